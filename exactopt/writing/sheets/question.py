"""The exercise as a question, whatever its method."""

from __future__ import annotations

from exactopt.methods.settings import Settings
from exactopt.methods.setup import Setup
from exactopt.writing.pen import Pen
from exactopt.writing.sheets.optimality import state_test
from exactopt.writing.sheets.run import state_run
from exactopt.writing.sheets.statement import state_problem
from exactopt.writing.sheets.subproblem import state_subproblem


def state_exercise(pen: Pen, settings: Settings, setup: Setup | None) -> None:
    """`setup` is that of an iterative method."""
    if setup is not None:
        state_run(pen, setup)
    elif settings.method == "optimality":
        state_test(pen, settings)
    elif settings.method == "kkt":
        state_problem(pen)
    else:
        state_subproblem(pen, settings)
