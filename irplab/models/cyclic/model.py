"""What the cyclic model offers. Heavy libraries are imported only by the parts that need them."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from irplab.core.doubts import often_negative, weak_depot
from irplab.core.errors import listing
from irplab.core.inputs import Parameter
from irplab.core.model import Method, Verdict
from irplab.core.normal import Normal
from irplab.core.result import Result
from irplab.core.run import Run
from irplab.models.base import BaseModel
from irplab.models.cyclic import clusters, generate, joint
from irplab.models.cyclic.eta_search import EPSILON, grid_search, line_search
from irplab.models.cyclic.evaluate import evaluate, trips
from irplab.models.cyclic.obstacles import obstacles
from irplab.models.cyclic.plan import read_plan
from irplab.models.cyclic.problem import COLUMNS, CyclicProblem
from irplab.models.cyclic.purchasing import MOST_LEVELS
from irplab.models.cyclic.step_by_step import step_by_step

if TYPE_CHECKING:
    import pandas as pd

_LISTED = (
    f"{clusters.MOST_CUSTOMERS} customers, {clusters.MOST_OPEN_DAYS} open days, "
    f"{clusters.MOST_CLUSTERS:,} groups that fit a truck"
)
_SCHEDULED = f"{_LISTED}, {2 * clusters.MOST_CLUSTERS:,} pairs of a group and a schedule"
_MIP_TIME = Parameter("mip_time_limit", 30.0, "seconds for each weighted MIP", above_low=True)
_METHODS = (
    Method(
        "joint",
        "ours: anneals clusters and days together, and ranks the best plans with the MDP",
        joint.joint,
        time_limit=50,
        size_limit=f"{joint.MOST_CUSTOMERS:,} customers",
        check_size=joint.check_size,
        options=(
            Parameter("rounds", None, "fresh starts", "integer", low=1),
            Parameter("moves", None, "moves tried in each", "integer", low=1),
        ),
    ),
    Method(
        "step-by-step",
        "the paper's baseline: the cheapest deliveries, blind to supply",
        step_by_step,
        120,
        _LISTED,
        check_size=clusters.check_size,
    ),
    Method(
        "line-search",
        "the paper's Algorithm 2: raises the MIP's weights on uneven loads while that pays",
        line_search,
        time_limit=600,
        size_limit=_SCHEDULED,
        check_size=clusters.check_size,
        options=(
            Parameter("eta1_step", 1.0, "increment of η1", above_low=True),
            Parameter("eta1_limit", 8.0, "highest η1"),
            Parameter("eta2_step", 0.5, "increment of η2", above_low=True),
            Parameter("eta2_limit", 4.0, "highest η2"),
            _MIP_TIME,
        ),
    ),
    Method(
        "grid-search",
        "the paper's section 5.3: tries every pair of weights",
        grid_search,
        time_limit=600,
        size_limit=_SCHEDULED,
        check_size=clusters.check_size,
        options=(
            Parameter("eta1", (0, EPSILON, *range(1, 9)), "values of η1", "numbers"),
            Parameter("eta2", (0, EPSILON, *(half / 2 for half in range(1, 9))), "values of η2", "numbers"),
            _MIP_TIME,
        ),
    ),
)


class Cyclic(BaseModel):
    name = "cyclic"
    question = "Which routes on which days, week after week, when both supply and demand are uncertain?"
    cost_unit = "per cycle"
    problem_class = CyclicProblem
    columns = COLUMNS
    methods = _METHODS
    generator_options = generate.OPTIONS
    plots = ("routes", "calendar", "stocks", "policy", "eta")
    example = "emmen"
    priced_by = {
        "transport": ("distance_cost", "trip_cost"),
        "holding": ("holding_cost",),
        "emergency": ("emergency_cost",),
        "purchasing": ("buy_price", "sell_price", "order_cost"),
    }
    plan_digits = 6  # its quantities are not read back

    def faults(self, problem: CyclicProblem) -> list[str]:
        found = []
        if late := [day for day in problem.closed_days if day > problem.cycle_length]:
            found.append(
                f"closed_days has {listing(late)}, but cycle_length is {problem.cycle_length}. Correct either."
            )
        if problem.sell_price > problem.buy_price:
            found.append(
                f"sell_price {problem.sell_price:g} is above buy_price {problem.buy_price:g}, so trading alone would "
                "earn without end. Lower sell_price or raise buy_price."
            )
        if problem.step is not None and problem.tank[0] >= problem.step * (MOST_LEVELS - 1):
            found.append(
                f"A step of {problem.step:g} gives more than the limit of {MOST_LEVELS:,} stock levels in a storage of "
                f"{problem.tank[0]:g}. Raise step, or leave it out."
            )
        return found

    def doubts(self, problem: CyclicProblem) -> list[str]:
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

    def generate(self, customers: int, seed: int, **options: Any) -> tuple[pd.DataFrame, dict[str, Any]]:
        return generate.random_sites(customers, seed, **options), {}

    def evaluate(self, problem: CyclicProblem, plan: Any, samples: int | None, seed: int, run: Run) -> Verdict:
        """The cost is exact. With `samples`, so many cycles are simulated beside it."""
        verdict = evaluate(problem, plan)
        if samples is None or not verdict.costs:
            return verdict
        from irplab.models.cyclic.simulate import simulate

        priced = Result(problem=problem, method=None, status="feasible", plan=verdict.plan, costs=verdict.costs)
        return replace(verdict, details=verdict.details | {"simulation": simulate(priced, samples, seed).to_records()})

    def plots_of(self, result: Result) -> tuple[str, ...]:
        has_data = {"eta": "trace" in result.details, "policy": not result.problem.depot_has_enough}
        return tuple(kind for kind in self.plots if has_data.get(kind, True))


MODEL = Cyclic()
