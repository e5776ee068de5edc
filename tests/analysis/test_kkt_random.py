"""Random polynomial problems on compact sets, against a search in floating point."""

import math
import random
from itertools import combinations, product

import pytest
import sympy as sp

import exactopt as eo


def random_problem(seed):
    """The objective, the functions g with their relations, and the variables. The set lies in [-2, 2]ⁿ."""
    rng = random.Random(seed)
    xs = sp.symbols("x y z")[: 3 if seed % 4 == 3 else 2]
    x, y = xs[:2]
    powers = [m for m in product(range(4), repeat=len(xs)) if 0 < sum(m) <= 5 - len(xs)]
    f = sum(rng.choice((-3, -2, -1, 1, 2, 3)) * sp.prod(map(pow, xs, m)) for m in rng.sample(powers, 4))
    ball = sum(rng.randint(1, 2) * v**2 for v in xs) - rng.randint(2, 4)
    cut = sum(rng.choice((-2, -1, 1, 2)) * v for v in xs) - rng.randint(0, 1)
    box = [(side * v - rng.randint(1, 2), "<=") for v in xs for side in (1, -1)]
    sets = [[(ball, "<=")], [(ball, "==")], [(ball, "<="), (cut, "<=")], [*box, (cut, "<=")]]
    return f, rng.choice([*sets, [(ball, "<="), (y - x**2, "<=")]]), xs


def solve_linear(rows):
    for i in range(len(rows)):
        rows[i:] = sorted(rows[i:], key=lambda row: -abs(row[i]))
        pivot = [entry / rows[i][i] for entry in rows[i]]
        rows = [pivot if j == i else [a - row[i] * b for a, b in zip(row, pivot)] for j, row in enumerate(rows)]
    return [row[-1] for row in rows]


def newton(system, z):
    """A well-conditioned root, or None."""
    for _ in range(25):
        try:
            step = solve_linear(system(*z))
        except (ZeroDivisionError, OverflowError):
            return None
        z = [a - b for a, b in zip(z, step)]
        if math.hypot(*step) < 1e-12:
            return z if math.hypot(*z) < 1e3 else None
    return None


def stationary_points(f, constraints, xs, rng):
    """By Newton's method from many starts, each with whether its multipliers have the right signs."""
    for active in (s for k in range(len(xs) + 1) for s in combinations(constraints, k)):
        weights = sp.symbols(f"m:{len(active)}")
        lagrangian, unknowns = f + sum(m * g for m, (g, _) in zip(weights, active)), [*xs, *weights]
        slopes = [lagrangian.diff(v) for v in unknowns]
        system = sp.lambdify(unknowns, [[*(s.diff(v) for v in unknowns), s] for s in slopes], "math")
        for _ in range(25):
            if z := newton(system, [rng.uniform(-2, 2) for _ in unknowns]):
                yield z[: len(xs)], all(m > -1e-9 or op == "==" for m, (_, op) in zip(z[len(xs) :], active))


@pytest.mark.parametrize("seed", range(24))
def test_nothing_is_missed(seed):
    f, constraints, xs = random_problem(seed)
    found = eo.kkt(eo.Problem(f, [sp.Rel(g, 0, op) for g, op in constraints], xs))
    assert found.status == "solved" and found.complete
    value, sides = sp.lambdify(xs, f, "math"), sp.lambdify(xs, [g for g, _ in constraints], "math")

    def is_feasible(x, slack=1e-9):
        return all((abs(g) if op == "==" else g) <= slack for g, (_, op) in zip(sides(*x), constraints))

    def in_family(family, x):
        gaps = ((float((r.lhs - r.rhs).subs(zip(xs, x))), r.rel_op) for r in family.relations)
        return all({"=": abs(gap), "<": gap, ">": -gap}[op[0]] < 1e-6 for gap, op in gaps)

    rng, best = random.Random(seed), float(found.value)
    listed = [[float(c) for c in point.x] for point in found.points]
    numerical = [(x, signs) for x, signs in stationary_points(f, constraints, xs, rng) if is_feasible(x)]
    for x in (x for x, signs in numerical if signs):
        assert any(math.dist(x, p) < 1e-5 for p in listed) or any(in_family(family, x) for family in found.families)
    samples = [x for x, _ in numerical] + [[rng.uniform(-2, 2) for _ in xs] for _ in range(2000)]
    assert all(value(*x) > best - 1e-7 for x in samples if is_feasible(x))

    for point, x in zip(found.points, listed):
        weights = [float(m) for m in point.multipliers]
        lagrangian = f + sum(m * g for m, (g, _) in zip(weights, constraints))
        assert is_feasible(x) and math.hypot(*sp.lambdify(xs, [lagrangian.diff(v) for v in xs], "math")(*x)) < 1e-8
        assert all(
            abs(m * g) < 1e-8 and (m >= 0 or op == "==") for m, g, (_, op) in zip(weights, sides(*x), constraints)
        )
        assert (point.conclusion == "global-optimum") == (abs(value(*x) - best) < 1e-9)
        if point.conclusion == "local-optimum":
            near = ([c + rng.uniform(-1e-3, 1e-3) for c in x] for _ in range(300))
            assert all(value(*other) > value(*x) - 1e-13 for other in near if is_feasible(other, 0))
