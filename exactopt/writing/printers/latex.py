"""The document tree as LaTeX: a whole document, or a fragment that needs only amsmath and amssymb."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..document import Block, Display, Document, Items, Paragraph, Section, Table
from .latex_lines import display, fold, running_text
from .latex_tables import table
from .latex_text import settle_greek

# Widths in em, a little under the true ones.
_PAGE_WIDTH = 42.3
_FRAGMENT_WIDTH = 32.8

_PREAMBLE = r"""\documentclass[11pt,a4paper]{article}
\usepackage[margin=2.3cm]{geometry}
\usepackage{amsmath,amssymb}
\raggedbottom
\begin{document}"""

# With this much stretch allowed, TeX prefers any loose line to one that sticks out.
_SETTINGS = r"""\setlength{\parindent}{0pt}\setlength{\parskip}{0.45em plus 0.1em}
\tolerance=9999 \emergencystretch=10em \hbadness=10000 \lineskiplimit=0.15em \lineskip=0.15em
\relpenalty=2000 \binoppenalty=3000 \thinmuskip=3mu plus 2mu
\clubpenalty=5000 \widowpenalty=5000 \frenchspacing \allowdisplaybreaks[1]"""

_PAGE_SETTINGS = r"""\setlength{\abovedisplayskip}{0.6em plus 0.2em}\setlength{\belowdisplayskip}{0.4em plus 0.2em}
\setlength{\belowdisplayshortskip}{0.3em plus 0.2em}\setlength{\topsep}{0.4em}\setlength{\partopsep}{0pt}
\renewcommand{\labelitemi}{$\bullet$}"""

# Babel is not loaded, so other languages would be hyphenated as English.
_NO_HYPHENS = r"\hyphenpenalty=10000"


def to_latex(document: Document, standalone: bool) -> str:
    """A fragment has no title, keeps its settings within a group, and fits a text width of 33 em."""
    room = _PAGE_WIDTH if standalone else _FRAGMENT_WIDTH
    chunks = list(_blocks(document.blocks, room, nested=False))
    settings = [_SETTINGS]
    if standalone:
        settings.append(_PAGE_SETTINGS)
        if document.language != "en":
            settings.append(_NO_HYPHENS)
        if title := running_text((document.title,), room / 1.5):
            chunks.insert(0, fold(rf"{{\raggedright\Large\bfseries {title}\par}}"))
    body, greek = settle_greek("\n\n".join(chunks))
    opening, closing = (_PREAMBLE, r"\end{document}") if standalone else (r"\par\begingroup", r"\par\endgroup")
    return "\n".join([opening, *settings, *greek, "", body, "", closing, ""])


def _blocks(blocks: Sequence[Block], room: float, nested: bool, heading: str = "") -> Iterator[str]:
    """Stretches of source, to be set apart by blank lines. A `heading` runs into the first paragraph."""
    text = heading  # the paragraph in hand, which a display continues
    for n, block in enumerate(blocks):
        if isinstance(block, Display):
            if block.rows:
                # Without \noindent, a display that starts a paragraph has an empty line above it.
                text = (text or r"\noindent") + "\n" + display(block, room)
            continue
        if isinstance(block, Paragraph) and heading and n == 0:
            text += "\n" + fold(running_text(block.parts, room))
            text = text.rstrip()
            continue
        if text:
            leads_in = text == heading or (text.endswith(":") and isinstance(block, (Table, Items)))
            yield text + r"\par\nopagebreak" * leads_in
        text = ""
        match block:
            case Paragraph(parts):
                text = fold(running_text(parts, room))
            case Items(items) if items:
                lines = ["  " + fold(r"\item " + running_text(item, room - 3), "    ") for item in items]
                yield "\n".join([r"\begin{itemize}\setlength{\itemsep}{0pt}", *lines, r"\end{itemize}"])
            case Table():
                yield table(block, room)
            case Section(title, inner) if nested:
                name = running_text(title, room / 1.3)
                stop = "" if not name or name.endswith((".", ":", "?", "!")) else "."
                yield from _blocks(inner, room, True, fold(rf"\textbf{{\boldmath {name}{stop}}}") if name else "")
            case Section(title, inner):
                name = running_text(title, room / 1.5)
                yield fold(rf"\subsection*{{{name}}}" if "$" not in name else rf"\subsection*{{\boldmath {name}}}")
                yield from _blocks(inner, room, nested=True)
    if text:
        yield text
