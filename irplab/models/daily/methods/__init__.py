"""The methods of the daily model, the default first. Each imports its search only when it is run."""

from irplab.core.inputs import JOBS, Parameter
from irplab.core.method import ACTUAL, Search, method
from irplab.models.daily import checks
from irplab.models.daily.past.opening import with_fitting_stocks

TIME_LIMIT = 60.0  # for each morning. The first also has the tuning in it
_SIZE = f"{checks.MOST_TANKS:,} tanks"
ITERATIONS = Parameter(
    "iterations", None, "of each morning's search; with it, a run repeats exactly", "integer", low=1, high=10**9
)
HORIZON = Parameter("horizon", 4, "the days whose routes are planned, today included", "integer", low=1, high=8)
RISK = Parameter("risk", None, "of running out, above which a site is visited; auto: tuned", high=1, below_high=True)
PRIZE = Parameter("prize", None, "for filling an empty tank, over a usual visit's cost; auto: tuned", high=100)
EARLY = Parameter("early", None, "open days by which a site is visited sooner; auto: tuned", "integer", high=6)


@method(
    "patterns",
    "ours: prices each site's patterns of visits over the next days, and searches them together with the routes",
    ITERATIONS,
    HORIZON,
    JOBS,
    time_limit=TIME_LIMIT,
    size_limit=_SIZE,
    check_size=checks.check_size,
)
def _patterns() -> Search:
    from irplab.models.daily.methods.start import patterns

    return patterns


@method(
    "top-up",
    "the must-go and may-go rule of practice: visits who may run out, and fills neighbours whose detour is worth it",
    ITERATIONS,
    PRIZE,
    EARLY,
    time_limit=TIME_LIMIT,
    size_limit=_SIZE,
    check_size=checks.check_size,
)
def _top_up() -> Search:
    from irplab.models.daily.methods.start import top_up

    return top_up


@method(
    "reorder-point",
    "a careful planner's rule: visits who may run out before the next chance, fills up, and routes well",
    ITERATIONS,
    RISK,
    EARLY,
    time_limit=TIME_LIMIT,
    size_limit=_SIZE,
    check_size=checks.check_size,
)
def _reorder_point() -> Search:
    from irplab.models.daily.methods.start import reorder_point

    return reorder_point


@method(
    ACTUAL,
    "what was really done: the recorded deliveries of a replay's days, on their own routes or else on our search's",
    ITERATIONS,
    time_limit=TIME_LIMIT,
    size_limit=_SIZE,
    check_size=checks.check_size,
    prepare=with_fitting_stocks,
)
def _actual() -> Search:
    from irplab.models.daily.methods.actual import actual

    return actual


METHODS = (_patterns, _top_up, _reorder_point, _actual)
