"""What the fuel model offers. Heavy libraries are imported only by the parts that need them."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from irplab.core.inputs import Parameter
from irplab.core.model import Method, Verdict
from irplab.core.result import Result
from irplab.core.run import Run
from irplab.io.reading import Reading
from irplab.io.solomon import read_positions
from irplab.io.sources import Inputs
from irplab.models.base import BaseModel, late
from irplab.models.fuel import checks
from irplab.models.fuel.evaluate import delivered, duration, evaluate
from irplab.models.fuel.generate import random_problem
from irplab.models.fuel.plan import read_plan
from irplab.models.fuel.problem import COLUMNS, FLEET, SCENARIOS, FuelProblem

if TYPE_CHECKING:
    import pandas as pd

_STATIONS, _ARCS = f"{checks.MOST_STATIONS:,} stations", f"{checks.MOST_ARCS:,} arcs"
_GAP = Parameter("gap", 0.0, "stop this close to the bound", high=1)
_FORM = Parameter("formulation", "compact", "variables by type, or by truck", "text", choices=("compact", "paper"))
_TOLERANCE = Parameter("tolerance", 0.05, "stop when θ is this close to the true recourse cost", symbol="ε", high=1)
_MASTER = Parameter("master_time_limit", None, "seconds for each master: section 4.2's acceleration", above_low=True)
_BENDERS = (_TOLERANCE, _MASTER, _FORM)


def _method(name: str, help: str, function: str, time_limit: float, size: str, *options: Parameter) -> Method:
    module, _, function = function.partition(".")
    search = late(f"fuel.{module}", function)
    return Method(name, help, search, time_limit, size, options, check_size=checks.fits_routes)


_METHODS = (
    _method(
        "routes",
        "ours: lists routes with their best loading and solves a set packing; exact",
        "yardsticks.routes",
        30,
        _STATIONS,
        _GAP,
        Parameter("yardsticks", False, "whether to value the stochastic solution and perfect information", "flag"),
    ),
    _method("mip", "the paper's deterministic equivalent", "mip.mip", 60, _ARCS, _FORM, _GAP),
    _method(
        "benders-single", "the paper's Algorithm 1: a cut an iteration", "benders.single_cut", 60, _ARCS, *_BENDERS
    ),
    _method("benders-multi", "the paper's Algorithm 2: a cut a scenario", "benders.multi_cut", 60, _ARCS, *_BENDERS),
    _method(
        "two-phase",
        "the paper's Algorithm 3: direct trips for large demands, and Benders for the rest",
        "two_phase.two_phase",
        60,
        _ARCS,
        Parameter("benders", "multi", "the cuts of the second phase", "text", choices=("multi", "single")),
        *(_TOLERANCE, replace(_MASTER, default=3.0), _FORM),
    ),
    _method(
        "mean-demand", "a baseline: the best plan if demand were its mean", "yardsticks.mean_demand", 30, _STATIONS
    ),
)


class Fuel(BaseModel):
    name = "fuel"
    question = "Which compartment trucks go where tonight, before tomorrow's demand is known?"
    cost_unit = "expected"
    problem_class = FuelProblem
    columns = COLUMNS
    tables = {
        "distances": BaseModel.tables["distances"],
        "times": "minutes from each site to each other, in place of distance over speed",
        "scenarios": "scenario, site, demand and optionally probability, in place of Poisson demand",
        "fleet": "name, compartments, fixed_cost and optionally count; by default small (2, 100) and large (4, 200)",
        "history": "date, site and quantity, in place of mean",
    }
    layouts = {"scenarios": SCENARIOS, "fleet": FLEET}
    methods = _METHODS
    generator_options = ()
    plots = ("routes", "compartments", "benders")
    example = "fuel-10"
    priced_by = {
        "shortage": ("shortage_cost",),
        "holding": ("holding_cost",),
        "loading": ("loading_cost",),
        "transport": ("distance_cost",),
    }

    def read_benchmark(self, text: str, source: str, reading: Reading) -> Inputs | None:
        return read_positions(text, source, reading)

    def faults(self, problem: FuelProblem) -> list[str]:
        return list(checks.faults(problem))

    def doubts(self, problem: FuelProblem) -> list[str]:
        return [*super().doubts(problem), *checks.doubts(problem)]

    def site_figures(self, problem: FuelProblem) -> dict[str, Any]:
        in_compartments = {"demand": problem.rate, "capacity": problem.tank, "stock": problem.opening}
        return {name: values * problem.compartment_size for name, values in in_compartments.items()}

    def limits_used(self, result: Result) -> dict[str, float]:
        problem = result.problem_as(FuelProblem)
        routes = read_plan(problem, result.plan)
        alone = problem.times[0] + problem.service + problem.times[:, 0]
        longest = max([alone.max(), *(duration(problem, route) for route in routes)])
        filled = (delivered(problem, routes)[1:] >= problem.room[1:]).any()
        return {"max_duration": longest / (problem.max_duration or 1), "capacity": float(filled)}

    def obstacles(self, problem: FuelProblem) -> list[str]:
        return []  # a station may go unserved

    def generate(self, customers: int, seed: int, **options: Any) -> tuple[pd.DataFrame, dict[str, Any]]:
        return random_problem(customers, seed)

    def evaluate(self, problem: FuelProblem, plan: Any, samples: int | None, seed: int, run: Run) -> Verdict:
        return evaluate(problem, plan, samples, seed)

    def plots_of(self, result: Result) -> tuple[str, ...]:
        return tuple(kind for kind in self.plots if kind != "benders" or result.details.get("trace"))


MODEL = Fuel()
