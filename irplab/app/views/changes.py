"""What changed between two results, in HTML."""

import pandas as pd

from irplab.app.views.forms import in_words
from irplab.core.inputs import shown
from irplab.core.result import Result
from irplab.core.text import amount, html_table, html_text
from irplab.study.differences import Finding, Gap, gap_between


def describe_changes(baseline: Result, result: Result, gap: Gap | None = None) -> str:
    """Say what differs between two results of one model that both have a plan.

    `gap` is that of their costs, if it is known over more seeds than these two have.
    """
    gap = gap or gap_between(result, baseline)
    costs = _costs(baseline, result).drop(columns=["change"] * (gap.verdict is Finding.OTHER_HORIZON))
    sections = {"Settings": _settings(baseline, result), "Costs of these two plans": costs}
    (title, before), (_, after) = (next(iter(r.problem.model.overview(r).items())) for r in (baseline, result))
    plans = _plans(before, after)
    parts = [f"<p><b>{html_text(_headline(gap))}</b></p>"]
    parts += [f"<p><b>{name}</b></p>{html_table(table)}" for name, table in sections.items() if len(table)]
    parts.append(
        f"<p><b>{html_text(title)}</b></p>{html_table(plans)}" if len(plans) else "<p>The plan is the same.</p>"
    )
    return "\n".join(parts)


def _headline(gap: Gap) -> str:
    if not gap.is_real or gap.on_few_days:
        return gap.in_words("With the change in stock valued, this" if gap.is_stock_valued else "This", "the baseline")
    cost = "With the change in stock valued, the cost" if gap.is_stock_valued else "The cost"
    return f"{cost} is {'above' if gap.size > 0 else 'under'} the baseline's: {gap.in_figures}."


def _settings(baseline: Result, result: Result) -> pd.DataFrame:
    old, new = (
        {"sites": r.problem.sites.source, "method": r.method} | r.problem.parameters for r in (baseline, result)
    )
    same = {"sites"} if baseline.problem.sites.names == result.problem.sites.names else set()  # whatever their file
    rows = [(in_words(n), shown(old[n]), shown(new[n])) for n in new if old[n] != new[n] and n not in same]
    before, after = (r.problem.to_dict() for r in (baseline, result))
    rows += [(f"the {key}' cells", "", "changed") for key in ("sites", "tables") if before[key] != after[key]]
    return pd.DataFrame(rows, columns=["", "baseline", "now"])


def _costs(baseline: Result, result: Result) -> pd.DataFrame:
    table = pd.DataFrame({"baseline": baseline.costs, "now": result.costs})
    table.loc["total"] = table.sum()
    return table.assign(change=table["now"] - table["baseline"]).round(6).reset_index(names="")


def _plans(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """Return the rows that only one of them has, as they are shown."""
    old, new = (
        [tuple(amount(cell) if isinstance(cell, float) else cell for cell in row) for row in table.to_numpy(object)]
        for table in (before, after.reindex(columns=before.columns))
    )
    rows = [("baseline", *row) for row in old if row not in new] + [("now", *row) for row in new if row not in old]
    return pd.DataFrame(rows, columns=["only in", *before.columns])
