"""Frank-Wolfe: move towards the minimiser of the linearised objective."""

from __future__ import annotations

from dataclasses import replace

from exactopt.methods.descent import cost, descend, towards
from exactopt.methods.records import Visit
from exactopt.methods.setup import Events, Method, Setup
from exactopt.sets.base import Descent


def direct(setup: Setup, visit: Visit) -> Visit:
    if not any(visit.gradient):
        return replace(towards(visit, visit.x, None), stationary=True)
    found = setup.problem.feasible_set.minimise(cost(setup, visit.gradient), setup.greatest)
    if isinstance(found, Descent):
        return replace(visit, halt="unbounded-subproblem", reasoning=found)
    visit = towards(visit, found.point, found.reasoning)
    return replace(visit, stationary=not visit.delta)


def _events(setup: Setup) -> Events:
    return descend(setup, lambda visit: direct(setup, visit))


FRANK_WOLFE = Method("frank-wolfe", _events, takes=frozenset({"ties", "accuracy"}))
