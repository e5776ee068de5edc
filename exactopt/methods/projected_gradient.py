"""Projected gradient: project a gradient step on the set, and move to or towards the projection."""

from __future__ import annotations

from dataclasses import replace
from itertools import count

from exactopt.methods.descent import arrive, descend, towards
from exactopt.methods.records import Update, Visit
from exactopt.methods.setup import Events, Method, Setup
from exactopt.numbers.linear import along, dot
from exactopt.numbers.real import ONE, Real
from exactopt.steps.line import Step
from exactopt.steps.prescribed import evaluate


def project_step(setup: Setup, visit: Visit, length: Real, optimal: bool = False) -> Visit:
    """y = P(x - length ∇f), where length = 1/γ. An x that is known to be `optimal` is its own y."""
    sign = setup.problem.sign
    z = along(visit.x, -length * sign, visit.gradient)
    found = setup.problem.feasible_set.project(z)
    visit = towards(replace(visit, z=z), visit.x if optimal else found.point, found.reasoning)
    assert visit.direction is not None and visit.delta is not None
    zeta = visit.delta + dot(visit.direction, visit.direction) * sign / (length * 2)
    return replace(visit, zeta=zeta, stationary=not any(visit.direction))


def _events(setup: Setup) -> Events:
    if not setup.one_parameter:
        yield from descend(setup, lambda visit: project_step(setup, visit, 1 / (setup.gamma or ONE)))
        return
    x = setup.start
    for k in count(setup.first_index):
        prescribed = evaluate(setup.step, k, setup.constants)
        visit = replace(project_step(setup, arrive(setup, k, x), prescribed.value), limit=prescribed.value)
        yield visit
        assert visit.y is not None
        x = visit.y
        yield Update(visit, Step(prescribed.value, prescribed), x)


PROJECTED_GRADIENT = Method(
    "projected-gradient", _events, takes=frozenset({"gamma", "accuracy"}), projects_its_step=True
)
