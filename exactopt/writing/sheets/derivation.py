"""The right derivation of one line of a hand calculation, from the writer's own earlier lines."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from exactopt.checking.claims import Claim, Key
from exactopt.checking.fitting import FUNCTIONS
from exactopt.checking.scheme import (
    Accelerated,
    FrankWolfe,
    NewtonRaphson,
    NoValue,
    OneParameter,
    ProjectedGradient,
    ProjectedNewton,
    Rosen,
    Towards,
    square,
)
from exactopt.checking.track import Track
from exactopt.errors import ExactoptError
from exactopt.methods.records import Visit
from exactopt.steps.profile import Profile
from exactopt.writing import sets
from exactopt.writing.document import Math
from exactopt.writing.maths import equation, math
from exactopt.writing.pen import Pen
from exactopt.writing.sheets import directions, setting
from exactopt.writing.sheets.steps import Search, explain_step, show_profile

_NAMES = {
    "x": "<xk>",
    "f": "f(<xk>)",
    "gradient": "<grad>",
    "y-gradient": r"\nabla f(<yk>)",
    "hessian": r"\nabla^2 f(<xk>)",
    "y": "<yk>",
    "z": "<zk>",
    "direction": "<dk>",
    "delta": "<deltak>",
    "gap": "|<deltak>|",
    "zeta": "<zetak>",
    "beta": "<betak>",
    "g": "g(<a>)",
    "slope": "g'(<a>)",
    "alpha": "<alphak>",
    "largest": r"<alpha>_{\max}",
    "mapping": "G(<xk>; <alphak>)",
    "next": "<xn>",
    "multipliers": "<lam>",
}
_IN_AN_ANSWER = {
    "point": "<x>",
    "value": "f",
    "gradient": r"\nabla f",
    "hessian": r"\nabla^2 f",
    "distance": r"\|<z> - <y>\|",
}
_OF_A_SYSTEM = {"gradient": "g(<xk>)", "hessian": "J(<xk>)"}


def line_name(pen: Pen, claim: Claim) -> Math:
    if claim.part is not None:
        return (
            pen.expression(pen.problem.variables[claim.part])
            if claim.name == "point"
            else pen.math(f"<lam>_{{{claim.part + 1}}}")
        )
    if claim.at is not None and claim.name in FUNCTIONS:
        return pen.math(_NAMES[claim.name], a=pen.expression(claim.at.entries[0]))
    if claim.k is None:
        return pen.math(_IN_AN_ANSWER.get(claim.name, "<lam>"))
    return _name(pen, (claim.k, claim.name))


def _name(pen: Pen, key: Key) -> Math:
    pen.k = key[0]
    return pen.math((_NAMES | _OF_A_SYSTEM if pen.problem.objective is None else _NAMES)[key[1]])


def derive_line(pen: Pen, track: Track, key: Key) -> None:
    with suppress(NoValue, ExactoptError):
        pen.k = key[0]
        (_by_formula if _formula(track, key[1]) else _by_reasoning)(pen, track, key)


def _formula(track: Track, name: str) -> str | None:
    """The line's formula, for those that have no subproblem or search behind them."""
    scheme = track.scheme
    formulas = {"delta": r"<grad>^\top <dk>", "mapping": "(<xk> - <yk>) / <alphak>", "next": "<xk> + <alphak> <dk>"}
    if isinstance(scheme, Accelerated):
        formulas |= {
            "y": "<xk> + <betap> (<xk> - <xp>)",
            "z": r"<yk> <minus> <alphak> \nabla f(<yk>)",
            "direction": "<xn> - <xk>",
            "next": "",
        }
    elif isinstance(scheme, OneParameter):
        formulas |= {"z": "<xk> <minus> <alphak> <grad>", "direction": "<yk> - <xk>", "next": "<yk>"}
        formulas["zeta"] = r"<deltak> <plus> \frac{1}{2 <alphak>} \|<dk>\|^2"
    elif isinstance(scheme, Towards):
        formulas |= {"z": r"<xk> <minus> \frac{1}{\gamma} <grad>", "direction": "<yk> - <xk>"}
        formulas["zeta"] = r"<deltak> <plus> \frac{\gamma}{2} \|<dk>\|^2"
    elif scheme.setup.method.name == "steepest-descent":
        formulas["direction"] = "-<grad>" if scheme.sign > 0 else "<grad>"
    elif scheme.setup.method.name == "conjugate-gradient":
        p = "P " if scheme.region.rows else ""
        formulas["direction"] = f"{'-' * (scheme.sign > 0)}{p}<grad> + <betak> <dp>"
        formulas["beta"] = rf"\frac{{\|{p}<grad>\|^2}}{{\|{p}\nabla f(<xp>)\|^2}}"
    return formulas.get(name)


def _by_formula(pen: Pen, track: Track, key: Key) -> None:
    (k, name), scheme = key, track.scheme
    value, numbers, formula = track.value(*key), None, _formula(track, name) or ""
    if name == "delta":
        numbers = pen.dot(track.value(k, "gradient"), track.value(k, "direction"))
    elif name == "direction" and formula == "<yk> - <xk>":
        numbers = math(pen.vector(track.value(k, "y")), "-", pen.operand(track.value(k, "x")))
    elif name == "next" and "g" in scheme.names:
        numbers = pen.moved(track.value(k, "x"), track.value(k, "alpha")[0], track.value(k, "direction"))
    elif name == "z":
        start, slope = ("y", "y-gradient") if isinstance(scheme, Accelerated) else ("x", "gradient")
        numbers = pen.moved(track.value(k, start), -track.value(k, "length") * scheme.sign, track.value(k, slope))
    has_earlier = k > scheme.setup.first_index or "p>" not in formula
    pen.say("report.derivation")
    pen.show(equation(_name(pen, key), pen.math(formula) if has_earlier else None, numbers, pen.vector(value)))


def _by_reasoning(pen: Pen, track: Track, key: Key) -> None:
    (k, name), scheme = key, track.scheme
    setup, visit = scheme.setup, track.value(k, "visit")
    if name in ("f", "gradient", "y-gradient", "hessian") and not isinstance(scheme, NewtonRaphson):
        if name != "f":
            setting.show_gradient(pen, scheme.problem.f, name == "hessian")
        at = "y" if name == "y-gradient" else "x"
        pen.say("report.put-in", point=equation(_name(pen, (k, at)), pen.vector(track.value(k, at))))
    elif name in ("y", "next") and isinstance(scheme, ProjectedGradient):
        found = track.value(k, "subproblem")
        pen.say("report.project", point=equation(pen.math("<zk>"), pen.vector(track.value(k, "z"))))
        sets.derive(scheme.region, pen, "projection", scheme.problem.variables)
        sets.explain(
            found.reasoning, pen, sets.Task(pen.math("<zk>"), _name(pen, key), found.point, scheme.problem.variables)
        )
    elif name == "y" and isinstance(scheme, FrankWolfe):
        found = track.value(k, "subproblem")
        directions.linear_subproblem(pen, setup, replace(visit, y=found.point, reasoning=found.reasoning))
    elif name == "y" and isinstance(scheme, ProjectedNewton):
        directions.projected_newton(pen, setup, track.value(k, "subproblem").reasoning)
    elif name in ("direction", "multipliers", "largest") and isinstance(scheme, Rosen):
        directions.rosen(pen, setup, track.value(k, "faces"))
    elif name == "direction":
        system = ("J(<xk>)", "g(<xk>)") if isinstance(scheme, NewtonRaphson) else (r"\nabla^2 f(<xk>)", "<grad>")
        directions.linear_system(pen, replace(visit, hessian=square(track.value(k, "hessian"))), *system)
    elif name in ("g", "slope", "alpha") and "g" in scheme.names:
        line = track.value(k, "line")
        along = Visit(k, line.x, None, visit.gradient, direction=line.d, delta=line.delta, limit=line.limit)
        if name != "alpha":
            profile = Profile(line)
            show_profile(pen, Search(profile.g, profile.slope, ()), along)
        elif (step := track.value(k, "step")).reasoning is not None:
            explain_step(step.reasoning, pen, along, step.alpha)
