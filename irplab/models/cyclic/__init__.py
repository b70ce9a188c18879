"""A repeating delivery plan under uncertain supply and demand.

After Hasturk, Schrotenboer, Ursavas and Roodbergen, "Stochastic Cyclic Inventory Routing with Supply
Uncertainty: A Case in Green-Hydrogen Logistics". Numbers of equations and tables are that paper's.
"""

from irplab.models.cyclic.problem import CyclicProblem

__all__ = ["CyclicProblem"]
