"""Spreading an exercise's points over the steps of its solution."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from exactopt.results import Analysis, Optimality, Result, Run
from exactopt.writing.document import Line, Math
from exactopt.writing.pen import Pen

_MOST_ITERATIONS_APART = 4


def _steps(pen: Pen, result: Result) -> Iterator[tuple[Line, int]]:
    """Each step with its weight."""
    problem = pen.problem
    if isinstance(result, Run):
        trace = result._trace
        yield pen.words("marking.setting" if problem.objective is not None else "marking.jacobian"), 2
        for update in trace.updates[:_MOST_ITERATIONS_APART]:
            searched = trace.setup.step.rule != "formula"
            yield (
                pen.words("marking.direction" if searched else "marking.iteration", number=update.visit.k),
                2 if searched else 3,
            )
            if searched:
                yield pen.words("marking.step", number=update.visit.k), 2
        if rest := trace.updates[_MOST_ITERATIONS_APART:]:
            yield pen.words("heading.further", first=rest[0].visit.k, last=rest[-1].visit.k), min(2 * len(rest), 6)
        yield pen.words("marking.test" if trace.status == "stationary" else "heading.result"), 2
        return
    if isinstance(result, Analysis):
        weights = {"heading.setting": 2, "heading.conditions": 2, "marking.cases": 4, "marking.conclusion": 2}
    elif isinstance(result, Optimality):
        weights = {"heading.feasibility": 2, "heading.first-order": 4 * result.feasible, "marking.conclusion": 4}
    else:
        weights = {"heading.setting": 2, "heading.method": 3, "heading.solution": 5}
    yield from ((pen.words(key), weight) for key, weight in weights.items() if weight)


def spread(halves: int, weights: Sequence[int]) -> list[int]:
    """In whole units and in proportion, by largest remainders."""
    shares = [divmod(halves * weight, sum(weights)) for weight in weights]
    favoured = sorted(range(len(weights)), key=lambda i: -shares[i][1])[: halves - sum(whole for whole, _ in shares)]
    return [whole + (i in favoured) for i, (whole, _) in enumerate(shares)]


def _points(halves: int) -> Math:
    return Math(f"{halves // 2}.5" if halves % 2 else str(halves // 2))


def marking_scheme(pen: Pen, result: Result, halves: int) -> None:
    steps, weights = zip(*_steps(pen, result))
    with pen.section("heading.marking"):
        rows = [(step, _points(share)) for step, share in zip(steps, spread(halves, weights))]
        pen.table(
            [pen.words("column.step"), pen.words("column.points")],
            [*rows, (pen.words("marking.total"), _points(halves))],
        )
