"""Frank-Wolfe under four step rules, from Python: python worked_examples/compare_step_rules.py"""

import sympy as sp

import exactopt as eo

u, v = sp.symbols("u v")
problem = eo.Problem((u - 2) ** 2 + 2 * (v - 1) ** 2, [u**2 + v**2 <= 1])

for step in ("exact", "short", "armijo", "2/(k+2)"):
    run = eo.frank_wolfe(problem, start=(0, 0), step=step, iterations=10)
    print(f"{step:8} f = {sp.N(run.value, 20)} after {len(run.iterations)} updates")

print()
print(eo.frank_wolfe(problem, start=(0, 0), iterations=1))
