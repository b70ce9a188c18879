"""The continuous model: `python benchmarks/continuous.py CORDEAU_FILE`. Run it alone."""

import sys
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
from measure import on_all_cores, table, use_one_core

import irplab
from irplab.algorithms.statistics import estimate

METHODS = ("branch-and-regret", "msa", "deterministic-alns", "stochastic-alns", "multi-solution-alns", "fixed-sample")
SECONDS = {5: 1, 10: 2, 20: 4, 48: 10}  # for four periods


def replications(cordeau: str, customers: int, periods: int, deviation: str) -> list[list[float]]:
    problem = irplab.generate("continuous", customers, 2, cordeau=cordeau, periods=periods, deviation=deviation)
    limit = SECONDS[customers] * periods / 4
    return [irplab.solve(problem, method, time_limit=limit).details["replications"] for method in METHODS]


def savings(costs: np.ndarray) -> list[str]:
    """Against the first method, replication by replication. `costs` go by instance, method and replication."""
    differences = (costs[:, 1:] - costs[:, :1]) / costs[:, :1].mean(axis=2, keepdims=True)
    return ["{:+.1%} ± {:.1%}".format(*estimate(each)) for each in differences.mean(axis=0)]


def rows(cordeau: str) -> Iterator[list[Any]]:
    cases = [(cordeau, n, p, deviation) for p, n, deviation in product((4, 8), SECONDS, ("low", "medium", "high"))]
    costs = np.array(list(on_all_cores(replications, cases)))
    for periods, block in zip((4, 8), np.split(costs, 2), strict=True):
        for (customers, seconds), each in zip(SECONDS.items(), np.split(block, len(SECONDS)), strict=True):
            yield [periods, customers, seconds * periods // 4, f"{each[:, 0].mean():.0f}", *savings(each)]
        yield [periods, "all", "", "", *savings(block)]


if __name__ == "__main__":
    use_one_core()
    table("methods", ["Periods", "Customers", "Seconds", *METHODS], rows(sys.argv[1]))
