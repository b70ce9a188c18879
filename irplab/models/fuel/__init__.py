"""One night's fuel deliveries by compartment trucks, before the day's demand is known.

After Li and Jiao, "Two-stage stochastic programming for the inventory routing problem with stochastic demands in
fuel delivery". Numbers of equations and algorithms are that paper's.
"""

from irplab.core.lazy import on_first_use
from irplab.models.fuel.problem import FuelProblem

_FOR_NOTEBOOKS = {"at_best": ".methods.two_phase:at_best"}
__getattr__ = on_first_use(__name__, _FOR_NOTEBOOKS)
__all__ = ["FuelProblem", *_FOR_NOTEBOOKS]
