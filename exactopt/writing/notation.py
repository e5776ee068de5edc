"""The letters of a sheet, chosen so that none can be taken for one of the problem's own."""

from __future__ import annotations

import re
from collections.abc import Sequence

from exactopt.writing.document import Math
from exactopt.writing.style import INDICES, Style

_VECTORS = ("x", "y", "z", "d", "c", "m", "w", "p")
_LETTERS = {
    "S": "S",
    "alpha": r"\alpha",
    "delta": r"\delta",
    "zeta": r"\zeta",
    "beta": r"\beta",
    "lam": r"\lambda",
    "mu": r"\mu",
    "Lagrangian": r"\mathcal{L}",
}


class Notation:
    def __init__(self, variables: Sequence[str], others: Sequence[str], style: Style) -> None:
        taken = {*variables, *others}
        stems = {re.sub(r"_?\{?\d+\}?$", "", name) for name in taken}
        indexed = any(name[-1].isdigit() or name[-1] == "}" for name in taken)
        # x may be the vector of x1, x2, …, or the only variable.
        natural = {"x"} if len(variables) == 1 or (indexed and "x" not in taken) else set()
        clashes = (stems - natural) & set(_VECTORS)
        bold = clashes & {"x", "y", "z", "d", "c"}
        self.letters = dict(_LETTERS)
        self.letters |= {name: rf"\mathbf{{{name}}}" if bold or name in clashes else name for name in _VECTORS}
        self.letters["a"] = next((name for name in ("a", "t", "s") if name not in taken), r"\tau")
        self.letters["t"] = next((name for name in ("t", "s") if name not in taken), r"\tau")
        self.letters["S"] = next((name for name in "SFQ" if name not in taken), r"\Omega")
        if {"lambda", "lamda", "λ"} & stems:
            self.letters["lam"] = r"\nu"
        self.letters |= style.letters
        self.index = INDICES[style.index or ("x^(k)" if indexed else "x_k")]

    def __getitem__(self, name: str) -> Math:
        return Math(self.letters[name])

    def at(self, name: str, k: int | str) -> Math:
        """The quantity in iteration k. Numbers always take a subscript, which leaves room for a power."""
        index = self.index if name in _VECTORS else "_{k}"
        return Math(self.letters[name] + index.replace("k", str(k)))
