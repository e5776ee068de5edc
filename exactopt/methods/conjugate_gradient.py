"""Conjugate gradients with the Fletcher-Reeves formula, on the whole space or projected on an affine set."""

from __future__ import annotations

from dataclasses import replace

from exactopt.methods.descent import descend, heading
from exactopt.methods.records import Visit
from exactopt.methods.rosen import face, independent_rows
from exactopt.methods.setup import Events, Method, Setup
from exactopt.numbers.linear import Matrix, Vector, along, apply, combine, dot, scale, solve, subtract, tidied
from exactopt.numbers.real import Real
from exactopt.record import record
from exactopt.sets.section import restrict
from exactopt.steps.line import Step


@record
class Conjugate:
    """`residual` is the gradient, projected if there is a `projector`. beta is the ratio of its last two `squares`."""

    projector: Matrix | None
    residual: Vector
    squares: tuple[Real, ...]
    beta: Real | None = None
    previous: Vector | None = None


def projector_of(setup: Setup) -> Matrix | None:
    rows = independent_rows(setup.problem.feasible_set.rows)
    return face(rows, setup.start).projector if rows else None


def _events(setup: Setup) -> Events:
    projector = projector_of(setup)
    memory: list[tuple[Real, Vector]] = []
    flat: list[bool] = []

    def direct(visit: Visit) -> Visit:
        residual = visit.gradient if projector is None else apply(projector, visit.gradient)
        square, d = dot(residual, residual), scale(-setup.problem.sign, residual)
        reasoning = Conjugate(projector, residual, (square,))
        if not any(residual):
            return replace(visit, stationary=True, reasoning=reasoning)
        if memory:
            earlier, previous = memory.pop()
            reasoning = Conjugate(projector, residual, (square, earlier), square / earlier, previous)
            d = along(d, square / earlier, previous)
        memory.append((square, d))
        return heading(visit, d, None, reasoning)

    def foresee(step: Step) -> Vector | None:
        # On a quadratic, exact steps make the residuals orthogonal, so one step for each dimension leaves none.
        flat.append(step.flat)
        f, basis = setup.problem.f, setup.problem.feasible_set.directions
        if f.quadratic is None or len(flat) != len(basis) or not all(flat):
            return None
        weights = solve(restrict(f.quadratic.hessian, basis), apply(basis, f.gradient(setup.start)))
        return weights and tidied(subtract(setup.start, combine(weights, basis, len(setup.start))))

    return descend(setup, direct, foresee)


def _check(setup: Setup) -> None:
    region = setup.problem.feasible_set
    if not region.is_polyhedral or not all(row.equality for row in region.rows):
        raise setup.settings.error(
            "method", "conjugate-gradient takes linear equations only as constraints; use projected-gradient or rosen"
        )


CONJUGATE_GRADIENT = Method("conjugate-gradient", _events, _check)
