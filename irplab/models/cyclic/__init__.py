"""A repeating delivery plan under uncertain supply and demand.

After Hasturk, Schrotenboer, Ursavas and Roodbergen, "Stochastic Cyclic Inventory Routing with Supply
Uncertainty: A Case in Green-Hydrogen Logistics". Numbers of equations and tables are that paper's.
"""

from irplab.core.lazy import on_first_use
from irplab.models.cyclic.problem import CyclicProblem

_FOR_NOTEBOOKS = {
    "list_clusters": ".methods.clusters:list_clusters",
    "daily_loads": ".methods.costs:daily_loads",
    "read_plan": ".plan:read_plan",
    "draw_calendar": ".plots:draw_calendar",
    "draw_policy": ".plots:draw_policy",
    "simulate_plan": ".simulate:simulate",
}
__getattr__ = on_first_use(__name__, _FOR_NOTEBOOKS)
__all__ = ["CyclicProblem", *_FOR_NOTEBOOKS]
