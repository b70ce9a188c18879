"""What the two rules of practice share: how long a stock must last, and the options of filling a tank today."""

import numpy as np

from irplab.forecasting.distribution import Forecast
from irplab.models.daily.methods.clients import Clients
from irplab.models.daily.methods.loading import CostToGo
from irplab.models.daily.methods.search import VisitOptions

SAMPLES = 400  # of the demand until the next chance
SHARES = (0, 1, 0.7, 0.4)  # of the room, that an option brings. Smaller drops let more sites share a vehicle


def demand_until_next_chance(demand: Forecast, is_open: np.ndarray, early: int) -> np.ndarray:
    """Return sorted samples by item: the demand from now until the next open day, or `early` open days after that."""
    uncovered = np.cumsum(is_open, axis=1) - is_open[:, :1] <= early
    until_then = demand._replace(chance=demand.chance * uncovered).of(days=slice(uncovered.sum(axis=1).max(initial=1)))
    *_, total = until_then.totals(SAMPLES)
    return np.sort(total, axis=1)


def levels(clients: Clients, top: np.ndarray) -> np.ndarray:
    """Return by item some stocks from its own up to `top`. They are dense where a shortage is at stake."""
    stock = clients.items.stock[:, None]
    return stock + (top[:, None] - stock).clip(0) * np.linspace(0, 1, 17) ** 2


def expected_shortage(needs: np.ndarray, stocks: np.ndarray) -> np.ndarray:
    """Return by item and stock how much of the sampled `needs` is not met."""
    in_groups = needs.reshape(len(needs), 1, 50, SAMPLES // 50).mean(axis=3)
    return np.maximum(in_groups - stocks[..., None], 0).mean(axis=2)


def fill_options(clients: Clients, curves: CostToGo, may_go: np.ndarray, required: np.ndarray) -> VisitOptions:
    """Return the options for today alone. Only a client that `may_go` has any with a visit."""
    items = clients.items
    room = np.minimum(curves.stocks[:, -1] - items.stock, items.most)[:, None]
    drops = np.minimum(np.maximum(room * SHARES, items.least[:, None] * np.sign(SHARES)), room)
    costs = [np.interp(s[0] + d, s, c) for d, s, c in zip(drops, curves.stocks, curves.costs, strict=True)]
    by_client = clients.total(np.reshape(costs, drops.shape))
    drops = clients.total(drops + items.deficit[:, None] * np.sign(SHARES))
    too_small = (drops <= 0) | (drops < clients.total(items.least)[:, None] * (1 - 1e-9))
    is_open = clients.total(items.is_open[:, 0]) > 0
    by_client[:, 1:][~(may_go & is_open)[:, None] | too_small[:, 1:]] = np.inf
    return VisitOptions(by_client, np.minimum(drops, clients.loads.largest[clients.site, None])[..., None], required)
