"""The consistent model with random demand: routes and times are fixed first, and quantities follow the stocks.

From chapter 3 of Alarcón Ortega, "The management of time in Inventory Routing Problems".
"""

from irplab.models.continuous.problem import ContinuousProblem

__all__ = ["ContinuousProblem"]
