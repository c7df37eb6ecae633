"""A report as one HTML page, with its plots inside it and nothing to fetch."""

import base64
import io
from html import escape

from lifelib import __version__, plot
from lifelib.reports.report import Report

_STYLE = """
:root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif; }
body { max-width: 62rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }
h1 { font-size: 1.6rem; line-height: 1.25; }
h2 { font-size: 1.15rem; margin: 2rem 0 .5rem; }
section > div { overflow-x: auto; }
table { border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums; }
th, td { padding: .25rem .7rem; text-align: right; white-space: nowrap; }
th:first-child { text-align: left; }
thead { border-bottom: 2px solid #888; }
tbody th { font-weight: 500; }
tbody tr:nth-child(even) { background: #8882; }
ul { padding-left: 1.2rem; }
.plots { display: grid; gap: 1.5rem; }
@media (min-width: 48rem) { .plots { grid-template-columns: 1fr 1fr; } }
figure { margin: 0; break-inside: avoid; }
img { width: 100%; }
figcaption, footer { font-size: .85rem; }
footer { margin-top: 2rem; }
"""


def page(report: Report) -> str:
    """The whole page."""
    first, *others = (
        f"<section><h2>{escape(table.title)}</h2><div>{table.element()}</div></section>"
        for table in report.tables
    )
    above = report.leading - 1
    notes = "".join(f"<li>{escape(note)}</li>" for note in report.notes)
    lines = [
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        '<link rel="icon" href="data:,">',
        f"<title>{escape(report.title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>",
        f"<h1>{escape(report.title)}</h1>",
        f"<p>{escape(' '.join(report.data))}</p>",
        first,
        f"<ul>{notes}</ul>" if notes else "",
        *others[:above],
        _plots(report),
        *others[above:],
        f"<footer>Made by lifelib-book {__version__}.</footer>\n</body>\n</html>\n",
    ]
    return "\n".join(lines)


def _plots(report: Report) -> str:
    if not (pictures := report.pictures()):
        return ""
    figures = []
    for text, draw in pictures:
        caption = escape(text)
        fig, ax = plot.figure()
        try:
            draw(ax=ax)
        except ValueError as error:
            figures.append(f"<p>{caption} Not drawn: {escape(str(error))}.</p>")
            continue
        buffer = io.BytesIO()
        fig.savefig(buffer, format="png", dpi=150)
        picture = base64.b64encode(buffer.getvalue()).decode()
        figures.append(
            f'<figure><img alt="{caption}" src="data:image/png;base64,{picture}">'
            f"<figcaption>{caption}</figcaption></figure>"
        )
    return f'<h2>Plots</h2>\n<div class="plots">{"".join(figures)}</div>'
