"""Gröbner bases (Buchberger's algorithm with both of his criteria), and splitting a variety where they factor."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import combinations

from exactopt.analysis.algebra.ring import Poly, cost, irreducible_factors
from exactopt.analysis.budget import Budget

Exponents = tuple[int, ...]


def lead(poly: Poly) -> Exponents:
    return tuple(map(int, poly.monomial(0)))


def divides(a: Exponents, b: Exponents) -> bool:
    return all(i <= j for i, j in zip(a, b))


def normal_form(poly: Poly, basis: Sequence[Poly], budget: Budget) -> Poly:
    before = None
    while poly != before and not poly.is_zero():
        before = poly
        for divisor in basis:
            poly %= divisor
        budget.spend(cost(poly) * (1 + len(basis) // 4))
    return poly


def groebner(polys: Sequence[Poly], budget: Budget) -> list[Poly]:
    """The reduced basis."""
    basis: list[Poly] = []
    leads: list[Exponents] = []
    pairs: list[tuple[int, Exponents, int, int]] = []
    waiting: set[frozenset[int]] = set()

    def take(poly: Poly) -> None:
        poly = normal_form(poly, basis, budget)
        if not poly.is_zero():
            basis.append(poly / poly.leading_coefficient())
            for i, other in enumerate(leads):
                common = tuple(map(max, other, lead(poly)))
                if sum(common) < sum(other) + sum(lead(poly)):
                    heappush(pairs, (sum(common), common, i, len(leads)))
                    waiting.add(frozenset((i, len(leads))))
            leads.append(lead(poly))

    for poly in sorted(polys, key=lambda p: p.total_degree()):
        take(poly)
    while pairs and any(leads[-1]):
        _, common, i, j = heappop(pairs)
        waiting.remove(frozenset((i, j)))
        between = (k for k, other in enumerate(leads) if k not in (i, j) and divides(other, common))
        if not any(frozenset((i, k)) not in waiting and frozenset((j, k)) not in waiting for k in between):
            context = basis[i].context()
            a, b = (basis[k] * context.term(1, tuple(c - e for c, e in zip(common, leads[k]))) for k in (i, j))
            take(a - b)
    kept = [p for i, p in enumerate(basis) if not any(divides(m, leads[i]) for m in leads[i + 1 :])]
    return sorted((normal_form(p, [q for q in kept if q is not p], budget) for p in kept), key=lead)


def components(polys: Sequence[Poly], budget: Budget) -> list[list[Poly]]:
    """Bases of varieties whose union is that of `polys`. No member of a basis factors."""
    found: list[list[Poly]] = []
    seen: set[str] = set()

    def branches(system: Sequence[Poly]) -> Iterator[list[Poly]]:
        for i, poly in enumerate(system):
            factors = irreducible_factors(poly)
            if len(factors) != 1 or factors[0].total_degree() < poly.total_degree():
                yield from ([*system[:i], factor, *system[i + 1 :]] for factor in factors)
                return

    stack = [[poly for poly in polys if not poly.is_zero()]]
    while stack:
        budget.spend(3)
        system = stack.pop()
        if any(poly.is_constant() for poly in system):
            continue
        basis = groebner(system, budget)
        if (name := str(basis)) not in seen and not any(poly.is_constant() for poly in basis):
            seen.add(name)
            if parts := list(branches(basis)) or list(branches(system)):
                fresh = [[*basis, *part] for part in parts]
                # A factor that is in the ideal already splits nothing off.
                if all(any(not normal_form(p, basis, budget).is_zero() for p in part) for part in parts):
                    stack += fresh
                    continue
            found.append(basis)
    return [
        basis
        for basis in found
        if not any(
            other is not basis and all(normal_form(p, basis, budget).is_zero() for p in other) for other in found
        )
    ]


def dimension(basis: Sequence[Poly], size: int) -> int:
    """Of the complex variety: the most variables that no leading monomial is made of."""
    supports = [{i for i, e in enumerate(lead(poly)) if e} for poly in basis]
    for count in range(1, size + 1):
        if all(any(s <= set(free) for s in supports) for free in combinations(range(size), count)):
            return count - 1
    return size
