"""Delivery schedules: the days of the cycle on which a cluster is served."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

Schedule = tuple[int, ...]


class Delivery(NamedTuple):
    day: int
    since: int  # days since the previous delivery, the paper's m
    until: int  # days until the next, the paper's n


def deliveries(days: Sequence[int], cycle_length: int) -> list[Delivery]:
    """Return each delivery of a sorted schedule with its gaps, which run on into the next cycle."""
    if not days:
        return []
    around = [days[-1] - cycle_length, *days, days[0] + cycle_length]
    return [Delivery(day, day - around[k], around[k + 2] - day) for k, day in enumerate(days)]


def longest_gap(days: Sequence[int], cycle_length: int) -> int:
    return max(delivery.until for delivery in deliveries(days, cycle_length))


def all_schedules(open_days: Sequence[int]) -> list[Schedule]:
    return [days for count in range(1, len(open_days) + 1) for days in combinations(open_days, count)]


def likely_schedules(open_days: Sequence[int], cycle_length: int) -> list[Schedule]:
    """Return all schedules for up to 10 open days. Beyond that there are too many, and the regular ones are kept."""
    count = len(open_days)
    if count <= 10:
        return all_schedules(open_days)
    found = set()
    for first in range(count):
        turned = [*open_days[first:], *open_days[:first]]
        for visits in range(1, count + 1):
            found.add(tuple(sorted(turned[k * count // visits] for k in range(visits))))
        for gap in range(2, cycle_length):
            found.add(_as_late_as_possible(turned, gap, cycle_length))
    for rhythm in (length for length in range(2, 8) if cycle_length % length == 0):  # such as a weekly one
        for pattern in all_schedules(range(rhythm)):
            found.add(tuple(day for day in open_days if day % rhythm in pattern))
    return sorted(found - {()}, key=lambda days: (len(days), days))


def _as_late_as_possible(turned: Sequence[int], gap: int, cycle_length: int) -> Schedule:
    """Skip every open day that can be skipped without a gap longer than `gap`."""
    days = [turned[0]]
    for day, following in zip(turned[1:], [*turned[2:], turned[0]], strict=True):
        if (following - days[-1] - 1) % cycle_length + 1 > gap:
            days.append(day)
    return tuple(sorted(days))
