"""`irplab reproduce`: each model's experiments, from its claims.py."""

from __future__ import annotations

import textwrap
from collections import Counter
from contextlib import closing, suppress
from functools import partial
from importlib import import_module
from itertools import groupby
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from irplab.core.errors import InputError
from irplab.core.inputs import Document, StrPath, shown
from irplab.core.run import progress_bar, reporting_to
from irplab.models import NAMES, get_model
from irplab.study.claims.verdicts import TOLERANCES, Claim, Experiment, Scale, not_comparable
from irplab.study.workers import count_jobs, work

if TYPE_CHECKING:
    import pandas as pd

Rows = list[Document]
FROM_PAPERS = tuple(name for name in NAMES if name != "daily")


def _claims_of(model: str) -> ModuleType:
    if get_model(model).name not in FROM_PAPERS:
        raise InputError(f"The model {model} comes from no paper of the kit, so it has no claims to reproduce.")
    return import_module(f"irplab.study.claims.{model}")


def reproduce(
    model: str | None = None,
    *,
    full: bool = False,
    benchmarks: StrPath | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Recompute what the texts claim about their models. The table has a row for each claim, with its verdict.

    Parameters
    ----------
    model
        Its name. By default all, which takes some minutes.
    full
        Whether to take the papers' own sizes, which takes hours or days.
    benchmarks
        The folder with the public instances. Without it, the claims that need them are "not-comparable".
    jobs, scheduler, progress
        As for `compare`.

    Examples
    --------
    >>> list(irplab.reproduce("classic", jobs=1).columns)
    ['model', 'claim', 'published', 'ours', 'verdict', 'note']
    """
    import pandas as pd

    if benchmarks is not None and not Path(benchmarks).is_dir():
        raise InputError(f"{benchmarks} is no folder. Name the one with the benchmark files, or leave it out.")
    scale = Scale(full, None if benchmarks is None else Path(benchmarks).resolve())
    tasks = {
        f"{name} {experiment.__name__}": partial(_run, experiment, scale)
        for name in (FROM_PAPERS if model is None else [model])
        for experiment in _claims_of(name).EXPERIMENTS
    }
    found = {}
    with (
        progress_bar("reproduce", len(tasks), progress) as bar,
        suppress(KeyboardInterrupt),
        closing(work(tasks, count_jobs(jobs, len(tasks)), scheduler, lambda why: ([], why))) as outcomes,
    ):
        for name, outcome in outcomes:
            found[name] = outcome
            bar.update()
    rows = []
    for name in tasks:
        (owner, experiment), (claims, failure) = name.split(), found.get(name, ([], "It was interrupted."))
        broken = [not_comparable(f"The experiment {experiment}", "", f"It did not finish. {failure}")] * bool(failure)
        rows += [(owner, *claim) for claim in claims + broken]
    return pd.DataFrame(rows, columns=["model", *Claim._fields], dtype=object)


def _run(experiment: Experiment, scale: Scale) -> tuple[list[Claim], str]:
    """Its claims, and why it stopped early, if it did."""
    claims = []
    try:
        with reporting_to(lambda *_: None, interruptible=False):  # half a search must not pass for a finding
            for claim in experiment(scale):
                claims.append(claim)
    except Exception as error:
        return claims, f"{type(error).__name__}: {error}"
    return claims, ""


def _tally(rows: Rows) -> str:
    counts = Counter(row["verdict"] for row in rows)
    return f"{counts['matches']} match, {counts['differs']} differ, and {counts['not-comparable']} are not comparable"


def _cell(value: object) -> str:
    return shown(value).strip("[]") if isinstance(value, list) else shown(value)


def as_text(rows: Rows) -> str:
    lines = []
    for model, own in groupby(rows, lambda row: row["model"]):
        lines += [f"\n{model}"]
        for row in own:
            parts = [f"{row['verdict']:<15} {row['claim']}"]
            parts += [f"{'':<17} {key}: {_cell(row[key])}" for key in ("published", "ours", "note") if row[key] != ""]
            lines += [textwrap.fill(part, 116, initial_indent="  ", subsequent_indent=" " * 22) for part in parts]
    return "\n".join([*lines, f"\nOf {len(rows)} claims, {_tally(rows)}."]).lstrip()


def as_markdown(rows: Rows, full: bool) -> str:
    size = "the papers' sizes" if full else "reduced size: fewer and smaller instances, and seconds for minutes"
    blocks = [
        "# Reproduction",
        f"`irplab reproduce --benchmarks DIR --page FILE` writes this page, here at {size}. Of {len(rows)} claims, "
        f"{_tally(rows)}. Where the clock steers a search, a figure or a close verdict can change between runs.",
        "## Tolerances",
        TOLERANCES,
    ]
    for model, own in groupby(rows, lambda row: row["model"]):
        module, cells = (
            _claims_of(model),
            ([_cell(row[key]).replace("|", r"\|") for key in Claim._fields] for row in own),
        )
        table = ["| Claim | Published | Ours | Verdict | Note |", "|---|---|---|---|---|"]
        blocks += [f"## {model}", f"{module.SOURCE}. [Its page]({model}.md) says where our methods depart from it."]
        blocks.append("\n".join(table + [f"| {' | '.join(row)} |" for row in cells]))
        for title, items in [("Slips in the text", module.SLIPS), ("Inputs recovered or assumed", module.ASSUMED)]:
            blocks += [f"**{title}**", "\n".join(f"- {item}" for item in items)] if items else []
    return "\n\n".join(blocks) + "\n"
