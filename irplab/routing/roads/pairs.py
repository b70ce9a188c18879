"""The ways between all sites: those that are still unknown are asked for, piece by piece."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from irplab.core.diagnostics import Diagnostic, Remedy
from irplab.core.errors import InputError
from irplab.core.run import progress_bar
from irplab.core.sites import Sites
from irplab.core.text import amount, listing
from irplab.routing.roads.router import Refusal, Router

SLOW = 15  # km/h, at which a way of some length is more likely a track than a road
NEAR = 200  # metres from its road, beyond which a site is pointed out


class Pairs:
    """The kilometres and the minutes from site to site. NaN where they are not known, and never a 0 in their place."""

    def __init__(self, sites: Sites, router: Router, max_offset: float) -> None:
        """A site that lies more than `max_offset` metres from its road gets no figures."""
        self.sites, self.router, self.max_offset = sites, router, max_offset
        self.points = np.column_stack([sites["lat"], sites["lon"]])
        self.km, self.minutes = np.full((2, len(sites), len(sites)), np.nan)
        self.offset = np.zeros(len(sites))  # of those that were asked about

    @property
    def unknown(self) -> np.ndarray:
        """Whether a pair of two different sites lacks a figure."""
        return np.isnan(self.km + self.minutes) & ~np.eye(len(self.sites), dtype=bool)

    def fill(self, progress: bool | None) -> None:
        """Ask for the unknown pairs. If that fails halfway, the answers so far stay."""
        waiting = list(_rectangles(self.unknown))
        with progress_bar("Road distances", max(sum(len(a) * len(b) for a, b in waiting), 1), progress) as bar:
            while waiting:
                origins, destinations = waiting.pop()
                if parts := self._cut(origins, destinations) or self._ask(origins, destinations):
                    waiting += parts
                else:
                    bar.update(len(origins) * len(destinations))

    def _cut(self, origins: np.ndarray, destinations: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
        """Return the pieces of a rectangle that is too large for one question, and else none."""
        most = self.router.most_points
        rows, columns = (np.array_split(sites, -(-len(sites) // most)) for sites in (origins, destinations))
        return [(a, b) for a in rows for b in columns] if len(rows) * len(columns) > 1 else []

    def _ask(self, origins: np.ndarray, destinations: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
        """Note the answer for one piece. If it is refused, return what to ask in its place."""
        router, longest = self.router, max(len(origins), len(destinations))
        try:
            km, minutes, *offsets = router.piece(self.points[origins], self.points[destinations])
            self._note(origins, destinations, km, minutes, offsets)
        except Refusal as refusal:
            if refusal.code in router.too_large and longest > 1:
                router.most_points = longest // 2
                return [(origins, destinations)]
            if refusal.code not in router.no_way:
                raise InputError(f"The routing program refused the question: {refusal}.") from None
            if len(origins) == longest > 1:
                return [(half, destinations) for half in np.array_split(origins, 2)]
            return [(origins, half) for half in np.array_split(destinations, 2)] if longest > 1 else []
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError("The server's answer is not a table of distances and times. Check its address.") from None
        return []

    def _note(
        self,
        origins: np.ndarray,
        destinations: np.ndarray,
        km: np.ndarray,
        minutes: np.ndarray,
        offsets: list[np.ndarray],
    ) -> None:
        for sites, offset in zip((origins, destinations), offsets, strict=True):
            self.offset[sites] = np.maximum(self.offset[sites], offset)
        piece = np.ix_(origins, destinations)
        wanted = self.unknown[piece] & (np.maximum.outer(*offsets) <= self.max_offset)
        # Two sites may be moved to one point of a road. They are still as far apart as the crow flies.
        straight = self.sites.direct_distance(origins[:, None], destinations)
        self.km[piece] = np.where(wanted, np.maximum(km, straight), self.km[piece])
        self.minutes[piece] = np.where(wanted, np.maximum(minutes, straight / 2), self.minutes[piece])

    def findings(self) -> Iterator[Diagnostic]:
        """Yield an error for each site and pair without figures, and a warning for each site that is off its road."""
        sites, is_far = self.sites, self.offset > self.max_offset
        allow = Remedy.setting("To take that road all the same", "more metres", max_offset=None)
        for site in np.flatnonzero(is_far | (self.offset > NEAR)).tolist():
            if np.isinf(self.offset[site]):
                text = "it lies outside the map, or far from any road that the vehicle may take. Check its position."
                yield sites.fault(site, "off-the-roads", text)
            elif is_far[site]:
                text = (
                    f"the nearest road that the vehicle can reach is {amount(self.offset[site] / 1000)} km away. "
                    "Check its position, and that the map covers it."
                )
                yield sites.fault(site, "off-the-roads", text, allow)
            else:
                text = f"its figures are those of a road {self.offset[site]:.0f} m away. Check its position."
                yield sites.doubt(site, "off-the-roads", text)
        if len(slow := np.argwhere((self.km > 2) & (self.km < SLOW * self.minutes / 60))):
            pairs = listing((f"from {sites.names[start]!r} to {sites.names[end]!r}" for start, end in slow), 3)
            text = f"The way {pairs} is slower than {SLOW} km/h. The map may close a main road to this vehicle."
            yield Diagnostic.warning("slow-way", text)
        if len(cut_off := np.argwhere(self.unknown & ~is_far & ~is_far[:, None])):
            pairs = listing(f"from {sites.names[start]!r} to {sites.names[end]!r}" for start, end in cut_off)
            text = f"No way was found {pairs}. Check the positions, the vehicle's limits, and that the map links them."
            yield Diagnostic.error("no-way", text)


def _rectangles(wanted: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield origins with their destinations, which cover the `wanted` pairs. New sites take just two of them."""
    count, alike = len(wanted), defaultdict[bytes, list[int]](list)
    wanted = wanted | np.diag(wanted.sum(axis=1) == count - 1)  # with itself, all new sites want the same
    for origin in np.flatnonzero(wanted.any(axis=1)).tolist():
        alike[wanted[origin].tobytes()].append(origin)
    for origins in alike.values():
        yield np.array(origins), np.flatnonzero(wanted[origins[0]])
