"""Hydrogen tanks that travel: a truck brings a full one to a station, and takes the old one back to a source.

After Lefgoum, Afsar, Carpentier, Chancelier and De Lara, "A Production Routing Problem with Mobile Inventories".
The rules and the time-expanded graph follow its sections 1 to 4.1. The formulation on that graph is rebuilt.
"""

from irplab.models.swap.problem import SwapProblem

__all__ = ["SwapProblem"]
