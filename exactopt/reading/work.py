"""The lines of a hand calculation as claims. A line that cannot be read becomes a claim with an error."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import sympy as sp

from exactopt import limits
from exactopt.checking.claims import STEP, Claim, Key, Link
from exactopt.errors import InputError, LimitError
from exactopt.methods.registry import ITERATIVE
from exactopt.reading import values
from exactopt.reading.arrays import Matrix, Vector
from exactopt.reading.problem_file import ProblemFile, read_problem
from exactopt.reading.scope import Scope, symbol
from exactopt.reading.source import Span
from exactopt.reading.tokens import tokenize
from exactopt.reading.work_names import INDEX, Name, index_of, read_kind, read_name

Lines = Sequence[tuple[int, str]]

_HEADING = re.compile(
    r"(?:(?:iteration|iter\.?|k *=) *(\d{1,9})|(answer|result)(?: *\d+)?) *(?::(.*)|\.?)", re.IGNORECASE
)
_ABOUT_THE_WRITER = re.compile(r"(?:name|student|id|title|date|group) *:", re.IGNORECASE)
_STATES_A_PROBLEM = re.compile(r"^\W*(?:m(?:in|ax)imi[sz]e|subject to|s\.t\.|method *:)", re.IGNORECASE | re.MULTILINE)
_EQUALS = re.compile(r"(?<![<>])(?:~=|=|≈|≃|~|\\approx\b|\\simeq\b)")
_SIGN = re.compile(r" *(<=|>=|<|>) *0$")
_SIGNS = {"<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}
_DECIMAL = re.compile(r"(\d*)(\.|\{,\}|,)(\d+)(?:(?:[eE]| *[*·] *10\^[({]?) *([-+]?\d{1,3}))?")
_REFERENCE = re.compile(
    rf"(?P<gradient>(?:∇|\\nabla|\bgrad(?:ient)?) *f?(?: *\( *x(?P<at>{INDEX})? *\))?)"
    rf"|(?:(?<![A-Za-z\\])(?P<name>alpha|delta|beta|[xyzd])(?![A-Za-z])|(?P<greek>[αδβ]))(?P<index>{INDEX})?"
)
_VECTORS = ("x", "y", "z", "direction", "next", "gradient", "y-gradient", "mapping", "point", "multipliers")
_IN_AN_ANSWER = {"x": "point", "y": "point", "next": "point", "f": "value", "z": "value"}


def work_lines(text: str, exercise: ProblemFile) -> Lines:
    """Of a file of its own, which may begin with a copy of the problem."""
    if not _STATES_A_PROBLEM.search(text):
        return list(enumerate(re.split(r"\r\n|\r|\n", text), 1))
    copy = read_problem(text)
    ours, theirs = ((f.problem.objective, f.problem.constraints, f.problem.sense, f.settings) for f in (exercise, copy))
    if ours != theirs:
        raise InputError("this file states another problem than the one that it is checked against", 1)
    return copy.work


def read_work(lines: Lines, exercise: ProblemFile) -> list[Claim]:
    if len(lines) > limits.WORK_LINES:
        raise LimitError(f"the calculation has more lines than the limit of {limits.WORK_LINES}")
    return list(_Reader(exercise).claims(lines))


class _Reader:
    def __init__(self, exercise: ProblemFile) -> None:
        self.exercise, self.scope = exercise, exercise.scope
        self.names = [variable.name for variable in exercise.problem.variables]
        self.first = exercise.settings.first_index or 0
        self.iterative = exercise.settings.method in ITERATIVE
        self.k: int | None = self.first if self.iterative else None
        self.answer, self.headed = 0, False

    def claims(self, lines: Lines) -> Iterator[Claim]:
        for number, typed in lines:
            blank = Claim(number, typed.strip(), "")
            try:
                span = Span.of(typed)
                if heading := _HEADING.fullmatch(span.text):
                    self.k, self.headed = (self._checked(int(heading[1])) if heading[1] else None), True
                    self.answer += bool(heading[2])
                    span = span.cut(heading.start(3)) if heading[3] else span.cut(len(span.text))
                if span.text.strip("-_=; ") and not _ABOUT_THE_WRITER.match(span.text):
                    yield self._claim(blank, span.unpunctuated())
            except InputError as error:
                yield replace(blank, error=error.message)

    def _checked(self, k: int) -> int:
        if k < self.first:
            raise InputError(f"iterations are numbered from {self.first}; `first index` in the problem sets that")
        if k > self.first + limits.ITERATIONS:
            raise LimitError(f"the index is past the limit of {limits.ITERATIONS} iterations")
        return k

    def _claim(self, blank: Claim, span: Span) -> Claim:
        signs = blank.signs
        if closing := _SIGN.search(span.text):
            span, signs = span.cut(0, closing.start()), _SIGNS[closing[1]]
        text = span.text
        marks = [m.span() for m in _EQUALS.finditer(text)] or [m.span() for m in re.finditer(":", text)][:1]
        if not marks:
            raise InputError("a line of work has the form `name = value`")
        left, sides = text[: marks[0][0]], [span.cut(a[1], b[0]) for a, b in zip(marks, [*marks[1:], (len(text), 0)])]
        claim, name = self._place(replace(blank, signs=signs), left.strip(" &:"), sides[-1].text)
        if claim.name == "kind":
            if (kind := read_kind(sides[0].text, self.exercise.problem.sense)) is None or sides[1:]:
                raise InputError("a kind is one such as `stationary`, `local minimum`, `global minimum` or `saddle`")
            return replace(claim, kind=kind)
        # In `x_2 = y_1 = (1, 0)` or `value = f(x*) = 2`, a side may just name the quantity again.
        sides = [side for side in sides if not self._renames(side.text, claim) or len(sides) == 1]
        return replace(claim, links=tuple(self._link(side, claim, name) for side in sides))

    def _renames(self, text: str, claim: Claim) -> bool:
        other = read_name(text)
        if claim.name in ("g", "slope"):
            return bool(re.fullmatch(r"f *\(.*\)", text)) and bool(_REFERENCE.search(text))
        return (
            other is not None
            and claim.name in (other.name, _IN_AN_ANSWER.get(other.name))
            and other.name not in self.names
        )

    def _place(self, blank: Claim, left: str, value: str) -> tuple[Claim, Name]:
        """Which quantity the line is about, and in which iteration or answer."""
        coordinate = re.sub(r"[_{} *^]", "", left)
        if self.k is None and coordinate in self.names and self.names[1:] and not re.search(r"[,;]", value):
            return replace(blank, name="point", answer=self.answer, part=self.names.index(coordinate)), Name("point")
        name = Name("point") if re.sub(r"[() _{}]", "", left) == ",".join(self.names) != "x" else read_name(left)
        if name is None:
            raise InputError(
                f"`{left[:40]}` is not the name of a line; use one such as gradient, y, delta, alpha, next"
            )
        word, index = name.name, name.index
        if self.exercise.settings.method == "newton-raphson" and word in ("g", "f"):
            word = "gradient"
        if (
            word == "gradient"
            and name.argument is not None
            and (inner := read_name(name.argument))
            and inner.name == "y"
        ):
            word, index = "y-gradient", inner.index
        elif name.argument is not None and word not in ("g", "slope") and not self._is_general(name.argument):
            raise InputError(
                f"write `{left[: left.index('(')]}` alone, or with the point's name, such as x_{self.first}"
            )
        in_a_run = self.iterative and word not in ("point", "value", "kind", "distance")
        if word == "multipliers" and (self.k is None or self.exercise.settings.method != "rosen"):
            if self.k is not None:
                word = "alpha"
            elif index is not None and not 0 < index <= len(self.exercise.problem.constraints):
                raise InputError(f"there is no constraint {index}")
            else:
                return replace(blank, name=word, answer=self.answer, part=None if index is None else index - 1), name
        if not in_a_run or (self.k is None and index is None):
            return replace(blank, name=_IN_AN_ANSWER.get(word, word), answer=self.answer), name
        k = self._checked(index) if index is not None else self.k
        assert k is not None
        if not self.headed:
            self.k = k
        if word == "x" and index is not None and k > self.first:
            word, k = "next", k - 1
        return replace(blank, name=word, k=k), name

    def _is_general(self, argument: str) -> bool:
        """f(u, v), or f(x*) in an answer."""
        inner = read_name(argument)
        return re.sub(r"[ _{}]", "", argument) == ",".join(self.names) or (inner is not None and inner.name == "point")

    def _link(self, side: Span, claim: Claim, name: Name) -> Link:
        scope, letter = self._with_constants(), None
        if claim.name in ("g", "slope"):
            letter = self._letter(name, side.text)
            scope = scope.without_variables().with_variables([letter])
        references: dict[sp.Symbol, tuple[Key, int]] = {}
        if claim.k is not None and letter is None:
            side, scope = self._with_references(side, scope, claim, references)
        if letter is not None and (call := re.fullmatch(r"f *(\(.*\))", side.text)):
            point = values.vector(side.cut(call.start(1)), scope)
            if len(point) != len(self.names):
                raise InputError(f"f takes {len(self.names)} coordinates")
            entries: tuple[sp.Expr, ...] = (
                self.exercise.problem.f.expression.xreplace(dict(zip(self.scope.variables, point))),
            )
        elif claim.name in _VECTORS and claim.part is None and not references:
            entries = values.vector(side, scope)
        else:
            found = values.expression(side, scope)
            entries = (
                found.entries
                if isinstance(found, Vector)
                else sum(found.rows, ())
                if isinstance(found, Matrix)
                else (found,)
            )
        if letter is not None and len(entries) > 1:
            raise InputError("g is a number, not a vector")
        entries = tuple(entry.xreplace({letter: STEP}) for entry in entries) if letter else entries
        return Link(entries, _units(side.text, len(entries)), references)

    def _letter(self, name: Name, text: str) -> sp.Symbol:
        """The variable of g(a), which may go unsaid."""
        argument = name.argument or next(
            (c for c in "atsαλτ" if re.search(rf"(?<![A-Za-z]){c}(?![A-Za-z])", text)), "a"
        )
        if not re.fullmatch(r"[^\W\d_]+", argument):
            raise InputError("write g as a function of one letter, such as `g(a) = a^2 - a`")
        return symbol(str(tokenize(Span.of(argument))[0]))

    def _with_constants(self) -> Scope:
        settings = self.exercise.settings
        known = {name: value for name in ("gamma", "L", "sigma") if (value := getattr(settings, name)) is not None}
        return replace(
            self.scope, lets={name: v for name, v in known.items() if name not in self.names} | dict(self.scope.lets)
        )

    def _with_references(
        self, side: Span, scope: Scope, claim: Claim, references: dict[sp.Symbol, tuple[Key, int]]
    ) -> tuple[Span, Scope]:
        """Names of other lines, as in `y - x`, become names of symbols."""
        lets = dict(scope.lets)

        def stand_in(match: re.Match[str]) -> str:
            word = "gradient" if match["gradient"] else (read_name(match["name"] or match["greek"]) or Name("")).name
            index = index_of(match["at"] or match["index"] or "")
            own = re.sub(r"[_{}]", "", match[0]) in (*self.names, *self.scope.lets) or match["name"] in (
                *self.names,
                *self.scope.lets,
            )
            # In a formula for the gradient, x1 is a coordinate; in x_1 + α d_1 it is a point.
            if own and not (
                word == "x"
                and index is not None
                and "x" not in self.names
                and claim.name in ("next", "direction", "z", "delta")
            ):
                return match[0]
            key = (self._checked(index) if index is not None else claim.k or 0, word)
            size = len(self.names) if word in _VECTORS else 1
            symbols = [sp.Symbol(f"_{len(lets)}_{i}", real=True) for i in range(size)]
            references.update((entry, (key, i)) for i, entry in enumerate(symbols))
            lets[name := f"ref{len(lets)}"] = Vector(tuple(symbols)) if size > 1 else symbols[0]
            return f" {name} "

        text = _REFERENCE.sub(stand_in, side.text) if claim.name not in ("f", "gradient", "hessian") else side.text
        return (Span.of(text), replace(scope, lets=lets)) if references else (side, scope)


def _units(text: str, size: int) -> dict[sp.Rational, sp.Rational]:
    """The size of each numeral with decimals, and the unit of its last place."""
    units: dict[sp.Rational, sp.Rational] = {}
    # A comma is a decimal mark only where it cannot be parting the entries.
    commas = size == 1 or ";" in text
    for whole, _, decimals, exponent in _DECIMAL.findall(
        text if commas else text.replace(",", ", ").replace("{, }", "{,}")
    ):
        unit = sp.Rational(Fraction(10) ** (int(exponent or 0) - len(decimals)))
        units[unit * int(whole + decimals)] = max(unit, units.get(unit * int(whole + decimals), unit))
    return units
