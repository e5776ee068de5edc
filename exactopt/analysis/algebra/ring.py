"""SymPy expressions as quotients of rational polynomials, with new variables for what is not polynomial."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypeAlias

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from exactopt.errors import Undecided
from exactopt.numbers.calculus import symbols_of
from exactopt.numbers.formula import from_sympy
from exactopt.numbers.real import ZERO, Real

Poly: TypeAlias = fmpq_mpoly


class NotAlgebraic(Undecided):
    def __init__(self) -> None:
        super().__init__("the equations are not algebraic")


class Ring:
    """Its generators are `constants`, then `variables`, then `radicals`.

    A radical stands for a root or an absolute value: it is not negative, and satisfies its `definition`. With
    `exact_roots`, roots of numbers are radicals too; otherwise every irrational number is a constant.
    """

    def __init__(self, expressions: Iterable[sp.Expr], variables: Sequence[sp.Symbol], exact_roots: bool) -> None:
        self.variables, self._exact_roots = tuple(variables), exact_roots
        self.constants: list[sp.Expr] = []
        self.radicals: list[sp.Expr] = []
        for expression in expressions:
            self._collect(expression)
        self.names = (*self.constants, *self.variables, *self.radicals)
        self.context = fmpq_mpoly_ctx.get(("x", len(self.names)), "degrevlex")
        self._generators = dict(zip(self.names, self.context.gens()))
        self.one = self.context.constant(1)

    def _collect(self, term: sp.Expr) -> None:
        if term.is_Rational or term.is_Symbol:
            return
        is_root = term.is_Pow and term.exp.is_Rational and term.exp.q > 1
        if term.is_Add or term.is_Mul or (term.is_Pow and term.exp.is_Integer):
            for arg in term.args:
                self._collect(arg)
        elif (is_root or term.func is sp.Abs) and (symbols_of(term) or self._exact_roots):
            self._collect(term.args[0])
            if (radical := _radical(term)) not in self.radicals:
                self.radicals.append(radical)
        elif symbols_of(term):
            raise NotAlgebraic
        elif term not in self.constants:
            self.constants.append(term)

    def fraction(self, term: sp.Expr) -> tuple[Poly, Poly]:
        if term in self._generators:
            return self._generators[term], self.one
        if term.is_Rational:
            return self.one * fmpq(term.p, term.q), self.one
        if term.is_Pow or term.func is sp.Abs:
            whole = term.is_Pow and term.exp.is_Integer
            top, bottom = self.fraction(term.base) if whole else (self._generators[_radical(term)], self.one)
            power = term.exp.p if term.is_Pow else 1
            return (top**power, bottom**power) if power > 0 else (bottom**-power, top**-power)
        top, bottom = self.one * int(term.is_Mul), self.one
        for p, q in map(self.fraction, term.args):
            top, bottom = top * p if term.is_Mul else top * q + p * bottom, bottom * q
            if not bottom.is_constant():
                common = top.gcd(bottom)
                top, bottom = top / common, bottom / common
        return top, bottom

    def definition(self, radical: sp.Expr) -> Poly:
        generator, (top, bottom) = self._generators[radical], self.fraction(radical.args[0])
        if radical.func is sp.Abs:
            return (generator * bottom) ** 2 - top**2
        return generator**radical.exp.q * bottom - top

    def generator(self, name: sp.Expr) -> Poly:
        return self._generators[name]

    def expression(self, poly: Poly) -> sp.Expr:
        return sp.Add(
            *(
                sp.Mul(sp.Rational(int(c.p), int(c.q)), *(name ** int(e) for name, e in zip(self.names, exponents)))
                for exponents, c in poly.terms()
            )
        )

    @property
    def constant_values(self) -> tuple[Real, ...]:
        return tuple(map(from_sympy, self.constants))

    def own_part(self, point: Sequence[Real]) -> tuple[Real, ...]:
        return tuple(point[len(self.constants) :][: len(self.variables)])


def _radical(term: sp.Expr) -> sp.Expr:
    return sp.Pow(term.base, sp.Rational(1, term.exp.q), evaluate=False) if term.is_Pow else term


def evaluate(poly: Poly, point: Sequence[Real]) -> Real:
    total = ZERO
    for exponents, c in poly.terms():
        term = Real(c)
        for value, exponent in zip(point, exponents):
            if exponent:
                term *= value ** int(exponent)
        total += term
    return total


def irreducible_factors(poly: Poly) -> list[Poly]:
    return [factor / factor.leading_coefficient() for factor, _ in poly.factor()[1]]


def cost(poly: Poly) -> int:
    return 1 + len(poly) * (1 + poly.leading_coefficient().height_bits() // 200) // 20 if len(poly) else 1
