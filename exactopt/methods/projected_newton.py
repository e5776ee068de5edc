"""Projected Newton: move towards the minimiser, on the set, of the quadratic model."""

from __future__ import annotations

from dataclasses import replace

from exactopt.errors import Undecided
from exactopt.methods.descent import cost, descend, towards
from exactopt.methods.projected_gradient import project_step
from exactopt.methods.records import Visit
from exactopt.methods.setup import Events, Method, Setup
from exactopt.numbers import linear as la
from exactopt.numbers.linear import Matrix
from exactopt.numbers.real import ONE, Real
from exactopt.sets.base import Unsupported
from exactopt.sets.section import restrict


def direct(setup: Setup, visit: Visit, hessian: Matrix) -> Visit:
    region = setup.problem.feasible_set
    curvature = tuple(cost(setup, row) for row in hessian)
    kind = la.definiteness(restrict(curvature, region.directions))[0]
    if kind < 1:
        test = project_step(setup, visit, ONE)
        if test.stationary:
            return test
        if kind < 0:
            raise Undecided("the quadratic model is not convex")
        return replace(visit, hessian=hessian, halt="singular-hessian")
    linear = la.subtract(cost(setup, visit.gradient), la.apply(curvature, visit.x))
    # A multiple of ‖Ax - b‖² changes nothing on the set, and makes the model convex off it too.
    weight = Real(1)
    while la.definiteness(curvature)[0] < 1:
        for row in (row for row in region.rows if row.equality):
            curvature = tuple(la.along(line, weight * entry, row.a) for line, entry in zip(curvature, row.a))
            linear = la.along(linear, -weight * row.b, row.a)
        weight *= 4
    try:
        found = region.minimise_quadratic(curvature, linear)
    except Unsupported as error:
        raise setup.settings.error("method", f"{error.message}; use projected-gradient") from None
    visit = towards(replace(visit, hessian=hessian), found.point, found.reasoning)
    return replace(visit, stationary=not any(visit.direction or ()))


def _events(setup: Setup) -> Events:
    return descend(setup, lambda visit: direct(setup, visit, setup.problem.f.hessian(visit.x)))


PROJECTED_NEWTON = Method("projected-newton", _events)
