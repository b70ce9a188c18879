"""Daily direct deliveries under random supply and demand.

From Hasturk, Schrotenboer, Roodbergen and Ursavas, "Constrained Reinforcement Learning for the Dynamic
Inventory Routing Problem under Stochastic Supply and Demand".
"""

from irplab.models.dynamic.problem import DynamicProblem

__all__ = ["DynamicProblem"]
