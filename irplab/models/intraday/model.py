"""What the intraday model offers. Matplotlib, numba and JAX are imported only where they are needed."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from irplab.core.diagnostics import Diagnostic, Finding
from irplab.core.errors import InputError
from irplab.core.history import Clock
from irplab.core.inputs import Document
from irplab.core.model import Model, Verdict
from irplab.core.result import Result
from irplab.core.run import Run
from irplab.core.text import listing
from irplab.io.reading import Reading
from irplab.io.unset import fleet_used
from irplab.models.intraday import generate
from irplab.models.intraday.evaluate import evaluate
from irplab.models.intraday.maps import map_routes, service, stock_curves
from irplab.models.intraday.methods import METHODS, read_policy
from irplab.models.intraday.policy import Policy
from irplab.models.intraday.problem import COLUMNS, LAYOUTS, IntradayProblem
from irplab.models.intraday.tables import overview, plan_from_table, to_frame
from irplab.routing import timed, timed_checks

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Intraday(Model[IntradayProblem]):
    name = "intraday"
    question = "Given this morning's stocks, which routes do I drive, if random demand peaks within the day?"
    cost_unit = "over the horizon"
    problem_class = IntradayProblem
    columns = COLUMNS
    tables = timed.TABLES | {
        "windows": "site, open and close, and optionally period; two blanks mean closed",
        "demand": "site, mean and std, and period, subperiod or both",
        "history": "date with time of day, site and quantity, in place of the demand table",
    }
    layouts = LAYOUTS
    methods = METHODS
    key_parameters = ("vehicles", "vehicle_capacity", "shortage_cost", "distance_cost")
    generator_options = generate.OPTIONS
    plots = ("routes", "stocks", "demand")
    example = "stores-12"
    warm_ups = ({"method": "prizes", "replications": 2}, {"method": "lookahead", "replications": 2})
    priced_by = {"holding": ("holding_cost",), "shortage": ("shortage_cost",), "transport": ("distance_cost",)}
    least_samples = 2
    overview = staticmethod(overview)
    to_frame = staticmethod(to_frame)
    plan_from_table = staticmethod(plan_from_table)
    map_routes = staticmethod(map_routes)
    stock_curves = staticmethod(stock_curves)
    service = staticmethod(service)

    def best_first(self, problem: IntradayProblem) -> list[str]:
        return ["prizes", "lookahead"]

    def implied(self, parameters: Document) -> Document:
        weights = len(parameters.get("profile", ()))
        return {"subperiods": weights} if 1 < weights <= timed.MOST_SUBPERIODS else {}

    def clock(self, settings: Document) -> Clock:
        start, length = (
            (0, 1440) if settings["day_start"] is None else (settings["day_start"], settings["period_length"])
        )
        return Clock(start, length, settings["subperiods"], settings["periods"], settings["first_weekday"])

    def faults(self, problem: IntradayProblem) -> list[Finding]:
        flat = Diagnostic.error("bad-value", "profile has no weight above 0. Give one for each part of the day.")
        return [*([] if any(problem.profile) else [flat]), *timed_checks.faults(problem)]

    def doubts(self, problem: IntradayProblem) -> list[Finding]:
        found = [*super().doubts(problem), *timed_checks.doubts(problem), *timed_checks.often_cut_off(problem)]
        found += timed_checks.out_of_reach(problem, (problem.reach[0] <= problem.reach[1]).T)
        daily = problem.demand.sum(axis=1) / problem.periods
        found += (lost := timed_checks.beyond_fleet(problem, problem.fleet, problem.truck, problem.periods, 1))
        if daily.sum() > problem.fleet * problem.truck and not lost:
            found.append(
                Diagnostic.warning(
                    "small-fleet",
                    f"The fleet carries {problem.fleet * problem.truck:g} a day, but the mean demand is "
                    f"{daily.sum():g}. Raise vehicles or vehicle_capacity, or expect lost sales.",
                )
            )
        if small := [problem.sites.names[s] for s in problem.sites.customers if daily[s] > problem.storage[s]]:
            found.append(f"At {listing(small)}, capacity is under a day's mean demand, and a day has one delivery.")
        return found

    def site_figures(self, problem: IntradayProblem) -> dict[str, np.ndarray]:
        return super().site_figures(problem) | problem.period_figures

    def limits_used(self, result: Result) -> dict[str, float]:
        return fleet_used(result.details["routes"], result.problem_as(IntradayProblem).truck)

    def generate(self, customers: int, seed: int, options: Document) -> tuple[pd.DataFrame, Document]:
        return generate.random_problem(customers, seed, **options)

    def referee(self, problem: IntradayProblem, plan: Document, samples: int | None, seed: int, run: Run) -> Verdict:
        return evaluate(read_policy(problem, plan), samples, seed, run)

    def plan_to_json(self, result: Result) -> Document:
        return result.plan.to_dict()

    def plan_from_json(self, problem: IntradayProblem, document: Document) -> Policy:
        return read_policy(problem, document)

    def decide(self, result: Result, stocks: object, period: int, reading: Reading) -> Document:
        if result.cost is None:
            raise InputError("This result has no policy that keeps to the rules. Solve the problem again.")
        return {"period": period} | result.plan(stocks, period, reading)

    def draw(self, result: Result, kind: str) -> Figure:
        from irplab.models.intraday.plots import FIGURES

        return FIGURES[kind](result)


MODEL = Intraday()
