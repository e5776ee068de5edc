"""Finding the short closed form of a number that was reached by a long way."""

from __future__ import annotations

from collections.abc import Iterator

from flint import arb

from exactopt.errors import Undecided
from exactopt.numbers.bracket import precision
from exactopt.numbers.dependence import integer_relation
from exactopt.numbers.real import LADDER, Real

_GUESS_BITS = 200
_LARGEST_COEFFICIENT = 10**14
_EFFORT_BITS = 8_192


def tidy(number: Real) -> Real:
    """The same number, as a rational or quadratic surd if it can be guessed and then proved to be one."""
    if number.q is not None or (number.form is not None and not number.form.atoms):
        return number
    for guess in guesses(number):
        try:
            if not (number - guess).sign(max(_EFFORT_BITS, number.reach)):
                return guess
        except Undecided:
            break
    return number


def guesses(number: Real) -> Iterator[Real]:
    """Rationals and quadratic surds that agree with the number to some sixty digits."""
    for bits, _ in LADDER[1:-1]:
        ball = number.enclosure(bits)
        if ball.rad() < arb(2) ** (-_GUESS_BITS - 56):
            break
    else:
        return
    with precision(bits):
        powers = [arb(1), ball, ball * ball]
    for c, b in integer_relation(powers[:2], _GUESS_BITS, _LARGEST_COEFFICIENT)[:1]:
        if b:
            yield Real(-c, b)
            return
    for c, b, a in integer_relation(powers, _GUESS_BITS, _LARGEST_COEFFICIENT)[:1]:
        if a and b * b > 4 * a * c:
            root = Real(b * b - 4 * a * c).sqrt()
            yield from (x for x in ((root - b) / (2 * a), (-root - b) / (2 * a)) if x.enclosure(bits).overlaps(ball))
