"""The methods. Each gives a policy that its name, options and seed define, so only those are saved."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from irplab.core.errors import InputError, TooLargeError, unknown
from irplab.core.inputs import SEED, Document, Parameter, as_in_format_1, with_defaults
from irplab.core.method import Method, Proposal
from irplab.core.run import Run
from irplab.models.intraday.decision import Decision, Planner
from irplab.models.intraday.policy import Function, Policy, Timetable
from irplab.models.intraday.problem import IntradayProblem

Builder = Callable[..., Planner]  # from the problem, the seed and the options
MOST_CUSTOMERS = 300
_ROUTING = (
    Parameter("iterations", 300, "of the ALNS for a day's routes", "integer", high=10**7),
    Parameter("local_search", True, "ours: after 2-opt, also move stops and exchange the tails of routes", "flag"),
)
_AS_PRINTED = Parameter(
    "as_printed", False, "whether to take equations 4.4 and 4.7 without our corrections", "flag", added_later=True
)
_LOOKAHEAD = (
    Parameter("horizon", 3, "days looked at, today included", "integer", low=2, high=4),
    Parameter("patience", 15, "trials without a gain before it stops", "integer", "Maxiter", high=10**5),
    Parameter("samples", 20, "descriptive samples that price a trial", "integer", "ψ", low=1, high=1000),
    Parameter("trial_iterations", 8, "of the ALNS for each day of a trial", "integer", high=10**7),
    _AS_PRINTED,
    *_ROUTING,
)
_DECOMPOSITION = (
    Parameter("neighbours", 1, "a visit costs the mean distance to so many nearest customers", "integer", "k", low=1),
    Parameter("levels", 101, "of stock in a customer's dynamic program", "integer", low=2, high=501),
    _AS_PRINTED,
    *_ROUTING,
)
_PRIZES = (Parameter("moves", None, "tried in a day's search; auto: 40 for each store", "integer", low=1, high=10**7),)
_COVER = Parameter("cover", 2, "days that a delivery should last", "integer", "τ", low=1, high=3)


def _prizes() -> Builder:
    from irplab.models.intraday.methods.prizes.search import planner

    return planner


def _lookahead() -> Builder:
    from irplab.models.intraday.methods.lookahead.search import lookahead

    return lookahead


def _order_up_to() -> Builder:
    from irplab.models.intraday.methods.rules import order_up_to

    return order_up_to


def _chance() -> Builder:
    from irplab.models.intraday.methods.rules import chance

    return chance


def _decomposition() -> Builder:
    from irplab.models.intraday.methods.decomposition.search import planner

    return planner


def _full_day() -> Builder:
    from irplab.models.intraday.methods.lookahead.search import full_day

    return full_day


# By name: what it is, the function that imports its builder, and its options.
_KINDS = {
    "prizes": (
        "ours: prices each visit by the store's dynamic program, and routes for the most gain",
        _prizes,
        _PRIZES,
    ),
    "lookahead": ("section 4.4.4: tries a rule for each customer over the next days", _lookahead, _LOOKAHEAD),
    "order-up-to": ("equation 4.3: fills a customer who has less than a day's mean", _order_up_to, _ROUTING),
    "chance": ("equation 4.5: covers some days at the service level", _chance, (_COVER, _AS_PRINTED, *_ROUTING)),
    "decomposition": ("section 4.4.2: each customer's own dynamic program", _decomposition, _DECOMPOSITION),
    "full-day": ("section 4.5.3: lookahead, but it knows only each day's total", _full_day, _LOOKAHEAD),
}


def check_size(problem: IntradayProblem) -> None:
    if (count := len(problem.sites.customers)) > MOST_CUSTOMERS:
        raise TooLargeError(
            f"The methods take up to {MOST_CUSTOMERS} customers, and this problem has {count:,}. Split it by region."
        )


class Planned(Policy):
    def __init__(self, problem: IntradayProblem, kind: str, options: Document, seed: int) -> None:
        super().__init__(problem)
        self.kind, self.options, self.seed = kind, dict(options), seed

    @cached_property
    def planner(self) -> Planner:
        """Built on first use, so that opening a result needs neither numba nor JAX."""
        check_size(self.problem)
        _, load, _ = _KINDS[self.kind]
        return load()(self.problem, self.seed, **self.options)

    def decide(self, stocks: np.ndarray, period: int) -> Decision:
        return self.planner(stocks, period)

    def to_dict(self) -> Document:
        options = as_in_format_1(_KINDS[self.kind][2], self.options)  # such a policy is then saved as it was read
        return {"policy": self.kind, "options": options, "seed": self.seed}


def _method(name: str) -> Method:
    def search(problem: IntradayProblem, run: Run, **options: Any) -> Proposal:
        policy = Planned(problem, name, options, run.seed)
        with run.compiling():
            _ = policy.planner
        policy.decide(problem.opening, 0)  # so that `seconds` is what one morning takes
        return Proposal(policy)

    help, _, options = _KINDS[name]
    return Method(name, help, lambda: search, 60, f"{MOST_CUSTOMERS} customers", options, check_size=check_size)


METHODS = tuple(map(_method, _KINDS))


def read_policy(problem: IntradayProblem, plan: object) -> Policy:
    """Return a policy, its saved form, a timetable or a function. A method's policy is built anew for this problem."""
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
    options = with_defaults(_KINDS[kind][2], dict(options), f"{kind} option")
    return Planned(problem, kind, options, SEED.check(plan.get("seed", 0)))
