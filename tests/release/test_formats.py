"""Files that users stored with any release still open, and say what they said."""

import shutil

from tests.release import pin
from tests.release.compatibility import content_breaks, each


@each("formats", "checks")
def test_a_check_file_gets_its_verdicts(name, released):
    assert content_breaks(released, pin.check_verdicts(name)) == []


@each("formats", "ledgers")
def test_a_ledger_opens_whole(name, released):
    assert content_breaks(released, pin.stored_ledger(name)) == []


@each("formats", "references")
def test_a_reference_opens_whole(name, released):
    assert content_breaks(released, pin.stored_reference(name)) == []


def test_a_chapter_reproduces_and_is_left_as_it_was(tmp_path):
    folder = shutil.copytree(pin.STORED / "demo", tmp_path / "demo")
    before = {path: path.read_bytes() for path in folder.rglob("*.*")}
    assert pin.run("reproduce --jobs 1", folder)[0] == 0
    assert {path: path.read_bytes() for path in folder.rglob("*.*")} == before
