"""The case analysis: for each set of constraints that may be active, all the solutions.

Multipliers are eliminated: a case asks where its constraints vanish and their gradients, together with that of f, are
linearly dependent. That finds the KKT points, and also the Fritz John points that have no multipliers. Cases with more
constraints than variables, or with dependent linear ones, hold nothing new (Carathéodory).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, product

import sympy as sp

from exactopt.analysis.algebra import systems
from exactopt.analysis.algebra.cells import cells
from exactopt.analysis.budget import Budget
from exactopt.analysis.kkt import families, quadratic
from exactopt.analysis.kkt.families import Family
from exactopt.analysis.kkt.model import Condition, Model
from exactopt.analysis.kkt.points import Local, examine, is_regular, solve_multipliers
from exactopt.errors import DomainError, Undecided
from exactopt.numbers import linear as la
from exactopt.numbers.calculus import Guard, gradient
from exactopt.numbers.formula import Formula
from exactopt.numbers.linear import Vector
from exactopt.numbers.real import Real
from exactopt.numbers.symbolic import to_sympy
from exactopt.numbers.tidy import tidy
from exactopt.sets.base import EmptySet
from exactopt.sets.constraint import Constraint
from exactopt.sets.quadratic_programme import nearest


@dataclass(frozen=True)
class Trial:
    """A solution of a case. `verdict` is kkt, infeasible or negative (with the `culprit`), undefined or dependent."""

    x: Vector
    verdict: str
    multipliers: Vector | None = None
    culprit: Condition | None = None


@dataclass
class Case:
    """`active` includes the equations. `infinite` says that the case's equations have infinitely many solutions."""

    active: tuple[Condition, ...]
    trials: list[Trial] = field(default_factory=list)
    families: list[Family] = field(default_factory=list)
    infinite: bool = False
    solved: bool = True


@dataclass
class Findings:
    """`all_candidates` says that every local minimiser is among the points, the families and the irregular points."""

    cases: list[Case] = field(default_factory=list)
    impossible: list[tuple[Condition, ...]] = field(default_factory=list)
    skipped_dependent: bool = False
    points: list[Local] = field(default_factory=list)
    families: list[Family] = field(default_factory=list)
    irregular: list[Local] = field(default_factory=list)
    # Why the remaining cases were not looked at: unique, optimal-set, or None.
    shortcut: str | None = None
    complete: bool = False
    all_candidates: bool = False
    qualified: bool = True


class Analysis:
    def __init__(self, model: Model, found: Findings, budget: Budget) -> None:
        self.model, self.found, self.budget = model, found, budget
        linear = [c for c in model.equations if c.row is not None]
        basis = {linear[i] for i in la.independent([c.row.a for c in linear if c.row])}
        self.equations = tuple(c for c in model.equations if c.row is None or c in basis)
        self._exhaustive = True

    def run(self, stop_when_unique: bool) -> None:
        found = self.found
        for chosen in self._active_sets():
            self.solve(chosen)
            if stop_when_unique and found.points:
                found.shortcut = "unique"
                break
        found.complete = bool(found.shortcut) or all(case.solved for case in found.cases)
        settled = self.model.is_convex and self.model.convexity.verdict == "strict" and found.points
        if not settled:
            self._corners()
        self.merge()
        found.all_candidates = found.complete and self._exhaustive and not (settled and self.model.guards)

    def _active_sets(self) -> Iterator[tuple[Condition, ...]]:
        model = self.model
        room = model.size - len(self.equations)
        level: list[tuple[Condition, ...]] = [()]
        while level:
            yield from level
            self.found.skipped_dependent |= len(level[0]) >= room and len(model.inequalities) > len(level[0])
            viable, previous, level = set(level), level, []
            for chosen in previous if len(previous[0]) < max(room, 0) or self._has_curved_equations else ():
                for extra in (c for c in model.inequalities if not chosen or c.number > chosen[-1].number):
                    larger = (*chosen, extra)
                    if len(larger) <= model.size and all(s in viable for s in combinations(larger, len(chosen))):
                        level += [larger] * self._is_viable(larger)

    @property
    def _has_curved_equations(self) -> bool:
        # Their gradients may vanish, and then leave room for more constraints.
        return any(c.row is None for c in self.equations)

    def _is_viable(self, chosen: tuple[Condition, ...]) -> bool:
        self.budget.spend(2 + self.model.size * len(self.model.rows) // 3)
        if not all(c.row for c in chosen):
            return True
        tight = [replace(c.row, equality=True) for c in (*self.equations, *chosen) if c.row]
        try:
            nearest([*tight, *self.model.rows], la.zeros(self.model.size))
        except EmptySet:
            self.found.impossible.append(chosen)
            return False
        independent = len(la.independent([row.a for row in tight])) == len(tight)
        self.found.skipped_dependent |= not independent
        return independent

    def solve(self, chosen: Sequence[Condition]) -> None:
        case = Case(tuple(sorted((*self.equations, *chosen), key=lambda c: c.number)), solved=False)
        self.found.cases.append(case)
        if self.model.is_quadratic_programme:
            self.budget.spend(3 + self.model.size**3 // 5)
            solution = quadratic.solve_case(self.model, case.active)
            if isinstance(solution, families.Parts):
                case.infinite = True
                self._take_parts(case, solution)
            elif solution is not None:
                self._try(case, systems.Point(solution))
            case.solved = True
            return
        try:
            for objective, conditions in self._branches(self.model.f.expression):
                self._solve_smooth(case, objective, conditions)
            case.solved = True
        except Undecided:
            self.budget.spend(0)

    def _branches(self, term: sp.Expr) -> Iterator[tuple[sp.Expr, list[Constraint]]]:
        """The smooth functions that `term` is made of, by the signs inside its absolute values."""
        inner = next(
            (g.term for g in reversed(self.model.f.guards) if g.term.func is sp.Abs and term.has(g.term)), None
        )
        if inner is None:
            yield term, []
            return
        for sign in (1, -1):
            for branch, conditions in self._branches(term.xreplace({inner: sign * inner.args[0]})):
                yield branch, [Constraint(sign * inner.args[0], ">", sp.S.Zero), *conditions]

    def _solve_smooth(self, case: Case, objective: sp.Expr, conditions: list[Constraint]) -> None:
        model, budget = self.model, self.budget.part(2)
        equations = tangency(objective, [c.boundary for c in case.active], model.variables)
        solutions = systems.solve(equations, model.variables, model.ranges, budget)
        signs = Formula([c.g for c in conditions], model.variables)
        for point in solutions.points:
            if not conditions or (model.f.value_or_none(point.x) is not None and all(v < 0 for v in signs.at(point.x))):
                self._try(case, point)
        for component in solutions.components:
            case.infinite = True
            parts = families.of_component(model, component, case.active, objective, conditions, budget)
            self._take_parts(case, parts)
            if parts.singular:
                self._exhaustive = self.found.qualified = False
                self._on_a_singular_set(objective, component, budget)

    def _take_parts(self, case: Case, parts: families.Parts) -> None:
        case.families += parts.families
        self.found.families += parts.families
        for x in parts.points:
            if not any(family.contains(x, self.model.variables) for family in parts.families):
                self._try(case, systems.Point(x), quietly=True)

    def _try(self, case: Case, point: systems.Point, quietly: bool = False) -> None:
        model, x = self.model, point.x
        self.budget.spend(5 + 20 * sum(entry.is_deep for entry in x))
        if any(trial.x == x for trial in case.trials):
            return
        if culprit := model.broken(x, case.active):
            trial = Trial(x, "infeasible", culprit=culprit)
        elif (value := model.f.value_or_none(x)) is None or any(c.g.value_or_none(x) is None for c in case.active):
            trial = Trial(x, "undefined")
        else:
            canonical = None if value.q is not None else point.value(model.f.expression)
            local = examine(model, x, tidy(value) if canonical is None else canonical, case.active)
            self._file(local)
            trial = self._judge(local, case.active)
        if trial.verdict == "kkt" or not quietly:
            case.trials.append(trial)

    @staticmethod
    def _judge(local: Local, active: Sequence[Condition]) -> Trial:
        if local.gradient is None or local.normals is None:
            return Trial(local.x, "undefined")
        found = solve_multipliers([local.normals[local.active.index(c)] for c in active], local.gradient)
        if found is None:
            return Trial(local.x, "dependent" if local.multipliers is None else "kkt")
        culprit = next((c for c, m in zip(active, found) if not c.equality and m < 0), None)
        return Trial(local.x, "negative" if culprit else "kkt", la.tidied(found), culprit)

    def _file(self, local: Local) -> None:
        regular = is_regular(local)
        self.found.qualified &= regular
        target = self.found.points if local.multipliers is not None else None if regular else self.found.irregular
        if target is not None and all(other.x != local.x for other in target):
            target.append(local)

    def _candidate(self, x: Vector) -> None:
        if not self.model.broken(x) and (value := self.model.f.value_or_none(x)) is not None:
            self._file(examine(self.model, x, tidy(value)))

    def _on_a_singular_set(self, objective: sp.Expr, component: systems.Component, budget: Budget) -> None:
        """Where gradients are dependent along a whole curve, the promising points are critical along that curve."""
        model = self.model
        for extra in [(), *((c.boundary,) for c in model.inequalities)]:
            equations = [*component.equations, *extra]
            if len(component.equations) + component.dimension == model.size:
                equations = tangency(objective, equations, model.variables)
            for point in systems.solve(equations, model.variables, model.ranges, budget).points:
                self._candidate(point.x)

    def _corners(self) -> None:
        """Candidates where an absolute value or a root vanishes, so that a derivative is missing."""
        model = self.model
        smooth = {guard for c in model.conditions if c.boundary is not c.g.expression for guard in c.g.guards}
        kinks = [g for g in model.guards if _is_kink(g) and (g in model.f.guards or g not in smooth)]
        kinks = [g for g in kinks if not model.plain_ranges.sharp(g.inner).avoids_zero]
        self._exhaustive &= not any(c.g.expression.has(sp.Abs) for c in model.conditions)
        for flags in list(product((False, True), repeat=min(len(kinks), 8)))[1:]:
            try:
                self._on_a_corner([kink for kink, flag in zip(kinks, flags) if flag])
            except Undecided:
                self._exhaustive = False
                self.budget.spend(0)
        self._exhaustive &= len(kinks) <= 8

    def _on_a_corner(self, kinks: list[Guard]) -> None:
        model, budget, inners = self.model, self.budget.part(4), [kink.inner for kink in kinks]

        def flattened(term: sp.Expr) -> sp.Expr:
            vanishing = [p for p in term.atoms(sp.Pow, sp.Abs) if p.args[0] in inners and not _is_whole_power(p)]
            return term.xreplace({p: p.func(sp.S.Zero, *p.args[1:]) for p in vanishing})

        if flattened(model.f.expression).has(sp.zoo, sp.nan):
            return
        for case in list(self.found.cases):
            boundaries = [*inners, *(flattened(c.boundary) for c in case.active)]
            for objective, _ in self._branches(flattened(model.f.expression)):
                equations = tangency(objective, [b for b in boundaries if b != 0], model.variables)
                solutions = systems.solve(equations, model.variables, model.plain_ranges, budget)
                points = [point.x for point in solutions.points]
                for component in solutions.components:
                    relations = [Constraint(e, "=", sp.S.Zero) for e in component.equations]
                    for x, size in cells([*relations, *model.description], model.variables, budget):
                        points.append(x)
                        self._exhaustive &= not size
                for x in points:
                    self._candidate(x)

    def merge(self) -> None:
        """Leave out what a larger family holds."""
        found, variables = self.found, self.model.variables
        for family in list(found.families):
            others = [other for other in found.families if other is not family]
            try:
                if any(family.lies_in(other, variables, self.budget.part(4)) for other in others):
                    found.families[:] = others
            except Undecided:
                continue
        found.points[:] = [p for p in found.points if not any(f.contains(p.x, variables) for f in found.families)]


def _is_whole_power(term: sp.Expr) -> bool:
    return bool(term.is_Pow and term.exp.is_Integer)


def _is_kink(guard: Guard) -> bool:
    """Whether the term keeps a value where it stops being smooth."""
    return bool(guard.term.func is sp.Abs or (guard.term.is_Pow and guard.term.exp.is_positive))


def tangency(objective: sp.Expr, boundaries: Sequence[sp.Expr], variables: Sequence[sp.Symbol]) -> list[sp.Expr]:
    """Equations that say: the `boundaries` vanish, and their gradients and the objective's are dependent."""
    size = len(variables)
    rows = [gradient(term, variables) for term in (objective, *boundaries)]
    constant = [row for row in rows[1:] if not any(entry.free_symbols for entry in row)]
    try:
        normals = [Formula(row, []).at([]) for row in constant]
    except DomainError:
        normals, constant = [], []
    # Only the directions along the linear constraints matter, which leaves far fewer minors.
    basis = [[to_sympy(entry) for entry in la.primitive(v)] for v in la.kernel(normals, size)]
    rows = [rows[0], *(row for row in rows[1:] if row not in constant)]
    reduced = [[sp.Add(*(a * b for a, b in zip(row, v) if b != 0)) for v in basis] for row in rows]
    minors = (
        _determinant([[row[j] for j in chosen] for row in reduced])
        for chosen in combinations(range(len(basis)), len(rows))
    )
    return [*boundaries, *(minor for minor in minors if minor != 0)]


def _determinant(rows: list[list[sp.Expr]]) -> sp.Expr:
    if len(rows) == 1:
        return rows[0][0]
    return sp.Add(
        *(
            (-1) ** j * entry * _determinant([row[:j] + row[j + 1 :] for row in rows[1:]])
            for j, entry in enumerate(rows[0])
            if entry != 0
        )
    )


def best_value(found: Findings) -> Real | None:
    values = [entry.value for entry in (*found.points, *found.families, *found.irregular)]  # type: ignore[attr-defined]
    return min(values, default=None)
