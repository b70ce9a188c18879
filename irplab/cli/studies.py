"""The commands that run many solves."""

from __future__ import annotations

import json
import re
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from irplab.cli.commands import check_out, read_problem, tell
from irplab.core.errors import InputError
from irplab.core.inputs import Document, check_values
from irplab.core.text import text_table
from irplab.io.files import write_bytes
from irplab.io.folders import locked, remove_unchanged
from irplab.io.spreadsheets import csv_bytes, xlsx_bytes
from irplab.models import get_model
from irplab.models.scaling import factors
from irplab.study import studies
from irplab.study.summary import summarise
from irplab.study.tanks import rank_tanks

if TYPE_CHECKING:
    import pandas as pd

_FILES = ("study.csv", "study.xlsx", "study.png", "report.html")


def compare(arguments: Namespace) -> int:
    return _report(studies.compare(read_problem(arguments), _methods(arguments), **_settings(arguments)), arguments)


def sweep(arguments: Namespace) -> int:
    if not arguments.vary:
        raise InputError("Name a parameter to sweep, as in --vary vehicle_capacity=800,1000.")
    model = get_model(arguments.model)
    declared = {p.name: p for p in [*(o for method in model.methods for o in method.options), *model.parameters]}
    declared |= factors(model)
    values: Document = {}
    for name, text in arguments.vary:
        cells = [cell.strip() for cell in re.findall(r"\s*\[[^\]]*\]|[^,]+", text)]  # a list stands in brackets
        if name in values or not cells:
            raise InputError(f"Give --vary {name} once, with all its values, as in --vary {name}=1,2.")
        known = name in model.tables
        values[name] = [c if known else check_values([*declared.values()], {name: c}, "parameter")[name] for c in cells]
    table = studies.sweep(read_problem(arguments), _methods(arguments), **_settings(arguments), **values)
    return _report(table, arguments)


def tanks(arguments: Namespace) -> int:
    settings = {name: getattr(arguments, name) for name in ("factor", "check", "time_limit", "jobs")}
    problem = read_problem(arguments)
    check_out(arguments, ["tanks.csv"])
    table = rank_tanks(
        problem, seeds=_seeds(arguments), options=dict(arguments.option), store=arguments.out, **settings
    )
    if arguments.json:
        print(table.to_json(orient="records"), flush=True)
    else:
        print(f"What larger tanks would save {problem.model.cost_unit_of(problem).removeprefix('expected ')}")
        print(text_table(table.rename(columns={"half_width": "±"})), flush=True)
    for warning in problem.warnings:
        tell(f"Warning: {warning}")
    if "verdict" in table:
        tell("A replay enlarges that site and all above it. Its saving stands beside their total_saving.")
    else:
        tell("These are estimates. To check the first by replays, add --set replay_from=DATE")
    if arguments.out is not None:
        from irplab.report.sheets import plain_rows

        tell(f"Wrote {write_bytes(Path(arguments.out, 'tanks.csv'), csv_bytes(plain_rows(table)))}")
    return 0


def _methods(arguments: Namespace) -> list[str] | None:
    return [name.strip() for text in arguments.method for name in re.split(r",(?![^\[]*\])", text)] or None


def _settings(arguments: Namespace) -> Document:
    check_out(arguments, _FILES)
    flags = {name: getattr(arguments, name) for name in ("time_limit", "solver", "jobs", "scheduler", "stale")}
    flags |= {} if arguments.out is None else {"store": arguments.out, "report": Path(arguments.out, _FILES[-1])}
    return flags | {"seeds": _seeds(arguments), "options": dict(arguments.option)}


def _seeds(arguments: Namespace) -> list[Any]:
    seeds: list[object] = []
    for text in str(arguments.seeds).split(","):
        span = re.fullmatch(r"\s*(\d+)-(\d+)\s*", text)
        seeds += range(int(span[1]), int(span[2]) + 1) if span and 0 <= int(span[2]) - int(span[1]) < 10**5 else [text]
    return seeds


def _report(table: pd.DataFrame, arguments: Namespace) -> int:
    rows = table.astype(object).where(table.notna(), None)
    is_summarised = not arguments.json and table["cost"].notna().sum() > 1
    if arguments.json:
        print(json.dumps(rows.to_dict("records")))
    else:
        idle = ["warnings", *["seed"] * (table["seed"].nunique() < 2)]
        short = table.loc[:, :"difference_half_width"].drop(columns=idle).dropna(axis=1, how="all")  # type: ignore[misc]
        print(text_table(short.rename(columns={"half_width": "±", "difference_half_width": "± paired"})))
        if is_summarised:
            print(f"\n{summarise(table)}", flush=True)
    warnings = table["warnings"]
    for caveat in table.attrs.get("caveats", ()) if is_summarised else ():  # the summary has told them
        warnings = warnings.str.replace(caveat, "").str.strip()
    for warning, numbers in table.groupby(warnings, sort=False).groups.items():
        if warning:
            tell(f"Row {', '.join(str(number + 1) for number in numbers)} of the table of runs: {warning}")
    if table.attrs["resumed"]:
        tell(f"{table.attrs['resumed']} runs were found in {arguments.out}, and not done again.")
    if table.attrs["stale"] and arguments.stale:
        fate = "reused" if arguments.stale == "reuse" else "solved anew"
        tell(f"{table.attrs['stale']} stored runs came from another version of irplab, and were {fate}.")
    if arguments.out is not None:
        _export(table, arguments.out)
    if table.attrs["interrupted"]:
        tell("Interrupted." + " The same command goes on from here." * (arguments.out is not None))
        return 130
    return 0 if table["cost"].notna().any() else 3


def _export(table: pd.DataFrame, folder: str) -> None:
    from irplab.report.figures import png
    from irplab.report.sheets import plain_rows, typed_rows

    sheets = {"study": table} | {
        title.partition(":")[0].lower(): each for title, each in summarise(table).tables().items()
    }
    contents = [csv_bytes(plain_rows(table, 17)), xlsx_bytes({name: typed_rows(t, 17) for name, t in sheets.items()})]
    contents += [png(studies.plot_study(table))] if table["cost"].notna().any() else []
    with locked(folder):
        remove_unchanged(folder, {"study.png": None})
        written = [write_bytes(Path(folder, name), data).name for name, data in zip(_FILES, contents, strict=False)]
    tell(f"Wrote {', '.join(written + [_FILES[-1]] * bool(len(table)))} and each run's result to {folder}")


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
