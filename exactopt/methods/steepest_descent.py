"""Steepest descent."""

from __future__ import annotations

from dataclasses import replace

from exactopt.methods.descent import descend, heading
from exactopt.methods.records import Visit
from exactopt.methods.setup import Events, Method, Setup
from exactopt.numbers.linear import scale


def _events(setup: Setup) -> Events:
    def direct(visit: Visit) -> Visit:
        visit = heading(visit, scale(-setup.problem.sign, visit.gradient), None)
        return replace(visit, stationary=not any(visit.gradient))

    return descend(setup, direct)


def refuse_constraints(setup: Setup, instead: str) -> None:
    if constraints := setup.problem.constraints:
        raise setup.settings.error(
            "method",
            f"{setup.method.name} is for problems without constraints, but there is {constraints[0]}; use {instead}",
        )


STEEPEST_DESCENT = Method("steepest-descent", _events, lambda setup: refuse_constraints(setup, "projected-gradient"))
