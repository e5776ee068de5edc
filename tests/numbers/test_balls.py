"""What the numbers take on trust from python-flint."""

import pytest
import sympy as sp
from flint import arb, ctx, fmpq_poly

import exactopt as eo
from exactopt.numbers.bracket import ball_sign, power, to_rational
from exactopt.numbers.formula import Formula

t = sp.Symbol("t")


@pytest.mark.parametrize("ball", [arb(0, 1), arb(1, 2), arb(-1, 1), arb(0), arb.nan(), arb(0, "inf")])
def test_an_open_sign_is_not_reported(ball):
    assert ball_sign(ball) == 0


@pytest.mark.parametrize("exponent", [1, 2, 3])
def test_a_ball_around_zero_has_whole_powers(exponent):
    ball = power(arb(0, 2), exponent)
    assert ball.contains(2**exponent) and ball.contains((-2) ** exponent) and abs(ball) < 9
    assert ball_sign(Formula([t**exponent + 9], [t]).on_balls([arb(0, 2)])[0]) == 1


@pytest.mark.parametrize("term", [1 / t, sp.log(t), sp.sqrt(t), sp.cbrt(t), sp.sin(1 / t), sp.exp(-1 / t**2)])
def test_a_ball_that_leaves_the_domain_has_no_finite_image(term):
    assert not Formula([term], [t]).on_balls([arb(1, 2)])[0].is_finite()


def test_roots_closer_than_the_precision_are_isolated_and_marked_real():
    x = fmpq_poly([0, 1])
    p = x**9 - 2 * (10**9 * x - 1) ** 2
    balls = [root.real for root, _ in p.complex_roots() if root.imag.is_zero()]
    ends = [to_rational(ball.mid()) + side * to_rational(ball.rad()) for ball in balls for side in (-1, 1)]
    assert ends == sorted(set(ends))
    assert [p(end) > 0 for end in ends] == [False, True, True, False, False, True]


@pytest.mark.parametrize("bits", [2, 3_000])
def test_the_callers_precision_neither_matters_nor_changes(bits):
    def solved():
        text = "minimize: exp(u) + (u - v)^4 + v^2\nsubject to: u^2 + 2v^2 <= 3\nmethod: frank-wolfe\nstart: (1, 1)"
        return eo.loads(text).solve().json(digits=30)

    with ctx.workprec(bits):
        found = solved()
        assert ctx.prec == bits
    assert found == solved()
