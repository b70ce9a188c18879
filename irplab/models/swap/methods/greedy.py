"""The method `greedy`: swap when a tank is about to run dry.

It goes day by day, and never looks further than tomorrow morning. The most urgent station takes the tank that gains
most, and the tanks at the sources are then filled. `improve` starts from its plan.

References
----------
Lefgoum, Afsar, Carpentier, Chancelier and De Lara, "A Production Routing Problem with Mobile Inventories", for the
    model.
"""

from irplab.core.method import Proposal
from irplab.core.run import Run
from irplab.models.swap.methods.yard import Slot, Swap, Yard, trip_cost, without_waste
from irplab.models.swap.problem import HOURS, SwapProblem


def greedy(problem: SwapProblem, run: Run) -> Proposal:
    return Proposal(greedy_yard(problem).plan())


def greedy_yard(problem: SwapProblem) -> Yard:
    yard = Yard(problem)
    for _ in range(problem.periods):
        yard.swap_and_sell(_todays_swaps(yard))
        yard.fill_up()
    return without_waste(yard)


def _shortfall(yard: Yard, station: int) -> float:
    """Return what the station lacks to last until tomorrow's earliest swap."""
    p, hour = yard.problem, min(yard.problem.swap_hour[:, station].min(), HOURS)
    tomorrow = p.before[station, yard.day + 1, hour] if yard.day + 1 < p.periods else 0
    return float(p.before[station, yard.day, HOURS] + tomorrow - yard.stock[yard.serving[station]])


def _todays_swaps(yard: Yard) -> list[Swap]:
    """The most urgent station picks first. It takes the tank that gains most, if any gains more than its trip."""
    p, swaps = yard.problem, []
    waiting, free = [yard.fullest(s) for s in p.sources], [yard.free_slots(s) for s in p.sources]
    for station in sorted(p.stations, key=lambda station: -_shortfall(yard, station)):
        if _shortfall(yard, station) <= 1e-9 * p.tank_capacity:
            break
        offers = []
        for origin in (slots[0] for slots in waiting if slots):
            # The old tank takes the new one's place, unless the way back there is too long.
            backs = [origin] if p.gets_back(origin[0], station, origin[0]) else [slots[0] for slots in free if slots]
            for back in (back for back in backs if p.gets_back(origin[0], station, back[0])):
                gain = _saving(yard, origin, station) - trip_cost(p, origin[0], station, back[0])
                offers.append((gain, Swap(yard.day, origin, station, back)))
        if offers and max(offers)[0] > 0:
            swaps.append(swap := max(offers)[1])
            free[swap.origin[0]].append(waiting[swap.origin[0]].pop(0))
            free[swap.back[0]].remove(swap.back)
    return swaps


def _saving(yard: Yard, origin: Slot, station: int) -> float:
    """Return the sales that the new tank makes beyond what the old one would, less their price."""
    p = yard.problem
    early = p.before[station, yard.day, p.swap_hour[origin[0], station]]
    later = p.before[station, yard.day :, HOURS].sum() - early
    more = min(yard.stock[yard.parked[origin]], later) - min(max(yard.stock[yard.serving[station]] - early, 0), later)
    return float(more * max(p.shortage_cost - p.prices[origin[0], yard.day], 0))
