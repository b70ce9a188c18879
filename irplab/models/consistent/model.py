"""What the consistent model offers. Heavy libraries are imported only by the parts that need them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from irplab.core import timed, timed_checks
from irplab.core.inputs import Column, Parameter
from irplab.core.model import Method, Verdict
from irplab.core.result import Result
from irplab.core.run import Run
from irplab.core.unset import fleet_used
from irplab.io.cordeau import read_periodic
from irplab.io.reading import Reading
from irplab.io.sources import Inputs
from irplab.io.table import from_frame
from irplab.models.base import BaseModel, late
from irplab.models.consistent import checks, generate
from irplab.models.consistent.evaluate import evaluate
from irplab.models.consistent.problem import COLUMNS, ConsistentProblem

if TYPE_CHECKING:
    import pandas as pd

CHAIN = Parameter("chain", 4, "the most stops that 2-opt reverses", "integer", high=1000)
SEARCH_OPTIONS = (
    Parameter("iterations", None, "with a count, a seed repeats exactly; without, time decides", "integer"),
    Parameter("most_removed", 10, "an operator removes from 1 to this many", "integer", "p", low=1),
    CHAIN,
)
_METHODS = (
    Method(
        "alns",
        "Algorithm 2; by default with our annealing and four operators of our own",
        late("consistent.alns", "alns"),
        time_limit=10,
        size_limit=checks.SEARCH_LIMIT,
        options=(
            Parameter("rule", "annealing", "ours, or the thesis's alone", "text", choices=("annealing", "thesis")),
            *SEARCH_OPTIONS,
            Parameter("threshold", 1.5, "a plan gets the linear program only under this times the best cost", low=1),
        ),
        check_size=checks.fits_search,
    ),
    Method(
        "construction",
        "Algorithm 1: cheapest insertion for those who would run out, and then the linear program",
        late("consistent.alns", "construction"),
        time_limit=60,
        size_limit=checks.SEARCH_LIMIT,
        options=(CHAIN,),
        check_size=checks.fits_search,
    ),
    Method(
        "mip",
        "the model of section 2.2; exact, given time",
        late("consistent.mip", "mip"),
        time_limit=60,
        size_limit=f"{checks.MOST_ARCS:,} arcs over all vehicles and subperiods",
        options=(Parameter("gap", 0.0, "stop this close to the bound", high=1),),
        check_size=checks.fits_mip,
    ),
)


class Consistent(BaseModel):
    name = "consistent"
    question = "When in the day do I deliver, if customers sell all day, have windows, and like a regular time?"
    cost_unit = "over the horizon"
    problem_class = ConsistentProblem
    columns: tuple[Column, ...] = COLUMNS
    tables = timed.TABLES | {
        "demand": "site, period and mean, and optionally subperiod, where demand varies",
        "history": "date, site and quantity, in place of mean",
    }
    layouts = {"demand": timed.DEMAND, "windows": timed.WINDOWS}
    methods: tuple[Method, ...] = _METHODS
    generator_options: tuple[Parameter, ...] = generate.OPTIONS
    plots: tuple[str, ...] = ("stocks", "routes", "arrivals", "search")
    example = "bars-8"
    priced_by = {"shortage": ("shortage_cost",), "consistency": ("consistency_cost",), "transport": ("distance_cost",)}

    def read_benchmark(self, text: str, source: str, reading: Reading) -> Inputs | None:
        if (found := read_periodic(text, source)) is None:
            return None
        sites, settings = self.adapt(found, np.random.default_rng(0))
        del settings["vehicles"]  # so that it follows `customers`
        reading.notes.append(f"{source} was read as a Cordeau file, and given stocks by the thesis's recipe.")
        return Inputs(from_frame(sites, source), parameters=settings)

    def adapt(self, found: Any, rng: np.random.Generator) -> tuple[pd.DataFrame, dict[str, Any]]:
        return generate.adapt(found, rng, "a", 4)

    def faults(self, problem: ConsistentProblem) -> list[str]:
        return list(timed_checks.faults(problem))

    def doubts(self, problem: ConsistentProblem) -> list[str]:
        stranded = timed_checks.out_of_reach(problem, problem.reachable)
        lost = timed_checks.beyond_fleet(
            problem, problem.fleet, problem.vehicle_capacity, problem.slots, problem.most_visits
        )
        return [*super().doubts(problem), *timed_checks.doubts(problem), *stranded, *lost]

    def site_figures(self, problem: ConsistentProblem) -> dict[str, Any]:
        return super().site_figures(problem) | problem.period_figures

    def limits_used(self, result: Result) -> dict[str, float]:
        return fleet_used(result.plan["routes"], result.problem_as(ConsistentProblem).vehicle_capacity)

    def obstacles(self, problem: ConsistentProblem) -> list[str]:
        return []  # delivering nothing is always allowed

    def generate(self, customers: int, seed: int, **options: Any) -> tuple[pd.DataFrame, dict[str, Any]]:
        return generate.random_problem(customers, seed, **options)

    def evaluate(self, problem: Any, plan: Any, samples: int | None, seed: int, run: Run) -> Verdict:
        return evaluate(problem, plan)

    def plots_of(self, result: Result) -> tuple[str, ...]:
        return tuple(kind for kind in self.plots if kind != "search" or result.details.get("operators"))


MODEL = Consistent()
