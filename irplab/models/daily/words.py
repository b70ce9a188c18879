"""A result in plain sentences, with which its report opens."""

from irplab.core.result import Result
from irplab.core.text import counted, money, percent
from irplab.models.daily.maps import service
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.tables import driven


def in_words(result: Result) -> list[str]:
    problem, details, served = result.problem_as(DailyProblem), result.details, service(result)
    outcome, days = f"{percent(served.share)} {served.meaning}", counted(details["periods"], "day")
    if "replay" not in details:
        spread = f" ± {money(result.half_width)}" if result.half_width else ""
        span = "the day costs" if details["periods"] == 1 else f"the next {days} cost"
        cost = f"Planned like this each morning, {span} about {money(result.cost or 0)}{spread}"
        return [_today(result), f"{cost}, and {outcome}."]
    what, verb = ("The recorded deliveries", "cost") if result.plan.has_happened else ("This plan", "would have cost")
    sentences = [f"{what} {verb} {money(result.cost or 0)} in the {days} from {problem.start}, and {outcome}."]
    if money(valued := details["replay"].get("cost_with_stock", result.cost)) != money(result.cost or 0):
        sentences.append(f"With the change in stock valued, that is {money(valued)}.")
    if fleet := details.get("fleet"):
        visits, distance = (
            counted(round(details["figures"]["stops"]), "visit"),
            _distance(problem, details["figures"]["distance"]),
        )
        sentences.append(
            f"It takes {visits} and {distance}, with {fleet['mean_vehicles']:.1f} vehicles on the mean day and "
            f"{fleet['most_vehicles']} on the busiest."
        )
    return sentences


def _today(result: Result) -> str:
    problem, routes = result.problem_as(DailyProblem), driven(result).get(1, [])
    day = f"On {problem.day_name(1)}" if problem.has_dates else "Today"
    if not routes:
        return f"{day}, no vehicle drives."
    visits = [visit for route in routes for visit in route.visits if visit.quantity]
    sites = f"{len({visit.site for visit in visits}):,} of {counted(len(problem.sites.customers), 'customer')}"
    load, s = money(sum(visit.quantity for visit in visits)), "s" if len(routes) == 1 else ""
    work = f"collect{s} {load} from" if problem.collection else f"bring{s} {load} to"
    distance = _distance(problem, sum(route.distance(problem) for route in routes))
    trips = counted(sum(len(route.trips) for route in routes), "route")
    return f"{day}, {counted(len(routes), 'vehicle')} {work} {sites}, on {trips} with {distance} in all."


def _distance(problem: DailyProblem, distance: float) -> str:
    is_in_km = "lat" in problem.sites.columns and "distances" not in problem.tables
    return f"{money(distance)} km" if is_in_km else f"a distance of {money(distance)}"
