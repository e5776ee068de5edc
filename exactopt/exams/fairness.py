"""Whether a solved exercise meets a requirement."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Mapping, Sequence

import sympy as sp

from exactopt.checking.choices import tied_points
from exactopt.methods.descent import cost
from exactopt.methods.driver import Trace
from exactopt.methods.registry import ITERATIVE
from exactopt.numbers.formula import from_sympy
from exactopt.numbers.real import Real
from exactopt.numbers.symbolic import closed_form
from exactopt.reading.scope import symbol
from exactopt.reading.variation import Requirement
from exactopt.results import Analysis, Optimality, Result, Run, Solution
from exactopt.sets.base import Found
from exactopt.steps.exact import Search
from exactopt.writing.data import candidate_values

BY_HAND = Requirement("numbers that can be worked by hand", 0, "by hand")
_LARGEST_BY_HAND, _LARGEST_RADICAND = 999, 99
_COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_ABOUT_NUMBERS = ("rational", "denominators", "any numbers")
_ABOUT_RUNS = ("iterations", "no ties", "interior step")


def in_force(stated: Sequence[Requirement], varies: bool) -> list[Requirement]:
    """Relations first, since they need no solving; numbers for hand work unless something else is said of them."""
    default = [BY_HAND] * (varies and not any(r.kind in _ABOUT_NUMBERS for r in stated))
    return [*sorted(stated, key=lambda r: r.kind != "relation"), *default]


def applies(requirement: Requirement, method: str) -> bool:
    return method in ITERATIVE or (
        requirement.kind not in _ABOUT_RUNS and (requirement.kind != "stationary" or method == "optimality")
    )


def _flat(value: object) -> Iterator[Real]:
    if isinstance(value, Real):
        yield value
    elif isinstance(value, (tuple, list)):
        for entry in value:
            yield from _flat(entry)


def _numbers(result: Result) -> list[Real]:
    """Those that a student has to write down."""
    if isinstance(result, Run):
        trace = result._trace
        visits = [update.visit for update in trace.updates] + [trace.last] * (trace.status == "stationary")
        steps = [update.step.alpha for update in trace.updates]
        return list(_flat([trace.point, steps, [(v.gradient, v.z, v.y, v.direction, v.delta) for v in visits if v]]))
    if isinstance(result, Analysis) and not result._source[0].parameters:
        kinds = candidate_values(result._solved).values()  # type: ignore[arg-type]
        return list(_flat([list(entry.values()) for entries in kinds for entry in entries]))
    if isinstance(result, Optimality):
        return list(_flat(result._test.verdict.multipliers))
    outcome = result._solved.outcome if isinstance(result, Solution) else None
    return list(outcome.point) if isinstance(outcome, Found) else []


def _is_by_hand(number: Real) -> bool:
    form = closed_form(number)
    if form is None or len(form.terms) > 2 or form.depth > 1:
        return False
    sizes = (max(abs(c.p), c.q) for c in form.terms.values())
    return all(size <= _LARGEST_BY_HAND for size in sizes) and all(m <= _LARGEST_RADICAND for m, _ in form.terms)


def _has_ties(trace: Trace) -> bool:
    """Before the end: at a stationary point on an edge, its vertices always tie."""
    region = trace.setup.problem.feasible_set
    for update in trace.updates:
        visit, search = update.visit, update.step.reasoning
        found = Found(visit.y or (), visit.reasoning)
        if (
            trace.setup.method.name == "frank-wolfe"
            and tied_points(region, cost(trace.setup, visit.gradient), found)[1:]
        ):
            return True
        values = [value * trace.setup.problem.sign for _, value in search.values] if isinstance(search, Search) else []
        if values and values.count(min(values)) > 1:
            return True
    return False


def meets(requirement: Requirement, constants: Mapping[str, sp.Expr], result: Result | None) -> bool:
    """A relation needs no `result`."""

    def value(term: sp.Expr) -> Real:
        return from_sympy(term.xreplace({symbol(name): number for name, number in constants.items()}))

    kind, compare = requirement.kind, _COMPARISONS[requirement.relation]
    if kind == "relation":
        return bool(compare(value(requirement.left), value(requirement.right)))
    assert result is not None
    if kind in _ABOUT_RUNS:
        assert isinstance(result, Run)
        trace = result._trace
        if kind == "iterations":
            return bool(compare(Real(len(trace.updates)), value(requirement.right)))
        if kind == "no ties":
            return not _has_ties(trace)
        return any(u.step.alpha > 0 and (u.visit.limit is None or u.step.alpha < u.visit.limit) for u in trace.updates)
    if kind == "stationary":
        return (
            result.stationary
            if isinstance(result, Optimality)
            else isinstance(result, Run) and result.status == "stationary"
        )
    numbers = _numbers(result)
    if kind == "denominators":
        forms = [closed_form(number) for number in numbers]
        largest = max((int(c.q) for form in forms if form for c in form.terms.values()), default=1)
        return all(forms) and bool(compare(Real(largest), value(requirement.right)))
    return kind == "any numbers" or all(
        number.q is not None if kind == "rational" else _is_by_hand(number) for number in numbers
    )
