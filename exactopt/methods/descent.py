"""The loop that most methods share: find a direction, find a step along it, move."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import count

from exactopt.errors import Undecided
from exactopt.methods.records import Update, Visit
from exactopt.methods.setup import Events, Setup
from exactopt.numbers.linear import Vector, dot, scale, subtract, tidied
from exactopt.numbers.real import ONE, Real, record_zero
from exactopt.steps.line import Line, NoMinimum, Step
from exactopt.steps.rules import RULES


def arrive(setup: Setup, k: int, x: Vector) -> Visit:
    return Visit(k, x, setup.problem.f(x), setup.problem.f.gradient(x))


def cost(setup: Setup, gradient: Vector) -> Vector:
    """The gradient of the function that is minimised."""
    return gradient if setup.problem.sign > 0 else scale(-1, gradient)


def heading(visit: Visit, direction: Vector, limit: Real | None, reasoning: object = None) -> Visit:
    return replace(visit, direction=direction, delta=dot(visit.gradient, direction), limit=limit, reasoning=reasoning)


def towards(visit: Visit, y: Vector, reasoning: object) -> Visit:
    y = tidied(y)
    return heading(replace(visit, y=y), subtract(y, visit.x), ONE, reasoning)


def line_of(setup: Setup, visit: Visit) -> Line:
    assert visit.direction is not None and visit.delta is not None
    convex = setup.convexity.holds
    return Line(setup.problem, setup.constants, convex, visit.k, visit.x, visit.direction, visit.delta, visit.limit)


def descend(
    setup: Setup, direct: Callable[[Visit], Visit], foresee: Callable[[Step], Vector | None] = lambda step: None
) -> Events:
    """`foresee` gives the point that a step leads to, where a theorem knows a shorter way to it."""
    visit = arrive(setup, setup.first_index, setup.start)
    for k in count(setup.first_index + 1):
        visit = direct(visit)
        yield visit
        line = line_of(setup, visit)
        step = RULES[setup.step.rule](line, setup.step)
        if isinstance(step, NoMinimum):
            yield step
            return
        x = foresee(step) or (visit.y if step.alpha.q == 1 else None) or tidied(line.point(step.alpha))
        yield Update(visit, step, x)
        visit = arrive(setup, k, x)
        if step.flat:
            _record_flat(visit.gradient, line.d)


def _record_flat(gradient: Vector, d: Vector) -> None:
    """g'(α) = ∇f(x⁺)ᵀd = 0, which is how a run ends whose optimum lies on this line."""
    record_zero(zip(gradient, d))
    moving = [partial for partial, entry in zip(gradient, d) if entry.q != 0]
    if len(moving) == 1:
        # Along an axis that makes one partial zero. Proved now it takes one move, and keeps later numbers short.
        with suppress(Undecided):
            moving[0].sign(most_bits=512)
