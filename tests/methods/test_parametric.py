"""The general results with parameters, against the numeric ones at sample values."""

import random

import pytest
import sympy as sp

import exactopt as eo

u, v, a, b, p, q, r = sp.symbols("u v a b p q r", real=True)
SETS = {
    "ball": [(u - p) ** 2 + (v - q) ** 2 <= r**2],
    "norm": [sp.sqrt(u**2 + (v - q) ** 2) <= r],
    "box": [u >= p, u <= p + r, v >= -r, 2 * v <= 1],
    "orthant": [u >= p, v >= 0],
    "hyperplane": [sp.Eq(r * u + p * v, q)],
    "half-space": [r * u + p * v <= q],
    "ellipse": [r * u**2 + (v - u - p) ** 2 <= r],
    "triangle": [u >= 0, v >= 0, u + 2 * v <= 2],
}


def samples(name):
    rng = random.Random(name)
    for _ in range(6):
        values = {s: sp.Integer(rng.randint(-2, 2)) for s in (a, b, p, q)} | {r: sp.Rational(rng.randint(1, 4), 2)}
        yield values
    yield values | {a: -values[r], b: -values[p]}


def general(objective, name, sense="min"):
    return eo.Problem(objective, SETS[name], [u, v], sense, parameters=[a, b, p, q, r], assumptions=[r > 0])


def numeric(objective, name, values, sense="min"):
    return eo.Problem(objective, [relation.subs(values) for relation in SETS[name]], [u, v], sense)


@pytest.mark.parametrize("name", SETS)
@pytest.mark.parametrize("sense", ["min", "max"])
def test_linear(name, sense):
    f = a * u + b * v + 1
    formula = eo.linear(general(f, name, sense))
    for values in samples(name):
        expected = eo.linear(numeric(f.subs(values), name, values, sense))
        if expected.point is None:
            assert formula.value.subs(values) == (-sp.oo if sense == "min" else sp.oo)
            continue
        point = {x: entry.subs(values) for x, entry in zip((u, v), formula.point)}
        assert float(formula.value.subs(values)) == pytest.approx(float(expected.value))
        if values[a] or values[b]:
            assert float(f.subs(values).subs(point)) == pytest.approx(float(expected.value))


@pytest.mark.parametrize("name", list(SETS)[:6])
def test_projection(name):
    formula = eo.projection(general(None, name), (a, b))
    for values in samples(name):
        expected = eo.projection(numeric(None, name, values), (values[a], values[b]))
        assert [float(x.subs(values)) for x in formula.point] == pytest.approx(list(map(float, expected.point)))
