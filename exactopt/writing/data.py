"""Results as JSON."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import sympy as sp

from exactopt.errors import Undecided
from exactopt.methods.driver import Trace
from exactopt.methods.guarantees import Guarantee
from exactopt.methods.parametric import General
from exactopt.methods.records import Update
from exactopt.methods.subproblem import Subproblem
from exactopt.numbers.calculus import symbols_of
from exactopt.numbers.decimals import decimal
from exactopt.numbers.formula import from_sympy
from exactopt.numbers.real import Real
from exactopt.numbers.symbolic import closed_form, form_text
from exactopt.problem import Problem
from exactopt.sets.base import Descent
from exactopt.writing.style import JSON_DIGITS, Style

Json = dict[str, Any]
SCHEMA = 1
_LONGEST_EXACT = 600


class Numbers:
    """Turns a number, or any nest of tuples of them, into JSON. None stays None."""

    def __init__(self, style: Style) -> None:
        self.digits = style.digits or JSON_DIGITS
        self._known: dict[Hashable, Json] = {}

    def __call__(self, value: Any) -> Any:
        if isinstance(value, Real):
            name = value.name
            if name not in self._known:
                self._known[name] = self._number(value)
            return dict(self._known[name])
        if isinstance(value, sp.Expr):
            return {"exact": str(value), "decimal": None} if symbols_of(value) else self(from_sympy(value))
        return None if value is None else [self(entry) for entry in value]

    def _number(self, value: Real) -> Json:
        try:
            digits = str(decimal(value, self.digits))
        except Undecided:
            digits = None
        form = closed_form(value)
        text = None if form is None or form.size > 4 * _LONGEST_EXACT else form_text(form)
        return {"exact": text if text and len(text) <= _LONGEST_EXACT else None, "decimal": digits}


def heading(problem: Problem, method: str) -> Json:
    """Every result starts with the problem as it was understood."""
    return {
        "schema": SCHEMA,
        "method": method,
        "variables": [symbol.name for symbol in problem.variables],
        "problem": {
            "sense": problem.sense,
            "objective": None if problem.objective is None else str(problem.objective),
            "constraints": [f"{c.left} {c.relation} {c.right}" for c in problem.constraints],
        },
    }


def iteration_values(update: Update) -> dict[str, Any]:
    """The quantities of an update by their public names, as numbers."""
    visit = update.visit
    values = {"x": visit.x, "f": visit.f, "gradient": visit.gradient, "direction": visit.direction}
    values |= {"delta": visit.delta, "alpha": update.step.alpha, "next": update.next}
    own = {"y": visit.y, "z": visit.z, "zeta": visit.zeta, "hessian": visit.hessian}
    if visit.f is None:
        values["gradient"], own = None, {"residual": visit.gradient, "jacobian": visit.hessian}
    return values | {name: value for name, value in own.items() if value is not None}


def run_data(trace: Trace, style: Style) -> Json:
    number, setup = Numbers(style), trace.setup
    data = heading(setup.problem, setup.method.name) | {
        "status": trace.status,
        "conclusion": trace.conclusion,
        "point": number(trace.point),
        "value": number(trace.value),
        "iterations": [
            {"k": update.visit.k} | {name: number(value) for name, value in iteration_values(update).items()}
            for update in trace.updates
        ],
    }
    if isinstance(found := trace.guarantee, Guarantee):
        data["guarantee"] = {
            "kind": found.kind,
            "coefficient": number(found.coefficient),
            "rate": number(found.rate),
            "iterations": found.updates,
            "assumed": found.assumed,
        }
    return data


def subproblem_data(solved: Subproblem, style: Style) -> Json:
    number, found = Numbers(style), solved.outcome
    data = heading(solved.problem, solved.settings.method) | {"status": solved.status}
    data["point"] = None if isinstance(found, Descent) else number(found.point)
    if solved.settings.method == "linear":
        data["value"] = number(found.value if isinstance(found, General) else solved.value)
    if isinstance(found, Descent):
        data["ray"] = number(found.ray)
    if isinstance(found, General):
        data["provided"] = _texts(found.provided)
        data["cases"] = [
            {"condition": _texts(case.condition), "coordinate": case.coordinate, "point": number(case.point)}
            for case in found.cases
        ]
    return data


def _texts(relations: Sequence[sp.Rel]) -> list[str]:
    return [str(relation) for relation in relations]
