"""The methods' size limits."""

from irplab.core.errors import TooLargeError
from irplab.models.consistent.problem import ConsistentProblem

MOST_ARCS = 60_000
_MOST_CUSTOMERS, _MOST_VISITS = 500, 4_000
SEARCH_LIMIT = f"{_MOST_CUSTOMERS} customers. Customers × periods × subperiods may be at most {_MOST_VISITS:,}"


def fits_mip(problem: ConsistentProblem) -> None:
    if (arcs := problem.slots * problem.fleet * len(problem.sites) * len(problem.sites.customers)) > MOST_ARCS:
        raise TooLargeError(f"mip takes up to {MOST_ARCS:,} arcs, and this problem has {arcs:,}. Use the method alns.")
    fits_search(problem)


def fits_search(problem: ConsistentProblem) -> None:
    count = len(problem.sites.customers)
    if count > _MOST_CUSTOMERS or count * problem.slots > _MOST_VISITS:
        raise TooLargeError(
            f"The search takes up to {SEARCH_LIMIT}. This problem has {count:,} customers and {problem.slots} "
            "subperiods in all. Plan fewer periods at a time, or split it by region."
        )
