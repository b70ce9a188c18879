"""Putting a call back: find its good places on each day, and then the option that is cheapest with them."""

from typing import NamedTuple

import numpy as np

from irplab.algorithms.jit import lean_kernel
from irplab.models.daily.methods.search.schedule import Case, Draft, Notes, fits, overload_cost, refresh, ship
from irplab.routing.tours import insert

BLINK = 0.03  # the chance to overlook a good place, so that the same ruin can end differently
MOST_PLACES = 12
FEW_VEHICLES = 8


class Places(NamedTuple):
    """By day, the places for one call of which none is both cheaper and roomier than another."""

    found: np.ndarray  # how many
    extra: np.ndarray  # the cost of the detour
    room: np.ndarray
    row: np.ndarray
    place: np.ndarray  # after which the call goes; -1 - place for a new route from the depot at that place
    nearby: np.ndarray  # just by row: whether it serves a site near the call. Others are not worth a look


@lean_kernel
def put_back(case: Case, draft: Draft, notes: Notes, places: Places, call: int, closed_day: int, free_row: int) -> bool:
    """Without a visit on `closed_day`. In `free_row` a new route seems to cost nothing; returns whether it took one."""
    days = len(places.found)
    for day in range(days):
        places.found[day] = 0
        if day != closed_day and case.largest_drop[call, day] > 0:
            _find_places(case, draft, notes, places, call, day, free_row)
    option = draft.choice[call] = _best_option(case, notes, places, call)
    ship(case, notes, call, option, 1.0)
    took_free = False
    for day in range(days):
        if case.drops[call, option, day] > 0:
            _, best = _best_place(case, places, day, case.drops[call, option, day])
            row, place = places.row[day, best], places.place[day, best]
            took_free |= row == free_row and (place < 0 or draft.sizes[row] == 0)
            _insert(draft, row, place, call)
            refresh(case, draft, notes, row)
    return took_free


@lean_kernel
def _find_places(case: Case, draft: Draft, notes: Notes, places: Places, call: int, day: int, free_row: int) -> None:
    vehicles, enough = len(case.kind), case.largest_drop[call, day]
    into, out_of = case.legs_into[call], case.legs[call]
    idle_kind = -1  # of the last idle vehicle that was tried. Its like need not be
    ceiling = np.inf  # the cheapest detour with room for any drop. Most places are ruled out by this alone
    _mark_nearby(case, notes, places, call, day)
    for vehicle in range(vehicles):
        row = day * vehicles + vehicle
        tour, size, legs = draft.tours[row], draft.sizes[row], notes.leg[row]
        if size == 0 and case.kind[vehicle] == idle_kind and row != free_row:
            continue
        idle_kind = case.kind[vehicle] if size == 0 else idle_kind
        new_route = 0.0 if row == free_row else into[0] + out_of[0] + (case.fixed_cost[vehicle] if size == 0 else 0.0)
        if new_route < ceiling and notes.routes[row] < case.max_routes:
            _try_new_route(case, draft, notes, places, call, row, new_route)
            ceiling = _to_beat(places, day, enough)
        for place in range(size + 1 if places.nearby[row] else 0):
            # As `tours.detour`, but from rows that stay in the processor's cache.
            extra = into[tour[place]] + out_of[tour[place + 1]] - legs[place]
            if extra < ceiling:
                room = min(notes.room[row, place], enough)
                is_better = extra < _to_beat(places, day, room) and fits(
                    case, draft, notes, row, place, call, place + 1
                )
                if is_better and np.random.random() > BLINK:
                    _add(places, day, extra, room, row, place)
                    ceiling = extra if room == enough else ceiling


@lean_kernel
def _mark_nearby(case: Case, notes: Notes, places: Places, call: int, day: int) -> None:
    """With few routes, all count as near."""
    vehicles = len(case.kind)
    for row in range(day * vehicles, (day + 1) * vehicles):
        places.nearby[row] = notes.routes[row] > 0 and vehicles <= FEW_VEHICLES
    for other in case.near[call, : 0 if vehicles <= FEW_VEHICLES else case.near.shape[1]]:
        if notes.row_of[day, other] >= 0:
            places.nearby[notes.row_of[day, other]] = True


@lean_kernel
def _try_new_route(case: Case, draft: Draft, notes: Notes, places: Places, call: int, row: int, extra: float) -> None:
    """Before, between or after a vehicle's routes, wherever its time allows."""
    (day, vehicle), size = divmod(row, len(case.kind)), draft.sizes[row]
    room = min(case.capacity[vehicle], case.largest_drop[call, day])
    if extra >= _to_beat(places, day, room):
        return
    for place in range(size + 2 if size else 1):
        if draft.tours[row, place] == 0 and fits(case, draft, notes, row, place, call, place):
            _add(places, day, extra, room, row, -1 - place if size else 0)
            return


@lean_kernel
def _to_beat(places: Places, day: int, room: float) -> float:
    """The cheapest detour so far that comes with at least this room."""
    least = np.inf
    for each in range(places.found[day]):
        if places.room[day, each] >= room:
            least = min(least, places.extra[day, each])
    return least


@lean_kernel
def _add(places: Places, day: int, extra: float, room: float, row: int, place: int) -> None:
    """In place of those that are no cheaper and no roomier."""
    kept = 0
    for each in range(places.found[day]):
        if (places.extra[day, each] < extra or places.room[day, each] > room) and kept < MOST_PLACES - 1:
            places.extra[day, kept], places.room[day, kept] = places.extra[day, each], places.room[day, each]
            places.row[day, kept], places.place[day, kept] = places.row[day, each], places.place[day, each]
            kept += 1
    places.extra[day, kept], places.room[day, kept] = extra, room
    places.row[day, kept], places.place[day, kept] = row, place
    places.found[day] = kept + 1


@lean_kernel
def _best_place(case: Case, places: Places, day: int, drop: float) -> tuple[float, int]:
    """For a drop of this size: the least cost, which is infinite if there is no place, and where."""
    least, best = np.inf, 0
    for each in range(places.found[day]):
        cost, room = places.extra[day, each], places.room[day, each]
        if drop > room:
            capacity = case.capacity[places.row[day, each] % len(case.kind)]
            cost += overload_cost(case, drop - room, capacity) - overload_cost(case, -room, capacity)
        if cost < least:
            least, best = cost, each
    return least, best


@lean_kernel
def _best_option(case: Case, notes: Notes, places: Places, call: int) -> int:
    """Option 0 has no visit, so there always is one."""
    least, best = case.costs[call, 0], 0
    for option in case.cheapest_first[call]:
        cost, shipped = case.costs[call, option], 0.0
        if cost >= least:
            break  # routes can only add to it, and to those that follow
        for day in range(len(places.found)):
            drop, spare = case.drops[call, option, day], notes.spare[day]
            shipped += drop
            if drop > 0:
                cost += case.weight[day] * _best_place(case, places, day, drop)[0]
            if shipped > spare:
                cost += overload_cost(case, shipped - spare, case.usual_load) - overload_cost(
                    case, -spare, case.usual_load
                )
            if cost >= least:
                break
        if cost < least:
            least, best = cost, option
    return best


@lean_kernel
def _insert(draft: Draft, row: int, place: int, call: int) -> None:
    """`place` is as in `Places`."""
    tour = draft.tours[row]
    if place < 0:  # a second depot goes beside the one that is there, and the call between the two
        place = -1 - place
        insert(tour, draft.sizes[row], max(place, 1), 0)
        draft.sizes[row] += 1
    insert(tour, draft.sizes[row], place + 1, call)
    draft.sizes[row] += 1
