import pytest
import sympy as sp

import exactopt as eo

u, v = sp.symbols("u v")
DISC = eo.Problem((u - 2) ** 2 + v**2, [u**2 + v**2 <= 1])
QUARTIC = eo.Problem(u**4 + v**2 + u, [u + v <= 1])
FREE = eo.Problem(u**2 + 2 * v**2 + u)


@pytest.mark.parametrize(
    ("method", "problem", "options", "words"),
    [
        (eo.rosen, DISC, {}, "needs linear constraints"),
        (eo.conjugate_gradient, QUARTIC, {}, "linear equations only"),
        (eo.steepest_descent, DISC, {}, "use projected-gradient"),
        (eo.newton, DISC, {}, "use projected-newton"),
        (eo.frank_wolfe, DISC, {"gamma": 2}, "does not use `gamma`"),
        (eo.projected_gradient, DISC, {"ties": "least"}, "does not use `ties`"),
        (eo.projected_gradient, DISC, {"gamma": 0}, "must be positive"),
        (eo.projected_gradient, QUARTIC, {"step": "1/L"}, "only for a quadratic"),
        (eo.accelerated_gradient, DISC, {"step": "exact"}, "no line to search"),
        (eo.accelerated_gradient, DISC, {"sigma": 3}, "greater than L"),
        (eo.accelerated_gradient, QUARTIC, {"L": 12}, "sigma"),
        (eo.frank_wolfe, DISC, {"step": "1/k"}, "not defined at k = 0"),
        (eo.frank_wolfe, DISC, {"step": "armijo b=2"}, "0 < b < 1"),
        (eo.frank_wolfe, DISC, {"sigma": 1}, "does not use `sigma`"),
        (eo.newton, FREE, {"L": 4}, "does not use `L`"),
        (eo.newton, FREE, {"accuracy": 1}, "does not use `accuracy`"),
        (eo.steepest_descent, eo.Problem(sp.log(u) + v), {}, "not defined"),
    ],
)
def test_a_senseless_combination_is_refused(method, problem, options, words):
    with pytest.raises(eo.InputError, match=words):
        method(problem, (0, 0), **options)
