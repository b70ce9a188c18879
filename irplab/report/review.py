"""How a problem was read, for a person to look over before solving it."""

from __future__ import annotations

import textwrap
from datetime import timedelta
from typing import TYPE_CHECKING

import numpy as np

from irplab.core.inputs import shown
from irplab.core.text import html_table, html_text, text_table
from irplab.core.weekdays import CLOSED_DAYS
from irplab.io.history.screening_findings import stretches_of

if TYPE_CHECKING:
    import pandas as pd

    from irplab.core.problem import Problem

_MOST_ROWS = 40  # of a table in a notebook
_UNUSED = {"numbers": "holds numbers", "text": "holds text", "times": "holds times"}


def as_text(problem: Problem, warnings: bool) -> str:
    blocks = [_headline(problem), *(f"{title}\n{text_table(table)}" for title, table in _tables(problem).items())]
    notes = [*problem.reading, *(f"Warning: {warning}" for warning in _warnings(problem) if warnings)]
    if notes:
        blocks.append("\n".join(textwrap.fill(note, 110, subsequent_indent="  ") for note in notes))
    return "\n\n".join(blocks)


def as_html(problem: Problem) -> str:
    parts = [f"<p><b>{html_text(_headline(problem))}</b></p>"]
    parts += [f"<p><b>Warning:</b> {html_text(warning)}</p>" for warning in _warnings(problem)]
    for title, table in _tables(problem).items():
        more = f"<p>and {len(table) - _MOST_ROWS:,} more rows</p>" * (len(table) > _MOST_ROWS)
        summary = f"<details{' open' * problem.own_data}><summary><b>{html_text(title)}</b></summary>"
        parts.append(f"{summary}{html_table(table.head(_MOST_ROWS))}{more}</details>")
    parts += [f"<p><small>{html_text(note)}</small></p>" for note in problem.reading]
    return "<div>" + "\n".join(parts) + "</div>"


def _warnings(problem: Problem) -> list[str]:
    return [*problem.model.obstacles(problem), *problem.warnings]


def _headline(problem: Problem) -> str:
    sites = problem.sites
    depots = [
        name + ", which has enough" * (problem.model.has_supply and problem.has_enough(depot))
        for depot, name in enumerate(sites.names[: sites.depots])
    ]
    served_from = (", and " if any("," in each for each in depots[:-1]) else " and ").join(depots)
    count = len(sites.customers)
    return f"{problem.model.name}: {count:,} customer{'s' * (count > 1)}, served from {served_from}"


def _tables(problem: Problem) -> dict[str, pd.DataFrame]:
    tables = {
        "Columns": _columns(problem),
        "Customers: cover is the days, or periods, that a full tank or the opening stock lasts": _customers(problem),
        **problem.model.review_tables(problem),
        "Stretches of the history that are not plainly demand": _stretches(problem),
        "Parameters that are set": _parameters(problem, problem.given),
        "Defaults that will count": _parameters(problem, frozenset(problem.defaults)),
    }
    return {title: table for title, table in tables.items() if len(table)}


def _columns(problem: Problem) -> pd.DataFrame:
    import pandas as pd

    rows = [
        (c.source, c.title or "(none)", c.name or "unused", _UNUSED.get(c.how, c.how)) for c in problem.columns_read
    ]
    return pd.DataFrame(rows, columns=["file", "title", "read as", "why"])


def _customers(problem: Problem) -> pd.DataFrame:
    import pandas as pd

    figures = problem.model.site_figures(problem)
    demand = np.where(figures["demand"] > 1e-100, figures["demand"], np.nan)
    covers = {"capacity": "cover when full", "stock": "cover now"}
    figures |= {title: figures[name] / demand for name, title in covers.items() if name in figures}
    others = [column.name for column in problem.model.columns if column.name not in ("mean", *figures)]
    cells = problem.sites.to_frame().fillna({CLOSED_DAYS: ""})
    figures |= {name: cells[name].to_numpy() for name in others if name in problem.sites.columns}
    frame = pd.DataFrame({"site": problem.sites.names, **figures}).replace(np.inf, np.nan)
    frame = frame.assign(**{name: cells[name].fillna("") for name in problem.sites.texts})
    return frame[problem.sites.depots :].dropna(axis="columns", how="all")


def _stretches(problem: Problem) -> pd.DataFrame:
    import pandas as pd

    history, stretches = stretches_of(problem)
    rows = [
        (
            history.name(each.row),
            str(history.first + timedelta(each.start)),
            each.stop - each.start,
            each.cause.value,
            each.mark(history),
        )
        for each in sorted(stretches, key=lambda each: each.start - each.stop)[:_MOST_ROWS]  # the longest
        if history is not None
    ]
    return pd.DataFrame(rows, columns=["site", "from", "days", "finding", "taken as"])


def _parameters(problem: Problem, names: frozenset[str]) -> pd.DataFrame:
    import pandas as pd

    chosen = [p for p in problem.model.parameters if p.name in names]
    rows = [(p.name, shown(getattr(problem, p.name)), p.unit, p.help) for p in chosen]
    return pd.DataFrame(rows, columns=["parameter", "value", "unit", "meaning"])
