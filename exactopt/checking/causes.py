"""The likely cause of a wrong line. A cause is named only if making that mistake gives the written value."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, product

from exactopt.checking.choices import tied_points
from exactopt.checking.claims import Cause, Key
from exactopt.checking.matching import Numbers, compare
from exactopt.checking.scheme import Accelerated, FrankWolfe, NoValue, ProjectedGradient, Towards
from exactopt.checking.track import Track
from exactopt.errors import ExactoptError
from exactopt.methods.descent import cost
from exactopt.numbers import linear as la
from exactopt.numbers.linear import Vector
from exactopt.numbers.real import ONE, Real
from exactopt.problem import Problem
from exactopt.sets.ball import Ball
from exactopt.sets.base import ConvexSet, Found
from exactopt.steps import armijo
from exactopt.steps.exact import Search
from exactopt.steps.prescribed import Prescribed, ShortStep

_FACTORS = tuple(Real(*pair) for n in (2, 3, 4) for pair in ((n, 1), (1, n)))
_MOST_ROUNDED = 6
_Guesses = Iterator[tuple[Cause, Vector]]


def slips(expected: Vector) -> _Guesses:
    """What can go wrong in copying any vector."""
    places = [i for i, entry in enumerate(expected) if entry][:20]

    def changed(i: int, factor: Real | int) -> Vector:
        return (*expected[:i], expected[i] * factor, *expected[i + 1 :])

    if len(expected) > 1:
        yield from ((Cause("sign", i), changed(i, -1)) for i in places)
    yield Cause("sign"), la.scale(-1, expected)
    for i, j in combinations(range(min(len(expected), 8)), 2):
        swapped = list(expected)
        swapped[i], swapped[j] = swapped[j], swapped[i]
        yield Cause("swapped", (i, j)), tuple(swapped)
    for factor in _FACTORS:
        if len(expected) > 1:
            yield from ((Cause("factor", (i, factor)), changed(i, factor)) for i in places)
        yield Cause("factor", (None, factor)), la.scale(factor, expected)


def first_match(written: Numbers, *families: Callable[[], _Guesses]) -> Cause | None:
    for family in families:
        with suppress(NoValue, ExactoptError):
            for cause, value in family():
                if compare(written, value):
                    return cause
    return None


def outside(problem: Problem, written: Numbers) -> Cause | None:
    """Only if the point stays outside however its decimals were rounded."""
    if len(written.values) != len(problem.variables):
        return None
    broken = problem.violated(written.values)
    rounded = [i for i, unit in enumerate(written.units) if unit is not None]
    if broken is None or len(rounded) > _MOST_ROUNDED:
        return None
    corners = product(
        *((v,) if unit is None else (v - unit, v + unit) for v, unit in zip(written.values, written.units))
    )
    return Cause("outside", broken) if all(problem.violated(corner) == broken for corner in corners) else None


def linear_mistakes(region: ConvexSet, c: Vector) -> _Guesses:
    opposite = la.scale(-1, c)
    if isinstance(found := region.minimise(opposite), Found):
        yield from ((Cause("maximiser"), point) for point in tied_points(region, opposite, found))
    if isinstance(region, Ball) and any(c):
        for length in (ONE, 1 / la.norm(c), region.level / la.norm(c), region.radius, region.radius / la.dot(c, c)):
            yield Cause("not-scaled"), la.along(region.centre, -length, c)
        yield Cause("centre"), la.scale(-region.radius / la.norm(c), c)


def projection_mistakes(region: ConvexSet, z: Vector) -> _Guesses:
    yield Cause("no-projection"), z
    if isinstance(region, Ball) and any(offset := la.subtract(z, region.centre)):
        # First, since on a unit ball a wrong scale gives the same point.
        yield Cause("already-inside"), la.along(region.centre, region.radius / la.norm(offset), offset)
        for length in (1 / la.norm(offset), region.level / la.norm(offset), region.radius / la.dot(offset, offset)):
            yield Cause("not-scaled"), la.along(region.centre, length, offset)
        yield Cause("centre"), la.scale(region.radius / (la.norm(z) or ONE), z)


def _step_mistakes(track: Track, k: int, written: Numbers) -> _Guesses:
    scheme = track.scheme
    if scheme.setup.step.rule == "formula":
        for shift in (1, -1):
            with suppress(ExactoptError):
                value = scheme.prescribed(k + shift)
                yield from ((Cause("index"), (v,)) for v in (value, min(value, ONE)))
    if "g" not in scheme.names:
        return
    reasoning, line = track.value(k, "step").reasoning, track.value(k, "line")
    reasoning = getattr(reasoning, "search", reasoning)
    if isinstance(reasoning, (Prescribed, ShortStep)):
        yield Cause("not-cut"), (reasoning.value if isinstance(reasoning, Prescribed) else reasoning.ratio,)
    elif isinstance(reasoning, Search):
        bend = reasoning.slope.derivative()
        guess = written.values[0]
        extra = [guess] if line.cut(guess) != guess and not reasoning.slope(guess) else []
        for root in (*reasoning.roots, *reasoning.outside, *extra):
            is_maximum, inside = bend(root) * scheme.sign < 0, root >= 0 and line.cut(root) == root
            yield Cause("maximum" if is_maximum else "not-global" if inside else "not-cut"), (root,)
    elif isinstance(reasoning, armijo.Trials):
        b, c, s = armijo.parameters(scheme.setup.step)
        for a in (line.cut(s) * c**j for j in range(-12, 30)):
            if compare(written, (a,)):
                fails = line.cut(a) == a and not armijo.trial(line, b, a).holds
                yield Cause("not-cut" if line.cut(a) != a else "armijo" if fails else "armijo-short"), (a,)


def _method_mistakes(track: Track, key: Key, written: Numbers) -> _Guesses:
    (k, name), scheme = key, track.scheme

    def get(other: str) -> Vector:
        return track.value(k, other)

    projected = "next" if isinstance(scheme, Accelerated) else "y"
    if name == "y" and isinstance(scheme, FrankWolfe):
        yield from linear_mistakes(scheme.region, cost(scheme.setup, get("gradient")))
    elif isinstance(scheme, ProjectedGradient) and name in (projected, "z", "next"):
        if name == projected or (name == "next" and "g" not in scheme.names):
            yield from projection_mistakes(scheme.region, get("z"))
        if scheme.setup.gamma is not None:
            z = la.along(get("x"), -scheme.setup.gamma * scheme.sign, get("gradient"))
            yield Cause("gamma"), track.fixing((k, "z"), z).value(k, name)
    if name == "direction" and isinstance(scheme, Towards):
        yield Cause("y-for-direction"), get("y")
    if name == "delta" and isinstance(scheme, Towards):
        yield Cause("y-for-direction"), (la.dot(get("gradient"), get("y")),)
    if name == "next" and isinstance(scheme, Towards) and "g" in scheme.names:
        yield Cause("y-for-direction"), la.along(get("x"), get("alpha")[0], get("y"))
    if name == "alpha":
        yield from _step_mistakes(track, k, written)
    elif name == "next":
        for cause, alpha in _step_mistakes(track, k, replace(written, values=(ONE,), units=(None,))):
            yield cause, track.fixing((k, "alpha"), alpha).value(k, name)


def _other_iteration(track: Track, key: Key) -> _Guesses:
    k, name = key
    if name == "next":
        yield Cause("index"), track.value(k, "x")
    for other in (k - 1, k + 1):
        if other >= track.scheme.setup.first_index and name != "alpha":
            yield Cause("index"), track.value(other, name)


def cause_in_a_run(track: Track, key: Key, written: Numbers) -> Cause | None:
    expected, name = track.find(*key), key[1]
    if expected is not None and len(expected) != len(written.values):
        return None if name == "multipliers" else Cause("length", len(expected))
    is_point = name in ("x", "next") or (name == "y" and not isinstance(track.scheme, Accelerated))
    return (
        first_match(written, lambda: _method_mistakes(track, key, written))
        or (outside(track.scheme.problem, written) if is_point else None)
        or first_match(written, lambda: slips(expected or ()), lambda: _other_iteration(track, key))
    )
