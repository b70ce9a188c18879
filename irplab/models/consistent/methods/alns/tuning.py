"""The settings of our search, which depend on whether the fleet can carry the demand."""

from dataclasses import dataclass, replace

import numpy as np

from irplab.models.consistent.methods.alns.tours import SearchData


@dataclass(frozen=True)
class Tuning:
    hot: float = 4.0  # temperatures, in the first plan's cost per visit
    cold: float = 0.04
    pace: int = 500  # iterations for each linear program. A small problem has time for more of them
    thrifty: float = 0.0  # the share of our repairs that discount lost sales
    small: float = 0.0  # the share of removals that take one or two


USUAL = Tuning()
# With full trucks, what one customer gains another loses. So a repair that avoids lost sales at their full price
# drives for nothing. Few large changes leave all trucks full, so the search takes small steps, and accepts more.
SHORT_FLEET = Tuning(hot=12.0, cold=0.2, pace=2000, thrifty=0.8, small=0.9)
AFTER_REGULAR_START = replace(SHORT_FLEET, hot=0.5, cold=0.05)  # more heat would melt that plan
MANY_CUSTOMERS = 20  # with fewer, the ALNS alone has time enough


def tuning_for(data: SearchData, used: np.ndarray) -> Tuning:
    return SHORT_FLEET if used[:, -1].sum() > data.truck * data.vehicles * len(data.ready) else USUAL


def least_seconds(data: SearchData) -> float:
    """Return the time below which `short_fleet` does worse than the ALNS alone."""
    return 2e-5 * data.opens.size**2  # both the moves that it needs and the work of each grow with sites × slots


def suits_regular_start(data: SearchData, used: np.ndarray, seconds: float) -> bool:
    """Return whether to start from a plan of `short_fleet`. Under order-up-to there are no quantities to share out."""
    in_time = seconds >= least_seconds(data)
    return tuning_for(data, used) is SHORT_FLEET and len(used) > MANY_CUSTOMERS and in_time and not data.order_up_to
