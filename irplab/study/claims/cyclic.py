"""What the cyclic model's paper claims, recomputed."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise, product
from typing import Any

import numpy as np
from scipy.stats import truncnorm

from irplab.algorithms.normal import Normal
from irplab.core.inputs import Document
from irplab.core.result import Result
from irplab.models.api import evaluate, solve
from irplab.models.cyclic.evaluate import expected_on_hand, producer_loads, trips
from irplab.models.cyclic.plan import read_plan
from irplab.models.cyclic.problem import CyclicProblem
from irplab.models.cyclic.producer.mdp import build_mdp
from irplab.models.problems import generate, load
from irplab.study.claims.experiment import Experiment, Runs, Scale, at_two_times, cost_of, once, under
from irplab.study.claims.rule import COST, PERCENT
from irplab.study.claims.verdicts import Claim, Evidence, listed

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
_RECIPE = "the recipe of section 5.1, with a producer's storage of 300 for each customer"
_MAP = "the paper's three cases, with model-estimated distances"
# By customers, days, uncertainty and vehicle capacity. The mean and the largest gap; then the tactical and the
# purchasing cost of step-by-step, and of line search.
_TABLE_4 = {
    (10, 7, "low", 800): (11.0, 48.3, 10218, 7642, 10338, 5809),
    (10, 7, "low", 1000): (15.5, 62.6, 8657, 8184, 8776, 5870),
    (10, 7, "high", 800): (8.0, 27.9, 11216, 7907, 11315, 6404),
    (10, 7, "high", 1000): (8.8, 44.3, 9446, 7966, 9582, 6496),
    (10, 10, "low", 800): (17.4, 51.2, 9932, 8716, 10054, 5889),
    (10, 10, "low", 1000): (32.6, 191.5, 8155, 10423, 8302, 5805),
    (10, 10, "high", 800): (18.5, 72.6, 11327, 10059, 11443, 6671),
    (10, 10, "high", 1000): (19.5, 82.2, 9388, 9761, 9547, 6543),
    (15, 7, "low", 800): (2.6, 10.5, 14942, 8619, 15049, 7914),
    (15, 7, "low", 1000): (4.6, 12.7, 12520, 9103, 12655, 8023),
    (15, 7, "high", 800): (2.0, 8.2, 16574, 9110, 16656, 8530),
    (15, 7, "high", 1000): (5.2, 19.4, 14010, 9712, 14107, 8539),
    (15, 10, "low", 800): (6.7, 18.5, 15096, 9692, 15164, 8020),
    (15, 10, "low", 1000): (12.3, 40.6, 12190, 10604, 12305, 8055),
    (15, 10, "high", 800): (5.3, 12.2, 16656, 10057, 16723, 8656),
    (15, 10, "high", 1000): (8.0, 39.5, 13601, 10238, 13725, 8422),
    (20, 7, "low", 800): (1.1, 4.2, 19354, 10246, 19468, 9822),
    (20, 7, "low", 1000): (3.0, 10.2, 16251, 10802, 16311, 10003),
    (20, 7, "high", 800): (0.9, 4.3, 21406, 10728, 21480, 10361),
    (20, 7, "high", 1000): (2.1, 5.6, 17861, 11057, 17963, 10356),
    (20, 10, "low", 800): (4.7, 15.1, 19302, 11847, 19360, 10384),
}
# The text names no members. These have the mean demands that Table 6's loads add up to, and its gaps between days.
_EMMEN_CLUSTERS = [
    {"sites": ["Emmen", "Groningen", "Oude Riet", "Leeuwarden"], "days": [1, 2, 3, 4, 5, 6, 7]},
    {"sites": ["Delfzijl", "Meendenertol"], "days": [1, 4]},
    {"sites": ["Pesse", "Panjerd"], "days": [1, 3, 6]},
    {"sites": ["Haerst", "Paardeweide"], "days": [1, 5]},
]
_FACTORS = {"supply_factor": (0.9, 1.1), "supply_std_factor": (0, 2), "demand_std_factor": (0.1, 1.9)}
_JUMP = 3  # a step is a jump if it is so many times the median step


def _loads(problem: CyclicProblem, plan: Document, cluster: int) -> list[Normal]:
    return [trip.load for trip in trips(problem, read_plan(problem, plan)[cluster])]


def _tactical(result: Result) -> float:
    return cost_of(result) - result.costs["purchasing"]


def _purchasing_with_k2_at_zero(problem: CyclicProblem, plan: Document) -> float:
    """Return the cost per cycle if K2 is also due when the stock ends at exactly 0.

    Equation 12 charges it only below.
    """
    from irplab.algorithms.value_iteration import relative_value_iteration
    from irplab.models.cyclic.producer.bellman import one_cycle

    all_trips = [trip for cluster in read_plan(problem, plan) for trip in trips(problem, cluster)]
    mdp = build_mdp(problem, producer_loads(problem, all_trips), problem.step or 1)
    ends_empty = np.fft.irfft(mdp.outflow)[:, : mdp.levels]  # by day and opening level: the outflow equals the stock
    # The sweep pays the buying price for the expected shortfall, so the extra charge can be put there.
    mdp = mdp._replace(short=mdp.short + ends_empty * mdp.stockout_cost / mdp.buy_price)
    return relative_value_iteration(one_cycle, mdp, np.zeros(mdp.levels), atol=0.01).gain


def _daily_stocks(problem: CyclicProblem, plan: Document) -> np.ndarray:
    """Return the first cluster's expected average stock, by customer and day."""
    cluster = read_plan(problem, plan)[0]
    demand, all_trips, by_day = problem.demand_of(cluster.tour), trips(problem, cluster), []
    for day in range(1, problem.cycle_length + 1):
        last = [trip for trip in all_trips if trip.day <= day][-1]
        opening, closing = (expected_on_hand(demand, last.base_stocks, day - last.day + k) for k in (0, 1))
        by_day.append((opening + closing) / 2)
    return np.transpose(by_day)


def appendix_a() -> Document:
    problem = load("cyclic", "cyclic-example")
    plans = [
        {"clusters": [{"sites": ["1", "2"], "days": [1, 4, 6]}, {"sites": ["3"], "days": days}]}
        for days in ([2, 3, 5, 7], [1, 3, 5, 7])
    ]
    first, shifted = (evaluate(problem, plan) for plan in plans)
    clusters, truck = first.plan["clusters"], problem.vehicle_capacity
    return {
        "base stocks": [level for site in "12" for level in clusters[0]["base_stocks"][site]],
        **{part: [cluster["costs"][part] for cluster in clusters] for part in ("transport", "holding", "emergency")},
        "excess": [figure for each in _loads(problem, plans[0], 0) for figure in (each.mean - truck, each.std)],
        "positive": [each.expected_above(truck) for each in _loads(problem, plans[0], 0)],
        "stocks": _daily_stocks(problem, plans[0]),
        **{key: [rule[key] for rule in first.plan["purchasing"]] for key in "sS"},
        "purchasing": first.costs["purchasing"],
        "shifted": shifted.costs["purchasing"],
        **under("step 1", {"shifted": evaluate(problem.replace(step=1), plans[1]).costs["purchasing"]}),
        **under("K2 at 0", {"shifted": _purchasing_with_k2_at_zero(problem, plans[1])}),
    }


def appendix_rows(runs: Runs) -> Iterator[Claim]:
    rows = Evidence("the referee, with a stock grid of 5", "the paper's own example, with three inputs recovered")
    yield rows.exact("Appendix A: base stocks of cluster 1", [371, 258, 258, 892, 616, 616], runs["base stocks"])
    yield rows.exact("Table 10: transport, by cluster", [1020, 880], runs["transport"])
    yield rows.exact("Table 10: holding, by cluster", [863, 885], runs["holding"])
    yield rows.exact("Table 10: emergency, by cluster", [72.2, 77.4], runs["emergency"], within=0.05)
    excess = [-110.79, 79.06, -539.21, 96.82, -500, 79.06]
    yield rows.exact("Table 11: mean and std of each load's excess", excess, runs["excess"], within=0.005)
    yield rows.exact("Table 11: each load's expected excess", [2.89, 0, 0], runs["positive"], within=0.005)
    stocks = [321, 221, 122, 208, 109, 208, 109, 767, 517, 268, 491, 242, 491, 242]
    yield rows.exact("Table 11: expected average stocks", stocks, runs["stocks"])
    yield rows.exact("Table 12: s by day", [0, 340, 30, 315, 70, 350, 330], runs["s"], within=5)
    yield rows.exact("Table 12: S by day", [385, 795, 605, 805, 670, 820, 640], runs["S"], within=5)
    yield rows.exact("Appendix A: purchasing", 782, runs["purchasing"])
    yield rows.exact("Table 13: purchasing of the shifted plan", 2025, runs["shifted"])


def table_4_cases(scale: Scale) -> list[Document]:
    keys, settings = ("customers", "cycle_length", "uncertainty", "vehicle_capacity"), list(_TABLE_4)
    settings = scale.pick([setting for setting in settings if setting[1:] == (7, "low", 1000)], settings, settings)
    return [
        dict(zip(keys, setting, strict=True)) | {"seed": seed, "method": scale.pick("joint", "joint", "line-search")}
        for seed, setting in product(scale.seeds(20, 20, 20), settings)
    ]


def _earliest(problem: CyclicProblem, result: Result) -> Document:
    """Each cluster's days are shifted to come as early as they can, which costs its trucks nothing."""
    length = problem.cycle_length

    def shifts(days: list[int]) -> list[list[int]]:
        return [sorted((day - first) % length + 1 for day in days) for first in days]

    return {
        "clusters": [{"sites": each["sites"], "days": min(shifts(each["days"]))} for each in result.plan["clusters"]]
    }


def table_4(customers: int, seed: int, method: str, **settings: Any) -> Document:
    problem = generate("cyclic", customers, seed, **settings)
    blind = solve(problem, "step-by-step", solver="highs", seed=seed)
    best = solve(problem, method, **{"rounds": 2} if method == "joint" else {"solver": "highs", "time_limit": 3600})
    week = 7 / problem.cycle_length  # the table's costs are alike for 7 and 10 days, so they must be for a week

    def figures(name: str, result: Result) -> Document:
        parts = {"tactical": _tactical(result), "purchasing": result.costs["purchasing"]}
        return {name: cost_of(result)} | {f"{name} {part}": week * cost for part, cost in parts.items()}

    earliest = figures("blind", evaluate(problem, _earliest(problem, blind)))
    return figures("blind", blind) | figures("best", best) | under("earliest", earliest)


def table_4_rows(runs: Runs) -> Iterator[Claim]:
    stand_in = "our joint, in place of line search, whose MIPs would take days here"
    search = "line-search" if runs.said("method") == "line-search" else stand_in
    rows = Evidence(f"step-by-step with ties drawn at random, and {search}", f"{_RECIPE}. Costs are for 7 days")
    fitted = "The producer's storage was fitted to this table's purchasing costs. Table 3's storage does not give them."
    by_week = "The text does not say that these costs are for 7 days of the 10. We took that from the table itself."
    for (customers, days, level, truck), figures in _TABLE_4.items():
        gap, largest, blind_tactical, blind_purchasing, tactical, purchasing = figures
        own = runs.where(customers=customers, cycle_length=days, uncertainty=level, vehicle_capacity=truck)
        start, gaps = (
            f"Table 4, {customers} customers, {days} days, {level}, trucks of {truck}",
            own.above("blind", "best"),
        )
        published = {"step-by-step": blind_tactical, "line search": tactical}
        yield rows.costs(f"{start}: tactical cost", published, own.table("blind tactical", "best tactical")).unless(
            days != 7, by_week
        )
        yield rows.costs(f"{start}: purchasing of line search", purchasing, own["best purchasing"]).unless(1, fitted)
        yield rows.costs(f"{start}: purchasing of step-by-step", blind_purchasing, own["blind purchasing"]).unless(
            1, fitted
        )
        yield rows.percent(f"{start}: step-by-step above line search", gap, gaps)
        ours, why = round(100 * gaps.max(), 1) if len(own) else "", "The largest of a sample has no interval."
        yield rows.not_comparable(f"{start}: the largest such gap (%)", largest, why, ours, len(own))
    why = "Another solver and machine."
    yield rows.not_comparable("Table 4 and Figure 5: solution times", "0.03 to 645 s a MIP", why)
    yield rows.not_run("Table 4: the iterations of line search")


def grid_cases(scale: Scale) -> list[Document]:
    return [{"seed": seed, "seconds": scale.pick(0.5, 0.5, 600)} for seed in scale.seeds(1, 12, 20)]


def grid_search(seed: int, seconds: float) -> Document:
    problem = generate("cyclic", 10, seed)
    grid: Document = {"eta1": [0, 1, 2, 4], "eta2": [0, 0.5, 2]} if seconds < 600 else {}
    limits: Document = {"solver": "highs", "mip_time_limit": seconds, "time_limit": 200 * seconds}
    line = cost_of(solve(problem, "line-search", **limits))
    return {"line": line, "grid": min(line, cost_of(solve(problem, "grid-search", **limits | grid)))}


def grid_rows(runs: Runs) -> Iterator[Claim]:
    method = (
        f"line-search and grid-search, with HiGHS for {runs.said('seconds', 'some')} s a MIP; 12 points unless full"
    )
    rows, gaps = Evidence(method, f"{_RECIPE}, and 10 customers"), runs.above("line", "grid")
    yield rows.percent("Section 5.3: line search above the best of the grid", 0.07, gaps)
    yield rows.frequency("Section 5.3: instances on which it finds that best", 88, gaps < 1e-5)
    yield rows.not_run("Figure 4: its counts")


def emmen_schedule() -> Document:
    problem, plan = load("cyclic", "emmen"), {"clusters": _EMMEN_CLUSTERS}
    loads = [_loads(problem, plan, 0)[0], *(each for cluster in (1, 2, 3) for each in _loads(problem, plan, cluster))]
    rushed = _per_kg(evaluate(problem, plan))["emergency"]
    week = [each for cluster in range(4) for each in _loads(problem, plan, cluster)]
    excess = sum(Normal(round(each.mean), round(each.std)).expected_above(problem.vehicle_capacity) for each in week)
    found = {"emergency": rushed} | under("rounded", {"emergency": 100 * excess / sum(each.mean for each in week)})
    return found | {"means": [each.mean for each in loads], "stds": [each.std for each in loads]}


def emmen_rows(runs: Runs) -> Iterator[Claim]:
    rows = Evidence("the referee", "Emmen, with the paper's own clusters, which need no distances")
    yield rows.exact("Table 6: the mean of each load", [295, 184, 271, 160, 254, 146, 251, 169], runs["means"])
    yield rows.exact("Table 6: the std of each load", [35, 37, 32, 27, 27, 33, 29, 34], runs["stds"])
    yield rows.exact("Section 6.1: emergency shipments (%)", 0.003, runs["emergency"], within=0.0005)


def _per_kg(result: Result) -> dict[str, float]:
    problem = result.problem_as(CyclicProblem)
    per_kg = {part: cost / (7 * problem.sites["mean"][1:].sum()) for part, cost in result.costs.items()}
    return per_kg | {"emergency": 100 * per_kg["emergency"] / problem.emergency_cost, "total": cost_of(result)}


def table_9_cases(scale: Scale) -> list[Document]:
    return [{"name": name, "seconds": scale.pick(0.5, 8, 600)} for name in _CASES]


def table_9(name: str, seconds: float) -> Document:
    problem = load("cyclic", name)

    @cache
    def line_search(limit: float) -> Result:
        return solve(problem, "line-search", solver="highs", mip_time_limit=limit, time_limit=20 * limit)

    reach = problem.supply.mean / problem.supply.std
    narrower = problem.replace(supply_std_factor=truncnorm(-reach, reach).std())
    found = at_two_times(lambda limit: _per_kg(line_search(limit)), seconds)
    if name == "emmen":
        found |= under("clusters", _per_kg(evaluate(problem, {"clusters": _EMMEN_CLUSTERS})))
    return found | under("cut", _per_kg(evaluate(narrower, line_search(seconds))))


def table_9_rows(runs: Runs) -> Iterator[Claim]:
    rows = Evidence(f"line-search, with HiGHS for {runs.said('seconds', 'some')} s a MIP", _MAP)
    for what, key, figures, share in [
        ("total", "total", (8582, 11814, 12877), COST),
        ("transport per kg", "transport", (1.15, 0.54, 0.33), COST),
        ("purchasing per kg", "purchasing", (1.22, 0.16, 0.02), COST),
        ("emergency shipments (%)", "emergency", (0.01, 0.27, 0.08), PERCENT),
    ]:
        published = dict(zip(_CASES, figures, strict=True))
        yield rows.exact(f"Table 9: {what}", published, runs[key], within=0.005, share=share)
    why = "The distances are estimates, so the clusters and their loads differ."
    yield rows.not_comparable("Tables 7 and 8 and Figures 6 and 7: the routes", "a plan for each case", why)


def sensitivity_cases(scale: Scale) -> list[Document]:
    # A jump only shows on the paper's own grid.
    points = {"supply_factor": scale.pick(3, 5, 21), "supply_std_factor": scale.pick(5, 5, 21)}
    points |= {} if scale.size == "quick" else {"demand_std_factor": 19}
    return [{"name": name, "factor": factor, "points": points[factor]} for factor, name in product(points, _CASES)]


def sensitivity(name: str, factor: str, points: int) -> Document:
    problems = [load("cyclic", name).replace(**{factor: value}) for value in np.linspace(*_FACTORS[factor], points)]
    results = [solve(problem, rounds=2) for problem in problems]
    plans = [sorted((sorted(each["sites"]), each["days"]) for each in result.plan["clusters"]) for result in results]
    return {
        "purchasing": [result.costs["purchasing"] for result in results],
        "tactical": list(map(_tactical, results)),
        "replanned": [before != after for before, after in pairwise(plans)],
    }


def sensitivity_rows(runs: Runs) -> Iterator[Claim]:
    def curves(factor: str, part: str) -> tuple[np.ndarray, int]:
        """Return each case's curve relative to its middle, which is the base case, and the number of cases."""
        own = runs.where(factor=factor)
        found = own[part] if len(own) else np.ones((len(_CASES), 5))
        return found / found[:, [found.shape[1] // 2]], len(own)

    rows, (supply, count) = Evidence("our joint, in place of line search", _MAP), curves("supply_factor", "purchasing")
    fall = supply[:, 0] - supply[:, -1]
    holds = bool((np.diff(supply) < 0).all() and fall[0] < fall[1:].min())
    claim = "Figure 8, a: purchasing falls with supply, least for Emmen"
    yield rows.observed(claim, "so it does", f"by {listed(fall, '.0%')} of the base cost", holds, count)

    spread, count = curves("supply_std_factor", "purchasing")
    claim, ours = (
        "Figure 8, b: with certain supply, purchasing is almost 0",
        f"{listed(spread[:, 0], '.0%')} of the base",
    )
    yield rows.observed(claim, "so it is", ours, bool((spread[:, 0] < COST).all()), count)
    bends = (np.diff(spread, 2) > 0).all(axis=1)
    misfit = np.array([_off_a_parabola(curve) for curve in spread])
    ours = f"convex in {bends.sum()} cases, and off a parabola by {listed(misfit, '.0%')} of its height"
    claim = "Figure 8, b: purchasing grows with the supply's std"
    yield rows.observed(claim, "almost as a parabola", ours, bool(bends.all() and (misfit < COST).all()), count)

    for panel, part in {"a": "tactical", "b": "purchasing"}.items():
        demand, count = curves("demand_std_factor", part)
        steps = abs(np.diff(demand))
        largest, usual = steps.max(axis=1), np.median(steps, axis=1)
        ours = (
            f"the largest step is {listed(largest, '.1%')} of the base cost, and the median one {listed(usual, '.1%')}"
        )
        replanned = runs.where(factor="demand_std_factor")["replanned"]
        with_new_plan = all(each[step] for each, step in zip(replanned, steps.argmax(axis=1), strict=False))
        holds = bool((largest > _JUMP * usual).all() and with_new_plan and (np.diff(largest) < 0).all())
        claim = f"Figure 9, {panel}: the {part} cost follows the demand's std"
        yield rows.observed(claim, "in jumps where the plan changes, less so in each later case", ours, holds, count)


def _off_a_parabola(curve: np.ndarray) -> float:
    """Return the largest distance from the closest parabola with its vertex at the start, as a share of the height."""
    squares = np.arange(len(curve)) ** 2
    return float(abs(np.polyval(np.polyfit(squares, curve, 1), squares) - curve).max() / curve.max())


_GRID = {
    "step 1": "a stock grid of 1",
    "K2 at 0": "charging the fixed cost K2 of a stock-out at a stock of exactly 0 too",
}
_TIES = {"earliest": "breaking step-by-step's ties by the earliest days, and not at random"}
_ROUNDED = {"rounded": "rounding the loads to whole kg, as Table 6 prints them"}
_CASE_STUDY = {
    "cut": "the variance of a supply that is cut off at zero and at twice its mean",
    "clusters": "the paper's own clusters for Emmen",
}
EXPERIMENTS = (
    Experiment(once, appendix_a, appendix_rows, switches=_GRID, version=3),
    Experiment(table_4_cases, table_4, table_4_rows, switches=_TIES, version=2),
    Experiment(grid_cases, grid_search, grid_rows),
    Experiment(once, emmen_schedule, emmen_rows, switches=_ROUNDED, version=2),
    Experiment(table_9_cases, table_9, table_9_rows, switches=_CASE_STUDY, version=2),
    Experiment(sensitivity_cases, sensitivity, sensitivity_rows, version=2),
)
