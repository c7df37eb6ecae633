"""Seeded samples in every layout: each is read exactly, or after one question."""

import datetime

import numpy as np
import openpyxl
import pytest

from lifelib import Sample, read_sample
from lifelib.keywords import flag

INF = np.inf
SIZE = 12
WORDS = {"e": "Exact", "r": "Right", "l": "Left", "i": "Interval"}


class Draw:
    """Rows of the ``kinds`` e(xact), r(ight), l(eft) and i(nterval), each at least twice."""

    def __init__(self, rng, kinds):
        self.kinds = rng.permutation([*kinds * 2, *rng.choice(list(kinds), SIZE - 2 * len(kinds))])
        self.time = rng.integers(40, 900, SIZE) / 4
        self.before = self.time - rng.integers(1, 20, SIZE) / 4
        self.entry, self.cutoff = (
            rng.integers(1, 16, SIZE) / 4,
            self.time + rng.integers(1, 50, SIZE),
        )
        self.count = rng.integers(2, 30, SIZE)
        self.lower = self.by(e=self.time, r=self.time, l=0.0, i=self.before)
        self.upper = self.by(e=self.time, r=INF, l=self.time, i=self.time)

    def by(self, **values):
        """For each row, the value for its kind."""
        picked = (values[kind] for kind in self.kinds)
        return [v[i] if isinstance(v, np.ndarray) else v for i, v in enumerate(picked)]

    def sample(self, *extras):
        return Sample.from_intervals(self.lower, self.upper, **{k: vars(self)[k] for k in extras})


LAYOUTS = {}


def layout(kinds, **options):
    """A layout gives columns by name, where ~ is the place for a unit, and the true sample."""

    def register(function):
        LAYOUTS[function.__name__] = function, kinds, options

    return register


@layout("erli")
def kinds_beside_two_bounds(d):
    lower = d.by(e=d.time, r=d.time, l=d.time, i=d.before)
    columns = {"Lower~": lower, "Upper~": d.time, "Event": d.by(**WORDS), "Count": d.count}
    return columns, d.sample("count")


@layout("erli")
def kinds_beside_open_bounds(d):
    lower, upper = (
        d.by(e=d.time, r=d.time, l="", i=d.before),
        d.by(e=d.time, r="", l=d.time, i=d.time),
    )
    kinds = d.by(e="failure", r="right-censored", l="left-censored", i="interval-censored")
    return {"Start~": lower, "End~": upper, "Observation": kinds}, d.sample()


@layout("erl")
def kinds_beside_a_time(d):
    return {"Time~": d.time, "Censoring type": d.by(e="none", r="right", l="left")}, d.sample()


@layout("rl")
def current_status(d):
    return {"Years": d.time, "Event": d.by(**WORDS), "Count": d.count}, d.sample("count")


@layout("erli")
def weibull_plus_plus(d):
    columns = {"Number in State": d.count}
    columns["Last Inspected~"] = d.by(e=d.time, r=d.time, l=0, i=d.before)
    columns |= {"State F or S": d.by(e="F", r="S", l="F", i="F"), "State End Time~": d.time}
    return columns, d.sample("count")


@layout("erli")
def minitab(d):
    start, end = (
        d.by(e=d.time, r=d.time, l="*", i=d.before),
        d.by(e=d.time, r="*", l=d.time, i=d.time),
    )
    return {"Start~": start, "End~": end, "Frequency": d.count}, d.sample("count")


@layout("er")
def stata(d):
    columns = {"status": d.by(e=2, r=1), "_st": [1] * SIZE, "_d": d.by(e=1, r=0)}
    return columns | {"_t~": d.time, "_t0~": d.entry}, d.sample("entry")


@layout("erl")
def surpyval(d):
    columns = {"x~": d.time, "c": d.by(e=0, r=1, l=-1), "n": d.count, "tl~": d.entry}
    return columns | {"tr~": d.cutoff}, d.sample("count", "entry", "cutoff")


@layout("erli")
def r_interval_codes(d):
    lower, upper = (
        d.by(e=d.time, r=d.time, l=d.time, i=d.before),
        d.by(e="NA", r="NA", l="NA", i=d.time),
    )
    return {"left~": lower, "right~": upper, "status": d.by(e=1, r=0, l=2, i=3)}, d.sample()


@layout("e")
def truncation_with_its_side(d):
    left = np.arange(SIZE) % 3 == 0
    columns = {"Hours": d.time, "TrunTime": np.where(left, d.entry, d.cutoff)}
    columns["TrunType"] = np.where(left, "Left", "Right")
    return columns, Sample(d.time, entry=left * d.entry, cutoff=np.where(left, INF, d.cutoff))


@layout("erl")
def signs(d):
    signed = [sign + f"{t:g}" for sign, t in zip(d.by(e="", r=">", l="<"), d.time, strict=True)]
    return {"Time~": signed, "Qty": d.count}, d.sample("count")


@layout("er")
def suspensions_at_zero(d):
    return {"Time~": [0, *d.time, 0], "Status": ["S", *d.by(e="F", r="S"), "S"]}, d.sample()


@layout("er", failure=0, count="weight")
def jmp_censor_codes(d):
    return {"Time~": d.time, "Censor": d.by(e=0, r=1), "Weight": d.count}, d.sample("count")


@layout("er", entry="start", time="stop", failure=2)
def counting_process(d):
    return {"start~": d.entry, "stop~": d.time, "event": d.by(e=2, r=1)}, d.sample("entry")


@layout("i", lower="from", upper="to", count="n")
def closed_intervals(d):
    return {"From~": d.before, "To~": d.time, "N": d.count}, d.sample("count")


@layout("e", cutoff="truncation")
def truncation_with_no_side(d):
    return {"Time~": d.time, "Truncation~": d.cutoff}, d.sample("cutoff")


@layout("l", inspected="inspected", failed="failed")
def inspected_and_failed(d):
    columns = {"Hours": d.time, "Inspected": d.count + 7, "Failed": d.count}
    bounds = (
        np.column_stack([d.lower, d.time]).ravel(),
        np.column_stack([d.time, [INF] * SIZE]).ravel(),
    )
    return columns, Sample.from_intervals(*bounds, np.column_stack([d.count, [7] * SIZE]).ravel())


@layout("e", failed="failures", censored="suspensions")
def failures_and_suspensions(d):
    columns = {"Time~": d.time, "Failures": d.count, "Suspensions": d.count[::-1]}
    count = np.column_stack([d.count, d.count[::-1]]).ravel()
    return columns, Sample(d.time.repeat(2), [1, 0] * SIZE, count)


@layout("el", left_censored="nondetect")
def nondetects(d):
    return {"Conc": d.time, "Nondetect": d.by(e="no", l="yes")}, d.sample()


@layout("er", failure_mode="failure mode", count="n")
def failure_modes(d):
    modes = d.by(e=np.array(["seal", "shaft", "C"] * 4), r="")
    return {"Time~": d.time, "Failure mode": modes, "n": d.count}, d.sample("count")


@layout("er", start="installed", end="removed", unit="days", event="result")
def dates(d):
    days = (4 * d.time).astype(int)
    start = [datetime.date(2019, 12, int(day)) for day in d.count]
    end = [day + datetime.timedelta(int(age)) for day, age in zip(start, days, strict=True)]
    columns = {"Installed": start, "Removed": end, "Result": d.by(e="failed", r="running")}
    return columns, Sample(days, d.by(e=1, r=0))


@layout("er", unit="hours")
def hours_and_minutes(d):
    clock = [f"{int(t)}:{t % 1 * 60:02.0f}" for t in d.time]
    return {"Time": clock, "Status": d.by(e="F", r="C")}, d.sample()


def save(columns, rng, folder):
    """Write columns in one of the ways that people do, and return the path."""
    case = rng.choice([str, str.lower, str.upper])
    unit = rng.choice(["", " (hours)", " [h]"])
    names = [case(name.replace("~", unit)) for name in columns]
    order = rng.permutation(len(names)) if "Installed" not in columns else range(len(names))
    rows = [[row[i] for i in order] for row in [names, *zip(*columns.values(), strict=True)]]
    title = [["Pump fleet"], []] * int(rng.integers(2))
    separator = rng.choice([",", ";", "\t", "|", " ", "aligned", "xlsx"])
    if separator == "xlsx":
        book = openpyxl.Workbook()
        for row in title + rows:
            book.active.append([v.item() if isinstance(v, np.generic) else v for v in row])
        book.save(folder / "data.xlsx")
        return folder / "data.xlsx"
    mark = rng.choice([".", ","])

    def text(value):
        cell = f"{value:g}" if isinstance(value, float) else case(str(value))
        cell = cell.replace(".", mark) or ("NA" if separator in (" ", "aligned") else "")
        if separator == "aligned":
            return cell + "\t" * max(1, 3 - len(cell) // 4)
        return f'"{cell}"' if separator in cell else cell

    lines = [separator.replace("aligned", "").join(map(text, row)) for row in rows]
    lines.insert(int(rng.integers(1, len(lines))), "")
    content = rng.choice(["\n", "\r\n", "\r"]).join(["".join(row) for row in title] + lines)
    path = folder / "my data.txt"
    path.write_bytes(content.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    return path


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_is_read_exactly_or_after_one_question(name, tmp_path):
    write, kinds, options = LAYOUTS[name]
    for seed in range(12):
        rng = np.random.default_rng(seed)
        columns, truth = write(Draw(rng, kinds))
        path = save(columns, rng, tmp_path)
        if options:
            with pytest.raises(ValueError, match="--") as question:
                read_sample(path)
            assert all(flag(key) in str(question.value) for key in options), seed
        assert read_sample(path, **options) == truth, seed
