"""Rewrites docs/sheet.png from a worked example. Needs TeX and pdftoppm: python docs/make_picture.py"""

import subprocess
import sys
import tempfile
from pathlib import Path

DOCS = Path(__file__).parent
EXAMPLE = DOCS.parent / "worked_examples" / "frank_wolfe_quadratic_triangle.opt"

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        pdf = Path(folder, "sheet.pdf")
        subprocess.run([sys.executable, "-m", "exactopt", "solve", EXAMPLE, "-o", pdf], check=True)
        subprocess.run(["pdftoppm", "-png", "-singlefile", "-r", "100", pdf, DOCS / "sheet"], check=True)
