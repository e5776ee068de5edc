"""The command line. Nothing here imports SymPy: the work is done in a supervised process."""

from __future__ import annotations

import argparse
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

_ENDINGS = {".tex": "latex", ".pdf": "latex", ".md": "markdown", ".json": "json", ".txt": "text"}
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
    add = solve.add_argument
    add("-o", "--output", metavar="OUT", help="write to a file, whose ending picks the format: " + " ".join(_ENDINGS))
    add("--format", choices=("text", "latex", "markdown", "json"))
    add("--fragment", action="store_true", help=r"LaTeX to \input, not a whole document")
    add("--ascii", action="store_true", help="text without Unicode symbols")
    add("--digits", type=int, metavar="N", help="significant digits of decimals (6 on a sheet, 15 in JSON)")
    add("--lang", metavar="L", help="the language of the sheet")
    add("--timeout", type=_seconds, default=60.0, metavar="S", help="seconds to work for at most (60)")
    return parser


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
    with suppress(OSError):
        if arguments.output and os.path.samefile(arguments.output, arguments.file):
            raise InputError(f"{arguments.output} is the input; writing there would destroy it")
    arguments.terminal = not arguments.output and sys.stdout.isatty()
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
        heard[kind] = value

    arguments.replay = None
    try:
        outcome = supervise(arguments, listen) or heard.get("checkpoint")
        if outcome is None and "replay" in heard:
            arguments.replay, arguments.timeout = heard["replay"], _REPLAY_TIMEOUT
            outcome = supervise(arguments, listen)
    finally:
        progress.clear()
    return outcome or Outcome(UNDECIDED, message="undecided: the time limit was reached; --timeout sets it")


def _deliver(outcome: Outcome, arguments: argparse.Namespace) -> None:
    if arguments.output and outcome.output:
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


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    try:
        _choose_format(arguments)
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
