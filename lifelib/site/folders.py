"""Replaces an earlier build, and never a file that the build did not write."""

import json
import os
import shutil
import tempfile
from pathlib import Path

MANIFEST = ".lifelib-book.json"


def _files(folder: Path) -> set[str]:
    paths = (path for path in folder.rglob("*") if path.is_symlink() or not path.is_dir())
    return {path.relative_to(folder).as_posix() for path in paths}


def check(out: Path) -> None:
    """Refuse a destination unless it is new, empty, or an earlier build and nothing else."""
    nearest = next(path for path in (out, *out.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise ValueError(f"{nearest} is not a folder")
    if not os.access(nearest, os.W_OK):
        raise ValueError(f"{nearest} cannot be written to")
    if nearest != out:
        return
    try:
        ours = {MANIFEST, *json.loads((out / MANIFEST).read_text(encoding="utf-8"))["files"]}
        foreign = _files(out) - ours
    except (FileNotFoundError, ValueError, KeyError):
        foreign = {path.name for path in out.iterdir()}
    if foreign:
        raise ValueError(
            f"{out} holds {min(foreign)}, which no build wrote; move it, or choose another --out"
        )


def replace(out: Path, site: Path) -> None:
    """Put ``site`` in the place of the earlier build in ``out``, or leave that as it was."""
    manifest = {"version": 1, "files": sorted(_files(site))}
    (site / MANIFEST).write_text(json.dumps(manifest), encoding="utf-8")
    check(out)
    out.mkdir(parents=True, exist_ok=True)
    earlier = list(out.iterdir())
    # The folder itself stays, since it may be a mount point or someone's working directory.
    with tempfile.TemporaryDirectory(prefix=".lifelib-", dir=out) as scratch:
        new = shutil.copytree(site, Path(scratch, "new"))
        old = Path(scratch, "old")
        old.mkdir()
        moves = [(path, old / path.name) for path in earlier]
        moves += [(path, out / path.name) for path in new.iterdir()]
        try:
            for origin, target in moves:
                origin.rename(target)
        except BaseException:
            for origin, target in reversed(moves):
                if target.exists() and not origin.exists():
                    target.rename(origin)
            raise
