"""One night's fuel deliveries by compartment trucks, before the day's demand is known.

After Li and Jiao, "Two-stage stochastic programming for the inventory routing problem with stochastic demands in
fuel delivery". Numbers of equations and algorithms are that paper's.
"""

from irplab.models.fuel.problem import FuelProblem

__all__ = ["FuelProblem"]
