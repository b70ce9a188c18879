"""The methods of the continuous model, the default first. Each imports its search only when it is run."""

from functools import partial

from irplab.algorithms.multistart import on_several_cores
from irplab.core.inputs import JOBS, Parameter
from irplab.core.method import Search, method
from irplab.models.consistent.checks import SEARCH_LIMIT, fits_search
from irplab.models.consistent.methods import CHAIN, SEARCH_OPTIONS


def _samples(count: int, help: str) -> Parameter:
    return Parameter("samples", count, help, "integer", low=1, high=1000)


def _threshold(factor: float) -> Parameter:
    return Parameter("threshold", factor, "a plan is priced only under this times the best, or the worst kept", low=1)


_POOL = _samples(30, "drawn anew to price each plan")
_method = partial(method, time_limit=10, size_limit=SEARCH_LIMIT, check_size=fits_search)  # the same limits for all


@_method(
    "fixed-sample",
    "ours: the consistent model's annealing, with all plans priced on one stratified sample",
    *SEARCH_OPTIONS,
    _samples(32, "drawn once"),
    JOBS,
)
def _fixed_sample() -> Search:
    from irplab.models.continuous.methods.fixed_sample import fixed_sample

    return on_several_cores(fixed_sample)


@_method(
    "multi-solution-alns",
    "section 3.4.1: stochastic-alns with a set of good plans, of which a large sample picks one",
    *SEARCH_OPTIONS,
    _POOL,
    _threshold(1.75),
    Parameter("solutions", 10, "plans in the set", "integer", "S", low=1, high=100),
)
def _multi_solution_alns() -> Search:
    from irplab.models.continuous.methods.alns import stochastic_alns

    return stochastic_alns


@_method(
    "stochastic-alns", "section 3.4.1: each repair works on a random scenario", *SEARCH_OPTIONS, _POOL, _threshold(2.0)
)
def _stochastic_alns() -> Search:
    from irplab.models.continuous.methods.alns import stochastic_alns

    return stochastic_alns


@_method(
    "deterministic-alns", "section 3.4.1: each repair works on the mean demand", *SEARCH_OPTIONS, _POOL, _threshold(1.5)
)
def _deterministic_alns() -> Search:
    from irplab.models.continuous.methods.alns import deterministic_alns

    return deterministic_alns


@_method(
    "branch-and-regret",
    "Algorithms 2 and 3: decides period by period and customer by customer",
    CHAIN,
    _samples(30, "drawn for each period"),
)
def _branch_and_regret() -> Search:
    from irplab.models.continuous.methods.branch_and_regret import branch_and_regret

    return branch_and_regret


@_method(
    "msa",
    "Algorithm 4: solves each scenario alone, and takes the plan that is most like the others",
    *SEARCH_OPTIONS,
    _samples(30, "each gets an equal share of the time, or `iterations`"),
    _threshold(1.5),
)
def _msa() -> Search:
    from irplab.models.continuous.methods.msa import msa

    return msa


METHODS = (_fixed_sample, _multi_solution_alns, _stochastic_alns, _deterministic_alns, _branch_and_regret, _msa)
