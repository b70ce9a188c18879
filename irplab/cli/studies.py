"""The commands that run many solves."""

from __future__ import annotations

import json
import re
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from irplab.cli.commands import check_out, read_problem, tell
from irplab.core.errors import InputError
from irplab.core.inputs import Document, check_values, shown
from irplab.core.text import text_table
from irplab.io.files import write_bytes
from irplab.models import get_model
from irplab.study import studies

if TYPE_CHECKING:
    import pandas as pd

_FILES = ("study.csv", "study.xlsx", "study.png")


def compare(arguments: Namespace) -> int:
    return _report(studies.compare(read_problem(arguments), _methods(arguments), **_settings(arguments)), arguments)


def sweep(arguments: Namespace) -> int:
    if not arguments.vary:
        raise InputError("Name a parameter to sweep, as in --vary vehicle_capacity=800,1000.")
    model = get_model(arguments.model)
    declared = {p.name: p for p in [*(o for method in model.methods for o in method.options), *model.parameters]}
    values: Document = {}
    for name, text in arguments.vary:
        cells = [cell.strip() for cell in re.findall(r"\s*\[[^\]]*\]|[^,]+", text)]  # a list stands in brackets
        if name in values or not cells:
            raise InputError(f"Give --vary {name} once, with all its values, as in --vary {name}=1,2.")
        known = name in model.tables
        values[name] = [c if known else check_values([*declared.values()], {name: c}, "parameter")[name] for c in cells]
    table = studies.sweep(read_problem(arguments), _methods(arguments), **_settings(arguments), **values)
    return _report(table, arguments)


def _methods(arguments: Namespace) -> list[str] | None:
    return [name.strip() for text in arguments.method for name in re.split(r",(?![^\[]*\])", text)] or None


def _settings(arguments: Namespace) -> Document:
    check_out(arguments, _FILES)
    seeds: list[object] = []
    for text in str(arguments.seeds).split(","):
        span = re.fullmatch(r"\s*(\d+)-(\d+)\s*", text)
        seeds += range(int(span[1]), int(span[2]) + 1) if span and 0 <= int(span[2]) - int(span[1]) < 10**5 else [text]
    flags = {name: getattr(arguments, name) for name in ("time_limit", "solver", "jobs", "scheduler", "stale")}
    return flags | {"seeds": seeds, "options": dict(arguments.option), "store": arguments.out}


def _report(table: pd.DataFrame, arguments: Namespace) -> int:
    rows = table.astype(object).where(table.notna(), None)
    if arguments.json:
        print(json.dumps(rows.to_dict("records")))
    else:
        idle = ["warnings", *["seed"] * (table["seed"].nunique() < 2)]
        short = table.drop(columns=idle).dropna(axis=1, how="all")
        print(text_table(short.rename(columns={"half_width": "±", "difference_half_width": "± paired"})))
    for warning, numbers in table.groupby("warnings", sort=False).groups.items():
        if warning:
            tell(f"Row {', '.join(str(number + 1) for number in numbers)}: {warning}")
    if table.attrs["resumed"]:
        tell(f"{table.attrs['resumed']} runs were found in {arguments.out}, and not done again.")
    if table.attrs["stale"] and arguments.stale:
        fate = "reused" if arguments.stale == "reuse" else "solved anew"
        tell(f"{table.attrs['stale']} stored runs came from another version of irplab, and were {fate}.")
    if arguments.out is not None:
        _export(table, rows, arguments.out)
    if table.attrs["interrupted"]:
        tell("Interrupted." + " The same command goes on from here." * (arguments.out is not None))
        return 130
    return 0 if table["cost"].notna().any() else 3


def _export(table: pd.DataFrame, rows: pd.DataFrame, folder: str) -> None:
    from irplab.io.spreadsheets import csv_bytes, xlsx_bytes
    from irplab.report.figures import png

    cells = [list(rows.columns), *([shown(c) if isinstance(c, tuple) else c for c in r] for r in rows.to_numpy())]
    contents = [csv_bytes(cells), xlsx_bytes({"study": cells})]
    contents += [png(studies.plot_study(table))] if table["cost"].notna().any() else []
    written = [write_bytes(Path(folder, name), data).name for name, data in zip(_FILES, contents, strict=False)]
    tell(f"Wrote {', '.join(written)} and each run's result to {folder}")


def reproduce(arguments: Namespace) -> int:
    from irplab.study.reproduction import run_and_judge
    from irplab.study.reproduction_page import check_place, write_page
    from irplab.study.reproduction_text import as_text

    if arguments.page is not None:
        check_place(arguments.page)
    names = ("model", "full", "large", "benchmarks", "jobs", "scheduler", "stale")
    found = run_and_judge(store=arguments.out, progress=None, **{name: getattr(arguments, name) for name in names})
    print(json.dumps(found.rows, indent=1) if arguments.json else as_text(found.rows))
    if found.resumed:
        tell(f"{found.resumed} runs were found in {arguments.out}, and not done again.")
    if found.interrupted:  # half a reproduction must not replace a page
        tell("Interrupted." + " The same command goes on from here." * (arguments.out is not None))
        return 130
    if arguments.page is not None:
        write_page(found, arguments.page)
    return 0
