"""Runs ruff on the code cells of the book's pages, or of the pages named.

With --format it rewrites the cells in place of checking their format.
"""

import argparse
import subprocess
import sys
from pathlib import Path

from lifelib.chapters.files import TextFile
from lifelib.chapters.notebook import read_cells

ROOT = Path(__file__).resolve().parent.parent
WIDTH = 88  # what the page shows without scrolling
# Imports stand where they are needed. A bare name shows its value, and a semicolon hides one.
NOTEBOOK_HABITS = "E402,I001,B018,E703"


def ruff(command, page, code, *options):
    arguments = [command, "--quiet", f"--line-length={WIDTH}", f"--stdin-filename={page}.py"]
    return subprocess.run(
        [sys.executable, "-m", "ruff", *arguments, *options],
        input=code,
        capture_output=True,
        encoding="utf-8",
        cwd=ROOT,
    )


def lint(page, cells):
    """Check the cells as one module, in which each line keeps its number."""
    lines = []
    for cell in cells:
        lines += [""] * (cell.line - 1 - len(lines)) + cell.source.split("\n")
    options = [f"--ignore={NOTEBOOK_HABITS}", "--output-format=concise"]
    result = ruff("check", page, "\n".join(lines) + "\n", *options)
    print((result.stdout + result.stderr).replace(".md.py:", ".md:"), end="")
    return result.returncode == 0


def check_format(page, file, cells, rewrite):
    lines, clean = file.text.split("\n"), True
    for cell in reversed(cells):
        result = ruff("format", page, cell.source)
        formatted = result.stdout.rstrip("\n") + ";" * cell.source.endswith(";")
        if result.returncode or formatted != cell.source:
            if rewrite and not result.returncode:
                lines[cell.line - 1 : cell.line + cell.source.count("\n")] = formatted.split("\n")
            else:
                print(f"{page}:{cell.line}: this cell would be reformatted")
                clean = False
    if rewrite:
        page.write_text("\n".join(lines), encoding="utf-8")
    return clean


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", type=Path)
    parser.add_argument("--format", action="store_true")
    args = parser.parse_args()
    every = [*(ROOT / "book").rglob("*.md"), *(ROOT / "data" / "template").glob("*.md")]
    passed = True
    for page in args.pages or sorted(every):
        file = TextFile.read(page)
        if cells := read_cells(file):
            passed &= check_format(page, file, cells, args.format)
            passed &= lint(page, read_cells(TextFile.read(page)))
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
