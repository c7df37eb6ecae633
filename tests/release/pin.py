"""Takes the pins of a release: what its users can rely on in every later one.

The tests here observe the present code with these same functions, and require that each release
under ``pins/`` is a subset of it. To pin a new release, install it in a fresh environment, and run

    ENV/bin/lifelib build --out SITE
    ENV/bin/python tests/release/pin.py SITE

This writes ``pins/VERSION/``. Then empty ``changed-verdicts.toml``, and never edit the pins. If the
release has a new kind of result, output or stored file, first add an example of it to `results`,
`OUTPUTS` or ``stored/``.

Internal modules may move, so only the command line and the two readers of a ledger are imported.
"""

import argparse
import csv
import dataclasses
import inspect
import io
import json
import re
import sys
import tempfile
from collections import Counter
from collections.abc import Mapping
from contextlib import chdir, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from unittest import mock

from bs4 import BeautifulSoup

import lifelib
from lifelib.chapters.reading import read_ledger
from lifelib.chapters.reference import read_reference
from lifelib.cli import main

HERE = Path(__file__).resolve().parent
STORED = HERE / "stored"
RELEASES = sorted(HERE.glob("pins/*.*"), key=lambda p: [int(n) for n in re.findall(r"\d+", p.name)])
VERSION = 1
CELL = "# %%\n"
TIMES = [12, 21, 26, 27, 29, 29, 48, 57, 59, 70, 74, 153, 326, 386, 502]


def load(release, name):
    """One file of pins."""
    pins = json.loads((release / f"{name}.json").read_text(encoding="utf-8"))
    if pins.pop("version") != VERSION:
        raise ValueError(f"{release}: {name}.json is not of version {VERSION}")
    return pins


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
        "Bootstrap": lifelib.bootstrap(fit, 8, seed=1, jobs=1),
        "Check": lifelib.check(STORED / "checks/list.txt"),
        "Comparison": lifelib.compare(TIMES, ["weibull"]),
        "Dataset": lifelib.dataset("kevlar"),
        "Distribution": law,
        "Estimate": study.bias("shape"),
        "FileSample": lifelib.read_sample(io.StringIO("\n".join(map(str, TIMES)))),
        "Fit": fit,
        "Fits": lifelib.fit_many("weibull", [TIMES, TIMES]),
        "Goodness": lifelib.goodness_of_fit(fit),
        "Interval": lifelib.interval(fit, "shape"),
        "LikelihoodRatio": lifelib.likelihood_ratio(lifelib.fit("exponential", TIMES), fit),
        "OrderStatistic": law.order_statistic(1, 3),
        "Paper": lifelib.paper("muth", jobs=1),
        "ProgressiveScheme": lifelib.ProgressiveScheme([1, 0, 2]),
        "Rematch": lifelib.rematch(jobs=1),
        "Sample": lifelib.Sample(TIMES),
        "SelfCheck": lifelib.self_check(law),
        "Study": study,
    }


def result_keys(found):
    """The keys of the mappings that results hold."""
    mappings = {
        "Bootstrap.p_values": found["Bootstrap"].p_values,
        "Check.answers": found["Check"].answers,
        "Check.records": found["Check"].records[0],
        "Comparison.table": found["Comparison"].table[0],
        "Goodness": found["Goodness"],
        "Paper.records": found["Paper"].records("density")[0],
        "SelfCheck.checks": found["SelfCheck"].checks,
    }
    return {name: list(mapping) for name, mapping in mappings.items()}


def offered(ask):
    """The names that ``ask`` lists when it refuses an unknown one."""
    try:
        ask("unknown")
    except ValueError as error:
        return _listed(str(error))
    raise AssertionError("an unknown name was accepted")


def _listed(message):
    """The names in the comma-separated list of a message."""
    return max(re.findall(r"[\w-]+(?:,\s[\w-]+)+", message), key=len).replace(",", " ").split()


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
    """Each public member, with its signature if it is a method."""
    names = [name for name in dir(thing) if not name.startswith("_") or name in PROTOCOLS]
    found = {name: getattr(thing, name) for name in names}
    return {
        name: _signature(member) if inspect.isroutine(member) and name not in PROTOCOLS else None
        for name, member in found.items()
    }


def _api():
    names, families = {}, {}
    for name, thing in public_names().items():
        if inspect.isclass(thing) and lifelib.Distribution in thing.__mro__[1:]:
            families[name] = thing.name
        else:  # the first is abstract, and the second is made from internal objects
            callable_by_users = callable(thing) and name not in ("Distribution", "Fits")
            names[name] = _signature(thing) if callable_by_users else None
    found = results()
    generators = json.loads(run("models --json")[1])["generators"]
    return {
        "names": names,
        "families": families,
        "models": {name: lifelib.model(name).parameter_names for name in lifelib.models()},
        "generators": {
            g["name"]: lifelib.compose(g["name"], "weibull").parameter_names for g in generators
        },
        "catalogues": catalogues(),
        "members": {kind: _members(thing) for kind, thing in found.items()},
        "keys": result_keys(found),
    }


# The command line

OUTPUTS = [
    "fit times.txt --model weibull --survival 50 --json",
    "fit times.txt --model weibull --fixed shape=1 --resamples 8 --jobs 1 --json",
    "fit times.txt --model weibull --format csv",
    "fit times.txt --model weibull --resamples 8 --jobs 1 --format csv",
    "compare times.txt --models weibull --json",
    "compare times.txt --models weibull --resamples 8 --jobs 1 --json",
    "compare times.txt --models weibull --format csv",
    "compare times.txt --models weibull --resamples 8 --jobs 1 --format csv",
    "models --json",
    "check table.txt --json",
    "reproduce muth --only table-4 --jobs 1 --json",
]
WRITES = "reproduce muth --only table-4 --only density --only figure-1 --jobs 1 --out out"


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
    (folder / "times.txt").write_text("\n".join(map(str, TIMES)), encoding="utf-8")
    (folder / "table.txt").write_bytes((STORED / "checks/list.txt").read_bytes())


def commands():
    """The arguments of each command, from the parser that ``main`` makes."""
    parser = argparse.ArgumentParser
    spy = mock.patch.object(parser, "parse_known_args", autospec=True, side_effect=SystemExit)
    with spy as parse, suppress(SystemExit):
        main([])
    top = parse.call_args.args[0]
    (below,) = (a for a in top._actions if isinstance(a, argparse._SubParsersAction))
    found = {}
    for command, parser in {"lifelib": top, **below.choices}.items():
        actions = [action for action in parser._actions if action is not below]
        positional = [action for action in actions if not action.option_strings]
        found[command] = {
            name: _argument(action)
            for action in actions
            for name in action.option_strings or [f"argument {positional.index(action) + 1}"]
        }
    return found


def _argument(action):
    default = action.default.as_posix() if isinstance(action.default, Path) else action.default
    about = {
        "takes": 1 if action.nargs is None else action.nargs,
        "required": action.required and action.nargs != "*",
        "repeatable": isinstance(action, argparse._AppendAction),
        "choices": action.choices and list(action.choices),
        "default": None if default == argparse.SUPPRESS else default,
    }
    return {key: value for key, value in about.items() if value is not None and value is not False}


def items(paper):
    """What ``reproduce --only`` takes. The refusal lists them, and computes nothing."""
    return _listed(run(f"reproduce {paper} --only unknown")[2])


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
    """The shape of JSON, or the header of CSV."""
    if text.startswith(("{", "[")):
        return json_shape(json.loads(text))
    return next(csv.reader(io.StringIO(text)))


def file_shapes(folder):
    """Each file below a folder, with its shape if it is JSON or CSV."""
    return {
        path.relative_to(folder).as_posix(): (
            shape(path.read_text(encoding="utf-8-sig"))
            if path.suffix in (".csv", ".json")
            else None
        )
        for path in sorted(folder.rglob("*"))
        if path.is_file()
    }


def _command_line():
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        write_inputs(Path())
        outputs = {line: shape(run(line)[1]) for line in OUTPUTS}
        run(WRITES)
        written = file_shapes(Path("out"))
    return {
        "commands": commands(),
        "items": {paper: items(paper) for paper in offered(lifelib.paper)},
        "outputs": outputs,
        "writes": {WRITES: written},
    }


# Stored files


def check_verdicts(name):
    """The verdicts on a check file of ``stored/checks``."""
    records = lifelib.check(STORED / "checks" / name).records
    return {f"{r['item']} | {r['label']}": r["verdict"] for r in records}


def plain(value):
    """A ledger or a reference as JSON values."""
    if dataclasses.is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        return {
            " | ".join(key) if isinstance(key, tuple) else key: plain(item)
            for key, item in value.items()
            if not isinstance(item, Path)
        }
    return [plain(item) for item in value] if isinstance(value, list | tuple) else value


def _formats():
    ledgers = sorted(path.parent for path in STORED.glob("*/paper.toml"))
    references = [(p.parents[1], p.stem) for p in sorted(STORED.glob("*/reference/*.json"))]
    return {
        "checks": {p.name: check_verdicts(p.name) for p in sorted(STORED.glob("checks/*"))},
        "ledgers": {folder.name: plain(read_ledger(folder)) for folder in ledgers},
        "references": {
            f"{f.name}/{name}": plain(read_reference(f, name)) for f, name in references
        },
    }


# The site

_BY_POSITION = re.compile(r"(id|codecell|index-)\d+")


def read_page(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


def verdicts(site):
    """Each verdict by paper, table and label. A label that a table repeats gets " #2" and so on."""
    found, seen = {}, Counter()
    for record in json.loads((site / "downloads/ledger.json").read_text(encoding="utf-8")):
        paper, table, label = key = record["paper"], record["table"], record["label"]
        seen[key] += 1
        found[paper, table, f"{label} #{seen[key]}" if seen[key] > 1 else label] = record["verdict"]
    return found


def _site(site):
    pages = {}
    for path in sorted(site.rglob("*.html")):
        name = path.relative_to(site).as_posix()
        if not name.startswith("_static/"):
            anchors = {tag["id"] for tag in read_page(path).select("article [id]")}
            pages[name] = sorted(a for a in anchors if not _BY_POSITION.fullmatch(a))
    return {"pages": pages, "downloads": file_shapes(site / "downloads")}


def _verdicts(site):
    papers = {}
    for (paper, table, label), verdict in verdicts(site).items():
        papers.setdefault(paper, {}).setdefault(table, {}).setdefault(verdict, []).append(label)
    return {"papers": papers}


def _code(path):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    return f"# version = {VERSION}\n" + "".join(f"{CELL}{source}\n" for source in code)


def _text(value, indent=""):
    """JSON in which whatever is short stays on one line, and lists fill their lines."""
    line, inner = json.dumps(value, ensure_ascii=False), indent + " "
    if len(line) <= 80 or not isinstance(value, dict | list | tuple):
        return line
    if isinstance(value, dict):
        lines = [f"{inner}{_text(key)}: {_text(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    lines = []
    for item in map(_text, value):
        if lines and len(lines[-1]) + len(item) < 98:
            lines[-1] += f", {item}"
        else:
            lines.append(inner + item)
    return "[\n" + ",\n".join(lines) + f"\n{indent}]"


def take(site):
    """Write the pins of the installed lifelib, whose built book is in ``site``."""
    out = HERE / "pins" / lifelib.__version__
    if out.exists():
        sys.exit(f"{lifelib.__version__} is pinned already")
    pins = {
        "api": _api(),
        "command-line": _command_line(),
        "formats": _formats(),
        "site": _site(site),
        "verdicts": _verdicts(site),
    }
    (out / "notebooks").mkdir(parents=True)
    for name, content in pins.items():
        text = _text({"version": VERSION} | content) + "\n"
        (out / f"{name}.json").write_text(text, encoding="utf-8")
    for path in site.glob("downloads/*.ipynb"):
        (out / "notebooks" / f"{path.stem}.txt").write_text(_code(path), encoding="utf-8")


if __name__ == "__main__":
    arguments = argparse.ArgumentParser(description="Pin the installed release of lifelib.")
    arguments.add_argument("site", type=Path, help="the book, built by that release")
    take(arguments.parse_args().site.resolve())
