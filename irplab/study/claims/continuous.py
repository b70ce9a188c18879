"""What chapter 3 of the thesis claims, recomputed. Plans are judged as there, by Algorithm 5."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from irplab.core.inputs import Document
from irplab.models.api import evaluate, solve
from irplab.models.problems import generate
from irplab.study.claims.consistent import CORDEAU
from irplab.study.claims.verdicts import Claim, Scale, finding, listed, needs_file, percent

SOURCE = 'Alarcón Ortega, "The management of time in Inventory Routing Problems", chapter 3'
SLIPS = (
    "Constraint 3.20 points the wrong way.",
    "Constraints 3.12 and 3.13 reward a customer who is never visited.",
    "Algorithm 5 picks the quantities with the whole horizon's demand known, which flatters a plan.",
)
ASSUMED = (
    "The instances: its recipe on the first Cordeau file.",
    "The operators' scores, and the size of the set of plans.",
)
_METHODS = ("branch-and-regret", "msa", "deterministic-alns", "stochastic-alns", "multi-solution-alns")
_LEVELS = ("low", "medium", "high")
_SHORT = "The instances are drawn anew, and at reduced size each search has a second where the thesis has 10 minutes."


def _results(scale: Scale, periods: int, deviation: str) -> list[list[Any]]:
    """By instance and method."""
    settings: Document = {"cordeau": scale.file(CORDEAU), "periods": periods, "deviation": deviation}
    cases = scale.pick([(10, 0)], list(product((5, 10, 15, 20, 48), range(10))))
    problems = [generate("continuous", customers, seed, **settings) for customers, seed in cases]
    return [
        [solve(p, m, time_limit=scale.pick(periods / 4, 1800 if m in _METHODS[:2] else 600)) for m in _METHODS]
        for p in problems
    ]


def _gaps(scale: Scale, table: str, published: list[float], results: list[list[Any]]) -> Claim:
    costs = np.array([[result.details["sample_average"] for result in row] for row in results])
    claim = f"{table}, {scale.pick('10 customers', 'on average')}: msa and the three ALNS against branch-and-regret"
    return percent(claim, published, (costs[:, 1:] / costs[:, :1]).mean(axis=0) - 1, _SHORT)


def four_periods(scale: Scale) -> Iterator[Claim]:
    if scale.file(CORDEAU) is None:
        yield needs_file("Tables 3.3 to 3.5 and 3.7 to 3.12", "multi-solution ALNS saves 22%", CORDEAU)
        return
    published = scale.pick(
        [[-7.83, -11.27, -11.6, -15.36], [-10.66, -10.4, -13.38, -16.7], [-7.31, -12.24, -13.18, -17.6]],
        [[-15.78, -19.75, -17.99, -22.44], [-16.51, -20.25, -20.32, -22.97], [-13.76, -19.71, -19.52, -22.62]],
    )
    results = {level: _results(scale, 4, level) for level in _LEVELS}
    for number, (level, figures) in enumerate(zip(_LEVELS, published, strict=True), 3):
        yield _gaps(scale, f"Table 3.{number}, {level} deviation", figures, results[level])
    rows = [row for level in _LEVELS for row in results[level]]
    costs = np.mean([[result.details["sample_average"] for result in row] for row in rows], axis=0)
    yield finding(
        "Tables 3.3 to 3.5: of branch-and-regret, msa and the three ALNS, the last, multi-solution, is cheapest",
        "so it is",
        listed(costs),
        costs.argmin() == 4,
        _SHORT,
    )
    parts = np.mean([[row[0].costs[part] - row[4].costs[part] for part in row[0].costs] for row in rows], axis=0)
    claim = "Tables 3.7 to 3.10: of transport, consistency, shortage and closing stock, it saves most on shortage"
    yield finding(claim, "so it does", listed(parts), parts.argmax() == 2, _SHORT)
    for table, kind in [("3.11", "extra-routes"), ("3.12", "insert-or-route")]:
        plans = [[row[-1] for row in results[level]] for level in _LEVELS]
        change = [
            np.mean([(evaluate(r.problem.replace(recourse=kind), r).cost or 0) - r.cost for r in each])
            for each in plans
        ]
        claim = f"Table {table}: {kind} is a loss at low deviation, and a gain at high"
        why = "Our plans leave few customers to rescue, and each extra trip is priced in full."
        yield finding(
            claim, "so it is", f"{listed(change, '+.0f')} at low, medium, high", change[0] > 0 > change[2], why
        )


def eight_periods(scale: Scale) -> Iterator[Claim]:
    if scale.file(CORDEAU) is None:
        yield needs_file("Table 3.6", "multi-solution ALNS saves 33% to 41%", CORDEAU)
        return
    published = scale.pick(
        {"medium": [-26.42, -29.29, -28.93, -33.1]},
        {
            "low": [-36.18, -39.63, -39.3, -41.11],
            "medium": [-34.76, -35.91, -38.11, -39.84],
            "high": [-24.13, -30.58, -29.98, -33.38],
        },
    )
    for level, figures in published.items():
        yield _gaps(scale, f"Table 3.6, {level} deviation", figures, _results(scale, 8, level))


EXPERIMENTS = (four_periods, eight_periods)
