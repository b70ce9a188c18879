"""Everything that `--out` writes: the result, the plan tables, the routes, the figures and a report."""

import re
import warnings
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import pandas as pd

from irplab.core.errors import InputError
from irplab.core.inputs import StrPath
from irplab.core.result import Result
from irplab.core.text import listing
from irplab.io.files import json_bytes, write_bytes
from irplab.io.folders import fingerprint, locked, remove_unchanged
from irplab.io.spreadsheets import csv_bytes, xlsx_bytes
from irplab.io.tables.documents import read_json
from irplab.report.figures import png
from irplab.report.geojson import routes_geojson
from irplab.report.result_report import result_report
from irplab.report.sheets import plain_rows, typed_rows

RESULT, REPORT = "result.json", "report.html"
_LIST_OF_FILES = re.compile(rb"<!-- files: (.*?) -->")  # ends a report, so that the folder needs no further file


def file_names(kinds: Iterable[str]) -> list[str]:
    return [RESULT, "plan.csv", "plan.xlsx", "routes.geojson", *(f"{kind}.png" for kind in kinds), REPORT]


def write_all(result: Result, folder: StrPath) -> list[Path]:
    """Write a result's files, and remove those of the result that was there before."""
    files = {RESULT: json_bytes(result.to_dict())}
    try:
        files |= _further_files(result)
    finally:  # whatever has failed, the plan is safe
        with locked(folder):
            stale = {name: mark for name, mark in _earlier_files(folder, result).items() if name not in files}
            written = [write_bytes(Path(folder, RESULT), files[RESULT])]
            kept = remove_unchanged(folder, stale)
            written += [write_bytes(Path(folder, name), data) for name, data in files.items() if name != RESULT]
    if kept:
        text = f"{folder} keeps {listing(kept)} of an earlier result: changed since, or open in another program."
        warnings.warn(text, stacklevel=4)
    return written


def _further_files(result: Result) -> dict[str, bytes]:
    model, files = result.problem.model, dict[str, bytes]()
    if result.cost is not None:
        plan = result.to_frame()
        files = {"plan.csv": csv_bytes(plain_rows(plan, model.plan_digits)), "plan.xlsx": _workbook(result, plan)}
        files |= {name: text.encode() for name, text in model.plan_texts(result).items()}
        if "lat" in result.problem.sites.columns:
            files["routes.geojson"] = routes_geojson(result)
        files |= {f"{kind}.png": png(result.plot(kind)) for kind in model.plots_of(result)}
    figures = {name.removesuffix(".png"): data for name, data in files.items() if name.endswith(".png")}
    listed = "/".join(f"{name}={fingerprint(data)}" for name, data in files.items())
    return files | {REPORT: f"{result_report(result, figures)}<!-- files: {listed} -->\n".encode()}


def _workbook(result: Result, plan: pd.DataFrame) -> bytes:
    model = result.problem.model
    tables = {title.partition(":")[0].lower(): table for title, table in model.overview(result).items()}
    tables["costs"] = pd.DataFrame([*result.costs.items(), ("total", result.cost)], columns=["part", "cost"])
    tables |= {"costs by site": result.by_site().sort_values("cost", ascending=False)} if result.has_sites else {}
    more = model.more_sheets(result)
    sheets = {"plan": typed_rows(plan, model.plan_digits)} | {
        name: typed_rows(t) for name, t in (tables | more).items()
    }
    return xlsx_bytes(sheets, {name: list(table).index("day") for name, table in more.items() if "day" in table})


def _earlier_files(folder: StrPath, result: Result) -> dict[str, str | None]:
    """Return the fingerprints of what irplab wrote there last. Earlier releases left none, so names must do."""
    with suppress(OSError):
        if listed := _LIST_OF_FILES.search(Path(folder, REPORT).read_bytes()[-10_000:]):
            pairs = (pair.rpartition("=") for pair in listed[1].decode(errors="replace").split("/") if pair)
            return {name: mark for name, _, mark in pairs} | {REPORT: None}
    with suppress(InputError):
        model, earlier = result.problem.model, read_json(Path(folder, RESULT))
        if "format" in earlier and earlier.get("cost") is not None:
            own = (model.plots, model.plan_files) if earlier.get("model") == model.name else ((), ())
            return dict.fromkeys([*file_names(own[0]), *own[1]])
    return {}
