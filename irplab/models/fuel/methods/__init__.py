"""The methods of the fuel model, the default first. Each imports its search only when it is run."""

from dataclasses import replace

from irplab.core.inputs import Parameter
from irplab.core.method import Search, method
from irplab.models.fuel import checks

_STATIONS, _ARCS = f"{checks.MOST_STATIONS:,} stations", f"{checks.MOST_ARCS:,} arcs"
_GAP = Parameter("gap", 0.0, "stop this close to the bound", high=1)
_FORM = Parameter("formulation", "compact", "variables by type, or by truck", "text", choices=("compact", "paper"))
_TOLERANCE = Parameter("tolerance", 0.05, "stop when θ is this close to the true recourse cost", symbol="ε", high=1)
_MASTER = Parameter("master_time_limit", None, "seconds for each master: section 4.2's acceleration", above_low=True)
_BENDERS = (_TOLERANCE, _MASTER, _FORM)


@method(
    "routes",
    "ours: lists routes with their best loading and solves a set packing; exact",
    _GAP,
    Parameter("yardsticks", False, "whether to value the stochastic solution and perfect information", "flag"),
    time_limit=30,
    size_limit=_STATIONS,
    check_size=checks.fits_routes,
    seeded=False,
)
def _routes() -> Search:
    from irplab.models.fuel.methods.yardsticks import routes

    return routes


@method(
    "mip",
    "the paper's deterministic equivalent",
    _FORM,
    _GAP,
    time_limit=60,
    size_limit=_ARCS,
    check_size=checks.fits_routes,
    seeded=False,
)
def _mip() -> Search:
    from irplab.models.fuel.methods.mip import mip

    return mip


@method(
    "benders-single",
    "the paper's Algorithm 1: a cut an iteration",
    *_BENDERS,
    time_limit=60,
    size_limit=_ARCS,
    check_size=checks.fits_routes,
    seeded=False,
)
def _benders_single() -> Search:
    from irplab.models.fuel.methods.benders import single_cut

    return single_cut


@method(
    "benders-multi",
    "the paper's Algorithm 2: a cut a scenario",
    *_BENDERS,
    time_limit=60,
    size_limit=_ARCS,
    check_size=checks.fits_routes,
    seeded=False,
)
def _benders_multi() -> Search:
    from irplab.models.fuel.methods.benders import multi_cut

    return multi_cut


@method(
    "two-phase",
    "the paper's Algorithm 3: direct trips for large demands, and Benders for the rest",
    Parameter("benders", "multi", "the cuts of the second phase", "text", choices=("multi", "single")),
    _TOLERANCE,
    replace(_MASTER, default=3.0),
    _FORM,
    time_limit=60,
    size_limit=_ARCS,
    check_size=checks.fits_routes,
    seeded=False,
)
def _two_phase() -> Search:
    from irplab.models.fuel.methods.two_phase import two_phase

    return two_phase


@method(
    "mean-demand",
    "a baseline: the best plan if demand were its mean",
    time_limit=30,
    size_limit=_STATIONS,
    check_size=checks.fits_routes,
    seeded=False,
)
def _mean_demand() -> Search:
    from irplab.models.fuel.methods.yardsticks import mean_demand

    return mean_demand


METHODS = (_routes, _mip, _benders_single, _benders_multi, _two_phase, _mean_demand)
