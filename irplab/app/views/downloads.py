"""Links that hold their file themselves, and so work wherever the page is hosted."""

import base64
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from irplab.models import problems

_OF_A_RESULT = {"plan.xlsx": "workbook", "report.html": "report", "routes.geojson": "GeoJSON", "result.json": "result"}


def link(name: str, content: bytes, text: str) -> str:
    data = base64.b64encode(content).decode()
    return f'<a download="{name}" href="data:application/octet-stream;base64,{data}">{text}</a>'


def started_download(name: str, content: bytes) -> str:
    """Return a link that clicks itself. A widget's HTML runs no script, but a picture that fails to load does."""
    clicker = '<img hidden src="data:," onerror="this.previousSibling.click(); this.remove()">'
    return f"{link(name, content, name)}{clicker} is being downloaded. Upload it to go on from here."


def result_links(files: dict[str, bytes]) -> str:
    links = [link(name, files[name], text) for name, text in _OF_A_RESULT.items() if name in files]
    return f"Download: {' · '.join(links)}" if links else ""


@cache
def template_link(model: str) -> str:
    with TemporaryDirectory() as folder:
        path = problems.template(model, Path(folder, f"{model}.xlsx"))
        return link(path.name, path.read_bytes(), "Download a template to fill in")
