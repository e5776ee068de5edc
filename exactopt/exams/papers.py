"""From an exam file to the contents of its files."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from itertools import count
from typing import Any

from exactopt import limits
from exactopt.errors import InputError, LimitError
from exactopt.exams.marking import marking_scheme
from exactopt.exams.variants import Guard, Variant, distinct_papers, draw
from exactopt.numbers.formula import from_sympy
from exactopt.problem import Problem
from exactopt.reading import Scope
from exactopt.reading.extras import Extra
from exactopt.reading.paper import Paper, Template
from exactopt.reading.scope import symbol
from exactopt.reading.wording import STATEMENT, read_wording
from exactopt.results import Analysis, Optimality, Run, Solution
from exactopt.solving import file_style
from exactopt.writing.document import Block, Line, Strong
from exactopt.writing.pen import Pen
from exactopt.writing.printers.exam import Heading, Question, to_exam, to_key
from exactopt.writing.sheets.question import ask, own_words

Report = Callable[[str, int, int], None]


def _half_points(extra: Extra | None) -> int | None:
    if extra is None:
        return None
    match = re.fullmatch(r"([0-9]{1,4})(?:[.,](5|0)0*)?(?: *[^\W\d]+)?", extra.text)
    if not match or not (halves := 2 * int(match[1]) + (match[2] == "5")):
        raise extra.error("points are a positive whole number, or one with a half, such as 7.5")
    return halves


def _check_wording(template: Template) -> None:
    wording = template.extras.get("wording")
    if wording is not None and STATEMENT not in wording.text:
        formulas = " ".join(wording.text.split("$")[1::2]).replace("_", "")
        if hidden := [name for name in template.choices if name not in formulas]:
            raise wording.error(
                f"{hidden[0]} varies, but this wording never shows it; put it between $ signs, or write {STATEMENT} "
                "where the generated question should stand"
            )


class Writer:
    def __init__(self, paper: Paper, folder: str, settings: str | None, options: Mapping[str, Any]) -> None:
        self.paper = paper
        self.style = file_style([paper.heading], folder, settings).updated(options)
        self.styles = [
            file_style([paper.heading, t.extras], folder, settings).updated(options) for t in paper.exercises
        ]
        self.points = [_half_points(template.extras.get("points")) for template in paper.exercises]
        self._questions: dict[int, Question] = {}
        for template in paper.exercises:
            _check_wording(template)

    def _pen(self) -> Pen:
        return Pen(Problem(None, (), [symbol("x")]), self.style)

    def _text(self, key: str) -> list[Line]:
        extra = self.paper.heading.get(key)
        return [own_words(self._pen(), parts) for parts in read_wording(extra, Scope())] if extra else []

    def _heading(self, kind: str, variant: int | None) -> Heading:
        pen = self._pen()
        course, title, date, duration = (sum(self._text(key), ()) for key in ("course", "title", "date", "duration"))
        title = title or pen.words("exam.title")
        details = [date, duration and pen.words("exam.duration", duration=duration)]
        details += [pen.words("exam.variant", number=variant)] if variant else []
        if kind != "key" and None not in self.points:
            halves = sum(filter(None, self.points))
            details.append(pen.words("exam.total", points=f"{halves // 2}{'.5' * (halves % 2)}"))
        for paragraph in self._text("instructions") if kind == "questions" else ():
            pen.write(paragraph)
            pen.paragraph()
        if kind == "key":
            pen.say("exam.key-legend")
        below = sum(((" — ", *detail) for detail in details if detail), ())[1:]
        names = pen.plain("exam.point"), pen.plain("exam.points"), pen.plain("heading.solution")
        title = title if kind == "questions" else pen.words(f"exam.{kind}", title=title)
        return Heading(course, title, below, pen.document("exam.title").blocks, names, self.style.lang)

    def _question(self, number: int, variant: Variant) -> Question:
        if id(variant) not in self._questions:
            style, halves, result = self.styles[number], self.points[number], variant.result
            sections = result._document(style).blocks
            pen = Pen(variant.file.problem, style)
            if halves is not None:
                marking_scheme(pen, result, halves)
            # A question in the lecturer's words may not have named the variables, so the solution states the problem.
            wording = self.paper.exercises[number].extras.get("wording")
            restated = wording is not None and STATEMENT not in wording.text
            solution = (*sections[0 if restated else 1 :], *pen.document("exam.title").blocks)
            self._questions[id(variant)] = Question(halves, self._asked(number, variant), solution)
        return self._questions[id(variant)]

    def _asked(self, number: int, variant: Variant) -> tuple[Block, ...]:
        file, wording = variant.file, self.paper.exercises[number].extras.get("wording")
        pen = Pen(file.problem, self.styles[number])
        if file.problem.title:
            pen.write((Strong(file.problem.title.rstrip(".") + "."),))
        for parts in read_wording(wording, file.scope) if wording else [[STATEMENT]]:
            if parts == [STATEMENT]:
                ask(pen, file.settings, variant.result._trace.setup if isinstance(variant.result, Run) else None)
            else:
                pen.write(own_words(pen, parts))
            pen.paragraph()
        return pen.document("exam.title").blocks

    def documents(self, variants: Sequence[Variant], number: int | None) -> Iterator[tuple[str, str]]:
        questions = [self._question(i, variant) for i, variant in enumerate(variants)]
        yield "questions", to_exam(self._heading("questions", number), [replace(q, solution=None) for q in questions])
        yield "solutions", to_exam(self._heading("solutions", number), questions)

    def problem_file(self, number: int, variant: Variant) -> str:
        """For `exactopt check`, with the two settings that bear on a report."""
        style, template = self.styles[number], self.paper.exercises[number]
        settings = [f"language: {style.lang}\n"] * (style.lang != "en") + ["lagrangian: minus\n"] * (
            style.lagrangian == "minus"
        )
        return "".join(settings) + template.source(variant.constants)

    def key(self, papers: Sequence[Sequence[Variant]]) -> str:
        pen = self._pen()
        header = [
            pen.words("column.variant"),
            *(pen.words("column.exercise", number=i) for i, _ in enumerate(self.points, 1)),
        ]
        rows = [[(str(i),), *(self._answer(variant) for variant in paper)] for i, paper in enumerate(papers, 1)]
        return to_key(self._heading("key", None), header, rows)

    def _answer(self, variant: Variant) -> Line:
        result = variant.result
        pen = Pen(variant.file.problem, replace(self.style, vectors="row"))
        if isinstance(result, Optimality):
            return pen.words(f"conclusion.{result.conclusion}")
        assert isinstance(result, (Run, Analysis, Solution))
        if isinstance(result, Run):
            value = result._trace.value
            return (pen.vector(result._trace.point), *(() if value is None else ("; ", pen.number(value))))
        points = result.optimizers if isinstance(result, Analysis) else [result.point] if result.point else []
        if not points or pen.problem.parameters:
            return pen.words("exam.by-cases" if points else f"exam.{result.status}")
        listed = pen.series(pen.vector(tuple(map(from_sympy, x))) for x in points[:2]) + (", ...",) * bool(points[2:])
        return (*listed, *(() if result.value is None else ("; ", pen.number(from_sympy(result.value)))))


def write_exam(
    writer: Writer, variants: int | None, seed: int, guard: Guard = nullcontext, report: Report = lambda *_: None
) -> dict[str, str]:
    """Each file's name and content. Without `variants`, one paper whose files have no number."""
    wanted, exercises = 1 if variants is None else variants, writer.paper.exercises
    if isinstance(wanted, bool) or not isinstance(wanted, int) or wanted < 1:
        raise InputError("the number of variants must be a positive whole number")
    if wanted > limits.VARIANTS:
        raise LimitError(f"the number of variants is past the limit of {limits.VARIANTS}")
    found, total = count(1), sum(wanted if template.choices else 1 for template in exercises)
    pools = [
        draw(template, wanted, f"{seed}/{i}", guard, lambda: report("variant", next(found), total))
        for i, template in enumerate(exercises)
    ]
    papers, files = distinct_papers(pools, wanted), {}
    for number, paper in enumerate(papers, 1):
        suffix = "" if variants is None else f"-{number:0{max(2, len(str(wanted)))}}"
        with guard():
            files |= {f"{name}{suffix}.tex": text for name, text in writer.documents(paper, variants and number)}
        files |= {f"exercise{suffix}-{i + 1}.opt": writer.problem_file(i, variant) for i, variant in enumerate(paper)}
        report("paper", number, wanted)
    return files if variants is None else files | {"answer-key.tex": writer.key(papers)}
