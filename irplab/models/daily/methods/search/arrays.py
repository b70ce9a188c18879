"""What the kernels work on.

There is a route for each day and vehicle. It is stored as a tour of `routing.tours`, in which 0 stands for the
vehicle's depot: at both ends, and between two trips.
"""

from typing import NamedTuple

import numpy as np

CLIENT = np.dtype(
    [
        ("site", np.int64),
        ("product", np.int64),
        ("share", float),  # of a visit's cost, where other products of its site may come with it
        ("remoteness", float),  # the distance from the nearest depot
        ("service", float),
        ("opens", float),
        ("closes", float),
        ("usual_visit", float),  # what a visit costs on average
        ("use_from", float),
        ("use_until", float),
    ]
)
VEHICLE = np.dtype(  # on one day, and so of one route
    [
        ("day", np.int64),
        ("type", np.int64),
        ("depot", np.int64),
        ("capacity", float),
        ("fixed_cost", float),
        ("distance_cost", float),
        ("time_cost", float),
        ("start", float),
        ("end", float),
        ("shift", float),
        ("reload_time", float),
        ("max_trips", float),  # 0 while its depot is closed
        ("hurries", np.int64),
        ("first_partition", np.int64),  # its rows of `partitions`. Without compartments it has none
        ("end_partition", np.int64),
    ]
)
POSITION = np.dtype(  # in a route
    [
        ("site", np.int64),
        ("leg", float),  # the distance to the next
        ("travel", float),  # and the time
        ("room", float),  # in the trip that goes on from here; negative if it is overloaded
        ("firm_room", float),  # if all its drops were cut to their firm parts
    ]
)


class SearchData(NamedTuple):
    """What does not change in a search."""

    distances: np.ndarray  # from site to site
    times: np.ndarray
    distances_into: np.ndarray  # their transposes. In a large search, most time goes to fetching these four from memory
    times_into: np.ndarray
    timed: bool  # whether times matter
    clients: np.ndarray  # records of CLIENT
    vehicles: np.ndarray  # by route, records of VEHICLE. All days have the same vehicles
    allowed: np.ndarray  # by client and type
    by_product: bool  # whether products are routed apart. A site's clients in a row then share a visit
    stop_cost: float  # of such a visit. Otherwise it is 0, as the options' costs hold it
    packing: bool  # whether it is a long search for loads that cannot be cut, in which rare moves pay too
    partitions: np.ndarray  # of all types' compartments
    active: np.ndarray  # the clients for which a visit may pay
    neighbours: np.ndarray  # by client, the nearest active ones, itself first
    # By client and option:
    costs: np.ndarray
    drops: np.ndarray  # and by day; 0 where there is no visit
    cheapest_first: np.ndarray
    # By client and day:
    largest_drop: np.ndarray
    firm_drop: np.ndarray  # what must not be cut from a drop
    late_costs: np.ndarray  # by client, of arriving today at equal steps of its hours of use. Empty without any
    weight: np.ndarray  # by day, of its routes' cost
    can_run_short: bool  # whether any depot can
    supply: np.ndarray  # by depot, product and day, all that the depot will have had by then
    # Of cutting a load:
    cut_cost: float  # the first unit,
    shortage_cost: float  # and the last, when it is twice too large
    usual_supply: np.ndarray  # by depot and product, what counts as the size of a day's load there


class Solution(NamedTuple):
    """The routes of all days, and each client's option."""

    tours: np.ndarray  # by route
    sizes: np.ndarray
    option: np.ndarray  # by client; -1 while it is taken out


class RouteCache(NamedTuple):
    """What follows from the solution that is being worked on."""

    # By route:
    cost: np.ndarray
    trips: np.ndarray
    duration: np.ndarray
    late_cost: np.ndarray
    changed: np.ndarray  # since the last solution was kept
    stale: np.ndarray  # whether it was put back as it was, and the rest of its cache is still that of the change
    # By route and position:
    positions: np.ndarray  # records of POSITION
    heads: np.ndarray  # the DurationSegment from the start up to there
    tails: np.ndarray  # and from there to the end
    rooms: np.ndarray  # and by product, the `room` and `firm_room` in the compartments
    loads: np.ndarray  # by route and product
    scratch: np.ndarray  # three rows by product
    route_of: np.ndarray  # by day and client; -1 without a visit
    spare: np.ndarray  # by depot, product and day, the supply that is not yet shipped
