"""Refusing what makes no sense, so that nothing typed is silently ignored."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import fields

from exactopt.errors import InputError
from exactopt.methods.registry import ITERATIVE
from exactopt.methods.settings import Settings
from exactopt.methods.setup import Setup
from exactopt.numbers.symbolic import as_typed
from exactopt.problem import Problem
from exactopt.steps import armijo

_EVERY_RUN = frozenset({"start", "step", "iterations", "stop", "first_index", "L", "sigma"})
_ADVICE = {
    "point": "it is for projection and optimality, and a run begins at `start`",
    "start": "it is for the iterative methods, and projection and optimality take `point`",
    "gamma": "it is for projected-gradient",
    "equations": "they are for newton-raphson, and constraints go under `subject to`",
    "ties": "it chooses between vertices in frank-wolfe and linear",
    "accuracy": "guarantees are given for frank-wolfe, projected-gradient and accelerated-gradient",
}


def refuse_unused(settings: Settings, used: Collection[str]) -> None:
    for name in (field.name for field in fields(settings)):
        if name not in (*used, "method", "lines") and getattr(settings, name) is not None:
            advice = _ADVICE.get(name, "it is for the iterative methods")
            raise settings.error(name, f"{settings.method} does not use `{name.replace('_', ' ')}`: {advice}")


def prepare(problem: Problem, settings: Settings) -> Setup:
    method = ITERATIVE[settings.method]
    refuse_unused(settings, _EVERY_RUN | method.takes)
    if problem.parameters:
        raise settings.error(
            "parameters", f"{method.name} needs numbers; give {problem.parameters[0]} a value with `let`"
        )
    setup = Setup(problem, settings, method)
    problem.feasible_set  # noqa: B018 - an empty or unsupported set is reported before anything about the start
    try:
        if setup.step.rule == "armijo":
            armijo.parameters(setup.step)
        if setup.needs_lipschitz and "equations" not in method.takes:
            setup.constants.lipschitz  # noqa: B018 - raises if it is neither given nor derived
        method.check(setup)
    except InputError as error:
        raise error if error.line else settings.error("step" if settings.step else "method", error.message) from None
    _refuse_idle_constants(setup)
    if not setup.one_parameter and (broken := problem.violated(setup.start)):
        raise settings.error("start", f"the start {as_typed(setup.start)} is not feasible: it violates {broken}")
    return setup


def _refuse_idle_constants(setup: Setup) -> None:
    settings, guarantees = setup.settings, "accuracy" in setup.method.takes
    remarks = setup.step.rule == "formula" and setup.method.name in ("steepest-descent", "rosen")
    if settings.L is not None and not (setup.needs_lipschitz or guarantees or remarks):
        raise settings.error("L", f"{settings.method} does not use `L` with this step; `1/L` and `short` do")
    if settings.sigma is not None and not (setup.needs_sigma or setup.one_parameter):
        raise settings.error(
            "sigma",
            f"{settings.method} does not use `sigma` here; accelerated-gradient does, and so does the guarantee of "
            "projected-gradient with a constant step",
        )
