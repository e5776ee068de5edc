"""The command line. Nothing here imports SymPy: the work is done in a supervised process."""

from __future__ import annotations

import argparse
import glob
import os
import shutil
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from exactopt import __version__, files
from exactopt.command.progress import Progress
from exactopt.command.supervisor import BAD_INPUT, UNDECIDED, Outcome, supervise
from exactopt.errors import InputError

_ENDINGS = {".tex": "latex", ".pdf": "latex", ".md": "markdown", ".json": "json", ".txt": "text", ".csv": "csv"}
_FORMATS = ("text", "latex", "markdown", "json")
_INTERRUPTED, _PIPE_CLOSED = 130, 141
_REPLAY_TIMEOUT = 3.0


def _seconds(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) <= 1e6:
            return float(text)
    raise argparse.ArgumentTypeError("must be a positive number of seconds, at most 1000000")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="exactopt",
        description="Work optimisation exercises in exact arithmetic, and show every step.",
        epilog="Exit status: 0 done, 1 check found a mistake, 2 the input is wrong or past a limit, 3 undecided.",
    )
    parser.add_argument("--version", action="version", version=f"exactopt {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    solve = commands.add_parser("solve", help="work the exercise in a problem file")
    solve.add_argument("file", metavar="FILE", help="the problem file, or - for standard input")
    _add_output_options(solve, _FORMATS)
    check = commands.add_parser("check", help="judge hand calculations, line by line")
    check.add_argument("file", metavar="FILE", help="the problem file, which may end with a calculation")
    check.add_argument("work", metavar="WORK", nargs="*", help="files of work; several give one row each")
    check.add_argument("--hint", action="store_true", help="point to the first wrong line, but give no value away")
    _add_output_options(check, (*_FORMATS, "csv"))
    return parser


def _add_output_options(command: argparse.ArgumentParser, formats: Sequence[str]) -> None:
    add = command.add_argument
    add("-o", "--output", metavar="OUT", help="write to a file, whose ending picks the format: " + " ".join(_ENDINGS))
    add("--format", choices=formats)
    add("--fragment", action="store_true", help=r"LaTeX to \input, not a whole document")
    add("--ascii", action="store_true", help="text without Unicode symbols")
    add("--digits", type=int, metavar="N", help="significant digits of decimals (6 on a sheet, 15 in JSON)")
    add("--lang", metavar="L", help="the language of the sheet")
    add("--timeout", type=_seconds, default=60.0, metavar="S", help="seconds to work for at most (60)")


def _choose_format(arguments: argparse.Namespace) -> None:
    if arguments.output == "-":
        arguments.output = None
    ending = os.path.splitext(arguments.output or "")[1].lower()
    implied = _ENDINGS.get(ending)
    if arguments.output and not implied and not arguments.format:
        raise InputError(
            f"the ending of {arguments.output} names no format; use one of {' '.join(_ENDINGS)}, or --format"
        )
    if implied and arguments.format and implied != arguments.format and ending != ".txt":
        raise InputError(f"--format {arguments.format} does not go with a file ending in {ending}")
    arguments.format = arguments.format or implied or ("latex" if arguments.fragment else "text")
    arguments.pdf = ending == ".pdf"
    if arguments.fragment and (arguments.pdf or arguments.format != "latex"):
        raise InputError("--fragment is for LaTeX source; use it with --format latex or a .tex file")
    if arguments.format == "csv" and not arguments.work:
        raise InputError("CSV is for `check` with files of work")
    for name in (arguments.file, *arguments.work) if arguments.output else ():
        with suppress(OSError):
            if os.path.samefile(arguments.output, name):
                raise InputError(f"{arguments.output} is an input; writing there would destroy it")
    arguments.terminal = not arguments.output and sys.stdout.isatty()
    arguments.colour = arguments.terminal and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    arguments.width = min(100, shutil.get_terminal_size().columns) if arguments.terminal else 100
    arguments.unicode = not arguments.ascii and bool(arguments.output or _can_print("√∇₁ᵀ−─"))


def _can_print(text: str) -> bool:
    try:
        text.encode(sys.stdout.encoding or "ascii")
    except (UnicodeError, LookupError):
        return False
    return True


def _work(arguments: argparse.Namespace) -> Outcome:
    progress, heard = Progress(), dict[str, Any]()

    def listen(kind: str, value: Any) -> None:
        if kind == "progress":
            progress.show(*value)
        elif kind == "row":
            arguments.rows.append(value)
            progress.show("file", len(arguments.rows), len(arguments.work))
        heard[kind] = value

    arguments.replay, arguments.rows = None, []
    try:
        outcome = supervise(arguments, listen) or heard.get("checkpoint")
        while outcome is None and arguments.is_class and len(arguments.rows) < len(arguments.work):
            arguments.rows.append(
                (arguments.work[len(arguments.rows)], {}, None, "", None, "the time limit was reached")
            )
            outcome = supervise(arguments, listen)
        if outcome is None and "replay" in heard:
            arguments.replay, arguments.timeout = heard["replay"], _REPLAY_TIMEOUT
            outcome = supervise(arguments, listen)
    finally:
        progress.clear()
    return outcome or Outcome(UNDECIDED, message="undecided: the time limit was reached; --timeout sets it")


def _deliver(outcome: Outcome, arguments: argparse.Namespace) -> None:
    files.write_all(outcome.files)
    if arguments.output and outcome.output and not outcome.files:
        if arguments.pdf:
            from exactopt.writing.printers.pdf import to_pdf

            files.write_all({arguments.output: to_pdf(outcome.output)})
        else:
            files.write_all({arguments.output: outcome.output.encode()})
    elif outcome.output:
        # Source files are UTF-8 whatever the console is; text must make do with what it can show.
        encoding = sys.stdout.encoding if arguments.format == "text" else "utf-8"
        with suppress(AttributeError):
            sys.stdout.reconfigure(encoding=encoding, errors="replace")  # type: ignore[union-attr]
        sys.stdout.write(outcome.output)
        sys.stdout.flush()


def _expanded(names: Sequence[str]) -> list[str]:
    """The shells of Windows leave work/*.txt to the program."""
    matches = ([name] if os.path.exists(name) else sorted(glob.glob(name)) or [name] for name in names)
    return [name for group in matches for name in group]


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    try:
        arguments.work = _expanded(getattr(arguments, "work", []))
        _choose_format(arguments)
        arguments.is_class = len(arguments.work) > 1 or arguments.format == "csv"
        if arguments.work and not arguments.is_class:
            arguments.work_content = files.read_argument(arguments.work[0])
        arguments.content = files.read_argument(arguments.file)
        arguments.name = "standard input" if arguments.file == "-" else arguments.file
        outcome = _work(arguments)
        _deliver(outcome, arguments)
    except InputError as error:
        outcome = Outcome(BAD_INPUT, message=str(error))
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # Python would complain again when it flushes on the way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    if outcome.message:
        print(f"exactopt: {outcome.message}", file=sys.stderr)
    return outcome.status
