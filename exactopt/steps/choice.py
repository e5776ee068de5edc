"""A step rule as the user named it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import field

import sympy as sp

from exactopt.record import record

# The symbols that a step formula may use.
INDEX, LIPSCHITZ, SIGMA = sp.symbols("k L sigma", real=True)


@record
class StepChoice:
    """`rule` is exact, armijo, first-stationary, short or formula. A constant and 1/L are formulas."""

    rule: str
    options: Mapping[str, sp.Expr] = field(default_factory=dict)
    formula: sp.Expr | None = None
