"""Judging the lines of an answer: the point, its value, its kind and its multipliers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from exactopt.checking import causes
from exactopt.checking.claims import Cause, Claim, Judgement, Link
from exactopt.checking.kinds import ABOUT_THE_PROBLEM, Oracle, admissible
from exactopt.checking.matching import EQUAL, Numbers, compare, is_formula
from exactopt.checking.runs import has_drifted, written_numbers
from exactopt.errors import DomainError, InputError, Undecided
from exactopt.numbers import linear as la
from exactopt.numbers.linear import Vector
from exactopt.numbers.real import ZERO, Real

_ORDER = ("wrong", "follow-through", "rounded", "correct")


@dataclass(frozen=True)
class Subject:
    """The point that an answer is about. `carried` pairs the points that the writer's own lines lead to with the
    verdict that following them earns. `true` is None if no right point can be told."""

    true: Vector | None
    carried: tuple[tuple[Vector, str], ...] = ()


def judge_numbers(claim: Claim, true: Vector | None, carried: Sequence[tuple[Vector | None, str]] = ()) -> Judgement:
    def part(value: Vector | None) -> Vector | None:
        return value if value is None or claim.part is None else value[claim.part : claim.part + 1]

    def verdict_of(link: Link, loose: bool) -> tuple[str, Numbers | None]:
        try:
            written = written_numbers(link, None, loose)
        except InputError:
            return "wrong", None
        if fit := compare(written, part(true)):
            return "correct" if fit == EQUAL else "rounded", written
        return next((verdict for value, verdict in carried if compare(written, part(value))), "wrong"), written

    links = [link for link in claim.links if not link.references and not is_formula(link)]
    if not links:
        return Judgement(claim, "undecided", part(true), Cause("no-value"))
    found = [verdict_of(link, link is not links[-1]) for link in links]
    verdict, written = min(reversed(found), key=lambda pair: _ORDER.index(pair[0]))
    cause, expected = None, part(true)
    if written is None:
        cause = Cause("no-value")
    elif verdict == "wrong" and expected is not None:
        same_size = len(expected) == len(written.values)
        cause = (
            causes.first_match(written, lambda: causes.slips(expected)) if same_size else Cause("length", len(expected))
        )
    elif verdict == "rounded" and has_drifted(written, expected):
        cause = Cause("drift")
    return Judgement(claim, verdict, expected, cause)


def last_numbers(claim: Claim) -> Numbers | None:
    with suppress(InputError):
        return written_numbers(claim.links[-1], None)
    return None


def judge_quantity(claim: Claim, subject: Subject, function: Callable[[Vector], Vector]) -> Judgement:
    def at(x: Vector | None) -> Vector | None:
        with suppress(DomainError):
            return None if x is None else la.tidied(function(x))
        return None

    return judge_numbers(claim, at(subject.true), [(at(x), verdict) for x, verdict in subject.carried])


def judge_kind(claim: Claim, subject: Subject, oracle: Oracle) -> Judgement:
    assert claim.kind is not None
    if claim.kind in ABOUT_THE_PROBLEM:
        status = oracle.whole.status
        return Judgement(
            claim, "undecided" if status == "undecided" else "correct" if status == claim.kind else "wrong", status
        )
    if subject.true is None and not subject.carried:
        return Judgement(claim, "undecided", cause=Cause("no-point"))
    truth = False if subject.true is None else oracle.holds(claim.kind, subject.true)
    expected = None if subject.true is None else oracle.describe(subject.true)
    if truth is not False:
        return Judgement(claim, "correct" if truth else "undecided", expected)
    if any(verdict == "follow-through" and oracle.holds(claim.kind, x) for x, verdict in subject.carried):
        return Judgement(claim, "follow-through", expected)
    return Judgement(claim, "wrong", expected, working=subject.true and oracle.verdict(subject.true))


class Multipliers:
    """The multipliers of one answer. Those written one by one must belong to the same vector."""

    def __init__(self, oracle: Oracle, subject: Subject, sign: int) -> None:
        self.oracle, self.subject, self.sign = oracle, subject, sign
        self.fixed: dict[int, Real] = {}

    def _valid(self, x: Vector | None, fixed: dict[int, Real]) -> Vector | None:
        with suppress(DomainError):
            local = None if x is None else self.oracle.verdict(x).local
            found = local and admissible(self.oracle.model, local, {i: v * self.sign for i, v in fixed.items()})
            return None if found is None else la.scale(self.sign, found)
        return None

    def judge(self, claim: Claim) -> Judgement:
        written, constraints, x = last_numbers(claim), self.oracle.problem.constraints, self.subject.true
        wanted = {} if written is None else dict(enumerate(written.values, claim.part or 0))
        fits = written is not None and len(written.values) == (len(constraints) if claim.part is None else 1)
        true = self._valid(x, self.fixed | wanted) if fits else None
        if true is not None:
            self.fixed |= wanted
        elif written is not None and fits:
            # The exact entries may pick among many vectors, of which the others are roundings.
            exact = {i: value for (i, value), unit in zip(wanted.items(), written.units) if unit is None}
            true = self._valid(x, self.fixed | exact)
        true = true if true is not None else self._valid(x, self.fixed)
        carried = [
            (self._valid(point, {}) or self._by_equations(point), verdict) for point, verdict in self.subject.carried
        ]
        judgement = judge_numbers(claim, true, carried)
        if judgement.verdict != "wrong" or written is None or not fits:
            return judgement
        for flipped in (range(len(constraints)), [i for i, c in enumerate(constraints) if c.is_equality]):
            turned = {i: -value if i in flipped else value for i, value in wanted.items()}
            rounded = replace(written, values=tuple(turned.values()))
            if self._valid(x, turned) is not None or compare(rounded, judgement.expected):
                return replace(judgement, cause=Cause("convention"))
        return replace(
            judgement,
            cause=Cause("no-multipliers") if true is None else judgement.cause,
            working=x and self.oracle.verdict(x),
        )

    def _by_equations(self, x: Vector) -> Vector | None:
        """At a wrong point: what stationarity gives for the constraints active there, whatever the signs."""
        model = self.oracle.model
        with suppress(DomainError, Undecided):
            active = [c for c in model.conditions if c.equality or not c.g(x)]
            columns = la.transpose([c.g.gradient(x) for c in active])
            if active and (found := la.solve(columns, la.scale(-1, model.f.gradient(x)))):
                values = dict(zip(active, found))
                return la.scale(self.sign, model.as_typed(tuple(values.get(c, ZERO) for c in model.conditions)))
        return None
