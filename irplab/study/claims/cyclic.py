"""What the cyclic model's paper claims, recomputed."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from irplab.core.inputs import Document
from irplab.models.api import evaluate, solve
from irplab.models.cyclic.evaluate import trips
from irplab.models.cyclic.plan import read_plan
from irplab.models.problems import generate, load
from irplab.study.claims.verdicts import (
    NEW_INSTANCES,
    Claim,
    Scale,
    cost,
    exact,
    finding,
    listed,
    not_comparable,
    percent,
)

SOURCE = (
    'Hasturk, Schrotenboer, Ursavas and Roodbergen, "Stochastic Cyclic Inventory Routing with Supply Uncertainty: '
    'A Case in Green-Hydrogen Logistics"'
)
SLIPS = (
    "Table 3 gives the producer a storage of 4500, but Table 4's costs need 300 for each customer.",
    "Algorithm 1 tests only a schedule's longest gap, though a load depends on the gaps on both sides.",
    'Algorithm 2 starts with η2 where the text says η1, and its "until" means "while".',
)
ASSUMED = (
    "Appendix A: the delivery days, customer 3's distance and the producer's storage are recovered from its results. "
    "The distances from customer 3 to the others are assumed.",
    "The case study: coordinates are model-estimated from the place names, and roads are 1.3 times the straight line.",
    "The line search's increments, and how `step-by-step` breaks ties.",
)
_CASES = ("emmen", "eemshaven-1", "eemshaven-2")
_MAP = "The distances are estimates, so the clusters and their loads differ."


def appendix_a(scale: Scale) -> Iterator[Claim]:
    problem, why = load("cyclic", "cyclic-example"), "No reason is known."
    plans = [
        {"clusters": [{"sites": ["1", "2"], "days": [1, 4, 6]}, {"sites": ["3"], "days": days}]}
        for days in ([2, 3, 5, 7], [1, 3, 5, 7])
    ]
    first, second = (evaluate(problem, plan) for plan in plans)
    clusters, rules = first.plan["clusters"], first.plan["purchasing"]
    levels = [level for site in "12" for level in clusters[0]["base_stocks"][site]]
    yield exact("Appendix A: base stocks of cluster 1", [371, 258, 258, 892, 616, 616], levels, why)
    for part, published, decimals in [
        ("transport", [1020, 880], 0),
        ("holding", [863, 885], 0),
        ("emergency", [72.2, 77.4], 1),
    ]:
        yield exact(f"Table 10: {part}, by cluster", published, [c["costs"][part] for c in clusters], why, decimals)
    loads = [trip.load for trip in trips(problem, read_plan(problem, plans[0])[0])]
    excess = [figure for each in loads for figure in (each.mean - problem.vehicle_capacity, each.std)]
    yield exact(
        "Table 11: mean and std of each load's excess", [-110.79, 79.06, -539.21, 96.82, -500, 79.06], excess, why, 2
    )
    for key, printed in [("s", [0, 340, 30, 315, 70, 350, 330]), ("S", [385, 795, 605, 805, 670, 820, 640])]:
        yield exact(f"Table 12: {key} by day, on a grid of 5", printed, [rule[key] for rule in rules], why, step=5)
    yield exact("Appendix A: purchasing", 782, first.costs["purchasing"], why)
    why += " A separate implementation also finds 2007."
    yield exact("Table 13: purchasing of the shifted plan", 2025, second.costs["purchasing"], why)


def table_4(scale: Scale) -> Iterator[Claim]:
    published = {10: (8657, 8776, 5870, 15.5), 15: (12520, 12655, 8023, 4.6), 20: (16251, 16311, 10003, 3.0)}
    quick: Document = scale.pick({"solver": "highs", "mip_time_limit": 0.5}, {"time_limit": 3600})
    for customers, (least, tactical, purchasing, gap) in list(published.items())[: scale.pick(1, 3)]:
        rows = []
        for seed in range(scale.pick(4, 20)):
            problem = generate("cyclic", customers, seed)
            both = solve(problem, "step-by-step"), solve(problem, "line-search", **quick)
            rows.append([[(r.cost or 0) - r.costs["purchasing"], r.costs["purchasing"]] for r in both])
        found, start = np.array(rows), f"Table 4, {customers} customers, base case"
        means, totals = found.mean(axis=0), found.sum(axis=2)
        yield cost(f"{start}: tactical cost of step-by-step and line search", [least, tactical], means[:, 0])
        yield cost(f"{start}: purchasing of line search", purchasing, means[1, 1])
        why = f"{NEW_INSTANCES} It also depends on how step-by-step breaks ties, which is not stated."
        yield percent(f"{start}: step-by-step above line search", gap, (totals[:, 0] / totals[:, 1]).mean() - 1, why)
    yield not_comparable("Table 4 and Figure 5: solution times", "0.03 to 645 s a MIP", "Another solver and machine.")


def grid_search(scale: Scale) -> Iterator[Claim]:
    grid: Document = scale.pick({"eta1": [0, 1, 2, 4], "eta2": [0, 0.5, 2]}, {})
    gaps, limit = [], scale.pick(15, 7200)
    for seed in range(scale.pick(3, 20)):
        problem = generate("cyclic", scale.pick(4, 10), seed)
        line = solve(problem, "line-search", solver="highs", time_limit=limit).cost or 0
        gaps.append(
            max(0.0, line / (solve(problem, "grid-search", solver="highs", time_limit=limit, **grid).cost or 0) - 1)
        )
    yield percent("Section 5.3: line search above the best of the grid", 0.07, np.mean(gaps))
    yield percent("Section 5.3: instances on which it finds that best", 88, np.mean(np.array(gaps) < 1e-6))


def table_9(scale: Scale) -> Iterator[Claim]:
    results = [solve(load("cyclic", name)) for name in _CASES]
    kg = np.array([7 * result.problem.sites["mean"][1:].sum() for result in results])
    start = "Table 9, Emmen and Eemshaven 1 and 2"
    yield cost(f"{start}: total", [8582, 11814, 12877], [result.cost for result in results], _MAP)
    for part, published in [("transport", [1.15, 0.54, 0.33]), ("purchasing", [1.22, 0.16, 0.02])]:
        yield cost(f"{start}: {part} per kg", published, [r.costs[part] for r in results] / kg, _MAP, decimals=2)
    rushed = [result.costs["emergency"] / result.problem.parameters["emergency_cost"] for result in results]
    yield percent(f"{start}: emergency shipments", [0.01, 0.27, 0.08], rushed / kg, _MAP)
    yield not_comparable("Tables 6 to 8, Figures 6 and 7: the routes", "a plan for each case", _MAP)


def sensitivities(scale: Scale) -> Iterator[Claim]:
    options: Document = scale.pick({"rounds": 2}, {})

    def costs(name: str, low: float, high: float, points: int) -> np.ndarray:
        """Purchasing and the rest, by case and value."""
        values = np.linspace(low, high, scale.pick(3, points))
        results = [solve(load("cyclic", case).replace(**{name: v}), **options) for case, v in product(_CASES, values)]
        pairs = [(result.costs["purchasing"], (result.cost or 0) - result.costs["purchasing"]) for result in results]
        return np.transpose(pairs).reshape(2, len(_CASES), -1)

    buying = costs("supply_factor", 0.9, 1.1, 21)[0]
    fall = buying[:, 0] - buying[:, -1]
    holds = (np.diff(buying) < 0).all() and fall[0] < fall[1:].min()
    yield finding(
        "Figure 8a: purchasing falls with supply, least for Emmen", "so it does", f"by {listed(fall)}", holds, _MAP
    )
    none, base, double = costs("supply_std_factor", 0, 2, 21)[0][:, scale.pick([0, 1, 2], [0, 10, 20])].T
    ours = f"at 0, 1 and 2 times: {'; '.join(map(listed, zip(none, base, double, strict=True)))}"
    claim = "Figure 8b: purchasing grows faster than the supply's std, from under a tenth of its value at twice that"
    yield finding(
        claim,
        "almost a parabola from almost 0",
        ours,
        ((double - base > base - none) & (none < double / 10)).all(),
        _MAP,
    )
    tactical = costs("demand_std_factor", 0.1, 1.9, 19)[1]
    rise = tactical[:, -1] / tactical[:, 0] - 1
    yield finding(
        "Figure 9: the tactical cost rises with the demand's std",
        "in jumps",
        f"by {listed(rise, '.0%')}",
        (rise > 0).all(),
        _MAP,
    )


EXPERIMENTS = (appendix_a, table_4, grid_search, table_9, sensitivities)
