"""Lays out what Jupyter Book reads: the book, some pages of it, or a user's chapter."""

import re
import shutil
from collections.abc import Sequence
from pathlib import Path

import yaml

from lifelib.chapters.chapter import Chapter
from lifelib.chapters.citing import repository
from lifelib.chapters.files import ChapterError
from lifelib.resources import ROOT, data_path

_IMAGE = re.compile(r"!\[[^]]*\]\(([^):\s]+)\)")


def stage_book(source: Path, only: Sequence[str]) -> None:
    """Copy the book's sources, with a table of contents cut down to ``only``."""
    repository()  # refuses a faulty address before any page has run
    shutil.copytree(ROOT / "book", source / "book", copy_function=shutil.copyfile)
    shutil.copyfile(ROOT / "_config.yml", source / "_config.yml")
    shutil.copytree(data_path("template"), source / "book/_template", copy_function=shutil.copyfile)
    if not only:
        shutil.copyfile(ROOT / "_toc.yml", source / "_toc.yml")
        return
    paths = (path.relative_to(source / "book") for path in (source / "book").rglob("*.md"))
    pages = sorted(path.with_suffix("").as_posix() for path in paths if path.parts[0][0] != "_")
    if unknown := [page for page in only if page not in pages]:
        raise ValueError(f"unknown page {unknown[0]!r}; the pages are {', '.join(pages)}")
    _write_contents(source, list(dict.fromkeys(only)))


def stage_chapter(source: Path, chapter: Chapter) -> None:
    """Make a book of one chapter, under its own title and with none of our names on it."""
    from myst_nb.core.read import is_myst_markdown_notebook

    book, notebook, key = source / "book", chapter.notebook, chapter.ledger.key
    if notebook.path.suffix == ".md" and not is_myst_markdown_notebook(notebook.text):
        raise ChapterError(
            f"{notebook.path}, line 1: a page is built only from a notebook that opens with a "
            "Jupytext header; copy the one in the notebook that `lifelib new` writes"
        )
    shutil.copytree(ROOT / "book/_static", book / "_static", copy_function=shutil.copyfile)
    (book / f"{key}{notebook.path.suffix}").write_text(notebook.text, encoding="utf-8")
    for name in _IMAGE.findall(notebook.text):
        image, copy = notebook.path.parent / name, (book / name).resolve()
        if image.is_file() and copy.is_relative_to(book.resolve()):
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(image, copy)
    settings = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    settings |= {"title": chapter.ledger.chapter, "author": "", "copyright": "", "html": {}}
    settings["sphinx"]["config"] |= {"html_show_copyright": False, "lifelib_own_chapter": True}
    (source / "_config.yml").write_text(yaml.safe_dump(settings), encoding="utf-8")
    _write_contents(source, [key])


def _write_contents(source: Path, pages: Sequence[str]) -> None:
    contents: dict[str, object] = {"format": "jb-book", "root": f"book/{pages[0]}"}
    if pages[1:]:
        contents["chapters"] = [{"file": f"book/{page}"} for page in pages[1:]]
    (source / "_toc.yml").write_text(yaml.safe_dump(contents), encoding="utf-8")
