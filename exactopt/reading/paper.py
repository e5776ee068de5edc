"""A file as a whole: its heading, and its exercises with what surrounds the mathematics of each."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp

from exactopt.errors import InputError
from exactopt.reading import values
from exactopt.reading.extras import EXTRA_KEYS, Extra, is_blank, split_exercises, take_extras
from exactopt.reading.keys import HEADING_KEYS, STYLE_KEYS, nearest
from exactopt.reading.problem_file import ProblemFile, read_problem
from exactopt.reading.scope import Scope
from exactopt.reading.source import Span
from exactopt.reading.variation import Choices, definitions, read_vary, without_definitions

_STATES_A_PROBLEM = re.compile(
    r"^\W*(?:m(?:in|ax)(?:imi[sz]e)?|subject to|s\.t|equations?)\b|(?:->|→) *m(?:in|ax)", re.I | re.M
)


@dataclass(frozen=True)
class Template:
    """An exercise whose `choices` of constants are still open. `defaults` are those that it has on its own."""

    text: str
    extras: Mapping[str, Extra]
    choices: Choices
    defaults: Mapping[str, sp.Expr]

    def source(self, constants: Mapping[str, sp.Expr]) -> str:
        """The text of a problem file."""
        lines = [definitions(constants)] * bool(constants) + self.text.split("\n")
        return "".join(f"{line}\n" for line in lines if line.strip())

    def read(self, constants: Mapping[str, sp.Expr]) -> ProblemFile:
        return read_problem(self.text, constants)


@dataclass(frozen=True)
class Paper:
    heading: Mapping[str, Extra]
    exercises: tuple[Template, ...]


def _template(text: str) -> Template:
    text, extras = take_extras(text, EXTRA_KEYS)
    choices = read_vary(extras["vary"]) if "vary" in extras else {}
    text, own = without_definitions(text, choices) if choices else (text, {})
    defaults = {
        name: values.number(Span.of(own[name]), Scope()) if name in own else found[0] for name, found in choices.items()
    }
    return Template(text, extras, choices, defaults)


def read_paper(text: str) -> Paper:
    parts = split_exercises(text)
    stating = [part for part in parts if _STATES_A_PROBLEM.search(take_extras(part, EXTRA_KEYS | HEADING_KEYS)[0])]
    # Dashes may also underline the title of a lone problem.
    if len(stating) < 2 and not take_extras(parts[0], HEADING_KEYS)[1].keys() - {"title"}:
        return Paper({}, (_template(re.sub(r"(?m)^[ \t]*-{3,}[ \t]*\r?$", "", text)),))
    first, heading = take_extras(parts[0], HEADING_KEYS | STYLE_KEYS)
    if not _STATES_A_PROBLEM.search(take_extras(first, EXTRA_KEYS)[0]):
        for number, line in enumerate(first.split("\n"), 1):
            if not is_blank(line):
                word = line.partition(":")[0].strip()[:40]
                guess = nearest(word, HEADING_KEYS | STYLE_KEYS)
                raise InputError(
                    f"`{word}` is not a key of the heading; the nearest is `{guess}`",
                    number,
                )
    exercises = tuple(_template(part) for part in (first, *parts[1:]) if not is_blank(part))
    if not exercises:
        raise InputError("the file has a heading but no exercise; put a line `---` and then a problem", 1)
    return Paper(heading, exercises)
