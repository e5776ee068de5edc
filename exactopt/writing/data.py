"""Results as JSON."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import sympy as sp

from exactopt.analysis.kkt.escape import T
from exactopt.analysis.kkt.families import Family
from exactopt.analysis.kkt.parametric import ByCases
from exactopt.analysis.kkt.points import Local
from exactopt.analysis.kkt.solution import Solution
from exactopt.analysis.kkt.verdict import Verdict
from exactopt.errors import Undecided
from exactopt.methods.driver import Trace
from exactopt.methods.guarantees import Guarantee
from exactopt.methods.optimality import PointTest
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
            return (
                {"exact": str(value), "decimal": None}
                if symbols_of(value) or not value.is_finite
                else self(from_sympy(value))
            )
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
    if trace.verdict is not None:
        data["better"] = _better(trace.verdict, number)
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


def _better(verdict: Verdict, number: Numbers) -> Json | None:
    if verdict.better is None:
        return None
    return {"x": number(verdict.better[0]), "value": number(verdict.better[1] * verdict.model.problem.sign)}


def candidate_values(solution: Solution) -> dict[str, list[dict[str, Any]]]:
    """The three kinds of candidate by their public names, as numbers."""
    model, found = solution.model, solution.findings

    def entry(candidate: Local | Family, x: Any, **more: Any) -> dict[str, Any]:
        value = candidate.value * model.problem.sign
        return {"x": x, "value": value, "conclusion": solution.conclusion(candidate), **more}

    return {
        "points": [entry(p, p.x, multipliers=model.as_typed(p.multipliers or ())) for p in found.points],
        "families": [entry(family, family.sample, relations=family.relations) for family in found.families],
        "irregular": [entry(p, p.x) for p in found.irregular],
    }


def parametric_values(result: ByCases) -> dict[str, Any]:
    """The one KKT point, as formulas by cases."""
    branches = result.branches
    x = tuple(map(result.piecewise, zip(*(branch.x for branch in branches))))
    multipliers = tuple(map(result.piecewise, zip(*(branch.multipliers for branch in branches))))
    value = result.piecewise([branch.value for branch in branches])
    return {"x": x, "value": value, "conclusion": "global-optimum", "multipliers": multipliers}


def _candidate(values: dict[str, Any], number: Numbers) -> Json:
    texts = {"conclusion": lambda word: word, "relations": lambda rs: [f"{r.left} {r.relation} {r.right}" for r in rs]}
    return {name: texts.get(name, number)(value) for name, value in values.items()}  # type: ignore[operator]


def kkt_data(solution: Solution, style: Style) -> Json:
    number, problem = Numbers(style), solution.model.problem
    data = heading(problem, "kkt") | {"status": solution.status, "complete": solution.findings.complete}
    for kind, entries in candidate_values(solution).items():
        data[kind] = [_candidate(entry, number) for entry in entries]
    data["optimizers"] = number(solution.optimizers)
    data["value"] = None if solution.value is None else number(solution.value * problem.sign)
    if solution.escape is not None:
        data["curve"] = [str(term.xreplace({T: sp.Symbol("t")})) for term in solution.escape.curve]
    return data


def parametric_data(result: ByCases, style: Style) -> Json:
    number = Numbers(style)
    points = [_candidate(parametric_values(result), number)] if result.branches else []
    return heading(result.problem, "kkt") | {
        "status": result.status,
        "complete": result.complete,
        "points": points,
        "families": [],
        "irregular": [],
        "optimizers": [point["x"] for point in points],
        "value": points[0]["value"] if points else None,
        "provided": _texts(result.provided),
        "cases": [
            {
                "condition": _texts(b.condition),
                "x": number(b.x),
                "value": number(b.value),
                "multipliers": number(b.multipliers),
            }
            for b in result.branches
        ],
    }


def optimality_data(test: PointTest, style: Style) -> Json:
    number, verdict = Numbers(style), test.verdict
    return heading(verdict.model.problem, "optimality") | {
        "point": number(verdict.x),
        "feasible": verdict.local is not None,
        "stationary": verdict.multipliers is not None,
        "multipliers": number(verdict.multipliers),
        "conclusion": verdict.conclusion,
        "direction": number(verdict.local and verdict.local.descent),
        "better": _better(verdict, number),
    }


def _texts(relations: Sequence[sp.Rel]) -> list[str]:
    return [str(relation) for relation in relations]
