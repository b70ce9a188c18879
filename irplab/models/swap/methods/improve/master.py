"""Column generation: each station follows a mix of whole schedules, and the sources must be able to serve them all.

Stock is pooled at each source, as in the first step of `two-step`, so the optimum is a lower bound. The linear
program's duals are the prices at which the stations look for better schedules, until none finds one. HiGHS is called
directly, because it can go on from its last solution when columns come and go.
"""

import math
from collections.abc import Sequence
from itertools import product

import highspy
import numpy as np
from scipy.sparse import csr_array

from irplab.core.errors import SolverError
from irplab.core.run import Run
from irplab.models.swap.checks import slots_in_use
from irplab.models.swap.methods.improve.schedules import OPEN, SWAP, Prices, Station, cheapest_schedule
from irplab.models.swap.problem import SwapProblem

# The rows of a day and a source. "Staying" and "kept" are what is there after the morning's departures.
TANKS, STOCK, KEPT, KEPT_FITS, STOCK_FITS = range(5)  # two balances, and: 0 ≤ kept ≤ staying, stock ≤ tanks
SMOOTHING = 0.7  # the duals swing widely, so the stations see them mixed with the best so far
MOST_IDLE = 3  # columns for each row, beyond which the most expensive are dropped

Entries = list[tuple[int, float]]  # of a column: rows and coefficients


class Master:
    """`schedules`, `owners` and `shares` go by column. `decided` goes by station, as `cheapest_schedule` takes it."""

    def __init__(self, problem: SwapProblem) -> None:
        self.problem, self.stations = problem, [Station.of(problem, site) for site in problem.stations]
        days, sources = problem.periods, len(problem.sources)
        self.rows = np.arange(5 * days * sources).reshape(5, days, sources)  # then one for each station
        self.decided = np.full((len(self.stations), days, 2), OPEN)
        self.schedules, self.owners, self.shares = np.zeros((0, days), SWAP), np.zeros(0, int), np.zeros(0)
        # Costs are scaled to about 1, for the solver's tolerances.
        trip = problem.distance_cost * problem.distances[problem.sources].mean()
        self.scale = float(trip + (problem.prices.max() + problem.shortage_cost) * problem.tank_capacity / 5) or 1.0
        self.highs = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("simplex_strategy", 4)  # primal, which suits new columns
        self._add_rows()
        self._add_sources()
        self.first = self.highs.getNumCol()  # of the schedules
        self.price(Prices(np.full((days, sources), np.inf), *np.zeros((3, days, sources))))  # those without a swap

    def _add_rows(self) -> None:
        low = np.append(np.zeros(self.rows.size), np.ones(len(self.stations)))
        high = low.copy()
        high[self.rows[KEPT:]] = np.inf
        self.highs.addRows(len(low), low, high, 0, [], [], [])

    def _add_sources(self) -> None:
        p, rows, unit = self.problem, self.rows, self.problem.tank_capacity
        columns: list[tuple[float, float, float, Entries]] = []  # cost, lowest, highest, entries
        for source, slots in enumerate(slots_in_use(p)):
            opening = [tank.stock / unit for tank in p.tanks if tank.site == source]
            for night in range(-1, p.periods):
                tanks: Entries = []
                stock: Entries = []
                if night >= 0:
                    today = rows[:, night, source]
                    tanks += [(today[TANKS], 1), (today[STOCK_FITS], 1)]
                    stock += [(today[STOCK], 1), (today[STOCK_FITS], -1)]
                    price, limit = p.prices[source, night] * unit / self.scale, p.limits[source, night] / unit
                    columns.append((price, 0, limit, [(today[STOCK], -1)]))
                if night + 1 < p.periods:
                    tomorrow = rows[:, night + 1, source]
                    tanks += [(tomorrow[TANKS], -1), (tomorrow[KEPT_FITS], 1)]
                    stock += [(tomorrow[STOCK], -1), (tomorrow[KEPT], 1), (tomorrow[KEPT_FITS], -1)]
                columns.append((0, 0, slots, tanks) if night >= 0 else (0, len(opening), len(opening), tanks))
                columns.append((0, 0, np.inf, stock) if night >= 0 else (0, sum(opening), sum(opening), stock))
        # After a decision, the schedules at hand may not fit together. These artificial columns fill in meanwhile.
        columns += [
            (50, 0, np.inf, [(row, sign)]) for row, sign in product(rows[:STOCK_FITS].ravel().tolist(), (1, -1))
        ]
        for cost, low, high, entries in columns:
            self.highs.addCol(cost, low, high, len(entries), *map(list, zip(*entries, strict=True)))

    def optimise(self, run: Run, gap: float, rounds: float = math.inf) -> float:
        """Generate columns until the mix is within `gap` of the best.

        Returns a lower bound, which holds wherever it is stopped.
        """
        bound, center, done, smoothing = -np.inf, None, 0, SMOOTHING
        while True:
            cost, duals = self._solve()
            if done >= rounds or (done and run.over) or cost - bound <= gap * abs(cost) + 1e-9:
                return bound * self.scale
            # Any mix of duals is as good for a bound. The sources' own part of it is then at least the same mix.
            point = np.append(duals[: self.rows.size], cost - duals[self.rows.size :].sum())
            if center is not None:
                point = smoothing * center + (1 - smoothing) * point
            elif (self.decided == OPEN).all():
                point = self._at_lowest_price()
            found, added = self.price(self._prices(point), duals)
            if point[-1] + found > bound:
                bound, center = point[-1] + found, point
            if not added and not smoothing:
                return bound * self.scale
            smoothing, done = SMOOTHING if added else 0.0, done + 1
            run.progress()

    def _at_lowest_price(self) -> np.ndarray:
        """Duals to start from, and the sources' part of their bound: all stock is worth the lowest price of any."""
        p, point = self.problem, np.zeros(self.rows.size + 1)
        price = min(p.prices.min(), p.shortage_cost) / self.scale
        point[self.rows[STOCK]] = -price * p.tank_capacity
        point[-1] = -price * sum(tank.stock for tank in p.tanks if tank.site in p.sources)
        return point

    def _solve(self) -> tuple[float, np.ndarray]:
        self.highs.run()
        if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:  # once more, from scratch
            self.highs.clearSolver()
            self.highs.run()
        if (status := self.highs.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
            raise SolverError(f"HiGHS ended with: {self.highs.modelStatusToString(status)}.")
        solution, cost = self.highs.getSolution(), self.highs.getObjectiveValue()
        self.shares, duals = np.array(solution.col_value[self.first :]), np.array(solution.row_dual)
        if len(self.shares) > (most := MOST_IDLE * len(duals)):
            reduced = np.array(solution.col_dual[self.first :])
            self.drop(reduced > max(np.sort(reduced)[most // 2], 1e-6))
        return cost, duals

    def _prices(self, duals: np.ndarray) -> Prices:
        tanks, stock, kept, kept_fits, _ = duals[self.rows] * self.scale
        return Prices(kept_fits - tanks, kept - kept_fits - stock, tanks, stock)

    def price(self, prices: Prices, duals: np.ndarray | None = None) -> tuple[float, int]:
        """Add each station's cheapest schedule, if it pays at `duals`. Returns their cost, and how many were added."""
        found = np.zeros(self.decided.shape[:2], SWAP)
        each = zip(self.stations, self.decided, found, strict=True)
        priced, own = np.array([cheapest_schedule(station, prices, *its) for station, *its in each]).T / self.scale
        matrix = self._columns(found)
        new = np.arange(len(own)) if duals is None else np.flatnonzero(own - matrix @ duals < -1e-7)
        matrix, zeros = matrix[new], np.zeros(len(new))
        self.highs.addCols(
            len(new), own[new], zeros, zeros + np.inf, matrix.nnz, matrix.indptr, matrix.indices, matrix.data
        )
        self.schedules, self.owners = np.vstack([self.schedules, found[new]]), np.append(self.owners, new)
        self.shares = np.append(self.shares, zeros)
        return priced.sum(), len(new)

    def _columns(self, schedules: np.ndarray) -> csr_array:
        """One for each station, lying on its side."""
        station, day = np.nonzero(schedules["origin"] >= 0)
        swaps, everyone = schedules[station, day], np.arange(len(schedules))
        out, back, brought = self.rows[:, day, swaps["origin"]], self.rows[:, day, swaps["back"]], swaps["brought"]
        one = np.ones(len(day))
        entries = [(out[TANKS], one), (out[STOCK], brought), (out[KEPT], -brought), (out[KEPT_FITS], brought - 1)]
        entries += [(back[TANKS], -one), (back[STOCK], -swaps["left"])]
        rows = np.concatenate([*(row for row, _ in entries), self.rows.size + everyone])
        values = np.concatenate([*(value for _, value in entries), np.ones(len(everyone))])
        return csr_array((values, (np.append(np.tile(station, len(entries)), everyone), rows)))

    def decide(self, day: int, choices: Sequence[tuple[int, int, int]]) -> None:
        """Each is a station with its origin and the source to go back to. Schedules that say otherwise are dropped."""
        for station, origin, back in choices:
            self.decided[station, day] = origin, back
        origin, back = self.decided[self.owners, day].T
        swaps = self.schedules[:, day]
        self.drop((origin != OPEN) & ((swaps["origin"] != origin) | (swaps["back"] != back)))
        if len(set(self.owners)) < len(self.stations):
            self.price(Prices(*np.zeros((4, *self.rows.shape[1:]))))

    def drop(self, columns: np.ndarray) -> None:
        """Drop those that are marked."""
        self.highs.deleteCols(int(columns.sum()), self.first + np.flatnonzero(columns))
        self.schedules, self.owners, self.shares = (
            self.schedules[~columns],
            self.owners[~columns],
            self.shares[~columns],
        )
