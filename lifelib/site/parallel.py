"""Reads the book's pages, and so runs their cells, side by side.

Sphinx's own ``-j`` deals out pages in fixed runs of ten, which puts the slow ones in one process,
and it buries a cell's error in a traceback of its own. Here each page has a forked process, the
slowest start first, and an error is reported in its own words. That is on Linux only: a fork is
unsafe on macOS and missing on Windows, so there Sphinx reads and writes the pages in turn, each
with a Jupyter kernel. A user's own chapter has a kernel too, as it may need all that one can do.
"""

import gc
import multiprocessing
import os
import signal
import sys
import tempfile
import traceback
from collections.abc import Generator
from contextlib import closing
from logging import LogRecord
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import NamedTuple

import nbformat
from myst_nb.core.execute import ExecutionError
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.errors import SphinxError
from sphinx.util import logging

from lifelib.output import write_file
from lifelib.parallel.runner import worker_count
from lifelib.parallel.workers import ALLOWANCE, exit_with
from lifelib.site import shell

_LOG = logging.getLogger(__name__)


class PageError(SphinxError):
    category = "Page error"


class _Reading(NamedTuple):
    """What a page's process sends back: the environment with that page in it, or an error."""

    log: list[LogRecord]
    env: BuildEnvironment | None = None
    error: str = ""


def read_pages(app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
    """Read the pages and take them off Sphinx's list."""
    if sys.platform != "linux" or app.config.lifelib_own_chapter:
        return
    jobs = worker_count()
    for page in pages:
        app.emit("env-purge-doc", env, page)
        env.clear_doc(page)
    nbformat.validate(nbformat.v4.new_notebook())  # compiles its schema once, for all the pages
    if len(pages) > 1:
        shell.preload()
    gc.freeze()  # else each fork's collector would touch, and so copy, all that it inherits
    found: dict[str, BuildEnvironment] = {}
    with (
        tempfile.TemporaryDirectory(prefix="lifelib-", ignore_cleanup_errors=True) as scratch,
        closing(_readings(app, _slowest_first(app, pages), jobs, Path(scratch))) as readings,
    ):
        for page, reading in readings:
            _LOG.info("reading sources... [%d of %d] %s", len(found) + 1, len(pages), page)
            for record in reading.log:
                _LOG.handle(record)
            if reading.env is None:
                raise PageError(f"{env.doc2path(page, False)}: {reading.error}")
            found[page] = reading.env
    for page in pages:  # in a fixed order, so that the site does not depend on the timing
        env.merge_info_from([page], found[page], app)
    read, pages[:] = list(pages), []
    app.connect("env-updated", lambda *_: read)
    if jobs > 1:
        app.parallel = jobs + 1  # Sphinx's own -j, for writing; it counts this process as one


def _slowest_first(app: Sphinx, pages: list[str]) -> list[str]:
    """The pages that the settings call slow, then the rest by the length of their source."""
    slow = [page for page in app.config.lifelib_slow_pages if page in pages]
    by_length = sorted(pages, key=lambda page: -os.path.getsize(app.env.doc2path(page)))
    return list(dict.fromkeys(slow + by_length))


def _readings(
    app: Sphinx, pages: list[str], jobs: int, scratch: Path
) -> Generator[tuple[str, _Reading], None, None]:
    """Each page as it is finished. The pages that are running share ``jobs`` workers equally."""
    fork, allowance = multiprocessing.get_context("fork"), scratch / "workers"
    waiting = pages[::-1]
    running: dict[Connection, tuple[str, BaseProcess]] = {}
    try:
        while unfinished := len(waiting) + len(running):
            write_file(allowance, str(max(1, jobs // unfinished)))
            while waiting and len(running) < jobs:
                page, (receiver, sender) = waiting.pop(), fork.Pipe(duplex=False)
                child = fork.Process(target=_read, args=(app, page, allowance, sender))
                with sender:
                    child.start()
                running[receiver] = page, child
            ready = wait(list(running))
            receiver = next(each for each in running if each in ready)
            page = running[receiver][0]
            try:
                reading = receiver.recv()
            except EOFError:
                raise PageError(f"the process for {page} stopped; try fewer --jobs") from None
            receiver.close()
            running.pop(receiver)[1].join()
            yield page, reading
    finally:
        for _, process in running.values():
            process.kill()  # its workers end with it
            process.join()


def _read(app: Sphinx, page: str, allowance: Path, sender: Connection) -> None:
    """The work of one page's process."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C is for the build to report, once
    if parent := multiprocessing.parent_process():
        exit_with(parent.sentinel)
    os.environ[ALLOWANCE] = str(allowance)
    tempfile.tempdir = str(allowance.parent)  # which the build removes, even if it kills us
    shell.replace_kernel()
    collector = logging.LogCollector()
    try:
        with collector.collect():
            app.builder.read_doc(page)
        reading = _Reading(collector.logs, app.env)
    except ExecutionError as error:  # its cause shows the cell, and what went wrong there
        reading = _Reading(collector.logs, error=str(error.__cause__))
    except Exception:
        reading = _Reading(collector.logs, error=traceback.format_exc())
    logging.convert_serializable(collector.logs)
    sender.send(reading)
    os._exit(0)  # with no wait for idle workers, or for a thread that a cell left running
