"""A study's runs as one tidy table."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from irplab.algorithms.statistics import estimate
from irplab.study.cases import Record, StudyRun

if TYPE_CHECKING:
    import pandas as pd

    from irplab.core.result import Result

_FIGURES = ("bound", "half_width", "seconds")


def slim(record: Record) -> Record:
    """Return what the table needs. Plans would fill the memory of a large study."""
    kept = {key: record.get(key) for key in ("status", "warnings", "cost", *_FIGURES)}
    details = record.get("details", {})
    kept |= {"replications": details.get("replications"), "figures": details.get("figures", {})}
    kept |= {"costs": record.get("costs", {})}
    return _without_costs(kept) if kept["status"] == "infeasible" and kept["cost"] is not None else kept


def _without_costs(record: Record) -> Record:
    """Return an infeasible run's record without its costs. Breaking a rule is cheap, and must never look best."""
    note = f"The plan is infeasible, so its cost of {record['cost']:.6g} is left out."
    blanks: Record = {"cost": None, "half_width": None, "costs": dict.fromkeys(record["costs"])}
    return record | blanks | {"figures": dict.fromkeys(record["figures"]), "warnings": [*record["warnings"], note]}


def with_stock_valued(*records: Record) -> list[float] | None:
    """Return the costs with the change in stock valued, if all records have one, as replays do."""
    costs = [record["figures"].get("cost_with_stock") for record in records]
    return None if None in costs else costs


def difference(record: Record, baseline: Record) -> tuple[float | None, float | None]:
    """Return the difference of the costs, with the half-width of its 95% interval.

    Luck that both runs share drops out of that.
    """
    if record["cost"] is None or baseline["cost"] is None:
        return None, None
    # A plan that runs the tanks down would otherwise look cheap.
    cost, base = with_stock_valued(record, baseline) or (record["cost"], baseline["cost"])
    gap, widths = cost - base, [r["half_width"] for r in (record, baseline) if r["half_width"]]
    ours, theirs = record["replications"], baseline["replications"]
    if ours and theirs and len(ours) == len(theirs):
        return gap, estimate(np.subtract(ours, theirs)).half_width
    return gap, math.hypot(*widths) if widths else None


class Gap(NamedTuple):
    """The amount by which a result's cost lies above a baseline's."""

    size: float
    half_width: float | None  # of its 95% interval, where the costs are simulated
    base: float  # the baseline's cost
    is_stock_valued: bool


def gap_between(result: Result, baseline: Result) -> Gap:
    """Return the `difference` of two results."""
    records = [slim({"cost": r.cost, "half_width": r.half_width, "details": r.details}) for r in (result, baseline)]
    (size, width), valued = difference(*records), with_stock_valued(*records)
    return Gap(size or 0.0, width, valued[1] if valued else baseline.cost or 0.0, valued is not None)


def tidy(cases: Sequence[StudyRun], records: Mapping[str, Record]) -> pd.DataFrame:
    """Return the study's table, with the runs in their order.

    A row's baseline is the first with its problem and seed.
    """
    import pandas as pd

    rows = []
    parts: dict[str, float] = {}
    figures: dict[str, float] = {}  # what a model shows beside its costs, such as the fill rate
    baselines: dict[tuple[object, int], Record | None] = {}
    for case in cases:
        record, seed = records.get(case.key), case.settings["seed"]
        baseline = baselines.setdefault((case.labels.get("problem"), seed), record)
        if record is None:
            continue
        parts |= record["costs"]
        figures |= record["figures"]
        gap, width = difference(record, baseline) if baseline else (None, None)
        rest = {
            "warnings": " ".join(record["warnings"]),
            "seed": seed,
            "difference": gap,
            "difference_half_width": width,
        }
        # A swept parameter may have the name of a cost part.
        rows.append(record | record["costs"] | record["figures"] | case.labels | rest)
    numbers, paired = (
        ["cost", *parts, "bound", "half_width", *figures, "seconds"],
        ["difference", "difference_half_width"],
    )
    columns = [*(cases[0].labels if cases else ["method"]), "status", *numbers, "warnings", "seed", *paired]
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(numbers + paired, float))
