"""The methods of the consistent model, the default first. Each imports its search only when it is run."""

from irplab.algorithms.multistart import on_several_cores
from irplab.core.inputs import JOBS, Parameter
from irplab.core.method import Search, method
from irplab.models.consistent import checks

CHAIN = Parameter("chain", 4, "the most stops that 2-opt reverses", "integer", high=1000)
SEARCH_OPTIONS = (
    Parameter("iterations", None, "with a count, a seed repeats exactly; without, time decides", "integer"),
    Parameter("most_removed", 10, "an operator removes from 1 to this many", "integer", "p", low=1),
    CHAIN,
)


@method(
    "alns",
    "Algorithm 2; by default with our annealing and four operators of our own",
    Parameter("rule", "annealing", "ours, or the thesis's alone", "text", choices=("annealing", "thesis")),
    *SEARCH_OPTIONS,
    Parameter("threshold", 1.5, "a plan gets the linear program only under this times the best cost", low=1),
    JOBS,
    time_limit=10,
    size_limit=checks.SEARCH_LIMIT,
    check_size=checks.fits_search,
)
def _alns() -> Search:
    from irplab.models.consistent.methods.alns.search import alns

    return on_several_cores(alns)


@method(
    "construction",
    "Algorithm 1: cheapest insertion for those who would run out, and then the linear program",
    CHAIN,
    time_limit=60,
    size_limit=checks.SEARCH_LIMIT,
    check_size=checks.fits_search,
    seeded=False,
)
def _construction() -> Search:
    from irplab.models.consistent.methods.alns.search import construction

    return construction


@method(
    "mip",
    "the model of section 2.2; exact, given time",
    Parameter("gap", 0.0, "stop this close to the bound", high=1),
    time_limit=60,
    size_limit=f"{checks.MOST_ARCS:,} arcs over all vehicles and subperiods",
    check_size=checks.fits_mip,
)
def _mip() -> Search:
    from irplab.models.consistent.methods.mip import mip

    return mip


METHODS = (_alns, _construction, _mip)
