"""What the classic model offers. Matplotlib, numba and JAX are imported only where they are needed."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from irplab.core.diagnostics import Finding
from irplab.core.inputs import Document
from irplab.core.model import Model, Verdict
from irplab.core.result import Result
from irplab.io.benchmarks.archetti import read_instance
from irplab.io.benchmarks.dimacs import read_solution
from irplab.io.reading import Inputs, Reading
from irplab.io.unset import fleet_used
from irplab.models.classic import checks, generate
from irplab.models.classic.evaluate import evaluate
from irplab.models.classic.maps import map_routes, service, stock_curves
from irplab.models.classic.methods import METHODS
from irplab.models.classic.problem import COLUMNS, DEMAND, ClassicProblem
from irplab.models.classic.tables import dimacs_text, overview, plan_from_table, to_frame

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Classic(Model[ClassicProblem]):
    name = "classic"
    question = "Whom do I visit in which period, with how much and on which routes, when demand is known?"
    cost_unit = "over the horizon"
    problem_class = ClassicProblem
    columns = COLUMNS
    tables = {
        "distances": Model.tables["distances"],
        "demand": "site, period and mean, where demand or production varies",
        "history": "date, site and quantity, in place of mean",
    }
    layouts = {"demand": DEMAND}
    methods = METHODS
    key_parameters = ("vehicles", "vehicle_capacity", "periods", "distance_cost")
    generator_options = generate.OPTIONS
    plots = ("routes", "stocks", "search")
    example = "classic-12"
    warm_ups = ({"method": "alns", "iterations": 1}, {"method": "customer-managed"}, {"method": "mip", "gap": 1})
    priced_by = {
        "transport": ("distance_cost",),
        "customer_holding": ("holding_cost",),
        "depot_holding": ("depot_holding_cost",),
    }
    plan_files = ("dimacs.txt",)
    overview = staticmethod(overview)
    to_frame = staticmethod(to_frame)
    plan_from_table = staticmethod(plan_from_table)
    map_routes = staticmethod(map_routes)
    stock_curves = staticmethod(stock_curves)
    service = staticmethod(service)

    def read_benchmark(self, text: str, source: str, reading: Reading) -> Inputs | None:
        return read_instance(text, source, reading)

    def faults(self, problem: ClassicProblem) -> list[Finding]:
        return list(checks.faults(problem))

    def doubts(self, problem: ClassicProblem) -> list[Finding]:
        return [*super().doubts(problem), *checks.doubts(problem)]

    def site_figures(self, problem: ClassicProblem) -> dict[str, np.ndarray]:
        return super().site_figures(problem) | {"demand": problem.demand.mean(axis=1)}

    def limits_used(self, result: Result) -> dict[str, float]:
        return fleet_used(result.plan["routes"], result.problem_as(ClassicProblem).truck)

    def obstacles(self, problem: ClassicProblem) -> list[str]:
        return checks.obstacles(problem)

    def generate(self, customers: int, seed: int, options: Document) -> tuple[pd.DataFrame, Document]:
        return generate.random_sites(customers, seed, **options), {}

    def evaluate(self, problem: ClassicProblem, plan: Document) -> Verdict:
        return evaluate(problem, plan)

    def plan_from_text(self, problem: ClassicProblem, text: str, source: str, reading: Reading) -> Document | None:
        return read_solution(text, source, problem.sites.names, reading)

    def plan_texts(self, result: Result) -> dict[str, str]:
        text = dimacs_text(result)
        return {} if text is None else {"dimacs.txt": text}

    def plots_of(self, result: Result) -> tuple[str, ...]:
        return tuple(kind for kind in self.plots if kind != "search" or result.details.get("operators"))

    def draw(self, result: Result, kind: str) -> Figure:
        from irplab.models.classic.plots import FIGURES

        return FIGURES[kind](result)


MODEL = Classic()
