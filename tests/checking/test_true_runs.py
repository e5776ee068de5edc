"""True runs of every method and step rule pass, and one spoiled line is found and costs once."""

import random
import re

import pytest
import sympy as sp

import exactopt as eo

POLYGON, DISC, BOX = "u + 2v <= 4; u, v >= 0", "u^2 + v^2 <= 4", "0 <= u <= 2; 0 <= v <= 1"
SEARCHES = ["exact", "armijo", "first-stationary", "short", "1/3", "2/(k+2)"]
CASES = [
    *(("frank-wolfe", POLYGON, step) for step in SEARCHES),
    *(("projected-gradient", BOX, step) for step in SEARCHES),
    *((method, DISC, step) for method in ("frank-wolfe", "projected-gradient") for step in ("exact", "1/4")),
    *(
        (method, region, step)
        for method, region in [("rosen", POLYGON), ("projected-newton", POLYGON)]
        for step in SEARCHES[:2]
    ),
    *(("steepest-descent", "", step) for step in ("exact", "armijo", "1/L")),
    ("accelerated-gradient", BOX, "1/L"),
    ("conjugate-gradient", "", "exact"),
    ("newton", "", "1"),
    ("newton", "", "armijo"),
    ("newton-raphson", "", "1"),
]
NAMES = ["f", "gradient", "z", "y", "direction", "delta", "zeta", "alpha", "next"]
INDEXED = {"f": "f(x_{k})", "gradient": "∇f(x_{k})", "direction": "d_{k}", "delta": "δ_{k}", "next": "x^({n})"}


def exercise(rng, method, region, step, sense):
    p, q, r, s = (rng.randint(1, 4) for _ in range(4))
    f = f"{p}(u - {q})^2 + {r}(v - {s}/2)^2 + u v" + " + u^4" * (method == "newton")
    head = f"minimize: {f}" if sense == "min" else f"maximize: -({f})"
    if method == "newton-raphson":
        head = f"equations:\n u^2 + v^2 = {p + 1}\n v = {r}u^2"
    constraints = f"subject to: {region}\n" if region else ""
    settings = f"method: {method}\nstep: {step}\nstart: (1/2, 1/{rng.randint(2, 4)})\nfirst index: {rng.randint(0, 1)}"
    return f"{head}\n{constraints}{settings}\niterations: 3\n"


def spell(value):
    if isinstance(value, tuple):
        return f"({', '.join(map(spell, value))})"
    short = isinstance(value, sp.Rational) and len(str(value)) < 14
    return str(value) if short else f"{float(value):.6f}"


def lines_of(run, method):
    """Each is (k, name, value), in the order in which they are worked out."""
    names = ["gradient", "direction", "next"] if method == "newton-raphson" else NAMES
    if method == "accelerated-gradient":
        names = ["f", "y", "alpha", "z", "next", "direction"]
    found = ((step.k, name, getattr(step, name)) for step in run.iterations for name in names)
    return [line for line in found if line[2] is not None]


def write(lines, headed):
    """One line of text each: a heading shares its line with the first value."""
    for i, (k, name, value) in enumerate(lines):
        heading = f"iteration {k}: " if i == 0 or lines[i - 1][0] != k else ""
        left = heading + name if headed else INDEXED.get(name, name + "_{k}").format(k=k, n=k + 1)
        yield f"{left} = {spell(value)}\n"


@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize(("method", "region", "step"), CASES)
def test_a_true_run_passes_and_a_spoiled_line_is_found(method, region, step, sense, seed=0):
    rng = random.Random(f"{method} {region} {step} {sense} {seed}")
    task = eo.loads(exercise(rng, method, region, step, sense))
    run = task.solve()
    every = lines_of(run, method)
    for share in (1, 0.5):
        lines, headed = [line for line in every if rng.random() < share] or every, rng.random() < 0.5
        work = "".join(write(lines, headed)) + f"answer:\npoint = {spell(run.point)}"
        assert task.check(work).correct, work

        i = rng.randrange(len(lines))
        k, name, value = lines[i]
        slip = sp.Rational(17, 13)
        spoiled = (value[0] + slip, *value[1:]) if isinstance(value, tuple) else value + slip
        work = "".join(write([*lines[:i], (k, name, spoiled), *lines[i + 1 :]], headed))
        report = task.check(work)
        assert [line.line for line in report.claims if line.verdict == "wrong"] == [i + 1], work
        assert f"Line {i + 1}" in report.text()


@pytest.mark.parametrize(("method", "region", "step"), CASES)
def test_work_that_goes_on_from_a_wrong_point_costs_once(method, region, step, seed=0):
    """The solver, started at the wrong point, plays the student."""
    text = exercise(random.Random(f"{method} {step} {seed}"), method, region, step, "min")
    run = eo.loads(re.sub("start: .*", "start: (3/7, 2/11)", text)).solve()
    report = eo.check(text, "x = (3/7, 2/11)\n" + "".join(write(lines_of(run, method), True)))
    first, *rest = (line.verdict for line in report.claims)
    assert first == "wrong" and "follow-through" in rest and not {"wrong", "undecided"} & set(rest), report.text()
