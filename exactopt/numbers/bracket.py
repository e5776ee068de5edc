"""Ball arithmetic's two needs: a working precision, and a way to close in on an isolated root."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from flint import arb, ctx, fmpq

# (t, parameters) -> h(t), h'(t)
Equation = Callable[[arb, Sequence[arb]], tuple[arb, arb]]


def precision(bits: int) -> Any:
    """A `with` block in which balls are computed to `bits` bits."""
    return ctx.workprec(bits)


def ball_sign(ball: arb) -> int:
    """1 or -1 where that is proved, and 0 where the ball leaves it open."""
    return 1 if ball > 0 else -1 if ball < 0 else 0


def power(ball: arb, exponent: int) -> arb:
    """Arb's `**` gives NaN for a ball around an exact 0, though every point of it has a whole power."""
    if exponent > 0 and ball.mid().is_zero():
        return arb(0, (ball.rad() ** exponent).upper())
    return ball**exponent


def to_rational(point: arb) -> fmpq:
    """The value of a ball of radius zero."""
    mantissa, exponent = point.man_exp()
    return fmpq(mantissa) * fmpq(2) ** int(exponent)


def horner(t: arb, coefficients: Sequence[arb]) -> tuple[arb, arb]:
    value = slope = arb(0)
    for coefficient in reversed(coefficients):
        slope = slope * t + value
        value = value * t + coefficient
    return value, slope


class Bracket:
    """An interval with dyadic ends that holds exactly one root of `equation`, where it changes sign."""

    def __init__(self, equation: Equation, low: fmpq, high: fmpq, rising: bool) -> None:
        self.equation, self.rising = equation, rising
        with precision(max(low.height_bits(), high.height_bits()) + 16):
            self.low, self.high = arb(low).mid(), arb(high).mid()

    def enclose(self, parameters: Sequence[arb]) -> arb:
        """Narrow the interval as far as the working precision and the parameters' balls allow."""
        for _ in range(ctx.prec + 200):
            ball = self.low.union(self.high)
            if ball.rel_accuracy_bits() >= ctx.prec - 8:
                break
            if not self._newton(ball, parameters) and not self._bisect(parameters):
                break
        return self.low.union(self.high)

    def _newton(self, ball: arb, parameters: Sequence[arb]) -> bool:
        slope = self.equation(ball, parameters)[1]
        if not ball_sign(slope):
            return False
        middle, width = ball.mid(), self.high - self.low
        image = middle - self.equation(middle, parameters)[0] / slope
        if not image.is_finite():
            return False
        low, high = image.lower(), image.upper()
        self.low = low if low > self.low else self.low
        self.high = high if high < self.high else self.high
        return bool(2 * (self.high - self.low) < width)

    def _bisect(self, parameters: Sequence[arb]) -> bool:
        # The second cut is for a root that sits on the first.
        for eighths in (4, 3):
            cut = (self.low + (self.high - self.low) * eighths / 8).mid()
            side = ball_sign(self.equation(cut, parameters)[0])
            if side and self.low < cut < self.high:
                if (side > 0) == self.rising:
                    self.high = cut
                else:
                    self.low = cut
                return True
        return False


def apply(op: str, balls: Sequence[arb], detail: Any) -> arb:
    """The ball of one definition, from the balls of its arguments."""
    if op == "add":
        return balls[0] + balls[1]
    if op == "mul":
        return balls[0] * balls[1]
    if op == "sub":
        return balls[0] - balls[1]
    if op == "inv":
        return 1 / balls[0]
    if op == "radical":
        return balls[0].sqrt() if detail == 2 else balls[0].root(detail)
    if op in ("root", "zero"):
        return detail.enclose(balls)
    if op == "pi":
        return arb.pi()
    return getattr(balls[0], op)()
