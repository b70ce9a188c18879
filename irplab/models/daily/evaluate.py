"""The referee: what a policy costs in a replay of the history, or else on demand drawn from the forecast."""

from collections.abc import Sequence
from itertools import count

import numpy as np

from irplab.algorithms.statistics import batch_means, estimate
from irplab.core.history import with_gaps_filled
from irplab.core.inputs import Document
from irplab.core.model import Verdict
from irplab.core.run import Run
from irplab.models.daily.demand import draw, forecast
from irplab.models.daily.outlook import outlook
from irplab.models.daily.plan import route_entries
from irplab.models.daily.policy import Policy, Timetable
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.referee.fixed import carried_on
from irplab.models.daily.referee.play import PARTS, Day, Played, play

TANK_DAYS = 5000  # about how many a simulation plays by default, within the limits below
LEAST_RUNS, MOST_RUNS = 2, 12


def evaluate(policy: Policy, samples: int | None, seed: int, run: Run) -> Verdict:
    """`samples` is the number of simulated runs. A replay needs none."""
    problem = policy.problem
    if isinstance(policy, Timetable) and (last := max(policy.days, default=0) + 1) > problem.days_played:
        return Verdict(policy, {}, [f"The plan has routes in period {last}, but {problem.days_played} are played out."])
    return _replay(policy, run) if problem.replay_from else _simulate(policy, samples, seed, run)


def _replay(policy: Policy, run: Run) -> Verdict:
    problem, started, steps = policy.problem, run.elapsed, count(1)
    flows, warnings = recorded_flows(problem)
    played = play(problem, policy.decide, flows, run, lambda: run.progress(next(steps) / problem.days_played, "replay"))
    if played.violations:
        return Verdict(policy, {}, played.violations, warnings)
    costs, figures = _costs(played), _figures(problem, [played])
    routes = route_entries(problem, [route for day in played.days for route in day.decision.routes])
    replay = {"cost": sum(costs.values()), "costs": costs, "fill_rate": figures["fill_rate"], "routes": routes}
    details = {"replay": replay | {"periods": len(played.days), "days": _days(problem, played.days)}} | _shared_details(
        problem, [played]
    )
    warnings += _service_doubts(problem, [played])
    return Verdict(policy, costs, [], warnings, None, details, seconds=run.elapsed - started)


def recorded_flows(problem: DailyProblem) -> tuple[np.ndarray, list[str]]:
    """The history's demand and supply by tank and day, and the doubts."""
    assert problem.history is not None
    actual = problem.history.between(problem.start, problem.date_of(problem.days_played + 1)).rows(problem.tanks.keys)
    expected = forecast(problem, 1, problem.days_played).mean if np.isnan(actual.use).any() else actual.use
    return with_gaps_filled(actual, expected, problem.tanks.customers)


def _simulate(policy: Policy, samples: int | None, seed: int, run: Run) -> Verdict:
    problem, days, steps = policy.problem, policy.problem.days_played, count(1)
    wanted = samples or int(np.clip(round(TANK_DAYS / (days * len(problem.tanks.keys))), LEAST_RUNS, MOST_RUNS))
    decide = carried_on(policy) if isinstance(policy, Timetable) else policy.decide
    expected, runs = forecast(problem, 1, days), list[Played]()
    while len(runs) < (LEAST_RUNS if run.interrupted else wanted):
        flows = draw(problem, expected, np.random.default_rng([seed, len(runs)]))
        flows[: problem.tanks.depots, 0] = expected.mean[: problem.tanks.depots, 0]  # all runs drive today's routes
        runs.append(
            play(problem, decide, flows, run, lambda: run.progress(next(steps) / (days * wanted), "simulating"))
        )
        if runs[-1].violations:
            return Verdict(policy, {}, runs[-1].violations)
    by_run = list(map(_costs, runs))
    totals = np.array([sum(costs.values()) for costs in by_run])
    costs = {part: float(np.mean([each[part] for each in by_run])) for part in PARTS}
    details = {"runs": len(runs), "replications": batch_means(totals)} | _shared_details(problem, runs)
    return Verdict(policy, costs, [], _service_doubts(problem, runs), estimate(totals).half_width, details)


def _costs(played: Played) -> dict[str, float]:
    return {part: float(sum(day.costs[part] for day in played.days)) for part in PARTS}


def _figures(problem: DailyProblem, runs: Sequence[Played]) -> dict[str, float]:
    """Means over the runs."""
    days, customers = [day for played in runs for day in played.days], problem.tanks.site > 0
    return {
        "distance": float(sum(day.distance for day in days) / len(runs)),
        "stops": sum(day.stops for day in days) / len(runs),
        "fill_rate": _fill_rate(days, customers),
        "closing_stock": float(np.mean([played.days[-1].closing[customers].sum() for played in runs])),
    }


def _fill_rate(days: Sequence[Day], tanks: np.ndarray) -> float:
    demand = sum(day.demand[tanks].sum() for day in days)
    return float(1 - sum(day.lost[tanks].sum() for day in days) / demand) if demand else 1.0


def _shared_details(problem: DailyProblem, runs: Sequence[Played]) -> Document:
    first = runs[0].days[0]
    today = {
        "date": problem.start.isoformat() if problem.has_dates else None,
        "routes": route_entries(problem, first.decision.routes),
        "others": outlook(problem, first.decision),
    }
    return {"periods": problem.days_played, "figures": _figures(problem, runs), "today": today}


def _days(problem: DailyProblem, days: Sequence[Day]) -> list[Document]:
    customers = problem.tanks.site > 0
    return [
        {"period": period, "date": problem.date_of(period).isoformat(), "cost": float(sum(day.costs.values()))}
        | {"routes": len(day.decision.routes), "stops": day.stops, "distance": float(day.distance)}
        | {"delivered": float(sum(route.load for route in day.decision.routes)), "demand": float(day.demand.sum())}
        | {"lost": float(day.lost.sum()), "closing_stock": float(day.closing[customers].sum())}
        for period, day in enumerate(days, 1)
    ]


def _service_doubts(problem: DailyProblem, runs: Sequence[Played]) -> list[str]:
    """A service level is an aim, and lost demand may have no price. So a cost alone could hide that it is missed."""
    reached = _fill_rate([day for played in runs for day in played.days], problem.by_service_level)
    if 1 - reached <= 1.25 * (1 - problem.service_level):
        return []
    return [
        f"The plan meets {reached:.2%} of the demand, where service_level is {problem.service_level:.4g}. See whether "
        "tanks, fleet and opening days allow more. If they do, ask for a higher service_level or give a shortage_cost."
    ]
