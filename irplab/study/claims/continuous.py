"""What chapter 3 of the thesis claims, recomputed. Plans are judged as there, by Algorithm 5."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from irplab.core.inputs import Document
from irplab.models.api import evaluate, solve
from irplab.models.problems import generate
from irplab.study.claims.consistent import CORDEAU, SIZES
from irplab.study.claims.experiment import Experiment, Runs, Scale, cost_of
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
SUMMARY = (
    "The ranking holds: multi-solution ALNS is the cheapest method, and it saves most on lost sales.",
    "The size of its lead is often larger or smaller than published. With 48 customers it is about 25% under "
    "branch-and-regret, not 41%. It comes near 41% if branch-and-regret has few samples. The thesis does not say how "
    "many it had.",
    "Extra visits to customers who are about to run out do not pay as the thesis describes them, even where demand "
    "varies much. With 48 customers they do pay if such a visit fills the customer up.",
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
    (8, "low", 10): (-35.16, -36.02, -34.74, -36.11),
    (8, "medium", 10): (-26.42, -29.29, -28.93, -33.10),
    (8, "high", 10): (-11.69, -17.69, -16.48, -27.92),
}


def cases(scale: Scale) -> list[Document]:
    sizes = scale.pick((10,), SIZES, SIZES)
    drawn: list[Document] = [
        {"cordeau": scale.file(CORDEAU), "customers": customers, "seed": seed, "periods": periods, "deviation": level}
        | {"seconds": 600 if scale.size == "full" else customers * periods / 50}
        for seed, (periods, level, customers) in product(scale.seeds(3, 6, 10), _GAPS)
        if customers in sizes and (scale.size == "full" or customers < 48 or seed <= 4)
    ]
    return drawn + [case | {"sample": False} for case in drawn if case["periods"] == 8]


def measure(customers: int, seed: int, seconds: float, sample: bool = True, **settings: Any) -> Document:
    problem = generate("continuous", customers, seed, sample=sample, **settings)
    # Branch and regret ends by itself, as in the thesis.
    results = {_BASE: solve(problem, _BASE, time_limit=1800)}
    results |= {method: solve(problem, method, time_limit=seconds) for method in _OTHERS}
    found = {method: result.details["sample_average"] for method, result in results.items()}
    found["few samples"] = solve(problem, _BASE, time_limit=1800, samples=3).details["sample_average"]
    first, best = results[_BASE], results[_OTHERS[-1]]
    found |= {f"saved on {part}": (first.costs[part] - best.costs[part]) / cost_of(first) for part in best.costs}
    for kind in _RECOURSE.values():
        printed = problem.replace(recourse=kind, as_printed=True)
        found[kind] = cost_of(evaluate(printed, best)) - cost_of(best)
        found[f"{kind}, filling"] = cost_of(evaluate(printed.replace(recourse_fills=True), best)) - cost_of(best)
    return found


def _gaps(runs: Runs, base: str = _BASE) -> np.ndarray:
    return np.column_stack([runs.above(method, base) for method in _OTHERS])


def rows_of(runs: Runs) -> Iterator[Claim]:
    seconds = f"{runs['seconds'].min():g} to {runs['seconds'].max():g}" if len(runs) else "some"
    instances = "the thesis's recipe, on customers drawn from Cordeau's pr01"
    rows = Evidence(f"the thesis's five, judged by Algorithm 5. Each search has {seconds} s, not 600", instances)
    for (periods, level, customers), figures in _GAPS.items():
        both = runs.where(periods=periods, deviation=level, customers=customers)
        own, first = both.where(sample=None), both.where(sample=False)
        table = f"Table 3.{6 if periods == 8 else 3 + _LEVELS.index(level)}" + " and Figure 3.2" * (customers == 48)
        claim = f"{table}, {level} deviation, {customers} customers: against branch-and-regret"
        switched = {
            "branch-and-regret with 3 samples, not 30 (the thesis gives no number),": _gaps(own, "few samples"),
            "taking the file's first customers, as the thesis may have,": _gaps(first),
        }
        yield rows.percent(claim, dict(zip(_OTHERS, figures, strict=True)), _gaps(own), switched)

    each = runs.where(periods=4).averaged("customers", "seed")
    costlier = {f"{method} above it (%)": 100 * each.above(method, _OTHERS[-1]) for method in (_BASE, *_OTHERS[:-1])}
    yield rows.finding("Tables 3.3 to 3.5: multi-solution-alns is the cheapest", "so it is", costlier)

    rows = Evidence("multi-solution-alns and branch-and-regret, simulated without hindsight", instances)
    more = {
        f"than on {part.replace('_', ' ')} (points)": 100 * (each["saved on shortage"] - each[f"saved on {part}"])
        for part in ("transport", "consistency", "closing_stock")
    }
    yield rows.finding("Tables 3.7 to 3.10: multi-solution-alns saves more on shortage", "so it does", more)
    yield from _recourse_rows(runs.where(periods=4), instances)


def _recourse_rows(runs: Runs, instances: str) -> Iterator[Claim]:
    rows = Evidence("multi-solution-alns, simulated without hindsight, with the recourse as printed", instances)
    for (table, kind), customers in product(_RECOURSE.items(), (10, 48)):
        low, high = (runs.where(customers=customers, deviation=level) for level in ("low", "high"))
        pairs = min(len(low), len(high))
        printed, filling = (
            np.column_stack([low[key][:pairs], -high[key][:pairs]]) for key in (kind, f"{kind}, filling")
        )
        claim = f"Table {table}, {customers} customers: {kind} is a loss at low deviation, and a gain at high"
        margins = {"loss at low": printed[:, 0], "gain at high": printed[:, 1]}
        yield rows.finding(claim, "so it is", margins, {"filling the customer at an extra visit": filling})


EXPERIMENTS = (Experiment(cases, measure, rows_of, CORDEAU),)
