"""What one would write with SymPy alone: Frank-Wolfe on a polygon or the unit disc, projected gradient on the disc."""

from itertools import combinations

import sympy as sp


def vertices(constraints, variables):
    found = set()
    for pair in combinations(constraints, 2):
        for point in sp.solve([c.lhs - c.rhs for c in pair], variables, dict=True):
            if len(point) == 2 and all(sp.simplify(c.subs(point)) for c in constraints):
                found.add(tuple(point[symbol] for symbol in variables))
    return [sp.Matrix(point) for point in sorted(found, reverse=True)]


def run(case):
    """The last point."""
    variables, a = sp.symbols("u v"), sp.Symbol("a", real=True)
    f, constraints = sp.sympify(case.objective), [sp.sympify(c) for c in case.constraints]
    corners = vertices(constraints, variables)
    gradient = sp.Matrix([sp.diff(f, symbol) for symbol in variables])
    x = sp.Matrix(sp.sympify(case.start))
    for done in range(case.iterations + 1):
        c = gradient.subs(dict(zip(variables, x)))
        if case.method == "projected-gradient":
            y = sp.simplify((x - c) / sp.Max(1, (x - c).norm()))
        else:
            y = min(corners, key=c.dot) if corners else sp.simplify(-c / c.norm())
        if done == case.iterations or sp.simplify(c.dot(y - x)) == 0:
            break
        g = f.subs(dict(zip(variables, x + a * (y - x))))
        steps = [0, *(root for root in sp.solve(sp.diff(g, a), a) if root.is_real and 0 < root < 1), 1]
        _, alpha = min((g.subs(a, step).evalf(50), step) for step in steps)
        x = sp.simplify(x + alpha * (y - x))
    return tuple(x)
