"""Finds links in a built site that lead nowhere, or that load from another host."""

import re
from collections.abc import Collection
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

# Nine tags in ten have no attribute but a class, and are dropped before the slow parser sees them.
_PLAIN = re.compile(r'</?(?!script|style|title|textarea)\w+(?: class="[^"]*")?>')


class _Page(HTMLParser):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self.anchors: set[str | None] = set()
        self.links: dict[str, bool] = {}  # each address, and whether the page loads it
        self.feed(_PLAIN.sub("", path.read_text(encoding="utf-8")))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = dict(attrs)
        self.anchors.add(given.get("id"))
        if address := given.get("href") or given.get("src"):
            self.links[address] = tag != "a" and given.get("rel") != "canonical"


def broken_links(site: Path, only: Collection[str] = ()) -> list[str]:
    """Each faulty link as ``page: address``, in ``only`` these pages or in all."""
    site = site.resolve()
    paths = [path for path in sorted(site.rglob("*.html")) if "_static" not in path.parts]
    pages = {path: _Page(path) for path in paths}

    def works(path: Path, address: str, loaded: bool) -> bool:
        parts = urlsplit(address)
        if parts.scheme or parts.netloc:
            return parts.scheme == "data" or not loaded
        target = (path.parent / unquote(parts.path)).resolve() if parts.path else path
        if parts.fragment and target in pages:
            return unquote(parts.fragment) in pages[target].anchors
        return target.is_file()

    return [
        f"{name}: {address}"
        for path, page in pages.items()
        if (name := path.relative_to(site).as_posix()) in only or not only
        for address, loaded in page.links.items()
        if not works(path, address, loaded)
    ]
