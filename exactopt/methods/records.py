"""What a run records. Values belong to the objective as typed, also in a maximisation."""

from __future__ import annotations

from exactopt.numbers.linear import Matrix, Vector
from exactopt.numbers.real import Real
from exactopt.record import record
from exactopt.steps.line import Step


@record
class Visit:
    """A point, the method's test there, and the direction that it would take.

    For Newton-Raphson, `gradient` holds the equations' values, `hessian` their Jacobian, and `f` is None.
    `halt` is the status to end with where no direction exists.
    """

    k: int
    x: Vector
    f: Real | None
    gradient: Vector
    stationary: bool = False
    halt: str | None = None
    hessian: Matrix | None = None
    z: Vector | None = None
    y: Vector | None = None
    direction: Vector | None = None
    delta: Real | None = None
    zeta: Real | None = None
    limit: Real | None = None
    reasoning: object = None

    @property
    def bound(self) -> Real | None:
        """In Frank-Wolfe on a convex problem, the optimal value lies between this and f."""
        return None if self.f is None or self.delta is None else self.f + self.delta


@record
class Update:
    visit: Visit
    step: Step
    next: Vector
