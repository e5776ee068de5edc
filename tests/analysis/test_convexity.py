"""Convexity verdicts: the expected ones, and none that sampled chords contradict."""

import math
import random

import pytest
import sympy as sp

from exactopt import Problem
from exactopt.analysis.convexity import convexity

u, v = sp.symbols("u v", real=True)
REGIONS = {
    "plane": [],
    "orthant": [u >= 0, v >= 0],
    "disc": [u**2 + v**2 <= 1],
    "left": [u <= -1, u >= -3, v >= 1, v <= 2],
}


def verdict(f, region, side=1):
    problem = Problem(f, REGIONS[region], [u, v])
    return convexity(problem.f, problem.feasible_set, side)


@pytest.mark.parametrize(
    ("f", "region", "side", "expected"),
    [
        (u - v, "plane", 1, "linear"),
        ((u - v) ** 2, "plane", 1, "yes"),
        (u * v, "orthant", -1, "no"),
        ((u - 3) ** 4 + (v - 3) ** 4, "disc", 1, "strict"),
        (u**3 + v**2, "orthant", 1, "strict"),
        (u**3 + v**2, "disc", 1, "no"),
        (u * sp.log(u) + v * sp.log(v), "orthant", 1, "strict"),
        (sp.log(sp.exp(u) + sp.exp(v)), "plane", 1, "yes"),
        (sp.sqrt(u**2 + v**2), "plane", 1, "yes"),
        (u**2 / v, "left", 1, "yes"),
        (1 / u + sp.log(v), "left", -1, "strict"),
        (sp.cos(u) + sp.cos(v), "disc", -1, "strict"),
        (sp.sqrt(u * v), "orthant", -1, "yes"),
        (sp.cbrt(u) * sp.sqrt(v), "orthant", -1, "strict"),
        (sp.log(u * v), "orthant", -1, "strict"),
    ],
)
def test_known_verdicts(f, region, side, expected):
    assert verdict(f, region, side).verdict == expected


@pytest.mark.parametrize("f", [1 / u**2 + v**2, -sp.log(u**2) + v**2, -sp.log(u * v), sp.sqrt(u * v) * -1])
def test_a_domain_in_two_parts_is_not_convex(f):
    assert not verdict(f, "plane").holds


def random_term(rng, depth):
    if not depth:
        return rng.choice((u, v, u + v, u - 2 * v + 1, 2 - u, u**2 + v**2, u * v, 4 - u**2))
    inner = random_term(rng, rng.randrange(depth))
    powers = [inner**p for p in (2, 3, 4, -1, -2, sp.S.Half, sp.Rational(3, 2), -sp.S.Half)]
    others = [sp.exp(inner), sp.log(inner), sp.Abs(inner), sp.cos(inner), inner * sp.log(inner), 2**-inner]
    return rng.choice((1, 1, -1)) * rng.choice(powers + others) + rng.randint(0, 1) * random_term(rng, depth - 1)


def sample(rng, region):
    box = {"plane": (-3, 3, -3, 3), "orthant": (0, 3, 0, 3), "disc": (-0.7, 0.7, -0.7, 0.7), "left": (-3, -1, 1, 2)}
    return rng.uniform(*box[region][:2]), rng.uniform(*box[region][2:])


@pytest.mark.parametrize("seed", range(60))
def test_no_sampled_chord_contradicts_a_proof(seed):
    rng = random.Random(seed)
    f, region, side = random_term(rng, rng.randint(1, 2)), rng.choice(list(REGIONS)), rng.choice((1, -1))
    if not f.free_symbols or not verdict(f, region, side).holds:
        return
    value = sp.lambdify([u, v], side * f, [{"Abs": abs}, "math"])
    for _ in range(200):
        p, q = sample(rng, region), sample(rng, region)
        try:
            a, b, middle = (float(value(*x)) for x in (p, q, [(s + t) / 2 for s, t in zip(p, q)]))
        except (ValueError, OverflowError, TypeError, ZeroDivisionError):
            continue
        assert middle <= (a + b) / 2 or math.isclose(middle, (a + b) / 2, abs_tol=1e-9), f
