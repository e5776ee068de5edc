"""A limit on work, counted in steps rather than seconds so that the same input always gives the same output."""

from __future__ import annotations

from exactopt.errors import Undecided


class Budget:
    """A unit is about a tenth of a millisecond. A `part` draws on its parent too."""

    def __init__(self, units: int, parent: Budget | None = None) -> None:
        self.left, self._parent = units, parent

    def spend(self, units: int) -> None:
        self.left -= units
        if self._parent is not None:
            self._parent.spend(units)
        if self.left < 0:
            raise Undecided("the work allowed for this question has been used up")

    def part(self, share: int) -> Budget:
        """One `share`-th of what is left, for an attempt that others may follow."""
        return Budget(self.left // share, self)
