"""What chapter 3 of the thesis claims, recomputed. Plans are judged as there, by Algorithm 5."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from irplab.core.inputs import Document
from irplab.core.problem import Problem
from irplab.core.result import Result
from irplab.models.api import evaluate, solve
from irplab.models.problems import generate
from irplab.study.claims.consistent import CORDEAU, SIZES
from irplab.study.claims.experiment import Experiment, Runs, Scale, at_two_times, cost_of, under
from irplab.study.claims.verdicts import Claim, Evidence

SOURCE = 'Alarcón Ortega, "The management of time in Inventory Routing Problems", chapter 3'
SLIPS = (
    "Constraint 3.20 points the wrong way.",
    "Constraints 3.12 and 3.13 reward a customer who is never visited.",
    "Algorithm 5 picks the quantities with the whole horizon's demand known, which flatters a plan.",
)
ASSUMED = (
    "The instances: its recipe on customers drawn from the first Cordeau file.",
    "The operators' scores, the size of the set of plans, and the number of samples in branch and regret.",
)
_BASE, _OTHERS = "branch-and-regret", ("msa", "deterministic-alns", "stochastic-alns", "multi-solution-alns")
_LEVELS = ("low", "medium", "high")
_RECOURSE = {"3.11": "extra-routes", "3.12": "insert-or-route"}
_GAPS = {  # against branch-and-regret, by periods, deviation and customers
    (4, "low", 5): (1.26, -7.37, -2.44, -7.60),
    (4, "low", 10): (-7.83, -11.27, -11.60, -15.36),
    (4, "low", 15): (-8.42, -14.76, -10.37, -19.94),
    (4, "low", 20): (-21.97, -25.00, -25.95, -26.40),
    (4, "low", 48): (-41.96, -40.35, -39.59, -42.89),
    (4, "medium", 5): (-2.51, -12.26, -11.13, -13.50),
    (4, "medium", 10): (-10.66, -10.40, -13.38, -16.70),
    (4, "medium", 15): (-13.37, -18.37, -18.18, -22.35),
    (4, "medium", 20): (-16.91, -20.50, -20.10, -21.45),
    (4, "medium", 48): (-38.08, -39.71, -38.80, -40.83),
    (4, "high", 5): (-5.70, -10.16, -11.56, -13.87),
    (4, "high", 10): (-7.31, -12.24, -13.18, -17.60),
    (4, "high", 15): (-9.94, -20.46, -18.82, -23.18),
    (4, "high", 20): (-13.33, -16.08, -16.34, -18.24),
    (4, "high", 48): (-32.55, -39.58, -37.71, -40.21),
    (8, "low", 5): (-23.44, -29.00, -27.76, -30.29),
    (8, "low", 10): (-35.16, -36.02, -34.74, -36.11),
    (8, "low", 15): (-33.98, -37.53, -35.63, -38.51),
    (8, "low", 20): (-33.16, -38.42, -40.17, -40.32),
    (8, "low", 48): (-58.52, -57.18, -58.22, -60.34),
    (8, "medium", 5): (-19.27, -21.10, -26.36, -26.43),
    (8, "medium", 10): (-26.42, -29.29, -28.93, -33.10),
    (8, "medium", 15): (-34.73, -35.17, -40.30, -43.46),
    (8, "medium", 20): (-38.59, -40.26, -40.22, -40.75),
    (8, "medium", 48): (-54.79, -53.73, -54.74, -55.48),
    (8, "high", 5): (-9.36, -14.84, -12.06, -13.27),
    (8, "high", 10): (-11.69, -17.69, -16.48, -27.92),
    (8, "high", 15): (-25.18, -34.35, -35.24, -36.43),
    (8, "high", 20): (-27.51, -28.79, -28.74, -31.10),
    (8, "high", 48): (-53.57, -57.22, -57.36, -58.17),
}
_RECOURSE_COSTS = {  # what recourse adds, by table and customers, at each deviation
    ("3.11", 5): (29.51, 34.09, 23.55),
    ("3.11", 10): (77.17, 30.60, -17.70),
    ("3.11", 15): (62.86, -10.93, -122.01),
    ("3.11", 20): (66.10, 36.29, -160.22),
    ("3.11", 48): (150.49, 22.89, -584.15),
    ("3.12", 5): (29.69, 34.29, 21.23),
    ("3.12", 10): (77.98, 29.48, -15.43),
    ("3.12", 15): (62.66, -12.67, -132.95),
    ("3.12", 20): (65.72, 35.39, -159.03),
    ("3.12", 48): (151.05, 27.45, -581.19),
}
_SECONDS = {5: 1, 10: 2, 15: 3, 20: 4, 48: 24}  # of a search over four periods, by customers
_SWITCHES = {"few samples": "giving branch-and-regret 3 samples and not 30, as the thesis states no number"}


def cases(scale: Scale) -> list[Document]:
    def seeds(periods: int, customers: int) -> range:
        large = {4: 4, 8: 0}[periods] if customers == 48 else {4: 6, 8: 4}[periods]
        return scale.seeds(3 if (periods, customers) == (4, 10) else 0, large, 10)

    def seconds(periods: int, level: str, customers: int) -> float:
        closest = (level, customers) == ("low", 48)  # of all verdicts, time is most likely to change this one
        return _SECONDS[customers] * periods / 4 * (4 if closest else 1)

    return [
        {"cordeau": scale.file(CORDEAU), "customers": customers, "seed": seed, "periods": periods, "deviation": level}
        | {"seconds": scale.pick(1, seconds(periods, level, customers), 600)}
        for periods, level, customers in _GAPS
        for seed in seeds(periods, customers)
    ]


def measure(customers: int, seed: int, seconds: float, **settings: Any) -> Document:
    problem = generate("continuous", customers, seed, sample=True, **settings)
    base = _branch_and_regret(problem)

    def searches(time_limit: float) -> Document:
        results = {method: solve(problem, method, time_limit=time_limit) for method in _OTHERS}
        found, best = {name: each.details["sample_average"] for name, each in results.items()}, results[_OTHERS[-1]]
        found |= {f"saved on {part}": (base.costs[part] - best.costs[part]) / cost_of(base) for part in best.costs}
        for kind in _RECOURSE.values() if problem.periods == 4 else ():
            found[kind] = cost_of(evaluate(problem.replace(recourse=kind, as_printed=True), best)) - cost_of(best)
        return found

    few = {_BASE: _branch_and_regret(problem, samples=3).details["sample_average"]}
    return {_BASE: base.details["sample_average"]} | at_two_times(searches, seconds) | under("few samples", few)


def _branch_and_regret(problem: Problem, **options: Any) -> Result:
    """It has no limit, and ends by itself as in the thesis."""
    return solve(problem, _BASE, time_limit=math.inf, **options)


def rows_of(runs: Runs) -> Iterator[Claim]:
    instances = "the thesis's recipe, on customers drawn from Cordeau's pr01"
    method = (
        f"our rebuilds of the thesis's five. Each search has {runs.span('seconds')} s where it had 600, and "
        "branch-and-regret runs to its end"
    )
    rows = Evidence(f"{method}. Plans are judged by Algorithm 5", instances)
    for (periods, level, customers), figures in _GAPS.items():
        own = runs.where(periods=periods, deviation=level, customers=customers)
        table = "Table 3.6" if periods == 8 else f"Table 3.{3 + _LEVELS.index(level)}"
        table += " and Figure 3.2" if (periods, customers) == (4, 48) else ""
        claim = f"{table}, {level} deviation, {customers} customers: against branch-and-regret"
        gaps = np.column_stack([own.above(each, _BASE) for each in _OTHERS])
        yield rows.percent(claim, dict(zip(_OTHERS, figures, strict=True)), gaps)

    each = runs.where(periods=4).averaged("customers", "seed")
    costlier = {f"{method} above it (%)": 100 * each.above(method, _OTHERS[-1]) for method in (_BASE, *_OTHERS[:-1])}
    yield rows.finding("Tables 3.3 to 3.5: multi-solution-alns is the cheapest", "on average", costlier)
    for number, level in enumerate(_LEVELS):
        yield _cheapest_at_each_size(rows, f"Table 3.{3 + number}", runs.where(periods=4, deviation=level))
    yield rows.not_run("Figure 3.2: the spread between instances")
    yield rows.not_run("Tables 3.3 to 3.6: costs and times")

    rows = Evidence(f"{method}. Plans are simulated without hindsight", instances)
    more = {
        f"than on {part.replace('_', ' ')} (points)": 100 * (each["saved on shortage"] - each[f"saved on {part}"])
        for part in ("transport", "consistency", "closing_stock")
    }
    yield rows.finding("Tables 3.7 to 3.10: multi-solution-alns saves more on shortage", "so it does", more)
    yield rows.not_run("Tables 3.7 to 3.10: the figures for each method and setting")
    yield from _recourse_rows(runs.where(periods=4), instances)


def _cheapest_at_each_size(rows: Evidence, table: str, runs: Runs) -> Claim:
    by_size = {customers: runs.where(customers=customers) for customers in SIZES}
    count = min(map(len, by_size.values()))
    margins = {
        f"{method} above it with {customers} customers (%)": 100 * own.above(method, _OTHERS[-1])[:count]
        for customers, own in by_size.items()
        for method in (_BASE, *_OTHERS[:-1])
    }
    return rows.finding(f"{table}: multi-solution-alns is the cheapest at each size", "so it is", margins)


def _recourse_rows(runs: Runs, instances: str) -> Iterator[Claim]:
    rows = Evidence("multi-solution-alns, simulated without hindsight, with the recourse as printed", instances)
    for (table, customers), figures in _RECOURSE_COSTS.items():
        kind, start = _RECOURSE[table], f"Table {table}, {customers} customers"
        added = np.column_stack([runs.where(customers=customers, deviation=level)[kind] for level in _LEVELS])
        published = {f"{level} deviation": each for level, each in zip(_LEVELS, figures, strict=True)}
        yield rows.costs(f"{start}: what {kind} adds to the cost", published, added)
        if figures[-1] < 0:
            margins = {"loss at low": added[:, 0], "gain at high": -added[:, -1]}
            yield rows.finding(f"{start}: {kind} is a loss at low deviation, and a gain at high", "so it is", margins)
    yield rows.not_run("Tables 3.11 and 3.12: the parts of the cost")


EXPERIMENTS = (Experiment(cases, measure, rows_of, CORDEAU, _SWITCHES, version=2),)
