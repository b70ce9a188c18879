"""What the swap model offers. Matplotlib, numba and JAX are imported only where they are needed."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from irplab.core.diagnostics import Finding
from irplab.core.inputs import Document
from irplab.core.model import Model, Verdict
from irplab.core.result import Result
from irplab.models.swap import checks, generate
from irplab.models.swap.evaluate import evaluate
from irplab.models.swap.maps import map_routes, service, stock_curves
from irplab.models.swap.methods import METHODS
from irplab.models.swap.problem import COLUMNS, LAYOUTS, SwapProblem
from irplab.models.swap.tables import overview, plan_from_table, to_frame

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Swap(Model[SwapProblem]):
    name = "swap"
    question = "Which tank goes to which station on which day, and where is it refilled?"
    cost_unit = "over the horizon"
    problem_class = SwapProblem
    columns = COLUMNS
    tables = {
        "distances": Model.tables["distances"],
        "times": "hours from each site to each other, in place of distance over speed",
        "tanks": "name, site and stock of every tank on the first morning",
        "demand": "site, period, optionally hour (0 to 23), and mean",
        "prices": "site, period, and price or daily_limit, where a source's terms vary",
        "history": "date, site and quantity, in place of mean",
    }
    layouts = LAYOUTS
    methods = METHODS
    key_parameters = ("tank_capacity", "periods", "shortage_cost", "distance_cost")
    generator_options = generate.OPTIONS
    plots = ("itineraries", "moves", "stocks", "graph")
    example = "swap-6"
    warm_ups = ({"method": "improve", "gap": 1},)
    several_depots = True
    per_hour = 1
    priced_by = {"transport": ("distance_cost",), "purchases": ("price",), "shortage": ("shortage_cost",)}
    overview = staticmethod(overview)
    to_frame = staticmethod(to_frame)
    plan_from_table = staticmethod(plan_from_table)
    map_routes = staticmethod(map_routes)
    stock_curves = staticmethod(stock_curves)
    service = staticmethod(service)

    def faults(self, problem: SwapProblem) -> list[Finding]:
        return list(checks.faults(problem))

    def doubts(self, problem: SwapProblem) -> list[Finding]:
        return [*super().doubts(problem), *checks.doubts(problem)]

    def site_figures(self, problem: SwapProblem) -> dict[str, np.ndarray]:
        count, stock = len(problem.sites), checks.opening_stock(problem)
        daily = problem.demand.sum(axis=2).mean(axis=1)
        return {"demand": daily, "capacity": np.full(count, problem.tank_capacity), "stock": stock}

    def limits_used(self, result: Result) -> dict[str, float]:
        """A tank's size decides every swap, and how long a station lasts without one."""
        return {"tank_capacity": 1.0}

    def generate(self, customers: int, seed: int, options: Document) -> tuple[pd.DataFrame, Document]:
        return generate.random_problem(customers, seed, **options)

    def evaluate(self, problem: SwapProblem, plan: Document) -> Verdict:
        return evaluate(problem, plan)

    def draw(self, result: Result, kind: str) -> Figure:
        from irplab.models.swap.plots import FIGURES

        return FIGURES[kind](result)


MODEL = Swap()
