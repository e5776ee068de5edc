"""The suite `exams`."""

from __future__ import annotations

import argparse
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter

EXAM = Path(__file__).parent.parent / "worked_examples" / "exam.opt"


def _seconds(variants: int, seed: int, limit: float) -> float:
    with tempfile.TemporaryDirectory() as folder:
        command = ["-m", "exactopt", "exam", str(EXAM), "-o", folder, f"--variants={variants}", f"--seed={seed}"]
        began = perf_counter()
        subprocess.run([sys.executable, *command], check=True, capture_output=True, timeout=limit)
        return perf_counter() - began


def exams(options: argparse.Namespace) -> Iterator[tuple[object, ...]]:
    """The whole command on the three exercises of exam.opt, without TeX, with another seed each time."""
    yield "variants", "seconds"
    for variants in (1, 30):
        try:
            times = [_seconds(variants, seed, options.limit) for seed in range(options.repeats)]
        except subprocess.TimeoutExpired:
            yield variants, "out of time"
        else:
            yield variants, f"{statistics.median(times):.1f}"
