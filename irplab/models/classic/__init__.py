"""The textbook inventory routing problem: one depot, known demand, and a few periods.

The rules are those of Archetti, Bertazzi, Laporte and Speranza, "A Branch-and-Cut Algorithm for a Vendor-Managed
Inventory-Routing Problem", and of the 12th DIMACS Implementation Challenge.
"""

from irplab.core.lazy import on_first_use
from irplab.models.classic.problem import ClassicProblem

_FOR_NOTEBOOKS = {
    "finish": ".methods.alns.draft:finish",
    "alns": ".methods.alns.search",
    "Instance": ".methods.alns.tours:Instance",
    "Formulation": ".methods.mip:Formulation",
    "plots": ".plots",
}
__getattr__ = on_first_use(__name__, _FOR_NOTEBOOKS)
__all__ = ["ClassicProblem", *_FOR_NOTEBOOKS]
