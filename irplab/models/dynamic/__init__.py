"""Daily direct deliveries under random supply and demand.

From Hasturk, Schrotenboer, Roodbergen and Ursavas, "Constrained Reinforcement Learning for the Dynamic
Inventory Routing Problem under Stochastic Supply and Demand".
"""

from irplab.core.lazy import on_first_use
from irplab.models.dynamic.problem import DynamicProblem

_FOR_NOTEBOOKS = {
    "build_grid": ".grid:build_grid",
    "best_actions": ".methods.best_action.program:best_actions",
    "basis": ".methods.crl:basis",
    "random_action": ".methods.crl:random_action",
    "training": ".methods.crl:training",
    "optimal_values": ".methods.value_iteration.search:optimal_values",
    "draw_deliveries": ".plots:draw_deliveries",
    "draw_learning": ".plots:draw_learning",
    "Greedy": ".policy:Greedy",
    "Rules": ".referee.rules:Rules",
    "after_action": ".referee.rules:after_action",
    "after_chance": ".referee.rules:after_chance",
    "costs": ".referee.rules:costs",
    "play": ".referee.rules:play",
}
__getattr__ = on_first_use(__name__, _FOR_NOTEBOOKS)
__all__ = ["DynamicProblem", *_FOR_NOTEBOOKS]
