"""What a second core gains for one search, at equal wall time: `python benchmarks/jobs.py`. Run it alone."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from measure import table, timed

import irplab

SECONDS, SEEDS = 10, (1, 2, 3, 4)
CASES = {
    "classic": (200, {"periods": 6, "vehicles": 5, "vehicle_capacity": 3280}),
    "consistent": (60, {}),
    "continuous": (48, {}),
}


def at_equal_time(model: str, seed: int) -> list[float]:
    """The two costs, and the wall time. One core gets as many seconds as two took, with starting the second process."""
    customers, settings = CASES[model]
    problem = irplab.generate(model, customers, 1, **settings)
    two, wall = timed(irplab.solve, problem, time_limit=SECONDS, seed=seed, jobs=2)
    _, judging = timed(irplab.evaluate, problem, two)
    return [irplab.solve(problem, time_limit=wall - judging, seed=seed).cost, two.cost, wall]


def daily_at_equal_time(seed: int) -> list[float]:
    """A morning has a count of iterations, which each core does. The cost is that of a replay of two weeks."""
    problem = irplab.generate("daily", 60, seed, replay_days=14)
    (one, _), (two, wall) = (timed(irplab.solve, problem, jobs=jobs) for jobs in (1, 2))
    return [one.details["replay"]["cost"], two.details["replay"]["cost"], wall]


def rows() -> Iterator[list[Any]]:
    for model, (customers, _) in CASES.items():
        irplab.solve(irplab.generate(model, 5), time_limit=0.1)  # loads the kernels
        one, two, wall = np.transpose([at_equal_time(model, seed) for seed in SEEDS])
        yield [model, customers, f"{wall.mean():.1f}", *summary(one, two)]
    one, two, wall = np.transpose([daily_at_equal_time(seed) for seed in SEEDS])
    yield ["daily", 60, f"{wall.mean():.1f}", *summary(one, two)]


def summary(one: np.ndarray, two: np.ndarray) -> list[str]:
    return [f"{np.mean(two / one - 1):+.2%}", ", ".join(f"{change:+.2%}" for change in two / one - 1)]


if __name__ == "__main__":
    table("jobs", ["Model", "Customers", "Wall s", "Cost with two cores", "By seed"], rows())
