"""The iterative methods by name."""

from exactopt.methods.accelerated_gradient import ACCELERATED_GRADIENT
from exactopt.methods.conjugate_gradient import CONJUGATE_GRADIENT
from exactopt.methods.frank_wolfe import FRANK_WOLFE
from exactopt.methods.newton import NEWTON
from exactopt.methods.newton_raphson import NEWTON_RAPHSON
from exactopt.methods.projected_gradient import PROJECTED_GRADIENT
from exactopt.methods.projected_newton import PROJECTED_NEWTON
from exactopt.methods.rosen import ROSEN
from exactopt.methods.steepest_descent import STEEPEST_DESCENT

ITERATIVE = {
    method.name: method
    for method in (
        FRANK_WOLFE,
        PROJECTED_GRADIENT,
        ACCELERATED_GRADIENT,
        ROSEN,
        PROJECTED_NEWTON,
        CONJUGATE_GRADIENT,
        STEEPEST_DESCENT,
        NEWTON,
        NEWTON_RAPHSON,
    )
}
