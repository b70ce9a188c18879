"""The methods of the classic model, the default first. Each imports its search only when it is run."""

from irplab.algorithms.multistart import on_several_cores
from irplab.core.inputs import JOBS, Parameter
from irplab.core.method import Search, method
from irplab.models.classic import checks


@method(
    "alns",
    "ours: plans each customer's visits anew by dynamic programming, and the quantities by a flow",
    Parameter("iterations", None, "with a count, a seed repeats exactly; without, time decides", "integer"),
    Parameter("most_removed", 15, "the most customers that an operator plans anew", "integer", low=1),
    JOBS,
    time_limit=10,
    size_limit=checks.SEARCH_LIMIT,
    check_size=checks.fits_search,
)
def _alns() -> Search:
    from irplab.models.classic.methods.alns.search import alns

    return on_several_cores(alns)


@method(
    "mip",
    "the arc formulation with a flow of goods; exact, given time",
    Parameter("warm_start", True, "whether a short alns gives it a first plan", "flag"),
    Parameter("valid_inequalities", True, "whether those and subtour cuts tighten the relaxation", "flag"),
    Parameter("gap", 0.0, "stop this close to the bound", high=1),
    time_limit=60,
    size_limit=f"{checks.MOST_ARCS:,} arcs over all periods",
    check_size=checks.fits_mip,
)
def _mip() -> Search:
    from irplab.models.classic.methods.mip import mip

    return mip


@method(
    "customer-managed",
    "a baseline: each customer orders a full stock when it is about to run out",
    time_limit=10,
    size_limit=checks.SEARCH_LIMIT,
    check_size=checks.fits_search,
)
def _customer_managed() -> Search:
    from irplab.models.classic.methods.baselines import customer_managed

    return customer_managed


@method(
    "every-period",
    "a baseline: each customer gets its demand in every period",
    time_limit=10,
    size_limit=checks.SEARCH_LIMIT,
    check_size=checks.fits_search,
)
def _every_period() -> Search:
    from irplab.models.classic.methods.baselines import every_period

    return every_period


METHODS = (_alns, _mip, _customer_managed, _every_period)
