"""The consistent model: `python benchmarks/consistent.py CORDEAU_FILE [PART]...`. Run it alone."""

import sys
from collections.abc import Iterator
from itertools import product
from typing import Any

from measure import in_fresh_process, median_and_range, on_all_cores, table, use_one_core

import irplab

SECONDS = 15


def against_optimum(cordeau: str | None, group: str, policy: str, seed: int) -> tuple[float, float]:
    problem = irplab.generate("consistent", 5, seed, group=group, cordeau=cordeau, policy=policy, sample=False)
    exact, found = irplab.solve(problem, "mip", solver="highs"), irplab.solve(problem, time_limit=10)
    assert (exact.status, found.status) == ("optimal", "feasible")
    return found.cost / exact.cost - 1, found.seconds


def small(cordeau: str) -> Iterator[list[Any]]:
    for group, policy in [*((group, "maximum-level") for group in "abcd"), ("a", "order-up-to")]:
        cases = [(source, group, policy, seed) for source in (cordeau, None) for seed in (2, 3, 4)]
        gaps, seconds = zip(*on_all_cores(against_optimum, cases), strict=True)
        yield [group, policy, len(gaps), f"{max(0, *gaps):.2%}", f"{max(seconds):.1f}"]


def equal_time(cordeau: str, customers: int, group: str) -> list[Any]:
    problem = irplab.generate("consistent", customers, 2, group=group, cordeau=cordeau, sample=False)
    ours = irplab.solve(problem, time_limit=SECONDS)
    others = [("construction", {}), ("mip", {"solver": "highs"})]
    results = [irplab.solve(problem, method, time_limit=SECONDS, **options) for method, options in others]
    gaps = [f"{r.cost / ours.cost - 1:+.1%}" + r"\*" * (r.status == "optimal") for r in results]
    return [f"{customers}{group}", f"{ours.cost:.0f}", *gaps]


def mip(cordeau: str) -> Iterator[list[Any]]:
    cases = [(10, "a"), (15, "a"), (15, "c"), (15, "d"), (20, "a"), (48, "a")]
    yield from on_all_cores(equal_time, [(cordeau, *case) for case in cases])


def saving(cordeau: str, customers: int, group: str, seed: int) -> float:
    problem = irplab.generate("consistent", customers, seed, group=group, cordeau=cordeau, sample=True)
    ours, rebuilt = (irplab.solve(problem, time_limit=SECONDS, rule=rule) for rule in ("annealing", "thesis"))
    return 1 - ours.cost / rebuilt.cost


def thesis(cordeau: str) -> Iterator[list[Any]]:
    every = []
    for customers in (10, 15, 20, 48):
        savings = list(on_all_cores(saving, list(product([cordeau], [customers], "abcd", (11, 12)))))
        every += savings
        yield [customers, len(savings), median_and_range(savings)]
    yield ["all", len(every), median_and_range(every)]


def solve(cordeau: str, name: str, seconds: float, seed: int) -> float:
    if name == "city-92":
        problem = irplab.load("consistent", name)
    else:
        problem = irplab.generate("consistent", 48, 2, group=name[-1], cordeau=cordeau)
    return irplab.solve(problem, time_limit=seconds, seed=seed).cost


def measured(*case: Any) -> tuple[float, float, float]:
    return in_fresh_process(solve, *case)


def long(cordeau: str) -> Iterator[list[Any]]:
    limits = {"city-92": 120} | {f"48{group}": 60 for group in "abcd"}
    runs = [(10, 2), (1, 3), (1, 4), (1, 5)]  # a multiple of the limit, and a seed
    cases = [(cordeau, name, factor * limit, seed) for factor, seed in runs for name, limit in limits.items()]
    found = list(on_all_cores(measured, cases))
    for row, (name, limit) in enumerate(limits.items()):
        (best, *costs), _, megabytes = zip(*found[row :: len(limits)], strict=True)
        gaps = ", ".join(f"{cost / best - 1:+.2%}" for cost in costs)
        yield [name, limit, f"{best:.0f}", gaps, f"{max(megabytes):.0f}"]


def short_fleet(cordeau: str) -> Iterator[list[Any]]:
    costs = list(on_all_cores(solve, [(cordeau, "48d", 60, seed) for seed in range(3, 11)]))
    yield ["48d", 60, f"{min(costs):.0f}", median_and_range(cost / min(costs) - 1 for cost in costs)]


PARTS = {
    "short-fleet": (short_fleet, ["Instance", "Seconds", "Best cost", "Seeds above it, %"]),
    "small": (small, ["Group", "Policy", "Instances", "Worst gap", "Most seconds"]),
    "mip": (mip, ["Instance", "alns", "construction", "mip"]),
    "thesis": (thesis, ["Customers", "Instances", "Saved against our rebuild of the thesis's search, %"]),
    "long": (long, ["Instance", "Seconds", "Cost in ten times as long", "Gaps of three seeds", "Peak MB"]),
}

if __name__ == "__main__":
    use_one_core()
    for name in sys.argv[2:] or PARTS:
        rows, header = PARTS[name]
        table(name, header, rows(sys.argv[1]))
