"""Files that users stored still open, and say what they said."""

from lifelib.chapters.reading import read_ledger
from lifelib.chapters.reference import read_reference
from tests.release import pin
from tests.release.compatibility import content_breaks, each


@each("formats", "checks")
def test_a_check_file_gets_its_verdicts(name, released):
    assert content_breaks(released, pin.check_verdicts(name)) == []


@each("formats", "ledgers")
def test_a_ledger_opens_whole(name, released):
    assert content_breaks(released, pin.plain(read_ledger(pin.STORED / name))) == []


@each("formats", "references")
def test_a_reference_opens_whole(name, released):
    folder, sheet = name.split("/")
    assert content_breaks(released, pin.plain(read_reference(pin.STORED / folder, sheet))) == []
