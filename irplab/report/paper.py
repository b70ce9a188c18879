"""The parts of a report in HTML, which reads well on a screen and prints on A4."""

import base64
from collections.abc import Iterable

import pandas as pd

from irplab.core.text import html_table, html_text

_STYLE = """
@page { size: A4; margin: 16mm 15mm; @bottom-right { content: counter(page); font: 8pt sans-serif; color: #555 } }
body { font: 15px/1.45 system-ui, sans-serif; color: #222; max-width: 54rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.6em; line-height: 1.2; margin: 0 0 .6em }
h2 { font-size: 1.2em; margin: 1.5em 0 .4em; border-bottom: 1px solid #222 }
h3 { font-size: 1em; margin: 1.2em 0 .3em }
h1, h2, h3, .note { break-after: avoid }
p, li { margin: .35em 0; overflow-wrap: anywhere }
.answer p { font-size: 1.1em }
.answer p:first-child { font-weight: 600 }
.note { color: #555; font-size: .9em }
.table { overflow-x: auto }
table { border-collapse: collapse; margin: .4em 0 .8em; font-size: .9em; font-variant-numeric: tabular-nums }
th, td { padding: .15em .55em; border-bottom: 1px solid #ddd; vertical-align: top; overflow-wrap: break-word }
th { border-bottom-color: #222; vertical-align: bottom }
tr, li, img, .short { break-inside: avoid }
img { display: block; max-width: 100%; margin: .8em auto }
@media print {
  body { font-size: 10pt; max-width: none; margin: 0; padding: 0 }
  .table { overflow: visible }
  .wide table { font-size: .75em }
  img { max-height: 112mm }
}
"""


def page(title: str, parts: Iterable[str]) -> str:
    """Return a whole document, which needs no other file."""
    head = f'<meta charset="utf-8"><meta name="viewport" content="width=device-width"><style>{_STYLE}</style>'
    body = "\n".join([f"<h1>{html_text(title)}</h1>", *filter(None, parts)])
    name = html_text(title.replace("$", ""))
    return f'<!doctype html>\n<html lang="en"><head>{head}<title>{name}</title></head><body>{body}</body></html>\n'


def answer(sentences: Iterable[str]) -> str:
    return f'<div class="answer">{"".join(f"<p>{html_text(each)}</p>" for each in sentences)}</div>'


def section(title: str, *parts: str) -> str:
    """Return the parts under a heading, or nothing if they are all empty."""
    return "\n".join([f"<h2>{html_text(title)}</h2>", *filter(None, parts)]) if any(parts) else ""


def note(text: str) -> str:
    return f'<p class="note">{html_text(text)}</p>' if text else ""


def bullets(texts: Iterable[str]) -> str:
    items = "".join(f"<li>{html_text(text)}</li>" for text in texts)
    return f"<ul>{items}</ul>" if items else ""


def table(frame: pd.DataFrame, title: str = "", most: int | None = None) -> str:
    """Return a table under an optional title. With `most`, a note says how many further rows there are."""
    heading = f"<h3>{html_text(title)}</h3>" if title else ""
    left_out = len(frame) - len(frame[:most])
    rest = f"<p><small>{left_out:,} more rows are left out.</small></p>" if left_out else ""
    classes = "table" + " wide" * (len(frame.columns) > 9) + " short" * (len(frame[:most]) <= 12)
    titled = frame[:most].rename(columns=lambda name: str(name).replace("_", " "))
    return f'{heading}<div class="{classes}">{html_table(titled)}</div>{rest}'


def image(data: bytes, about: str) -> str:
    """Return a PNG, held in the document itself."""
    return f'<img alt="{about}" src="data:image/png;base64,{base64.b64encode(data).decode()}">'
