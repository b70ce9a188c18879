"""A result on the map: its routes, a site's stock over time, and its service."""

from irplab.core.maps import MapRoute, Service, StockCurve, share_met
from irplab.core.result import Result
from irplab.routing.maps import sawtooth

PERIODS = 28  # of a simulated run


def map_routes(result: Result) -> list[MapRoute]:
    """A policy has no fixed days. So each customer that is ever served gets its direct trip, with the mean load."""
    return [
        MapRoute("When stocks call for it", "Direct trips", [0, site, 0], [figures["sent"] / figures["trips"]])
        for site, figures in enumerate(result.details["sites"])
        if site and figures["trips"]
    ]


def stock_curves(result: Result, site: int) -> list[StockCurve]:
    from irplab.models.dynamic.referee.simulate import batches

    problem, run = result.plan.problem, next(batches(result.plan, seed=0, replications=1))
    stocks, sent = problem.unit * run.stocks[: PERIODS + 1, 0, site], problem.unit * run.actions[:PERIODS, 0, site]
    return [sawtooth(stocks[0], stocks[:-1] + sent, stocks[1:], problem.storage[site], "in one simulated run")]


def service(result: Result) -> Service:
    """Return the share of demand that is met. In the long run, a customer sells what it is sent."""
    lost, sold = (sum(site[key] for site in result.details["sites"][1:]) for key in ("lost", "sent"))
    return share_met(lost, lost + sold)
