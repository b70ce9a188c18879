"""The loop: ruin a part of the draft, recreate it, and keep the result if it is cheaper, or by chance if it is not."""

import numpy as np

from irplab.algorithms.jit import kernel, lean_kernel
from irplab.algorithms.lots import below
from irplab.models.daily.methods.search.recreate import Places, put_back
from irplab.models.daily.methods.search.ruin import neighbours, strings, swap_rows, take_out, untangle, whole_rows
from irplab.models.daily.methods.search.schedule import Case, Draft, Notes, copy_row, refresh, ship, total_cost

USUAL_RUIN, LARGE_RUIN = 12, 30  # calls at most
# The moves, each as the upper end of its share.
NEIGHBOURS, STRINGS, OPEN_ROUTE, CLOSE_VEHICLE, CLOSE_DAY, OTHER_TYPE = 0.40, 0.80, 0.88, 0.92, 0.94, 0.97
NONE = -1


@kernel
def anneal(
    case: Case, drafts: tuple[Draft, Draft, Draft], notes: Notes, places: Places, temperatures: np.ndarray, seed: int
) -> float:
    """One iteration for each temperature. Returns the cost of the best draft that it has met.

    The drafts are the one to work on, a copy of the last that was kept, and room for the best. Calls that have no
    choice yet are put in first.
    """
    np.random.seed(seed)
    (draft, kept, best), out = drafts, np.empty(len(case.costs), np.int64)
    count = _start(case, draft, notes, out)
    current = lowest = np.inf
    for iteration in range(-1, len(temperatures)):
        closed_day = free_row = NONE
        if iteration >= 0:
            count, closed_day, free_row = _ruin(case, draft, notes, out)
            take_out(case, draft, notes, out[:count])
        _refresh_touched(case, draft, notes)
        _shuffle(out[:count])
        for call in out[:count]:
            if put_back(case, draft, notes, places, call, closed_day, free_row):
                free_row = NONE

        cost = total_cost(case, draft, notes)
        if iteration < 0 or cost < current - temperatures[iteration] * np.log(np.random.random()):
            current = cost
            _copy(draft, kept, notes.touched)
        else:
            _undo(case, draft, kept, notes, out[:count])
        for row in range(len(notes.touched)):
            notes.touched[row] = current < lowest
        if current < lowest:
            lowest = current
            _copy(draft, best, notes.touched)
            notes.touched[:] = False
    return lowest


@lean_kernel
def _start(case: Case, draft: Draft, notes: Notes, out: np.ndarray) -> int:
    """Lists the calls without a choice, and has all notes made anew."""
    count = 0
    notes.touched[:] = True
    for day, supply in enumerate(case.supply):
        notes.spare[day] = supply
    for call in range(1, len(draft.choice)):
        if draft.choice[call] >= 0:
            ship(case, notes, call, draft.choice[call], 1.0)
        else:
            out[count] = call
            count += 1
    return count


@lean_kernel
def _ruin(case: Case, draft: Draft, notes: Notes, out: np.ndarray) -> tuple[int, int, int]:
    """Chooses a move. Returns how many calls are to go, the day that is closed to them, and the row that is free."""
    days, vehicles = len(notes.spare), len(case.kind)
    near, day, move = case.near[case.active[below(len(case.active))]], below(days), np.random.random()
    call, few, many = near[0], 1 + below(USUAL_RUIN), 1 + below(LARGE_RUIN)
    if move < NEIGHBOURS:
        return neighbours(near, few, out), NONE, NONE
    if move < STRINGS:
        return strings(draft, notes, near, day, few, out), NONE, NONE
    # No single call would pay for a new route, or a new day. So the first gets it free, and others may follow.
    if move < OPEN_ROUTE or notes.row_of[day, call] < 0:
        return neighbours(near, many, out), NONE, day * vehicles + below(vehicles)
    row = notes.row_of[day, call]
    if move < CLOSE_DAY:
        first, last = (row, row) if move < CLOSE_VEHICLE else (day * vehicles, (day + 1) * vehicles - 1)
        count = whole_rows(draft, first, last, out)
        if below(count) >= LARGE_RUIN:  # the larger it is, the more it costs to try and the less it is likely to gain
            return neighbours(near, few, out), NONE, NONE
        instead = below(len(draft.sizes)) if np.random.random() < 0.5 else NONE
        return count, day if np.random.random() < 0.7 else NONE, instead
    other = day * vehicles + below(vehicles)
    if move < OTHER_TYPE and case.kind[other % vehicles] != case.kind[row % vehicles]:
        swap_rows(draft, notes, row, other)
        for swapped in (row, other):
            for each in draft.tours[swapped, 1 : draft.sizes[swapped] + 1]:
                notes.row_of[day, each] = swapped
        return neighbours(near, few, out), NONE, NONE
    untangle(case, draft, notes, row)
    return 0, NONE, NONE


@lean_kernel
def _refresh_touched(case: Case, draft: Draft, notes: Notes) -> None:
    for row in range(len(draft.sizes)):
        if notes.touched[row]:
            refresh(case, draft, notes, row)


@lean_kernel
def _shuffle(calls: np.ndarray) -> None:
    for place in range(len(calls) - 1, 0, -1):
        other = below(place + 1)
        calls[place], calls[other] = calls[other], calls[place]


@lean_kernel
def _copy(source: Draft, target: Draft, rows: np.ndarray) -> None:
    """All choices, and the rows that are marked."""
    for call, option in enumerate(source.choice):
        target.choice[call] = option
    for row in range(len(rows)):
        if rows[row]:
            copy_row(source, target, row)


@lean_kernel
def _undo(case: Case, draft: Draft, kept: Draft, notes: Notes, calls: np.ndarray) -> None:
    for call in calls:
        ship(case, notes, call, draft.choice[call], -1.0)
        ship(case, notes, call, kept.choice[call], 1.0)
        for day in range(len(notes.spare)):
            notes.row_of[day, call] = -1
    _copy(kept, draft, notes.touched)
    _refresh_touched(case, draft, notes)
