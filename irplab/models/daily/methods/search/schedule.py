"""The routes of several days, and what they cost.

There is a row for each day and vehicle. It is a tour as in `routing.tours`, with the depot between that vehicle's
routes. Time is a hard limit. A vehicle's capacity is a soft one, because a drop can still be cut when it is loaded.
"""

from typing import NamedTuple

import numpy as np

from irplab.algorithms.jit import lean_kernel

# A stretch of a tour: its least duration with waiting, and the earliest and latest start that achieve it. As in Vidal,
# Crainic, Gendreau and Prins, "A hybrid genetic algorithm with adaptive diversity management for a large class of
# vehicle routing problems with time-windows".
Stretch = tuple[float, float, float]


class Case(NamedTuple):
    """What does not change in a search. Call 0 is the depot."""

    legs: np.ndarray  # the cost from call to call, with the fee for the stop
    legs_into: np.ndarray  # its transpose
    times: np.ndarray
    windows: np.ndarray  # by call, as a stretch
    timed: bool  # whether times matter
    active: np.ndarray  # the calls that may be made
    near: np.ndarray  # by call, the nearest active ones, itself first
    # By call and option:
    costs: np.ndarray
    drops: np.ndarray  # and by day; 0 where there is no visit
    cheapest_first: np.ndarray
    largest_drop: np.ndarray  # by call and day
    # By vehicle:
    kind: np.ndarray
    capacity: np.ndarray
    fixed_cost: np.ndarray
    shift: np.ndarray
    max_routes: int
    supply: np.ndarray  # by day, all that the depot will have had by then
    weight: np.ndarray  # by day, of its routes' cost
    cut_cost: float  # of the first unit that must be cut from a load,
    shortage_cost: float  # and of the last, when it is twice too large
    usual_load: float


class Draft(NamedTuple):
    """A solution. Row r is vehicle r % vehicles on day r // vehicles."""

    tours: np.ndarray
    sizes: np.ndarray
    choice: np.ndarray  # by call, its option; -1 while it is taken out


class Notes(NamedTuple):
    """What follows from the draft that is being worked on."""

    cost: np.ndarray  # by row
    routes: np.ndarray
    touched: np.ndarray  # by row, since the last draft was kept
    leg: np.ndarray  # by row and place: the cost of going on to the next
    room: np.ndarray  # by row and place: in the route that goes on from there; negative if it is overloaded
    heads: np.ndarray  # by row and place: the stretch from the start up to there
    tails: np.ndarray  # and from there to the end
    row_of: np.ndarray  # by day and call; -1 without a visit
    spare: np.ndarray  # by day, the supply that is not yet shipped


@lean_kernel
def overload_cost(case: Case, over: float, size: float) -> float:
    """Of having to cut `over` from a load that may be `size`. The first units are missed least."""
    if over <= 0:
        return 0.0
    return over * (case.cut_cost + case.shortage_cost * over / (2 * size))


@lean_kernel
def stretch(table: np.ndarray, index: int) -> Stretch:
    return table[index, 0], table[index, 1], table[index, 2]


@lean_kernel
def joined(first: Stretch, travel: float, second: Stretch) -> Stretch:
    """One stretch after the other. The duration is infinite if the second cannot be reached in time."""
    (duration, earliest, latest), (more, opens, closes) = first, second
    until = duration + travel
    if earliest + until > closes:
        return np.inf, earliest, latest
    wait = max(opens - until - latest, 0.0)
    return until + wait + more, max(opens - until, earliest) - wait, min(closes - until, latest)


@lean_kernel
def fits(case: Case, draft: Draft, notes: Notes, row: int, before: int, call: int, after: int) -> bool:
    """Whether time allows a row up to the place `before`, then the call, and then the row from the place `after`."""
    if not case.timed:
        return True
    tour = draft.tours[row]
    head = joined(stretch(notes.heads[row], before), case.times[tour[before], call], stretch(case.windows, call))
    whole = joined(head, case.times[call, tour[after]], stretch(notes.tails[row], after))
    return whole[0] < case.shift[row % len(case.kind)]


@lean_kernel
def refresh(case: Case, draft: Draft, notes: Notes, row: int) -> None:
    """Bring the notes up to date with a row that has changed."""
    day, vehicle = divmod(row, len(case.kind))
    tour, size, capacity = draft.tours[row], draft.sizes[row], case.capacity[vehicle]
    cost, routes, start, load = 0.0, 0, 0, 0.0
    for place in range(1, size + 2):
        call = tour[place]
        notes.leg[row, place - 1] = case.legs[tour[place - 1], call]
        cost += notes.leg[row, place - 1]
        if call:
            load += case.drops[call, draft.choice[call], day]
            notes.row_of[day, call] = row
        else:
            cost += overload_cost(case, load - capacity, capacity)
            for inside in range(start, place):
                notes.room[row, inside] = capacity - load
            routes, start, load = routes + 1, place, 0.0
    notes.cost[row] = cost + case.fixed_cost[vehicle] if size else 0.0
    notes.routes[row], notes.touched[row] = routes if size else 0, True
    if case.timed:
        _time_row(case, tour, size, notes.heads[row], notes.tails[row])
        if size and not notes.tails[row, 0, 0] < case.shift[vehicle]:
            notes.cost[row] = np.inf


@lean_kernel
def _time_row(case: Case, tour: np.ndarray, size: int, heads: np.ndarray, tails: np.ndarray) -> None:
    head = tail = stretch(case.windows, 0)
    for place in range(size + 2):
        back = size + 1 - place
        if place:
            head = joined(head, case.times[tour[place - 1], tour[place]], stretch(case.windows, tour[place]))
            tail = joined(stretch(case.windows, tour[back]), case.times[tour[back], tour[back + 1]], tail)
        heads[place, 0], heads[place, 1], heads[place, 2] = head
        tails[back, 0], tails[back, 1], tails[back, 2] = tail


@lean_kernel
def ship(case: Case, notes: Notes, call: int, option: int, sign: float) -> None:
    """Take an option's drops from the supply, or with a sign of -1 give them back."""
    so_far = 0.0
    for day in range(len(notes.spare)):
        so_far += case.drops[call, option, day]
        notes.spare[day] -= sign * so_far


@lean_kernel
def total_cost(case: Case, draft: Draft, notes: Notes) -> float:
    total = 0.0
    for row, cost in enumerate(notes.cost):
        total += case.weight[row // len(case.kind)] * cost
    for call in range(1, len(draft.choice)):
        total += case.costs[call, draft.choice[call]]
    for spare in notes.spare:
        total += overload_cost(case, -spare, case.usual_load)
    return total


@lean_kernel
def copy_row(source: Draft, target: Draft, row: int) -> None:
    target.sizes[row] = source.sizes[row]
    for place in range(source.sizes[row] + 2):
        target.tours[row, place] = source.tours[row, place]
