"""The whole exercise: the candidates, whether an optimum exists, and what each candidate is."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain
from math import comb

import sympy as sp

from exactopt.analysis.algebra.cells import find_point
from exactopt.analysis.budget import Budget
from exactopt.analysis.kkt import escape, existence, quadratic
from exactopt.analysis.kkt.cases import Analysis
from exactopt.analysis.kkt.classification import Classification, classify
from exactopt.analysis.kkt.escape import Escape
from exactopt.analysis.kkt.existence import Existence
from exactopt.analysis.kkt.families import Family
from exactopt.analysis.kkt.findings import Findings
from exactopt.analysis.kkt.model import Model
from exactopt.analysis.kkt.points import Local, examine
from exactopt.errors import OutOfTime, Undecided
from exactopt.numbers import linear as la
from exactopt.numbers.linear import Vector
from exactopt.numbers.real import Real
from exactopt.problem import Problem
from exactopt.sets.base import EmptySet
from exactopt.sets.constraint import Constraint

FULL_BUDGET = 400_000
# A convex problem with more cases than this is not worked through them all.
_MOST_CASES_IN_FULL = 32
_WINDOW = sp.Integer(4)


@dataclass
class Solution:
    """`value` is the infimum of the model's f, where `status` is solved or not-attained.

    `conflict` indexes constraints that exclude each other, if that is how the set is known to be empty.
    """

    model: Model
    findings: Findings = field(default_factory=Findings)
    status: str = "undecided"
    value: Real | None = None
    existence: Existence | None = None
    escape: Escape | None = None
    conflict: tuple[int, ...] = ()
    classes: dict[int, Classification] = field(default_factory=dict)
    out_of_time: bool = False

    def is_optimal(self, candidate: Local | Family) -> bool:
        return self.status == "solved" and self.value is not None and candidate.value == self.value

    def conclusion(self, candidate: Local | Family) -> str:
        if self.is_optimal(candidate):
            return "global-optimum"
        if self.status == "solved" and self.model.is_convex:
            return "not-optimum"
        found = self.classes.get(id(candidate))
        unknown = "stationary" if isinstance(candidate, Family) or candidate.multipliers is not None else "undecided"
        return found.verdict if found and found.verdict else unknown

    @property
    def optimizers(self) -> list[Vector]:
        found = self.findings
        points = [p.x for p in (*found.points, *found.irregular) if self.is_optimal(p)]
        return points + [family.sample for family in found.families if self.is_optimal(family)]


def solve(model: Model, units: int = FULL_BUDGET, classified: bool = True) -> Solution:
    solution, budget = Solution(model), Budget(units)
    try:
        with suppress(Undecided):
            _decide(solution, budget)
        found = solution.findings
        found.points.sort(key=lambda point: (float(point.value), [-float(c) for c in point.x]))
        for point in (*found.points, *found.irregular) if classified and not model.is_convex else ():
            solution.classes[id(point)] = classify(model, point, Budget(units // 20))
    except EmptySet as error:
        solution.status, solution.conflict, solution.findings.complete = "infeasible", error.conflict, True
    except Undecided:
        pass
    except OutOfTime:
        if not classified:
            raise
        solution.out_of_time = True
    return solution


def _find_candidates(model: Model, found: Findings, budget: Budget) -> None:
    analysis = Analysis(model, found, budget)
    many = sum(comb(len(model.inequalities), k) for k in range(model.size + 1)) > _MOST_CASES_IN_FULL
    closed = not any(c.strict for c in model.conditions)
    if many and model.is_quadratic_programme and model.is_convex and closed:
        if quadratic.falling_ray(model) is None:
            best = quadratic.a_minimiser(model, budget)
            analysis.solve(
                [c for c in best.active if not c.equality and best.multipliers and best.multipliers[c.number - 1]]
            )
            whole = quadratic.optimal_set(model, best.x)
            found.families[:], found.points[:] = whole.families, [examine(model, x, best.value) for x in whole.points]
        found.shortcut, found.complete, found.all_candidates = "optimal-set", True, True
        return
    unique = model.is_convex and model.convexity.verdict == "strict"
    with suppress(Undecided):
        analysis.run(stop_when_unique=unique and many)
    if unique and found.points and not found.complete:
        found.shortcut, found.complete = "unique", True


def _look_in_a_window(model: Model, found: Findings, budget: Budget) -> None:
    """Sines have infinitely many stationary points. Those of about one period may attain a lower bound."""
    sides = [Constraint(side * x, "<=", _WINDOW) for x in model.variables for side in (1, -1)]
    window, inside = Problem(model.f.expression, [*model.problem.constraints, *sides], model.variables), Findings()
    with suppress(Undecided, EmptySet):
        Analysis(Model(window), inside, budget).run(stop_when_unique=False)
    for x in inside.samples:
        found.consider(model, x)


def _decide(solution: Solution, budget: Budget) -> None:
    model, found = solution.model, solution.findings
    model.region  # noqa: B018 - raises EmptySet
    _find_candidates(model, found, budget.part(2))
    if not found.complete and model.f.expression.has(sp.sin, sp.cos):
        _look_in_a_window(model, found, budget.part(3))
    best = found.best_value
    theorem = existence.by_theorem(model, budget)
    if model.is_convex and (found.points or found.families):
        solution.status, solution.value, solution.existence = "solved", best, theorem or Existence("convex")
        found.irregular[:] = filter(solution.is_optimal, found.irregular)
        return
    if theorem and found.all_candidates:
        solution.status, solution.value, solution.existence = "infeasible" if best is None else "solved", best, theorem
        return
    starts = found.samples
    if not starts:
        if (start := _feasible_point(model, budget)) is None:
            solution.status, solution.existence = "infeasible", Existence("no-point")
            found.complete = True
            return
        starts = [start]
    solution.existence = theorem
    _without_a_theorem(solution, starts, best, budget)


def _feasible_point(model: Model, budget: Budget) -> Vector | None:
    for level in (0, 1, -1, 10):
        if not model.broken(x := model.region.project((Real(level),) * model.size).point):
            return x
    with suppress(Undecided):
        # A closed set that is not empty has a point nearest to the origin.
        nearest, found = model.with_objective(sp.Add(*(x**2 for x in model.variables))), Findings()
        if existence.is_closed_and_continuous(nearest):
            Analysis(nearest, found, budget.part(3)).run(stop_when_unique=False)
            if found.samples or found.all_candidates:
                return next(iter(found.samples), None)
    return find_point(model.description, model.variables, budget.part(2))


def _without_a_theorem(solution: Solution, starts: Sequence[Vector], best: Real | None, budget: Budget) -> None:
    model, found = solution.model, solution.findings
    ray = quadratic.falling_ray(model) if model.is_quadratic_programme and model.is_convex else None
    guesses = chain([escape.line(starts[0], ray)] if ray else [], escape.rays(model, starts, budget))
    route = escape.search(model, guesses, budget.part(4))
    if route is None or route.limit is not None:
        solid = found.all_candidates and found.qualified and not model.equations and not model.has_implicit_equations
        if best is not None and (proof := existence.lower_bound(model, best, False, solid, budget)):
            solution.status, solution.value, solution.existence = "solved", best, proof
            return
        if _through_the_closure(solution, starts, best, budget):
            return
        route = escape.search(
            model, chain([route.curve] if route else [], escape.curves(model, starts)), budget.part(2)
        )
    if route is None:
        return
    if route.limit is None:
        solution.status, solution.escape = "unbounded", route
    elif (best is None or route.limit < best) and (
        proof := existence.lower_bound(model, route.limit, True, False, budget)
    ):
        solution.status, solution.value = "not-attained", route.limit
        solution.existence, solution.escape = proof, route


def _through_the_closure(solution: Solution, starts: Sequence[Vector], best: Real | None, budget: Budget) -> bool:
    """With strict inequalities, the optimum over the closure is a lower bound."""
    model = solution.model
    if not any(c.strict for c in model.conditions):
        return False
    closure = solve(model.with_objective(model.f.expression, closed=True), budget.left // 3, classified=False)
    if closure.status != "solved" or closure.value is None:
        return False
    if best is not None and best == closure.value:
        solution.status, solution.value, solution.existence = "solved", best, Existence("closure")
        return True
    # Every minimiser over the open set would be a candidate, and would minimise over the closure too.
    if solution.findings.all_candidates:
        approaches = (escape.line(x, la.subtract(s, x), 1 / escape.T) for x in closure.optimizers for s in starts)
        for route in filter(None, (escape.prove(model, curve) for curve in approaches)):
            if route.limit is not None and route.limit == closure.value:
                solution.status, solution.value = "not-attained", route.limit
                solution.existence, solution.escape = Existence("closure"), route
                return True
    return False
