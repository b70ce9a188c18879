"""What the fuel model offers. Matplotlib, numba and JAX are imported only where they are needed."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from irplab.core.diagnostics import Finding
from irplab.core.inputs import Document
from irplab.core.model import Model, Verdict
from irplab.core.result import Result
from irplab.core.run import Run
from irplab.io.benchmarks.solomon import read_positions
from irplab.io.reading import Inputs, Reading
from irplab.models.fuel import checks
from irplab.models.fuel.evaluate import delivered, duration, evaluate
from irplab.models.fuel.generate import random_problem
from irplab.models.fuel.maps import map_routes, service, stock_curves
from irplab.models.fuel.methods import METHODS
from irplab.models.fuel.plan import read_plan
from irplab.models.fuel.problem import COLUMNS, FLEET, SCENARIOS, FuelProblem
from irplab.models.fuel.tables import overview, plan_from_table, to_frame

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Fuel(Model[FuelProblem]):
    name = "fuel"
    question = "Which compartment trucks go where tonight, before tomorrow's demand is known?"
    cost_unit = "expected"
    problem_class = FuelProblem
    columns = COLUMNS
    tables = {
        "distances": Model.tables["distances"],
        "times": "minutes from each site to each other, in place of distance over speed",
        "scenarios": "scenario, site, demand and optionally probability, in place of Poisson demand",
        "fleet": "name, compartments, fixed_cost, and optionally count and loading_cost; "
        "by default small (2, 100) and large (4, 200)",
        "history": "date, site and quantity, in place of mean",
    }
    layouts = {"scenarios": SCENARIOS, "fleet": FLEET}
    methods = METHODS
    key_parameters = ("vehicles", "max_duration", "shortage_cost", "loading_cost")
    plots = ("routes", "compartments", "benders")
    example = "fuel-10"
    warm_ups = ({"method": "routes"},)
    priced_by = {
        "shortage": ("shortage_cost",),
        "holding": ("holding_cost",),
        "loading": ("loading_cost",),
        "transport": ("distance_cost",),
    }
    overview = staticmethod(overview)
    to_frame = staticmethod(to_frame)
    plan_from_table = staticmethod(plan_from_table)
    map_routes = staticmethod(map_routes)
    stock_curves = staticmethod(stock_curves)
    service = staticmethod(service)

    def read_benchmark(self, text: str, source: str, reading: Reading) -> Inputs | None:
        return read_positions(text, source, reading)

    def faults(self, problem: FuelProblem) -> list[Finding]:
        return list(checks.faults(problem))

    def doubts(self, problem: FuelProblem) -> list[Finding]:
        return [*super().doubts(problem), *checks.doubts(problem)]

    def site_figures(self, problem: FuelProblem) -> dict[str, np.ndarray]:
        in_compartments = {"demand": problem.rate, "capacity": problem.tank, "stock": problem.opening}
        return {name: values * problem.compartment_size for name, values in in_compartments.items()}

    def limits_used(self, result: Result) -> dict[str, float]:
        problem = result.problem_as(FuelProblem)
        routes = read_plan(problem, result.plan)
        longest = max([checks.direct_trips(problem).max(), *(duration(problem, route) for route in routes)])
        filled = (delivered(problem, routes)[1:] >= problem.room[1:]).any()
        return {"max_duration": longest / (problem.max_duration or 1), "capacity": float(filled)}

    def generate(self, customers: int, seed: int, options: Document) -> tuple[pd.DataFrame, Document]:
        return random_problem(customers, seed)

    def referee(self, problem: FuelProblem, plan: Document, samples: int | None, seed: int, run: Run) -> Verdict:
        return evaluate(problem, plan, samples, seed)

    def plots_of(self, result: Result) -> tuple[str, ...]:
        return tuple(kind for kind in self.plots if kind != "benders" or result.details.get("trace"))

    def draw(self, result: Result, kind: str) -> Figure:
        from irplab.models.fuel.plots import FIGURES

        return FIGURES[kind](result)


MODEL = Fuel()
