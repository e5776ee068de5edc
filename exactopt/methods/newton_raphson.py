"""The Newton-Raphson method for a system g(x) = 0."""

from __future__ import annotations

from itertools import count

from exactopt.methods.newton import FULL_STEP, newton_direction
from exactopt.methods.records import Update, Visit
from exactopt.methods.setup import Events, Method, Setup
from exactopt.numbers.function import Function
from exactopt.numbers.linear import along, tidied
from exactopt.steps.line import Step
from exactopt.steps.prescribed import evaluate


def equations(setup: Setup) -> list[Function]:
    variables = setup.problem.variables
    return [Function(g, variables, f"equation {i}") for i, g in enumerate(setup.settings.equations or (), 1)]


def _events(setup: Setup) -> Events:
    x, system = setup.start, equations(setup)
    for k in count(setup.first_index):
        values = tuple(g(x) for g in system)
        if not any(values):
            yield Visit(k, x, None, values, stationary=True)
            return
        jacobian = tuple(g.gradient(x) for g in system)
        d = newton_direction(jacobian, values)
        visit = Visit(k, x, None, values, halt="singular-hessian" if d is None else None, hessian=jacobian, direction=d)
        yield visit
        assert d is not None
        prescribed = evaluate(setup.step, k, setup.constants)
        x = tidied(along(x, prescribed.value, d))
        yield Update(visit, Step(prescribed.value, prescribed), x)


def _check(setup: Setup) -> None:
    problem, settings = setup.problem, setup.settings
    if problem.objective is not None or problem.constraints:
        raise settings.error("method", "newton-raphson takes `equations` only; for an objective, use newton")
    if len(settings.equations or ()) != len(problem.variables):
        counts = f"{len(settings.equations or ())} for {len(problem.variables)}"
        raise settings.error("equations", f"newton-raphson needs as many equations as variables, not {counts}")
    if setup.step.rule != "formula" or setup.needs_lipschitz or setup.needs_sigma:
        raise settings.error("step", "newton-raphson has no objective to search on; give a constant or a formula in k")
    if any(stop.quantity in ("gap", "change") for stop, _ in setup.stops):
        raise settings.error("stop", "newton-raphson stops on `move`, or on `gradient` for the size of g(x)")


NEWTON_RAPHSON = Method("newton-raphson", _events, _check, frozenset({"equations"}), FULL_STEP)
