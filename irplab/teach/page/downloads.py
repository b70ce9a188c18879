"""Links that hold their file themselves, and so work wherever the page is hosted."""

import base64
import json
from pathlib import Path
from tempfile import TemporaryDirectory

from irplab.core.result import Result
from irplab.io.files import plain
from irplab.models import problems
from irplab.teach.page.scenarios import Scenarios

_OF_A_RESULT = {"plan.xlsx": "workbook", "report.html": "report", "routes.geojson": "GeoJSON", "result.json": "result"}


def link(name: str, content: bytes, text: str) -> str:
    data = base64.b64encode(content).decode()
    return f'<a download="{name}" href="data:application/octet-stream;base64,{data}">{text}</a>'


def exported(result: Result) -> dict[str, bytes]:
    """Return what `--out` writes, by name."""
    with TemporaryDirectory() as folder:
        return {path.name: path.read_bytes() for path in result.export(folder)}


def result_links(files: dict[str, bytes]) -> str:
    return "Download: " + " · ".join(
        link(name, files[name], text) for name, text in _OF_A_RESULT.items() if name in files
    )


def scenarios_link(scenarios: Scenarios) -> str:
    if not scenarios.all:
        return ""
    content = json.dumps(scenarios.to_dict(), ensure_ascii=False, allow_nan=False, default=plain).encode()
    return f"{link('scenarios.json', content, 'Save all scenarios')}, to upload another day"


def template_link(model: str) -> str:
    with TemporaryDirectory() as folder:
        path = problems.template(model, Path(folder, f"{model}.xlsx"))
        return link(path.name, path.read_bytes(), "Download a template to fill in")
