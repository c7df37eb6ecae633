"""BibTeX entries that the standard styles take without a warning."""

import re
from collections.abc import Mapping, Sequence
from urllib.parse import quote

from anyascii import anyascii

from lifelib.tables.tex import escape
from lifelib.verdicts.ledger import Citation

_WORD = r"[A-Za-z{][^ ,]*"


def entry(kind: str, key: str, fields: Mapping[str, str]) -> str:
    """An entry, from fields that are already in LaTeX. Empty fields are left out."""
    key = re.sub(r"[^\w:.-]+", "-", anyascii(key))
    if not fields.get("author"):
        fields = {**fields, "key": escape(key)}  # what the styles sort by instead
    lines = [f"  {name} = {{{value}}}," for name, value in fields.items() if value]
    return "\n".join([f"@{kind}{{{key},", *lines, "}"])


def names(people: Sequence[str]) -> str:
    """An ``author`` field. A name is "Given Family" or "Family, Given", or else is kept whole."""
    found = list(filter(None, map(_name, people)))
    if found[1:] and people[-1] == "others":  # which the styles set as "et al."
        found[-1] = "others"
    return " and ".join(found)


def _name(name: str) -> str:
    text = escape(" ".join(name.split())).strip()
    divisible = re.fullmatch(rf"{_WORD}(,? {_WORD})*", text) and text.count(",") <= 2
    if divisible and not re.search(r"(?i)\b(and|others)\b|\\[#%&_]|-(?![A-Za-z{])", text):
        return text
    return organisation(name)


def organisation(name: str) -> str:
    """An author's name that no style splits into parts."""
    text = escape(" ".join(name.split())).strip()
    if "\\" not in text:
        return whole(name)
    # Within outer braces, the alpha style would cut its label in the middle of a command.
    return re.sub(r"\\[#%&_]|[ ,-]", r"{\g<0>}", text)


def whole(text: str) -> str:
    """Text that no style puts in lower case."""
    text = escape(text).strip()
    # A group that opens with a command would be taken for one accented letter.
    return "{" + "{}" * text.startswith("\\") + text + "}" if text else ""


def address(text: str) -> str:
    """A ``url`` or ``doi`` field, which the styles that know it set verbatim."""
    return quote(text, safe="/:?#[]@!$&'()*+,;=<>%")


def paper_entry(key: str, paper: Citation) -> str:
    """An ``article`` if all that one needs is known, and else a ``misc``."""
    unconfirmed = f"Not confirmed: {', '.join(paper.unconfirmed)}" * bool(paper.unconfirmed)
    fields = {
        "author": names(paper.authors),
        "title": whole(paper.title),
        "journal": escape(paper.journal).strip(),
        "year": escape(paper.year).strip(),
        "volume": escape(paper.volume).strip(),
        "number": escape(paper.number).strip(),
        "pages": "--".join(map(escape, re.split(r"\s*[-–—]+\s*", paper.pages))),
        "doi": address(paper.doi),
        "note": escape(unconfirmed),
    }
    needed = ["author", "title", "journal", "year", *["volume"] * bool(fields["number"])]
    if all(fields[name] for name in needed):
        return entry("article", key, fields)
    issue = fields["volume"] + (f"({fields['number']})" if fields["number"] else "")
    source = ", ".join(filter(None, [fields["journal"], issue, fields["pages"]]))
    return entry("misc", key, fields | {"howpublished": source})
