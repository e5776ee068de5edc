"""The real points of a finite variety, through one number that generates all their coordinates."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count

from flint import fmpq_mat, fmpq_poly

from exactopt.analysis.algebra.groebner import Exponents, divides, groebner, lead, normal_form
from exactopt.analysis.algebra.ring import Poly
from exactopt.analysis.budget import Budget
from exactopt.errors import Undecided
from exactopt.numbers.linear import Vector
from exactopt.numbers.polynomial import Polynomial
from exactopt.numbers.real import LADDER, Real
from exactopt.numbers.roots import real_roots
from exactopt.numbers.symbolic import closed_form
from exactopt.record import record


def _real(poly: fmpq_poly) -> Polynomial:
    return Polynomial(map(Real, poly.coeffs()))


@record
class AlgebraicPoint:
    """Each coordinate is a polynomial at `root`, which has the irreducible polynomial `minimal`."""

    minimal: fmpq_poly
    root: Real
    polynomials: tuple[fmpq_poly, ...]

    def _by_own_equation(self, polynomial: fmpq_poly) -> Real:
        """The value as a root of its own minimal polynomial, so that equal values get the same definition."""
        value, degree = _real(polynomial)(self.root), self.minimal.degree()
        if degree <= 2 or polynomial.degree() < 1:
            return value
        rows = [(polynomial.left_shift(i) % self.minimal).coeffs() for i in range(degree)]
        roots = real_roots(_real(fmpq_mat([row + [0] * (degree - len(row)) for row in rows]).minpoly()))
        for bits, _ in LADDER:
            roots = [root for root in roots if root.enclosure(bits).overlaps(value.enclosure(bits))]
            if len(roots) == 1:
                return roots[0]
        raise Undecided("two algebraic numbers could not be told apart")

    def coordinates(self) -> Vector:
        # Without closed forms, sharing one root keeps later zero proofs short.
        own = [self._by_own_equation(p) if self.minimal.degree() <= 32 else None for p in self.polynomials]
        return tuple(
            a if a is not None and closed_form(a) else _real(p)(self.root) for a, p in zip(own, self.polynomials)
        )

    def value(self, top: Poly, bottom: Poly) -> Real:
        def at(poly: Poly) -> fmpq_poly:
            total = fmpq_poly(0)
            for exponents, c in poly.terms():
                term = fmpq_poly([c])
                for polynomial, exponent in zip(self.polynomials, exponents):
                    term = term * polynomial ** int(exponent) % self.minimal
                total += term
            return total

        return self._by_own_equation(at(top) * at(bottom).xgcd(self.minimal)[1] % self.minimal)


def _staircase(basis: Sequence[Poly], budget: Budget) -> list[Exponents]:
    leads = [lead(poly) for poly in basis]
    monomials = [(0,) * len(leads[0])]
    for monomial in monomials:
        budget.spend(1)
        for i in range(len(monomial)):
            above = (*monomial[:i], monomial[i] + 1, *monomial[i + 1 :])
            if above not in monomials and not any(divides(m, above) for m in leads):
                monomials.append(above)
    return monomials


def real_points(basis: list[Poly], budget: Budget) -> list[AlgebraicPoint]:
    """`basis` is a Gröbner basis of dimension zero."""
    context, monomials = basis[0].context(), _staircase(basis, budget)
    size = len(monomials)
    budget.spend(size**3 // 20)

    def times(poly: Poly) -> fmpq_mat:
        """Multiplication by `poly` in the quotient ring, acting on rows."""
        products = [normal_form(poly * context.term(1, m), basis, budget).to_dict() for m in monomials]
        return fmpq_mat([[product.get(m, 0) for m in monomials] for product in products])

    matrices = [times(generator) for generator in context.gens()]
    # With the square-free part of each coordinate's equation the ideal is radical (Seidenberg).
    extra = []
    for generator, matrix in zip(context.gens(), matrices):
        minimal = matrix.minpoly()
        if (repeated := minimal.gcd(minimal.derivative())).degree() > 0:
            extra.append(sum(c * generator**i for i, c in enumerate((minimal // repeated).coeffs())))
    if extra:
        return real_points(groebner([*basis, *extra], budget), budget)
    for weight in count():
        separating = sum((m * weight**i for i, m in enumerate(matrices[1:], 1)), matrices[0])
        if (minimal := separating.minpoly()).degree() == size:
            break
    row, powers = fmpq_mat([[1] + [0] * (size - 1)]), []
    for _ in range(size):
        powers.append(row.tolist()[0])
        row *= separating
    solved = fmpq_mat(powers).transpose().solve(fmpq_mat([m.tolist()[0] for m in matrices]).transpose())
    polynomials = [fmpq_poly(column) for column in solved.transpose().tolist()]
    return [
        AlgebraicPoint(factor, root, tuple(p % factor for p in polynomials))
        for factor, _ in minimal.factor()[1]
        for root in real_roots(_real(factor))
    ]
