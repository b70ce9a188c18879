"""The dynamic model's speed and quality: `python benchmarks/dynamic.py [PART]...`. Run it alone."""

import sys
from collections.abc import Iterator
from itertools import islice, product
from pathlib import Path
from typing import Any

import numpy as np
from measure import in_fresh_process, on_all_cores, table, timed, use_one_core

import irplab
from irplab.core.run import Run
from irplab.models.dynamic.methods.best_action.mip import best_action_by_mip
from irplab.models.dynamic.methods.lcrl.search import Lookahead
from irplab.models.dynamic.policy import Table
from irplab.models.dynamic.referee.simulate import batches

METHODS = ("price", "lcrl", "crl", "s-S", "power-of-two")


def reference() -> irplab.Problem:
    sites = Path(__file__).parent.parent / "tests" / "inputs" / "dynamic-15.csv"
    return irplab.load("dynamic", sites, vehicles=6, vehicle_capacity=46)


def solve_reference(method: str, seed: int = 0) -> tuple[float, float, float | None, float]:
    result = irplab.solve(reference(), method, seed=seed, progress=False)
    return result.cost, result.half_width, result.bound, result.seconds


def speed() -> Iterator[list[Any]]:
    for method in METHODS:
        irplab.solve(irplab.generate("dynamic", 5), method, time_limit=0.1, progress=False)  # fills numba's cache
        (cost, half_width, bound, search), whole, megabytes = in_fresh_process(solve_reference, method)
        shown = f"{bound:.1f}" if bound else ""
        yield [method, f"{cost:.1f} ± {half_width:.1f}", shown, f"{search:.1f}", f"{whole:.1f}", f"{megabytes:.0f}"]


def decision() -> Iterator[list[Any]]:
    problem = reference()
    policy = irplab.solve(problem, "crl", progress=False).plan
    states = next(islice(batches(policy, seed=1), 4, None)).stocks[-1]
    program, asked = (
        timed(lambda ask=ask: [ask(state) for state in states for _ in range(20)])[1] / (20 * len(states))
        for ask in (lambda state: policy.actions(state[None], 1), policy)
    )
    for solver in ("cbc", "highs"):
        mip = np.mean([timed(best_action_by_mip, problem, policy.values, s, Run(solver=solver))[1] for s in states])
        yield [f"{1000 * program:.2f}", f"{1000 * asked:.2f}", solver, f"{1000 * mip:.0f}", f"{mip / program:.0f}"]


def toy_gaps(seed: int) -> list[float]:
    problem = irplab.generate("dynamic", 3, seed)
    optimum = irplab.solve(problem, "value-iteration").cost
    results = [irplab.solve(problem, method) for method in METHODS]
    return [cost / optimum - 1 for cost in [*(result.cost for result in results), results[0].bound]]


def toy() -> Iterator[list[Any]]:
    gaps = np.array(list(on_all_cores(toy_gaps, product(range(1, 11)))))
    paper = ["", "+2.3%", "+1.8%", "+3.9%", "+6.9%", ""]
    for name, own, published in zip([*METHODS, "bound"], gaps.T, paper, strict=True):
        yield [name, f"{own.mean():+.2%}", f"{own[abs(own).argmax()]:+.2%}", published]


def search_loss(customers: int, horizon: int, seed: int) -> float:
    problem = irplab.generate("dynamic", customers, seed, size="toy")
    found = irplab.solve(problem, "lcrl", horizon=horizon).plan
    states = np.array(list(np.ndindex(*problem.levels + 1)))
    # As tables, both are priced exactly, however many the states.
    tables = (Lookahead(problem, found.values, found.scenarios, exact).actions(states, 1) for exact in (False, True))
    fast, exact = (irplab.evaluate(problem, Table(problem, actions)).cost for actions in tables)
    return fast / exact - 1


def lookahead() -> Iterator[list[Any]]:
    for customers, horizon in [(3, 1), (3, 2), (4, 1)]:
        losses = list(on_all_cores(search_loss, product([customers], [horizon], range(1, 6))))
        yield [customers, horizon, f"{np.mean(losses):+.2%}", f"{max(losses):+.2%}"]


def large_costs(customers: int, vehicles: int) -> list[float]:
    problem = irplab.generate("dynamic", customers, seed=10 * customers + vehicles, vehicles=vehicles)
    results = [irplab.solve(problem, method) for method in METHODS]
    deeper = irplab.solve(problem, "lcrl", horizon=2)
    widest = max(result.half_width / result.cost for result in results)
    return [*(result.cost for result in results), deeper.cost, results[0].bound, widest]


def large() -> Iterator[list[Any]]:
    settings, ratios = list(product((9, 12, 15), (4, 5, 6))), []
    for setting, (*costs, widest) in zip(settings, on_all_cores(large_costs, settings), strict=True):
        ratios.append(np.array(costs) / costs[1] - 1)
        yield [*setting, f"{costs[1]:.1f}", *(f"{ratio:+.1%}" for ratio in np.delete(ratios[-1], 1)), f"{widest:.2%}"]
    yield ["mean", "", "", *(f"{ratio:+.1%}" for ratio in np.delete(np.mean(ratios, axis=0), 1)), ""]
    print(f"\nprice against crl: {np.mean([(1 + row[0]) / (1 + row[2]) - 1 for row in ratios]):+.1%}")
    gaps = [(1 + row[0]) / (1 + row[-1]) - 1 for row in ratios]
    print(f"price above its bound: {np.mean(gaps):.1%} on average, from {min(gaps):.1%} to {max(gaps):.1%}")


def seeds() -> Iterator[list[Any]]:
    for method in ("crl", "price"):
        yield [method, ", ".join(f"{run[0]:.0f}" for run in on_all_cores(solve_reference, product([method], range(6))))]


def ppo_costs(case: str, constraints: str) -> tuple[float, float]:
    problem = irplab.generate("dynamic", 3 if case == "toy" else 9 if case == "large" else 8, seed=1)
    if case == "abundant":  # the appendix's case with three times the supply, and 24 vehicles of the usual size
        sites = problem.sites.to_frame()
        sites.loc[0, ["mean", "std", "capacity"]] *= 3
        problem = problem.replace(sites=sites, vehicles=24)
    return irplab.solve(problem, "ppo", constraints=constraints).cost, irplab.solve(problem, "crl").cost


def ppo() -> Iterator[list[Any]]:
    for case in ("toy", "large", "abundant"):
        (penalty, crl), (projection, _) = on_all_cores(ppo_costs, product([case], ["penalty", "projection"]))
        yield [case, *(f"{cost:.1f}" for cost in (crl, penalty, projection))]


PARTS = {
    "speed": (speed, ["Method", "Cost", "Bound", "Search s", "Whole run s", "Peak MB"]),
    "decision": (decision, ["Program ms", "With input checks ms", "Solver", "MIP ms", "Times faster"]),
    "toy": (toy, ["Method", "Mean gap", "Worst", "Paper"]),
    "lookahead": (lookahead, ["Customers", "Horizon", "Mean loss", "Worst"]),
    "large": (
        large,
        ["Customers", "Vehicles", "lcrl cost", "price", *METHODS[2:], "lcrl, horizon 2", "bound", "Widest half-width"],
    ),
    "seeds": (seeds, ["Method", "Cost by seed"]),
    "ppo": (ppo, ["Case", "crl", "ppo with penalties", "ppo with projection"]),
}

if __name__ == "__main__":
    use_one_core()
    for name in sys.argv[1:] or PARTS:
        rows, header = PARTS[name]
        table(name, header, rows())
