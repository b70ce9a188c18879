"""What the swap model's paper claims, recomputed."""

from collections.abc import Iterator

import numpy as np

from irplab.models.api import solve
from irplab.models.problems import generate
from irplab.study.claims.verdicts import Claim, Scale, finding, listed, not_comparable, percent

SOURCE = 'Lefgoum, Afsar, Carpentier, Chancelier and De Lara, "A Production Routing Problem with Mobile Inventories"'
SLIPS = ()
ASSUMED = (
    "Our copy ends in section 4.1.2. The formulation is rebuilt from its description, and all data are made up.",
)
_REBUILT = "The formulation is rebuilt and the instances are made up."


def two_step(scale: Scale) -> Iterator[Claim]:
    problems = [generate("swap", scale.pick(14, 35), seed, periods=7) for seed in range(2, 2 + scale.pick(3, 10))]
    limit = scale.pick(5, 1200)
    results = [[solve(p, method, time_limit=limit, solver="highs") for method in ("two-step", "mip")] for p in problems]
    costs = np.array([[result.cost for result in row] for row in results], float)
    mean, median = costs.mean(axis=0), np.median(costs, axis=0)
    yield finding(
        "Two-step is cheaper than the MIP on large instances, in equal time",
        "so it is",
        f"{mean[0]:.0f} against {mean[1]:.0f}",
        mean[0] < mean[1],
        _REBUILT,
    )
    yield percent(
        "By how much, in the mean and the median", [9, 12.7], [1 - a / b for a, b in (mean, median)], _REBUILT
    )
    bounds = np.mean([[result.bound or 0 for result in row] for row in results], axis=0)
    yield finding(
        "Its lower bound is tighter than the MIP's", "so it is", listed(bounds), bounds[0] > bounds[1], _REBUILT
    )
    yield not_comparable("The third method, and the tables of results", "not in our copy", "The text ends before them.")


EXPERIMENTS = (two_step,)
