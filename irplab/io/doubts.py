"""Input that is allowed, but more often a mistake than meant."""

import math
from collections.abc import Mapping

import numpy as np

from irplab.core.diagnostics import Diagnostic, Finding, Remedy
from irplab.core.problem import Problem
from irplab.core.text import amount, listing

FAR = 10  # times the distance within which three sites in four lie
MUCH = 0.05  # of the demand


def far_sites(problem: Problem) -> list[Finding]:
    """Measured from a central site, so that the work grows linearly and two strays do not hide each other."""
    sites = problem.sites
    if "distances" in problem.tables or sites.points is None:
        centre = int(np.median(problem.distances, axis=1).argmin())
    else:
        centre = int(np.linalg.norm(sites.points - np.median(sites.points, axis=0), axis=1).argmin())
    everyone = np.arange(len(sites))
    away = np.minimum(problem.distance(centre, everyone), problem.distance(everyone, centre))
    apart = np.sort(away[away > 0])
    if len(apart) < 3:
        return []
    usual = apart[int(0.75 * (len(apart) - 1))]
    far = np.flatnonzero(away > FAR * usual).tolist()
    return [
        sites.doubt(
            site,
            "far-site",
            f"it lies {amount(away[site])} from the middle, where most sites lie within "
            f"{amount(usual)}. Check its position.",
        )
        for site in far
    ]


def weak_depot(problem: Problem, supply: float, demand: float) -> list[Finding]:
    """Most often the depot is not in the first row."""
    message = f"it is the depot, but its mean supply of {supply:g} is under half the demand of {demand:g}."
    other = Remedy.setting("If another row is the depot", "its name", depot=None)
    doubt = problem.sites.doubt(0, "weak-depot", message, other, column="mean")
    return [doubt] if supply < demand / 2 and not problem.depot_has_enough else []


def ignored_depot_cells(problem: Problem) -> list[Finding]:
    """Someone who gives the depot a stock may have meant a blank mean as no supply."""
    sites, found = problem.sites, list[Finding]()
    for depot in filter(problem.has_enough, range(sites.depots)) if problem.model.has_supply else ():
        ignored = [name for name in ("stock", "capacity") if sites.or_blank(name)[depot] > 0]
        ignored += [
            name for name in ("depot_stock", "depot_capacity") if name in problem.given and problem.depot_has_enough
        ]
        if ignored:
            text = (
                f"the depot's mean is blank, so it has enough, and its {listing(ignored)} is ignored. For a depot "
                "that gets no supply, write a mean of 0."
            )
            found.append(sites.doubt(depot, "ignored-cell", text, column="mean"))
    return found


def beyond_limits(
    demand: np.ndarray, opening: np.ndarray, by_site: Mapping[str, np.ndarray], fleet: Mapping[str, float]
) -> list[Finding]:
    """Return a warning if much of the demand is lost whatever the plan. Arrays go by site, and cover the whole horizon.

    `by_site` has the most that each site can get under some limit, and `fleet` the most that all can get together.
    Their keys name the limits, as in "capacity".
    """
    wanted, total = np.maximum(demand - opening, 0), demand.sum()
    most = {name: float(np.minimum(wanted, each).sum()) for name, each in by_site.items()} | dict(fleet)
    served = min([float(np.min([wanted, *by_site.values()], axis=0).sum()), *fleet.values()])
    if wanted.sum() - served <= MUCH * total:
        return []
    tight = sorted((name for name in most if wanted.sum() - most[name] > MUCH * total), key=most.__getitem__)
    limits = [f"{name} allows {amount(most[name])}" for name in tight or most]
    return [
        Diagnostic.warning(
            "cannot-be-served",
            f"At least {math.floor(100 * (wanted.sum() - served) / total + 1e-9)}% of the demand cannot be served, and "
            f"is priced as lost sales. It needs deliveries of {amount(wanted.sum())}, but {listing(limits)}. Raise "
            f"{'that limit' if len(limits) == 1 else 'those limits'}, or check that all quantities are in one unit.",
        )
    ]
