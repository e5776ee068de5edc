"""Files for a newcomer to start from."""

_PROBLEM = """\
title: A quadratic on a triangle
minimize: (u - 2)^2 + (v - 2)^2
subject to:
  u + v <= 1
  u, v >= 0
"""
_RUN = """\
method: frank-wolfe      # or projected-gradient, rosen, newton, ...
start: (1/4, 1/4)
"""

EXAMPLES = {
    "solve": f"# Save this as problem.opt, and run: exactopt solve problem.opt\n{_PROBLEM}{_RUN}",
    "kkt": f"# Save this as problem.opt, and run: exactopt solve problem.opt\n{_PROBLEM}method: kkt\n",
    "check": f"""\
# Save this as work.opt, and run: exactopt check work.opt
{_PROBLEM}{_RUN}
iteration 0:
  gradient = (-7/2, -7/2)
  y = (1, 0)
  direction = (3/4, 1/4)
  delta = -7/2
""",
    "exam": """\
# Save this as exam.opt, and run: exactopt exam exam.opt -o papers --variants 3
course: Optimisation
title: Final exam
duration: 1 hour
instructions: Work in exact arithmetic, and justify each step.
---
points: 10
minimize: (u - p)^2 + (v - q)^2
subject to:
  u + v <= 1
  u, v >= 0
method: frank-wolfe
start: (0, 0)
vary: p in 1..3 step 1/2, q in 1..3 step 1/2
require: stationary, iterations = 2, no ties
""",
}
