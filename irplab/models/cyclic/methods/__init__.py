"""The methods of the cyclic model, the default first. Each imports its search only when it is run."""

from irplab.core.inputs import Parameter
from irplab.core.method import Search, method
from irplab.models.cyclic.methods import clusters
from irplab.models.cyclic.methods.costs import EPSILON
from irplab.models.cyclic.methods.joint.search import MOST_CUSTOMERS, check_size

_LISTED = (
    f"{clusters.MOST_CUSTOMERS} customers, {clusters.MOST_OPEN_DAYS} open days, "
    f"{clusters.MOST_CLUSTERS:,} groups that fit a truck"
)
_SCHEDULED = f"{_LISTED}, {2 * clusters.MOST_CLUSTERS:,} pairs of a group and a schedule"
_MIP_TIME = Parameter("mip_time_limit", 30.0, "seconds for each weighted MIP", above_low=True)


@method(
    "joint",
    "ours: anneals clusters and days together, and ranks the best plans with the MDP",
    Parameter("rounds", None, "fresh starts", "integer", low=1),
    Parameter("moves", None, "moves tried in each", "integer", low=1),
    time_limit=50,
    size_limit=f"{MOST_CUSTOMERS:,} customers",
    check_size=check_size,
)
def _joint() -> Search:
    from irplab.models.cyclic.methods.joint.search import joint

    return joint


@method(
    "step-by-step",
    "the paper's baseline: the cheapest deliveries, blind to supply",
    time_limit=120,
    size_limit=_LISTED,
    check_size=clusters.check_size,
)
def _step_by_step() -> Search:
    from irplab.models.cyclic.methods.step_by_step import step_by_step

    return step_by_step


@method(
    "line-search",
    "the paper's Algorithm 2: raises the MIP's weights on uneven loads while that pays",
    Parameter("eta1_step", 1.0, "increment of η1", above_low=True),
    Parameter("eta1_limit", 8.0, "highest η1"),
    Parameter("eta2_step", 0.5, "increment of η2", above_low=True),
    Parameter("eta2_limit", 4.0, "highest η2"),
    _MIP_TIME,
    time_limit=600,
    size_limit=_SCHEDULED,
    check_size=clusters.check_size,
)
def _line_search() -> Search:
    from irplab.models.cyclic.methods.eta_search import line_search

    return line_search


@method(
    "grid-search",
    "the paper's section 5.3: tries every pair of weights",
    Parameter("eta1", (0, EPSILON, *range(1, 9)), "values of η1", "numbers"),
    Parameter("eta2", (0, EPSILON, *(half / 2 for half in range(1, 9))), "values of η2", "numbers"),
    _MIP_TIME,
    time_limit=600,
    size_limit=_SCHEDULED,
    check_size=clusters.check_size,
)
def _grid_search() -> Search:
    from irplab.models.cyclic.methods.eta_search import grid_search

    return grid_search


METHODS = (_joint, _step_by_step, _line_search, _grid_search)
