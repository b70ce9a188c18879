"""Ruin and recreate with simulated annealing, over multi-trip routes for several days and each client's visit options.

`data` sets up the `arrays`, `solution` prices the routes, `stowage` minds the compartments, `ruin` takes clients out,
`recreate` puts them back, `anneal` decides what to keep, `routes` reads the result, and `driver` watches the clock.

References
----------
Christiaens and Vanden Berghe, "Slack induction by string removals for vehicle routing problems".
"""

from irplab.models.daily.methods.search.data import VisitOptions
from irplab.models.daily.methods.search.driver import SearchResult, search
from irplab.models.daily.methods.search.routes import PlannedRoute

__all__ = ["PlannedRoute", "SearchResult", "VisitOptions", "search"]
