"""A naive floating-point twin of every iterative method, written from the contract and sharing no code with it.

`compare(seed)` solves one random exercise both ways. Run this file with two seeds for a large batch.
"""

import random
import sys
from collections import Counter
from dataclasses import dataclass, field
from itertools import combinations, count

import mpmath
import sympy as sp

mp = mpmath.mp.clone()
mp.dps = 150
# Below ZERO a number is taken for zero; between the two, the reference cannot tell.
ZERO, CLEAR = mp.mpf(10) ** -110, mp.mpf(10) ** -40


class CannotTell(Exception):
    pass


def sign(value):
    if ZERO < abs(value) < CLEAR:
        raise CannotTell("a near tie")
    return 0 if abs(value) <= ZERO else 1 if value > 0 else -1


def number(value):
    return mp.mpf(str(sp.N(value, mp.dps)))


def vector(values):
    return mp.matrix([number(value) for value in values])


def dot(a, b):
    return mp.fdot(list(a), list(b))


def vanishes(v):
    return not any(map(sign, v))


def solve(matrix, right):
    return mp.lu_solve(matrix, right) if sign(mp.det(matrix)) else None


def stack(vectors):
    return mp.matrix([list(v) for v in vectors])


def smallest(items, key):
    least = min(map(key, items))
    return [item for item in items if not sign(key(item) - least)]


class Region:
    """Rows (a, b, is an equation), and perhaps (x - m)ᵀQ(x - m) <= level. Every set of active rows is tried."""

    def __init__(self, size, rows=(), quadric=None):
        self.size, self.rows = size, [(vector(a), number(b), equation) for a, b, equation in rows]
        self.quadric = quadric and (vector(quadric[0]), stack(map(vector, quadric[1])), number(quadric[2]))

    def excess(self, x):
        m, q, level = self.quadric
        return dot(x - m, q * (x - m)) - level

    def contains(self, x):
        signs = [(sign(dot(a, x) - b), equation) for a, b, equation in self.rows]
        return all(s == 0 if e else s <= 0 for s, e in signs) and not (self.quadric and sign(self.excess(x)) > 0)

    def _faces(self):
        for size in range(self.size + 1):
            for rows in combinations(self.rows, size):
                if not rows or sign(mp.det((m := stack(row[0] for row in rows)) * m.T)):
                    yield rows

    def _on_face(self, hessian, linear, rows):
        n = self.size
        system = [[*hessian[i, :], *(a[i] for a, _, _ in rows)] for i in range(n)]
        system += [[*a, *[0] * len(rows)] for a, _, _ in rows]
        return mp.matrix(list(mp.lu_solve(mp.matrix(system), mp.matrix([*-linear, *(b for _, b, _ in rows)])))[:n])

    def quadratic(self, hessian, linear):
        points = [self._quadratic_on_face(hessian, linear, rows) for rows in self._faces()]
        feasible = [x for x in points if x is not None and self.contains(x)]
        return min(feasible, key=lambda x: dot(x, hessian * x) / 2 + dot(linear, x))

    def _quadratic_on_face(self, hessian, linear, rows):
        free = self._on_face(hessian, linear, rows)
        if not self.quadric or sign(self.excess(free)) <= 0:
            return free
        m, q, _ = self.quadric

        def blend(t):
            return self._on_face(hessian * (1 - t) + q * t, linear * (1 - t) - q * m * t, rows)

        if sign(self.excess(blend(1))) >= 0:
            return blend(1)
        # The distance is nearer to linear in t than its square, so its root is found sooner.
        level = self.quadric[2]
        return blend(bracketed_root(lambda t: mp.sqrt(abs(1 + self.excess(blend(t)) / level)) - 1, mp.zero, mp.one))

    def project(self, z):
        return self.quadratic(mp.eye(self.size), -z)

    def minimise(self, c, greatest):
        """For a bounded set."""
        points = []
        for rows in self._faces():
            if len(rows) == self.size:
                points.append(self._on_face(mp.eye(self.size), c, rows))
            elif self.quadric:
                m, q, _ = self.quadric
                middle = self._on_face(q, -q * m, rows)
                costs = [c, *(mp.eye(self.size)[:, i] * (-1 if greatest else 1) for i in range(self.size))]
                d = next(d for cost in costs if not vanishes(d := self._on_face(q, cost - q * m, rows) - middle))
                points.append(middle + d * mp.sqrt(max(0, -self.excess(middle)) / dot(d, q * d)))
        points = smallest([x for x in points if self.contains(x)], lambda x: dot(c, x))
        for i in range(self.size):
            points = smallest(points, lambda x, i=i: -x[i] if greatest else x[i])
        return points[0]


def bracketed_root(h, low, high):
    for solver, steps in (("anderson", 40), ("bisect", 500)):
        root = mp.findroot(h, (low, high), solver=solver, tol=ZERO * 1e-25, maxsteps=steps, verify=False)
        if low <= root <= high and abs(h(root)) < ZERO * 1e-15:
            return root
    raise CannotTell("a root did not converge")


@dataclass
class Exercise:
    """`degree` is the objective's, or None for one that is strictly convex (concave, with sense -1) and coercive."""

    variables: tuple
    objective: sp.Expr
    degree: int | None
    sense: int
    method: str
    start: list
    rows: list = field(default_factory=list)
    quadric: tuple | None = None
    options: dict = field(default_factory=dict)

    def relations(self):
        x = sp.Matrix(self.variables)
        lines = [f"{x.dot(a)} {'=' if equation else '<='} {b}" for a, b, equation in self.rows]
        if self.quadric:
            offset = x - sp.Matrix(self.quadric[0])
            lines.append(f"{sp.expand(offset.dot(sp.Matrix(self.quadric[1]) * offset))} <= {self.quadric[2]}")
        return lines

    def text(self):
        lines = [f"variables: {', '.join(map(str, self.variables))}"]
        if self.method == "newton-raphson":
            lines += ["equations:", *(f"  {self.objective.diff(x)} = 0" for x in self.variables)]
        else:
            lines.append(f"{'minimize' if self.sense > 0 else 'maximize'}: {self.objective}")
        if relations := self.relations():
            lines += ["subject to:", *(f"  {line}" for line in relations)]
        options = {"method": self.method, "start": tuple(self.start), **self.options}
        return "\n".join(lines + [f"{key}: {value}" for key, value in options.items()]).replace("**", "^")


def compiled(variables, expression):
    function = sp.lambdify(variables, expression, [{"exp": mp.exp, "sqrt": mp.sqrt, "mpf": mp.mpf}, "mpmath"])
    return lambda x: function(*x)


class Reference:
    """Minimises sense · objective. `run` gives the status and the points visited."""

    def __init__(self, exercise):
        self.exercise, self.options, variables = exercise, exercise.options, exercise.variables
        f = exercise.objective * exercise.sense
        self.f, gradient = compiled(variables, f), compiled(variables, [f.diff(x) for x in variables])
        hessian = compiled(variables, sp.hessian(f, variables).tolist())
        self.gradient, self.hessian = lambda x: mp.matrix(gradient(x)), lambda x: mp.matrix(hessian(x))
        self.region = Region(len(variables), exercise.rows, exercise.quadric)
        self.x = self.y = vector(exercise.start)
        spectrum = sorted(mp.eigsy(self.hessian(self.x), eigvals_only=True))
        self.lipschitz = max(map(abs, spectrum))
        self.sigma = spectrum[0] if sign(spectrum[0]) > 0 else 0
        self.step, self.previous = self.options["step"], None
        self.searched = self.step.split()[0] in ("exact", "armijo", "first-stationary", "short")

    def run(self):
        points = [self.x]
        while True:
            self.k = len(points) - 1
            d, limit = getattr(self, self.exercise.method.replace("-", "_"))(self.gradient(self.x))
            if d is not None and vanishes(d):
                return "stationary", points
            if self.k == self.options["iterations"]:
                return "iteration-limit", points
            if d is None:
                return "singular-hessian", points
            alpha = 1 if limit == "whole" else self.length(d, limit)
            if alpha is None:
                return "unbounded", points
            self.x = self.x + d * alpha
            if mp.norm(self.x) > 1e6:
                raise CannotTell("the run diverges")
            points.append(self.x)

    def frank_wolfe(self, c):
        d = self.region.minimise(c, self.options["ties"] == "greatest") - self.x
        return d * abs(sign(dot(c, d))), 1

    def projected_gradient(self, c):
        if "gamma" not in self.options and not self.searched:
            return self.region.project(self.x - c * self.prescribed()) - self.x, "whole"
        return self.region.project(self.x - c / number(self.options.get("gamma", 1))) - self.x, 1

    def accelerated_gradient(self, c):
        if vanishes(d := self.region.project(self.x - c / self.lipschitz) - self.x):
            return d, None
        following = self.region.project(self.y - self.gradient(self.y) / self.lipschitz)
        root = mp.sqrt(self.sigma / self.lipschitz)
        beta = (1 - root) / (1 + root) if self.sigma else mp.mpf(self.k) / (self.k + 3)
        self.y = following + (following - self.x) * beta
        if vanishes(following - self.x):
            raise CannotTell("a move of zero at a point that is not stationary")
        return following - self.x, "whole"

    def projected_newton(self, c):
        hessian = self.hessian(self.x)
        return self.region.quadratic(hessian, c - hessian * self.x) - self.x, 1

    def steepest_descent(self, c):
        return -c, None

    def newton(self, c):
        return c if vanishes(c) else solve(self.hessian(self.x), -c), None

    newton_raphson = newton

    def _along_rows(self, rows, c):
        if not rows:
            return -c, []
        m = stack(row[0] for row in rows)
        multipliers = solve(m * m.T, -m * c)
        if multipliers is None:
            raise CannotTell("the contract leaves the choice at a degenerate point open")
        return -c - m.T * multipliers, list(multipliers)

    def conjugate_gradient(self, c):
        d = self._along_rows(self.region.rows, c)[0]
        square = dot(d, d)
        if self.previous and not vanishes(d):
            d += self.previous[1] * square / self.previous[0]
            if vanishes(d):
                raise CannotTell("the direction cancels")
        self.previous = square, d
        return d, None

    def rosen(self, c):
        active = [row for row in self.region.rows if not sign(dot(row[0], self.x) - row[1])]
        d, multipliers = self._along_rows(active, c)
        negative = [i for i, value in enumerate(multipliers) if sign(value) < 0 and not active[i][2]]
        if vanishes(d) and negative:
            del active[smallest(negative, multipliers.__getitem__)[0]]
            d = self._along_rows(active, c)[0]
        ratios = [(b - dot(a, self.x)) / dot(a, d) for a, b, _ in self.region.rows if sign(dot(a, d)) > 0]
        return d, min(ratios, default=None)

    def prescribed(self):
        formulas = {"1/L": lambda: 1 / self.lipschitz, "2/(k+2)": lambda: mp.mpf(2) / (self.k + 2)}
        return formulas.get(self.step, lambda: number(sp.Rational(self.step)))()

    def length(self, d, limit):
        def cut(a):
            return a if limit is None else min(a, limit)

        def g(a):
            return self.f(self.x + d * a)

        rule, *settings = self.step.split()
        delta = dot(self.gradient(self.x), d)
        if not self.searched:
            return cut(self.prescribed())
        if sign(delta) >= 0 and rule != "exact":
            raise CannotTell("the rule assumes a direction of descent")
        if rule == "short":
            return cut(min(1, -delta / (self.lipschitz * dot(d, d))))
        if rule == "armijo":
            b, c, s = (number(sp.Rational(setting[2:])) for setting in settings)
            return armijo(lambda a: sign(g(a) - g(0) - a * b * delta) <= 0, cut(s), c, cut(1))
        roots, falls = self._roots_of_slope(d)
        roots = [a for a in roots if sign(a) > 0 and (limit is None or a < limit)]
        if rule == "first-stationary":
            return roots[0] if roots else limit
        return None if limit is None and falls else smallest([0, *roots, *[limit] * (limit is not None)], g)[0]

    def _roots_of_slope(self, d):
        """The real roots of g' in increasing order, and whether g falls without bound."""
        length, degree = mp.norm(d), self.exercise.degree

        def slope(t):
            return dot(self.gradient(self.x + d * t / length), d) / length

        if degree is None:
            end = next(mp.mpf(2) ** j for j in count(-40) if slope(mp.mpf(2) ** j) > 0)
            return [bracketed_root(slope, mp.zero, end) / length] if sign(slope(0)) < 0 else [], False
        powers = mp.matrix([[t**j for j in reversed(range(degree))] for t in range(degree)])
        coefficients = list(mp.lu_solve(powers, mp.matrix([slope(t) for t in range(degree)])))
        while coefficients and not sign(coefficients[0]):
            del coefficients[0]
        try:
            roots = mp.polyroots(coefficients, maxsteps=100, extraprec=200) if coefficients[1:] else []
        except mp.NoConvergence:
            raise CannotTell("a repeated root") from None
        if any(abs(a - b) < 1e-20 for a, b in combinations(roots, 2)):
            raise CannotTell("a repeated root")
        return sorted(mp.re(t) / length for t in roots if not sign(mp.im(t))), coefficients and coefficients[0] < 0


def armijo(holds, a, c, ceiling):
    if holds(a):
        while sign(a / c - ceiling) <= 0 and holds(a / c):
            a /= c
    while not holds(a):
        a *= c
    return a


BOUNDED = ("box", "simplex", "polytope", "diamond", "ball", "ellipsoid", "section")
CONVEX = (*BOUNDED, "orthant", "half-space", "plane")
SETS = {
    "frank-wolfe": BOUNDED,
    "projected-gradient": CONVEX,
    "accelerated-gradient": CONVEX,
    "projected-newton": CONVEX,
    "rosen": ("box", "simplex", "polytope", "orthant", "half-space", "plane"),
    "conjugate-gradient": ("space", "plane"),
    "steepest-descent": ("space",),
    "newton": ("space",),
    "newton-raphson": ("space",),
}


def random_set(rng, kind, size):
    """A point, and the rows and quadric of a set that holds it."""
    point = [sp.Rational(rng.randint(-2, 2), 2) for _ in range(size)]
    axes, quadric = sp.eye(size).tolist(), None

    def row(a, slack, equation=False):
        return list(a), sp.Matrix(a).dot(point) + slack, equation

    def slanted():
        return [rng.choice((-2, -1, 1, 2, 3)) for _ in range(size)]

    if kind == "simplex":
        weights = [rng.randint(i == 0, 3) for i in range(size)]
        point = [sp.Rational(weight, sum(weights)) for weight in weights]
        return point, [([1] * size, 1, True), *(([-e for e in a], 0, False) for a in axes)], None
    floor = [row([-e for e in a], rng.randint(0, 2)) for a in axes]
    corners = [[1 - 2 * (bits >> i & 1) for i in range(size)] for bits in range(2**size)]
    rows = {
        "box": floor + [row(a, rng.randint(1, 2)) for a in axes],
        "polytope": [*floor, row([1] * size, 2), row(slanted(), rng.randint(0, 2))],
        "diamond": [row(a, 1) for a in corners],
        "orthant": floor,
        "half-space": [row(slanted(), rng.randint(0, 2))],
        "plane": [row(slanted(), 0, True)],
        "section": [row(slanted(), rng.randint(0, 1)), row(slanted(), 0, size > 2)][rng.randint(0, 1) :],
    }.get(kind, [])
    if kind in ("ball", "ellipsoid", "section"):
        m = sp.Matrix(size, size, lambda i, j: rng.randint(-1, 1) * (kind != "ball"))
        shape, offset = m.T * m + sp.eye(size), sp.Matrix([rng.randint(-1, 1) for _ in range(size)]) / 2
        quadric = list(sp.Matrix(point) + offset), shape.tolist(), offset.dot(shape * offset) + rng.randint(1, 3)
    return point, rows, quadric


def random_objective(rng, kind, x):
    f = sum(rng.randint(1, 3) * (t - rng.randint(-2, 2)) ** 2 for t in x)
    f += rng.randint(0, 1) * sum(rng.choice((-1, 1, 2)) * t for t in x) ** 2
    u, v = rng.sample(x, 2)
    extra, degree = {
        "quadratic": (0, 2),
        "indefinite": (rng.choice((-9, 7)) * u * v, 2),
        "cubic": (rng.choice((-2, 1)) * u**2 * v + v**3, 3),
        "quartic": ((u - rng.randint(-1, 1) * v - 1) ** 4, 4),
        "valleys": (3 * (u**2 - 2) ** 2 + u * v, 4),
        "exponential": (sp.exp(u - rng.randint(0, 1) * v), None),
        "root": (sp.sqrt(1 + u**2 + 2 * v**2), None),
    }[kind]
    return f + extra, degree


def random_exercise(seed):
    rng = random.Random(seed)
    method, x = list(SETS)[seed % len(SETS)], sp.symbols("u v w", real=True)[: rng.choice((2, 2, 3))]
    start, rows, quadric = random_set(rng, rng.choice(SETS[method]), len(x))
    kinds = ["quadratic", "quadratic", "quartic", "exponential", "root"]
    kinds += ["indefinite", "cubic", "valleys"] * (method != "projected-newton")
    kind = rng.choice(("quadratic", "quadratic", "indefinite") if method == "accelerated-gradient" else kinds)
    f, degree = random_objective(rng, kind, x)
    steps = ["exact"] * 4 + ["first-stationary", "armijo b=1/2 c=1/2 s=1", "armijo b=1/4 c=1/3 s=1/9", "1/8"]
    steps += ["2/(k+2)"] * (degree is not None) + ["short", "1/L"] * (degree == 2)
    steps = {"accelerated-gradient": ["1/L"], "newton-raphson": ["1", "1/2"], "newton": [*steps, "1"]}.get(
        method, steps
    )
    options = {"step": rng.choice(steps), "iterations": rng.randint(2, 6)}
    if method == "frank-wolfe":
        options["ties"] = rng.choice(("greatest", "least"))
    if method == "projected-gradient" and rng.random() < 0.5:
        options["gamma"] = rng.choice((2, 5, sp.S.Half))
    sense = rng.choice((1, 1, -1))
    return Exercise(x, f * sense, degree, sense, method, start, rows, quadric, options)


def compare(seed):
    """The verdict (agreed, undecided, wrong, or skipped where the reference cannot tell) and its details."""
    import exactopt

    exercise = random_exercise(seed)
    try:
        status, points = Reference(exercise).run()
    except CannotTell as reason:
        return "skipped", str(reason)
    try:
        found = exactopt.loads(exercise.text()).solve().json(digits=40)
    except exactopt.ExactoptError as error:
        return "undecided" if isinstance(error, exactopt.Undecided) else "wrong", f"{error}\n{exercise.text()}"
    visited = [update["x"] for update in found["iterations"]] + [found["point"]]
    for k, (theirs, ours) in enumerate(zip(visited, points)):
        if mp.norm(mp.matrix([mp.mpf(entry["decimal"]) for entry in theirs]) - ours) > 1e-30:
            return "wrong", f"point {k} should be {mp.nstr(ours.T, 15)}\n{exercise.text()}"
    if (found["status"], len(visited)) == (status, len(points)):
        return "agreed", status
    details = f"{found['status']} at point {len(visited) - 1}, not {status} at {len(points) - 1}\n{exercise.text()}"
    return "undecided" if found["status"] == "undecided" else "wrong", details


if __name__ == "__main__":
    tally = Counter()
    for seed in range(*map(int, sys.argv[1:])):
        verdict, details = compare(seed)
        tally[verdict] += 1
        if verdict in ("wrong", "undecided"):
            print(f"seed {seed}: {verdict}: {details}\n", flush=True)
    print(dict(tally))
