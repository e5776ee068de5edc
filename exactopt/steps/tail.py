"""How g behaves for all large a, which a search along a ray has to settle."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import sympy as sp

from exactopt.analysis.ranges import Ranges, on_interval
from exactopt.errors import ExactoptError
from exactopt.numbers.calculus import guards
from exactopt.numbers.curve import Curve
from exactopt.numbers.formula import Formula, from_sympy
from exactopt.numbers.polynomial import Polynomial
from exactopt.numbers.ratio import Ratio
from exactopt.numbers.real import ZERO, Real
from exactopt.numbers.symbolic import to_sympy


@dataclass(frozen=True)
class Tail:
    """`kind` says what holds beyond `start`, or in the limit if that is None, with better meaning lower in a
    minimisation: worsens, no-better (than the best so far), unbounded, or tends (to `limit`)."""

    kind: str
    start: Real | None = None
    limit: Real | None = None


def rational_tail(g: Ratio, sign: int) -> Tail:
    top = g.numerator.coefficients
    bottom = g.denominator.trimmed().coefficients if g.denominator else (Real(1),)
    if len(top) > len(bottom):
        return Tail("worsens" if top[-1] / bottom[-1] * sign > 0 else "unbounded")
    return Tail("tends", limit=top[-1] / bottom[-1] if len(top) == len(bottom) else ZERO)


def curve_tail(g: Curve, sign: int, start: Real, best: Real) -> Tail | None:
    """What can be proved about g on [start, ∞), given the `best` value before it. A g that tends does so steadily."""
    numbers = {symbol: to_sympy(value) for symbol, value in g.constants.items()}
    value, slope = (sign * curve.expression.xreplace(numbers) for curve in (g, g.derivative()))
    ranges = on_interval(g.variable, start, None)
    for guard in guards(value):
        span = ranges.sharp(guard.inner)
        if not (span.positive if guard.positive else span.avoids_zero):
            return None
    slopes, floor = ranges.sharp(slope), ranges.of(value).low
    if slopes.nonnegative:
        return Tail("worsens", start)
    if floor is not None and floor >= best * sign:
        return Tail("no-better", start)
    if (slopes.high is not None and slopes.high < 0) or _outruns_its_wiggles(value, g.variable, ranges):
        return Tail("unbounded", start)
    if (-slopes).positive and not numbers and not value.has(sp.sin, sp.cos, sp.tan):
        # Gruntz's algorithm decides limits of functions built from exp and log.
        with suppress(ExactoptError, NotImplementedError, sp.PoleError):
            limit = sp.limit(value, g.variable, sp.oo)
            return Tail("unbounded", start) if limit is -sp.oo else Tail("tends", start, from_sympy(limit) * sign)
    return None


def _outruns_its_wiggles(value: sp.Expr, a: sp.Symbol, ranges: Ranges) -> bool:
    """Whether the sum is a polynomial that falls without bound, plus terms that are bounded above."""
    terms = sp.Add.make_args(value)
    polynomial = sp.Add(*(term for term in terms if term.is_polynomial(a)))
    lead = Formula([polynomial], [a]).on_ratios([Ratio(Polynomial([ZERO, Real(1)]))])
    falls = lead is not None and rational_tail(lead[0].trimmed(), 1).kind == "unbounded"
    return falls and ranges.of(value - polynomial).high is not None
