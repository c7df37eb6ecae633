"""The book's pages, from its table of contents, and the screens that they are tried on."""

import yaml

from lifelib.chapters import catalogue
from lifelib.resources import ROOT

_CONTENTS = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
PAGES = [_CONTENTS["root"], *(c["file"] for part in _CONTENTS["parts"] for c in part["chapters"])]
CHAPTERS = [*catalogue.paper_keys(), "rematch", "atlas"]
PHONE, DESKTOP = {"width": 390, "height": 800}, {"width": 1280, "height": 800}
