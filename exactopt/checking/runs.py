"""Judging the iterations of a hand calculation.

Three sets of tracks are kept. On `true` ones only valid choices are followed. On `slipped` ones the wrong lines are
taken as written, and on `literal` ones the rounded lines as well.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import sympy as sp

from exactopt.checking import causes, choices
from exactopt.checking.claims import STEP, Cause, Claim, Judgement, Key, Link
from exactopt.checking.matching import DIFFERENT, EQUAL, Numbers, as_numbers, compare, compare_formulas, is_formula
from exactopt.checking.scheme import Accelerated, NewtonRaphson, NoValue, Scheme
from exactopt.checking.track import Track
from exactopt.errors import InputError
from exactopt.methods.newton_raphson import equations
from exactopt.numbers import linear as la
from exactopt.numbers.formula import Formula
from exactopt.numbers.linear import Vector
from exactopt.numbers.real import Real
from exactopt.numbers.symbolic import to_sympy

_MOST_TRACKS = 64
_FUNCTIONS = ("g", "slope")


def written_numbers(link: Link, track: Track | None, loose: bool = False) -> Numbers:
    known = [track.value(*key)[i] for key, i in link.references.values()] if track else []
    return as_numbers(link, Formula(link.entries, list(link.references)).at(known), loose)


def has_drifted(written: Numbers, true: Vector | None) -> bool:
    """By more than ten units of the last place, and more than a hundredth of the value."""
    errors = zip(written.values, written.units, true or ())
    return any(abs(value - right) > max((unit or Real(0)) * 10, abs(right) / 100) for value, unit, right in errors)


class RunChecker:
    def __init__(self, scheme: Scheme, claims: Sequence[Claim]) -> None:
        self.scheme, self.first = scheme, scheme.setup.first_index
        self.true = [Track(scheme, {}, {})]
        # None until the first line that sets them apart.
        self.slipped: list[Track] | None = None
        self.literal: list[Track] | None = None
        self.updates = max(
            (c.k - self.first + 1 for c in claims if c.k is not None and c.name in ("alpha", "next")), default=0
        )
        self._written: dict[Key, Vector] = {}
        for claim in reversed(claims):
            with suppress(InputError):
                if claim.links and not claim.links[-1].references and not is_formula(claim.links[-1]):
                    self._note(claim, written_numbers(claim.links[-1], None).values)

    def _note(self, claim: Claim, values: Vector) -> None:
        """Lines from which an unwritten choice can be inferred."""
        if claim.k is not None:
            self._written[self.key(claim)] = values
        elif claim.name == "point" and claim.part is None:
            for k in range(self.first, self.first + self.updates + 1):
                self._written.setdefault((k, "next"), values)

    def key(self, claim: Claim) -> Key:
        assert claim.k is not None
        return (claim.k - 1, "next") if claim.name == "x" and claim.k > self.first else (claim.k, claim.name)

    def branched(self, tracks: list[Track], upto: Key) -> list[Track]:
        """With every choice up to this line made in every valid way."""
        names = self.scheme.names
        for k in range(self.first, upto[0] + 1):
            for name in ("y", "alpha"):
                if choices.has_choice(self.scheme, name) and (k < upto[0] or names.index(name) <= names.index(upto[1])):
                    tracks = [option for track in tracks for option in choices.options(track, (k, name), self._written)]
                    tracks = tracks[:_MOST_TRACKS]
        return tracks

    def _expected(self, track: Track, key: Key) -> list[Any]:
        """The track's value, and others that the same lines can be taken to give."""
        k, name = key
        found = [track.find(k, name)]
        if name == "gradient" and isinstance(self.scheme, Accelerated):
            found.append(track.find(k, "y-gradient"))
        if name == "alpha" and "g" in self.scheme.names and track.given.keys() & {(k, "delta"), (k, "gradient")}:
            found.append(self._by_the_parabola(track, k))
        return found

    def _by_the_parabola(self, track: Track, k: int) -> Vector | None:
        """α = -δ / dᵀHd, which carries a wrong δ into the step."""
        f, line = self.scheme.problem.f, track.find(k, "line")
        if f.quadratic is None or line is None or self.scheme.setup.step.rule != "exact":
            return None
        bend = la.dot(line.d, la.apply(f.quadratic.hessian, line.d))
        return (line.cut(-line.delta / bend),) if bend and -line.delta / bend >= 0 else None

    def _symbolic(self, name: str) -> tuple[sp.Expr, ...] | None:
        """The general formula of a line that may be written in the variables."""
        if isinstance(self.scheme, NewtonRaphson):
            system = equations(self.scheme.setup)
            return {
                "gradient": tuple(g.expression for g in system),
                "hessian": tuple(p for g in system for p in g.partials),
            }.get(name)
        f = self.scheme.problem.f
        if name == "hessian":
            return tuple(entry for row in f.second_partials for entry in row)
        return {"f": (f.expression,), "gradient": f.partials}.get(name)

    def _fit(self, track: Track, key: Key, link: Link, loose: bool) -> int:
        try:
            if key[1] in _FUNCTIONS:
                expected = track.find(*key)
                return (
                    DIFFERENT
                    if expected is None
                    else compare_formulas(self._as_function(link, track), link, expected, [STEP])
                )
            if is_formula(link):
                general, variables = self._symbolic(key[1]) or (), self.scheme.problem.variables
                fits = (compare_formulas(a, link, b, variables) for a, b in zip(link.entries, general))
                return min(fits) if len(general) == len(link.entries) else DIFFERENT
            written = written_numbers(link, track, loose)
        except (NoValue, InputError):
            return DIFFERENT
        if key[1] == "alpha" and track.find(key[0], "stationary") and choices.is_valid(track, key, written.values):
            return EQUAL
        return max(compare(written, expected) for expected in self._expected(track, key))

    @staticmethod
    def _as_function(link: Link, track: Track) -> sp.Expr:
        known = {symbol: to_sympy(track.value(*key)[i]) for symbol, (key, i) in link.references.items()}
        return link.entries[0].xreplace(known)

    def _best(self, tracks: list[Track] | None, key: Key, link: Link, loose: bool) -> tuple[int, list[Track]]:
        fits = [self._fit(track, key, link, loose) for track in tracks or ()]
        best = max(fits, default=DIFFERENT)
        return best, [track for track, fit in zip(tracks or (), fits) if fit == best]

    def _link_verdict(self, key: Key, link: Link, loose: bool) -> str:
        fit, matching = self._best(self.true, key, link, loose)
        if fit:
            self.true = matching
            return "correct" if fit == EQUAL else "rounded"
        for attribute in ("slipped", "literal"):
            fit, matching = self._best(getattr(self, attribute), key, link, loose)
            if fit:
                setattr(self, attribute, matching)
                return "follow-through" if self.slipped is not None and self._has_slipped(key) else "rounded"
        return "wrong"

    def _has_slipped(self, key: Key) -> bool:
        """Whether an earlier wrong line has any bearing on this one."""
        assert self.slipped is not None
        if key[1] in _FUNCTIONS:
            return True
        true = [track.find(*key) for track in self.true]
        return any(value not in true for value in self._expected(self.slipped[0], key) if value is not None)

    def judge(self, claim: Claim) -> Judgement:
        key = self.key(claim)
        if key[1] not in self.scheme.names:
            return Judgement(claim, "undecided", cause=Cause("not-in-method"))
        self.true = self.branched(self.true, key)
        self.slipped = self.slipped and self.branched(self.slipped, key)
        self.literal = self.literal and self.branched(self.literal, key)
        last = len(claim.links) - 1
        verdicts = [self._link_verdict(key, link, i < last) for i, link in enumerate(claim.links)]
        verdict = next(v for v in ("wrong", "follow-through", "rounded", "correct") if v in verdicts)
        own = (self.literal or self.true)[0]
        expected, following = self.true[0].find(*key), own.find(*key)
        culprit = verdicts.index(verdict) if verdict == "wrong" else last
        written = self._value(claim.links[culprit], own, key)
        cause = self._cause(claim, key, verdicts, written, own)
        if verdict != "wrong" and isinstance(written, Numbers) and written.values[0].sign() not in claim.signs:
            verdict, cause = "wrong", Cause("inequality")
        self._follow(key, verdicts[-1], self._value(claim.links[-1], own, key))
        differs = verdict == "wrong" and key[1] not in _FUNCTIONS and following is not None and following != expected
        if verdict == "wrong" and is_formula(claim.links[culprit]) and key[1] not in _FUNCTIONS:
            return Judgement(claim, verdict, self._symbolic(key[1]) or expected, cause)
        return Judgement(claim, verdict, expected, cause, following if differs else None, (own, key))

    def _value(self, link: Link, track: Track, key: Key) -> Numbers | sp.Expr | None:
        with suppress(NoValue, InputError):
            if key[1] in _FUNCTIONS:
                return self._as_function(link, track)
            if not is_formula(link):
                return written_numbers(link, track)
            return as_numbers(link, Formula(link.entries, self.scheme.problem.variables).at(track.value(key[0], "x")))
        return None

    def _cause(self, claim: Claim, key: Key, verdicts: list[str], written: Any, own: Track) -> Cause | None:
        if "wrong" not in verdicts:
            drifted = (
                verdicts[-1] == "rounded"
                and isinstance(written, Numbers)
                and has_drifted(written, self.true[0].find(*key))
            )
            return Cause("drift") if drifted else None
        if written is None:
            return Cause("no-value")
        try:
            own.value(*key)
        except NoValue as missing:
            return Cause("missing", missing.reason)
        except InputError:
            return Cause("missing", "undefined")
        found = None
        for track in (own, self.true[0]) if isinstance(written, Numbers) else ():
            found = found or causes.cause_in_a_run(track, key, written)
        if found is None and len(verdicts) > 1 and set(verdicts) != {"wrong"}:
            return Cause("link", verdicts.index("wrong") + 1)
        return found

    def _follow(self, key: Key, verdict: str, written: Numbers | sp.Expr | None) -> None:
        """From here on, the writer's tracks use the value as written."""
        value = written.values if isinstance(written, Numbers) else written
        expected = self.true[0].find(*key)
        size = len(self.scheme.problem.variables)
        fits = (
            not isinstance(value, tuple)
            or len(value) == len(expected or ())
            or (expected is None and len(value) in (1, size))
        )
        if value is None or not fits or (verdict == "correct" and self.literal is None):
            return
        if key[1] == "gradient" and isinstance(self.scheme, Accelerated) and value != expected:
            key = (key[0], "y-gradient")
        self.literal = [track.fixing(key, value) for track in self.literal or self.true]
        if verdict == "wrong" or (verdict != "rounded" and self.slipped):
            self.slipped = [track.fixing(key, value) for track in self.slipped or self.true]
