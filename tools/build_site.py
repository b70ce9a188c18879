"""The executed course and the manual as static pages in build/site. They need no script and no other server."""

import re
import shutil
from html import escape
from pathlib import Path
from typing import Any

import nbformat
from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.anchors import anchors_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

ROOT = Path(__file__).resolve().parent.parent
SITE = ROOT / "build" / "site"
STYLE = """
body { font: 16px/1.55 system-ui, sans-serif; color: #222; max-width: 62rem; margin: 1.5rem auto; padding: 0 1rem }
nav { border-bottom: 1px solid #ddd; padding-bottom: .5rem } a { color: #0072B2 } img { max-width: 100% }
pre { font-size: 13px; overflow-x: auto; padding: .6rem } pre:has(code) { background: #f6f6f6 }
table { border-collapse: collapse; border: 0; display: block; overflow-x: auto; font-size: 14px; margin: 1rem 0 }
th, td { padding: .2rem .7rem; border: 0; border-bottom: 1px solid #ddd; vertical-align: top; text-align: left }
math[display=block] { overflow-x: auto; margin: 1rem 0 } summary { cursor: pointer; color: #0072B2 }
"""


def coloured(code: str, language: str = "python", _: str = "") -> str:
    return highlight(code, PythonLexer(), HtmlFormatter(nowrap=True)) if language == "python" else escape(code)


def formula(text: str, options: dict[str, Any]) -> str:
    return convert(text, display="block" if options["display_mode"] else "inline")


MARKDOWN = MarkdownIt("commonmark", {"highlight": coloured}).enable("table")
MARKDOWN.use(anchors_plugin, max_level=3).use(dollarmath_plugin, renderer=formula)


def output_html(output: Any) -> str:
    data = output.get("data", {})
    widget = "application/vnd.jupyter.widget-view+json" in data
    if "image/png" in data:
        note = "<p><small>In Jupyter, controls change this figure.</small></p>" * widget
        return f'<img alt="The figure that the code above draws" src="data:image/png;base64,{data["image/png"]}">{note}'
    if widget:  # a progress bar
        return ""
    return data.get("text/html") or f"<pre>{escape(data.get('text/plain') or output.get('text', ''))}</pre>"


def cell_html(cell: Any) -> str:
    if cell.cell_type == "markdown":
        return MARKDOWN.render(cell.source)
    return f"<pre><code>{coloured(cell.source)}</code></pre>" + "".join(map(output_html, cell.outputs))


def write_page(name: str, body: str) -> None:
    body = re.sub(r'href="([^":]+)\.(md|ipynb)(?=[#"])', r'href="\1.html', body).replace("README.html", "index.html")
    title, up = re.findall(r"<h1[^>]*>(.*?)</h1>", body)[0], "../" * name.count("/")
    links = {"irplab": "index", "Course": "notebooks/00-start", "For lecturers": "docs/lecturers"}
    nav = " · ".join(f'<a href="{up}{page}.html">{text}</a>' for text, page in links.items())
    head = f'<meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>{title}</title>'
    style = f"<style>{STYLE}{HtmlFormatter().get_style_defs('code')}code {{ background: none }}</style>"
    page = f'<!doctype html>\n<html lang="en"><head>{head}{style}</head><body><nav>{nav}</nav>\n{body}</body></html>\n'
    (SITE / f"{name}.html").write_text(page, encoding="utf-8")


def broken_links() -> list[str]:
    broken = []
    for page in SITE.rglob("*.html"):
        for link, anchor in re.findall(r'(?:href|src)="([^":#]*)(?:#([^"]*))?"', page.read_text(encoding="utf-8")):
            target = page.parent / link if link else page
            if not target.exists() or (anchor and f'id="{anchor}"' not in target.read_text(encoding="utf-8")):
                broken.append(f"{page.name} links to {link}#{anchor}, which does not exist.")
    return broken


if __name__ == "__main__":
    shutil.rmtree(SITE, ignore_errors=True)
    shutil.copytree(ROOT / "examples", SITE / "examples", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(ROOT / "docs", SITE / "docs", ignore=shutil.ignore_patterns("*.md"))
    (SITE / "notebooks").mkdir()
    write_page("index", MARKDOWN.render((ROOT / "README.md").read_text(encoding="utf-8")))
    shutil.copytree(ROOT / "datasets" / "licences", SITE / "datasets" / "licences")
    write_page("datasets/index", MARKDOWN.render((ROOT / "datasets" / "README.md").read_text(encoding="utf-8")))
    for path in (ROOT / "docs").glob("*.md"):
        write_page(f"docs/{path.stem}", MARKDOWN.render(path.read_text(encoding="utf-8")))
    for path in (ROOT / "notebooks").glob("*.ipynb"):
        executed = nbformat.read(ROOT / "build" / "notebooks" / path.name, 4)
        write_page(f"notebooks/{path.stem}", "\n".join(map(cell_html, executed.cells)))
    print(f"Wrote {SITE.relative_to(ROOT) / 'index.html'}")
    raise SystemExit("\n".join(broken_links()) or 0)
