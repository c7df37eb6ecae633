"""The book's pages, from its table of contents, and the screens that they are tried on."""

import os
import subprocess
import sys

import nbformat
import yaml

from lifelib.chapters import catalogue
from lifelib.resources import ROOT

_CONTENTS = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
PAGES = [_CONTENTS["root"], *(c["file"] for part in _CONTENTS["parts"] for c in part["chapters"])]
CHAPTERS = [*catalogue.paper_keys(), "rematch", "atlas"]
PHONE, DESKTOP = {"width": 390, "height": 800}, {"width": 1280, "height": 800}
_EXECUTE = """import sys, nbclient, nbformat
nbformat.write(nbclient.execute(nbformat.read(sys.stdin, 4)), sys.stdout)"""


def is_notebook(page):
    return (ROOT / f"{page}.md").read_text(encoding="utf-8").startswith("---\njupytext")


def as_a_reader(notebook, folder):
    """A notebook once it has run, in LIFELIB_NOTEBOOK_PYTHON if that is set."""
    python = os.environ.get("LIFELIB_NOTEBOOK_PYTHON", sys.executable)
    env = os.environ | {"PATH": os.pathsep.join([os.path.dirname(python), os.environ["PATH"]])}
    command, text = [python, "-X", "utf8", "-c", _EXECUTE], nbformat.writes(notebook)
    ran = subprocess.check_output(command, input=text, cwd=folder, env=env, encoding="utf-8")
    return nbformat.reads(ran, 4)
