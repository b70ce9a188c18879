"""The textbook inventory routing problem: one depot, known demand, and a few periods.

The rules are those of Archetti, Bertazzi, Laporte and Speranza, "A Branch-and-Cut Algorithm for a Vendor-Managed
Inventory-Routing Problem", and of the 12th DIMACS Implementation Challenge.
"""

from irplab.models.classic.problem import ClassicProblem

__all__ = ["ClassicProblem"]
