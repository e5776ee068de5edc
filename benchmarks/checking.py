"""A class of hand calculations, checked by the whole command."""

from __future__ import annotations

import argparse
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter

EXERCISE = """minimize: (u - 2)^2 + 2(v - 1)^2 + u v
subject to: u + 2v <= 4; u, v >= 0
method: frank-wolfe
start: (0, 0)
iterations: 3
"""
NAMES = ("f", "gradient", "y", "direction", "delta", "alpha", "next")


def _calculations(count: int) -> Iterator[str]:
    """A third of the students write decimals, and half make a slip of their own."""
    import exactopt as eo

    rng, run = random.Random(0), eo.loads(EXERCISE).solve()
    lines = [(step.k, name, getattr(step, name)) for step in run.iterations for name in NAMES]
    for _ in range(count):
        digits, slip, text = rng.choice((0, 0, rng.randint(2, 4))), rng.randrange(2 * len(lines)), ""
        for i, (k, name, value) in enumerate(lines):
            entries = list(value) if isinstance(value, tuple) else [value]
            entries[0] += rng.randint(1, 99) if i == slip else 0
            written = ", ".join(f"{float(entry):.{digits}f}" if digits else str(entry) for entry in entries)
            text += f"iteration {k}:\n" * (name == NAMES[0]) + f"  {name} = ({written})\n"
        yield text


def checking(options: argparse.Namespace) -> Iterator[tuple[object, ...]]:
    """Files of three Frank-Wolfe iterations, 21 lines each, to CSV. Memory is that of the largest process."""
    yield "files", "seconds", "peak memory, MB"
    for count in (300, 3000):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "exercise.opt").write_text(EXERCISE)
            for i, text in enumerate(_calculations(count)):
                Path(folder, f"{i}.txt").write_text(text)
            command = [sys.executable, "-m", "exactopt", "check", "exercise.opt", "*.txt", "-o", "marks.csv"]
            began = perf_counter()
            with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as process:
                usage = os.wait4(process.pid, 0)[2]
            seconds = perf_counter() - began
            if Path(folder, "marks.csv").read_text(encoding="utf-8").count('"mistake"') < count // 3:
                raise SystemExit("the slips were not found")
        yield count, f"{seconds:.1f}", round(usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6)
