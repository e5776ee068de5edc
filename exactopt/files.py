"""Reading and writing files, so that a failure loses nothing."""

from __future__ import annotations

import os
import sys
from collections.abc import Mapping
from contextlib import suppress

from exactopt import limits
from exactopt.errors import InputError


def checked_path(path: object, what: str = "the file") -> str:
    """`open` would take a number too, for a file that is open already."""
    name = os.fspath(path) if isinstance(path, os.PathLike) else path
    if not isinstance(name, str) or "\0" in name:
        raise InputError(f"{what} must be given by its path, as text or a Path")
    return name


def read(path: str | os.PathLike[str]) -> bytes:
    """At most one byte past the limit, which the decoder then reports."""
    try:
        with open(checked_path(path), "rb") as file:
            return file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def read_argument(path: str) -> bytes:
    return sys.stdin.buffer.read(limits.FILE_BYTES + 1) if path == "-" else read(path)


def write_all(files: Mapping[str, bytes]) -> None:
    """Every file is written beside its target first, and none is replaced until all have been."""
    drafts: dict[str, str] = {}
    path = ""
    try:
        for path, content in files.items():
            target = os.path.realpath(path)
            if os.path.exists(path) and not os.path.isfile(path):
                # A device or a pipe cannot be replaced; a folder fails here.
                with open(path, "wb") as file:
                    file.write(content)
                continue
            drafts[target] = f"{target}.{os.getpid()}.part"
            with open(drafts[target], "wb") as file:
                file.write(content)
            with suppress(FileNotFoundError):
                os.chmod(drafts[target], os.stat(target).st_mode)
        for path, draft in drafts.items():
            os.replace(draft, path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                os.remove(draft)
