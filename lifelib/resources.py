"""Finds the data and the book's sources, in a checkout or inside an installed wheel."""

import subprocess
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
ROOT = _PACKAGE / "_shipped" if (_PACKAGE / "_shipped").is_dir() else _PACKAGE.parent
"""The folder that holds ``data/``, ``book/``, ``_config.yml`` and ``_toc.yml``."""


def data_path(*parts: str) -> Path:
    """The path of a file or folder under ``data/``."""
    return ROOT.joinpath("data", *parts)


def commit() -> str:
    """The commit that this copy came from, or ``"unknown"``."""
    if (ROOT / "COMMIT").exists():
        return (ROOT / "COMMIT").read_text(encoding="utf-8").strip()
    if not (ROOT / ".git").exists():
        return "unknown"
    describe = ["git", "describe", "--always", "--dirty", "--abbrev=12", "--exclude=*"]
    try:
        return subprocess.check_output(describe, cwd=ROOT, text=True).strip()
    except (OSError, subprocess.CalledProcessError):
        return "unknown"
