"""Figures of recorded results. Nothing else here is imported, or computed, until a printer asks for a drawing."""

from __future__ import annotations

from copy import copy
from functools import cache
from typing import TYPE_CHECKING

from exactopt.errors import ExactoptError
from exactopt.writing.document import Figure

if TYPE_CHECKING:
    from exactopt.writing.drawing import Drawing
    from exactopt.writing.figures.scenes import Recorded
    from exactopt.writing.pen import Pen


def add_figures(pen: Pen, result: Recorded) -> None:
    if not pen.style.figure or pen.problem.parameters:
        return
    own = copy(pen)
    own.k = "k"

    @cache
    def draw() -> tuple[Drawing, ...]:
        from exactopt.writing.figures.convergence import draw_convergence
        from exactopt.writing.figures.graph import draw_graph
        from exactopt.writing.figures.plane import draw_plane

        drawings = []
        for make in (draw_graph if len(own.problem.variables) == 1 else draw_plane, draw_convergence):
            try:
                drawings.append(make(own, result))
            except (ArithmeticError, ValueError, ExactoptError):
                # What floats cannot hold cannot be drawn, and the sheet is whole without it.
                continue
        return tuple(filter(None, drawings))

    pen.add(Figure(draw))
