"""A reproduction as the manual's page, with its rows in a CSV file and its plots in a folder beside it."""

import csv
import io
import json
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import get_args
from urllib.parse import quote

from irplab.core.errors import InputError
from irplab.core.inputs import Document, StrPath
from irplab.io.files import write_bytes
from irplab.study.claims.coverage import TABLES, TEXTS
from irplab.study.claims.rule import RULE, Verdict
from irplab.study.claims.tables import UNSETTLED, Table, named_by
from irplab.study.claims.verdicts import NEVER_RUN, NOT_RUN, TOO_FEW, Claim
from irplab.study.reproduction import Reproduction, claims_of

_COMMANDS = {"quick": "", "large": " --large", "full": " --full"}


def check_place(page: StrPath) -> None:
    """Refuse a page whose CSV file would replace a file of the user's."""
    rows = _rows_file(page)
    if rows == Path(page) or (rows.is_file() and not rows.read_bytes().startswith(b"model,claim,published,")):
        raise InputError(f"The rows of the page {page} would replace {rows}. Give the page another name.")


def write_page(found: Reproduction, page: StrPath) -> None:
    from irplab.report.figures import png  # only a page needs matplotlib
    from irplab.study.reproduction_plot import table_figure

    plots = {}
    for model, tables in found.tables.items():
        for table in tables:
            if figure := table_figure(table):
                name = f"{Path(page).stem}-plots/{model}-{named_by(table.name)[0].lower().replace(' ', '-')}.png"
                write_bytes(Path(page).parent / name, png(figure))
                plots[model, table.name] = quote(name)
    write_bytes(_rows_file(page), _as_csv(found.rows).encode())
    blocks = [*_introduction(found, _rows_file(page).name)]
    for model in found.tables:
        blocks += _model_section(found, model, plots)
    write_bytes(page, ("\n\n".join([*blocks, *_without_results(found)]) + "\n").encode())


def _rows_file(page: StrPath) -> Path:
    return Path(page).parent / f"{Path(page).stem}.csv"


def _as_csv(rows: Sequence[Document]) -> str:
    """A cell with several figures is a JSON list."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(rows[0])
    for row in rows:
        writer.writerow(
            json.dumps(cell, ensure_ascii=False) if isinstance(cell, list) else cell for cell in row.values()
        )
    return text.getvalue()


def _introduction(found: Reproduction, rows_file: str) -> Iterator[str]:
    yield "# Reproduction"
    yield (
        "Do the papers' results come back when irplab runs their methods? Here is a verdict on each table and figure. "
        "All methods are our rebuilds, and most instances are drawn anew, so a difference may be ours as well as the "
        f"paper's. [{rows_file}]({quote(rows_file)}) has all {len(found.rows)} rows, each with its figures, "
        "intervals, runs, method and instances."
    )
    lines = ["| Tables and figures of | Match | Differ | Not comparable |", "|---|---|---|---|"]
    for model, tables in found.tables.items():
        counts = Counter(table.verdict for table in tables)
        lines.append(f"| [{model}](#{model}) | {' | '.join(str(counts[verdict]) for verdict in get_args(Verdict))} |")
    yield "\n".join(lines)
    yield from ("## How a claim is judged", RULE)
    yield "In a plot, a bar is our interval, the line is perfect agreement, and the grey band is what counts as near."
    yield (
        f"This page is written by `irplab reproduce{_COMMANDS[found.size]} --benchmarks DIR --out STORE --page FILE`, "
        "which resumes from its store. `--large` takes about 90 minutes on two cores. Without it there are fewer and "
        "smaller instances, and it takes some minutes. `--full` has the papers' sizes and times, and takes days. Where "
        "the clock steers a search, a close verdict can change between runs."
    )


def _model_section(found: Reproduction, model: str, plots: dict[tuple[str, str], str]) -> Iterator[str]:
    module = claims_of(model)
    yield from (f"## {model}", f"{module.SOURCE}. [Its page]({model}.md) explains the methods, and our departures.")
    for table in found.tables[model]:
        words = TABLES[model][table.name]
        # What was found is written from the large run, and another size may not bear it out.
        parts = [
            f"**{table.name}, {words['about']}: {_verdict(table)}.**",
            words["found"] if found.size == "large" else "",
        ]
        yield " ".join(filter(None, [*parts, _tally(table), _not_run(table), _switches(table)]))
        if (model, table.name) in plots:
            yield f"![{table.name}, published against ours]({plots[model, table.name]})"
    for title, items in [("Slips in the text", module.SLIPS), ("Inputs recovered or assumed", module.ASSUMED)]:
        yield from [f"*{title}:*\n\n" + "\n".join(f"- {item}" for item in items)] if items else []


def _verdict(table: Table) -> str:
    if table.verdict == "differs":
        return f"differs, cause {'tested' if table.cause else 'unknown'}"
    return table.verdict.replace("-", " ")


def _state(claim: Claim) -> str:
    if claim.verdict != "not-comparable":
        return {"matches": "matching", "differs": "differing"}[claim.verdict]
    reasons = {TOO_FEW: "with too few runs", UNSETTLED: "depending on our time limit"}
    reasons |= dict.fromkeys([NOT_RUN, NEVER_RUN], "not run")
    return next((state for note, state in reasons.items() if note in claim.note), "not comparable")


def _tally(table: Table) -> str:
    """Count the rows that were run, unless they are all alike."""
    counts = Counter(_state(row.claim) for row in table.rows)
    order = ("matching", "differing", "with too few runs", "depending on our time limit", "not comparable")
    said = [f"{counts[state]} {state}" for state in order if counts[state]]
    return f"Rows: {', '.join(said)}." if len(said) > 1 else ""


def _not_run(table: Table) -> str:
    """Name what is never run, and the settings that this size leaves out."""
    left_out = []
    for claim in (row.claim for row in table.rows if _state(row.claim) == "not run"):
        start, _, what = claim.claim.partition(": ")
        left_out.append(what if NEVER_RUN in claim.note else start.partition(", ")[2] or what)
    return f"Not run: {'; '.join(dict.fromkeys(left_out))}." if left_out else ""


def _switches(table: Table) -> str:
    if table.verdict != "differs" or not table.switches or not any(table.owns(row.claim) for row in table.rows):
        return ""
    if not (near := table.near()):
        return f"Switches: {'; '.join(table.switches)}."
    tried = "; ".join(f"{switch} (then {sum(table.near(switch))})" for switch in table.switches)
    return f"Numbers that are near: {sum(near)} of {len(near)}. Switches: {tried}."


def _without_results(found: Reproduction) -> Iterator[str]:
    lines = [
        f"- **{text.title}.** {' '.join(f'{why}: {which}.' for why, which in text.without_rows.items())}"
        for text in TEXTS
        if set(text.models) <= found.tables.keys()
    ]
    yield from ["## Tables and figures without results", "\n".join(lines)] if lines else []
