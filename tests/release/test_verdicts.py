"""No verdict of the last release changes without a reason. The build holds each to its ledger."""

import tomllib

from lifelib.chapters.catalogue import ledger
from tests.release import pin
from tests.release.compatibility import each, missing

CHANGED = tomllib.loads((pin.HERE / "changed-verdicts.toml").read_text(encoding="utf-8"))


def by_key(sheets):
    return {
        (sheet, key): verdict
        for sheet, groups in sheets.items()
        for verdict, keys in groups.items()
        for key in keys
    }


@each("book", "verdicts")
def test_only_the_listed_verdicts_have_changed(name, released):
    present = by_key(pin.verdicts(name))
    moved = {key: verdict for (sheet, key), verdict in present.items() if sheet not in released}
    changed = {
        f"{sheet}.{key}": now
        for (sheet, key), verdict in by_key(released).items()
        if (now := present.get((sheet, key)) or moved.get(key, "gone")) != verdict
    }
    assert changed == {key: now for key, (now, reason) in CHANGED[name].items() if reason}


@each("book", "verdicts")
def test_a_ledger_keeps_the_names_of_its_tables_and_figures(name, released):
    present = [*ledger(name).sheets, *ledger(name).figures]
    assert missing(pin.load("book")["items"][name], present) == []
