"""Newton's method for a stationary point."""

from __future__ import annotations

from dataclasses import replace

import sympy as sp

from exactopt.methods.descent import descend, heading
from exactopt.methods.records import Visit
from exactopt.methods.setup import Events, Method, Setup
from exactopt.methods.steepest_descent import refuse_constraints
from exactopt.numbers.linear import Matrix, Vector, echelon, tidied
from exactopt.steps.choice import StepChoice

FULL_STEP = StepChoice("formula", formula=sp.S.One)


def newton_direction(matrix: Matrix, values: Vector) -> Vector | None:
    """The solution of matrix · d = -values, or None if the matrix is singular."""
    rows, pivots = echelon([(*row, -value) for row, value in zip(matrix, values)], len(values))
    return tidied(row[-1] for row in rows) if len(pivots) == len(values) else None


def _events(setup: Setup) -> Events:
    def direct(visit: Visit) -> Visit:
        if not any(visit.gradient):
            return replace(visit, stationary=True)
        hessian = setup.problem.f.hessian(visit.x)
        visit, d = replace(visit, hessian=hessian), newton_direction(hessian, visit.gradient)
        return replace(visit, halt="singular-hessian") if d is None else heading(visit, d, None)

    return descend(setup, direct)


NEWTON = Method("newton", _events, lambda setup: refuse_constraints(setup, "projected-newton"), default_step=FULL_STEP)
