"""Optimisation exercises, worked in exact arithmetic with every step shown."""

# ruff: noqa: F401
from importlib import import_module

__version__ = "0.1.0"

# Names load on first use, so that `exactopt --help` does not wait for SymPy.
_EXPORTS = {
    "errors": ("ExactoptError", "InputError", "Undecided"),
    "problem": ("Problem",),
    "exams.from_python": ("Question",),
    "solving": ("load", "loads"),
    "api": (
        "accelerated_gradient",
        "check",
        "conjugate_gradient",
        "exam",
        "frank_wolfe",
        "kkt",
        "linear",
        "optimality",
        "newton",
        "newton_raphson",
        "projected_gradient",
        "projected_newton",
        "projection",
        "rosen",
        "steepest_descent",
    ),
}
__all__ = sorted(name for names in _EXPORTS.values() for name in names)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from exactopt.api import (
        accelerated_gradient,
        check,
        conjugate_gradient,
        exam,
        frank_wolfe,
        kkt,
        linear,
        newton,
        newton_raphson,
        optimality,
        projected_gradient,
        projected_newton,
        projection,
        rosen,
        steepest_descent,
    )
    from exactopt.errors import ExactoptError, InputError, Undecided
    from exactopt.exams.from_python import Question
    from exactopt.problem import Problem
    from exactopt.solving import load, loads


def __getattr__(name: str) -> object:
    for module, names in _EXPORTS.items():
        if name in names:
            return getattr(import_module(f"exactopt.{module}"), name)
    raise AttributeError(f"module 'exactopt' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
