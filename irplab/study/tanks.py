"""Which tanks should be larger: an estimate for every site, and replays for those at the top of the list."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from irplab.core.inputs import Document, Parameter, StrPath
from irplab.core.problem import Problem
from irplab.core.run import Run
from irplab.models.api import checked
from irplab.models.scaling import scaled
from irplab.study.cases import StudyRun, list_cases
from irplab.study.store import Store
from irplab.study.studies import run_study

if TYPE_CHECKING:
    import pandas as pd

FACTOR = Parameter("factor", 1.5, "", low=1, above_low=True, high=100)
CHECK = Parameter("check", 3, "", "integer", high=100)


def rank_tanks(
    problem: Problem,
    factor: float = 1.5,
    check: int = 3,
    *,
    seeds: Iterable[int] = (0, 1, 2),
    options: Document | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    store: StrPath | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Rank the sites by what more storage would save on the problem's days. The table has a row for each site.

    `saving` is a dynamic program's estimate, and `total_saving` adds those of the sites above. In a replay, the first
    rows also have what the default method really saves with that site and all above it enlarged: `replayed_saving`,
    the `half_width` of its 95% interval, and the `verdict`.

    Parameters
    ----------
    problem
        Of the daily model. Only one with `replay_from` can be checked.
    factor
        How many times as large each of a site's tanks would be.
    check
        How many of the first sites to check by replays. Each takes one for each seed.
    seeds, options, time_limit, jobs, store, progress
        For those replays, as in `compare`.

    Examples
    --------
    >>> table = irplab.rank_tanks(irplab.generate("daily", customers=3), factor=2)
    >>> list(table.columns)
    ['site', 'capacity', 'larger', 'saving', 'total_saving']
    """
    import pandas as pd

    model, sites, run = checked(problem).model, problem.sites, Run()
    factor, check = FACTOR.check(factor), CHECK.check(check)
    with run.watched("tanks", progress):
        saving = model.storage_values(problem, factor, run)
    capacity = model.site_figures(problem)["capacity"]
    rows = [
        {"site": sites.names[site], **sites.described(site), "capacity": capacity[site]}
        | {"larger": factor * capacity[site], "saving": saving[site]}
        for site in sorted(sites.customers, key=lambda site: -saving[site])
    ]
    table = pd.DataFrame(rows).assign(total_saving=lambda table: table["saving"].cumsum())
    if not (check and problem.replay_start):
        return table
    top, seeds, cases = list(table["site"][:check]), list(seeds), list[StudyRun]()
    for count in range(len(top) + 1):
        enlarged = scaled(problem, "capacity", factor if count else 1, top[:count])
        own = list_cases(enlarged, [None], {}, seeds, options or {}, time_limit, None)
        cases += [StudyRun({"enlarged": count} | each.labels, each.problem, each.method, each.settings) for each in own]
    replays, _ = run_study("replays", cases, progress, jobs, None, Store(store))
    by_count = replays.sort_values("verdict", ascending=False).groupby("enlarged").first().reindex(table.index + 1)
    return table.assign(
        replayed_saving=-np.asarray(by_count["mean_difference"]),
        half_width=np.asarray(by_count["mean_half_width"]),
        verdict=np.asarray(by_count["verdict"].replace("", "no plan").fillna("")),
    )
