"""A whole hand calculation, for any method."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from exactopt.checking import causes
from exactopt.checking.answers import Multipliers, Subject, judge_kind, judge_numbers, judge_quantity, last_numbers
from exactopt.checking.claims import Cause, Claim, Judgement
from exactopt.checking.kinds import Oracle
from exactopt.checking.matching import Numbers, compare
from exactopt.checking.runs import RunChecker
from exactopt.checking.scheme import scheme_of
from exactopt.checking.track import Track
from exactopt.errors import InputError, OutOfTime, Undecided
from exactopt.methods import optimality, subproblem
from exactopt.methods.registry import ITERATIVE
from exactopt.methods.settings import Settings
from exactopt.methods.validation import prepare, refuse_unused
from exactopt.numbers import linear as la
from exactopt.numbers.linear import Vector
from exactopt.problem import Problem
from exactopt.sets.base import Found

_PASSING = ("correct", "rounded")


@dataclass(frozen=True)
class Marking:
    """`missed` are the KKT points, and the families with no point in an answer, that the work leaves out."""

    checker: Checker
    judgements: tuple[Judgement, ...]
    missed: tuple[Any, ...] = ()

    @property
    def correct(self) -> bool:
        return all(judgement.verdict in _PASSING for judgement in self.judgements)

    @property
    def first_mistake(self) -> Judgement | None:
        return next((judgement for judgement in self.judgements if judgement.verdict == "wrong"), None)


class Checker:
    """For one exercise and any number of calculations. `multiplier_sign` is -1 where L = f - Σλg."""

    def __init__(self, problem: Problem, settings: Settings, multiplier_sign: int = 1) -> None:
        if problem.parameters:
            raise settings.error(
                "parameters", f"checking needs numbers; give {problem.parameters[0]} a value with `let`"
            )
        self.problem, self.settings, self.multiplier_sign = problem, settings, multiplier_sign
        self.oracle = Oracle(problem)
        self.scheme = scheme_of(prepare(problem, settings)) if settings.method in ITERATIVE else None
        self.solved = (
            getattr(subproblem, settings.method)(problem, settings)
            if settings.method in ("projection", "linear")
            else None
        )
        self.point = optimality.optimality(problem, settings).verdict.x if settings.method == "optimality" else None
        if settings.method == "kkt":
            refuse_unused(settings, ())

    def check(self, claims: Sequence[Claim]) -> Marking:
        if not claims:
            raise InputError("there is nothing to check: add lines such as `iteration 0:` and `gradient = (1, 2)`")
        return _Session(self, claims).run()


class _Session:
    def __init__(self, checker: Checker, claims: Sequence[Claim]) -> None:
        self.checker, self.claims, self.problem, self.oracle = checker, claims, checker.problem, checker.oracle
        self.iterations = checker.scheme and RunChecker(checker.scheme, claims)
        self.subjects: dict[int, Subject] = {}
        self.multipliers: dict[int, Multipliers] = {}
        self.points: dict[int, Judgement] = {}

    def run(self) -> Marking:
        judgements, out_of_time = [], False
        for claim in self.claims:
            try:
                judgement = Judgement(claim, "undecided", cause=Cause("time")) if out_of_time else self._judge(claim)
            except Undecided:
                judgement = Judgement(claim, "undecided", cause=Cause("no-proof"))
            except OutOfTime:
                judgement, out_of_time = Judgement(claim, "undecided", cause=Cause("time")), True
            judgements.append(judgement)
        return Marking(self.checker, tuple(judgements), () if out_of_time else self._missed())

    def _judge(self, claim: Claim) -> Judgement:
        if claim.error is not None:
            return Judgement(claim, "undecided", cause=Cause("unreadable", claim.error))
        if claim.k is not None:
            return (
                self.iterations.judge(claim)
                if self.iterations
                else Judgement(claim, "undecided", cause=Cause("not-in-method"))
            )
        subject = self._subject(claim.answer)
        if claim.name == "point":
            if claim is self.points[claim.answer].claim:
                return self.points[claim.answer]
            return judge_numbers(claim, subject.true, subject.carried)
        if self.problem.objective is None and not (self.checker.solved and claim.name == "distance"):
            return Judgement(claim, "undecided", cause=Cause("not-in-method"))
        if claim.name == "kind":
            return self._kind(claim, subject)
        if claim.name == "multipliers":
            book = self.multipliers.setdefault(
                claim.answer, Multipliers(self.oracle, subject, self.checker.multiplier_sign)
            )
            return book.judge(claim)
        function = self._quantity(claim.name)
        return (
            judge_quantity(claim, subject, function)
            if function
            else Judgement(claim, "undecided", cause=Cause("not-in-method"))
        )

    def _quantity(self, name: str) -> Callable[[Vector], Vector] | None:
        solved = self.checker.solved
        if name == "distance":
            return (
                (lambda x: (la.norm(la.subtract(x, solved.data)),))
                if solved and self.problem.objective is None
                else None
            )
        f = self.problem.f
        quantities = {"value": lambda x: (f(x),), "gradient": f.gradient, "hessian": lambda x: sum(f.hessian(x), ())}
        return quantities.get(name)

    def _kind(self, claim: Claim, subject: Subject) -> Judgement:
        judgement, point = judge_kind(claim, subject, self.oracle), self.points.get(claim.answer)
        if self.iterations or point is None or point.verdict != "wrong" or judgement.verdict != "correct":
            return judgement
        # Here the kind is said of the written point, and is true only of the point that was meant.
        assert claim.kind is not None
        own = any(self.oracle.holds(claim.kind, x) for x, _ in subject.carried)
        return judgement if own else replace(judgement, verdict="follow-through")

    def _subject(self, answer: int) -> Subject:
        if answer not in self.subjects:
            claims = [c for c in self.claims if c.k is None and c.answer == answer and c.name == "point" and c.links]
            written = self._written_point(claims)
            subject = self._find_subject(written)
            if claims:
                self.points[answer] = judgement = self._judge_point(claims[0], subject, written)
                off = (
                    written is not None
                    and len(written.values) == len(self.problem.variables)
                    and written.values != subject.true
                )
                if written is not None and off:
                    near = compare(written, subject.true) or (len(claims) == 1 and judgement.verdict == "rounded")
                    subject = replace(
                        subject, carried=(*subject.carried, (written.values, "rounded" if near else "follow-through"))
                    )
            self.subjects[answer] = subject
        return self.subjects[answer]

    def _written_point(self, claims: Sequence[Claim]) -> Numbers | None:
        """The whole point, also where it is written coordinate by coordinate."""
        parts = {claim.part: numbers for claim in reversed(claims) if (numbers := last_numbers(claim))}
        wanted = range(len(self.problem.variables))
        if None in parts or any(i not in parts for i in wanted):
            return parts.get(None)
        return Numbers(tuple(parts[i].values[0] for i in wanted), tuple(parts[i].units[0] for i in wanted))

    def _find_subject(self, written: Numbers | None) -> Subject:
        checker = self.checker
        if self.iterations:
            return self._end_of_run(self.iterations, written)
        if checker.solved is not None:
            found = checker.solved.outcome
            if not isinstance(found, Found):
                return Subject(None)
            tied = written is not None and checker.solved.value is not None and len(written.values) == len(found.point)
            if (
                written is not None
                and tied
                and not self.problem.violated(written.values)
                and self.problem.f(written.values) == checker.solved.value
            ):
                return Subject(written.values)
            return Subject(found.point)
        return Subject(checker.point) if checker.point is not None else Subject(self._meant_kkt_point(written))

    def _end_of_run(self, run: RunChecker, written: Numbers | None) -> Subject:
        def ends(tracks: list[Track]) -> list[Vector]:
            last = tracks[0].end(run.updates)[0]
            found = (track.find(track.end(run.updates)[0], "x") for track in run.branched(tracks, (last, "x")))
            return [x for x in found if x is not None]

        true = ends(run.true)
        best = max(true, key=lambda x: compare(written, x)) if written and true else true[0] if true else None
        carried = []
        for tracks in filter(None, (run.slipped, run.literal)):
            verdict = "follow-through" if run.slipped else "rounded"
            # Rounded lines never become exactly stationary, so they end where the true run does.
            last = run.first + run.updates if run.slipped else run.true[0].end(run.updates)[0]
            points = [*(ends(tracks) if run.slipped else ()), tracks[0].find(last, "x")]
            carried += [(x, verdict) for x in points if x is not None and x != best]
        return Subject(best, tuple(carried))

    def _meant_kkt_point(self, written: Numbers | None) -> Vector | None:
        whole = self.oracle.whole
        found = whole.findings
        listed = [p.x for p in (*found.points, *found.irregular) if p.multipliers is not None or whole.is_optimal(p)]
        if written is None or len(written.values) != len(self.problem.variables):
            return whole.optimizers[0] if whole.optimizers else None
        if self.oracle.holds("stationary", written.values):
            return written.values
        if near := [x for x in listed if compare(written, x)]:
            return near[0]
        if any(written.units) and (found.families or not found.complete):
            raise Undecided("the decimals may round a KKT point that is not listed")
        listed += [family.sample for family in found.families]
        return min(listed, key=lambda x: float(la.norm(la.subtract(x, written.values))), default=None)

    def _judge_point(self, claim: Claim, subject: Subject, written: Numbers | None) -> Judgement:
        judgement, solved = judge_numbers(claim, subject.true, subject.carried), self.checker.solved
        if judgement.verdict != "wrong" or written is None or len(written.values) != len(self.problem.variables):
            return judgement
        cause = None
        if solved is not None:
            region, data = self.problem.feasible_set, la.scale(self.problem.sign, solved.data)
            mistakes = causes.projection_mistakes if self.problem.objective is None else causes.linear_mistakes
            cause = causes.first_match(written, lambda: mistakes(region, data))
        elif self.iterations:
            track = self.iterations.true[0]
            earlier = range(self.iterations.first, track.end(self.iterations.updates)[0])
            cause = Cause("not-the-end") if any(compare(written, track.find(k, "x")) for k in earlier) else None
        cause = cause or causes.outside(self.problem, written) or judgement.cause
        return replace(judgement, cause=cause or (Cause("not-kkt") if self.checker.settings.method == "kkt" else None))

    def _missed(self) -> tuple[Any, ...]:
        if self.checker.settings.method != "kkt" or not self.points:
            return ()
        found, variables = self.oracle.whole.findings, self.problem.variables
        named = [x for answer, j in self.points.items() if j.verdict in _PASSING and (x := self.subjects[answer].true)]
        points = [
            p for p in (*found.points, *found.irregular) if p.multipliers is not None or self.oracle.whole.is_optimal(p)
        ]
        families = [family for family in found.families if not any(family.contains(x, variables) for x in named)]
        return (*(p for p in points if p.x not in named), *families)
