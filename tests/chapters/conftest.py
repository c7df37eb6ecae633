import shutil
from pathlib import Path

import pytest

from lifelib.chapters import catalogue


def rewrite(path, old, new):
    """Edit a file, and return the number of the line where the edit starts."""
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")
    return text[: text.index(old)].count("\n") + 1


@pytest.fixture
def toy_folder(tmp_path, monkeypatch):
    """The toy chapter, with its references stored, as the folder ``toy`` in the working one."""
    folder = shutil.copytree(Path(__file__).with_name("toy"), tmp_path / "toy")
    monkeypatch.chdir(tmp_path)
    chapter = catalogue.chapter(folder)
    for name in chapter.items:
        chapter.store(name)
    return folder
