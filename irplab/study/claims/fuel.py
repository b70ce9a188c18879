"""What the fuel model's paper claims, recomputed."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from irplab.models.api import solve
from irplab.models.fuel import FuelProblem
from irplab.models.problems import load
from irplab.study.claims.verdicts import Claim, Scale, finding, listed, needs_file, not_comparable, percent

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
_DRAWS = "The paper's scenarios are not published, and its solver is much stronger than the free ones."


def _instance(scale: Scale, customers: int, scenarios: int) -> FuelProblem:
    return load("fuel", scale.file(_R101), customers=customers, scenario_count=scenarios, scenario_seed=scenarios)


def benders(scale: Scale) -> Iterator[Claim]:
    if scale.file(_R101) is None:
        yield needs_file("Tables 1 and 2, Figure 2: the Benders methods", "multi-cut is ahead", _R101)
        return
    problems = [_instance(scale, scale.pick(6, 8), count) for count in scale.pick((3, 5), (2, 3, 4, 5))]
    kinds = list(product((None, scale.pick(0.2, 50)), ("benders-multi", "benders-single")))
    results = [[solve(p, m, time_limit=scale.pick(15, 3600), master_time_limit=t) for t, m in kinds] for p in problems]
    seconds = np.sum([[result.seconds for result in row] for row in results], axis=0)
    steps = np.sum([[len(result.details["trace"]) for result in row] for row in results], axis=0)
    yield finding(
        "Table 1: multi-cut takes less time than single-cut",
        "1031 and 2239 s",
        f"{listed(seconds[:2], '.1f')} s",
        seconds[0] < seconds[1],
        _DRAWS,
    )
    claim = "Table 1: a time limit on the master speeds up both"
    yield finding(
        claim, "to 290 and 458 s", f"to {listed(seconds[2:], '.1f')} s", (seconds[2:] < seconds[:2]).all(), _DRAWS
    )
    yield finding(
        "Figure 2: multi-cut needs fewer iterations", "31 and 78", listed(steps[2:]), steps[2] < steps[3], _DRAWS
    )
    if scale.full:
        problems = [_instance(scale, *size) for size in product((10, 20), (2, 3, 4, 5))]
        results = [[solve(p, m, time_limit=4000, master_time_limit=t) for t, m in kinds[2:]] for p in problems]
    costs = np.array(
        [[solve(p).cost, *(r.cost for r in row[-2:])] for p, row in zip(problems, results, strict=True)], float
    )
    gaps = 1 - (costs[:, :1] / costs[:, 1:]).mean(axis=0)
    why = "A master that is cut short can hand in a poor plan, which the stop rule then accepts. "
    why += "At reduced size it has 0.2 s, so this figure depends much on the machine."
    yield percent("Table 2: the accelerated methods above the optimum", [1.4, 1.09], gaps, why)
    yield not_comparable("Tables 2 to 4: the totals", "2469 to 34645", "The paper's scenarios are not published.")


def two_phase(scale: Scale) -> Iterator[Claim]:
    if scale.file(_R101) is None:
        yield needs_file("Tables 3 to 5: two-phase against the MIP", "7.5% cheaper", _R101)
        return
    rows, limit = [], scale.pick(4, 2500)
    for size in scale.pick([(30, 5), (40, 4)], list(product((30, 40, 50), (2, 3, 4, 5)))):
        problem = _instance(scale, *size)
        mip = solve(problem, "mip", formulation="paper", time_limit=limit)
        results = (
            mip,
            solve(problem, "two-phase", time_limit=limit, master_time_limit=scale.pick(1, 50)),
            solve(problem),
        )
        rows.append([(r.cost, r.costs["holding"] + r.costs["shortage"]) for r in results])
    totals, recourse = np.array(rows, float).T
    yield finding(
        "Table 3: two-phase beats the MIP from 30 stations on",
        "on average",
        f"{totals[1].mean():.0f} against {totals[0].mean():.0f}",
        totals[1].mean() < totals[0].mean(),
        _DRAWS,
    )
    yield percent(
        "Table 3: by how much",
        -7.52,
        (totals[1] / totals[0]).mean() - 1,
        "CBC finds hardly any plan for the MIP as printed.",
    )
    saved, in_recourse = (totals[0] - totals[1]).sum(), (recourse[0] - recourse[1]).sum()
    yield finding(
        "Tables 4 and 5: that gain lies in the recourse cost",
        "all of it",
        f"{in_recourse:.0f} in recourse, and {saved:.0f} in all",
        in_recourse >= saved,
        _DRAWS,
    )
    gap = f"{(totals[1] / totals[2]).mean() - 1:.1%}"
    yield not_comparable("Two-phase above the optimum", "unknown", "The paper has no optimum at this size.", gap)


def fleet(scale: Scale) -> Iterator[Claim]:
    if scale.file(_R101) is None:
        yield needs_file("Figures 3 to 6: the fleet", "costs and trucks", _R101)
        return
    problem = _instance(scale, 30, 5)
    used = len(solve(problem).plan["routes"])
    costs = np.array([solve(problem.replace(vehicles=count)).cost for count in range(used - 2, used + 3)], float)
    holds = costs[0] > costs[2] and np.isclose(costs[2], costs[-1])
    yield finding(
        "Figure 3: the cost falls with more trucks, and then stays",
        "from 24 to 28 trucks",
        f"{listed(costs)} from {used - 2} on",
        holds,
        _DRAWS,
    )
    yield not_comparable(
        "Figure 4: running time grows with the trucks", "so it does", "Our masters have no variables by truck."
    )
    types = pd.DataFrame({"name": ["small", "large"], "compartments": [2, 4]})
    results = [solve(problem.replace(fleet=types.assign(fixed_cost=[100, 100 * ratio]))) for ratio in range(1, 6)]
    costs = np.array([result.cost for result in results], float)
    yield finding(
        "Figure 5: the cost rises with a large truck's price",
        "so it does",
        listed(costs),
        (np.diff(costs) > 0).all(),
        _DRAWS,
    )
    large = [sum(route["vehicle"] == "large" for route in result.plan["routes"]) for result in results]
    yield finding(
        "Figure 6: fewer large trucks drive at a ratio of 5 than of 2",
        "one fewer",
        listed(large),
        large[4] < large[1],
        _DRAWS,
    )


EXPERIMENTS = (benders, two_phase, fleet)
