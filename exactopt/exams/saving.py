"""Putting an exam's files in their folder, all or none."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Collection, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from exactopt import files
from exactopt.errors import InputError
from exactopt.writing.printers.pdf import to_pdf

_OURS = re.compile(r"(?:(?:questions|solutions)(?:-\d+)?|answer-key)\.(?:tex|pdf)|exercise(?:-\d+){1,2}\.opt")


def _compiled(contents: Mapping[str, str], report: Callable[[str, int, int], None]) -> dict[str, bytes]:
    sources, pdfs = {name: text for name, text in contents.items() if name.endswith(".tex")}, {}
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        try:
            for name, pdf in zip(sources, pool.map(to_pdf, sources.values())):
                pdfs[name.removesuffix(".tex") + ".pdf"] = pdf
                report("PDF", len(pdfs), len(sources))
        finally:
            pool.shutdown(cancel_futures=True)
    return pdfs


def save(
    contents: Mapping[str, str],
    folder: str,
    pdf: bool,
    source: str | None,
    report: Callable[[str, int, int], None] = lambda *_: None,
) -> list[str]:
    """The paths written. `source` is the exam file, which must not be among them."""
    for name in contents:
        with suppress(OSError):
            if source and os.path.samefile(os.path.join(folder, name), source):
                raise InputError(f"{source} would be overwritten; choose another folder")
    data = {name: text.encode() for name, text in contents.items()} | (_compiled(contents, report) if pdf else {})
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    paths = {os.path.join(folder, name): content for name, content in data.items()}
    files.write_all(paths)
    return list(paths)


def left_over(folder: str, written: Collection[str]) -> list[str]:
    """Files of an earlier run. They are not ours to delete, but may not match the new key."""
    names = filter(_OURS.fullmatch, sorted(os.listdir(folder)))
    return [name for name in names if os.path.join(folder, name) not in written]
