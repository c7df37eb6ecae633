import csv
import io
import json
import os
import sys

import numpy as np
import pytest

from lifelib import output, tables
from lifelib.chapters.display import Display


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    target = tmp_path / "out.txt"
    output.write_file(target, "old")

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"out\.txt"):
        output.write_file(target, "new")
    assert target.read_text() == "old"
    assert list(tmp_path.iterdir()) == [target]


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX links and modes")
def test_links_and_permissions_survive(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch(mode=0o600)
    link.symlink_to(real)
    output.write_file(link, b"new")
    assert link.is_symlink()
    assert (real.read_text(), real.stat().st_mode & 0o777) == ("new", 0o600)


def test_json_is_strict():
    value = {"a": np.array([1.5, np.nan]), "b": (np.int64(2), -np.inf, np.True_)}
    assert json.loads(output.json_text(value)) == {"a": [1.5, None], "b": [2, None, True]}


def test_csv_keeps_formulas_as_text_and_numbers_as_numbers():
    text = tables.csv_text([["=1+1", " @x", "-2+3", "-1.50", -2.5, np.nan, 'a,"b"']])
    expected = ["'=1+1", "' @x", "'-2+3", "-1.50", "-2.5", "", 'a,"b"']
    assert list(csv.reader(io.StringIO(text))) == [expected]


@pytest.mark.parametrize("mark", ";\t")
def test_csv_keeps_text_where_a_spreadsheet_splits_on_another_mark(mark):
    text = tables.csv_text([[1, f"x{mark}=1+1{mark}", f'y{mark}"@a', "z\n-b"]])
    cells = [cell for row in csv.reader(io.StringIO(text), delimiter=mark) for cell in row]
    assert len(cells) > 3
    assert not any(cell.startswith(tuple("=+-@")) for cell in cells)


@pytest.mark.parametrize(
    ("encoding", "shown"), [("cp1252", "beta ± é >= Lambda"), ("ascii", "beta +/- e >= Lambda")]
)
def test_a_table_prints_to_a_stream_with_no_greek(monkeypatch, encoding, shown):
    class Result(tables.Tabular):
        def _table(self):
            return tables.Table("β ± é ≥ Λ", [["n"]])

    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr("locale.getpreferredencoding", lambda: "utf-8")
    print(Result())
    assert stream.buffer.getvalue().decode(encoding).splitlines() == [shown, "n"]
    monkeypatch.setattr(sys, "stdout", io.StringIO())
    assert str(Result()) == "β ± é ≥ Λ\nn"


def test_a_papers_table_prints_to_a_cp1252_stream(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    print(Display("", "β: −1.5"), end="")
    assert stream.buffer.getvalue() == b"beta: -1.5"


def test_escapes():
    assert output.markdown_escape("a|<b>$*") == r"a\|\<b\>\$\*"
    assert output.printable("é\x1b[2J\n") == "é?[2J "
