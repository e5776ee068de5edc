"""Real arithmetic on SymPy expressions: within the limits, and never complex or infinite."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import sympy as sp

from exactopt.errors import DomainError, InputError
from exactopt.reading import size
from exactopt.sets.constraint import as_typed


def number(text: str) -> sp.Rational:
    mantissa, _, exponent = text.lower().replace("{,}", ".").partition("e")
    whole, _, fraction = mantissa.partition(".")
    size.check_digits(max(len(whole + fraction), len(exponent)))
    shift = int(exponent or 0) - len(fraction)
    size.check_digits(abs(shift))
    digits = int(whole + fraction)
    return size.checked(sp.Integer(digits * 10**shift) if shift >= 0 else sp.Rational(digits, 10**-shift))


def add(terms: Sequence[sp.Expr]) -> sp.Expr:
    size.check_sum(terms)
    return size.checked(sp.Add(*terms))


def multiply(factors: Sequence[sp.Expr]) -> sp.Expr:
    size.check_product(factors)
    return size.checked(sp.Mul(*factors))


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    size.check_power(base, exponent)
    if base is sp.S.Zero and not exponent.is_positive:
        raise DomainError("division by zero" if exponent.is_negative else "zero has only positive powers")
    if not exponent.is_Integer and base.is_number and base.is_negative:
        raise DomainError(f"a root or fractional power of the negative number {as_typed(base)} is not real")
    return real(sp.Pow(base, exponent))


def real(expression: sp.Expr) -> sp.Expr:
    size.checked(expression)
    if expression.has(sp.I, sp.zoo, sp.nan, sp.oo, -sp.oo):
        raise DomainError("this has no real value")
    return expression


def restrictions(parts: Iterable[sp.Expr]) -> Iterator[tuple[sp.Expr, str]]:
    """What these powers and logarithms ask of their arguments, as in (u, ">= 0")."""
    for part in parts:
        is_log = isinstance(part, sp.log)
        if is_log or part.is_Pow and not part.exp.is_Integer:
            yield part.args[0], ">= 0"
        if is_log or part.is_Pow and part.exp.is_Rational and part.exp.p < 0:
            yield part.args[0], "!= 0"


def check_domain_kept(result: sp.Expr, needed: Iterable[tuple[sp.Expr, str]]) -> None:
    """Refuse a formula such as u/u or sqrt(u)^2, which SymPy simplifies to one with a larger domain."""
    kept = set(restrictions(result.atoms(sp.Pow, sp.log)))
    for argument, condition in needed:
        if (argument, condition) in kept or (argument.is_nonnegative if condition == ">= 0" else argument.is_nonzero):
            continue
        raise InputError(
            f"this simplifies to {as_typed(result)}, which hides that it needs {as_typed(argument)} {condition}: "
            "write the simplified form, with a constraint if one is meant"
        )
