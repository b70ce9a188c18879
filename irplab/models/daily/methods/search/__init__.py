"""Ruin and recreate with annealing, over the routes of several days and each call's choice among its offers.

`schedule` holds and prices the routes, `ruin` takes calls out, `recreate` puts them back, `anneal` decides what to
keep, and `driver` sets it all up and watches the clock.
"""

from irplab.models.daily.methods.search.driver import Found, Offers, Trip, search

__all__ = ["Found", "Offers", "Trip", "search"]
