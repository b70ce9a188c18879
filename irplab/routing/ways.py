"""Ways to a site that pass others. In a user's table they may be shorter than the direct one, or the only ones."""

from typing import NamedTuple

import numpy as np

from irplab.routing.shortest import tour_length


class Ways(NamedTuple):
    """The shortest ways from the depot, by site."""

    length: np.ndarray  # or the time of arrival. Infinite where there is no way
    before: np.ndarray  # the site that comes before

    def via(self, site: int) -> list[int]:
        """Return the sites between the depot and `site`, in order."""
        passed = []
        while site := int(self.before[site]):
            passed.append(site)
        return passed[::-1]


def ways_from_depot(legs: np.ndarray, opens: np.ndarray | None = None, closes: np.ndarray | None = None) -> Ways:
    """Dijkstra's algorithm. With windows, a truck waits for a site to open, and cannot pass one that has closed."""
    count = len(legs)
    opens = np.zeros(count) if opens is None else opens
    closes = np.full(count, np.inf) if closes is None else closes
    length, before, done = np.full(count, np.inf), np.zeros(count, int), np.zeros(count, bool)
    length[0], here = opens[0], 0
    while not done[here] and length[here] < np.inf:
        done[here] = True
        arrival = np.maximum(opens, length[here] + legs[here])
        better = ~done & (arrival < length) & (arrival <= closes)
        length[better], before[better] = arrival[better], here
        here = int(np.where(done, np.inf, length).argmin())
    return Ways(length, before)


def out_and_back(legs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the length of the shortest way from the depot to each site, and of that back."""
    return ways_from_depot(legs).length, ways_from_depot(legs.T).length


def _tours_to(site: int, out: Ways, back: Ways) -> list[list[int]]:
    """Return the tours that take the shortest way there, back, or both, and call at no site twice."""
    there, home = out.via(site), back.via(site)[::-1]
    return [tour for tour in ([*there, site], [site, *home], [*there, site, *home]) if len(set(tour)) == len(tour)]


class Reach(NamedTuple):
    """The times at which a truck can be at each site and still be back in time, by way of others if need be."""

    earliest: np.ndarray
    latest: np.ndarray  # under `earliest` where it cannot
    tours: dict[int, list[int]]  # for each site that it can reach only by way of others


def reach(legs: np.ndarray, opens: np.ndarray, closes: np.ndarray, has_shortcuts: bool) -> Reach:
    """Site 0 is the depot. Without `has_shortcuts`, no way is quicker than the direct one."""
    earliest, latest = np.maximum(opens, opens[0] + legs[0]), np.minimum(closes, closes[0] - legs[:, 0])
    stranded, tours = np.flatnonzero((earliest > latest) & (opens <= closes)).tolist(), {}
    if has_shortcuts and stranded and opens[0] <= closes[0]:
        # The way back is found as a way out, with time running backwards.
        out, back = ways_from_depot(legs, opens, closes), ways_from_depot(legs.T, -closes, -opens)
        for site in (site for site in stranded if site and out.length[site] <= -back.length[site]):
            for tour in _tours_to(site, out, back):
                if _in_time(tour, legs, opens, closes):
                    tours[site], earliest[site], latest[site] = tour, out.length[site], -back.length[site]
                    break
    return Reach(earliest, latest, tours)


def _in_time(tour: list[int], legs: np.ndarray, opens: np.ndarray, closes: np.ndarray) -> bool:
    time = opens[0]
    for here, there in zip([0, *tour], [*tour, 0], strict=True):
        time = max(opens[there], time + legs[here, there])
        if time > closes[there]:
            return False
    return True


def cheaper_tours(distances: np.ndarray) -> dict[int, list[int]]:
    """Return a tour for each site whose round trip is clearly shorter by way of other sites."""
    out, back, tours = ways_from_depot(distances), ways_from_depot(distances.T), {}
    direct = distances[0] + distances[:, 0]
    for site in np.flatnonzero(out.length + back.length < 0.9 * direct).tolist():
        tours[site] = min(_tours_to(site, out, back), key=lambda tour: tour_length(distances, tour))
    return {site: tour for site, tour in tours.items() if len(tour) > 1}
