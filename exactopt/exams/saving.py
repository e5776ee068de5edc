"""Putting an exam's files in their folder, all or none."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor

from exactopt import files
from exactopt.errors import InputError
from exactopt.writing.printers.pdf import to_pdf


def save(
    contents: Mapping[str, str], folder: str, pdf: bool, report: Callable[[str, int, int], None] = lambda *_: None
) -> list[str]:
    """The paths written."""
    data = {name: text.encode() for name, text in contents.items()}
    sources = [name for name in contents if pdf and name.endswith(".tex")]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        try:
            for done, (name, compiled) in enumerate(
                zip(sources, pool.map(to_pdf, map(contents.__getitem__, sources))), 1
            ):
                data[name.removesuffix(".tex") + ".pdf"] = compiled
                report("PDF", done, len(sources))
        finally:
            pool.shutdown(cancel_futures=True)
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    paths = {os.path.join(folder, name): content for name, content in data.items()}
    files.write_all(paths)
    return list(paths)
