"""The timing of a piece of a route, and how two pieces are joined.

All planning of times rests on this: the search compiles `concatenate`, and the timetable calls it as it stands. Once
the beginning and the end of a route are known as segments, a visit between them is checked in constant time.

References
----------
Vidal, Crainic, Gendreau and Prins, "A hybrid genetic algorithm with adaptive diversity management for a large class of
vehicle routing problems with time-windows". Wouda, Lan and Kool, "PyVRP: a high-performance VRP solver package".
"""

import math
from typing import NamedTuple


class DurationSegment(NamedTuple):
    """Some stops in a row. For a single stop, these are its service time and its time window."""

    duration: float  # the least, with driving and waiting. Infinite if some window cannot be kept
    earliest: float  # start that achieves it. An earlier one only adds waiting
    latest: float  # start that keeps all windows


def concatenate(first: DurationSegment, travel: float, second: DurationSegment) -> DurationSegment:
    """Return the segment that does `first`, drives for `travel` minutes, and then does `second`."""
    gap = first.duration + travel  # from the start of the first to that of the second, without waiting
    if gap == math.inf or first.earliest + gap > second.latest:
        return DurationSegment(math.inf, first.earliest, first.latest)
    wait = max(second.earliest - gap - first.latest, 0.0)
    earliest = max(second.earliest - gap, first.earliest) - wait
    return DurationSegment(gap + wait + second.duration, earliest, min(second.latest - gap, first.latest))


def departure(route: DurationSegment, start: float, shift: float, hurry: bool) -> float:
    """Return when a vehicle leaves that may do so from `start` on.

    It leaves late where that spares it a wait. In a `hurry`, it waits on the way instead, as far as its shift allows.
    """
    if route.duration == math.inf:
        return start
    return max(start, route.earliest - max(shift - route.duration, 0.0)) if hurry else route.earliest
