"""The step rules by name."""

from __future__ import annotations

from collections.abc import Callable

from exactopt.steps.armijo import armijo
from exactopt.steps.choice import StepChoice
from exactopt.steps.exact import exact
from exactopt.steps.first_stationary import first_stationary
from exactopt.steps.line import Line, NoMinimum, Step
from exactopt.steps.prescribed import by_formula, short

RULES: dict[str, Callable[[Line, StepChoice], Step | NoMinimum]] = {
    "exact": exact,
    "first-stationary": first_stationary,
    "armijo": armijo,
    "short": short,
    "formula": by_formula,
}
