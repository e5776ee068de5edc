"""L, the Lipschitz constant of the gradient, and σ, the constant of strong convexity."""

from __future__ import annotations

from functools import cached_property

from exactopt.errors import InputError
from exactopt.numbers import linear as la
from exactopt.numbers.polynomial import Polynomial
from exactopt.numbers.real import ZERO, Real
from exactopt.problem import Problem
from exactopt.record import record


@record
class Spectrum:
    """The extreme eigenvalues of a constant Hessian. `characteristic` is kept where a reader would want it."""

    least: Real
    greatest: Real
    characteristic: Polynomial | None
    lipschitz: Real
    sigma: Real


class Constants:
    """Those that the user gave, or else those of a quadratic objective."""

    def __init__(self, problem: Problem, given_lipschitz: Real | None, given_sigma: Real | None) -> None:
        self.problem, self.given_lipschitz, self.given_sigma = problem, given_lipschitz, given_sigma

    @cached_property
    def spectrum(self) -> Spectrum | None:
        quadratic = self.problem.f.quadratic
        if quadratic is None:
            return None
        hessian = quadratic.hessian
        least, greatest = la.extreme_eigenvalues(hessian)
        shown = la.characteristic(hessian) if len(hessian) <= 4 and not la.is_diagonal(hessian) else None
        sigma = max(ZERO, least if self.problem.sign > 0 else -greatest)
        return Spectrum(least, greatest, shown, max(-least, greatest), sigma)

    def _derived(self, key: str, meaning: str) -> Spectrum:
        if self.spectrum is None:
            raise InputError(f"{key}, {meaning}, is derived only for a quadratic objective; give it, as `{key}: 2`")
        return self.spectrum

    @property
    def lipschitz(self) -> Real:
        value = self.given_lipschitz or self._derived("L", "the Lipschitz constant of the gradient").lipschitz
        if not value:
            raise InputError("the objective is linear, so L = 0 and nothing can be divided by it; give a positive `L`")
        return value

    @property
    def sigma(self) -> Real:
        if self.given_sigma is not None:
            return self.given_sigma
        return self._derived("sigma", "the constant of strong convexity (0 if there is none)").sigma

    @property
    def are_valid(self) -> bool | None:
        """Whether the given constants are true of the objective; None if that cannot be checked."""
        if self.spectrum is None:
            return None
        too_small = self.given_lipschitz is not None and self.given_lipschitz < self.spectrum.lipschitz
        return not too_small and self.sigma <= self.spectrum.sigma
