"""What the daily model offers. Matplotlib and numba are imported only where they are needed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from irplab.core.diagnostics import Finding
from irplab.core.errors import InputError
from irplab.core.history import Keeping
from irplab.core.inputs import Document
from irplab.core.method import ACTUAL, Method
from irplab.core.model import Model, Verdict
from irplab.core.morning import Morning
from irplab.core.problem import UNSAVED_FUNCTION
from irplab.core.records import Records
from irplab.core.result import Result
from irplab.core.run import Run
from irplab.core.simulator import Simulator
from irplab.io.benchmarks.coelho import read_instance
from irplab.io.reading import Inputs, Reading
from irplab.models.daily import checks, generate
from irplab.models.daily.demand import forecast
from irplab.models.daily.doubts import doubts
from irplab.models.daily.evaluate import evaluate
from irplab.models.daily.maps import map_routes, service, stock_curves
from irplab.models.daily.methods import METHODS
from irplab.models.daily.past.deliveries import has_past
from irplab.models.daily.plan import read_routes
from irplab.models.daily.policy import Policy, Timetable
from irplab.models.daily.problem import COLUMNS, LAYOUTS, TEXTS, DailyProblem
from irplab.models.daily.review import review_tables
from irplab.models.daily.saved import read_policy
from irplab.models.daily.stocks import with_stocks
from irplab.models.daily.tables import driver_sheets, overview, plan_from_table, route_table, to_frame, urgent
from irplab.models.daily.words import in_words

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Daily(Model[DailyProblem]):
    name = "daily"
    question = "Given my sales so far and this morning's stocks, who gets how much today, on which routes?"
    problem_class = DailyProblem
    columns = COLUMNS
    texts = TEXTS
    several_depots = True
    tables = {
        "history": "date, site and quantity, and product if there are several, to forecast from and to replay",
        "fleet": "name and capacity, and optionally count, depot, compartments, start, end, shift, fixed_cost, "
        "distance_cost and time_cost, in place of a uniform fleet",
        "tanks": "site, product, capacity and stock, and optionally mean, std and the costs, for several products",
        "demand": "site, period or date, and mean, and optionally std and product: your own forecast",
        "orders": "site, date and quantity, and optionally product and until: what must be delivered",
        "deliveries": "date, site and quantity, and optionally product, vehicle, route and stop: what was really "
        "delivered, for the method actual",
        "stocks": "site and stock, and product if there are several: this morning's, in place of all others",
        "events": "date and name, and optionally until, site, product and factor: days on which demand is unusual",
        "distances": Model.tables["distances"],
        "times": "minutes from each site to each other, in place of distance over speed",
    }
    functions = {"forecaster": "your own forecast, from the history so far and the dates to come"}
    layouts = LAYOUTS
    methods = METHODS
    key_parameters = ("vehicles", "vehicle_capacity", "shift", "fixed_cost")
    rule_of_thumb = "top-up"
    generator_options = generate.OPTIONS
    plots = ("routes", "forecast", "calibration", "replay", "history", "costs")
    example = "bakery"
    warm_ups = ({"method": "patterns", "periods": 1}, {"method": "reorder-point", "periods": 1})
    priced_by = {"transport": ("distance_cost",)}
    part_names = {**Model.part_names, "fixed": "the vehicles' days", "time": "working hours", "stop_fees": "stops"}
    least_samples = 2
    overview = staticmethod(overview)
    review_tables = staticmethod(review_tables)
    in_words = staticmethod(in_words)
    urgent = staticmethod(urgent)
    to_frame = staticmethod(to_frame)
    more_sheets = staticmethod(driver_sheets)
    plan_from_table = staticmethod(plan_from_table)
    map_routes = staticmethod(map_routes)
    stock_curves = staticmethod(stock_curves)
    service = staticmethod(service)

    def read_benchmark(self, text: str, source: str, reading: Reading) -> Inputs | None:
        return read_instance(text, source, reading)

    def keeping(self, settings: Document, records: Mapping[str, Records]) -> Keeping:
        products: dict[str, list[str]] = {}
        for row in records.get("tanks", ()):
            products.setdefault(row["site"], []).append(row["product"])
        start = settings["replay_from"] or settings["today"]
        until = start and date.fromisoformat(start)
        return Keeping(until, products, settings["collection"], gives_moments=False, country=settings["country"])

    def faults(self, problem: DailyProblem) -> list[Finding]:
        return list(checks.faults(problem))

    def doubts(self, problem: DailyProblem) -> list[Finding]:
        return [*super().doubts(problem), *doubts(problem)]

    def methods_to_compare(self, problem: DailyProblem) -> Sequence[Method]:
        others = [each for each in self.methods if each.name != ACTUAL]
        return [self.method(ACTUAL), *others] if has_past(problem) else others

    def obstacles(self, problem: DailyProblem) -> list[str]:
        return list(checks.impossible_orders(problem))

    def cost_unit_of(self, problem: DailyProblem) -> str:
        return _in_days(problem, problem.days_played)

    def cost_unit_of_result(self, result: Result) -> str:
        return _in_days(result.problem_as(DailyProblem), result.details["periods"])

    def horizon(self, problem: DailyProblem) -> str:
        return f"{self.cost_unit_of(problem)} from {problem.start}"

    def before_scaling(self, problem: DailyProblem, column: str, factors: np.ndarray) -> DailyProblem:
        """A stock may be estimated from the capacity and the demand. A smaller tank holds no more than fits."""
        tanks = problem.tanks
        if column not in ("capacity", "demand", "stock"):
            return problem
        room = tanks.capacity * (factors[tanks.site] if column == "capacity" else 1)
        return with_stocks(problem, np.minimum(tanks.stock, room))

    def storage_values(self, problem: DailyProblem, factor: float, run: Run) -> np.ndarray:
        from irplab.models.daily.methods.storage import storage_values

        checks.check_size(problem)
        return storage_values(problem, factor, run) * problem.days_played

    def site_figures(self, problem: DailyProblem) -> dict[str, np.ndarray]:
        tanks, week = problem.tanks, forecast(problem)

        def by_site(values: np.ndarray) -> np.ndarray:
            return np.bincount(tanks.site, values, len(problem.sites))

        spread = np.sqrt(by_site((week.std**2).mean(axis=1)))
        figures = {"demand": by_site(week.mean.mean(axis=1)), "std": spread}
        return figures | {"capacity": by_site(tanks.capacity), "stock": by_site(tanks.stock)}

    def morning(self, problem: DailyProblem) -> Morning:
        tanks = problem.tanks
        stocks = {tanks.keys[tank]: float(tanks.stock[tank]) for tank in np.flatnonzero(~tanks.orders_only)}
        from_history = frozenset(tanks.keys[tank] for tank in np.flatnonzero(~np.isnan(tanks.read)))
        return Morning(problem.start if problem.has_dates else None, stocks, from_history)

    def generate(self, customers: int, seed: int, options: Document) -> tuple[pd.DataFrame, Document]:
        return generate.random_problem(customers, seed, **options)

    def referee(self, problem: DailyProblem, plan: Document, samples: int | None, seed: int, run: Run) -> Verdict:
        return evaluate(read_policy(problem, plan), samples, seed, run)

    def simulator(self, problem: DailyProblem, periods: int | None) -> Simulator:
        from irplab.models.daily.simulator import DailySimulator

        return DailySimulator(problem, periods)

    def as_far_as_played(self, problem: DailyProblem, plan: object) -> object:
        policy = read_policy(problem, plan)
        if isinstance(policy, Timetable) and problem.replay_from:
            policy.days = {period: routes for period, routes in policy.days.items() if period <= problem.days_played}
        return policy

    def plan_to_json(self, result: Result) -> Document:
        return result.plan.to_dict()

    def plan_from_json(self, problem: DailyProblem, document: Document) -> Policy:
        return read_policy(problem, document)

    def decide(self, result: Result, stocks: object, period: int, reading: Reading) -> Document:
        if result.cost is None:
            raise InputError("This result has no policy that keeps to the rules. Solve the problem again.")
        problem, decision = result.problem_as(DailyProblem), result.plan(stocks, period, reading)
        reading.tell(*(each for each in problem.findings if each.code == UNSAVED_FUNCTION))
        if period == 1:
            reading.note("period", f"These routes are for {problem.day_name(1)}. For the day after it, add --period 2.")
        return {"period": period, "date": problem.date_of(period).isoformat() if problem.has_dates else None} | decision

    def decision_tables(self, result: Result, decision: Document) -> dict[str, pd.DataFrame]:
        problem = result.problem_as(DailyProblem)
        return route_table(problem, decision["period"], read_routes(problem, decision).get(decision["period"], []))

    def plots_of(self, result: Result) -> tuple[str, ...]:
        from irplab.models.daily.plots import LEAST_DAYS_TO_TEST, days_to_test

        testable = days_to_test(result.problem_as(DailyProblem)) >= LEAST_DAYS_TO_TEST
        has_data = {"replay": "replay" in result.details, "calibration": testable}
        has_data |= {"history": result.problem.history is not None, "costs": result.has_sites}
        return tuple(kind for kind in self.plots if has_data.get(kind, True))

    def draw(self, result: Result, kind: str) -> Figure:
        from irplab.models.daily.plots import FIGURES

        return FIGURES[kind](result)


def _in_days(problem: DailyProblem, count: int) -> str:
    days = "1 day" if count == 1 else f"{count} days"
    return f"in {days}" if problem.replay_from else f"expected in {days} from today"


MODEL = Daily()
