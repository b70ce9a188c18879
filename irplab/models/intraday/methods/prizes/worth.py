"""What a visit today is worth to a store, by its subperiod and its quantity."""

from typing import NamedTuple

import numpy as np

from irplab.models.intraday.methods.decomposition import program
from irplab.models.intraday.methods.outlook import Outlook

# A truck that would be overloaded charges for each unit, as a share of the highest cost of a lost sale. At the last
# price nobody takes anything.
UNIT_PRICES = np.array([0, 0.01, 0.025, 0.05, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9, 1e6])


class VisitOptions(NamedTuple):
    """The visits that a store can get. Both arrays go by unit price, site and subperiod."""

    quantities: np.ndarray
    gains: np.ndarray  # what the store then saves against no visit, today and on all later days


class Worth:
    """The stores' dynamic programs (equation 4.6), for given costs of a visit on a later day."""

    def __init__(self, outlook: Outlook, visit_costs: np.ndarray, levels: int) -> None:
        self.problem, self.stores = outlook.problem, program.customers(outlook, visit_costs, levels)
        values = program.solve(self.stores).values
        self.tomorrow = np.pad(values[:, 1:], [(0, 0), (0, 1), (0, 0)])  # by site, period and level
        self.level, self.step = np.arange(levels), self.problem.storage / (levels - 1)

    def offers(self, stocks: np.ndarray, period: int) -> VisitOptions:
        gains = np.array([self._gains(site, stock, period) for site, stock in enumerate(stocks)])
        quantities = self.step[:, None, None] * self.level + 0 * gains
        gains[quantities > self.problem.truck] = -np.inf
        prices = UNIT_PRICES * (self.problem.penalty.max() or 1.0)
        best = np.array([(gains - price * quantities).argmax(axis=2) for price in prices])[..., None]
        return VisitOptions(*(np.take_along_axis(each[None], best, axis=3)[..., 0] for each in (quantities, gains)))

    def _gains(self, site: int, stock: float, period: int) -> np.ndarray:
        """Return what a delivery gains, by subperiod and quantity.

        The quantity is fixed in the morning, so it must do for any stock found then.
        """
        level, costs = self.level, self.stores.costs[site, period]
        chances = self.stores.chances[site, period]
        # The chances of the stock at the start of each subperiod. This morning's lies between two levels.
        found = [np.maximum(0, 1 - abs(level - min(stock / (self.step[site] or 1), level[-1])))]
        for part in chances[:-1]:
            left = np.convolve(found[-1][::-1], part)[: len(level)][::-1]
            found.append(np.append(1 - left[1:].sum(), left[1:]))  # what is not there is lost
        later, gains = self.tomorrow[site, period], np.empty(costs.shape)
        for part in reversed(range(len(costs))):
            later = costs[part] + later[0] + np.convolve(later - later[0], chances[part])[: len(level)]
            beyond_full = np.append(later, np.full(level[-1], later[-1]))  # what does not fit is cut
            with_delivery = np.correlate(beyond_full, found[part])
            gains[part] = with_delivery[0] - with_delivery
        return gains
