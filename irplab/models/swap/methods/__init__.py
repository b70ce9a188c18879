"""The methods of the swap model, the default first. Each imports its search only when it is run."""

from irplab.core.inputs import Parameter
from irplab.core.method import Search, method
from irplab.models.swap import checks

_GAP = (Parameter("gap", 0.0, "stop this close to the bound", high=1),)


def _with_useful_tanks(search: Search) -> Search:
    return lambda problem, run, **options: search(problem.with_useful_tanks(), run, **options)


@method(
    "improve",
    "ours: column generation for a bound and a first plan, and then a few days or stations at a time anew",
    *_GAP,
    time_limit=30,
    size_limit=f"a size of {checks.MOST_PRICED_ARCS:,}: 2 × days × sources × stations",
    check_size=checks.fits_priced,
    solver="highs",
)
def _improve() -> Search:
    from irplab.models.swap.methods.improve import improve

    return _with_useful_tanks(improve)


@method(
    "two-step",
    "the paper's heuristic: plans the transport with stock pooled at each source, and then the refills",
    *_GAP,
    time_limit=30,
    size_limit=f"a size of {checks.MOST_POOLED_ARCS:,}: 2 × days × sources × stations",
    check_size=checks.fits_pooled,
    seeded=False,
)
def _two_step() -> Search:
    from irplab.models.swap.methods.two_step import two_step

    return _with_useful_tanks(two_step)


@method(
    "mip",
    "the flow model with an arc for each slot; exact, given time",
    *_GAP,
    time_limit=30,
    size_limit=f"a size of {checks.MOST_SLOT_ARCS:,}: 2 × days × slots × stations",
    check_size=checks.fits_slots,
    seeded=False,
)
def _mip() -> Search:
    from irplab.models.swap.methods.two_step import mip

    return _with_useful_tanks(mip)


@method(
    "greedy",
    "a baseline: swaps when a tank is about to run dry",
    time_limit=30,
    size_limit=f"a size of {checks.MOST_STATION_DAYS:,}: sites × days",
    seeded=False,
)
def _greedy() -> Search:
    from irplab.models.swap.methods.greedy import greedy

    return _with_useful_tanks(greedy)


METHODS = (_improve, _two_step, _mip, _greedy)
