"""Runs that need more than arithmetic: singular ends, rays, and zeros that are hard to prove."""

import pytest
import sympy as sp

import exactopt as eo

u, v, w, t = sp.symbols("u v w t", real=True)
HALF, THIRD = sp.Rational(1, 2), sp.Rational(1, 3)
TRIANGLE = [u + v <= 3, u >= 0, v >= 0]


@pytest.mark.parametrize(
    ("f", "sense"),
    [
        (sp.sqrt(u * v), "max"),
        (sp.log(u * v), "max"),
        (sp.sqrt(u) * v, "max"),
        (1 / u + 1 / v - u * v**2, "min"),
        (u * sp.log(u) + v * sp.log(v) - 5 * u * v + u, "min"),
        (u ** (3 * HALF) - v**2, "min"),
    ],
)
def test_a_search_up_to_a_singular_vertex_finds_the_best_step(f, sense):
    run = eo.frank_wolfe(eo.Problem(f, TRIANGLE, sense=sense), (1, HALF), iterations=3)
    value = sp.lambdify([u, v], f if sense == "min" else -f, "math")
    assert run.iterations and run.status != "undecided"
    for update in run.iterations:
        (p, q), (d, e) = map(float, update.x), map(float, update.direction)
        best = min(value(p + d * k / 500, q + e * k / 500) for k in range(500))
        assert value(*map(float, update.next)) <= best + 1e-12


def test_a_search_into_a_pole_is_refused():
    with pytest.raises(eo.InputError, match="undefined or not smooth"):
        eo.frank_wolfe(eo.Problem(sp.log(u) + v**2, TRIANGLE), (1, 1))


@pytest.mark.parametrize(
    ("f", "start", "point"),
    [
        (sp.sin(u) + sp.cos(u), [0], (-3 * sp.pi / 4,)),
        (-sp.sin(u) - sp.sin(v) - sp.sin(u + v), (0, 0), (sp.pi / 3, sp.pi / 3)),
        (sp.exp(u**2 + v**2) + u**2 + v**2, (1, 2), (0, 0)),
        (u**2 + v**2 - 2 ** (-(u**2) - v**2), (1, "1/4"), (0, 0)),
    ],
)
def test_periodic_and_steep_rays(f, start, point):
    run = eo.steepest_descent(eo.Problem(f), start)
    assert (run.status, run.point, len(run.iterations)) == ("stationary", point, 1)


def test_a_steep_segment():
    run = eo.projected_gradient(eo.Problem(sp.exp(u**2 + v**2) + u**2 + v**2, [u <= 5]), (1, 2))
    assert (run.conclusion, run.point) == ("global-optimum", (0, 0))


def test_an_exponential_outruns_a_parabola():
    run = eo.steepest_descent(eo.Problem(u * sp.exp(v) + u**2 + v**2), (0, 0))
    assert (run.status, run.point) == ("unbounded", (-HALF, 0))


def test_a_long_step_that_lands_on_a_short_point():
    run = eo.rosen(eo.Problem(sp.log(sp.exp(u) + sp.exp(v)), [sp.Eq(u + v, 0)]), (1, -1))
    assert (run.point, run.value) == ((0, 0), sp.log(2))


def test_conjugate_gradients_end_on_irrational_data():
    f = sp.sqrt(2) * u**2 + sp.pi * v**2 + u * v + sp.sqrt(5) * w**2 - u - w + t**2 + t * w
    run = eo.conjugate_gradient(eo.Problem(f, variables=[u, v, w, t]), (1, 1, 1, 1))
    last = run.iterations[-1]
    assert (run.conclusion, len(run.iterations)) == ("global-optimum", 4)
    stepped = [float(x) + float(last.alpha) * float(d) for x, d in zip(last.x, last.direction)]
    assert list(map(float, run.point)) == pytest.approx(stepped)


def test_a_secular_equation_with_transcendental_coefficients():
    f = (u + 2) ** 2 + 2 * (v + 1) ** 2 + (w - 2) ** 2 + sp.exp(w)
    problem = eo.Problem(f, [(u - 1) ** 2 + (v + 1) ** 2 + (w - 1) ** 2 <= sp.Rational(5, 4)])
    run = eo.projected_newton(problem, (1, -HALF, 1), iterations=3)
    assert (run.status, run.point[1]) == ("iteration-limit", -1)


def test_newton_goes_on_while_its_error_squares():
    problem = eo.Problem(u**2 + v**2 - sp.log(1 - u - v) - sp.log(u))
    run = eo.newton(problem, ("1/4", "1/4"), step="armijo b=1/4", iterations=8)
    assert run.status == "iteration-limit"
    assert 0 < abs(float(run.iterations[-1].gradient[0])) < 1e-30


def test_a_maximum_in_the_objective_is_differentiated_away_from_its_corner():
    problem = eo.Problem(sp.Max(u, v) + (u - 3) ** 2 + v**2, [u >= 2, v <= 1])
    assert eo.projected_gradient(problem, (3, 1)).point == (5 * HALF, 0)
    with pytest.raises(eo.InputError, match="not differentiable"):
        eo.newton(eo.Problem(problem.objective), (THIRD, THIRD))


def test_the_equation_of_an_earlier_search_proves_the_last_point_stationary():
    run = eo.rosen(eo.Problem((u - 1) ** 2 + (v + 1) ** 2 + sp.exp(v - u), [u + v <= 2]), (1, 1))
    assert (run.conclusion, len(run.iterations)) == ("global-optimum", 2)
    assert float(run.point[0]) == pytest.approx(-float(run.point[1]))


def test_a_slope_whose_sturm_chain_skips_degrees():
    run = eo.steepest_descent(eo.Problem((u**2 + v**2) ** 4 - u), (1, "1/4"), iterations=6)
    assert list(map(float, run.point)) == pytest.approx([8 ** (-1 / 7), 0], abs=0.01)


def test_a_sine_that_vanishes_at_the_end_of_a_segment():
    run = eo.rosen(eo.Problem(u**2 + v**2 + sp.cos(v), [u >= 0, v >= 0]), (1, "1/4"))
    assert (run.conclusion, run.point) == ("global-optimum", (0, 0))


def test_a_parabola_outgrows_a_wave_on_a_ray():
    f = v + (u - 1) ** 2 + v**2 / 4 + sp.cos(u * v)
    run = eo.steepest_descent(eo.Problem(f), (1, "1/4"), iterations=1)
    (d, e), value = map(float, run.iterations[0].direction), sp.lambdify([u, v], f, "math")
    assert float(run.value) == pytest.approx(min(value(1 + d * k / 500, 0.25 + e * k / 500) for k in range(9000)), 1e-4)


def test_a_ray_is_searched_far_enough_along_a_short_direction():
    run = eo.steepest_descent(eo.Problem((u**2 + u + sp.exp(4 - u**2)) / 10**6), [-3])
    assert run.status == "stationary"
    assert float(run.point[0]) == pytest.approx(float(sp.nsolve(2 * u + 1 - 2 * u * sp.exp(4 - u**2), -2)))


def test_a_corner_of_a_cut_ellipse_is_recognised_after_irrational_steps():
    rows = [3 * u - 2 * v <= -2, 3 * u**2 + 4 * u * v - 3 * u + 3 * v**2 - 7 * v <= -3]
    run = eo.accelerated_gradient(eo.Problem(3 * u**2 + (2 * u - v) ** 2 + 2 * (v - 2) ** 2, rows), (1, -3))
    assert run.conclusion == "global-optimum"
    assert [sp.expand((row.lhs - row.rhs).subs(zip((u, v), run.point))) for row in rows] == [0, 0]


def test_projected_newton_stops_on_the_optimum_of_an_indefinite_quadratic():
    f = 7 * u * v + 3 * (u + 1) ** 2 + 3 * (v - 1) ** 2 + 2 * (w + 1) ** 2
    inside = 3 * u**2 + 4 * u * w + 10 * u + 3 * v**2 + 3 * v + 4 * w**2 + 12 * w <= -sp.Rational(25, 4)
    run = eo.projected_newton(eo.Problem(f, [inside]), (-HALF, 0, -HALF))
    assert (run.status, len(run.iterations)) == ("stationary", 1)
    assert "stationary" in run.text()


def test_a_zigzag_along_the_axes_keeps_its_zeros():
    f = (u - 1) ** 2 / 2 + (2 * u + v) ** 2 / 4 + (v - 1) ** 2 / 4 + 3 / (u**2 + v**2 + 1)
    run = eo.steepest_descent(eo.Problem(f), (HALF, 0), iterations=12)
    assert [update.direction.index(0) for update in run.iterations] == [1, 0] * 6


def test_armijo_says_when_newton_points_uphill():
    run = eo.newton(eo.Problem(sp.cos(u)), [HALF], step="armijo b=1/4")
    assert run.status == "undecided" and "does not improve f" in run._doubt
    sheet = " ".join(run.text().split())
    assert "this is not a direction of descent" in sheet and "The step rule found no step" in sheet


@pytest.mark.parametrize("f", [sp.sin(u) - u / 2, sp.sin(u) + u**2 / 9])
def test_the_first_stationary_point_does_not_depend_on_the_scale_of_f(f):
    plain, faint = (eo.steepest_descent(eo.Problem(f / n), [3], step="first-stationary") for n in (1, 10**5))
    assert plain.status == faint.status == "stationary"
    assert float(faint.point[0]) == pytest.approx(float(plain.point[0]), rel=1e-14)


def test_an_exponential_has_no_first_stationary_point():
    assert eo.steepest_descent(eo.Problem(sp.exp(v - 3 * u)), (-1, 0), step="first-stationary").status == "not-attained"


def test_short_steps_on_an_indefinite_quadratic_keep_one_target():
    f, disc = 7 * u * v + (u + v) ** 2 + (u - 1) ** 2 + 2 * (v - 1) ** 2, (u + 1) ** 2 + (v - 1) ** 2 <= 5 * HALF / 2
    run = eo.projected_newton(eo.Problem(f, [disc]), (-1, HALF), step="1/3", iterations=8)
    assert run.status == "iteration-limit"
    assert len({tuple(map(float, update.y)) for update in run.iterations}) == 1
