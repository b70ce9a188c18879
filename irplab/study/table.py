"""A study's runs as one tidy table."""

from __future__ import annotations

import zlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from irplab.core.inputs import Document, shown
from irplab.study.cases import Record, StudyRun
from irplab.study.differences import Outcome, gap_of

if TYPE_CHECKING:
    import pandas as pd

BASELINE = "baseline"  # the verdict of the first case
OVER_SEEDS = ["in_words", "mean_difference", "mean_half_width", "verdict"]
_DETAILS = ("replications", "periods", "figures", "fleet", "caveats")


def slim(record: Record) -> Record:
    """Return what the table needs. Plans would fill the memory of a large study."""
    kept = {key: record.get(key) for key in ("status", "warnings", "cost", "bound", "half_width", "seconds", "service")}
    details = record.get("details", {})
    kept |= {"costs": record.get("costs", {}), "details": {key: details[key] for key in _DETAILS if key in details}}
    return _without_costs(kept) if kept["status"] == "infeasible" and kept["cost"] is not None else kept


def _without_costs(record: Record) -> Record:
    """Return an infeasible run's record without its costs. Breaking a rule is cheap, and must never look best."""
    note = f"The plan is infeasible, so its cost of {record['cost']:.6g} is left out."
    blanks: Record = {"cost": None, "half_width": None, "costs": dict.fromkeys(record["costs"])}
    blanks["details"] = {"figures": dict.fromkeys(record["details"].get("figures", ()))}
    return record | blanks | {"warnings": [*record["warnings"], note]}


def case_names(labels: Sequence[Document]) -> list[str]:
    """Return what each run's case is called: by those of its `labels` that are not the same in all runs."""
    varied = [name for name in labels[0] if len({_brief(each[name]) for each in labels}) > 1] if labels else []
    return [
        ", ".join(
            str(each[name]) if name in ("problem", "method") else f"{name}={_brief(each[name])}"
            for name in varied or ["method"]
        )
        for each in labels
    ]


def _brief(value: object) -> str:
    """A swept table is told apart by a checksum of its cells."""
    text = value.to_csv() if hasattr(value, "to_csv") else shown(value)
    return text if "\n" not in text else f"table {zlib.crc32(text.encode()) % 10**4:04d}"


def tidy(cases: Sequence[StudyRun], records: Mapping[str, Record]) -> pd.DataFrame:
    """Return the study's table, with the runs in their order.

    A row's baseline is the first with its problem and seed.
    """
    import pandas as pd

    rows = []
    parts: dict[str, float] = {}
    figures: dict[str, float] = {}  # what a model shows beside its costs, such as the fill rate
    fleet: dict[str, float] = {}
    for case, compared in zip(cases, _differences(cases, records), strict=True):
        if (record := records.get(case.key)) is None:
            continue
        own_figures, own_fleet = (record["details"].get(key, {}) for key in ("figures", "fleet"))
        parts, figures, fleet = parts | record["costs"], figures | own_figures, fleet | own_fleet
        rest = {"warnings": " ".join(record["warnings"]), "seed": case.settings["seed"]}
        # A swept parameter may have the name of a cost part.
        rows.append(record | record["costs"] | own_figures | own_fleet | case.labels | rest | compared)
    numbers = ["cost", *parts, "bound", "half_width", *figures, "seconds"]
    paired = ["difference", "difference_half_width"]
    labels = cases[0].labels if cases else ["method"]
    columns = [*labels, "status", *numbers, "warnings", "seed", *paired, *fleet, *OVER_SEEDS]
    return pd.DataFrame(rows, columns=columns).astype(
        dict.fromkeys([*numbers, *paired, *fleet, *OVER_SEEDS[1:3]], float)
    )


def _differences(cases: Sequence[StudyRun], records: Mapping[str, Record]) -> list[Document]:
    """Return for each run its difference from the baseline, and that of its case over all seeds."""
    names = case_names([case.labels for case in cases])
    outcomes = defaultdict[str, dict[int, Outcome]](dict)  # by case and seed
    first: dict[object, str] = {}
    for case, name in zip(cases, names, strict=True):
        first.setdefault(case.labels.get("problem"), name)
        if (record := records.get(case.key)) and record["cost"] is not None:
            outcomes[name][case.settings["seed"]] = Outcome.of_record(record, case.problem, case.method)

    found, over_seeds = list[Document](), dict[str, Document]()
    for case, name in zip(cases, names, strict=True):
        baseline, seed = first[case.labels.get("problem")], case.settings["seed"]
        own, base = outcomes[name], outcomes[baseline]
        if seed not in own or seed not in base:
            found.append({"verdict": "", "in_words": ""})
            continue
        if name not in over_seeds:
            gap = gap_of(*([runs[each] for each in own if each in base] for runs in (own, base)))
            said, verdict = ("", BASELINE) if name == baseline else (gap.in_words(name, baseline), str(gap.verdict))
            if said and not gap.size:  # a swept parameter may have had no say
                said = " ".join(
                    [said, *(str(each) for each in case.problem.diagnostics if each.code == "unused-setting")]
                )
            over_seeds[name] = dict(zip(OVER_SEEDS, (said, gap.size, gap.half_width, verdict), strict=True))
        gap = gap_of([own[seed]], [base[seed]])
        found.append({"difference": gap.size, "difference_half_width": gap.half_width} | over_seeds[name])
    return found
