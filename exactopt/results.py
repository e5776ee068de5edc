"""What the library returns. Values are SymPy numbers, converted when they are asked for."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import sympy as sp

from exactopt.analysis.kkt import solution as kkt
from exactopt.analysis.kkt.parametric import ByCases
from exactopt.checking.checker import Marking
from exactopt.methods.driver import Trace
from exactopt.methods.optimality import PointTest
from exactopt.methods.parametric import General
from exactopt.methods.records import Update
from exactopt.methods.settings import Settings
from exactopt.methods.subproblem import Subproblem
from exactopt.numbers.real import Real
from exactopt.numbers.symbolic import to_sympy
from exactopt.problem import Problem
from exactopt.sets.base import Descent
from exactopt.writing import data, printers, report_data
from exactopt.writing.document import Document
from exactopt.writing.notation import without_clashes
from exactopt.writing.sheets.kkt import kkt_sheet, parametric_sheet
from exactopt.writing.sheets.optimality import optimality_sheet
from exactopt.writing.sheets.report import report
from exactopt.writing.sheets.run import run_sheet
from exactopt.writing.sheets.subproblem import subproblem_sheet
from exactopt.writing.style import Style

Point = tuple[sp.Expr, ...]


def public(value: Any) -> Any:
    """A number, or any nest of tuples of them, for the user."""
    if isinstance(value, Real):
        return to_sympy(value)
    return tuple(map(public, value)) if isinstance(value, (tuple, list)) else value


class Result(ABC):
    """Each way of writing it takes the same options, such as `lang`, `digits`, `detail` and `notation`."""

    _style = Style()
    _source: tuple[Problem, Settings]

    @abstractmethod
    def _document(self, style: Style) -> Document: ...

    @abstractmethod
    def _data(self, style: Style) -> dict[str, Any]: ...

    @property
    def _doubt(self) -> str | None:
        """What was left undecided, if anything."""
        return None

    def _sheet(self, style: Style) -> Document:
        return self._document(without_clashes(style, self._document))

    def latex(self, standalone: bool = False, **options: Any) -> str:
        """A fragment to `\\input`, or a whole document."""
        style = self._style.updated(options)
        return printers.to_latex(self._sheet(style), standalone, style.heading_level, style.beamer)

    def text(self, unicode: bool = True, **options: Any) -> str:
        return printers.to_text(self._sheet(self._style.updated(options)), unicode)

    def markdown(self, **options: Any) -> str:
        style = self._style.updated(options)
        return printers.to_markdown(self._sheet(style), style.heading_level)

    def json(self, **options: Any) -> dict[str, Any]:
        """What `--format json` prints, as a dictionary."""
        return self._data(self._style.updated(options))

    def __str__(self) -> str:
        return self.text()

    def _repr_markdown_(self) -> str:
        return self.markdown()


class Iteration:
    """One update. A quantity that the method does not have is None."""

    k: int
    x: Point
    f: sp.Expr
    gradient: Point
    direction: Point
    delta: sp.Expr
    alpha: sp.Expr
    next: Point
    y: Point | None
    z: Point | None
    zeta: sp.Expr | None
    hessian: tuple[Point, ...] | None
    residual: Point | None
    jacobian: tuple[Point, ...] | None

    def __init__(self, update: Update) -> None:
        self.k, self._values = update.visit.k, data.iteration_values(update)

    def __getattr__(self, name: str) -> Any:
        if name not in Iteration.__annotations__:
            raise AttributeError(name)
        return public(self._values.get(name))

    def __repr__(self) -> str:
        return f"<Iteration {self.k}: x = {self.x}, alpha = {self.alpha}>"


class Run(Result):
    """The run of an iterative method."""

    def __init__(self, trace: Trace) -> None:
        self._trace = trace
        self.status, self.conclusion = trace.status, trace.conclusion
        self.iterations = tuple(map(Iteration, trace.updates))

    @property
    def point(self) -> Point:
        return public(self._trace.point)

    @property
    def value(self) -> sp.Expr | None:
        return public(self._trace.value)

    @property
    def _doubt(self) -> str | None:
        if self.status != "undecided":
            return None
        return f"iteration {self._trace.k} is undecided: {self._trace.doubt or 'the time limit was reached'}"

    def _document(self, style: Style) -> Document:
        return run_sheet(self._trace, style)

    def _data(self, style: Style) -> dict[str, Any]:
        return data.run_data(self._trace, style)

    def __repr__(self) -> str:
        return f"<Run: {self.status} after {len(self.iterations)} updates, at {self.point}>"


class Solution(Result):
    """A projection, or the optimum of a linear function. `point` is None if that is unbounded."""

    def __init__(self, solved: Subproblem) -> None:
        self._solved, found = solved, solved.outcome
        self.status = solved.status
        self.point: Point | None = None if isinstance(found, Descent) else public(found.point)
        self.value: sp.Expr | None = found.value if isinstance(found, General) else public(solved.value)

    def _document(self, style: Style) -> Document:
        return subproblem_sheet(self._solved, style)

    def _data(self, style: Style) -> dict[str, Any]:
        return data.subproblem_data(self._solved, style)

    def __repr__(self) -> str:
        return f"<Solution: {self.status}, at {self.point}>"


class Candidate(NamedTuple):
    """A KKT point, a point without multipliers, or a sample `x` of the family that `relations` describe."""

    x: Point
    value: sp.Expr
    conclusion: str
    multipliers: Point | None = None
    relations: tuple[sp.Rel, ...] = ()


def _candidate(values: dict[str, Any]) -> Candidate:
    relations = tuple(
        sp.Rel(r.left, r.right, "==" if r.is_equality else r.relation) for r in values.get("relations", ())
    )
    return Candidate(**{name: public(value) for name, value in values.items()} | {"relations": relations})


class Analysis(Result):
    """All the KKT points of a problem, and its optimum. `value` is the infimum if that is not attained."""

    def __init__(self, solved: kkt.Solution | ByCases) -> None:
        self._solved, self.status = solved, solved.status
        if isinstance(solved, ByCases):
            kinds = {"points": [data.parametric_values(solved)] if solved.branches else []}
        else:
            kinds = data.candidate_values(solved)
        self.points, self.families, self.irregular = (
            tuple(map(_candidate, kinds.get(kind, ()))) for kind in ("points", "families", "irregular")
        )
        best = [c for c in (*self.points, *self.irregular, *self.families) if c.conclusion == "global-optimum"]
        self.optimizers = tuple(candidate.x for candidate in best)
        self.value: sp.Expr | None = best[0].value if best else None
        self.complete = solved.complete if isinstance(solved, ByCases) else solved.findings.complete
        if not isinstance(solved, ByCases) and solved.value is not None:
            self.value = public(solved.value * solved.model.problem.sign)

    @property
    def _doubt(self) -> str | None:
        if self.status == "undecided":
            return "undecided: no proof was found of where the optimum is, or that there is none"
        return (
            "undecided: the list of KKT points is not proved complete"
            if self.status == "solved" and not self.complete
            else None
        )

    def _document(self, style: Style) -> Document:
        return (parametric_sheet if isinstance(self._solved, ByCases) else kkt_sheet)(self._solved, style)  # type: ignore[operator]

    def _data(self, style: Style) -> dict[str, Any]:
        return (data.parametric_data if isinstance(self._solved, ByCases) else data.kkt_data)(self._solved, style)  # type: ignore[operator]

    def __repr__(self) -> str:
        return f"<Analysis: {self.status}, optimizers {self.optimizers}>"


class Optimality(Result):
    """The test of one point. `better` is a better feasible point, if one was found."""

    def __init__(self, test: PointTest) -> None:
        self._test, verdict = test, test.verdict
        self.point: Point = public(verdict.x)
        self.feasible, self.stationary = verdict.local is not None, verdict.multipliers is not None
        self.multipliers: Point | None = public(verdict.multipliers)
        self.conclusion = verdict.conclusion
        self.better: Point | None = public(verdict.better and verdict.better[0])

    @property
    def _doubt(self) -> str | None:
        return (
            "undecided: the point has no multipliers, and nothing else settles it"
            if self.conclusion == "undecided"
            else None
        )

    def _document(self, style: Style) -> Document:
        return optimality_sheet(self._test, style)

    def _data(self, style: Style) -> dict[str, Any]:
        return data.optimality_data(self._test, style)

    def __repr__(self) -> str:
        return f"<Optimality: {self.conclusion} at {self.point}>"


class Line(NamedTuple):
    """The verdict on one line of a hand calculation."""

    line: int
    name: str | None
    verdict: str
    expected: Any
    cause: str | None


class Report(Result):
    """The check of a hand calculation. Each way of writing it also takes `hint=True`, which gives no value away."""

    def __init__(self, marking: Marking) -> None:
        self._marking, self.correct = marking, marking.correct

    @property
    def claims(self) -> tuple[Line, ...]:
        return tuple(
            Line(
                j.claim.line,
                j.claim.name or None,
                j.verdict,
                public(report_data.expected_value(j)),
                j.cause and j.cause.name,
            )
            for j in self._marking.judgements
        )

    @property
    def first_mistake(self) -> Line | None:
        return next((line for line in self.claims if line.verdict == "wrong"), None)

    @property
    def missed(self) -> tuple[Point, ...]:
        """The KKT points that no answer names, with one sample for a family."""
        return public([getattr(entry, "sample", None) or entry.x for entry in self._marking.missed])

    @property
    def _doubt(self) -> str | None:
        lines = [j.claim.line for j in self._marking.judgements if j.verdict == "undecided"]
        return f"line {lines[0]} is undecided" if lines else None

    def _document(self, style: Style) -> Document:
        return report(self._marking, style)

    def _data(self, style: Style) -> dict[str, Any]:
        return report_data.check_data(self._marking, style)

    def __repr__(self) -> str:
        first = self._marking.first_mistake
        return f"<Report: {f'line {first.claim.line} is wrong' if first else self._doubt or 'correct'}>"
