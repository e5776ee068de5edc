"""One way through an exercise: the method's formulas, with some lines fixed to given values."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import sympy as sp

from exactopt.checking.claims import STEP, Key
from exactopt.checking.scheme import NoValue, Scheme
from exactopt.errors import InputError
from exactopt.methods.driver import stop_met
from exactopt.methods.records import Update, Visit
from exactopt.numbers.real import record_zero
from exactopt.steps.line import Step


class Track:
    """A track with rounded lines has an `unrounded` one beside it, to tell which constraints are active."""

    def __init__(
        self, scheme: Scheme, given: Mapping[Key, Any], known: Mapping[Key, Any], unrounded: Track | None = None
    ) -> None:
        self.scheme, self.given, self._known, self._unrounded = scheme, given, dict(known), unrounded

    def fixing(self, key: Key, value: Any, unrounded: Track | None = None) -> Track:
        """The track on which this line has this value, and all later ones follow from it."""
        k, name = key
        if name == "x" and k > self.scheme.setup.first_index:
            k, name = k - 1, "next"
        earlier = self.scheme.names[: self.scheme.names.index(name)]
        known = {(j, other): v for (j, other), v in self._known.items() if j < k or (j == k and other in earlier)}
        return Track(self.scheme, {**self.given, (k, name): value}, known, unrounded or self._unrounded)

    def confirming(self, key: Key) -> Track:
        """The same track, with this line no longer open to choice. Nothing has to be worked out again."""
        return Track(self.scheme, {**self.given, key: self.value(*key)}, self._known, self._unrounded)

    def value(self, k: int, name: str) -> Any:
        """Raises NoValue, DomainError or Undecided."""
        # Forwards, so that skipped iterations need no deep recursion.
        start = k
        while start > self.scheme.setup.first_index and (start - 1, "next") not in self._known:
            start -= 1
        for j in range(start, k):
            if (j + 1, "next") not in self.given:
                with suppress(NoValue, InputError):
                    self._get(j, "next")
        return self._get(k, name)

    def find(self, k: int, name: str) -> Any:
        """None where the quantity does not exist."""
        try:
            return self.value(k, name)
        except (NoValue, InputError):
            return None

    def _get(self, k: int, name: str, back: int = 0) -> Any:
        key = (k - back, name)
        if name == "written-g":
            slope = self.given.get((k, "slope"))
            return (
                sp.integrate(slope, STEP)
                if slope is not None and slope.is_polynomial(STEP)
                else self.given.get((k, "g"))
            )
        if name == "faces" and self._unrounded is not None:
            return self._unrounded.value(*key)
        if key not in self._known:
            if key in self.given:
                self._known[key] = self.given[key]
            else:
                self._known[key] = getattr(self.scheme, name.replace("-", "_"))(partial(self._get, key[0]), key[0])
                if name == "gradient":
                    self._after_a_flat_step(key[0])
        return self._known[key]

    def _after_a_flat_step(self, k: int) -> None:
        """∇f(x⁺)ᵀd = 0, provided that x⁺ really is where the search ended."""
        step, line = self._known.get((k - 1, "step")), self._known.get((k - 1, "line"))
        if step is not None and line is not None and step.flat and self._get(k - 1, "written-g") is None:
            reached = zip(line.point(step.alpha), self._get(k, "x"))
            if all(a.name == b.name for a, b in reached):
                record_zero(zip(self._known[k, "gradient"], line.d))

    def end(self, written: int) -> tuple[int, str]:
        """The index of the last point and the status. `written` updates are allowed, if the file sets no limit."""
        setup, update = self.scheme.setup, None
        most = setup.most_updates if setup.settings.iterations is not None else max(setup.most_updates, written)
        for k in range(setup.first_index, setup.first_index + most + 1):
            try:
                if self.value(k, "stationary"):
                    return k, "stationary"
                needed = {stop.quantity for stop, _ in setup.stops}
                (f,), (delta,) = (
                    self.value(k, n) if q in needed else (None,) for n, q in (("f", "change"), ("delta", "gap"))
                )
                visit = Visit(k, self.value(k, "x"), f, self.value(k, "gradient"), delta=delta)
                if stop_met(setup, visit, update):
                    return k, "tolerance"
                if k < setup.first_index + most:
                    update = Update(visit, Step(self.value(k, "alpha")[0], None), self.value(k, "next"))
            except NoValue as missing:
                return k, missing.reason
        return k, "iteration-limit"
