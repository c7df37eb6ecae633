"""Reaches what a chapter's cells define, for the tests that check it by a second route."""

from lifelib.chapters import catalogue


def assigned(key, tag, scale=0.01):
    """The names that a tagged cell assigns, with its simulations cut down by ``scale``."""
    notebook = catalogue.chapter(key, scale=scale).notebook
    return notebook.run(notebook.tagged(tag))
