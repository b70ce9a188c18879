"""Time windows, regular arrival times, and stock that runs down through the day.

From chapter 2 of Alarcón Ortega, "The management of time in Inventory Routing Problems".
"""

from irplab.models.consistent.problem import ConsistentProblem

__all__ = ["ConsistentProblem"]
