"""Compiles LaTeX for the tests."""

import os
import re
import shutil
import subprocess

import pytest


def compile_tex(source, tmp_path, engine="pdflatex"):
    """Asserts that a whole document compiles cleanly, and returns its number of pages.

    Leaves sheet.tex, sheet.log and sheet.pdf in `tmp_path`. Skips the test when the engine is missing, unless
    EXACTOPT_REQUIRE_TEX is set.
    """
    if shutil.which(engine) is None:
        if os.environ.get("EXACTOPT_REQUIRE_TEX"):
            pytest.fail(f"{engine} is not installed")
        pytest.skip(f"{engine} is not installed")
    (tmp_path / "sheet.tex").write_text(source, encoding="utf-8")
    run = subprocess.run(
        [engine, "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", "sheet.tex"],
        cwd=tmp_path,
        env={**os.environ, "max_print_line": "1000"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        timeout=120,
    )
    assert run.returncode == 0, run.stdout.decode("utf-8", "replace")[-1500:]
    log = (tmp_path / "sheet.log").read_text(encoding="utf-8", errors="replace")
    faults = re.findall(r"^(?:!|Overfull|Missing character).*", log, re.MULTILINE)
    assert not faults, "\n".join(faults)
    pages = re.search(r"Output written on .*\((\d+) pages?", log)
    assert pages, "no pages were written"
    return int(pages[1])
