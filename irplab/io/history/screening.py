"""Which stretches of a series are demand, which are unknown, and which only a lower bound.

A recorded figure may be none of the site's doing: the till was down, the gauge stuck, or the shop had nothing to sell.
Nearly all of that shows in one way, as a wait for the next use that is far longer than the site's usual wait. This step
looks only at the history that it is given, so each morning of a replay takes it anew.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from irplab.core.history import History

TRICKLE = 0.05  # of a site's usual use, below which it counts as idle
LEAST_IDLE_DAYS = 5  # so that a long weekend is no outage
LEAST_AT_THE_END = 3  # days. There a run would pull the forecast down at once, and keep the site empty
LONG_WAIT = 5  # times the wait that nine in ten stay under
LUCK = 1e-3  # the chance of such a run anywhere in a sound series, above which it is believed
FAR_ABOVE = 5  # times the use that nine days in ten stay under
LEAST_DAYS = 8  # with some use, before one of them can be called odd


class Cause(StrEnum):
    """Why a stretch is doubted. These are also the codes of the findings."""

    LATE_START = "late-start"
    OUTAGE = "outage"
    STOPPED = "stopped"  # an outage that still lasts
    PAUSE = "pause"  # between two deliveries
    SILENT = "silent-site"  # its rows have stopped
    OUTLIER = "outliers"
    EMPTY = "ran-empty"

    @property
    def setting(self) -> str:
        """The one that decides on it."""
        return {Cause.LATE_START: "late_start", Cause.OUTLIER: "outliers"}.get(self, "outages")


class Stretch(NamedTuple):
    """Some days of one series, from the day `start` up to the day `stop`."""

    row: int
    start: int
    stop: int
    cause: Cause

    def mark(self, history: History) -> str:
        """Return what it is taken as: "demand", "unknown" or "lower bound".

        Unless the user says, it is what does least harm if it is wrong: whatever gives the higher forecast.
        """
        if self.cause is Cause.EMPTY:
            return "lower bound"
        choice = history.settings.get(self.cause.setting, "keep" if self.cause is Cause.OUTLIER else "skip")
        return "demand" if choice == "keep" and self.cause is not Cause.SILENT else "unknown"


def find_stretches(history: History, depots: Sequence[str] = ()) -> list[Stretch]:
    """Return the stretches of a `history` that are not plainly demand. The `depots` may stand still as they like."""
    found, lengths = [], np.where(history.at_least, 0, history.lengths)
    weekdays = (history.first.weekday() + np.arange(lengths.shape[1])) % 7
    lately = history.use[:, -LEAST_AT_THE_END:]
    after_closing = len(lately) > 2 and bool(2 * np.count_nonzero(lately == 0) > lately.size)
    for row, (site, _) in enumerate(history.series):
        starts = np.flatnonzero(lengths[row])
        figures = _Figures(starts, starts + lengths[row, starts], history.use[row, starts])
        own = list(_far_above(figures))
        if site not in depots:
            idle = list(
                _pauses(figures) if history.kind == "deliveries" else _outages(figures, weekdays, after_closing)
            )
            own = idle + [each for each in own if not any(start <= each[0] < stop for start, stop, _ in idle)]
            own += [(start, stop, Cause.EMPTY) for start, stop in _runs(history.at_least[row])]
            own += _silence(history, row)
        found += [Stretch(row, int(start), int(stop), cause) for start, stop, cause in sorted(own)]
    return found


def screened(history: History, stretches: Sequence[Stretch]) -> History:
    """Return the `history` with only demand in it, after those `stretches` that `find_stretches` gave."""
    if not stretches:
        return history
    use, joined, levels = history.use.copy(), history.joined.copy(), history.levels.copy()
    for each in (each for each in stretches if each.mark(history) == "unknown"):
        use[each.row, each.start : each.stop] = np.nan
        if each.cause is Cause.STOPPED:  # a gauge that has stuck still shows the level of its last good reading
            levels[each.row, each.start + 1 :] = np.nan
    for row in {each.row for each in stretches if each.cause is Cause.EMPTY}:
        # A lower bound tells something only if it lies above the usual demand.
        bounds, others = history.at_least[row], use[row, ~history.at_least[row]]
        usual = 0 if np.isnan(others).all() else np.nanmean(others)
        use[row, bounds & (use[row] <= usual)] = np.nan
    return replace(history, use=use, joined=joined & ~np.isnan(use), levels=levels, at_least=np.zeros(use.shape, bool))


class _Figures(NamedTuple):
    """One series' recorded figures. Each covers one day or several."""

    start: np.ndarray
    stop: np.ndarray
    rate: np.ndarray


Found = Iterator[tuple[int, int, Cause]]


def _outages(figures: _Figures, weekdays: np.ndarray, after_closing: bool) -> Found:
    """Yield the runs of idle days that are too long for luck, and that begin or end all at once.

    `after_closing` says that most sites have just been idle, as over Christmas.
    """
    start, stop, rate = figures
    if np.count_nonzero(rate) < 2:
        return
    usual = _share_under(rate[rate > 0], 0.75)
    idle = rate <= TRICKLE * usual
    if (stop - start)[idle].sum() < LEAST_AT_THE_END:
        return
    # A weekday on which the site is mostly idle anyway shows nothing.
    busy = np.bincount(weekdays[start], ~idle, 7) / np.maximum(np.bincount(weekdays[start], minlength=7), 1)
    telling = np.where(stop - start > 1, stop - start, (busy >= busy.max() / 4)[weekdays[start]])
    active = np.flatnonzero(~idle)
    edges = np.concatenate([[-1], active, [len(rate)]])
    waits = np.bincount(np.cumsum(~idle), telling * idle, len(edges) - 1).astype(int)  # before each use, and at the end
    usual_wait = _share_under(waits[1:-1], 0.9)
    is_long = (waits >= LEAST_IDLE_DAYS) & (waits + 1 > LONG_WAIT * (usual_wait + 1))
    is_long[-1] |= usual_wait == 0 and waits[-1] >= LEAST_AT_THE_END and not after_closing
    for run in np.flatnonzero(is_long):
        first, last, beside = edges[run] + 1, edges[run + 1] - 1, rate[active[max(run - 3, 0) : run + 3]]
        fades = np.median(beside) < 4 * TRICKLE * usual  # as heating does in spring
        places = len(active) if 0 < run < len(active) else 1  # where such a run could have stood
        if fades or places * _chance_of_wait(waits[run], len(active), waits[~is_long].sum()) > LUCK:
            continue
        if last + 1 == len(rate):
            yield start[first], stop[last], Cause.STOPPED
        else:
            catches_up = rate[last + 1] > 3 * usual  # then that figure has the days before it too
            yield start[first], stop[last + catches_up], Cause.OUTAGE if run else Cause.LATE_START


def _chance_of_wait(wait: int, active: int, idle: int) -> float:
    """Return the chance of so many idle days in a row after so many of each kind, by Laplace's rule of succession."""
    more = np.arange(wait)
    return float(np.prod((idle + 1 + more) / (active + idle + 2 + more)))


def _pauses(figures: _Figures) -> Found:
    """Yield the long waits for a delivery that was no larger than usual."""
    waits = figures.stop - figures.start
    if len(waits) >= 4:
        is_long = waits > LONG_WAIT * _share_under(waits, 0.9)
        for place in np.flatnonzero(is_long & (figures.rate < np.median(figures.rate) / 3)):
            yield figures.start[place], figures.stop[place], Cause.PAUSE


def _silence(history: History, row: int) -> Found:
    """Yield the days since a series' last record, if it never was without one for nearly so long."""
    recorded = ~np.isnan(history.use[row]) & ~history.joined[row]
    if history.kind == "deliveries" and history.delivered[row].any():
        recorded = history.delivered[row] > 0
    elif history.kind != "sales":
        recorded |= ~np.isnan(history.levels[row, 1:])
    days = np.flatnonzero(recorded)
    if len(days) >= 2 and len(recorded) - days[-1] > 7 + 2 * _share_under(np.diff(days), 0.95, upper=True):
        yield days[-1] + 1, len(recorded), Cause.SILENT


def _far_above(figures: _Figures) -> Found:
    rate = figures.rate
    if np.count_nonzero(rate) >= LEAST_DAYS:
        for place in np.flatnonzero(rate > FAR_ABOVE * _share_under(rate[rate > 0], 0.9)):
            yield figures.start[place], figures.stop[place], Cause.OUTLIER


def _share_under(values: np.ndarray, share: float, upper: bool = False) -> float:
    """Return that one of the `values` which this `share` of them stay under. It is many times as fast as NumPy's."""
    place = int((np.ceil if upper else np.floor)(share * (len(values) - 1)))
    return float(np.partition(values, place)[place]) if len(values) else 0.0


def _runs(chosen: np.ndarray) -> list[list[int]]:
    """Return the start and the stop of each run of `chosen` days."""
    return np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2).tolist() if chosen.any() else []
