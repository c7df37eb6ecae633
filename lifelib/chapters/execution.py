"""Runs one cell of a notebook in this process, after only the cells that it needs."""

import io
import sys
import traceback
from collections.abc import Iterator
from contextlib import chdir, contextmanager, redirect_stdout
from contextvars import ContextVar
from functools import cached_property
from pathlib import Path

from lifelib.chapters.dataflow import Names, names_in
from lifelib.chapters.files import ChapterError, TextFile
from lifelib.chapters.notebook import CodeCell, read_cells
from lifelib.parallel.runner import Jobs, default_jobs

_running: ContextVar[object] = ContextVar("running", default=None)


def running() -> object:
    """The owner of the notebook whose cell is running, if any.

    A cell that opens its own chapter is given this one, with the seed that the caller chose.
    """
    return _running.get()


class Notebook:
    """A notebook whose cells run on demand, each at most once.

    A cell sees the values that it would see if all the cells above it had run in order.
    """

    def __init__(self, path: Path, owner: object, jobs: Jobs = None) -> None:
        self.path, self._owner, self._jobs = path, owner, jobs
        self._folder = path.absolute().parent
        self._file = TextFile.read(path)
        self._globals: dict[str, object] = {}
        self._left: dict[int, dict[str, object]] = {}  # by each cell that has run
        self._ancestors: dict[int, set[int]] = {}
        self._started: set[int] = set()

    @property
    def text(self) -> str:
        """The notebook as it was when it was opened."""
        return self._file.text

    @cached_property
    def cells(self) -> list[CodeCell]:
        """The code cells, in order."""
        return read_cells(self._file)

    def tagged(self, tag: str) -> CodeCell | None:
        """The one cell with a tag."""
        found = [cell for cell in self.cells if tag in cell.tags]
        if len(found) > 1:
            raise ChapterError(f"{found[1].place()}: a second cell is tagged {tag}")
        return found[0] if found else None

    def check_syntax(self) -> None:
        """Refuse a notebook with a cell that is not Python."""
        _ = self._names

    def run(self, cell: CodeCell) -> dict[str, object]:
        """Run a cell, unless it has run already. Returns the values that it assigned.

        Its functions can be called until another cell runs.
        """
        return self._run(self.cells.index(cell))

    @cached_property
    def _names(self) -> list[Names]:
        found = []
        for cell in self.cells:
            try:
                found.append(names_in(cell.parse(), cell.place()))
            except SyntaxError as error:  # such as a return outside any function
                raise ChapterError(f"{cell.place(error.lineno or 1)}: {error.msg}") from None
        return found

    def _sources(self, index: int) -> dict[str, int]:
        """For each name that a cell needs, the last cell above it that assigns that name."""
        latest = {name: i for i in range(index) for name in self._names[i].writes}
        sources: dict[str, int] = {}
        waiting = list(self._names[index].reads)
        while waiting:
            name = waiting.pop()
            if name in latest and name not in sources:
                sources[name] = latest[name]
                waiting += self._names[latest[name]].late.get(name, ())
        return sources

    def _needs(self, index: int) -> list[int]:
        """The cells to run first: the sources, and those that read what this one will change."""
        sources = self._sources(index)
        readers = [
            other
            for name in self._names[index].changes & sources.keys()
            for other in range(sources[name], index)
            if self._sources(other).get(name) == sources[name]
        ]
        return sorted({*sources.values(), *readers})

    def _run(self, index: int) -> dict[str, object]:
        if index in self._left:
            return self._left[index]
        cell = self.cells[index]
        if index in self._started:
            raise ChapterError(f"{cell.place()}: this cell needs its own result")
        self._started.add(index)
        try:
            ancestors = self._ancestors[index] = set()
            for other in self._needs(index):
                self._run(other)
                ancestors |= {other, *self._ancestors[other]}
            given = {name: v for i in sorted(ancestors) for name, v in self._left[i].items()}
            with self._as_in_jupyter(given):
                self._execute(cell)
                names = self._names[index].writes & self._globals.keys()
                self._left[index] = {name: self._globals[name] for name in names}
        finally:
            self._started.remove(index)
        return self._left[index]

    def _execute(self, cell: CodeCell) -> None:
        try:
            exec(compile(cell.parse(), cell.place(), "exec"), self._globals)
        except ChapterError:
            raise
        except (Exception, SystemExit) as error:
            cells = {each.place(): each for each in self.cells}
            frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename in cells]
            place = cells[frames[-1].filename].place(frames[-1].lineno or 1)
            words = " ".join(str(error).split())
            raise ChapterError(f"{place}: {type(error).__name__}: {words}") from error

    @contextmanager
    def _as_in_jupyter(self, given: dict[str, object]) -> Iterator[None]:
        """Set the scene for a cell, and restore that of any cell which is waiting for it."""
        waiting = dict(self._globals)
        self._globals.clear()
        self._globals.update(given, __name__="__main__", display=lambda *shown, **options: None)
        token = _running.set(self._owner)
        sys.path.append(str(self._folder))
        try:
            with chdir(self._folder), redirect_stdout(io.StringIO()), default_jobs(self._jobs):
                yield
        finally:
            sys.path.remove(str(self._folder))
            _running.reset(token)
            if len(self._started) > 1:
                self._globals.clear()
                self._globals.update(waiting)
