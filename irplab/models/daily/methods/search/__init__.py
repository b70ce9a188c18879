"""Ruin and recreate with annealing, over the routes of several days and each call's choice among its offers.

`case` sets up the arrays, `schedule` holds and prices the routes, `ruin` takes calls out, `recreate` puts them back,
`anneal` decides what to keep, and `driver` runs it all and watches the clock.
"""

from irplab.models.daily.methods.search.case import Offers
from irplab.models.daily.methods.search.driver import Found, Trip, search

__all__ = ["Found", "Offers", "Trip", "search"]
