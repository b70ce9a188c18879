"""The referee: what a policy costs in a replay of the history, or else on demand drawn from the forecast."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from irplab.algorithms.statistics import batch_means, estimate
from irplab.core.errors import InputError
from irplab.core.inputs import Document
from irplab.core.model import Verdict
from irplab.core.run import Run
from irplab.forecasting.distribution import Forecast
from irplab.models.daily.accounts import by_tank, fleet_use, weekly_costs
from irplab.models.daily.demand import draw, forecast, recorded_flows
from irplab.models.daily.outlook import outlook
from irplab.models.daily.past.findings import as_sold, broken_limits, caveats, in_brief
from irplab.models.daily.plan import route_entries
from irplab.models.daily.policy import Policy, Timetable
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.referee.fixed import carried_on
from irplab.models.daily.referee.play import Played, play
from irplab.models.daily.referee.rules import as_driven, route_faults
from irplab.models.daily.referee.shortages import fill_rate, service_warnings
from irplab.models.daily.routes import deliveries
from irplab.models.daily.state import Day
from irplab.models.daily.valuation import stock_adjustment

TANK_DAYS = 5000  # about how many a simulation plays by default, within the limits below
LEAST_RUNS, MOST_RUNS = 2, 12


def evaluate(policy: Policy, samples: int | None, seed: int, run: Run) -> Verdict:
    """Judge a policy. `samples` is the number of simulated runs; a replay needs none."""
    if not policy.problem.days_played:
        raise InputError(
            "This problem has no days to replay, since a method is not shown those. To try a policy on the days that "
            "it knows, replace replay_from with an earlier date. With replay_from=None, demand is simulated."
        )
    if isinstance(policy, Timetable) and (faults := _timetable_faults(policy)):
        return Verdict(policy, {}, faults)
    return _replay(policy, run) if policy.problem.replay_from else _simulate(policy, samples, seed, run)


def _timetable_faults(timetable: Timetable) -> list[str]:
    """A simulation cuts later deliveries to what fits, so it must first check the routes as they were given."""
    problem = timetable.problem
    if (last := max(timetable.days, default=1)) > problem.days_played:
        return [f"The plan has routes in period {last}, but {problem.days_played} are played out."]
    return [
        fault
        for period, routes in timetable.days.items()
        if period > 1 and not problem.replay_from
        for fault in route_faults(problem, period, [as_driven(problem, route) for route in routes])
    ]


def _replay(policy: Policy, run: Run) -> Verdict:
    problem, started, steps = policy.problem, run.elapsed, count(1)
    flows, warnings = recorded_flows(problem)

    def done() -> None:
        run.progress(next(steps) / problem.days_played, "replay")

    played = play(problem, policy.decide, flows, run, done, policy.has_happened)
    if played.violations:
        return Verdict(policy, {}, played.violations, warnings)
    seconds = run.elapsed - started
    found: Document = {}
    if policy.has_happened:
        found = {"broken_limits": broken_limits(problem, played.days), "caveats": caveats(problem, played.days)}
        played = replace(played, days=as_sold(problem, played.days))
    days, costs, details = played.days, _costs(played), _details(problem, [played]) | found
    cost = sum(costs.values())
    with_stock = cost + stock_adjustment(problem, days)
    details["figures"]["cost_with_stock"] = with_stock
    details |= {"replications": weeks} if (weeks := weekly_costs(problem, days)) else {}
    replay = {"cost": cost, "costs": costs, "cost_with_stock": with_stock, "fill_rate": details["figures"]["fill_rate"]}
    replay["routes"] = route_entries(problem, {day.morning.period: day.routes for day in days})
    replay |= {"periods": len(days), "days": _days(problem, days)}
    warnings = [*_cut_short(problem, len(days)), *warnings]
    if policy.has_happened:
        warnings += [*in_brief(details["broken_limits"]), *details["caveats"]]
    else:
        warnings += service_warnings(problem, [days], details["today"]["others"])
    return Verdict(policy, costs, [], warnings, None, {"replay": replay} | details, seconds=seconds)


def _cut_short(problem: DailyProblem, days: int) -> list[str]:
    said = f"Interrupted after {days} of {problem.days_played} days. All figures are for the days that were played."
    return [said] if days < problem.days_played else []


def simulated_flows(problem: DailyProblem, expected: Forecast, rng: np.random.Generator) -> np.ndarray:
    """Return one run's demand and supply by tank and day."""
    flows = draw(problem, expected, rng)
    flows[: problem.tanks.depots, 0] = expected.mean[: problem.tanks.depots, 0]  # all runs drive today's routes
    return flows


def _simulate(policy: Policy, samples: int | None, seed: int, run: Run) -> Verdict:
    problem, days, steps = policy.problem, policy.problem.days_played, count(1)
    wanted = samples or int(np.clip(round(TANK_DAYS / (days * len(problem.tanks.keys))), LEAST_RUNS, MOST_RUNS))
    decide = carried_on(policy) if isinstance(policy, Timetable) else policy.decide
    expected, runs = forecast(problem, 1, days), list[Played]()
    while len(runs) < (LEAST_RUNS if run.interrupted else wanted):
        flows = simulated_flows(problem, expected, np.random.default_rng([seed, len(runs)]))
        runs.append(
            play(problem, decide, flows, run, lambda: run.progress(next(steps) / (days * wanted), "simulating"))
        )
        if runs[-1].violations:
            return Verdict(policy, {}, runs[-1].violations)
    runs = _equally_long(runs)
    by_run = list(map(_costs, runs))
    totals = np.array([sum(costs.values()) for costs in by_run])
    costs = {part: float(np.mean([each[part] for each in by_run])) for part in by_run[0]}
    details: Document = {"runs": len(runs), "replications": batch_means(totals), **_details(problem, runs)}
    warnings = _cut_short(problem, details["periods"])
    warnings += service_warnings(problem, [played.days for played in runs], details["today"]["others"])
    return Verdict(policy, costs, [], warnings, estimate(totals).half_width, details)


def _equally_long(runs: list[Played]) -> list[Played]:
    """Return runs of one length.

    After Ctrl-C, the last runs are short. Return the whole ones if those are enough, and else cut all alike.
    """
    days = sorted((len(played.days) for played in runs), reverse=True)[LEAST_RUNS - 1]
    return [replace(played, days=played.days[:days]) for played in runs if len(played.days) >= days]


def _costs(played: Played) -> dict[str, float]:
    return {part: float(sum(day.costs[part] for day in played.days)) for part in played.days[0].costs}


def _figures(problem: DailyProblem, runs: Sequence[Played]) -> dict[str, float]:
    """Means over the runs."""
    days, customers = [day for played in runs for day in played.days], ~problem.tanks.at_depot
    return {
        "distance": float(sum(day.distance for day in days) / len(runs)),
        "stops": sum(day.stops for day in days) / len(runs),
        "fill_rate": fill_rate(days, customers),
        "closing_stock": float(np.mean([played.days[-1].closing[customers].sum() for played in runs])),
    }


def _details(problem: DailyProblem, runs: Sequence[Played]) -> Document:
    first = runs[0].first
    assert first is not None
    today = {
        "date": problem.start.isoformat() if problem.has_dates else None,
        "routes": route_entries(problem, {1: first.routes}),
        "others": outlook(problem, first),
    }
    days = [played.days for played in runs]
    accounts = {"sites": by_tank(problem, days), "fleet": fleet_use(problem, days)}
    return {"periods": len(runs[0].days), "figures": _figures(problem, runs), "today": today} | accounts


def _days(problem: DailyProblem, days: Sequence[Day]) -> list[Document]:
    customers = ~problem.tanks.at_depot
    return [
        {"period": period, "date": problem.date_of(period).isoformat(), "cost": float(sum(day.costs.values()))}
        | {"routes": sum(len(route.trips) for route in day.routes), "stops": day.stops, "distance": float(day.distance)}
        | {"delivered": float(sum(each.quantity for each in deliveries(day.routes))), "demand": float(day.demand.sum())}
        | {"lost": float(day.lost.sum()), "closing_stock": float(day.closing[customers].sum())}
        for period, day in enumerate(days, 1)
    ]
