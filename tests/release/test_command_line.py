"""Scripts written against a release's commands, flags and output keep working."""

import io
import itertools
import os
import shutil
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest

import lifelib
from tests.release import pin
from tests.release.compatibility import each, shape_breaks

TABLE_4 = "reproduce muth --only table-4 --jobs 1"


@pytest.fixture(autouse=True)
def _among_the_inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("LIFELIB_RECORDS", raising=False)
    pin.write_inputs(tmp_path)


@each("command-line", "flags")
def test_a_command_keeps_its_flags(name, released):
    present = pin.flags(name)
    for flag in released:
        stem = flag.partition("=")[0] + "="
        takes_any_value = [other for other in present if other.startswith(stem)] == [stem]
        assert flag in present or ("=" in flag and takes_any_value), flag


@each("command-line", "outputs")
def test_output_keeps_its_keys_and_columns(name, released):
    status, out, _ = pin.run(name)
    assert status == 0
    assert shape_breaks(released, pin.shape(out)) == []


def test_reproduce_writes_the_released_files():
    assert pin.run(pin.WRITES)[0] == 0
    present = pin.file_shapes(Path("out"))
    for file, released in pin.load("command-line")["writes"].items():
        assert shape_breaks(released, present[file]) == []


@pytest.mark.parametrize(
    ("ending", "mark"),
    [("json", '"format"'), ("csv", "version"), ("tex", r"\begin{table}"), ("html", "<html")],
)
def test_the_ending_of_out_sets_the_format(ending, mark):
    assert pin.run(f"fit times.txt --model exponential --out fit.{ending}")[0] == 0
    assert mark in Path(f"fit.{ending}").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("--version", 0),
        ("--help", 0),
        ("", 2),
        ("models", 0),
        ("models --unknown", 2),
        ("fit times.txt --model weibull", 0),
        ("fit one.txt --model weibull", 0),  # unbounded, which is an answer
        ("fit extreme.txt --model lindley", 1),  # failed
        ("fit times.txt --model unknown", 2),
        ("fit absent.txt --model weibull", 2),
        ("compare times.txt --models weibull", 0),
        ("compare absent.txt", 2),
        ("check checks/list.txt", 0),
        ("check checks/differs.txt", 1),
        ("check times.txt", 2),
        ("check checks/unverifiable.txt", 3),
        (TABLE_4, 0),
        ("reproduce unknown", 2),
        ("reproduce muth --only unknown", 2),
        ("build --only unknown --out site", 2),
        ("build --only references --out checks", 2),  # holds files that no build wrote
    ],
)
def test_exit_status(line, status):
    shutil.copytree(pin.STORED / "checks", "checks")
    Path("one.txt").write_text("5\n5\n5\n")
    Path("extreme.txt").write_text("1e-300\n1e300\n")
    assert pin.run(line)[0] == status


def test_reproduce_exits_1_on_an_unexpected_verdict():
    """A printed AIC is altered as the ledger is read, in a process that no other test shares."""
    code = """import sys, tomllib
loads = tomllib.loads
tomllib.loads = lambda text, **options: loads(text.replace("980.87", "990.87"), **options)
from lifelib.cli import main
sys.exit(main(sys.argv[1:]))"""
    done = subprocess.run([sys.executable, "-c", code, *TABLE_4.split()], capture_output=True)
    assert done.returncode == 1
    assert b"AIC" in done.stderr
    assert b"Traceback" not in done.stderr


def test_a_failed_build_exits_1():
    with mock.patch("jupyter_book.sphinx.build_sphinx", return_value=1):
        assert pin.run("build --only references --out site")[0] == 1


@pytest.mark.parametrize(
    ("line", "file"), [("fit - --model weibull", "times.txt"), ("check -", "table.txt")]
)
def test_a_dash_reads_standard_input(monkeypatch, line, file):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(Path(file).read_bytes())))
    assert pin.run(line)[0] == 0


def test_an_interrupt_exits_130(monkeypatch):
    class Interrupted(io.BytesIO):
        def read(self, size=-1):
            raise KeyboardInterrupt

    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(Interrupted()))
    assert pin.run("check -")[0] == 130


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes")
def test_a_closed_pipe_exits_141():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as pipe:
        done = subprocess.run([sys.executable, "-m", "lifelib", "models"], stdout=pipe)
    assert done.returncode == 141


def small_study():
    return lifelib.study(lifelib.Exponential(scale=1), 5, 4, seed=1)


def test_lifelib_jobs_is_read(monkeypatch):
    monkeypatch.setenv("LIFELIB_JOBS", "1")
    assert len(small_study()) == 4
    monkeypatch.setenv("LIFELIB_JOBS", "many")
    with pytest.raises(ValueError, match="LIFELIB_JOBS"):
        small_study()


@pytest.mark.parametrize(("setting", "shown"), [("", True), ("0", False)])
def test_lifelib_progress_hides_the_bar(monkeypatch, setting, shown):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr("tqdm.std.time", itertools.count(step=60).__next__)  # work seems long
    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setenv("LIFELIB_JOBS", "1")
    monkeypatch.setenv("LIFELIB_PROGRESS", setting)
    small_study()
    assert bool(sys.stderr.getvalue()) == shown


def test_lifelib_records_keeps_records_for_the_next_run(monkeypatch, tmp_path):
    def kept():
        return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}

    (folder := tmp_path / "records").mkdir()
    monkeypatch.setenv("LIFELIB_RECORDS", str(folder))
    status, out, _ = pin.run(f"{TABLE_4} --json")
    written = kept()
    assert status == 0
    assert written
    assert pin.run(f"{TABLE_4} --json")[:2] == (0, out)
    assert kept() == written
