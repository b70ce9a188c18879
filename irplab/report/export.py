"""Everything that `--out` writes: the result, the plan tables, the routes, the figures and a report."""

import base64
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from irplab.core.inputs import StrPath, shown
from irplab.core.result import Result
from irplab.core.text import html_table, html_text
from irplab.io.files import write_bytes, write_json
from irplab.io.spreadsheets import csv_bytes, xlsx_bytes
from irplab.report.figures import png
from irplab.report.fonts import key_to_numbers
from irplab.report.geojson import routes_geojson

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #222; max-width: 60rem; margin: 2rem auto; padding: 0 1rem }
table { border-collapse: collapse; margin-bottom: 1rem }
th, td { padding: .2rem .7rem; border-bottom: 1px solid #ddd; vertical-align: top }
th { border-bottom-color: #222 }
img { display: block; max-width: 100%; margin: 1.5rem 0; break-inside: avoid }
"""


def file_names(kinds: Iterable[str]) -> list[str]:
    return ["result.json", "plan.csv", "plan.xlsx", "routes.geojson", *(f"{kind}.png" for kind in kinds), "report.html"]


def write_all(result: Result, folder: StrPath) -> list[Path]:
    model = result.problem.model
    # The result goes first: whatever fails later, the plan is safe.
    written = [write_json(Path(folder, "result.json"), result.to_dict())]
    files: dict[str, bytes] = {}
    if result.cost is not None:
        plan = _rows(result.to_frame(), model.plan_digits)
        sheets = {"plan": plan} | {name: _rows(table) for name, table in _sheets(result).items()}
        files = {"plan.csv": csv_bytes(plan), "plan.xlsx": xlsx_bytes(sheets)}
        files |= {name: text.encode() for name, text in model.plan_texts(result).items()}
        if "lat" in result.problem.sites.columns:
            files["routes.geojson"] = routes_geojson(result)
        files |= {f"{kind}.png": png(result.plot(kind)) for kind in model.plots_of(result)}
    figures = {name.removesuffix(".png"): data for name, data in files.items() if name.endswith(".png")}
    files["report.html"] = _report(result, figures).encode()
    return written + [write_bytes(Path(folder, name), data) for name, data in files.items()]


def _rows(frame: pd.DataFrame, digits: int = 6) -> list[list[object]]:
    """Six digits are more than a dispatcher needs, in any unit."""
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return [
        list(frame.columns),
        *([float(f"{c:.{digits}g}") if isinstance(c, float) else c for c in row] for row in cells),
    ]


def _sheets(result: Result) -> dict[str, pd.DataFrame]:
    overview = {title.partition(":")[0].lower(): t for title, t in result.problem.model.overview(result).items()}
    costs = pd.DataFrame([*result.costs.items(), ("total", result.cost)], columns=["part", "cost"])
    return overview | {"costs": costs} | result.problem.model.more_sheets(result)


def _report(result: Result, figures: dict[str, bytes]) -> str:
    problem = result.problem
    parameters = [
        (p.name, shown(getattr(problem, p.name)), "given" if p.name in problem.given else "default", p.help)
        for p in problem.model.parameters
        if p.name in problem.given or p.name in problem.defaults
    ]
    title = html_text(f"Delivery plan for {problem.sites.source}")
    parts = [f"<h1>{title}</h1>", result._repr_html_()]
    for kind, data in figures.items():
        parts.append(f'<img alt="{kind}" src="data:image/png;base64,{base64.b64encode(data).decode()}">')
    if figures and (key := key_to_numbers(problem.sites.labels)):
        parts.append(f"<p>{html_text(key)}</p>")
    if result.cost is not None:
        parts += ["<h2>The plan in full</h2>", html_table(result.to_frame())]
    parts += ["<h2>Parameters</h2>", html_table(pd.DataFrame(parameters, columns=["name", "value", "from", "meaning"]))]
    head = f'<meta charset="utf-8"><meta name="viewport" content="width=device-width"><style>{_STYLE}</style>'
    body = "\n".join(parts)
    return f'<!doctype html>\n<html lang="en"><head>{head}<title>Plan</title></head><body>{body}</body></html>\n'
