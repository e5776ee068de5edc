"""The command line. Nothing here imports SymPy: the work is done in a supervised process."""

from __future__ import annotations

import argparse
import io
import os
import sys
from collections.abc import Sequence
from typing import Any

from exactopt import files
from exactopt.command import options
from exactopt.command.example import EXAMPLES
from exactopt.command.progress import Progress
from exactopt.command.supervisor import BAD_INPUT, DONE, UNDECIDED, Outcome, supervise
from exactopt.errors import InputError

_INTERRUPTED, _PIPE_CLOSED = 130, 141
_REPLAY_TIMEOUT = 3.0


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
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding=encoding, errors="replace")
        sys.stdout.write(outcome.output)
        sys.stdout.flush()


def _save_exam(outcome: Outcome, arguments: argparse.Namespace) -> None:
    from exactopt.exams.saving import left_over, save

    if outcome.status != DONE:
        return
    progress, folder = Progress(), arguments.output
    contents = {name: data.decode() for name, data in outcome.files.items()}
    try:
        written = save(contents, folder, arguments.pdf, arguments.file, progress.show)
    finally:
        progress.clear()
    print(f"exactopt: wrote {len(written)} files in {folder}", file=sys.stderr)
    if old := left_over(folder, written):
        names = ", ".join(old[:3]) + f" and {len(old) - 3} more" * (len(old) > 3)
        print(f"exactopt: left from an earlier run, and not part of this one: {names}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    arguments = options.parser().parse_args(argv)
    try:
        if arguments.command == "example":
            print(EXAMPLES[arguments.kind], end="", flush=True)
            return DONE
        options.complete(arguments)
        outcome = _work(arguments)
        (_save_exam if arguments.command == "exam" else _deliver)(outcome, arguments)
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
