"""What chapter 2 of the thesis claims, recomputed."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from irplab.core.inputs import Document
from irplab.models.api import solve
from irplab.models.consistent.evaluate import replay
from irplab.models.consistent.plan import Visit
from irplab.models.problems import generate, load
from irplab.study.claims.verdicts import Claim, Scale, exact, finding, listed, needs_file, not_comparable, percent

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
    "The instances: its recipe on the first Cordeau file, and a made-up city for Vienna.",
)
CORDEAU = "cordeau/pr01.txt"
_SHORT = "The instances are drawn anew, and each search has seconds where the thesis has 30 minutes."


def _costs(
    scale: Scale, customers: int, method: str = "alns", given: Document | None = None, **options: Any
) -> np.ndarray:
    """By instance, and with the thesis's own rule."""
    options |= {"rule": "thesis"} if method == "alns" else {"solver": "highs"}
    problems = (
        generate("consistent", customers, seed, cordeau=scale.file(CORDEAU), **given or {})
        for seed in range(scale.pick(1, 10))
    )
    return np.array([solve(p, method, time_limit=scale.pick(3, 1800), **options).cost for p in problems], float)


def figures(scale: Scale) -> Iterator[Claim]:
    sites = pd.DataFrame({"name": ["Depot", "Bar"], "x": [0, 1], "y": 0, "mean": [None, 15]})
    problem, why = load("consistent", sites, capacity=30, stock=20, periods=6, period_length=6), "No reason is known."
    visits = [Visit(3, 2, 0, 30), Visit(5, 2, 0, 30)]
    shelf = replay(problem, 1, visits)
    yield exact("Figure 2.4: closing stocks", [5, 0, 0, 20, 5, 20], shelf.closing, why)
    yield exact("Figure 2.4: lost sales in periods 2 to 4", [10, 15, 5], shelf.lost[1:4], why)
    lost = replay(problem, 1, [Visit(0, 4, 0, 20), *visits]).lost
    yield exact("Figure 2.5: the first period with a stock-out after the repair", 3, np.flatnonzero(lost)[0] + 1, why)
    why = "It adapts the method to the classic model, for which we have another. See classic for the optima."
    yield not_comparable("Table 2.4: gaps on the instances of Archetti and others", "up to 12%, or no plan", why)


def tables(scale: Scale) -> Iterator[Claim]:
    if scale.file(CORDEAU) is None:
        yield needs_file("Tables 2.5, 2.6 and 2.9 to 2.11", "gaps and savings", CORDEAU)
        return
    sizes, count = scale.pick((5, 10), (5, 10, 15, 20, 48)), scale.pick(2, 5)
    base, which = {n: _costs(scale, n) for n in sizes}, f"{listed(sizes)} customers"

    def above(method: str = "alns", given: Document | None = None, **options: Any) -> np.ndarray:
        return np.array([(_costs(scale, n, method, given, **options) / base[n]).mean() - 1 for n in sizes])

    why = "HiGHS is weaker than CPLEX, and here it has no more time than the search."
    yield percent(
        f"Table 2.5, {which}: alns above the MIP",
        [0.31, 2.14, 3.39, 6.42, -60.88][:count],
        1 / (1 + above("mip")) - 1,
        why,
    )
    ours, mip = (_costs(scale, 48, method).mean() for method in ("alns", "mip"))
    yield finding(
        "Table 2.5, 48 customers: alns beats the MIP", "7547 and 24693", listed([ours, mip]), ours < mip, _SHORT
    )
    yield percent(
        f"Table 2.6, {which}: saved without windows",
        [26.53, 34.42, 39.12, 31.2, 3.32][:count],
        -above(given={"group": "b"}),
        _SHORT,
    )
    yield percent(
        f"Table 2.9, {which}: 2-opt of 3 stops, above 4",
        [0.01, 2.7, 14.08, 8.35, 17.14][:count],
        above(chain=3),
        _SHORT,
    )
    yield percent(
        f"Table 2.10, {which}: a threshold of 2, above 1.5",
        [0.04, 3.01, 13.8, 10.04, 17.9][:count],
        above(threshold=2),
        _SHORT,
    )
    filling = -above(given={"policy": "order-up-to"})
    yield percent(
        f"Table 2.11, {which}: saved by order-up-to", [-0.09, 0.06, -0.36, 0.15, -0.08][:count], filling, _SHORT
    )


def city(scale: Scale) -> Iterator[Claim]:
    problem, why = load("consistent", "city-92"), "The Vienna data are not public, and our city is made up."
    first, best = solve(problem, "construction"), solve(problem, rule="thesis", time_limit=scale.pick(5, 1800))
    saved = 1 - (best.cost or 0) / (first.cost or 1)
    yield finding(
        "Table 2.7: on 92 customers, alns improves on the construction",
        "by 17% to 46%",
        f"by {saved:.0%}",
        saved > 0,
        why,
    )
    yield not_comparable("Tables 2.7 and 2.8: the costs", "1935 to 7083", why)


EXPERIMENTS = (figures, tables, city)
