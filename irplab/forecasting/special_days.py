"""What a holiday, a day near one or an event does to demand, learnt from all earlier ones.

A history has only a few Christmas Eves, so the effect is built up from what more days share. For each kind of day,
such as the eves of all holidays, it is the sum of:

- how it changes the site's own week. A holiday may be like a Sunday, whichever day it falls on;
- an effect at all sites, of that kind and of that name;
- the site's own difference from that, again of the kind and of the name.

Each is a ridge regression, which takes as much from a few figures as stands out from their noise.

References
----------
Hoerl and Kennard, "Ridge Regression: Biased Estimation for Nonorthogonal Problems".
Rasmussen and Williams, "Gaussian Processes for Machine Learning", for its form with covariances.
"""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from irplab.forecasting.arrays import pooled_variance, ratio
from irplab.forecasting.calendar import FURTHER_OFFSETS, SpecialDay

MOST_DAYS = 50  # of one kind, that are learnt from
SIZES = (0.01, 0.1, 0.3, 1, 3, 10, 30, 300)  # to try: the variance of the effects, over that of the noise
NAME_SHARES = (0.01, 0.3, 0.9)  # to try: how much of that variance is the name's, and not the kind's
OWN_SHARE = 0.15  # of the name's part, that is added for each single day, since no two Christmas Eves are the same
FIRST_TIME = 0.2**2  # the variance of an effect of which nothing is known
SATURDAY, SUNDAY = 5, 6


class Effects(NamedTuple):
    """What special days add, by series and day.

    Parameters
    ----------
    change
        In the figure that was learnt from.
    doubt
        The variance that it adds to an ordinary day's.
    """

    change: np.ndarray
    doubt: np.ndarray


class Noise(NamedTuple):
    """The variance of the surprises on ordinary days: each series' `own`, and what is `shared`, as weather is."""

    own: np.ndarray
    shared: float

    @classmethod
    def of(cls, surprises: np.ndarray, least: float) -> Noise:
        """Measure it on `surprises` by series and day. No series has less than `least`."""
        own = least + pooled_variance(np.nansum(surprises**2, axis=1), (~np.isnan(surprises)).sum(axis=1))
        of_day, luck = _mean_of_sites(surprises, own)
        seen = ~np.isnan(of_day)
        # The median of a squared standard normal is 0.455.
        return cls(own, max(float(np.median(of_day[seen] ** 2 / 0.455 - luck[seen])), 0) if seen.any() else 0)


def learn_effects(
    surprises: np.ndarray, noise: Noise, week: np.ndarray, special: Sequence[SpecialDay], first: date, days: int
) -> Effects:
    """Return the effects on so many `days` from `first` on, of which the `special` ones have any.

    `surprises` are how far each day from `first` on lay above an ordinary one. `week` is each series' usual figure by
    weekday. Where two kinds fall on one day, the later in `special` learns from what the earlier leaves.
    """
    found = Effects(*np.zeros((2, len(surprises), days)))
    for kind in dict.fromkeys(each.kind for each in special):
        of_kind = sorted((each for each in special if each.kind == kind), key=lambda each: each.day)
        columns = np.array([(each.day - first).days for each in of_kind])
        holds = np.array([each.series for each in of_kind]).T
        seen = np.full(holds.shape, np.nan)
        past = np.flatnonzero(columns < surprises.shape[1])[-MOST_DAYS:]
        seen[:, past] = np.where(holds[:, past], surprises[:, columns[past]] - found.change[:, columns[past]], np.nan)
        if not np.isnan(seen).all():
            for total, part in zip(found, _of_one_kind(seen, noise, week, of_kind), strict=True):
                total[:, columns] += holds * part
        elif kind not in FURTHER_OFFSETS:
            found.doubt[:, columns] += holds * FIRST_TIME
    return found


def _mean_of_sites(surprises: np.ndarray, variance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each day's mean, in which a steady site counts more, and the variance of that mean."""
    weights = np.where(np.isnan(surprises), 0, 1 / variance[:, None])
    total = weights.sum(axis=0)
    return ratio(np.nansum(weights * surprises, axis=0), total, np.nan), ratio(1, total, np.inf)


def _of_one_kind(seen: np.ndarray, noise: Noise, week: np.ndarray, days: Sequence[SpecialDay]) -> Effects:
    """Return the effects by series and special day. `seen` is NaN on those to come."""
    weekdays, names = np.array([each.day.weekday() for each in days]), np.array([each.name for each in days])
    by_week = _change_of_week(seen, ~np.isnan(seen) / noise.own[:, None], week, weekdays)
    of_day, luck = _mean_of_sites(seen - by_week, noise.own)
    common = _ridge(of_day[None], luck[None] + noise.shared, names)
    own = _ridge(seen - by_week - of_day, np.broadcast_to(noise.own[:, None], seen.shape), names)
    return Effects(by_week + common.change + own.change, common.doubt + own.doubt)


def _change_of_week(seen: np.ndarray, weights: np.ndarray, week: np.ndarray, weekdays: np.ndarray) -> np.ndarray:
    """Return how far the days turn into a Saturday or a Sunday, with one share for each at all sites."""
    gaps = np.stack([week[:, [like]] - week[:, weekdays] for like in (SATURDAY, SUNDAY)] + [np.ones(seen.shape)], -1)
    weighted = (gaps * weights[..., None]).reshape(-1, 3)
    penalty = np.diag([10, 10, 1e-6])  # the third figure is the mean effect, which is left to `_ridge`
    shares = np.linalg.solve(weighted.T @ gaps.reshape(-1, 3) + penalty, weighted.T @ np.nan_to_num(seen).ravel())
    return gaps[..., :2] @ shares[:2]


def _ridge(seen: np.ndarray, noise: np.ndarray, names: np.ndarray) -> Effects:
    """Return each row's effect on each day, from those `seen` with some `noise`. Days of one name are most alike."""
    past = np.flatnonzero(~np.isnan(seen).all(axis=0))
    known, values = ~np.isnan(seen[:, past]), np.nan_to_num(seen[:, past, None])
    usual = np.median(noise[:, past][known])
    noise = np.where(known, noise[:, past], 1e6)[..., None] * np.eye(len(past))  # a blank tells nothing
    same_name, same_day = names == names[:, None], np.eye(len(names))
    priors = [usual * size * (1 - s + s * (same_name + OWN_SHARE * same_day)) for size in SIZES for s in NAME_SHARES]

    # Each prior counts by its likelihood. Some rows are enough to tell.
    rows = np.flatnonzero(known.any(axis=1))
    rows = rows[:: 1 + len(rows) // 16]
    fits = [_log_likelihood(values[rows], prior[np.ix_(past, past)] + noise[rows]) for prior in priors]
    prior = np.tensordot(softmax(fits), priors, 1)

    gain = prior[:, past] @ np.linalg.inv(prior[np.ix_(past, past)] + noise)
    return Effects((gain @ values)[..., 0], (np.diag(prior) - (gain * prior[:, past]).sum(axis=-1)).clip(0))


def _log_likelihood(values: np.ndarray, covariance: np.ndarray) -> float:
    """Return that of rows of normal `values`, each with its `covariance`, apart from a constant."""
    return -0.5 * float((values * np.linalg.solve(covariance, values)).sum() + np.linalg.slogdet(covariance)[1].sum())
