"""HTML from plain text, rows and figures. Only this module writes tags, and it escapes all text."""

import base64
import io
import re
import warnings
from collections.abc import Iterable, Sequence
from html import escape
from typing import NewType

from matplotlib.figure import Figure

from bci.analysis.plots.style import styled

Html = NewType("Html", str)

# The page loads nothing and runs nothing, whatever a recording holds.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff;
       max-width: 58rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h1 { font-size: 1.5rem } h3 { font-size: 1rem; margin-top: 1.6rem }
h2 { font-size: 1.2rem; margin-top: 2.4rem; border-bottom: 1px solid #ddd }
.person { background: #eef2f5; padding: .3rem .6rem }
nav a { margin-right: 1rem; color: #0072b2; display: inline-block }
img { width: 100%; height: auto } figure { margin: 1rem 0; break-inside: avoid }
figcaption, footer { color: #555; font-size: .875rem } footer { margin-top: 3rem }
.rows { overflow: auto; max-height: 32rem; margin: 1rem 0 }
table { border-collapse: collapse; font-size: .875rem; font-variant-numeric: tabular-nums }
th, td { text-align: left; padding: .2rem 1.2rem .2rem 0; border-bottom: 1px solid #eee }
th { position: sticky; top: 0; background: #fff }
.good, .weak, .bad { padding: .5rem .8rem; margin: .5rem 0; border-left: 4px solid }
.good { border-color: #009e73; background: #edf8f4 }
.weak { border-color: #c9a400; background: #fff9db }
.bad { border-color: #d55e00; background: #fdf1e8 }
@media print { nav { display: none } .rows { max-height: none } }
"""


def paragraph(text: str) -> Html:
    return Html(f"<p>{escape(text)}</p>")


def heading(text: str) -> Html:
    return Html(f"<h3>{escape(text)}</h3>")


def person(name: str) -> Html:
    return Html(f'<h3 class="person">{escape(name)}</h3>')


def finding(text: str, good: bool, weak: bool = False) -> Html:
    if not good:
        kind = "bad"
    elif weak:
        kind = "weak"
    else:
        kind = "good"
    return Html(f'<p class="{kind}">{escape(text)}</p>')


def table(rows: Sequence[Sequence[object]], header: bool = True) -> Html:
    lines = []
    for number, row in enumerate(rows):
        tag = "th" if header and not number else "td"
        cells = "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in row)
        lines.append(f"<tr>{cells}</tr>")
    return Html(f'<div class="rows"><table>{"".join(lines)}</table></div>')


@styled
def picture(figure: Figure, caption: str) -> Html:
    drawing = io.StringIO()
    with warnings.catch_warnings():
        # Matplotlib's font only measures the text.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(drawing, format="svg", dpi=150, metadata={"Date": None})
    legal = re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f]", "", drawing.getvalue())
    source = base64.b64encode(legal.encode(errors="replace")).decode()
    image = f'<img alt="{escape(caption)}" src="data:image/svg+xml;base64,{source}">'
    return Html(f"<figure>{image}<figcaption>{escape(caption)}</figcaption></figure>")


def document(
    title: str, findings: Iterable[Html], sections: dict[str, list[Html]], footer: str
) -> str:
    names = [escape(name) for name in sections]
    links = "".join(f'<a href="#s{number}">{name}</a> ' for number, name in enumerate(names))
    body = [
        f'<section id="s{number}"><h2>{names[number]}</h2>\n' + "\n".join(parts) + "</section>"
        for number, parts in enumerate(sections.values())
    ]
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{escape(title)}</title><style>{_STYLE}</style></head>",
            f"<body><h1>{escape(title)}</h1>",
            *findings,
            f"<nav>{links}</nav>",
            *body,
            f"<footer>{escape(footer)}</footer></body></html>\n",
        ]
    )
