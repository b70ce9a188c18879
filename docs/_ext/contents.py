"""Makes the README the book's first page. Its table of contents is `book_parts` in conf.py."""

import shutil
from pathlib import Path

from sphinx.application import Sphinx


def add_contents(app: Sphinx, name: str, source: list[str]) -> None:
    if name == app.config.root_doc:
        for caption, pages in app.config.book_parts.items():
            source[0] += "\n".join(
                ["\n```{toctree}", ":hidden:", ":glob:", f":caption: {caption}", "", *pages, "```\n"]
            )


def write_index(app: Sphinx, error: Exception | None) -> None:
    """A web server looks for index.html."""
    if error is None:
        shutil.copy(Path(app.outdir, f"{app.config.root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    app.add_config_value("book_parts", {}, "env")
    app.connect("source-read", add_contents)
    app.connect("build-finished", write_index)
