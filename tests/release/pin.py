"""Takes the pins of a release: what its users can rely on in every later one.

The tests here observe the present code with these same functions, and require the pins to be a
subset of what they see. At each release, run ``python -m tests.release.pin`` and empty
``changed-verdicts.toml``. If the release has a new kind of result, output or stored file, first add
an example of it to `results`, `OUTPUTS` or ``stored/``. No stored file is ever edited or removed.

Where users gain by a break, take the name out of its pin and put the upgrade step in the changelog.
"""

import csv
import dataclasses
import inspect
import io
import json
import re
import shutil
import tempfile
from collections.abc import Mapping
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path

import lifelib
from lifelib.chapters.catalogue import ledger, paper_keys
from lifelib.chapters.files import TextFile
from lifelib.chapters.notebook import read_cells
from lifelib.chapters.reading import read_ledger
from lifelib.chapters.reference import read_reference
from lifelib.cli import main
from lifelib.resources import ROOT

HERE = Path(__file__).resolve().parent
PINS, STORED = HERE / "pins", HERE / "stored"
TIMES = [12, 21, 26, 27, 29, 29, 48, 57, 59, 70, 74, 153, 326, 386, 502]
ARMS = list("abbabaabababbab")


def load(name):
    return json.loads((PINS / f"{name}.json").read_text(encoding="utf-8"))


# Python

PROTOCOLS = ["__bool__", "__contains__", "__float__", "__getitem__", "__iter__", "__len__"]


def public_names():
    """Each public object, by its name below ``lifelib``."""
    found = {name: getattr(lifelib, name) for name in lifelib.__all__}
    for prefix, module in list(found.items()):
        if inspect.ismodule(module):
            found |= {f"{prefix}.{name}": getattr(module, name) for name in module.__all__}
    return found


def results():
    """One object of each kind that a user can hold, got as a user gets it."""
    law = lifelib.Weibull(shape=1.5, scale=100)
    fit = lifelib.fit("weibull", TIMES)
    study = lifelib.study(law, 15, 8, seed=1, jobs=1)
    return {
        "Atlas": lifelib.atlas(),
        "Bootstrap": lifelib.bootstrap(fit, 8, seed=1, jobs=1),
        "Check": lifelib.check(STORED / "checks/list.txt"),
        "Comparison": lifelib.compare(TIMES, ["weibull"]),
        "Dataset": lifelib.dataset("kevlar"),
        "Distribution": law,
        "Estimate": study.bias("shape"),
        "FileSample": lifelib.read_sample(io.StringIO("\n".join(map(str, TIMES)))),
        "Fit": fit,
        "FitTable": lifelib.fit_table([fit]),
        "Fits": lifelib.fit_many("weibull", [TIMES, TIMES]),
        "Goodness": lifelib.goodness_of_fit(fit),
        "GroupComparison": lifelib.compare_groups("weibull", TIMES, ARMS),
        "Interval": lifelib.interval(fit, "shape"),
        "KaplanMeier": lifelib.kaplan_meier(TIMES),
        "LikelihoodRatio": lifelib.likelihood_ratio(lifelib.fit("exponential", TIMES), fit),
        "Listing": lifelib.describe([law], ["median"]),
        "Paper": lifelib.paper("muth", jobs=1),
        "ProgressiveScheme": lifelib.ProgressiveScheme([1, 0, 2]),
        "Regression": lifelib.regress("weibull", TIMES, "arm", {"arm": ARMS}),
        "Rematch": lifelib.rematch(jobs=1),
        "Sample": lifelib.Sample(TIMES),
        "SelfCheck": lifelib.self_check(law),
        "Studies": lifelib.compare_estimators(law, [15], 8, seed=1, methods=["ml"], jobs=1),
        "Study": study,
        "Turnbull": lifelib.turnbull(TIMES),
    }


def result_keys(found):
    """The keys of the mappings that results hold."""
    mappings = {
        "Bootstrap.p_values": found["Bootstrap"].p_values,
        "Check.answers": found["Check"].answers,
        "Check.records": found["Check"].records[0],
        "Comparison.table": found["Comparison"].table[0],
        "Goodness": found["Goodness"],
        "Paper.records": found["Paper"].records("table-4")[0],
        "SelfCheck.checks": found["SelfCheck"].checks,
    }
    return {name: list(mapping) for name, mapping in mappings.items()}


def offered(ask):
    """The names that ``ask`` lists when it refuses an unknown one."""
    try:
        ask("unknown")
    except ValueError as error:
        return max(re.findall(r"[\w-]+(?:, [\w-]+)+", str(error)), key=len).split(", ")
    raise AssertionError("an unknown name was accepted")


def catalogues():
    """The names that functions take as text."""
    return {
        "data sets": list(lifelib.datasets()),
        "papers": offered(lifelib.paper),
        "rematch figures": offered(lifelib.rematch().figure),
        "rematch tables": offered(lifelib.rematch().table),
    }


def _signature(function):
    parameters = inspect.signature(function).parameters.values()
    kept = [p.replace(annotation=p.empty) for p in parameters if not p.name.startswith("_")]
    return str(inspect.Signature(kept))


def _members(thing):
    """Each member that the API page shows, with its signature if it is a method."""
    kind = type(thing)
    described = re.findall(r"\w+", " ".join(base.__doc__ or "" for base in kind.__mro__))
    found = {name: None for name in PROTOCOLS if hasattr(kind, name)}
    for name in dir(thing):
        defined = inspect.getattr_static(kind, name, None)
        has_docstring = hasattr(defined, "__get__") and inspect.getdoc(getattr(kind, name))
        is_method = inspect.isroutine(getattr(kind, name, None)) and callable(defined)
        if not name.startswith("_") and (has_docstring or name in described):
            found[name] = _signature(getattr(thing, name)) if is_method else None
    return found


def _api():
    names, families = {}, {}
    for name, thing in public_names().items():
        if inspect.isclass(thing) and lifelib.Distribution in thing.__mro__[1:]:
            families[name] = thing.name
        else:  # users make results with functions, not with their classes
            called = inspect.isfunction(thing) or name in ("Sample", "ProgressiveScheme")
            names[name] = _signature(thing) if called or name.startswith("evidence.") else None
    found = results()
    generators = [g["name"] for g in json.loads(run("models --json")[1])["generators"]]
    models = [*lifelib.models(), *(f"{name}(weibull)" for name in generators if name != "mixture")]
    return {
        "names": names,
        "families": families,
        "models": {name: lifelib.model(name).parameter_names for name in models},
        "catalogues": catalogues(),
        "members": {kind: _members(thing) for kind, thing in found.items()},
        "keys": result_keys(found),
    }


def _programs():
    """The code of each tutorial and page of the manual, less the cells that draw the page."""
    for page in sorted(ROOT.glob("book/[mt]*/*.md")):
        file = TextFile.read(page)
        cells = read_cells(file) if file.text.startswith("---") else []
        if code := [cell.source.strip() for cell in cells if "gallery" not in cell.source]:
            yield page.stem, "\n\n# %%\n".join(code) + "\n"


# The command line

RECORDS = "reproduce muth --only table-4 --jobs 1 --json"
OUTPUTS = [
    *(
        f"{line} --format {form}"
        for line in [
            "fit times.txt --model weibull --survival 50 --resamples 8 --jobs 1",
            "fit arms.csv --model weibull --by arm",
            "fit arms.csv --model weibull --formula arm",
            "compare times.txt --models weibull --resamples 8 --jobs 1",
        ]
        for form in ["json", "csv"]
    ),
    "models --json",
    "check table.txt --json",
    RECORDS,
]
WRITES = "reproduce muth --only table-4 --only figure-1 --jobs 1 --out out"


def run(line, *more):
    """The exit status, standard output and standard error of a command."""
    out, err = io.TextIOWrapper(io.BytesIO(), encoding="utf-8"), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        try:
            status = main([*line.split(), *map(str, more)])
        except SystemExit as stop:
            status = stop.code
    out.seek(0)
    return status, out.read(), err.getvalue()


def write_inputs(folder):
    """The files that the commands in `OUTPUTS` read."""
    rows = "".join(f"{time},{arm}\n" for time, arm in zip(TIMES, ARMS, strict=True))
    (folder / "arms.csv").write_text(f"time,arm\n{rows}", encoding="utf-8")
    (folder / "times.txt").write_text("\n".join(map(str, TIMES)), encoding="utf-8")
    shutil.copyfile(STORED / "checks/list.txt", folder / "table.txt")


def flags(command):
    """What a command's help offers, as ``--json``, ``--out=`` or ``--format=csv``."""
    found = []
    for flag, value in re.findall(r"(?m)^  (--[\w-]+)(?: (\S+))?", run(f"{command} --help")[1]):
        choices = value.strip("{}").split(",") if value.startswith("{") else []
        found += [flag + "=" * bool(value), *(f"{flag}={choice}" for choice in choices)]
    return found


def json_shape(value, path=""):
    """The type at each path of a JSON value; None where it is null throughout."""
    if isinstance(value, dict):
        kind, inner = "object", [(f"{path}.{key}", item) for key, item in value.items()]
    elif isinstance(value, list):
        kind, inner = "array", [(f"{path}[]", item) for item in value]
    else:
        kinds = {str: "string", bool: "boolean", int: "number", float: "number"}
        kind, inner = kinds.get(type(value)), []
    shape = {path or ".": f"= {value}" if path in (".format", ".version") else kind}
    for place, item in inner:
        for key, found in json_shape(item, place).items():
            shape[key] = shape.get(key) or found
    return shape


def shape(text):
    """The paths of JSON with their types, or the columns of CSV."""
    if text.startswith(("{", "[")):
        return json_shape(json.loads(text))
    return dict.fromkeys(next(csv.reader(io.StringIO(text))))


def file_shapes(folder):
    """Each file below a folder, with its shape if it is CSV."""
    return {
        path.relative_to(folder).as_posix(): (
            shape(path.read_text(encoding="utf-8-sig")) if path.suffix == ".csv" else {}
        )
        for path in sorted(folder.rglob("*.*"))
    }


def _command_line():
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        write_inputs(Path())
        outputs = {line: shape(run(line)[1]) for line in OUTPUTS}
        run(WRITES)
        written = file_shapes(Path("out"))
    commands = re.findall(r"(?m)^    (\w+)", run("--help")[1])
    return {"flags": {c: flags(c) for c in commands}, "outputs": outputs, "writes": written}


# Stored files


def check_verdicts(name):
    """The verdicts on a check file of ``stored/checks``."""
    records = lifelib.check(STORED / "checks" / name).records
    return {f"{r['item']} | {r['label']}": r["verdict"] for r in records}


def plain(value):
    """A ledger or a reference as JSON values, less its empty fields and its places on disk."""
    if dataclasses.is_dataclass(value):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        value = {k: v for k, v in fields.items() if v and k not in ("folder", "places")}
    if isinstance(value, Mapping):
        return {" | ".join(k) if isinstance(k, tuple) else k: plain(v) for k, v in value.items()}
    return [plain(item) for item in value] if isinstance(value, list | tuple) else value


def stored_ledger(name):
    return plain(read_ledger(STORED / name))


def stored_reference(name):
    folder, item = name.split("/")
    return plain(read_reference(STORED / folder, item))


def _formats():
    ledgers = [path.parent.name for path in sorted(STORED.glob("*/paper.toml"))]
    references = [f"{p.parts[-3]}/{p.stem}" for p in sorted(STORED.glob("*/reference/*.json"))]
    return {
        "checks": {p.name: check_verdicts(p.name) for p in sorted(STORED.glob("checks/*"))},
        "ledgers": {name: stored_ledger(name) for name in ledgers},
        "references": {name: stored_reference(name) for name in references},
    }


# The book


def verdicts(paper):
    """The keys of a paper's records, by sheet and then by the verdict that its ledger expects."""
    found = {}
    for name, sheet in ledger(paper).sheets.items():
        for key, cell in sheet.cells.items():
            found.setdefault(name, {}).setdefault(cell.expected, []).append("|".join(key))
    return found


def _book():
    pages = [p.relative_to(ROOT).with_suffix("").as_posix() for p in ROOT.glob("book/**/*.md")]
    items = {key: [*ledger(key).sheets, *ledger(key).figures] for key in paper_keys()}
    items["atlas"] = ["figure-map"]
    items["rematch"] = [
        f"{kind}-{name}"
        for kind in ("table", "figure")
        for name in catalogues()[f"rematch {kind}s"]
    ]
    return {
        "pages": sorted(pages),
        "items": items,
        "verdicts": {key: verdicts(key) for key in paper_keys()},
    }


def _text(value, indent=""):
    """JSON with as many plain values on a line as fit."""
    line, inner = json.dumps(value, ensure_ascii=False), indent + " "
    if len(line) <= 80 or not isinstance(value, dict | list | tuple):
        return line
    if isinstance(value, dict):
        items = [f"{_text(key)}: {_text(item, inner)}" for key, item in value.items()]
    else:
        items = [_text(item, inner) for item in value]
    lines = []
    for item in items:
        if lines and len(lines[-1]) + len(item) < 98:
            lines[-1] += f", {item}"
        else:
            lines.append(inner + item)
    return f"{line[0]}\n" + ",\n".join(lines) + f"\n{indent}{line[-1]}"


if __name__ == "__main__":
    pins = {"api": _api(), "command-line": _command_line(), "formats": _formats(), "book": _book()}
    shutil.rmtree(PINS, ignore_errors=True)
    (PINS / "programs").mkdir(parents=True)
    for name, content in pins.items():
        (PINS / f"{name}.json").write_text(_text(content) + "\n", encoding="utf-8")
    for name, code in _programs():
        (PINS / "programs" / f"{name}.txt").write_text(code, encoding="utf-8")
