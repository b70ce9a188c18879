"""What the cyclic model offers. Matplotlib, numba and JAX are imported only where they are needed."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, cast

import numpy as np

from irplab.algorithms.normal import Normal
from irplab.core.diagnostics import Diagnostic, Finding
from irplab.core.inputs import Document
from irplab.core.model import Model, Verdict
from irplab.core.problem import Problem
from irplab.core.result import Result
from irplab.core.run import Run
from irplab.core.text import listing
from irplab.io.doubts import weak_depot
from irplab.models.cyclic import generate
from irplab.models.cyclic.checks import obstacles, often_negative
from irplab.models.cyclic.evaluate import evaluate, trips
from irplab.models.cyclic.maps import map_routes, service, stock_curves
from irplab.models.cyclic.methods import METHODS
from irplab.models.cyclic.plan import read_plan
from irplab.models.cyclic.problem import COLUMNS, CyclicProblem
from irplab.models.cyclic.producer.purchasing import MOST_LEVELS
from irplab.models.cyclic.tables import overview, plan_from_table, to_frame

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class Cyclic(Model[CyclicProblem]):
    name = "cyclic"
    question = "Which routes on which days, week after week, when both supply and demand are uncertain?"
    cost_unit = "per cycle"
    problem_class = CyclicProblem
    columns = COLUMNS
    methods = METHODS
    key_parameters = ("vehicle_capacity", "service_level", "trip_cost", "supply_factor")
    generator_options = generate.OPTIONS
    plots = ("routes", "calendar", "stocks", "policy", "eta")
    example = "emmen"
    warm_ups = ({"method": "joint", "rounds": 1, "moves": 100},)
    priced_by = {
        "transport": ("distance_cost", "trip_cost"),
        "holding": ("holding_cost",),
        "emergency": ("emergency_cost",),
        "purchasing": ("buy_price", "sell_price", "order_cost"),
    }
    plan_digits = 6  # its quantities are not read back
    overview = staticmethod(overview)
    to_frame = staticmethod(to_frame)
    plan_from_table = staticmethod(plan_from_table)
    map_routes = staticmethod(map_routes)
    stock_curves = staticmethod(stock_curves)
    service = staticmethod(service)

    def horizon(self, problem: CyclicProblem) -> str:
        return f"{problem.cycle_length} days"

    def faults(self, problem: CyclicProblem) -> list[Finding]:
        found: list[Finding] = []
        if late := [day for day in problem.closed_days if day > problem.cycle_length]:
            found.append(
                Diagnostic.error(
                    "conflicting-settings",
                    f"closed_days has {listing(late)}, but cycle_length is {problem.cycle_length}. Correct either.",
                )
            )
        if problem.sell_price > problem.buy_price:
            found.append(
                Diagnostic.error(
                    "conflicting-settings",
                    f"sell_price {problem.sell_price:g} is above buy_price {problem.buy_price:g}, so trading alone "
                    "would earn without end. Lower sell_price or raise buy_price.",
                )
            )
        if problem.step is not None and problem.tank[0] >= problem.step * (MOST_LEVELS - 1):
            found.append(
                Diagnostic.error(
                    "too-large",
                    f"A step of {problem.step:g} gives more than the limit of {MOST_LEVELS:,} stock levels in a "
                    f"storage of {problem.tank[0]:g}. Raise step, or leave it out.",
                )
            )
        return found

    def doubts(self, problem: CyclicProblem) -> list[Finding]:
        flows = Normal(
            *(np.append(supply, demand[1:]) for supply, demand in zip(problem.supply, problem.demand, strict=True))
        )
        found = super().doubts(problem) + often_negative(problem, flows)
        return found + weak_depot(problem, problem.supply.mean, problem.demand.mean.sum())

    def limits_used(self, result: Result) -> dict[str, float]:
        problem = result.problem_as(CyclicProblem)
        driven = [trip for cluster in read_plan(problem, result.plan) for trip in trips(problem, cluster)]
        load = max((trip.load.quantile(problem.vehicle_service_level) for trip in driven), default=0)
        stock = max((trip.base_stocks.max() for trip in driven), default=0)
        return {"vehicle_capacity": load / problem.vehicle_capacity, "capacity": stock / (problem.capacity or 1)}

    def obstacles(self, problem: CyclicProblem) -> list[str]:
        return obstacles(problem)

    def generate(self, customers: int, seed: int, options: Document) -> tuple[pd.DataFrame, Document]:
        return generate.random_sites(customers, seed, **options), {}

    def referee(self, problem: CyclicProblem, plan: Document, samples: int | None, seed: int, run: Run) -> Verdict:
        """The cost is exact. Beside it, `samples` cycles are simulated, and the history may be replayed."""
        verdict = evaluate(problem, plan)
        if (samples is None and not problem.replay_from) or not verdict.costs:
            return verdict
        from irplab.models.cyclic.simulate import replay, simulate

        priced = Result[object](
            problem=cast(Problem, problem), method=None, status="feasible", plan=verdict.plan, costs=verdict.costs
        )
        details, warnings = replay(priced) if problem.replay_from else ({}, [])
        details |= {"simulation": simulate(priced, samples, seed).to_records()} if samples else {}
        return replace(verdict, details=verdict.details | details, warnings=verdict.warnings + warnings)

    def plots_of(self, result: Result) -> tuple[str, ...]:
        has_data = {"eta": "trace" in result.details, "policy": not result.problem.depot_has_enough}
        return tuple(kind for kind in self.plots if has_data.get(kind, True))

    def draw(self, result: Result, kind: str) -> Figure:
        from irplab.models.cyclic.plots import FIGURES

        return FIGURES[kind](result)


MODEL = Cyclic()
