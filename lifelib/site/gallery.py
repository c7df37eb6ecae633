"""The manual's gallery: an entry for each family and generator that the library has."""

import html
from collections.abc import Iterable, Mapping
from typing import cast

from IPython.display import HTML

from lifelib.chapters.display import image_tag
from lifelib.chapters.wrapping import wrapping
from lifelib.distributions.base import Distribution
from lifelib.distributions.catalogue import GENERATORS, compose, model, models
from lifelib.distributions.definition import Latex
from lifelib.plot.png import as_png
from lifelib.plot.shapes import Shapes, draw, shapes_of
from lifelib.plot.style import symbol

_DPI = 170
_STYLE = """<style>
.ll .gallery > div { display: flex; flex-wrap: wrap; gap: 0 1em; break-inside: avoid; }
.ll .gallery > div { border-top: 1px solid #8886; padding: 0.7em 0; scroll-margin-top: 4.5rem; }
.ll .gallery > div > div { flex: 1 1 15em; max-width: 100%; }
.ll .gallery p { margin: 0 0 0.3em; }
.ll .gallery .formula { font-size: 0.82em; overflow: auto hidden; padding: 0.4em 0; }
.ll .gallery .ll-line { padding: 0.15em 0; }
.ll .gallery mjx-assistive-mml { max-width: 1px; } /* unseen, but it would scroll */
.ll.ll .gallery figure { flex: 0 1 23em; margin: 0; }
.ll.ll .gallery img { height: auto; width: 100%; }
.ll.ll .gallery figcaption { font-size: 0.85em; margin: 0.2em 0 0; padding: 0; }
.ll.ll .gallery code, .ll .gallery-index a { white-space: nowrap; }
</style>"""


def families() -> HTML:
    """Every built-in family."""
    found = {name: model(name) for name in models()}
    entries = {name: _entry(name, f.title, f, f.parameter_names) for name, f in found.items()}
    return _gallery("family", entries, {name: family.title for name, family in found.items()})


def generators() -> HTML:
    """Every generator, drawn on an exponential baseline."""
    entries = {
        name: _entry(name, "", compose(name, "exponential"), generator.parameter_names)
        for name, generator in GENERATORS.items()
    }
    return _gallery("generator", entries, {name: f"The {name} generator" for name in entries})


def _gallery(kind: str, entries: Mapping[str, str], titles: Mapping[str, str]) -> HTML:
    index = " · ".join(f'<a href="#{kind}-{name}">{name}</a>' for name in entries)
    cards = "".join(
        f'<div id="{kind}-{name}" data-place="{html.escape(titles[name])}">{entry}</div>'
        for name, entry in entries.items()
    )
    return HTML(
        f'{_STYLE}<div class="ll mathjax_process"><p class="gallery-index">{index}</p>'
        f'<div class="gallery">{cards}</div></div>'
    )


def _entry(name: str, title: str, family: type[Distribution], parameters: tuple[str, ...]) -> str:
    shapes = shapes_of(family, parameters)
    fig, setting = draw(shapes), _setting(shapes, parameters)
    alt = f"The density and the hazard of {family.name}. {setting}"
    head = f"<b>{html.escape(title)}</b> " if title else ""
    return (
        f"<div><p>{head}<code>{name}</code></p><p>Parameters: {_codes(parameters) or 'none'}</p>"
        f'<div class="formula">{_formula(family)}</div></div>'
        f"<figure>{image_tag(fig, as_png(fig, _DPI), alt)}"
        f"<figcaption>{setting}</figcaption></figure>"
    )


def _setting(shapes: Shapes, parameters: tuple[str, ...]) -> str:
    if not shapes.varied:
        return "No parameter changes the shape."
    held = [f"{symbol(key)}\xa0=\xa0{v:g}" for key, v in shapes.held.items() if key in parameters]
    return f"Three values of {symbol(shapes.varied)}{', with ' * bool(held)}{', '.join(held)}."


def _codes(names: Iterable[str]) -> str:
    return ", ".join(f"<code>{name}</code>" for name in names)


def _formula(family: type[Distribution]) -> str:
    lines = cast(Latex, family.formula).lines
    return "".join(f'<div class="ll-line">{wrapping(line)}</div>' for line in lines)
