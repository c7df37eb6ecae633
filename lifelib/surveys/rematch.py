"""Opens the rematch, whose experiments, tables and figures are the cells of its page."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from lifelib.chapters.chapter import DEFAULT_SEED
from lifelib.chapters.display import Display, TableDisplay
from lifelib.chapters.execution import Notebook, running
from lifelib.chapters.files import ChapterError
from lifelib.fitting.api import fit_many
from lifelib.fitting.batches import Fits
from lifelib.inference.resampling.summaries import Estimate
from lifelib.parallel.runner import Jobs, positive_count, run_each
from lifelib.parallel.seeds import Seed, whole_seed
from lifelib.resources import ROOT
from lifelib.samples.batch import Batch
from lifelib.samples.sample import as_sample
from lifelib.samples.stack import Stack, as_stack, padded
from lifelib.surveys.survey import Survey

PAGE = ROOT / "book" / "rematch.md"
_Shown = TypeVar("_Shown", bound=Display)
_Name = TypeVar("_Name", bound=Hashable)
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


class Rematch(Survey):
    """The rematch: its settings, and the page that computes it. Get one from `lifelib.rematch`.

    The page's cells hand in their results with `show`. `table`, `values` and `figure` give the
    latest that was handed in. If there is none yet, they run the page's own cell for it, after
    the cells that this needs, so each experiment runs only once.

    Attributes
    ----------
    seed, resamples, repeats, samples : int
        As given to `lifelib.rematch`, which makes a whole number of any other kind of seed.
    """

    def __init__(
        self, page: Path, seed: Seed, jobs: Jobs, resamples: int, repeats: int, samples: int
    ) -> None:
        self.seed = whole_seed(seed)
        self.resamples = positive_count(resamples, "resamples", least=2)
        self.repeats = positive_count(repeats, "repeats", least=2)
        self.samples = positive_count(samples, "samples", least=2)
        self._notebook, self._jobs = Notebook(page, self, jobs), jobs
        settings = {"resamples": self.resamples, "repeats": self.repeats, "samples": self.samples}
        super().__init__("rematch", "The rematch", not_finite="no rank", **settings)

    def __repr__(self) -> str:
        tables = ", ".join(self._captions["table"])
        return f"<Rematch with seed {self.seed}; tables: {tables}>"

    def map(
        self, function: Callable[[_Item], _Result], items: Mapping[_Name, _Item]
    ) -> dict[_Name, _Result]:
        """``{name: function(item)}`` for a dict of items, which the workers share out.

        The function may run in another process, so it should change nothing outside itself.
        """
        if not callable(function) or not isinstance(items, Mapping):
            raise ValueError("map takes a function, and a dict of the items to give it")
        return run_each(function, items, self._jobs)

    def fit(
        self, samples: Mapping[tuple[str, Hashable], Sequence[ArrayLike]]
    ) -> dict[tuple[str, Hashable], Fits]:
        """`lifelib.fit_many` for each ``(law, name): samples``.

        A search costs much the same for few samples as for many. So each law is fitted to all of
        its samples in one batch, and the workers share out the laws.
        """
        batches: dict[str, list[Stack]] = {law: [] for law, _ in samples}
        distinct = {id(rows): rows for rows in samples.values()}  # many laws share their samples
        stacks, places = {key: _stacked(rows) for key, rows in distinct.items()}, {}
        for (law, name), rows in samples.items():
            places[law, name] = slice(start := sum(map(len, batches[law])), start + len(rows))
            batches[law].append(stacks[id(rows)])
        jobs = {law: (law, parts) for law, parts in batches.items()}
        fits = self.map(lambda job: fit_many(job[0], Stack.below(job[1])), jobs)
        return {key: fits[key[0]][place] for key, place in places.items()}

    def table(self, name: str) -> TableDisplay:
        """A table, such as ``"aicc"`` or ``"control"``. Printing the rematch lists them."""
        return self._item("table", name, self._tables)

    def values(self, name: str) -> dict[tuple[str, str], Any]:
        """A table's numbers and text by ``(row, column)``, without their Monte Carlo errors."""
        self.table(name)
        values = self._values[name].items()
        return {place: each.value if isinstance(each, Estimate) else each for place, each in values}

    def figure(self, name: str) -> Display:
        """The figure ``"result"`` or ``"units"``, with its caption."""
        return self._item("figure", name, self._figures)

    def _item(self, kind: str, name: str, shown: Mapping[str, _Shown]) -> _Shown:
        """What was last handed in for a table or a figure, once its cell has run if need be."""
        self._words(kind, name)  # refuses an unknown name
        tag = f"{kind}-{name}"
        if name not in shown and (cell := self._notebook.tagged(tag)):
            self._notebook.run(cell)
        if name not in shown:
            raise ChapterError(f'{self._notebook.path}: no cell tagged {tag} shows "{name}"')
        return shown[name]


def _stacked(rows: Sequence[ArrayLike]) -> Stack:
    if isinstance(rows, np.ndarray) and rows.ndim == 2:
        return as_stack(Batch.complete(rows).failures)
    return Stack.of(*padded([as_sample(row) for row in rows]))


def rematch(
    *,
    seed: Seed = DEFAULT_SEED,
    jobs: Jobs = None,
    resamples: int = 200,
    repeats: int = 10,
    samples: int = 500,
) -> Rematch:
    """The papers' five new laws against six classical ones, on all nine data sets.

    Parameters
    ----------
    seed : int, tuple, SeedSequence or Generator
        Seeds every experiment. The numbers do not depend on ``jobs``.
    jobs : int or Executor, optional
        Worker processes for the cells that it runs. By default, one for each core.
    resamples : int
        For each ranking and for each goodness-of-fit test.
    repeats : int
        Random splits into ten folds, for the cross-validation.
    samples : int
        Weibull samples at each size of the control experiment.

    Returns
    -------
    Rematch
        Its tables and figures, each computed when first asked for. All of them take minutes.
    """
    current = running()
    if isinstance(current, Rematch):  # its own page is asking, and gets the caller's settings
        return current
    return Rematch(PAGE, seed, jobs, resamples, repeats, samples)
