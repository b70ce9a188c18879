"""What chapter 2 of the thesis claims, recomputed."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from irplab.core.inputs import Document
from irplab.models.api import solve
from irplab.models.consistent.evaluate import replay
from irplab.models.consistent.plan import Visit
from irplab.models.problems import generate, load
from irplab.study.claims.experiment import Experiment, Runs, Scale, at_two_times, cost_of, once
from irplab.study.claims.verdicts import Claim, Evidence, listed

SOURCE = 'Alarcón Ortega, "The management of time in Inventory Routing Problems", chapter 2'
SLIPS = (
    "Constraint 2.23 points the wrong way.",
    "Constraints 2.15 and 2.16 reward a customer who is never visited.",
    "Under 2.25 and 2.26, two trucks that arrive together can each pass the test for overflow.",
    "In 2.27 to 2.30, one variable stands for the lost sales before and after a delivery.",
    "The prose often cites the numbers of chapter 3's equations and tables.",
)
ASSUMED = (
    "The loading factor β, as 0.",
    "The instances: its recipe on customers drawn from the first Cordeau file, and a made-up city for Vienna.",
)
CORDEAU = "cordeau/pr01.txt"
SIZES = (5, 10, 15, 20, 48)
_ABOVE_CPLEX = {  # Table 2.5, by group and size
    "a": (0.31, 2.14, 3.39, 6.42, -60.88),
    "c": (0.55, 0.71, 2.20, 11.39, -2.59),
    "d": (2.26, 5.89, 13.99, 8.74, -72.08),
}
_PROVEN = {"a": (5, 10), "c": (5, 10), "d": (5,)}  # the sizes at which CPLEX proved every optimum
_CHANGES: dict[str, tuple[Document, Document]] = {  # to the problem, and to the search
    "no windows": ({"group": "b"}, {}),
    "order-up-to": ({"policy": "order-up-to"}, {}),
    **{f"chain {chain}": ({}, {"chain": chain}) for chain in (3, 5)},
    **{f"threshold {threshold}": ({}, {"threshold": threshold}) for threshold in (1.25, 1.75, 2)},
}
_EFFECTS = [  # the table, what it shows, of which change, whether as a saving, and its figures by size
    ("2.6", "saved without windows", "no windows", True, (26.53, 34.42, 39.12, 31.2, 3.32)),
    ("2.9", "2-opt of 3 stops, above 4", "chain 3", False, (0.01, 2.7, 14.08, 8.35, 17.14)),
    ("2.9", "2-opt of 5 stops, above 4", "chain 5", False, (-0.04, 2.63, 14.4, 9.23, 17.62)),
    ("2.10", "a threshold of 1.25, above 1.5", "threshold 1.25", False, (0.32, 4.51, 9.51, 4.19, 13.71)),
    ("2.10", "a threshold of 1.75, above 1.5", "threshold 1.75", False, (0, 2.99, 15.75, 9.04, 17.04)),
    ("2.10", "a threshold of 2, above 1.5", "threshold 2", False, (0.04, 3.01, 13.8, 10.04, 17.9)),
    ("2.11", "saved by order-up-to", "order-up-to", True, (-0.09, 0.06, -0.36, 0.15, -0.08)),
]


def shelf() -> Document:
    sites = pd.DataFrame({"name": ["Depot", "Bar"], "x": [0, 1], "y": 0, "mean": [None, 15]})
    problem = load("consistent", sites, capacity=30, stock=20, periods=6, period_length=6)
    visits = [Visit(3, 2, 0, 30), Visit(5, 2, 0, 30)]
    before, repaired = replay(problem, 1, visits), replay(problem, 1, [Visit(0, 4, 0, 20), *visits])
    first_loss = int(np.flatnonzero(repaired.lost)[0]) + 1
    return {"closing": list(before.closing), "lost": list(before.lost[1:4]), "first loss": first_loss}


def shelf_rows(runs: Runs) -> Iterator[Claim]:
    rows = Evidence("the referee", "the thesis's own example")
    yield rows.exact("Figure 2.4: closing stocks", [5, 0, 0, 20, 5, 20], runs["closing"])
    yield rows.exact("Figure 2.4: lost sales in periods 2 to 4", [10, 15, 5], runs["lost"])
    yield rows.exact("Figure 2.5: the first period with a stock-out after the repair", 3, runs["first loss"])


def table_cases(scale: Scale) -> list[Document]:
    seconds = scale.pick({5: 2, 10: 2}, {5: 5, 10: 10, 15: 15, 20: 20}, dict.fromkeys(SIZES, 1800))
    return [
        {"cordeau": scale.file(CORDEAU), "customers": customers, "group": group, "seed": seed}
        | {"seconds": seconds[customers]}
        for customers, group in product(seconds, "acd")
        if group == "a" or customers in _PROVEN[group]
        for seed in scale.seeds(4, 10 if customers <= 10 else 5, 10)
    ]


def searches(cordeau: str, customers: int, group: str, seed: int, seconds: float) -> Document:
    def cost(settings: Document, options: Document, time_limit: float) -> float:
        given = {"cordeau": cordeau, "group": group, "sample": True} | settings
        chosen: Document = {"rule": "thesis"} | options
        return cost_of(solve(generate("consistent", customers, seed, **given), time_limit=time_limit, **chosen))

    def costs(limit: float) -> Document:
        changed = {name: cost(*change, limit) for name, change in _CHANGES.items() if group == "a"}
        return {"thesis": cost({}, {}, limit)} | changed

    found = at_two_times(costs, seconds)
    return found | {"best": min(found["thesis"], cost({}, {"rule": "annealing"}, min(seconds, 5)))}


def table_rows(runs: Runs) -> Iterator[Claim]:
    search = f"our rebuild of the thesis's search, for {runs.span('seconds')} s where it had 1,800"
    instances = "the thesis's recipe, on customers drawn from Cordeau's pr01"
    rows = Evidence(f"{search}. The best plan of it and of our own annealing stands in for the optimum", instances)
    why = "The published gap is to plans of CPLEX's that are not all proven optimal. We have no stand-in for those."
    for group, (size, customers) in product("acd", enumerate(SIZES)):
        claim = f"Table 2.5, group {group}, {customers} customers: alns above the MIP"
        gaps = runs.where(group=group, customers=customers).above("thesis", "best")
        yield rows.percent(claim, _ABOVE_CPLEX[group][size], gaps).unless(customers not in _PROVEN[group], why)
    yield rows.not_run("Table 2.5: the costs, and all but the mean gap")

    rows = Evidence(search, f"{instances}, group a")
    for table, what, change, as_saving, figures in _EFFECTS:
        for customers, published in zip(SIZES, figures, strict=True):
            more = runs.where(group="a", customers=customers).above(change, "thesis")
            yield rows.percent(f"Table {table}, {customers} customers: {what}", published, -more if as_saving else more)
    yield from (rows.not_run(f"Table {table}: the parts of the cost") for table in ("2.6", "2.11"))


def city(seconds: float) -> Document:
    problem = load("consistent", "city-92")
    first, best = solve(problem, "construction"), solve(problem, rule="thesis", time_limit=seconds)
    return {"saved": 1 - cost_of(best) / cost_of(first)}


def city_rows(runs: Runs) -> Iterator[Claim]:
    rows = Evidence(f"our rebuild of the thesis's search, for {runs.span('seconds')} s", "city-92, which is made up")
    why = "The Vienna data are not public, and one made-up city is no sample of them."
    claim = "Table 2.7: on 92 customers, alns improves on the construction"
    yield rows.not_comparable(claim, "by 17% to 46%", why, f"by {listed(runs['saved'], '.0%')}", len(runs))
    yield rows.not_comparable("Tables 2.7 and 2.8: the costs", "1935 to 7083", why)


EXPERIMENTS = (
    Experiment(once, shelf, shelf_rows),
    Experiment(table_cases, searches, table_rows, CORDEAU, version=2),
    Experiment(lambda scale: [{"seconds": scale.pick(5, 20, 1800)}], city, city_rows),
)
