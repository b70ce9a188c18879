"""What the fuel model's paper claims, recomputed."""

from collections import Counter
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from irplab.core.inputs import Document
from irplab.core.result import Result
from irplab.models.api import evaluate, solve
from irplab.models.fuel import FuelProblem
from irplab.models.fuel.methods.two_phase import at_best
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
    yield rows.finding("Table 1: multi-cut takes less time than single-cut", "so it does", saved)
    saved = {
        f"saved by {c}-cut (%)": -100 * runs.above(f"accelerated {c} s", f"plain {c} s") for c in ("multi", "single")
    }
    yield rows.finding("Table 1: a time limit on the master speeds up both", "so it does", saved)
    why = "Another solver and machine, and other instances."
    yield rows.not_comparable("Table 1: the times", "60 to 779 s", why)
    steps = (
        " and ".join(f"{runs[f'accelerated {c} steps'].mean():.0f}" for c in ("multi", "single")) if len(runs) else ""
    )
    why = "They are of one draw of scenarios for 20 stations, which is beyond CBC."
    yield rows.not_comparable(
        "Figure 2: the iterations of multi-cut and single-cut", "31 and 78", why, steps, len(runs)
    )
    gaps = np.column_stack([1 - runs["optimum"] / runs[f"accelerated {cuts}"] for cuts in ("multi", "single")])
    claim, published = "Table 2: the accelerated methods above the optimum", {"multi-cut": 1.4, "single-cut": 1.09}
    yield rows.percent(claim, published, gaps).unless(1, "They are of 10 and 20 stations, which is beyond CBC.")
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


def fleet_cases(scale: Scale) -> list[Document]:
    return [case | {"scenarios": 5} for case in _draws(scale, scale.seeds(10, 50, 50), (30,))]


def fleet(**instance: Any) -> Document:
    def two_phase_with(**changes: Any) -> Result:
        changed = problem.replace(**changes)
        return evaluate(changed, at_best(changed))

    problem = _instance(**instance)
    # The paper's draw uses 26 trucks, and it tries 24 to 28. Other draws use other numbers.
    used = len(two_phase_with().plan["routes"])
    found: Document = {"by trucks": [cost_of(two_phase_with(vehicles=used + more)) for more in range(-2, 3)]}
    types = pd.DataFrame({"name": ["small", "large"], "compartments": [2, 4]})
    for ratio in (1, 2, 5):
        result = two_phase_with(fleet=types.assign(fixed_cost=[100, 100 * ratio]))
        driving = Counter(route["vehicle"] for route in result.plan["routes"])
        found |= {f"cost at {ratio}": cost_of(result), f"trucks at {ratio}": [driving["large"], driving["small"]]}
    return found


def fleet_rows(runs: Runs) -> Iterator[Claim]:
    rows = Evidence(
        "two-phase, with its second phase solved exactly",
        f"{_DRAWN.format(30)}. A draw's last truck counts as the 26th",
    )
    costs = runs["by trucks"].reshape(-1, 5)
    saved = -100 * np.diff(costs) / costs[:, [2]]  # by each further truck, in percent
    margins = {
        "the 26th saves under a quarter as much as the 25th, by (points)": saved[:, 0] / 4 - saved[:, 1],
        "the 26th saves (%)": saved[:, 1],
        "the later ones change it by under 0.1%, by (points)": 0.1 - abs(saved[:, 2:]).max(axis=1),
    }
    claim = "Figure 3: the cost falls with more trucks, and then stays"
    yield rows.finding(claim, "much with the 25th, little with the 26th, and then not at all", margins)
    why = "Our masters have no variables by truck."
    yield rows.not_comparable("Figure 4: running time grows with the trucks", "so it does", why)
    costlier = {"from a ratio of 1 to 5, by (%)": 100 * runs.above("cost at 5", "cost at 1")}
    yield rows.finding("Figure 5: the cost rises with a large truck's price", "so it does", costlier)
    claim = "Figure 6: the change in trucks from a ratio of 2 to 5"
    yield rows.costs(claim, {"large": -1, "small": 2}, runs["trucks at 5"] - runs["trucks at 2"])
    yield rows.not_run("Figure 6: the mix with a fleet of 27")


EXPERIMENTS = (
    Experiment(benders_cases, benders, benders_rows, _R101),
    Experiment(two_phase_cases, two_phase, two_phase_rows, _R101),
    Experiment(fleet_cases, fleet, fleet_rows, _R101, version=2),
)
