"""What chapter 4 of the thesis claims, recomputed."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import pandas as pd

from irplab.core.inputs import Document
from irplab.models.intraday.evaluate import simulate
from irplab.models.intraday.methods import read_policy
from irplab.models.problems import generate
from irplab.study.claims.experiment import Experiment, Runs, Scale
from irplab.study.claims.verdicts import Claim, Evidence, Published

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
SUMMARY = (
    "As published, every lookahead beats every fixed rule, and planning by subperiod beats planning by day.",
    "The rules are behind by other amounts than published, mainly because driving is cheap in our made-up town. With "
    "twice the distance cost, most of them move at least half way to the published figures.",
    "Planning by subperiod saves 15%, not 24.5%, and we do not know why. Here it saves stock but drives more, "
    "whereas in the thesis it saves on both.",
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
_GAPS: list[tuple[str, Document, tuple[float, ...]]] = [
    ("4.2, on average", {}, (17.0, 32.1, 19.6, 20.5, 20.4, 4.9, 2.6, 2.3)),
    ("4.2, low holding cost", {"holding": "low"}, (10.7, 53.2, 20.2, 12.7, 35.4, 4.8, 1.3, 4.0)),
    ("4.2, medium holding cost", {"holding": "medium"}, (14.2, 26.3, 16.1, 17.6, 17.5, 3.9, 2.4, 1.5)),
    ("4.2, high holding cost", {"holding": "high"}, (26.2, 16.9, 22.6, 31.3, 8.3, 5.9, 4.1, 1.5)),
    ("4.3, 5 customers", {"customers": 5}, (26.0, 39.7, 26.3, 27.3, 24.5, 7.0, 2.6, 2.4)),
    ("4.3, 10 customers", {"customers": 10}, (17.5, 34.2, 21.1, 22.6, 22.5, 5.0, 2.6, 1.7)),
    ("4.3, 20 customers", {"customers": 20}, (10.9, 30.8, 17.2, 17.1, 19.1, 3.9, 2.5, 2.4)),
    ("4.3, 40 customers", {"customers": 40}, (13.6, 23.7, 13.9, 15.2, 15.6, 3.7, 2.7, 2.8)),
    ("4.4, variation 0.1", {"variation": 0.1}, (21.1, 33.4, 19.5, 20.2, 21.4, 5.6, 2.3, 1.9)),
    ("4.4, variation 0.25", {"variation": 0.25}, (15.0, 31.7, 19.8, 20.8, 20.1, 4.4, 2.8, 2.4)),
    ("4.4, variation 0.4", {"variation": 0.4}, (14.9, 31.2, 19.6, 20.6, 19.7, 4.7, 2.6, 2.7)),
]
# Each with its changes to the problem, and to the options of the methods that use equation 4.4.
_SWITCHES: dict[str, tuple[Document, Document]] = {
    "twice our made-up distance cost": ({"distance_cost": 4}, {}),
    "equation 4.4 without its extra term, which for full-day is a whole day,": ({}, {"as_printed": False}),
}


def cases(scale: Scale) -> list[Document]:
    """Every town meets every holding cost and variation, so that a row of Table 4.2 or 4.4 changes one thing."""
    return [
        {"seed": seed, "customers": customers, "holding": holding, "variation": variation, "switch": switch}
        | {"vehicles": (4 if customers == 40 else 2) + (seed + size) % 2, "weeks": scale.pick(1, 1, 20)}
        for seed, (size, customers) in product(scale.seeds(1, 6, 10), enumerate((5, 10, 20, 40)))
        for holding, variation, switch in product(("low", "medium", "high"), (0.1, 0.25, 0.4), (None, *_SWITCHES))
    ]


def measure(customers: int, seed: int, weeks: int, switch: str | None, **settings: Any) -> Document:
    to_problem, to_options = _SWITCHES[switch] if switch else ({}, {})
    problem, parts = generate("intraday", customers, seed, **settings | to_problem), {}
    for name, (method, options) in _METHODS.items():
        changes = {} if name in ("OU", "RD") else to_options
        policy = read_policy(problem, {"policy": method, "options": options | changes})
        parts[name] = pd.DataFrame([simulate(policy, problem.sample(seed, week)).costs for week in range(weeks)]).mean()
    cost = {name: each.sum() for name, each in parts.items()}
    best = min(cost[name] for name in _COMPARED)
    found = {name: cost[name] / best - 1 for name in _COMPARED}
    found |= {f"{name} {part}": parts[name][part] / cost[name] for name in parts for part in ("holding", "shortage")}
    found |= {f"under {name}": 1 - cost["ALA3"] / cost[name] for name in ("OU", "FP")}
    return found | {
        f"saved in {part}": 1 - parts["ALA3"][part] / parts["FP"][part] for part in ("holding", "transport")
    }


def rows_of(runs: Runs) -> Iterator[Claim]:
    rows = Evidence(
        "order-up-to (OU), chance (CC), decomposition (RD), lookahead (ALA) and full-day, with equations 4.4 and 4.7 "
        "as printed",
        "made-up towns of 5, 10, 20 and 40 stores, with the smaller and the larger fleet in turn. Each meets all "
        f"nine pairs of holding cost and variation, and is one run. Weeks simulated: {runs.said('weeks', 'none')}",
    )

    def percent(claim: str, published: Published, names: list[str], **case: object) -> Claim:
        ours, *others = (
            runs.where(switch=switch, **case).averaged("customers", "seed").table(*names)
            for switch in (None, *_SWITCHES)
        )
        return rows.percent(claim, published, ours, dict(zip(_SWITCHES, others, strict=True)))

    gaps = 100 * runs.where(switch=None).averaged("customers", "seed").table(*_COMPARED)
    ahead = {
        f"{name} above the most expensive (points)": gaps[:, k] - gaps[:, 5:].max(axis=1)
        for k, name in enumerate(_COMPARED[:5])
    }
    yield rows.finding("Table 4.2: each lookahead beats each of the five rules", "by 12 points or more", ahead)
    yield percent("Table 4.2: lookahead 3 under order-up-to", 12.3, ["under OU"])
    for table, case, figures in _GAPS:
        yield percent(f"Table {table}: above the best", dict(zip(_COMPARED, figures, strict=True)), _COMPARED, **case)
    shares = dict(zip(_COMPARED, (56, 34, 50, 57, 36, 49, 50, 48), strict=True))
    yield percent("Table 4.2: the share of holding in the cost", shares, [f"{name} holding" for name in _COMPARED])

    saved = {"by (%)": 100 * runs.where(switch=None).averaged("customers", "seed")["under FP"]}
    yield rows.finding("Table 4.5: planning by subperiod beats full-day planning", "so it does", saved)
    yield percent("Table 4.5: by how much", 24.5, ["under FP"])
    yield percent(
        "Table 4.6: saved", {"in holding": 13.1, "in transport": 9.9}, ["saved in holding", "saved in transport"]
    )
    yield percent(
        "Table 4.6: the share of lost sales", {"by subperiod": 3, "full-day": 13}, ["ALA3 shortage", "FP shortage"]
    )
    why = "There each routing takes a second by design."
    yield rows.not_comparable("Table 4.1: the time of a six-day run", "284 to 711 s", why)


EXPERIMENTS = (Experiment(cases, measure, rows_of),)
