"""Rough statistics of each sample of a batch, from which starts are made."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from lifelib.fitting.objectives import SampleObjective
from lifelib.samples.batch import Term

_GUMBEL_SD = np.pi / np.sqrt(6)
_MARKS = (0.15, 0.85)  # shares of the failures: far apart, yet clear of outliers
_NO_FAILURE_LEVEL = -3.0  # a log cumulative hazard at which none is likely yet
_CANCELLED = 1e-10  # a variance below this share of the squared mean has too few digits


def _by_time(time: np.ndarray, *weights: np.ndarray) -> list[np.ndarray]:
    """Each line in order of time. Weights that have one line keep to one if the orders agree."""
    if len(weights[0]) == 1:
        order = np.argsort(time[0], kind="stable")
        ranked, turns = time.take(order, axis=1), np.flatnonzero(np.diff(order) < 0)
        if (ranked[:, :-1] <= ranked[:, 1:]).all() and (
            ranked[:, turns] < ranked[:, turns + 1]
        ).all():
            return [ranked, *(weight[:, order] for weight in weights)]
    order = np.argsort(time, axis=1, kind="stable")
    order += np.arange(len(order))[:, None] * order.shape[1]
    return [np.broadcast_to(values, time.shape).ravel()[order] for values in (time, *weights)]


class DataSummary:
    """The `Summary` of each sample of a batch, with two points on its cumulative hazard."""

    def __init__(self, objective: SampleObjective) -> None:
        self._batch, self._objective = objective.batch, objective
        self.is_complete = set(self._batch.terms) == {"failure"}
        self._plain = self.is_complete and self._batch.terms["failure"].weight is None

    @cached_property
    def _terms(self) -> list[tuple[str, Term]]:
        """The terms without their cutoffs, which a start can do without."""
        return [
            ("entry", replace(term, upper=None)) if kind == "window" else (kind, term)
            for kind, term in self._batch.terms.items()
            if kind != "cutoff"
        ]

    @cached_property
    def _steps(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Sorted times, the failures at each, and a Nelson-Aalen cumulative hazard.

        The last two have only one line if that serves every sample, as under a progressive scheme.
        """
        times, failed, leaving = [], [], []
        alike = all(term.has_one_pattern for _, term in self._terms)
        for kind, term in self._terms:
            middle = term.time / 2 if kind == "left" else term.time
            if term.upper is not None:
                middle = np.sqrt(term.time) * np.sqrt(term.upper)
            weight = term.weights[:1] if alike else term.spread(term.weights, 0)
            middle = term.spread(middle, 1)
            times.append(middle if weight.all() else np.where(weight > 0, middle, 1e-300))
            failed.append(weight * (kind not in ("right", "entry")))
            leaving.append(-weight if kind == "entry" else weight)
        if self._plain:
            time, events, exits = np.sort(times[0], axis=1), failed[0], leaving[0]
        else:
            time, events, exits = _by_time(*map(np.hstack, (times, failed, leaving)))
        at_risk = np.maximum(np.cumsum(exits[:, ::-1], axis=1)[:, ::-1], np.maximum(events, 1))
        jump = -np.log1p(-events / (at_risk + 0.5))
        return time, events, np.cumsum(jump, axis=1) - jump / 2

    @cached_property
    def marks(self) -> tuple[np.ndarray, np.ndarray]:
        """The times by which 15% and 85% of the failures happen, and their levels."""
        return self.marks_at(_MARKS)

    def marks_at(self, shares: tuple[float, float]) -> tuple[np.ndarray, np.ndarray]:
        time, events, hazard = self._steps
        share = np.cumsum(events, axis=1)
        index = np.stack([(share >= q * share[:, -1:]).argmax(axis=1) for q in shares], axis=1)
        times, hazards = (np.take_along_axis(a, index, axis=1) for a in (time, hazard))
        levels = np.log(np.maximum(np.broadcast_to(hazards, times.shape), 1e-12))
        none = np.broadcast_to(share[:, -1] == 0, len(time))
        times[none], levels[none] = time[none, -1:], _NO_FAILURE_LEVEL
        alike = times[:, 1] <= times[:, 0]  # too few failures to show a spread: assume one
        times[alike, 1], levels[alike, 1] = 2 * times[alike, 0], levels[alike, 0] + 1
        return times, levels

    def log_moments_between(self, low: float, high: float) -> tuple[np.ndarray, np.ndarray]:
        """The mean and deviation of log time, for the failures between two shares of them all."""
        time, events, _ = self._steps
        share = np.cumsum(events, axis=1) / events.sum(axis=1, keepdims=True)
        weight = np.diff(np.clip(share, low, high), axis=1, prepend=low) / (high - low)
        mean = np.vecdot(weight, np.log(time))
        return mean, np.sqrt(np.vecdot(weight, (np.log(time) - mean[:, None]) ** 2))

    @cached_property
    def _log_moments(self) -> tuple[np.ndarray, np.ndarray]:
        if self._plain:
            logs = self._objective.log_times
            mean = np.einsum("ij->i", logs) / logs.shape[1]
            variance = np.einsum("ij,ij->i", logs, logs) / logs.shape[1] - mean**2
            if (narrow := variance < _CANCELLED * mean**2).any():
                variance[narrow] = np.var(logs[narrow] - logs[narrow, :1], axis=1)
            return mean, np.where(variance > 0, np.sqrt(variance), 1.0)
        times, levels = self.marks  # those of the Weibull law through the two marks
        slope = np.log(times[:, 1] / times[:, 0]) / (levels[:, 1] - levels[:, 0])
        return np.log(times[:, 1]) - slope * (levels[:, 1] + np.euler_gamma), slope * _GUMBEL_SD

    @property
    def log_mean(self) -> np.ndarray:
        return self._log_moments[0]

    @property
    def log_sd(self) -> np.ndarray:
        return self._log_moments[1]

    @cached_property
    def mean(self) -> np.ndarray:
        exposure = np.zeros(len(self._batch))
        for kind, term in self._terms:
            total = (
                np.einsum("ij->i", term.time)
                if term.weight is None
                else np.vecdot(term.time, term.weight)
            )
            exposure += term.spread(-total if kind == "entry" else total, 0)
        failures = self._batch.total("failure", "left", "interval")
        return np.where(
            exposure > 0, exposure, self.largest if (exposure <= 0).any() else 0
        ) / np.maximum(failures, 0.5)

    @property
    def size(self) -> np.ndarray:
        return self._batch.total()

    @cached_property
    def smallest(self) -> np.ndarray:
        return self._batch.earliest_of("failure", "left", "interval")

    @cached_property
    def largest(self) -> np.ndarray:
        return self._batch.latest
