"""What a planner knows of the days ahead: distributions of demand, and the subperiods in which a truck can come."""

import numpy as np

from irplab.algorithms.normal import Normal
from irplab.models.intraday.problem import IntradayProblem


class Outlook:
    """What a planner knows of the days ahead. Arrays go by period, site and subperiod.

    Parameters
    ----------
    problem
        Of the intraday model.
    whole_days
        Whether to see a day as one subperiod, as the method `full-day` does.
    as_printed
        Whether the sums of equations 4.4 and 4.7 take in their last subperiod, which is one more than they should.
    """

    def __init__(self, problem: IntradayProblem, whole_days: bool = False, as_printed: bool = False) -> None:
        mean, variance = (problem.by_day(values).swapaxes(0, 1) for values in (problem.demand, problem.deviation**2))
        if whole_days:
            mean, variance = mean.sum(axis=2, keepdims=True), variance.sum(axis=2, keepdims=True)
        self.problem, self.parts = problem, mean.shape[2]
        self.overshoot = int(as_printed)
        self.demand = Normal(np.ascontiguousarray(mean), np.sqrt(variance))
        self.part_length = problem.period_length / self.parts
        earliest, latest = problem.reach
        self.open = (earliest <= latest) & (np.arange(len(problem.sites)) > 0)
        self.first = self.part_at(earliest)
        last = np.maximum(self.first, self.part_at(latest - 1e-6 * self.part_length))
        parts = np.arange(self.parts)
        self.allowed = self.open[..., None] & (self.first[..., None] <= parts) & (parts <= last[..., None])

    def part_at(self, time: np.ndarray) -> np.ndarray:
        parts = ((time - self.problem.origin) / self.part_length + 1e-9).astype(int)
        return np.maximum(0, np.minimum(parts, self.parts - 1))

    def total(self, start: int | np.ndarray, end: int | np.ndarray) -> Normal:
        """Return the demand from one slot until before another, by site. After the horizon, it starts over."""
        sites, slots = np.arange(len(self.problem.sites)), self.problem.periods * self.parts

        def between(values: np.ndarray) -> np.ndarray:
            so_far = np.pad(values.swapaxes(0, 1).reshape(len(sites), -1).cumsum(axis=1), ((0, 0), (1, 0)))
            before, after = (slot // slots * so_far[:, -1] + so_far[sites, slot % slots] for slot in (start, end))
            return np.maximum(after - before, 0)

        return Normal(between(self.demand.mean), np.sqrt(between(self.demand.std**2)))

    def cover(self, days: int) -> np.ndarray:
        """Equation 4.4: the stock that lasts so many days from each subperiod, at the service level."""
        starts = np.arange(self.problem.periods * self.parts).reshape(-1, self.parts, 1)
        ends = starts + days * self.parts + self.overshoot
        return self.total(starts, ends).quantile(self.problem.service_level).swapaxes(1, 2)

    def until_next_window(self) -> Normal:
        """Return the demand from each morning until a truck can come on a later day, or the horizon ends."""
        periods = self.problem.periods
        ends = np.full(self.first.shape, periods * self.parts)
        for period in reversed(range(periods - 1)):
            tomorrow = (period + 1) * self.parts + self.first[period + 1] + self.overshoot
            ends[period] = np.where(self.open[period + 1], tomorrow, ends[period + 1])
        return self.total(np.arange(periods)[:, None] * self.parts, ends)
