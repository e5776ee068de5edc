"""A result in the format that the command line asks for."""

from __future__ import annotations

import json
from argparse import Namespace

from exactopt.command.supervisor import DONE, UNDECIDED, Outcome
from exactopt.results import Result
from exactopt.writing import printers
from exactopt.writing.document import Document
from exactopt.writing.style import Style


def style_of(arguments: Namespace, base: Style) -> Style:
    return base.updated({name: getattr(arguments, name, None) for name in base.option_names()})


def render_document(document: Document, arguments: Namespace) -> str:
    if arguments.format == "text":
        return printers.to_text(document, arguments.unicode, arguments.width, arguments.colour)
    if arguments.format == "markdown":
        return printers.to_markdown(document)
    return printers.to_latex(document, standalone=not arguments.fragment)


def render(result: Result, arguments: Namespace, status: int = DONE) -> Outcome:
    style, doubt = style_of(arguments, result._style), result._doubt
    if arguments.format == "json":
        text = json.dumps(result._data(style), indent=1 if arguments.terminal else None) + "\n"
    else:
        text = render_document(result._document(style), arguments)
    return Outcome(UNDECIDED if doubt and status == DONE else status, text, message=doubt or "")
