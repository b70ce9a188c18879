"""A study's report, ordered as a result's: the answer, the map, what needs attention, the costs, the assumptions."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress

import pandas as pd

from irplab.core.errors import InputError
from irplab.core.method import ACTUAL
from irplab.core.result import Result
from irplab.core.text import counted, listing, money
from irplab.models.api import restore_result
from irplab.report import paper
from irplab.report.figures import png
from irplab.report.result_report import assumptions, routes_section, sites_section
from irplab.study.cases import Record, StudyRun
from irplab.study.differences import Finding
from irplab.study.plots import study_figure
from irplab.study.store import Store
from irplab.study.summary import summarise
from irplab.study.table import BASELINE, case_names

ONE_RUN = "These are the costs of the first seed, before any change in stock is valued."
INTERVALS = (
    "A figure after ± is how far a 95% interval reaches to either side. It covers the luck of the search over {}, and "
    "that of the demand where it is simulated or replayed. A difference within it counts as none."
)


def study_report(table: pd.DataFrame, cases: Sequence[StudyRun], records: Mapping[str, Record], store: Store) -> str:
    """Return it as HTML. `records` are the slim ones of the table, and the `store` has them in full."""
    summary, problem = summarise(table), cases[0].problem
    named = list(zip(case_names([case.labels for case in cases]), cases, strict=True))
    best, result = _best(summary.cases, named, store)
    figure = paper.image(png(study_figure(table)), "costs") if table["cost"].notna().any() else ""
    seeds = counted(table["seed"].nunique(), "seed")
    methods = dict.fromkeys(f"The method {c.method.name}: {c.method.help.removeprefix('ours: ')}." for c in cases)
    parts = [
        paper.answer([_scope(summary.cases, result), *summary.sentences]),
        *(paper.table(each, title) for title, each in summary.tables().items()),
        paper.section("How far to trust the saving", paper.bullets(summary.caveats)),
        routes_section(result, title=f"The routes of {best}") if result and result.plan is not None else "",
        paper.section("What needs attention", _attention(named, records, summary.caveats) or "<p>Nothing.</p>"),
        sites_section(result, f"What each customer costs with {best}", ONE_RUN) if result else "",
        paper.section("The costs of all cases", figure),
        assumptions(problem, *methods, INTERVALS.format(seeds), varied=cases[0].labels),
    ]
    kind = "Comparison" if cases[0].labels.keys() <= {"problem", "method"} else "What-if study"
    return paper.page(f"{kind} for {problem.sites.source}", parts)


def _scope(cases: pd.DataFrame, result: Result | None) -> str:
    """Return the opening sentence."""
    if result is None:
        return "No case has a plan."
    baselines = cases["case"][cases["verdict"] == BASELINE]
    cheaper = cases[cases["verdict"] == Finding.CHEAPER]
    model, customers = result.problem.model, counted(len(result.problem.sites.customers), "customer")
    scope = f"Costs are for {customers}, {model.cost_unit_of_result(result).replace('expected', 'on average')}."
    if len(baselines) != 1 or len(cases) == 1:
        return scope
    if len(cheaper):
        best = cheaper.sort_values("difference").iloc[0]
        spread = f" ± {money(best['±'])}" if best.get("±", 0) > 0 else ""
        against = "what was really delivered" if baselines.iloc[0] == ACTUAL else baselines.iloc[0]
        saves = "saves most:" if len(cheaper) > 1 else "saves"
        return f"Against {against}, {best['case']} {saves} {money(-best['difference'])}{spread}. {scope}"
    if cases["verdict"].isin([Finding.ONE_SEED, Finding.OTHER_SERVICE, Finding.OTHER_HORIZON]).any():
        return scope
    return f"No case is shown to be cheaper than {baselines.iloc[0]}. {scope}"


def _best(cases: pd.DataFrame, named: Sequence[tuple[str, StudyRun]], store: Store) -> tuple[str, Result | None]:
    """Return the case that is really cheapest, or else the first with a plan, and the result of its first seed."""
    cheaper = cases[cases["verdict"] == Finding.CHEAPER] if len(cases) else cases  # then it has no such column
    for name in [*(cheaper.sort_values("difference")["case"] if len(cheaper) else ()), *cases["case"]]:
        for record in (store.read(case.key) for own, case in named if own == name):
            if record and record["cost"] is not None and record["status"] != "infeasible":
                with suppress(InputError):
                    return name, restore_result(record, "a stored run")
    return "", None


def _attention(named: Sequence[tuple[str, StudyRun]], records: Mapping[str, Record], told: Sequence[str]) -> str:
    """Return each warning of a case's first seed once, after the cases that have it."""
    first = {name: records[case.key] for name, case in reversed(named) if case.key in records}
    cases_with = defaultdict(list)
    for name, record in reversed(first.items()):
        for warning in (warning for warning in record["warnings"] if warning not in told):
            cases_with[warning].append(name)
    return paper.bullets(
        warning if len(names) == len(first) else f"With {listing(names, 4)}: {warning}"
        for warning, names in cases_with.items()
    )
