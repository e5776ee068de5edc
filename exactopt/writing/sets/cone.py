"""The wording of the second-order cone."""

from __future__ import annotations

from exactopt.numbers.real import ONE, Real
from exactopt.sets.cone import Apex, Cone, ConeCase
from exactopt.writing.document import Math
from exactopt.writing.maths import equation
from exactopt.writing.pen import Pen
from exactopt.writing.sets.base import Task, derive, describe, explain


@describe.register
def _(region: Cone, pen: Pen, name: Math, variables: tuple) -> None:
    offsets = [pen.combination([(ONE, pen.expression(x)), (-m, "")]) for x, m in zip(variables, region.apex)]
    axis = pen.expression(variables[region.axis])
    height = pen.combination([(Real(region.side), axis), (-region.apex[region.axis] * region.side, "")])
    across = pen.tuple_of(offsets[: region.axis] + offsets[region.axis + 1 :])
    data = [equation(pen.notation["p"], across), equation("h", height), equation(r"\kappa", pen.whole(region.slope))]
    pen.say("set.cone", S=name, data=pen.series(data), apex=pen.vector(region.apex))


@derive.register
def _(region: Cone, pen: Pen, subproblem: str, variables: tuple) -> None:
    pen.say(f"cone.{subproblem}")
    if subproblem == "projection":
        pen.items(pen.words(f"cone.case-{case}") for case in ("inside", "polar", "side"))


@explain.register
def _(reasoning: Apex, pen: Pen, task: Task) -> None:
    length = equation(pen.math(r"\|<c>_p\|"), pen.number(reasoning.length))
    pen.say(
        "cone.apex",
        length=length,
        height=equation(pen.math("<entry>_h"), pen.number(reasoning.height)),
        solution=task.solution(pen),
    )


@explain.register
def _(reasoning: ConeCase, pen: Pen, task: Task) -> None:
    length, height = (
        equation(pen.math(r"\|<p>\|"), pen.number(reasoning.length)),
        equation("h", pen.number(reasoning.height)),
    )
    pen.say("cone.measure", point=task.given, length=length, height=height)
    pen.say(
        f"cone.{reasoning.case}", solution=task.solution(pen), height=equation("h'", pen.number(reasoning.new_height))
    )
