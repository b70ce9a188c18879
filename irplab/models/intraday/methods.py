"""The methods. Each gives a policy that its name, options and seed define, so only those are saved."""

from collections.abc import Callable, Mapping
from functools import cached_property
from importlib import import_module
from typing import Any

import numpy as np

from irplab.core.errors import InputError, TooLargeError, unknown
from irplab.core.inputs import SEED, Parameter, with_defaults
from irplab.core.model import Method, Proposal
from irplab.core.run import Run
from irplab.models.intraday.decision import Decision
from irplab.models.intraday.policy import Function, Policy, Timetable
from irplab.models.intraday.problem import IntradayProblem

MOST_CUSTOMERS = 300
_ROUTING = (
    Parameter("iterations", 300, "of the ALNS for a day's routes", "integer", high=10**7),
    Parameter("local_search", True, "ours: after 2-opt, also move stops and exchange the tails of routes", "flag"),
)
_LOOKAHEAD = (
    Parameter("horizon", 3, "days looked at, today included", "integer", low=2, high=4),
    Parameter("patience", 15, "trials without a gain before it stops", "integer", "Maxiter", high=10**5),
    Parameter("samples", 20, "descriptive samples that price a trial", "integer", "ψ", low=1, high=1000),
    Parameter("trial_iterations", 8, "of the ALNS for each day of a trial", "integer", high=10**7),
    *_ROUTING,
)
_DECOMPOSITION = (
    Parameter("neighbours", 1, "a visit costs the mean distance to so many nearest customers", "integer", "k", low=1),
    Parameter("levels", 101, "of stock in a customer's dynamic program", "integer", low=2, high=501),
    *_ROUTING,
)
_COVER = Parameter("cover", 2, "days that a delivery should last", "integer", "τ", low=1, high=3)
# By name: what it is, the function that builds its planner, and its options.
_KINDS = {
    "lookahead": (
        "section 4.4.4: tries a rule for each customer over the next days",
        "lookahead.lookahead",
        _LOOKAHEAD,
    ),
    "order-up-to": ("equation 4.3: fills a customer who has less than a day's mean", "rules.order_up_to", _ROUTING),
    "chance": ("equation 4.5: covers some days at the service level", "rules.chance", (_COVER, *_ROUTING)),
    "decomposition": ("section 4.4.2: each customer's own dynamic program", "decomposition.planner", _DECOMPOSITION),
    "full-day": ("section 4.5.3: lookahead, but it knows only each day's total", "lookahead.full_day", _LOOKAHEAD),
}


def check_size(problem: IntradayProblem) -> None:
    if (count := len(problem.sites.customers)) > MOST_CUSTOMERS:
        raise TooLargeError(
            f"The methods take up to {MOST_CUSTOMERS} customers, and this problem has {count:,}. Split it by region."
        )


class Planned(Policy):
    def __init__(self, problem: IntradayProblem, kind: str, options: Mapping[str, Any], seed: int) -> None:
        super().__init__(problem)
        self.kind, self.options, self.seed = kind, dict(options), seed

    @cached_property
    def planner(self) -> Callable[[np.ndarray, int], Decision]:
        """Built on first use, so that opening a result needs neither numba nor JAX."""
        check_size(self.problem)
        module, name = _KINDS[self.kind][1].split(".")
        return getattr(import_module(f"irplab.models.intraday.{module}"), name)(self.problem, self.seed, **self.options)

    def decide(self, stocks: np.ndarray, period: int) -> Decision:
        return self.planner(stocks, period)

    def to_dict(self) -> dict[str, Any]:
        return {"policy": self.kind, "options": dict(self.options), "seed": self.seed}


def _method(name: str) -> Method:
    def search(problem: IntradayProblem, run: Run, **options: Any) -> Proposal:
        policy = Planned(problem, name, options, run.seed)
        with run.compiling():
            _ = policy.planner
            import_module("irplab.models.intraday.routing").compile_kernels()
        policy.decide(problem.opening, 0)  # so that `seconds` is what one morning takes
        return Proposal(policy)

    help, _, options = _KINDS[name]
    return Method(name, help, search, 60, f"{MOST_CUSTOMERS} customers", options, check_size=check_size)


METHODS = tuple(map(_method, _KINDS))


def read_policy(problem: IntradayProblem, plan: Any) -> Policy:
    """A policy, its saved form, a timetable or a function. A method's policy is built anew for this problem."""
    if isinstance(plan, Policy) and plan.problem is problem:
        return plan
    if isinstance(plan, Function):
        plan = plan.function
    elif isinstance(plan, Policy):
        plan = plan.to_dict()
    if callable(plan):
        return Function(problem, plan)
    if not isinstance(plan, Mapping) or "policy" not in plan:
        return Timetable(problem, plan)
    kind, options = str(plan["policy"]), plan.get("options", {})
    if kind not in _KINDS:
        raise InputError(unknown("policy", kind, _KINDS))
    if not isinstance(options, Mapping):
        raise InputError('A policy\'s options must look like {"cover": 2}.')
    options = with_defaults(_KINDS[kind][2], options, f"{kind} option")
    return Planned(problem, kind, options, SEED.check(plan.get("seed", 0)))
