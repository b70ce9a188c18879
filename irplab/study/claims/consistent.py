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
from irplab.study.claims.experiment import Experiment, Runs, Scale, cost_of, once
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
SUMMARY = (
    "The worked examples hold. With 10 customers, dropping the time windows saves about a third, as published.",
    "The thesis finds large losses from other settings of its search (Tables 2.9 and 2.10). They do not appear when "
    "all settings get the same time. They do appear when those settings get less time.",
    "The thesis finds that order-up-to costs no more than free quantities. We give its search 2 s in place of 30 "
    "minutes, which is too little to show that for 15 or 20 customers. Our own annealing does show it.",
    "Most gaps to the MIP need more runs to be judged. With 48 customers, no free solver can stand in for CPLEX.",
)
CORDEAU = "cordeau/pr01.txt"
SIZES = (5, 10, 15, 20, 48)
_ABOVE_CPLEX = {  # Table 2.5, by group and size
    "a": (0.31, 2.14, 3.39, 6.42, -60.88),
    "c": (0.55, 0.71, 2.20, 11.39, -2.59),
    "d": (2.26, 5.89, 13.99, 8.74, -72.08),
}
_CHANGES: dict[str, tuple[Document, Document]] = {  # to the problem, and to the search
    "no windows": ({"group": "b"}, {}),
    "chain 3": ({}, {"chain": 3}),
    "threshold 2": ({}, {"threshold": 2}),
    "order-up-to": ({"policy": "order-up-to"}, {}),
}
_EITHER_WAY = "In the thesis, a change to either side loses about as much, as if those runs had been shorter."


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
    why = "It adapts the method to the classic model, for which we have another. See classic for the optima."
    claim = "Table 2.4: gaps on the instances of Archetti and others"
    yield Evidence("none", "none").not_comparable(claim, "up to 12%, or no plan", why)


def table_cases(scale: Scale) -> list[Document]:
    sizes, seconds = scale.pick(SIZES[:2], SIZES[:4], SIZES), scale.pick(0.8, 2, 1800)
    return [
        {"cordeau": scale.file(CORDEAU), "customers": customers, "group": group, "seed": seed, "seconds": seconds}
        for seed, customers, group in product(scale.seeds(4, 6, 10), sizes, "acd")
    ]


def searches(cordeau: str, customers: int, group: str, seed: int, seconds: float) -> Document:
    def cost(settings: Document, options: Document, time_limit: float = seconds) -> float:
        given = {"cordeau": cordeau, "group": group, "sample": True} | settings
        problem = generate("consistent", customers, seed, **given)
        chosen: Document = {"rule": "thesis"} | options
        return cost_of(solve(problem, time_limit=time_limit, **chosen))

    found = {"thesis": cost({}, {}), "hurried": cost({}, {}, seconds / 10)}
    found["annealing"] = cost({}, {"rule": "annealing"})
    found["best"] = min(found.values())
    for name, (settings, options) in _CHANGES.items() if group == "a" else ():
        found[name] = cost(settings, options)
        # Another setting of the search is tried with less time too, and another problem with a better search.
        found[f"{name}, switched"] = (
            cost({}, options, seconds / 10) if options else cost(settings, {"rule": "annealing"})
        )
    return found


def table_rows(runs: Runs) -> Iterator[Claim]:
    search = f"alns by the thesis's rule, for {runs.said('seconds', 'some')} s where it had 1,800"
    instances = "the thesis's recipe, on customers drawn from Cordeau's pr01"
    rows = Evidence(f"{search}. The best plan of it and of our own annealing stands in for CPLEX's", instances)
    weak = "CPLEX's plans were far from optimal here, and ours is no stand-in. HiGHS only returns its start."
    for group, (size, customers) in product("acd", enumerate(SIZES)):
        claim = f"Table 2.5, group {group}, {customers} customers: alns above the MIP"
        own, published = runs.where(group=group, customers=customers), _ABOVE_CPLEX[group][size]
        if published < 0:
            yield rows.not_comparable(f"{claim} (%)", published, weak)
        else:
            hurried = {"a tenth of the search time": own.above("hurried", "best")}
            yield rows.percent(claim, published, own.above("thesis", "best"), hurried)
    yield rows.not_comparable("Table 2.5, group a, 48 customers: alns beats the MIP", "7547 and 24693", weak)

    rows = Evidence(search, f"{instances}, group a")
    for table, what, change, sign, figures in [
        ("2.6", "saved without windows", "no windows", -1, (26.53, 34.42, 39.12, 31.2, 3.32)),
        ("2.9", "2-opt of 3 stops, above 4", "chain 3", 1, (0.01, 2.7, 14.08, 8.35, 17.14)),
        ("2.10", "a threshold of 2, above 1.5", "threshold 2", 1, (0.04, 3.01, 13.8, 10.04, 17.9)),
        ("2.11", "saved by order-up-to", "order-up-to", -1, (-0.09, 0.06, -0.36, 0.15, -0.08)),
    ]:
        for customers, published in zip(SIZES, figures, strict=True):
            own, of_search = runs.where(group="a", customers=customers), bool(_CHANGES[change][1])
            switch = "a tenth of the time for the other setting alone" if of_search else "our stronger annealing"
            switched = sign * own.above(f"{change}, switched", "thesis" if of_search else "annealing")
            claim, note = f"Table {table}, {customers} customers: {what}", _EITHER_WAY * of_search * (customers == 15)
            yield rows.percent(claim, published, sign * own.above(change, "thesis"), {switch: switched}, note)


def city(seconds: float) -> Document:
    problem = load("consistent", "city-92")
    first, best = solve(problem, "construction"), solve(problem, rule="thesis", time_limit=seconds)
    return {"saved": 1 - cost_of(best) / cost_of(first)}


def city_rows(runs: Runs) -> Iterator[Claim]:
    rows = Evidence(f"alns by the thesis's rule, for {runs.said('seconds', 'some')} s", "city-92, which is made up")
    why = "The Vienna data are not public, and one made-up city is no sample of them."
    claim = "Table 2.7: on 92 customers, alns improves on the construction"
    yield rows.not_comparable(claim, "by 17% to 46%", why, f"by {listed(runs['saved'], '.0%')}", len(runs))
    yield rows.not_comparable("Tables 2.7 and 2.8: the costs", "1935 to 7083", why)


EXPERIMENTS = (
    Experiment(once, shelf, shelf_rows),
    Experiment(table_cases, searches, table_rows, CORDEAU),
    Experiment(lambda scale: [{"seconds": scale.pick(5, 20, 1800)}], city, city_rows),
)
