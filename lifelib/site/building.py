"""Runs Jupyter Book on a copy of the sources, and publishes only a faultless result."""

import gc
import io
import json
import os
import re
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from urllib.parse import unquote

from threadpoolctl import threadpool_limits

from lifelib.chapters.chapter import Chapter
from lifelib.chapters.files import ChapterError
from lifelib.chapters.shared import SHARED_RECORDS
from lifelib.parallel.workers import ONE_THREAD
from lifelib.site import folders, staging
from lifelib.site.chromium import find_browser
from lifelib.site.links import broken_links
from lifelib.site.parts import first_problems
from lifelib.verdicts.ledger import Ledger

_DEAD_END = re.compile(
    r"^(?:\x1b\[\d+m)?(?P<place>.*): WARNING: 'myst' cross-reference target not found: "
    r"'(?P<target>.*)'.*\n",
    re.MULTILINE,
)

# Python looks for cycles after every few hundred new objects. Among the millions that make up
# the pages, that took a fifth of Sphinx's time, and a fourteenth of a kernel's.
_GC_THRESHOLD = 100_000
# A kernel would import its debugger, of no use here, in a sixth of the time that it takes to start.
_LAUNCHER = (
    f"import gc, runpy, sys; gc.set_threshold({_GC_THRESHOLD}); sys.modules['debugpy'] = None; "
    "runpy.run_module('ipykernel_launcher', run_name='__main__')"
)


def build(out: Path, only: Sequence[str] = (), jobs: int | None = None, pdf: bool = False) -> bool:
    """Build the book, or ``only`` some pages of it, into ``out``. False if anything went wrong."""
    folders.check(out)
    browser = find_browser() if pdf else ""
    with _workshop(jobs) as (source, site):
        staging.stage_book(source, only)
        status = _run_sphinx(source, site, browser, draft=bool(only))
        if isinstance(status, Exception) and status.__cause__:  # such as the error in a cell
            print(status.__cause__, file=sys.stderr)
        if status != 0:
            return False
        broken = _report(broken_links(site, {f"book/{p}.html" for p in only}), "broken link: ")
        if broken and not only:
            return False
        folders.replace(out, site)
    return True


def build_chapter(out: Path, chapter: Chapter, jobs: int | None = None, pdf: bool = False) -> bool:
    """Build the page of one chapter into ``out``. False if anything went wrong."""
    chapter.check_cells()
    folders.check(out)
    browser = find_browser() if pdf else ""
    with _workshop(jobs, chapter.notebook.path.parent) as (source, site):
        staging.stage_chapter(source, chapter)
        with redirect_stderr(io.StringIO()) as log:
            status = _run_sphinx(source, site, browser, draft=False, quiet=True)
        # A departure from the ledger comes first, since it may be why a cell or a link failed.
        has_stopped = isinstance(status, Exception)
        items = [name for name in chapter.items if not has_stopped or chapter.has_run(name)]
        has_departed = _report(first_problems(chapter, items), "unexpected: ")
        _raise_cell_error(status, chapter)
        staged = re.escape(str(source / "book" / chapter.ledger.key)) + r"\.\w+"
        warnings = re.sub(staged, lambda _: str(chapter.notebook.path), log.getvalue())
        sys.stderr.write(_DEAD_END.sub("", warnings))
        if has_departed or has_stopped:
            return False
        if _report(_dead_ends(chapter.ledger, warnings, site)) or status != 0:
            return False
        folders.replace(out, site)
    return True


def _report(faults: Iterable[str], lead: str = "") -> bool:
    """Print some faults as they come, and say whether there were any."""
    fault = ""
    for fault in faults:
        print(f"{lead}{fault}", file=sys.stderr)
    return bool(fault)


def _dead_ends(ledger: Ledger, warnings: str, site: Path) -> Iterator[str]:
    """Each link that leads nowhere, once. What a cell should have made goes by its name."""
    places = {match["target"]: match["place"] for match in _DEAD_END.finditer(warnings)}
    evidence = {c.evidence: f"paper.toml, for the cause {s}," for s, c in ledger.causes.items()}
    for page, _, address in (link.partition(": ") for link in broken_links(site)):
        target = unquote(address).removeprefix("#")
        places.setdefault(target, evidence.get(target, page))
    for target, place in places.items():
        if (name := target.removeprefix(f"{ledger.key}-")) == target:
            yield f"broken link: {place}: {target}"
        else:
            call = ", as paper.differences() would" * name.startswith("cause-")
            yield f"missing: no cell makes {name}{call}; {place} links to it"


def _raise_cell_error(status: object, chapter: Chapter) -> None:
    """If a cell raised in the kernel, say so in one line, with its place in the notebook."""
    from nbclient.exceptions import CellExecutionError

    error = getattr(status, "__cause__", None)
    if not isinstance(error, CellExecutionError):
        return
    report = re.sub(r"\x1b\[[\d;]*m", "", error.traceback)
    cells = [cell for cell in chapter.notebook.cells if cell.source.strip() in report]
    cell = max(cells, key=lambda cell: len(cell.source), default=None)
    line = re.search(r"Cell In\[\d+\], line (\d+)", report)
    blank = cell.source[: -len(cell.source.lstrip())].count("\n") if cell else 0  # IPython skips
    place = cell.place(blank + int(line[1]) if line else 1) if cell else chapter.notebook.path
    raise ChapterError(f"{place}: {error.ename}: {' '.join(error.evalue.split())}")


@contextmanager
def _workshop(jobs: int | None, home: Path | None = None) -> Iterator[tuple[Path, Path]]:
    """Folders for the sources and the site, with the environment that the notebooks run in."""
    before, thresholds = dict(os.environ), gc.get_threshold()
    with tempfile.TemporaryDirectory(prefix="lifelib-") as name, threadpool_limits(1):
        scratch = Path(name).resolve()
        try:
            os.environ.update(
                LIFELIB_PROGRESS="0", JUPYTER_PATH=_kernel(scratch, home), **ONE_THREAD
            )
            os.environ.setdefault(SHARED_RECORDS, name)
            if jobs:
                os.environ["LIFELIB_JOBS"] = str(jobs)
            gc.set_threshold(_GC_THRESHOLD)
            yield scratch / "source", scratch / "html"
        finally:
            gc.unfreeze()
            gc.set_threshold(*thresholds)
            os.environ.clear()
            os.environ.update(before)


def _kernel(scratch: Path, home: Path | None) -> str:
    """Make the notebooks run in this Python and in ``home``, whatever kernels the user has."""
    folder = scratch / "jupyter" / "kernels" / "python3"
    folder.mkdir(parents=True)
    argv = [sys.executable, "-c", _LAUNCHER, "-f", "{connection_file}"]
    argv.append("--log-level=ERROR")  # else it warns, on each page, that its local socket is plain
    if home:
        argv.append("--IPKernelApp.exec_lines=import os; os.chdir(os.environ['LIFELIB_HOME'])")
        os.environ["LIFELIB_HOME"] = str(home)
    spec = {"argv": argv, "display_name": "Python 3", "language": "python"}
    (folder / "kernel.json").write_text(json.dumps(spec), encoding="utf-8")
    return str(scratch / "jupyter")


def _run_sphinx(
    source: Path, site: Path, browser: str, draft: bool, quiet: bool = False
) -> int | Exception:
    from jupyter_book.sphinx import build_sphinx
    from sphinx.util.console import nocolor

    if not sys.stderr.isatty():
        nocolor()
    overrides = {"external_toc_path": str(source / "_toc.yml"), "latex_individualpages": False}
    with redirect_stdout(sys.stderr):
        status = build_sphinx(
            source,
            site,
            noconfig=True,
            path_config=str(source / "_config.yml"),
            confoverrides=overrides | {"nitpicky": True, "lifelib_browser": browser},
            force_all=True,
            warningiserror=not draft,  # a draft lacks the pages that it links to
            keep_going=True,
            quiet=quiet,
        )
    if isinstance(status, KeyboardInterrupt):
        raise status
    return status
