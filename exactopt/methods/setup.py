"""A problem with its settings, checked and turned into numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property

import sympy as sp

from exactopt import limits
from exactopt.analysis.constants import Constants
from exactopt.analysis.convexity import Convexity, convexity
from exactopt.errors import InputError, LimitError
from exactopt.methods.records import Update, Visit
from exactopt.methods.settings import Settings
from exactopt.numbers.calculus import symbols_of
from exactopt.numbers.formula import from_sympy
from exactopt.numbers.linear import Vector
from exactopt.numbers.real import Real
from exactopt.numbers.symbolic import as_typed
from exactopt.problem import Problem
from exactopt.record import record
from exactopt.steps.choice import LIPSCHITZ, SIGMA, StepChoice
from exactopt.steps.line import NoMinimum

Events = Iterator[Visit | Update | NoMinimum]


@record
class Method:
    """`events` yields a Visit, then its Update, without end. `check` refuses what the method cannot do.

    `takes` names the settings that it uses beyond those that every run has.
    """

    name: str
    events: Callable[[Setup], Events]
    check: Callable[[Setup], None] = lambda setup: None
    takes: frozenset[str] = frozenset()
    default_step: StepChoice = StepChoice("exact")
    # Whether a step that is not searched for goes inside the projection, so that any start will do.
    projects_its_step: bool = False


class Setup:
    def __init__(self, problem: Problem, settings: Settings, method: Method) -> None:
        self.problem, self.settings, self.method = problem, settings, method
        self.step = settings.step or method.default_step
        self.greatest, self.first_index = settings.ties != "least", settings.first_index or 0
        self.most_updates = settings.iterations if settings.iterations is not None else 200 if settings.stop else 5
        if self.most_updates > limits.ITERATIONS:
            raise LimitError(f"iterations is past the limit of {limits.ITERATIONS}", settings.lines.get("iterations"))
        if settings.start is None:
            raise settings.error("method", f"{method.name} needs a start, such as `start: (0, 0)`")
        self.start = vector(problem, settings, "start")
        self.gamma, self.accuracy = self._number("gamma"), self._number("accuracy")
        self.constants = Constants(problem, self._number("L"), self._number("sigma", may_be_zero=True))
        self.stops = [(stop, from_sympy(stop.bound)) for stop in settings.stop or ()]
        if any(bound < 0 for _, bound in self.stops):
            raise settings.error("stop", "the bound of a stopping rule cannot be negative")

    def _number(self, name: str, may_be_zero: bool = False) -> Real | None:
        given = getattr(self.settings, name)
        value = None if given is None else from_sympy(given)
        if value is not None and value.sign() < 1 - may_be_zero:
            raise self.settings.error(name, f"{name} must {'not be negative' if may_be_zero else 'be positive'}")
        return value

    @property
    def one_parameter(self) -> bool:
        """Whether the update is x⁺ = P(x - α∇f), with the step inside the projection."""
        return self.method.projects_its_step and self.gamma is None and self.step.rule == "formula"

    @property
    def step_symbols(self) -> frozenset[sp.Symbol]:
        return frozenset() if self.step.formula is None else symbols_of(self.step.formula)

    @property
    def needs_sigma(self) -> bool:
        return SIGMA in self.step_symbols or self.method.name == "accelerated-gradient"

    @property
    def needs_lipschitz(self) -> bool:
        return LIPSCHITZ in self.step_symbols or self.step.rule == "short" or self.method.name == "accelerated-gradient"

    @cached_property
    def convexity(self) -> Convexity:
        return convexity(self.problem.f, self.problem.feasible_set, self.problem.sign)


def vector(problem: Problem, settings: Settings, name: str) -> Vector:
    given = entries(problem, settings, name)
    try:
        return tuple(map(from_sympy, given))
    except InputError as error:
        raise settings.error(name, f"in the {name}, {error.message}") from None


def entries(problem: Problem, settings: Settings, name: str) -> tuple[sp.Expr, ...]:
    given, size = getattr(settings, name), len(problem.variables)
    if len(given) != size:
        has = f"{len(given)} coordinate{'s' * (len(given) != 1)}"
        needs = f"{size} variable{'s' * (size != 1)}: {as_typed(problem.variables)}"
        raise settings.error(name, f"the {name} has {has}, but the problem has {needs}")
    return tuple(given)
