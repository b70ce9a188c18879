"""What the continuous model offers. Heavy libraries are imported only by the parts that need them."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np

from irplab.core import timed, timed_checks
from irplab.core.inputs import Parameter
from irplab.core.model import Method, Verdict
from irplab.core.run import Run
from irplab.models.base import BaseModel, late
from irplab.models.consistent.checks import SEARCH_LIMIT, fits_search
from irplab.models.consistent.model import CHAIN, SEARCH_OPTIONS, Consistent
from irplab.models.continuous import generate
from irplab.models.continuous.evaluate import evaluate
from irplab.models.continuous.problem import COLUMNS, ContinuousProblem

if TYPE_CHECKING:
    import pandas as pd


def _samples(count: int, help: str) -> Parameter:
    return Parameter("samples", count, help, "integer", low=1, high=1000)


def _threshold(factor: float) -> Parameter:
    return Parameter("threshold", factor, "a plan is priced only under this times the best, or the worst kept", low=1)


def _method(name: str, help: str, search: str, *options: Parameter) -> Method:
    module, function = search.split(".")
    return Method(name, help, late(f"continuous.{module}", function), 10, SEARCH_LIMIT, options, check_size=fits_search)


_POOL = _samples(30, "drawn anew to price each plan")
_METHODS = (
    _method(
        "multi-solution-alns",
        "section 3.4.1: stochastic-alns with a set of good plans, of which a large sample picks one",
        "alns.stochastic_alns",
        *(*SEARCH_OPTIONS, _POOL, _threshold(1.75)),
        Parameter("solutions", 10, "plans in the set", "integer", "S", low=1, high=100),
    ),
    _method(
        "stochastic-alns",
        "section 3.4.1: each repair works on a random scenario",
        "alns.stochastic_alns",
        *(*SEARCH_OPTIONS, _POOL, _threshold(2.0)),
    ),
    _method(
        "deterministic-alns",
        "section 3.4.1: each repair works on the mean demand",
        "alns.deterministic_alns",
        *(*SEARCH_OPTIONS, _POOL, _threshold(1.5)),
    ),
    _method(
        "branch-and-regret",
        "Algorithms 2 and 3: decides period by period and customer by customer",
        "regret.branch_and_regret",
        *(CHAIN, _samples(30, "drawn for each period")),
    ),
    _method(
        "msa",
        "Algorithm 4: solves each scenario alone, and takes the plan that is most like the others",
        "msa.msa",
        *(*SEARCH_OPTIONS, _samples(30, "each gets an equal share of the time, or `iterations`"), _threshold(1.5)),
    ),
    _method(
        "fixed-sample",
        "ours: the consistent model's annealing, with all plans priced on one stratified sample",
        "fixed_sample.fixed_sample",
        *(*SEARCH_OPTIONS, _samples(32, "drawn once")),
    ),
)


class Continuous(Consistent):
    name = "continuous"
    question = "Which routes and times do I fix in advance, if customers sell all day and their demand is random?"
    problem_class = ContinuousProblem
    columns = COLUMNS
    tables = timed.TABLES | {
        "demand": "site, period, mean and std, where demand varies",
        "history": BaseModel.tables["history"],
    }
    layouts = {"demand": timed.RANDOM_DEMAND, "windows": timed.WINDOWS}
    methods = _METHODS
    generator_options = generate.OPTIONS
    example = "bars-8-random"

    def _module(self, name: str) -> Any:
        return import_module(f"irplab.models.consistent.{name}")

    def adapt(self, found: Any, rng: np.random.Generator) -> tuple[pd.DataFrame, dict[str, Any]]:
        sites, settings = super().adapt(found, rng)
        return generate.with_deviation(sites, rng), settings

    def doubts(self, problem: Any) -> list[str]:
        return [*super().doubts(problem), *timed_checks.often_cut_off(problem)]

    def generate(self, customers: int, seed: int, **options: Any) -> tuple[pd.DataFrame, dict[str, Any]]:
        return generate.random_problem(customers, seed, **options)

    def evaluate(self, problem: ContinuousProblem, plan: Any, samples: int | None, seed: int, run: Run) -> Verdict:
        return evaluate(problem, plan, samples, seed, run)


MODEL = Continuous()
