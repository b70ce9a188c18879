"""What the swap model offers. Heavy libraries are imported only by the parts that need them."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from irplab.core.inputs import Parameter
from irplab.core.model import Method, Proposal, Verdict
from irplab.core.result import Result
from irplab.core.run import Run
from irplab.models.base import BaseModel, late
from irplab.models.swap import checks, generate
from irplab.models.swap.evaluate import evaluate
from irplab.models.swap.problem import COLUMNS, LAYOUTS, SwapProblem

if TYPE_CHECKING:
    import pandas as pd

_GAP = (Parameter("gap", 0.0, "stop this close to the bound", high=1),)
_POOLED = f"{checks.MOST_POOLED_ARCS:,} for 2 × days × sources × stations"


def _scaled(module: str, name: str) -> Callable[..., Proposal]:
    search = late(module, name)
    return lambda problem, run, **options: search(problem.with_useful_tanks(), run, **options)


_METHODS = (
    Method(
        "improve",
        "ours: from the better of greedy and two-step, plans a few days or stations at a time anew",
        _scaled("swap.improve", "improve"),
        30,
        _POOLED,
        _GAP,
        solver="highs",
        check_size=checks.fits_pooled,
    ),
    Method(
        "two-step",
        "the paper's heuristic: plans the transport with stock pooled at each source, and then the refills",
        _scaled("swap.two_step", "two_step"),
        30,
        _POOLED,
        _GAP,
        check_size=checks.fits_pooled,
    ),
    Method(
        "mip",
        "the flow model with an arc for each slot; exact, given time",
        _scaled("swap.two_step", "mip"),
        30,
        f"{checks.MOST_SLOT_ARCS:,} for 2 × days × slots × stations",
        _GAP,
        check_size=checks.fits_slots,
    ),
    Method(
        "greedy",
        "a baseline: swaps when a tank is about to run dry",
        _scaled("swap.greedy", "greedy"),
        30,
        f"{checks.MOST_STATION_DAYS:,} for sites × days",
    ),
)


class Swap(BaseModel):
    name = "swap"
    question = "Which tank goes to which station on which day, and where is it refilled?"
    cost_unit = "over the horizon"
    problem_class = SwapProblem
    columns = COLUMNS
    tables = {
        "distances": BaseModel.tables["distances"],
        "times": "hours from each site to each other, in place of distance over speed",
        "tanks": "name, site and stock of every tank on the first morning",
        "demand": "site, period, optionally hour (0 to 23), and mean",
        "prices": "site, period, and price or daily_limit, where a source's terms vary",
        "history": "date, site and quantity, in place of mean",
    }
    layouts = LAYOUTS
    methods = _METHODS
    generator_options = generate.OPTIONS
    plots = ("itineraries", "moves", "stocks", "graph")
    example = "swap-6"
    several_depots = True
    per_hour = 1
    priced_by = {"transport": ("distance_cost",), "purchases": ("price",), "shortage": ("shortage_cost",)}

    def faults(self, problem: SwapProblem) -> list[str]:
        return list(checks.faults(problem))

    def doubts(self, problem: SwapProblem) -> list[str]:
        return [*super().doubts(problem), *checks.doubts(problem)]

    def site_figures(self, problem: SwapProblem) -> dict[str, Any]:
        count, tanks = len(problem.sites), problem.tanks
        stock = np.bincount([tank.site for tank in tanks], [tank.stock for tank in tanks], count)
        daily = problem.demand.sum(axis=2).mean(axis=1)
        return {"demand": daily, "capacity": np.full(count, problem.tank_capacity), "stock": stock}

    def limits_used(self, result: Result) -> dict[str, float]:
        """A tank's size decides every swap, and how long a station lasts without one."""
        return {"tank_capacity": 1.0}

    def obstacles(self, problem: SwapProblem) -> list[str]:
        return []  # leaving every tank where it is breaks no rule

    def generate(self, customers: int, seed: int, **options: Any) -> tuple[pd.DataFrame, dict[str, Any]]:
        return generate.random_problem(customers, seed, **options)

    def evaluate(self, problem: SwapProblem, plan: Any, samples: int | None, seed: int, run: Run) -> Verdict:
        return evaluate(problem, plan)


MODEL = Swap()
