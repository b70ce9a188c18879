"""What the classic model offers. Heavy libraries are imported only by the parts that need them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from irplab.core.inputs import Parameter
from irplab.core.model import Method, Verdict
from irplab.core.result import Result
from irplab.core.run import Run
from irplab.core.unset import fleet_used
from irplab.io.archetti import read_instance
from irplab.io.dimacs import read_solution
from irplab.io.reading import Reading
from irplab.io.sources import Inputs
from irplab.models.base import BaseModel, late
from irplab.models.classic import checks, generate
from irplab.models.classic.evaluate import evaluate
from irplab.models.classic.problem import COLUMNS, DEMAND, ClassicProblem

if TYPE_CHECKING:
    import pandas as pd

_METHODS = (
    Method(
        "alns",
        "ours: plans each customer's visits anew by dynamic programming, and the quantities by a flow",
        late("classic.alns", "alns"),
        time_limit=10,
        size_limit=checks.SEARCH_LIMIT,
        options=(
            Parameter("iterations", None, "with a count, a seed repeats exactly; without, time decides", "integer"),
            Parameter("most_removed", 15, "the most customers that an operator plans anew", "integer", low=1),
        ),
        check_size=checks.fits_search,
    ),
    Method(
        "mip",
        "the arc formulation with a flow of goods; exact, given time",
        late("classic.mip", "mip"),
        time_limit=60,
        size_limit=f"{checks.MOST_ARCS:,} arcs over all periods",
        options=(
            Parameter("warm_start", True, "whether a short alns gives it a first plan", "flag"),
            Parameter("valid_inequalities", True, "whether those and subtour cuts tighten the relaxation", "flag"),
            Parameter("gap", 0.0, "stop this close to the bound", high=1),
        ),
        check_size=checks.fits_mip,
    ),
    Method(
        "customer-managed",
        "a baseline: each customer orders a full stock when it is about to run out",
        late("classic.baselines", "customer_managed"),
        time_limit=10,
        size_limit=checks.SEARCH_LIMIT,
        check_size=checks.fits_search,
    ),
    Method(
        "every-period",
        "a baseline: each customer gets its demand in every period",
        late("classic.baselines", "every_period"),
        time_limit=10,
        size_limit=checks.SEARCH_LIMIT,
        check_size=checks.fits_search,
    ),
)


class Classic(BaseModel):
    name = "classic"
    question = "Whom do I visit in which period, with how much and on which routes, when demand is known?"
    cost_unit = "over the horizon"
    problem_class = ClassicProblem
    columns = COLUMNS
    tables = {
        "distances": BaseModel.tables["distances"],
        "demand": "site, period and mean, where demand or production varies",
        "history": "date, site and quantity, in place of mean",
    }
    layouts = {"demand": DEMAND}
    methods = _METHODS
    generator_options = generate.OPTIONS
    plots = ("routes", "stocks", "search")
    example = "classic-12"
    priced_by = {
        "transport": ("distance_cost",),
        "customer_holding": ("holding_cost",),
        "depot_holding": ("depot_holding_cost",),
    }
    plan_files = ("dimacs.txt",)

    def read_benchmark(self, text: str, source: str, reading: Reading) -> Inputs | None:
        return read_instance(text, source, reading)

    def faults(self, problem: ClassicProblem) -> list[str]:
        return list(checks.faults(problem))

    def doubts(self, problem: ClassicProblem) -> list[str]:
        return [*super().doubts(problem), *checks.doubts(problem)]

    def site_figures(self, problem: ClassicProblem) -> dict[str, Any]:
        return super().site_figures(problem) | {"demand": problem.demand.mean(axis=1)}

    def limits_used(self, result: Result) -> dict[str, float]:
        return fleet_used(result.plan["routes"], result.problem_as(ClassicProblem).truck)

    def obstacles(self, problem: ClassicProblem) -> list[str]:
        return checks.obstacles(problem)

    def generate(self, customers: int, seed: int, **options: Any) -> tuple[pd.DataFrame, dict[str, Any]]:
        return generate.random_sites(customers, seed, **options), {}

    def evaluate(self, problem: ClassicProblem, plan: Any, samples: int | None, seed: int, run: Run) -> Verdict:
        return evaluate(problem, plan)

    def plan_from_text(self, problem: Any, text: str, source: str, reading: Reading) -> dict[str, Any] | None:
        return read_solution(text, source, problem.sites.names, reading)

    def plan_texts(self, result: Result) -> dict[str, str]:
        text = self._module("tables").dimacs_text(result)
        return {} if text is None else {"dimacs.txt": text}

    def plots_of(self, result: Result) -> tuple[str, ...]:
        return tuple(kind for kind in self.plots if kind != "search" or result.details.get("operators"))


MODEL = Classic()
