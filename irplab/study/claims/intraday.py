"""What chapter 4 of the thesis claims, recomputed."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from irplab.core.inputs import Document
from irplab.models.intraday.evaluate import simulate
from irplab.models.intraday.methods import read_policy
from irplab.models.intraday.problem import IntradayProblem
from irplab.models.problems import generate
from irplab.study.claims.experiment import Experiment, Runs, Scale, under
from irplab.study.claims.verdicts import Claim, Evidence

SOURCE = 'Alarcón Ortega, "The management of time in Inventory Routing Problems", chapter 4'
SLIPS = (
    "Equation 4.1 divides the cost of a lost sale by the number of subperiods.",
    "Equation 4.4 sums one subperiod too many.",
    "Equation 4.7 takes the chance of the mean demand, and its q′ is a stock level.",
    'Descriptive samples lie at (ς − 0.5)/ψ. In section 4.4.4, lost sales "smaller than" a percentage looks reversed.',
    "Section 4.5.1's ν fits a week's demand, not a day's. CD-PFA and RD-PFA are one method.",
)
ASSUMED = (
    "The town, the stores' profiles and their windows.",
    "The lookahead's reward, reset, sample size and percentage.",
)
_PRINTED = {"as_printed": True}
_METHODS: dict[str, tuple[str, Document]] = {  # by the thesis's names
    "OU": ("order-up-to", {}),
    **{f"CC{days}": ("chance", {"cover": days} | _PRINTED) for days in (1, 2, 3)},
    "RD": ("decomposition", _PRINTED),
    **{f"ALA{days}": ("lookahead", {"horizon": days} | _PRINTED) for days in (2, 3, 4)},
    "FP": ("full-day", _PRINTED),
}
_COMPARED = list(_METHODS)[:-1]
_PARTS = {"total": "above the best", "holding": "holding above the best's", "transport": "routing above the best's"}
_GAPS: list[tuple[str, Document, list[tuple[float, ...]]]] = [  # for each of those parts, by method
    (
        "4.2, on average",
        {},
        [
            (17.0, 32.1, 19.6, 20.5, 20.4, 4.9, 2.6, 2.3),
            (36.7, -11.4, 23.4, 44.3, -12.0, 5.9, 7.7, 1.3),
            (-7.4, 70.7, 14.2, -3.3, 46.5, 2.5, -2.2, 2.5),
        ],
    ),
    (
        "4.2, low holding cost",
        {"holding": "low"},
        [
            (10.7, 53.2, 20.2, 12.7, 35.4, 4.8, 1.3, 4.0),
            (9.1, -28.8, -1.2, 16.1, -15.8, -3.3, 1.9, -3.5),
            (7.3, 97.6, 32.3, 11.8, 61.4, 9.2, 1.2, 7.0),
        ],
    ),
    (
        "4.2, medium holding cost",
        {"holding": "medium"},
        [
            (14.2, 26.3, 16.1, 17.6, 17.5, 3.9, 2.4, 1.5),
            (34.2, -13.1, 21.2, 41.0, -13.6, 4.2, 5.3, 0.1),
            (-6.7, 72.1, 15.0, -2.4, 48.1, 4.0, 0.4, 3.4),
        ],
    ),
    (
        "4.2, high holding cost",
        {"holding": "high"},
        [
            (26.2, 16.9, 22.6, 31.3, 8.3, 5.9, 4.1, 1.5),
            (66.8, 7.7, 50.1, 75.9, -6.5, 16.8, 15.9, 7.5),
            (-22.6, 42.4, -4.6, -19.3, 30.0, -5.6, -8.3, -3.0),
        ],
    ),
    (
        "4.3, 5 customers",
        {"customers": 5},
        [
            (26.0, 39.7, 26.3, 27.3, 24.5, 7.0, 2.6, 2.4),
            (45.2, 2.8, 33.9, 53.9, 6.4, 0.5, 5.0, -0.7),
            (0.3, 65.7, 16.6, 1.8, 38.4, 10.1, -0.2, 3.9),
        ],
    ),
    (
        "4.3, 10 customers",
        {"customers": 10},
        [
            (17.5, 34.2, 21.1, 22.6, 22.5, 5.0, 2.6, 1.7),
            (35.3, -5.9, 24.9, 44.7, -7.5, 6.7, 5.8, 0.0),
            (-5.5, 71.9, 14.3, -2.2, 51.8, 2.2, -0.9, 2.3),
        ],
    ),
    (
        "4.3, 20 customers",
        {"customers": 20},
        [
            (10.9, 30.8, 17.2, 17.1, 19.1, 3.9, 2.5, 2.4),
            (28.3, -21.8, 15.7, 36.8, -23.2, 7.2, 7.6, 0.0),
            (-12.6, 80.6, 15.6, -4.9, 55.6, 0.5, -2.2, 4.4),
        ],
    ),
    (
        "4.3, 40 customers",
        {"customers": 40},
        [
            (13.6, 23.7, 13.9, 15.2, 15.6, 3.7, 2.7, 2.8),
            (37.9, -20.7, 18.9, 41.9, -23.6, 9.2, 12.4, 6.0),
            (-11.7, 64.7, 10.4, -7.8, 40.3, -2.6, -5.7, -0.7),
        ],
    ),
    (
        "4.4, variation 0.1",
        {"variation": 0.1},
        [
            (21.1, 33.4, 19.5, 20.2, 21.4, 5.6, 2.3, 1.9),
            (43.6, -12.9, 22.0, 44.3, -11.2, 5.2, 7.1, 0.1),
            (-5.0, 74.2, 16.1, -4.6, 45.2, 3.4, -2.6, 3.0),
        ],
    ),
    (
        "4.4, variation 0.25",
        {"variation": 0.25},
        [
            (15.0, 31.7, 19.8, 20.8, 20.1, 4.4, 2.8, 2.4),
            (33.8, -10.1, 24.8, 45.2, -11.9, 6.6, 8.1, 2.2),
            (-8.7, 68.8, 13.0, -2.8, 47.0, 2.2, -2.1, 2.1),
        ],
    ),
    (
        "4.4, variation 0.4",
        {"variation": 0.4},
        [
            (14.9, 31.2, 19.6, 20.6, 19.7, 4.7, 2.6, 2.7),
            (32.7, -11.2, 23.3, 43.6, -12.8, 5.9, 7.9, 1.7),
            (-8.4, 69.1, 13.6, -2.5, 47.4, 2.1, -2.1, 2.4),
        ],
    ),
]
_SHARES = {  # Table 4.2, on average
    "holding": ("holding", (56, 34, 50, 57, 36, 49, 50, 48)),
    "transport": ("routing", (41, 64, 49, 42, 60, 49, 48, 50)),
    "shortage": ("lost sales", (3, 2, 1, 1, 4, 2, 2, 3)),
}
_UNDER_FULL_DAY = {5: 31.1, 10: 16.7, 20: 17.1, 40: 33.0}  # Table 4.5, by customers
_SWITCHES = {"farther": "twice our made-up distance cost"}


def cases(scale: Scale) -> list[Document]:
    """Every town meets every holding cost and variation, so that a row of Table 4.2 or 4.4 changes one thing."""
    return [
        {"seed": seed, "customers": customers, "holding": holding, "variation": variation}
        | {"vehicles": (4 if customers == 40 else 2) + (seed + size) % 2, "weeks": scale.pick(1, 1, 20)}
        for seed, (size, customers) in product(scale.seeds(1, 6, 10), enumerate((5, 10, 20, 40)))
        for holding, variation in product(("low", "medium", "high"), (0.1, 0.25, 0.4))
    ]


def measure(customers: int, seed: int, weeks: int, **settings: Any) -> Document:
    problem = generate("intraday", customers, seed, **settings)
    farther = problem.replace(distance_cost=2 * problem.distance_cost)
    return _figures(problem, seed, weeks) | under("farther", _figures(farther, seed, weeks))


def _figures(problem: IntradayProblem, seed: int, weeks: int) -> Document:
    costs = {}
    for name, (method, options) in _METHODS.items():
        policy = read_policy(problem, {"policy": method, "options": options})
        parts = pd.DataFrame([simulate(policy, problem.sample(seed, week)).costs for week in range(weeks)]).mean()
        costs[name] = {**parts, "total": parts.sum()}
    best = min((costs[name] for name in _COMPARED), key=lambda each: each["total"])
    found = {f"{name} {part}": costs[name][part] / best[part] - 1 for name, part in product(_COMPARED, _PARTS)}
    found |= {
        f"{name} {part} share": costs[name][part] / costs[name]["total"] for name, part in product(costs, _SHARES)
    }
    return found | {
        f"{part} under {name}": 1 - costs["ALA3"][part] / costs[name][part]
        for name, part in product(("OU", "FP"), _PARTS)
    }


def rows_of(runs: Runs) -> Iterator[Claim]:
    rows = Evidence(
        "order-up-to (OU), chance (CC), decomposition (RD), lookahead (ALA) and full-day, with equations 4.4 and 4.7 "
        "as printed",
        "made-up towns of 5, 10, 20 and 40 stores, with the smaller and the larger fleet in turn. Each meets all "
        f"nine pairs of holding cost and variation, and is one run. Weeks simulated: {runs.said('weeks', 'none')}",
    )

    def table(*names: str, **case: object) -> np.ndarray:
        return runs.where(**case).averaged("customers", "seed").table(*names)

    def by_method(figures: Sequence[float]) -> dict[str, float]:
        return dict(zip(_COMPARED, figures, strict=True))

    def ahead(lookaheads: Sequence[str], by: int, **case: object) -> dict[str, np.ndarray]:
        worst = table(*(f"{name} total" for name in lookaheads), **case).max(axis=1, initial=0)
        return {
            f"{name}, points beyond {by}": 100 * (table(f"{name} total", **case)[:, 0] - worst) - by
            for name in _COMPARED[:5]
        }

    derived = "The published figure is worked out from the table's first line."
    claim, lead = "Table 4.2: each lookahead beats each of the five rules", "by 12 points or more"
    yield rows.finding(claim, lead, ahead(_COMPARED[5:], by=12)).adding(derived)
    yield rows.finding("Table 4.2: the lookaheads are the cheapest methods", "so they are", ahead(_COMPARED[5:], by=0))
    yield rows.percent("Table 4.2: lookahead 3 under order-up-to", 12.3, table("total under OU")).adding(derived)
    for setting, case, parts in _GAPS:
        for (part, what), figures in zip(_PARTS.items(), parts, strict=True):
            gaps = table(*(f"{name} {part}" for name in _COMPARED), **case)
            yield rows.percent(f"Table {setting}: {what}", by_method(figures), gaps)
        if "variation" in case:
            claim = f"Table {setting}: lookaheads 3 and 4 beat each of the five rules"
            yield rows.finding(claim, lead, ahead(_COMPARED[6:], by=12, **case))
    for part, (what, figures) in _SHARES.items():
        shares = table(*(f"{name} {part} share" for name in _COMPARED))
        yield rows.percent(f"Table 4.2: the share of {what} in the cost", by_method(figures), shares)
    yield rows.not_run("Tables 4.2 to 4.4: the shares by setting")

    saved = {"by (%)": 100 * table("total under FP")}
    yield rows.finding("Table 4.5: planning by subperiod beats full-day planning", "so it does", saved)
    yield rows.percent("Table 4.5: by how much", 24.5, table("total under FP"))
    for customers, published in _UNDER_FULL_DAY.items():
        claim = f"Table 4.5, {customers} customers: by how much"
        yield rows.percent(claim, published, table("total under FP", customers=customers))
    parts_saved = table("holding under FP", "transport under FP")
    yield rows.percent("Table 4.6: saved", {"in holding": 13.1, "in transport": 9.9}, parts_saved)
    shares = table("ALA3 shortage share", "FP shortage share")
    yield rows.percent("Table 4.6: the share of lost sales", {"by subperiod": 3, "full-day": 13}, shares)
    yield rows.not_run("Tables 4.5 and 4.6: by holding cost and variation")
    yield rows.not_run("Table 4.5: times")
    why = "There each routing takes a second by design."
    yield rows.not_comparable("Table 4.1: the time of a six-day run", "284 to 711 s", why)


EXPERIMENTS = (Experiment(cases, measure, rows_of, switches=_SWITCHES, version=2),)
