"""A study in a few sentences and short tables, with each case's mean over its seeds."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass
from typing import TYPE_CHECKING

from irplab.core.errors import InputError
from irplab.core.text import html_table, html_text, percent, text_table
from irplab.study.differences import Finding
from irplab.study.table import BASELINE, case_names

if TYPE_CHECKING:
    import pandas as pd

_SAVED_ON = {"stop_fees": "visits", "transport": "distance", "fixed": "vehicles", "shortage": "lost sales"}
_FLEET = {
    "mean_vehicles": "on the mean day",
    "most_vehicles": "on the busiest",
    "vehicle_hours": "hours of each",
    "vehicle_load": "load",
}


@dataclass(frozen=True, repr=False)
class Summary:
    """What `summarise` gives. Print it, or make it the last value of a notebook's cell.

    Parameters
    ----------
    sentences
        The answer: a sentence or two for each case.
    cases
        Each case's cost and service, its difference from the baseline with the interval, and the verdict.
    saving
        What each case saves against the baseline, by the parts of the cost. A negative saving is a loss.
    fleet
        The vehicles that each case uses, their hours and their load. Empty in a model that does not tell.
    caveats
        What makes a saving look larger or smaller than it is.
    """

    sentences: list[str]
    cases: pd.DataFrame
    saving: pd.DataFrame
    fleet: pd.DataFrame
    caveats: list[str]

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return the tables as people read them, by title."""
        cases, fleet = self.cases.copy(), self.fleet.copy()
        if "service" in cases:
            cases["service"] = cases["service"].map(percent)
        if "load" in fleet:
            fleet["load"] = fleet["load"].map("{:.0%}".format, na_action="ignore")
        saving = self.saving.merge(cases[["case", "verdict"]], on="case") if len(self.saving) else self.saving
        named = {"Cost and service": cases, "Where the saving comes from: below 0 is a loss": saving}
        named["Vehicles used"] = fleet
        return {title: table for title, table in named.items() if len(table)}

    def __repr__(self) -> str:
        def lines(texts: list[str]) -> str:
            return "\n".join(textwrap.fill(text, 110, subsequent_indent="  ") for text in texts)

        tables = [f"{title}\n{text_table(table)}" for title, table in self.tables().items()]
        return "\n\n".join(filter(None, [lines(self.sentences), *tables, lines(self.caveats)]))

    def _repr_html_(self) -> str:
        parts = [f"<p>{html_text(sentence)}</p>" for sentence in self.sentences]
        parts += [f"<p><b>{title}</b></p>{html_table(table)}" for title, table in self.tables().items()]
        parts += [f"<p><small>{html_text(caveat)}</small></p>" for caveat in self.caveats]
        return f"<div>{''.join(parts)}</div>"


def summarise(table: pd.DataFrame) -> Summary:
    """Return what a study has found: which differences are real, where a saving comes from, and the vehicles used.

    Parameters
    ----------
    table
        What `compare` or `sweep` returned.

    Examples
    --------
    >>> table = irplab.sweep(irplab.load("swap", "swap-6"), "greedy", distance_cost=[1, 2], jobs=1)
    >>> list(irplab.summarise(table).cases["verdict"])
    ['baseline', 'more expensive']
    """
    import pandas as pd

    if not isinstance(table, pd.DataFrame) or not {"method", "cost", "bound", "verdict"} <= set(table.columns):
        raise InputError("Give the table that compare or sweep returned, with all its columns.")
    runs = table.assign(case=names_of(table))
    by_case = runs.dropna(subset="cost").groupby("case", sort=False)
    means, firsts = by_case.mean(numeric_only=True), runs[runs["verdict"] != ""].groupby("case", sort=False).first()
    means = means.assign(verdict=firsts["verdict"], seeds=by_case.size()).fillna({"verdict": ""})
    means["problem"] = by_case["problem"].first() if "problem" in runs else ""
    means["most_vehicles"] = by_case["most_vehicles"].max() if "most_vehicles" in runs else float("nan")
    fleet = means.filter(list(_FLEET)).rename(columns=_FLEET).dropna(axis=1, how="all")
    return Summary(
        sentences=_sentences(runs, means, list(firsts["in_words"])),
        cases=_cases(means),
        saving=_saving(means, list(table.loc[:, "cost":"bound"].columns[1:-1])),  # type: ignore[misc]
        fleet=fleet.reset_index() if len(fleet.columns) else pd.DataFrame(),
        caveats=list(table.attrs.get("caveats", ())),
    )


def names_of(table: pd.DataFrame) -> list[str]:
    """Return the name of each row's case."""
    labels = list(table.columns[: list(table.columns).index("method") + 1])
    rows = table[labels].astype(object).where(table[labels].notna(), None).to_numpy()
    return case_names([dict(zip(labels, row, strict=True)) for row in rows])


def _sentences(runs: pd.DataFrame, means: pd.DataFrame, in_words: list[str]) -> list[str]:
    sentences = list(filter(None, in_words))
    for name, failed in runs[runs["cost"].isna()].groupby("case", sort=False):
        some = f" on {len(failed)} of its seeds" if name in means.index else ""
        sentences.append(f"{name} has no plan{some}.")
    if len(means) and not (means["verdict"] == BASELINE).any():
        sentences.append("Without a plan for the first case, which is the baseline, no difference is given.")
    if (means["verdict"] == Finding.ONE_SEED).any():
        sentences.append("To tell a difference from luck, give three seeds or more.")
    if (means["verdict"] == Finding.OTHER_SERVICE).any() and "closing_stock" in means:
        sentences.append("To compare like with like, give lost sales a shortage_cost.")
    return sentences


def _cases(means: pd.DataFrame) -> pd.DataFrame:
    is_valued = "cost_with_stock" in means and means["cost_with_stock"].notna().all()
    titles = {"cost_with_stock": "cost, stock valued"} if is_valued else {"cost": "cost"}
    titles |= {"fill_rate": "service", "stops": "visits", "distance": "distance", "seeds": "seeds"}
    titles |= {"mean_difference": "difference", "mean_half_width": "±", "verdict": "verdict"}
    cases = means.filter(list(titles)).rename(columns=titles)
    cases.loc[cases["verdict"] == BASELINE, ["difference", "±"]] = float("nan")
    return cases.dropna(axis=1, how="all").reset_index()


def _saving(means: pd.DataFrame, parts: list[str]) -> pd.DataFrame:
    """Return a row for each case that has a difference. Its parts add up to the total."""
    costs = means[[part for part in parts if part in means]].fillna(0).rename(columns=_SAVED_ON)
    if "cost_with_stock" in means:
        costs["stock valued"] = (means["cost_with_stock"] - means["cost"]).fillna(0)
    is_baseline = means["verdict"] == BASELINE
    baselines = costs[is_baseline].set_axis(means["problem"][is_baseline])
    saving = baselines.reindex(means["problem"]).set_axis(costs.index) - costs
    saving = saving[~is_baseline & means["mean_difference"].notna()].dropna()
    saving = saving[[*(name for name in ("visits",) if name in saving), *(name for name in saving if name != "visits")]]
    return saving.assign(total=saving.sum(axis=1)).round(6).rename(columns=lambda n: n.replace("_", " ")).reset_index()
