"""Ours: arrival times for fixed routes by a flow, which is far quicker than the linear program.

If every visit fills its customer, each cost is a hinge, weight × max(0, t[head] − t[tail] − kink), with t[0] = 0.
A rule is a hinge of a very high weight. The least sum of hinges is the dual of a minimum-cost circulation, with an
arc for each hinge, and the times are its potentials.

It is exact unless a truck is full, or two visits in a row meet different rates of demand.
"""

import numpy as np

from irplab.algorithms.flow import ARC, add_arc, min_cost_flow_backwards
from irplab.algorithms.jit import kernel, lean_kernel
from irplab.models.consistent.methods.alns.stocks import rate, used_by
from irplab.models.consistent.methods.alns.tours import ABSENT, SearchData, departure, is_empty, visits_in

_RULE = -1.0  # stands for a weight above all costs together


@kernel
def retime(data: SearchData, stops: np.ndarray, pool: np.ndarray) -> None:
    """Set the times that cost least on average over the scenarios of `pool`."""
    places = np.array([place for place in range(departure(data, 0, 0)) if stops[place].depot != ABSENT], np.int64)
    node = np.zeros(len(stops), np.int32)
    times = np.zeros(1 + 2 * len(places))
    for number, place in enumerate(places):
        node[place], times[1 + number] = 1 + number, stops[place].time
    arcs = np.empty(len(places) * (8 + 3 * len(pool)), ARC)
    count, nodes = _route_hinges(data, stops, node, arcs), 1 + len(places)
    for site in range(1, len(data.storage)):
        count = _stock_hinges(data, stops, pool, site, node, arcs, count)
        for subperiod in range(data.subperiods):
            count, nodes = _spread_hinges(data, stops, site, subperiod, node, times, nodes, arcs, count)
    heavy = 0.0
    for arc in arcs[:count]:
        heavy += 2 * max(0.0, arc.high)
    for arc in arcs[:count]:
        if arc.high == _RULE:  # with room for rounding, so that the flow starts without this arc
            arc.high, arc.cost = heavy, max(arc.cost, times[arc.head] - times[arc.tail])
    if heavy > 0:
        min_cost_flow_backwards(arcs[:count], times[:nodes], 1e-10 * heavy)
    for place in places:
        stops[place].time = min(max(times[node[place]] - times[0], stops[place].earliest), stops[place].latest)


@lean_kernel
def _route_hinges(data: SearchData, stops: np.ndarray, node: np.ndarray, arcs: np.ndarray) -> int:
    """Travel, loading, and the windows that do not follow from a neighbour's."""
    count = 0
    for vehicle in range(data.vehicles):
        last = ABSENT
        for slot in range(len(data.ready)):
            start = departure(data, slot, vehicle)
            if slot % data.subperiods == 0:  # a new period starts afresh
                last = ABSENT
            place = stops[start].after
            while stops[place].site:
                stop, before, after = stops[place], stops[stops[place].before], stops[stops[place].after]
                leg = data.legs[before.site, stop.site]
                if last != ABSENT:
                    via_depot = 0.0 if before.site else data.legs[stops[last].site, 0] + stops[start + 1].loaded
                    count = add_arc(arcs, count, node[place], node[last], -leg - via_depot, _RULE, 0.0)
                if not before.site or stop.earliest == data.opens[stop.site, slot]:
                    count = add_arc(arcs, count, node[place], 0, -stop.earliest, _RULE, 0.0)
                if not after.site or stop.latest == data.closes[stop.site, slot]:
                    count = add_arc(arcs, count, 0, node[place], stop.latest, _RULE, 0.0)
                last, place = place, stop.after
    return count


@lean_kernel
def _stock_hinges(
    data: SearchData, stops: np.ndarray, pool: np.ndarray, site: int, node: np.ndarray, arcs: np.ndarray, count: int
) -> int:
    """Return a customer's lost sales: a interval before each visit, and one after the last.

    Returns the new count of arcs.
    """
    last = ABSENT
    for slot in range(len(data.ready)):
        for place in visits_in(data, stops, site, slot):
            if place != ABSENT:
                count = _interval_hinges(data, stops, pool, site, last, place, node, arcs, count)
                if last != ABSENT and stops[last].slot == slot:
                    count = add_arc(arcs, count, node[place], node[last], 0.0, _RULE, 0.0)
                last = place
    return count if last == ABSENT else _interval_hinges(data, stops, pool, site, last, ABSENT, node, arcs, count)


@lean_kernel
def _interval_hinges(
    data: SearchData,
    stops: np.ndarray,
    pool: np.ndarray,
    site: int,
    first: int,
    second: int,
    node: np.ndarray,
    arcs: np.ndarray,
    count: int,
) -> int:
    """Return the shortfall between two visits. ABSENT stands for the start or the end of the horizon.

    With two rates it is no hinge. Two hinges then bound it from above, and meet it at the present times.
    """
    one, two, weight = stops[first], stops[second], data.shortage_cost / len(pool)
    for scenario in range(len(pool)):
        used = pool[scenario]
        had, early, earlier = data.opening[site], 0.0, 0.0
        needs, late, later = data.opening[site] + used[site, -1], 0.0, 0.0
        if first != ABSENT:
            had = data.storage[site] + used_by(data, used, site, one.slot, one.time)
            early, earlier = rate(data, used, site, one.slot), one.time - one.earliest
        if second != ABSENT:
            needs = used_by(data, used, site, two.slot, two.time)
            late, later = rate(data, used, site, two.slot), two.latest - two.time
        if needs - had + early * earlier + late * later <= 0 or max(early, late) == 0:
            continue  # no times can make a difference
        overdue, shared = (needs - had) / max(early, late), min(early, late)
        if shared > 0:
            count = add_arc(arcs, count, node[first], node[second], two.time - one.time - overdue, weight * shared, 0.0)
        if late > early + 1e-9 * late:
            count = add_arc(arcs, count, 0, node[second], two.time - overdue, weight * (late - early), 0.0)
        if early > late + 1e-9 * early:
            count = add_arc(arcs, count, node[first], 0, -one.time - overdue, weight * (early - late), 0.0)
    return count


@lean_kernel
def _spread_hinges(
    data: SearchData,
    stops: np.ndarray,
    site: int,
    subperiod: int,
    node: np.ndarray,
    times: np.ndarray,
    nodes: int,
    arcs: np.ndarray,
    count: int,
) -> tuple[int, int]:
    """Two new nodes are the earliest and the latest arrival."""
    earliest, latest, visits = arrivals(data, stops, site, subperiod)
    if visits < 2 or data.alpha == 0:
        return count, nodes
    times[nodes], times[nodes + 1] = earliest, latest
    for slot in range(subperiod, len(data.ready), data.subperiods):
        for place in visits_in(data, stops, site, slot):
            if place != ABSENT:
                count = add_arc(arcs, count, node[place], nodes, 0.0, _RULE, 0.0)
                count = add_arc(arcs, count, nodes + 1, node[place], 0.0, _RULE, 0.0)
    return add_arc(arcs, count, nodes, nodes + 1, 0.0, data.alpha, 0.0), nodes + 2


@lean_kernel
def arrivals(data: SearchData, stops: np.ndarray, site: int, subperiod: int) -> tuple[float, float, int]:
    """Return a customer's earliest and latest arrival in a subperiod, over all periods, and how many there are."""
    earliest, latest, visits = np.inf, -np.inf, 0
    for slot in range(subperiod, len(data.ready), data.subperiods):
        for place in visits_in(data, stops, site, slot):
            if place != ABSENT:
                earliest, latest, visits = min(earliest, stops[place].time), max(latest, stops[place].time), visits + 1
    return earliest, latest, visits


@lean_kernel
def consistency(data: SearchData, stops: np.ndarray) -> float:
    """Return the cost of irregular arrivals: α times each customer's spread in each subperiod."""
    spread = 0.0
    for site in range(1, len(data.storage)):
        for subperiod in range(data.subperiods):
            earliest, latest, _ = arrivals(data, stops, site, subperiod)
            spread += max(0.0, latest - earliest)
    return data.alpha * spread


@kernel
def lower_bound(data: SearchData, stops: np.ndarray, pool: np.ndarray) -> float:
    """Return a lower bound on all costs but transport. Each visit takes the time that suits the cost in question."""
    spread = shortfall = 0.0
    for site in range(1, len(data.storage)):
        for subperiod in range(data.subperiods):
            earliest, latest = -np.inf, np.inf
            for slot in range(subperiod, len(data.ready), data.subperiods):
                for place in visits_in(data, stops, site, slot):
                    if place != ABSENT:
                        earliest, latest = max(earliest, stops[place].earliest), min(latest, stops[place].latest)
            spread += max(0.0, earliest - latest)
    for used in pool:
        shortfall += max(_beyond_storage(data, stops, used), _beyond_trucks(data, stops, used))
    return data.alpha * spread + data.shortage_cost * shortfall / len(pool)


@lean_kernel
def _beyond_storage(data: SearchData, stops: np.ndarray, used: np.ndarray) -> float:
    """Return the shortfall that is left even if every visit fills its customer."""
    shortfall = 0.0
    for site in range(1, len(data.storage)):
        had = data.opening[site]
        for slot in range(len(data.ready)):
            for place in visits_in(data, stops, site, slot):
                if place != ABSENT:
                    shortfall += max(0.0, used_by(data, used, site, slot, stops[place].earliest) - had)
                    had = data.storage[site] + used_by(data, used, site, slot, stops[place].latest)
        shortfall += max(0.0, used[site, -1] + data.opening[site] - had)
    return shortfall


@lean_kernel
def _beyond_trucks(data: SearchData, stops: np.ndarray, used: np.ndarray) -> float:
    """Return the demand that is left even if every truck leaves full. Opening stocks are due again at the end."""
    left = 0.0
    for site in range(1, len(data.storage)):
        left += used[site, -1]
    for start in range(departure(data, 0, 0), len(stops), 2):
        if not is_empty(stops, start):
            left -= data.truck
    return left
