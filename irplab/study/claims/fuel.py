"""What the fuel model's paper claims, recomputed."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from irplab.core.inputs import Document
from irplab.models.api import solve
from irplab.models.fuel import FuelProblem
from irplab.models.problems import load
from irplab.study.claims.experiment import Experiment, Runs, Scale, cost_of
from irplab.study.claims.verdicts import Claim, Evidence

SOURCE = (
    'Li and Jiao, "Two-stage stochastic programming for the inventory routing problem with stochastic demands in '
    'fuel delivery"'
)
SLIPS = (
    "Section 5.1 swaps the symbols of the holding and the shortage cost, and gives per ton what is per compartment.",
    "Table 1's columns are shuffled.",
    "Equation 22 and the cuts both weight by a scenario's probability.",
    "Algorithm 3 ignores opening stock and tank room, and its line 12 can be a truck short.",
)
ASSUMED = ("The scenarios, which are drawn anew from the paper's Poisson demand.",)
SUMMARY = (
    "As published, Benders decomposition does better with many cuts in a round than with one, and a time limit on "
    "its master problem speeds up both. The findings on the fleet hold too.",
    "We cannot test whether two-phase beats the MIP, since CBC finds hardly any plan for that MIP.",
    "The totals cannot be compared, since the paper's scenarios are not published.",
)
_R101 = "solomon/R101.txt"
_DRAWN = "the first {} stations of Solomon's R101, each time with scenarios drawn anew"


def _draws(scale: Scale, seeds: range, stations: tuple[int, ...], **more: float) -> list[Document]:
    """The number of scenarios takes turns, from 2 to 5."""
    return [
        {"file": scale.file(_R101), "stations": count, "scenarios": 2 + (seed + 2) % 4, "seed": seed} | more
        for seed, count in product(seeds, stations)
    ]


def _instance(file: str, stations: int, scenarios: int, seed: int) -> FuelProblem:
    return load("fuel", file, customers=stations, scenario_count=scenarios, scenario_seed=seed)


def benders_cases(scale: Scale) -> list[Document]:
    limits = {"seconds": scale.pick(15, 15, 3600), "master": scale.pick(0.2, 0.2, 50)}
    return _draws(scale, scale.seeds(3, 8, 20), scale.pick((6,), (6,), (8,)), **limits)


def benders(seconds: float, master: float, **instance: Any) -> Document:
    problem = _instance(**instance)
    found = {"optimum": cost_of(solve(problem))}
    for cuts, (speed, limit) in product(("multi", "single"), {"plain": None, "accelerated": master}.items()):
        result, name = solve(problem, f"benders-{cuts}", time_limit=seconds, master_time_limit=limit), f"{speed} {cuts}"
        found |= {name: cost_of(result), f"{name} s": result.seconds, f"{name} steps": len(result.details["trace"])}
    return found


def benders_rows(runs: Runs) -> Iterator[Claim]:
    rows = Evidence(
        f"benders-multi and benders-single with CBC. A fast master has {runs.said('master', 'a few')} s, not 50",
        _DRAWN.format(runs.said("stations", "few")),
    )
    saved = {"time saved (%)": -100 * runs.above("plain multi s", "plain single s")}
    yield rows.finding("Table 1: multi-cut takes less time than single-cut", "1031 and 2239 s", saved)
    saved = {
        f"saved by {c}-cut (%)": -100 * runs.above(f"accelerated {c} s", f"plain {c} s") for c in ("multi", "single")
    }
    yield rows.finding("Table 1: a time limit on the master speeds up both", "to 290 and 458 s", saved)
    fewer = {"fewer by": runs["accelerated single steps"] - runs["accelerated multi steps"]}
    yield rows.finding("Figure 2: multi-cut needs fewer iterations", "31 and 78", fewer)
    gaps = np.column_stack([1 - runs["optimum"] / runs[f"accelerated {cuts}"] for cuts in ("multi", "single")])
    yield rows.percent(
        "Table 2: the accelerated methods above the optimum", {"multi-cut": 1.4, "single-cut": 1.09}, gaps
    )
    yield rows.not_comparable("Tables 2 to 4: the totals", "2469 to 34645", "The paper's scenarios are not published.")


def two_phase_cases(scale: Scale) -> list[Document]:
    limits = {"seconds": scale.pick(4, 4, 2500), "master": scale.pick(1, 1, 50)}
    return _draws(scale, scale.seeds(1, 4, 4), scale.pick((30,), (30, 40), (30, 40, 50)), **limits)


def two_phase(seconds: float, master: float, **instance: Any) -> Document:
    problem = _instance(**instance)
    results = {
        "mip": solve(problem, "mip", formulation="paper", time_limit=seconds),
        "two-phase": solve(problem, "two-phase", time_limit=seconds, master_time_limit=master),
        "optimum": solve(problem),
    }
    found = {name: cost_of(result) for name, result in results.items()}
    return found | {f"{name} recourse": r.costs["holding"] + r.costs["shortage"] for name, r in results.items()}


def two_phase_rows(runs: Runs) -> Iterator[Claim]:
    rows = Evidence(
        f"two-phase and the MIP as printed, with CBC for {runs.said('seconds', 'some')} s",
        _DRAWN.format(runs.said("stations", "30 to 50")),
    )
    gap, lost = runs.above("two-phase", "mip"), int((runs["mip"] > 2 * runs["optimum"]).sum())
    first_stage = (runs["two-phase"] - runs["two-phase recourse"]) - (runs["mip"] - runs["mip recourse"])
    why = f"On {lost} of {len(runs)} instances CBC's plan costs over twice the optimum: no stand-in for Gurobi's."
    for row in (
        rows.finding("Table 3: two-phase beats the MIP from 30 stations on", "on average", {"by (%)": -100 * gap}),
        rows.percent("Table 3: by how much", -7.52, gap),
        rows.finding(
            "Tables 4 and 5: that gain lies in the recourse cost", "all of it", {"more for the trucks": first_stage}
        ),
    ):
        yield row.unless(lost, why)
    above = f"{runs.above('two-phase', 'optimum').mean():.1%}" if len(runs) else ""
    why = "The paper has no optimum at this size."
    yield rows.not_comparable("Two-phase above the optimum", "unknown", why, above, len(runs))


def fleet_cases(scale: Scale) -> list[Document]:
    return [case | {"scenarios": 5} for case in _draws(scale, scale.seeds(10, 20, 50), (30,))]


def fleet(**instance: Any) -> Document:
    problem = _instance(**instance)
    free = solve(problem)
    two_fewer = cost_of(solve(problem.replace(vehicles=len(free.plan["routes"]) - 2)))
    found = {"two fewer": two_fewer, "enough": cost_of(free)}
    types = pd.DataFrame({"name": ["small", "large"], "compartments": [2, 4]})
    for ratio in (1, 2, 5):
        result = solve(problem.replace(fleet=types.assign(fixed_cost=[100, 100 * ratio])))
        large = sum(route["vehicle"] == "large" for route in result.plan["routes"])
        found |= {f"cost at {ratio}": cost_of(result), f"large at {ratio}": large}
    return found


def fleet_rows(runs: Runs) -> Iterator[Claim]:
    rows = Evidence("routes, which is exact, where the paper has two-phase", _DRAWN.format(30))
    costlier = {"two trucks fewer than it wants cost more by (%)": 100 * runs.above("two fewer", "enough")}
    yield rows.finding("Figure 3: the cost falls with more trucks, and then stays", "from 24 to 28 trucks", costlier)
    why = "Our masters have no variables by truck."
    yield rows.not_comparable("Figure 4: running time grows with the trucks", "so it does", why)
    costlier = {"from a ratio of 1 to 5, by (%)": 100 * runs.above("cost at 5", "cost at 1")}
    yield rows.finding("Figure 5: the cost rises with a large truck's price", "so it does", costlier)
    fewer = {"fewer by": runs["large at 2"] - runs["large at 5"]}
    yield rows.finding("Figure 6: fewer large trucks drive at a ratio of 5 than of 2", "one fewer", fewer)


EXPERIMENTS = (
    Experiment(benders_cases, benders, benders_rows, _R101),
    Experiment(two_phase_cases, two_phase, two_phase_rows, _R101),
    Experiment(fleet_cases, fleet, fleet_rows, _R101),
)
