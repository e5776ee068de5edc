"""From a problem and its settings to a result, whatever the method."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import cached_property

from exactopt import files
from exactopt.checking.checker import Checker
from exactopt.errors import InputError
from exactopt.methods import driver, optimality, subproblem
from exactopt.methods.registry import ITERATIVE
from exactopt.methods.settings import Settings
from exactopt.methods.validation import prepare
from exactopt.problem import Problem
from exactopt.reading import ProblemFile, decode, read_problem
from exactopt.reading.work import read_work, work_lines
from exactopt.results import Analysis, Optimality, Report, Result, Run, Solution
from exactopt.writing.style import Style

Watch = Callable[[driver.Trace], None]


def solve(problem: Problem, settings: Settings, watch: Watch = lambda trace: None) -> Result:
    if not isinstance(problem, Problem):
        raise InputError(f"the problem must be an exactopt.Problem, not {type(problem).__name__}")
    result = _by_method(problem, settings, watch)
    result._source = problem, settings
    return result


def _by_method(problem: Problem, settings: Settings, watch: Watch) -> Result:
    if settings.method in ITERATIVE:
        return Run(driver.run(prepare(problem, settings), watch))
    if settings.method in ("projection", "linear"):
        return Solution(getattr(subproblem, settings.method)(problem, settings))
    if settings.method == "kkt":
        return Analysis(optimality.kkt(problem, settings))
    return Optimality(optimality.optimality(problem, settings))


class Exercise:
    """A problem file that has been read."""

    def __init__(self, file: ProblemFile) -> None:
        self._file, self.problem, self.method = file, file.problem, file.settings.method
        self._style = Style()

    @cached_property
    def _checker(self) -> Checker:
        return Checker(self.problem, self._file.settings)

    def check(self, work: str | None = None) -> Report:
        """Judge the text of a hand calculation, or else the one that follows the problem in its file."""
        lines = self._file.work if work is None else work_lines(work, self._file)
        return Report(self._checker.check(read_work(lines, self._file)))

    def solve(self) -> Result:
        """By the file's own method and settings."""
        return solve(self.problem, self._file.settings)

    def __repr__(self) -> str:
        return f"<Exercise: {self.method} on {self.problem!r}>"


def load(path: str | os.PathLike[str]) -> Exercise:
    """Read a problem file."""
    return loads(decode(files.read(path)))


def loads(text: str) -> Exercise:
    """Read the text of a problem file."""
    return Exercise(read_problem(text))
