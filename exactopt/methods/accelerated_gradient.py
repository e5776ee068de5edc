"""Nesterov's accelerated projected gradient."""

from __future__ import annotations

from dataclasses import replace
from itertools import count

from exactopt.methods.descent import arrive, heading
from exactopt.methods.projected_gradient import project_step
from exactopt.methods.records import Update
from exactopt.methods.setup import Events, Method, Setup
from exactopt.numbers.linear import Vector, along, subtract, tidied
from exactopt.numbers.real import Real
from exactopt.record import record
from exactopt.steps.choice import LIPSCHITZ, StepChoice
from exactopt.steps.line import Step
from exactopt.steps.prescribed import evaluate


@record
class Momentum:
    """The gradient at y, the reasoning of the projection, and the next y = x⁺ + beta (x⁺ - x)."""

    gradient: Vector
    projection: object
    beta: Real
    following: Vector


def momentum(setup: Setup, updates: int) -> Real:
    """β after that many updates."""
    if not setup.constants.sigma:
        return Real(updates - 1, updates + 2)
    root = (setup.constants.lipschitz / setup.constants.sigma).sqrt()
    return (root - 1) / (root + 1)


def _events(setup: Setup) -> Events:
    x = y = setup.start
    for updates, k in enumerate(count(setup.first_index), 1):
        prescribed = evaluate(setup.step, k, setup.constants)
        alpha, visit = prescribed.value, arrive(setup, k, x)
        test = replace(project_step(setup, visit, alpha), limit=alpha)
        if test.stationary:
            yield test
            return
        gradient = setup.problem.f.gradient(y)
        z = along(y, -alpha * setup.problem.sign, gradient)
        found = setup.problem.feasible_set.project(z)
        following, beta = tidied(found.point), momentum(setup, updates)
        d = subtract(following, x)
        reasoning = Momentum(gradient, found.reasoning, beta, tidied(along(following, beta, d)))
        visit = heading(replace(visit, y=y, z=z), d, alpha, reasoning)
        yield visit
        yield Update(visit, Step(alpha, prescribed), following)
        x, y = following, reasoning.following


def _check(setup: Setup) -> None:
    if setup.step.rule != "formula":
        raise setup.settings.error(
            "step", f"accelerated-gradient has no line to search, so `{setup.step.rule}` does not apply; use 1/L"
        )
    if setup.constants.sigma > setup.constants.lipschitz:
        raise setup.settings.error("sigma", "sigma cannot be greater than L")


ACCELERATED_GRADIENT = Method(
    "accelerated-gradient",
    _events,
    _check,
    takes=frozenset({"accuracy"}),
    default_step=StepChoice("formula", formula=1 / LIPSCHITZ),
    projects_its_step=True,
)
