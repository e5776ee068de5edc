"""Rewrites the .tex file beside each .opt file: python worked_examples/update.py"""

from pathlib import Path

import exactopt as eo

FOLDER = Path(__file__).parent


def sources() -> list[Path]:
    return sorted(path for path in FOLDER.rglob("*.opt") if path.name != "exam.opt")


def sheet(source: Path) -> str:
    """The document that belongs beside `source`."""
    exercise = eo.load(source)
    return (exercise.check() if source.parent.name == "checks" else exercise.solve()).latex(standalone=True)


def main() -> None:
    for source in sources():
        target, content = source.with_suffix(".tex"), sheet(source).encode()
        if not target.exists() or target.read_bytes() != content:
            target.write_bytes(content)
            print(f"wrote {target.relative_to(FOLDER)}")


if __name__ == "__main__":
    main()
