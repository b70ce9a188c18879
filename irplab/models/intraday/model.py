"""What the intraday model offers. Heavy libraries are imported only by the parts that need them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from irplab.core import timed, timed_checks
from irplab.core.errors import InputError, listing
from irplab.core.model import Verdict
from irplab.core.records import Records
from irplab.core.result import Result
from irplab.core.run import Run
from irplab.core.sites import Sites
from irplab.io.table import Reading, Table
from irplab.io.timed_history import Clock, read_timed_history
from irplab.models.base import BaseModel
from irplab.models.intraday import generate
from irplab.models.intraday.evaluate import evaluate
from irplab.models.intraday.methods import METHODS, read_policy
from irplab.models.intraday.policy import Policy
from irplab.models.intraday.problem import COLUMNS, LAYOUTS, IntradayProblem

if TYPE_CHECKING:
    import pandas as pd


class Intraday(BaseModel):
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
    generator_options = generate.OPTIONS
    plots = ("routes", "stocks", "demand")
    example = "stores-12"
    least_samples = 2

    def implied(self, parameters: Mapping[str, Any]) -> dict[str, Any]:
        weights = len(parameters.get("profile", ()))
        return {"subperiods": weights} if 1 < weights <= timed.MOST_SUBPERIODS else {}

    def read_history(
        self, table: Table, sites: Sites, settings: Mapping[str, Any], reading: Reading
    ) -> tuple[Sites, dict[str, Records]]:
        start, length = (
            (0, 1440) if settings["day_start"] is None else (settings["day_start"], settings["period_length"])
        )
        clock = Clock(start, length, settings["subperiods"], settings["periods"], settings["first_weekday"])
        if (demand := read_timed_history(table, sites, clock, reading)) is not None:
            return sites, {"demand": demand}
        reading.warnings.append(f"{table.source} has no times of day, so profile spreads each day's demand.")
        return super().read_history(table, sites, settings, reading)

    def faults(self, problem: IntradayProblem) -> list[str]:
        flat = ["profile has no weight above 0. Give one for each part of the day."] * (not any(problem.profile))
        return [*flat, *timed_checks.faults(problem)]

    def doubts(self, problem: IntradayProblem) -> list[str]:
        found = [*super().doubts(problem), *timed_checks.doubts(problem), *timed_checks.often_cut_off(problem)]
        found += timed_checks.out_of_reach(problem, (problem.reach[0] <= problem.reach[1]).T)
        daily = problem.demand.sum(axis=1) / problem.periods
        if daily.sum() > problem.fleet * problem.truck:
            found.append(
                f"The fleet carries {problem.fleet * problem.truck:g} a day, but the mean demand is {daily.sum():g}. "
                "Raise vehicles or vehicle_capacity, or expect lost sales."
            )
        if small := [problem.sites.names[s] for s in problem.sites.customers if daily[s] > problem.storage[s]]:
            found.append(f"At {listing(small)}, capacity is under a day's mean demand, and a day has one delivery.")
        return found

    def obstacles(self, problem: IntradayProblem) -> list[str]:
        return []  # delivering nothing is always allowed

    def generate(self, customers: int, seed: int, **options: Any) -> tuple[pd.DataFrame, dict[str, Any]]:
        return generate.random_problem(customers, seed, **options)

    def evaluate(self, problem: IntradayProblem, plan: Any, samples: int | None, seed: int, run: Run) -> Verdict:
        return evaluate(read_policy(problem, plan), samples, seed, run)

    def plan_to_json(self, plan: Policy) -> dict[str, Any]:
        return plan.to_dict()

    def plan_from_json(self, problem: IntradayProblem, document: dict[str, Any]) -> Policy:
        return read_policy(problem, document)

    def decide(self, result: Result, stocks: Any, period: int, reading: Reading) -> dict[str, Any]:
        if result.cost is None:
            raise InputError("This result has no policy that keeps to the rules. Solve the problem again.")
        return {"period": period} | result.plan(stocks, period, reading)


MODEL = Intraday()
