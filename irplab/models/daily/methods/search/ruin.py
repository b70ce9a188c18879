"""Choosing calls to take out of all their days, and the two moves that change a row as a whole.

Each chooser writes calls to `out` and returns their number.
"""

import numpy as np

from irplab.algorithms.jit import lean_kernel
from irplab.algorithms.lots import below
from irplab.models.daily.methods.search.schedule import Case, Draft, Notes, ship
from irplab.routing.tours import reversal_gain, reverse, turning


@lean_kernel
def neighbours(near: np.ndarray, wanted: int, out: np.ndarray) -> int:
    count = min(wanted, len(near))
    for each in range(count):
        out[each] = near[each]
    return count


@lean_kernel
def strings(draft: Draft, notes: Notes, near: np.ndarray, day: int, wanted: int, out: np.ndarray) -> int:
    """Runs of stops from routes that pass close by one another, as in Christiaens and Vanden Berghe's SISR."""
    count = 0
    for call in near:
        if count < wanted and notes.row_of[day, call] >= 0 and not _among(out, count, call):
            tour, length = draft.tours[notes.row_of[day, call]], 1 + below(wanted - count)
            place = 1
            while tour[place] != call:
                place += 1
            for _ in range(below(length)):
                place -= tour[place - 1] != 0
            while length and tour[place] and not _among(out, count, tour[place]):
                out[count] = tour[place]
                count, place, length = count + 1, place + 1, length - 1
    return count


@lean_kernel
def _among(calls: np.ndarray, count: int, call: int) -> bool:
    for each in range(count):  # noqa: SIM110  numba compiles no generator
        if calls[each] == call:
            return True
    return False


@lean_kernel
def whole_rows(draft: Draft, first: int, last: int, out: np.ndarray) -> int:
    """All calls of one vehicle's day, or of the rows of a whole day."""
    count = 0
    for row in range(first, last + 1):
        for call in draft.tours[row, 1 : draft.sizes[row] + 1]:
            if call:
                out[count] = call
                count += 1
    return count


@lean_kernel
def take_out(case: Case, draft: Draft, notes: Notes, calls: np.ndarray) -> None:
    """The rows that change are marked as touched, and still need a refresh."""
    for call in calls:
        for day in range(len(notes.spare)):
            if notes.row_of[day, call] >= 0:
                notes.touched[notes.row_of[day, call]] = True
                notes.row_of[day, call] = -1
        ship(case, notes, call, draft.choice[call], -1.0)
        draft.choice[call] = -1
    for row in range(len(draft.sizes)):
        if notes.touched[row]:
            _close_gaps(draft, row)


@lean_kernel
def _close_gaps(draft: Draft, row: int) -> None:
    """A route that has lost all its calls goes too."""
    tour, size = draft.tours[row], 0
    for place in range(1, draft.sizes[row] + 1):
        call = tour[place]
        if draft.choice[call] >= 0 if call else tour[size] != 0:
            size += 1
            tour[size] = call
    if size and tour[size] == 0:
        size -= 1
    tour[size + 1], draft.sizes[row] = 0, size


@lean_kernel
def swap_rows(draft: Draft, notes: Notes, one: int, other: int) -> None:
    """Two vehicles of one day trade their routes, which matters if they are of different types."""
    for place in range(max(draft.sizes[one], draft.sizes[other]) + 2):
        draft.tours[one, place], draft.tours[other, place] = draft.tours[other, place], draft.tours[one, place]
    draft.sizes[one], draft.sizes[other] = draft.sizes[other], draft.sizes[one]
    notes.touched[one] = notes.touched[other] = True


@lean_kernel
def untangle(case: Case, draft: Draft, notes: Notes, row: int) -> None:
    """2-opt within each route. Taking out a few calls at a time cannot turn a long stretch round."""
    tour = draft.tours[row]
    for first in range(1, draft.sizes[row]):
        last = first + 1
        while tour[first] and tour[last]:
            gain = reversal_gain(case.legs, tour, first, last)
            if gain > 1e-12 and gain > turning(case.legs, tour, first, last) + 1e-12:
                reverse(tour, first, last)
            last += 1
    notes.touched[row] = True
