"""The rows of a reproduction as text for a terminal."""

import textwrap
from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from irplab.core.inputs import Document
from irplab.study.claims.verdicts import as_cell

Rows = Sequence[Document]


def _tally(rows: Rows) -> str:
    """Count the verdicts, as in "matches 3, differs 2 (1 with a tested cause)"."""
    counts, tested = Counter(row["verdict"] for row in rows), sum(row["cause"] == "tested" for row in rows)
    said = {"matches": "", "differs": f" ({tested} with a tested cause)", "not-comparable": ""}
    return ", ".join(f"{verdict} {counts[verdict]}{more}" for verdict, more in said.items() if counts[verdict])


def _ours(row: Document) -> list[str]:
    """Return each figure with its interval."""
    means = row["ours"] if row["figures"] and row["ours"] != "" else [row["ours"]]
    if row["interval"] is None:
        return list(map(as_cell, means))
    ends = row["interval"] if row["figures"] else [row["interval"]]
    return [
        f"{as_cell(mean)} ({as_cell(low)} to {as_cell(high)})" for mean, (low, high) in zip(means, ends, strict=True)
    ]


def _ours_in_words(row: Document) -> str:
    if not row["figures"] or row["ours"] == "":
        return _ours(row)[0]
    return "; ".join(f"{name}: {figure}" for name, figure in zip(row["figures"], _ours(row), strict=True))


def as_text(rows: Rows) -> str:
    lines = []
    for (model, method, instances), own in groupby(rows, lambda row: (row["model"], row["method"], row["instances"])):
        lines += ["", textwrap.fill(f"{model}. Method: {method}. Instances: {instances}.", 116)]
        for row in own:
            said = {
                "published": as_cell(row["published"]),
                "ours": _ours_in_words(row),
                "runs": row["runs"],
                "note": row["note"],
            }
            parts = [f"{row['verdict']:<15} {row['claim']}"]
            parts += [f"{'':<17} {key}: {value}" for key, value in said.items() if value]
            lines += [textwrap.fill(part, 116, initial_indent="  ", subsequent_indent=" " * 22) for part in parts]
    return "\n".join([*lines, f"\nOf {len(rows)} claims: {_tally(rows)}."]).lstrip()
