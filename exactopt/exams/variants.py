"""Drawing fair variants of each exercise, and distinct papers from them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from hashlib import sha256
from itertools import chain, product
from math import prod

import sympy as sp

from exactopt.errors import InputError, OutOfTime, Undecided
from exactopt.exams import fairness
from exactopt.reading import ProblemFile
from exactopt.reading.paper import Template
from exactopt.reading.variation import Requirement, read_require
from exactopt.results import Result
from exactopt.solving import solve

_MOST_TRIED = 5_000

# Wraps the work on one variant, for a time limit and a progress bar.
Guard = Callable[[], AbstractContextManager[object]]


@dataclass(frozen=True)
class Variant:
    constants: Mapping[str, sp.Expr]
    file: ProblemFile
    result: Result


@dataclass
class Pool:
    """The fair variants found of one exercise, and how many others each reason removed."""

    variants: list[Variant] = field(default_factory=list)
    removed: Counter[str] = field(default_factory=Counter)
    tried: int = 0
    possible: int = 1

    def account(self, number: int) -> str:
        reasons = "; ".join(f"{reason} removed {n}" for reason, n in self.removed.most_common(6))
        among = f"{self.possible}" if self.tried == self.possible else f"the first {self.tried} of {self.possible}"
        return f"Exercise {number} has {len(self.variants)} among {among} choices" + f" ({reasons})" * bool(reasons)


def _shuffled(size: int, seed: str) -> Iterator[int]:
    """Fisher-Yates, drawn as it goes. The hash gives the same order on every version of Python."""
    moved: dict[int, int] = {}
    for i in range(size):
        j = i + int.from_bytes(sha256(f"{seed}/{i}".encode()).digest(), "big") % (size - i)
        yield moved.get(j, j)
        moved[j] = moved.get(i, i)


def _assignment(template: Template, index: int) -> dict[str, sp.Expr]:
    constants = {}
    for name, values in template.choices.items():
        index, place = divmod(index, len(values))
        constants[name] = values[place]
    return constants


def _attempt(
    template: Template, constants: Mapping[str, sp.Expr], requirements: Sequence[Requirement]
) -> Variant | str:
    """The variant, or the requirement that it fails."""
    file = result = None
    for requirement in (*requirements, None):
        if result is None and (requirement is None or requirement.kind != "relation"):
            file = template.read(constants)
            result = solve(file.problem, file.settings)
            if result._doubt:
                raise Undecided(result._doubt)
        if requirement is not None and file is not None and not fairness.applies(requirement, file.settings.method):
            raise _Misplaced(
                f"`{requirement.text}` does not apply to `method: {file.settings.method}`", requirement.line
            )
        if requirement is not None and not fairness.meets(requirement, constants, result):
            return (
                "the default, numbers that can be worked by hand,"
                if requirement is fairness.BY_HAND
                else f"`{requirement.text}`"
            )
    assert file is not None and result is not None
    return Variant(constants, file, result)


class _Misplaced(InputError):
    """A fault of the file, whatever the constants."""


def draw(template: Template, wanted: int, seed: str, guard: Guard, found: Callable[[], None]) -> Pool:
    stated = read_require(template.extras["require"], template.choices) if "require" in template.extras else []
    requirements = fairness.in_force(stated, bool(template.choices))
    pool, seen = Pool(possible=prod(map(len, template.choices.values()))), set()
    errors: list[InputError] = []
    for index in _shuffled(pool.possible, seed):
        if len(pool.variants) >= wanted or pool.tried >= _MOST_TRIED:
            break
        pool.tried += 1
        try:
            with guard():
                outcome = _attempt(template, _assignment(template, index), requirements)
        except InputError as error:
            if isinstance(error, _Misplaced) or not template.choices:
                raise
            errors.append(error)
            outcome = f"an error such as `{errors[0].message}`"
        except (Undecided, OutOfTime):
            if not template.choices:
                raise
            outcome = "being undecided"
        if isinstance(outcome, Variant):
            problem = outcome.file.problem
            if (
                name := repr((problem.objective, problem.constraints, replace(outcome.file.settings, lines={})))
            ) in seen:
                outcome = "being the same as another"
            seen.add(name)
        if isinstance(outcome, Variant):
            pool.variants.append(outcome)
            found()
        else:
            pool.removed[outcome] += 1
    if errors and len(errors) == pool.tried:
        raise errors[0]
    return pool


def distinct_papers(pools: Sequence[Pool], wanted: int) -> list[tuple[Variant, ...]]:
    """Each exercise goes through all its variants before any comes again."""
    sizes = [len(pool.variants) for pool in pools]
    if prod(sizes) < wanted:
        accounts = ". ".join(pool.account(i) for i, pool in enumerate(pools, 1))
        raise InputError(f"only {prod(sizes)} distinct papers meet the requirements, not {wanted}. {accounts}")
    in_turn = (tuple(i % size for size in sizes) for i in range(wanted))
    shifted = (
        tuple((i + shift) % size for shift, size in zip(shifts, sizes))
        for shifts in product(*map(range, sizes))
        for i in range(max(sizes))
    )
    chosen: dict[tuple[int, ...], None] = {}
    for choice in chain(in_turn, shifted):
        chosen[choice] = None
        if len(chosen) == wanted:
            break
    return [tuple(pool.variants[i] for pool, i in zip(pools, choice)) for choice in chosen]
