import copy
import random

import mpmath
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from exactopt.errors import DomainError, Undecided
from exactopt.numbers.decimals import decimal
from exactopt.numbers.formula import from_sympy
from exactopt.numbers.real import ONE, PI, Real, record_zero
from exactopt.numbers.symbolic import closed_form, form_text, to_sympy
from exactopt.numbers.tidy import tidy

TINY = Real(1, 10**40)


def sqrt(n):
    return (n if isinstance(n, Real) else Real(n)).sqrt()


def deep(seed):
    """A number in (1, 3) with no normal form left."""
    x = Real(seed)
    for k in range(8):
        x = (x / 7 + k).sqrt() / 2 + Real(1, 3)
    assert x.is_deep
    return x


def random_pair(rng, depth):
    """The same random number, exactly and in mpmath."""
    if depth == 0:
        p, q = rng.randint(-9, 9), rng.randint(1, 9)
        return Real(p, q), mpmath.mpf(p) / q
    (a, x), (b, y) = random_pair(rng, depth - 1), random_pair(rng, rng.randrange(depth))
    return rng.choice(
        [
            lambda: (a + b, x + y),
            lambda: (a - b, x - y),
            lambda: (a * b, x * y),
            lambda: (a / (b * b + 1), x / (y * y + 1)),
            lambda: ((a * a + 2).sqrt(), mpmath.sqrt(x * x + 2)),
            lambda: ((a * a + 2).radical(3), mpmath.cbrt(x * x + 2)),
            lambda: ((a / (a * a + 1)).exp(), mpmath.exp(x / (x * x + 1))),
            lambda: ((a * a + 1).log(), mpmath.log(x * x + 1)),
            lambda: (a.sin() + (b * PI).cos(), mpmath.sin(x) + mpmath.cos(y * mpmath.pi)),
        ]
    )()


@pytest.mark.parametrize("seed", range(8))
def test_digits_and_closed_forms_agree_with_mpmath(seed):
    rng = random.Random(seed)
    with mpmath.workdps(120):
        for _ in range(25):
            number, reference = random_pair(rng, 4)
            tolerance = abs(reference) / 10**38 + mpmath.mpf(10) ** -100
            assert abs(mpmath.mpf(str(decimal(number, 40))) - reference) <= tolerance
            if form := closed_form(number):
                assert abs(sp.sympify(form_text(form)).evalf(60) - reference) <= tolerance


numbers = st.builds(lambda seed, depth: random_pair(random.Random(seed), depth)[0], st.integers(), st.integers(0, 4))


@settings(max_examples=120, derandomize=True, deadline=None, database=None)
@given(numbers, numbers, numbers)
def test_field_identities(a, b, c):
    assert (a + b) * c == a * c + b * c
    assert (a * b) * c == a * (b * c)
    assert (a + b) ** 2 - (a - b) ** 2 == 4 * a * b
    assert a / (b * b + 1) * (b * b + 1) == a
    assert (a + b) * c + TINY > a * c + b * c


@pytest.mark.parametrize(
    "left, right",
    [
        (sqrt(3 + 2 * sqrt(2)), 1 + sqrt(2)),
        (sqrt(5 + 2 * sqrt(6)), sqrt(2) + sqrt(3)),
        (sqrt(2 + sqrt(2)) * sqrt(2 - sqrt(2)), sqrt(2)),
        (sqrt(2 + sqrt(2)) + sqrt(2 - sqrt(2)), sqrt(4 + 2 * sqrt(2))),
        (sqrt(10 + 2 * sqrt(6) + 2 * sqrt(10) + 2 * sqrt(15)), sqrt(2) + sqrt(3) + sqrt(5)),
        ((20 + 14 * sqrt(2)).radical(3) + (20 - 14 * sqrt(2)).radical(3), Real(4)),
        (Real(2).radical(3) * Real(4).radical(3), Real(2)),
        (sqrt(1000003**2 * (2**127 - 1)), 1000003 * sqrt(2**127 - 1)),
        (1 / (1 / sum(sqrt(p) for p in (2, 3, 5, 7, 11, 13))), sum(sqrt(p) for p in (2, 3, 5, 7, 11, 13))),
        (Real(6).log(), Real(2).log() + Real(3).log()),
        ((1 + sqrt(2)).log(), -(sqrt(2) - 1).log()),
        (ONE.exp() * Real(2).exp(), Real(3).exp()),
        (sqrt(2).exp().log(), sqrt(2)),
        ((Real(8).log() / 3).exp(), Real(2)),
        (ONE.sin() ** 2 + ONE.cos() ** 2, ONE),
        ((PI * Real(7, 6)).sin(), Real(-1, 2)),
        ((PI / 2 - 1).cos(), ONE.sin()),
        (deep(1).exp() * deep(2).exp(), (deep(1) + deep(2)).exp()),
        ((deep(1) * deep(2)).log(), deep(1).log() + deep(2).log()),
        (deep(1).sin() ** 2, 1 - deep(1).cos() ** 2),
        ((deep(1) - deep(2)).sin(), -(deep(2) - deep(1)).sin()),
        (sqrt(deep(1) * deep(2)), sqrt(deep(1)) * sqrt(deep(2))),
        (sqrt((deep(1) - 5) ** 2), 5 - deep(1)),
    ],
)
def test_equal_numbers_are_proved_equal_and_near_ones_are_not(left, right):
    assert left + TINY > right > left - TINY
    assert left + TINY**20 != right
    assert left == right


def test_the_other_square_root_is_not_taken_for_this_one():
    small = deep(3) * TINY**6
    assert sqrt(small * small) != -small


def test_a_zero_that_cannot_be_proved_is_undecided():
    with pytest.raises(Undecided):
        (Real(2).sin() - 2 * ONE.sin() * ONE.cos()).sign(2048)


def test_a_point_stays_on_its_face_through_a_long_run():
    x = [Real(1, 3)] * 3
    for k in range(150):
        step = 1 / (2 + x[0] * x[0] + x[1] * x[2])
        x = [a + step * ((i == k % 3) - a) for i, a in enumerate(x)]
    assert x[0].is_deep and sum(x) == 1


def test_symmetric_coordinates_stay_equal_however_they_are_spelled():
    u = v = deep(5)
    for _ in range(60):
        step = 1 / (3 + u * v)
        u, v = u - step * (u**3 - v), v * (1 - step * v * v) + u * step
    assert u == v


def test_a_recorded_fact_is_used():
    a, b = deep(1).sin(), deep(1).cos()
    double = (2 * deep(1)).sin()
    record_zero([(double, Real(-1, 2)), (a, b)])
    assert double / a == 2 * b


def test_a_very_deep_definition_needs_no_recursion():
    x = deep(1)
    for _ in range(20_000):
        x = x / 2 + 1
    assert str(decimal(x, 10)) == "2.000000000"


def test_tidy_finds_only_what_it_proves():
    x = deep(4)
    assert form_text(tidy((x + sqrt(2)) * 3 - x * 3 + 1).form) == "1 + 3*sqrt(2)"
    assert tidy(Real(1, 2) + x * TINY**5).is_deep


@pytest.mark.parametrize(
    "number, digits, text",
    [
        (Real(1, 8), 2, "0.13"),
        (Real(-999999, 100000), 3, "-10.0"),
        (Real(123456), 3, "1.23e5"),
        (TINY / 3, 4, "3.333e-41"),
        ((deep(1) + Real(1, 8)) - deep(1), 2, "0.13"),
        (Real(1, 8) - deep(1) * TINY, 2, "0.12"),
        (sqrt(2) / 2, 15, "0.707106781186548"),
    ],
)
def test_decimals_are_correctly_rounded(number, digits, text):
    assert str(decimal(number, digits)) == text


@pytest.mark.parametrize("attempt", [lambda: 1 / (sqrt(8) - 2 * sqrt(2)), lambda: sqrt(-1), lambda: Real(0).log()])
def test_values_outside_a_domain_are_refused(attempt):
    with pytest.raises(DomainError):
        attempt()


def test_a_deep_number_behaves_as_a_sympy_number():
    number = deep(6)
    value = to_sympy(number)
    assert str(sp.N(value, 50)) == str(decimal(number, 50))
    assert float(2 * value + 1) == pytest.approx(2 * float(number) + 1)
    assert value.is_positive and value < 3 and copy.deepcopy(value) == value
    assert sp.latex(value).endswith(r"\ldots")
    assert from_sympy(value**2) == number * number
