"""The KKT conditions of a convex problem with parameters: a formula for each case, and when it applies."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations, permutations

import sympy as sp

from exactopt.analysis.algebra.elimination import alternatives, linear_in
from exactopt.analysis.assumptions import Assumptions
from exactopt.errors import InputError, Undecided
from exactopt.numbers.calculus import gradient, guards, symbols_of
from exactopt.problem import Problem
from exactopt.record import record
from exactopt.sets.constraint import Constraint

_MOST_INEQUALITIES = 8
_MOST_VARIABLES = 5

Values = dict[sp.Symbol, sp.Expr]


@record
class Branch:
    """Where all of `condition` holds, `x` is a KKT point with the constraints numbered `active` active."""

    active: tuple[int, ...]
    condition: tuple[sp.Rel, ...]
    x: tuple[sp.Expr, ...]
    multipliers: tuple[sp.Expr, ...]
    value: sp.Expr


@dataclass
class ByCases:
    """If `complete`, the branches hold every KKT point, for parameters that satisfy `provided`."""

    problem: Problem
    multipliers: tuple[sp.Symbol, ...]
    strict: bool
    branches: list[Branch] = field(default_factory=list)
    rejected: list[tuple[int, ...]] = field(default_factory=list)
    provided: list[sp.Rel] = field(default_factory=list)
    complete: bool = True

    @property
    def status(self) -> str:
        return "solved" if self.branches else "undecided"

    def piecewise(self, part: Sequence[sp.Expr]) -> sp.Expr:
        """One formula from one for each branch."""
        return sp.Piecewise(*((value, sp.And(*branch.condition)) for value, branch in zip(part, self.branches)))


def _relation(left: sp.Expr, op: str) -> sp.Rel:
    constant, rest = left.as_coeff_Add()
    if rest.could_extract_minus_sign():
        return sp.Rel(-rest, constant, {">=": "<=", ">": "<"}.get(op, op), evaluate=False)
    return sp.Rel(rest, -constant, op, evaluate=False)


def _convexity(problem: Problem) -> bool:
    """Whether f is strictly convex. Refuses a problem that is not proved convex."""
    x, zero = problem.variables, sp.S.Zero
    functions = [(problem.f.expression * problem.sign, None), *((c.g, c) for c in problem.constraints)]
    linear = [c for c in problem.constraints if not any(symbols_of(p) & set(x) for p in gradient(c.g, x))]
    strict = False
    for term, constraint in functions:
        if constraint in linear:
            continue
        conditions = guards(term)
        domain = [Constraint(g.inner, ">", zero) for g in conditions if g.positive]
        known = Assumptions((*problem.parameters, *x), [*problem.assumptions, *linear, *domain])
        hessian = sp.hessian(term, x)
        subsets = [list(s) for k in range(1, len(x) + 1) for s in combinations(range(len(x)), k)]
        spans = [known.range(sp.factor(hessian.extract(s, s).det())) for s in subsets]
        one_piece = all(
            not any(symbols_of(p) & set(x) for p in gradient(g.inner, x))
            and (g.positive or known.range(g.inner).nonnegative or known.range(-g.inner).nonnegative)
            or known.range(g.inner).positive
            and not g.inner.free_symbols & set(x)
            for g in conditions
        )
        if (constraint and constraint.is_equality) or not one_piece or not all(span.nonnegative for span in spans):
            what = "the objective" if constraint is None else str(constraint)
            raise InputError(
                f"with parameters, kkt needs a convex problem, and {what} is not proved convex; state the signs of the "
                "parameters (`parameters: a > 0`), or give them values with `let`",
                constraint.line if constraint else None,
            )
        strict |= constraint is None and spans[-1].positive
    return strict


def _without_norm(constraint: Constraint, problem: Problem) -> Constraint:
    """‖x‖ <= r as ‖x‖² <= r², where r is positive."""
    left, right = constraint.left, constraint.right
    is_norm = (
        left.is_Pow
        and left.exp == sp.S.Half
        and constraint.relation == "<="
        and not symbols_of(right) & set(problem.variables)
    )
    if is_norm and Assumptions(problem.parameters, problem.assumptions).range(right).positive:
        return Constraint(left.base, "<=", right**2, constraint.line)
    return constraint


def solve_by_cases(problem: Problem) -> ByCases:
    squared = [_without_norm(c, problem) for c in problem.constraints]
    own = Problem(
        problem.objective,
        squared,
        problem.variables,
        problem.sense,
        parameters=problem.parameters,
        assumptions=problem.assumptions,
    )
    optional = [i for i, c in enumerate(squared) if not c.is_equality and not c.is_strict]
    if len(optional) > _MOST_INEQUALITIES or len(problem.variables) > _MOST_VARIABLES:
        raise InputError(
            f"with parameters, the limit is {_MOST_VARIABLES} variables and {_MOST_INEQUALITIES} inequalities"
        )
    multipliers = tuple(sp.Dummy(f"m{i}", real=True) for i in range(len(squared)))
    result = ByCases(problem, multipliers, _convexity(own))
    for count in range(min(len(optional), len(problem.variables)) + 1):
        for chosen in combinations(optional, count):
            try:
                _Case(own, result, chosen).solve()
            except Undecided:
                result.complete = False
    return result


class _Case:
    def __init__(self, problem: Problem, result: ByCases, chosen: tuple[int, ...]) -> None:
        self.problem, self.result, self.chosen = problem, result, chosen
        self.active = [i for i, c in enumerate(problem.constraints) if c.is_equality or i in chosen]
        self.unknowns = [*problem.variables, *(result.multipliers[i] for i in self.active)]
        self.domain = [g for term in (problem.f.expression, *(c.g for c in problem.constraints)) for g in guards(term)]
        # A zero multiplier belongs to a smaller case.
        positive = [result.multipliers[i] for i in chosen] + [g.inner for g in self.domain if g.positive]
        stated = [*problem.assumptions, *(Constraint(term, ">", sp.S.Zero) for term in positive)]
        self.known = Assumptions((*problem.parameters, *self.unknowns), stated)
        self.given = Assumptions(problem.parameters, problem.assumptions)

    def solve(self) -> None:
        problem, multipliers = self.problem, self.result.multipliers
        tight = [problem.constraints[i].g for i in self.active]
        lagrangian = problem.f.expression * problem.sign + sp.Add(
            *(multipliers[i] * g for i, g in zip(self.active, tight))
        )
        branches = [
            b
            for values in self._solutions([*gradient(lagrangian, problem.variables), *tight], self.unknowns)
            if (b := self._branch(values))
        ]
        self.result.branches += branches
        self.result.rejected += [tuple(i + 1 for i in self.chosen)] * (not branches)

    def _assume_nonzero(self, term: sp.Expr) -> None:
        if not self.known.range(term).avoids_zero:
            if symbols_of(term) & set(self.unknowns):
                raise Undecided("a coefficient may vanish")
            relation = _relation(sp.factor_terms(term).as_coeff_Mul()[1], "!=")
            self.result.provided += [relation] * (relation not in self.result.provided)

    def _solutions(self, equations: list[sp.Expr], unknowns: list[sp.Symbol]) -> Iterator[Values]:
        simpler = []
        for equation in equations:
            options = alternatives(equation, unknowns or self.unknowns, self.known.range)
            if options is None:
                continue
            moving = [option for option in options if symbols_of(option) & set(unknowns)]
            for option in options:
                if option not in moving and not self._contradicts(option):
                    self._assume_nonzero(option)
            if not moving:
                return
            simpler.append(sp.Mul(*moving))
        if not unknowns:
            yield {}
            return
        linear = linear_in(simpler, unknowns)
        safe = [e for e in linear if self.known.range(e[2]).avoids_zero]
        # Solving for the variables first leaves one equation in the multiplier, as by hand.
        first = (
            [e for e in safe if e[1] in self.problem.variables]
            or safe
            or [e for e in linear if not symbols_of(e[2]) & set(unknowns)]
        )
        if first:
            place, x, a, b = first[0]
            self._assume_nonzero(a)
            roots = [sp.factor(-b / a)]
        else:
            place, x, roots = self._quadratic(simpler, unknowns)
        rest, others = simpler[:place] + simpler[place + 1 :], [u for u in unknowns if u != x]
        for root in roots:
            for values in self._solutions([e.xreplace({x: root}) for e in rest], others):
                yield {**values, x: root.xreplace(values)}

    def _contradicts(self, term: sp.Expr) -> bool:
        """An equation between parameters from constraints with dependent gradients: a smaller case has its points."""
        normals = sp.Matrix([gradient(self.problem.constraints[i].g, self.problem.variables) for i in self.active])
        return bool(self.active) and not normals.free_symbols and normals.rank() < len(self.active)

    def _quadratic(self, equations: list[sp.Expr], unknowns: list[sp.Symbol]) -> tuple[int, sp.Symbol, list[sp.Expr]]:
        for place, equation in enumerate(equations):
            used = [u for u in unknowns if u in symbols_of(equation)]
            if len(used) == 1 and equation.is_polynomial(*used) and (poly := sp.Poly(equation, *used)).degree() == 2:
                a, b, c = poly.all_coeffs()
                self._assume_nonzero(a)
                root = self.given.sqrt(b * b - 4 * a * c)
                return place, used[0], [sp.expand((side * root - b) / (2 * a), multinomial=False) for side in (1, -1)]
        raise Undecided("a case has no closed form")

    def _branch(self, values: Values) -> Branch | None:
        problem, zero = self.problem, sp.S.Zero
        values = {symbol: _neat(value) for symbol, value in values.items()}
        if any(value.has(sp.I, sp.zoo, sp.nan) for value in values.values()):
            return None
        needs = [
            (g.inner, ">=" if g.is_kink else ">" if g.positive else "!=")
            for value in values.values()
            for g in guards(value)
            if g.term.func is not sp.Abs
        ]
        needs += [(g.inner.xreplace(values), ">" if g.positive else "!=") for g in self.domain]
        needs += [(values[self.result.multipliers[i]], ">=") for i in self.chosen]
        needs += [
            (-c.g.xreplace(values), ">" if c.is_strict else ">=")
            for i, c in enumerate(problem.constraints)
            if i not in self.active
        ]
        condition, needed = [], []
        for term, op in needs:
            term = self._without_known_factors(term)
            span = self.given.range(term)
            if op != "!=" and ((-span).positive or (op == ">" and (-span).nonnegative)):
                return None
            if not {">": span.positive, ">=": span.nonnegative, "!=": span.avoids_zero}[op]:
                condition.append(_relation(term, op))
                needed.append((term, op))
        if any(self._excludes(a, b) for a, b in permutations(needed, 2)):
            return None
        x = tuple(values[symbol] for symbol in problem.variables)
        multipliers = tuple(values.get(m, zero) for m in self.result.multipliers)
        value = _neat(problem.f.expression.xreplace(values))
        return Branch(tuple(i + 1 for i in self.chosen), tuple(dict.fromkeys(condition)), x, multipliers, value)

    def _excludes(self, first: tuple[sp.Expr, str], second: tuple[sp.Expr, str]) -> bool:
        """Whether one term being positive makes the other, which must not be, negative."""
        if first[1] != ">" or second[1] == "!=":
            return False
        mark = sp.Dummy(positive=True)
        return bool(second[0].xreplace({first[0]: mark}).is_negative)

    def _without_known_factors(self, term: sp.Expr) -> sp.Expr:
        kept = sp.S.One
        for factor in sp.Mul.make_args(sp.factor(term)):
            kept *= self.given.sign(factor) or factor
        return sp.expand(kept) if kept.is_Mul and len(kept.args) == 2 and kept.args[0] == -1 else kept


def _neat(term: sp.Expr) -> sp.Expr:
    return min(term, sp.factor(term), sp.expand(term), key=sp.count_ops)
