"""What the dynamic model offers. Heavy libraries are imported only by the parts that need them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from irplab.core.errors import InputError
from irplab.core.inputs import Parameter
from irplab.core.model import Method, Verdict
from irplab.core.result import Result
from irplab.core.run import Run
from irplab.io.reading import Reading
from irplab.io.stocks import read_stocks
from irplab.models.base import BaseModel, late
from irplab.models.dynamic import checks, generate
from irplab.models.dynamic.evaluate import evaluate
from irplab.models.dynamic.policy import Policy
from irplab.models.dynamic.problem import COLUMNS, DynamicProblem
from irplab.models.dynamic.saved import read_policy

if TYPE_CHECKING:
    import pandas as pd

_ANY = f"{checks.MOST_CUSTOMERS} customers"
_PROGRAM = f"{checks.MOST_WORK:,} for customers × vehicles × the depot's levels × a vehicle's"
_LEARNING = (
    Parameter("periods", 100_000, "of training", "integer", low=1, high=10**8),
    Parameter("learning_rate", 40.0, "α is this over 5000 + t − 1", above_low=True, high=5000),
    Parameter("exploration_decay", 0.999983, "ε is this to the power t", high=1),
    Parameter("forgetting", 0.9, "of the eligibility trace", symbol="λ", high=1),
    Parameter("powers", (1, 2, 3, 0.5), "of a site's stock, as features", "numbers", above_low=True, high=20),
)
_METHODS = (
    Method(
        "price",
        "ours: prices stock and vehicles, solves each customer's own MDP, and tunes the prices by simulation. "
        f"Up to {checks.FEW_STATES:,} states, the default is value-iteration instead",
        late("dynamic.price", "price"),
        time_limit=120,
        size_limit=_PROGRAM,
        options=(
            Parameter("trials", 40, "sets of prices to simulate, after ten to start from", "integer", low=1),
            Parameter(
                "tighten_bound", True, "whether to bound with moving prices too, which takes some seconds", "flag"
            ),
        ),
        check_size=checks.check_program,
    ),
    Method(
        "value-iteration",
        "the paper's Algorithm 3: the optimal policy",
        late("dynamic.optimal", "value_iteration"),
        time_limit=300,
        size_limit=f"{checks.MOST_STATES:,} for states × (vehicles + 1)",
        check_size=checks.check_states,
    ),
    Method(
        "crl",
        "the paper's Algorithm 1: learns the values of post-decision states",
        late("dynamic.crl", "crl"),
        time_limit=120,
        size_limit=_PROGRAM,
        options=_LEARNING,
        check_size=checks.check_program,
    ),
    Method(
        "lcrl",
        "the paper's section 4.1: crl's values at the end of a lookahead over scenarios",
        late("dynamic.lookahead", "lcrl"),
        time_limit=120,
        size_limit=_PROGRAM,
        options=(
            Parameter("horizon", 1, "periods of lookahead", "integer", "T", low=1, high=10),
            Parameter("scenarios", 20, "in the lookahead", "integer", low=1, high=100),
            Parameter("value_function", True, "whether the lookahead ends in crl's values", "flag"),
            *_LEARNING,
        ),
        check_size=checks.check_program,
    ),
    Method(
        "s-S",
        "the paper's Algorithm 2: a reorder point and a level for each customer",
        late("dynamic.reorder", "reorder"),
        time_limit=120,
        size_limit=_ANY,
        options=(
            Parameter("patience", 10, "trials without a gain before it stops", "integer", "t*", low=1),
            Parameter("increment", 0.01, "first cut in the use of vehicles, as a share of them", above_low=True),
            Parameter("multiplier", 1.1, "of the cut, after a gain", symbol="m", low=1),
        ),
    ),
    Method(
        "power-of-two",
        "the paper's section 5.2: visits every 1, 2, 4, ... periods",
        late("dynamic.power_of_two", "power_of_two"),
        time_limit=60,
        size_limit=_ANY,
        options=(Parameter("tau", 4, "the longest interval is 2 to this power", "integer", "τ", high=7),),
    ),
    Method(
        "ppo",
        "the paper's Appendix 8: deep reinforcement learning",
        late("dynamic.ppo", "ppo"),
        time_limit=600,
        size_limit=_ANY,
        options=(
            Parameter("periods", 1_000_000, "of training", "integer", low=1, high=10**8),
            Parameter("constraints", "penalty", "how training meets them", "text", choices=("penalty", "projection")),
            Parameter("vehicle_penalty", 2.0, "for each vehicle too many, as a multiple of a mean trip's cost"),
        ),
    ),
)


class Dynamic(BaseModel):
    name = "dynamic"
    question = "Given today's stocks, what do I send to whom, when both supply and demand are random?"
    cost_unit = "per period"
    problem_class = DynamicProblem
    columns = COLUMNS
    methods = _METHODS
    generator_options = generate.OPTIONS
    plots = ("policy", "trips", "stocks", "learning")
    example = "emmen-daily"
    priced_by = {
        "transport": ("distance_cost", "trip_cost"),
        "holding": ("holding_cost", "depot_holding_cost"),
        "shortage": ("shortage_cost",),
        "sales": ("sell_price",),
    }
    plan_digits = 6  # its averages are not read back

    def best_first(self, problem: DynamicProblem) -> list[str]:
        """On a few small tanks, prices can miss the optimum by a tenth, and it takes about a second to find."""
        quick = problem.states <= checks.FEW_STATES and problem.vehicles <= 20 and len(problem.sites) <= 12
        return ["value-iteration", "price"] if quick else ["price"]

    def faults(self, problem: DynamicProblem) -> list[str]:
        return checks.faults(problem)

    def doubts(self, problem: DynamicProblem) -> list[str]:
        return super().doubts(problem) + checks.doubts(problem)

    def site_figures(self, problem: DynamicProblem) -> dict[str, Any]:
        return super().site_figures(problem) | {"capacity": problem.storage}

    def limits_used(self, result: Result) -> dict[str, float]:
        problem, customers = result.problem_as(DynamicProblem), result.details["sites"][1:]
        loads = [site["sent"] / site["trips"] for site in customers if site["trips"]]
        trips = sum(site["trips"] for site in customers)
        return {
            "vehicle_capacity": max(loads, default=0) / problem.truckload,
            "vehicles": trips / (problem.vehicles or 1),
        }

    def obstacles(self, problem: DynamicProblem) -> list[str]:
        return []  # sending nothing is always allowed

    def generate(self, customers: int, seed: int, **options: Any) -> tuple[pd.DataFrame, dict[str, Any]]:
        return generate.random_problem(customers, seed, **options)

    def evaluate(self, problem: DynamicProblem, plan: Any, samples: int | None, seed: int, run: Run) -> Verdict:
        return evaluate(read_policy(problem, plan), samples, seed, run)

    def plan_to_json(self, plan: Policy) -> dict[str, Any]:
        return plan.to_dict()

    def plan_from_json(self, problem: DynamicProblem, document: dict[str, Any]) -> Policy:
        return read_policy(problem, document)

    def decide(self, result: Result, stocks: Any, period: int, reading: Reading) -> dict[str, Any]:
        from irplab.models.dynamic.tables import decision

        if result.cost is None:
            raise InputError("This result has no policy that keeps to the rules. Solve the problem again.")
        problem = result.plan.problem
        given = read_stocks(stocks, problem.sites, problem.storage, reading, with_depots=not problem.depot_has_enough)
        return decision(result.plan, given, period)

    def plots_of(self, result: Result) -> tuple[str, ...]:
        return tuple(kind for kind in self.plots if kind != "learning" or "trace" in result.details)


MODEL = Dynamic()
