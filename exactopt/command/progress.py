"""A progress bar on standard error, for a terminal only, and only once the wait is noticeable."""

from __future__ import annotations

import sys
import time

_QUIET_SECONDS = 0.5
_WIDTH = 30


class Progress:
    def __init__(self) -> None:
        self._next = time.monotonic() + _QUIET_SECONDS
        self._shown = 0

    def show(self, what: str, done: int, total: int) -> None:
        if time.monotonic() >= self._next and sys.stderr.isatty():
            self._next = time.monotonic() + 0.1
            filled = _WIDTH * done // max(total, 1)
            self._write(f"[{'#' * filled}{'.' * (_WIDTH - filled)}] {what} {done} of {total}")

    def clear(self) -> None:
        if self._shown:
            self._write("")

    def _write(self, line: str) -> None:
        sys.stderr.write(f"\r{line.ljust(self._shown)}\r")
        sys.stderr.flush()
        self._shown = len(line)
