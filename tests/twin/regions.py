"""Feasible sets, with projections and linear minimisers by brute force."""

from itertools import combinations

from twin.arithmetic import CannotTell, bracketed_root, dot, mp, number, sign, smallest, stack, vanishes, vector


class Region:
    """Rows (a, b, is an equation), and perhaps (x - m)ᵀQ(x - m) <= level. Every set of active rows is tried."""

    def __init__(self, size, rows=(), quadric=None):
        self.size, self.rows = size, [(vector(a), number(b), equation) for a, b, equation in rows]
        self.exact_rows = rows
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
        try:
            return mp.matrix(list(mp.lu_solve(mp.matrix(system), mp.matrix([*-linear, *(b for _, b, _ in rows)])))[:n])
        except (ZeroDivisionError, TypeError):
            raise CannotTell("a quadratic is singular on a face") from None

    def quadratic(self, hessian, linear):
        points = [self._quadratic_on_face(hessian, linear, rows) for rows in self._faces()]
        feasible = [x for x in points if x is not None and self.contains(x)]
        first, *others = smallest(feasible, lambda x: dot(x, hessian * x) / 2 + dot(linear, x))
        if not all(vanishes(x - first) for x in others):
            raise CannotTell("a quadratic has several minimisers")
        return first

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

    def falls_for_ever(self, c):
        """Whether cᵀy has no lower bound on the set, by its least value on the short directions of recession."""
        if self.quadric:
            return False
        walls = [([side * (i == j) for j in range(self.size)], 1, False) for i in range(self.size) for side in (1, -1)]
        cone = Region(self.size, [(a, 0, equation) for a, _, equation in self.exact_rows] + walls)
        return sign(dot(c, cone.minimise(c, True))) < 0

    def minimise(self, c, greatest):
        """Where there is a least value."""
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
        if not points:
            raise CannotTell("the set has no vertex to choose")
        points = smallest([x for x in points if self.contains(x)], lambda x: dot(c, x))
        for i in range(self.size):
            points = smallest(points, lambda x, i=i: -x[i] if greatest else x[i])
        return points[0]


class Cylinder:
    """A region in the first two variables times one in the third."""

    def __init__(self, base, height):
        self.parts = (base, slice(0, 2)), (height, slice(2, 3))

    def project(self, z):
        return mp.matrix([e for part, span in self.parts for e in part.project(z[span, 0])])

    def minimise(self, c, greatest):
        return mp.matrix([e for part, span in self.parts for e in part.minimise(c[span, 0], greatest)])


class Cone:
    """The last variable is at least the length of the others."""

    def project(self, z):
        *others, top = z
        length = mp.norm(others)
        if length <= abs(top):
            return z * (top > 0)
        return mp.matrix([*(e / length for e in others), 1]) * (length + top) / 2
