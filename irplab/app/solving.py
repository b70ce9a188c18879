"""The slow work itself: a solve, a curve, a replay and further seeds. None of it knows the state."""

import json
import os
import re
import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any

from irplab.app.reading import read
from irplab.app.scenarios import new_scenario
from irplab.app.state import Curve, Entries, Point, Replay, Scenario, Settings
from irplab.core.diagnostics import Diagnostic
from irplab.core.errors import InputError
from irplab.core.inputs import Document, Parameter, shown
from irplab.core.method import ACTUAL
from irplab.core.problem import Problem
from irplab.core.result import Result
from irplab.core.run import Listener, StopButton, reporting_to
from irplab.models import api
from irplab.routing.roads.choice import PAGE_ROADS
from irplab.study.differences import Outcome

SEEDS = 3
DRAFT_SECONDS = 1.0  # for the search. The referee gets half as much again
MOST_VALUES = 30
REPLAY_DAYS = 28  # unless a day is given, but at most a third of the history


def problem_of(entries: Entries) -> Problem:
    found = read(entries)
    if found.problem is None:
        raise InputError(*found.errors)
    return found.problem


def solve(problem: Problem, settings: Settings, progress: Listener, step: str = "") -> Result:
    """Return a result that has a plan, or raise an error that says why there is none. `step` is as in "2 of 5"."""
    method, options = problem.model.method_for(problem, settings.method).name, dict[str, Any](settings.own_options)

    def tell(text: str, done: float) -> None:
        said = (text.partition(": ")[2] or text.replace(method, "searching")).replace("best", "best so far", 1)
        progress(f"{step}: {said}" if step else said[:1].upper() + said[1:], done)

    with reporting_to(tell):
        result = api.solve(problem, method, **options)
    if result.cost is None or result.status == "infeasible":
        reasons = result.warnings or ["None was found in the time."]
        raise InputError("\n".join([f"There is no plan. {reasons[0]}", *reasons[1:]]))
    return _on_roads(result)


def _on_roads(result: Result) -> Result:
    """Draw along the roads that `irplab app` was given, where a plan was made on road distances."""
    options, problem = os.environ.get(PAGE_ROADS), result.problem
    if not (options and "lat" in problem.sites.columns and "distances" in problem.tables):
        return result
    try:
        return result.on_roads(progress=False, **json.loads(options))
    except InputError as error:
        doubt = Diagnostic.warning("no-roads", f"The routes are drawn as straight lines. {error}")
        return replace(result, warnings=[*result.warnings, doubt.text], diagnostics=(*result.diagnostics, doubt))


def draft(entries: Entries, stop: StopButton, progress: Listener) -> Scenario:
    """Return a first plan, to show while the whole search runs."""
    problem = problem_of(entries)
    method = problem.model.method_for(problem, entries.settings.method).name
    options = {**entries.settings.own_options, "time_limit": str(DRAFT_SECONDS)}
    timer = threading.Timer(1.5 * DRAFT_SECONDS, stop.press)
    timer.start()
    try:
        result = solve(problem, Settings(method=method, options={method: options}), progress)
    finally:
        timer.cancel()
    return new_scenario(entries, result, is_draft=True)


# Further seeds tell a real difference from the luck of the search.


def lacks_seeds(outcomes: Sequence[Outcome], result: Result) -> bool:
    return outcomes[0].seeded and len(outcomes) < SEEDS and not result.details.get("interrupted")


def further_outcome(scenario: Scenario) -> Outcome | None:
    """Return that of the next seed, or None if it gives no plan."""
    first = scenario.result
    settings: Document = {**scenario.entries.settings.own_options, "seed": first.seed + len(scenario.outcomes)}
    try:
        result = api.solve(first.problem, first.method, progress=False, **settings)
    except InputError:  # as for a saved scenario whose method was somebody's own
        return None
    is_whole = result.status in ("optimal", "feasible") and not result.details.get("interrupted")
    return Outcome.of(result) if is_whole else None


def _with_seeds(scenarios: list[Scenario], stop: StopButton, progress: Listener) -> Iterator[list[Scenario]]:
    """Yield the `scenarios` after each round of one more seed. A stop ends it."""
    for _ in range(1, SEEDS):
        for place, each in enumerate(scenarios):
            if lacks_seeds(each.outcomes, each.result) and not stop.pressed:
                progress("Again with other seeds", place / len(scenarios))
                if (outcome := further_outcome(each)) is not None:
                    scenarios[place] = replace(each, outcomes=(*each.outcomes, outcome))
        yield scenarios


# The curve.


def declared(problem: Problem, name: str) -> Parameter:
    return next(p for p in problem.model.parameters if p.name == name)


def values_around(problem: Problem, name: str) -> str:
    """Return five values or so, with the present one in the middle."""
    p, value = declared(problem, name), getattr(problem, name)
    if p.kind == "integer":
        middle = 3 if value is None else int(value)
        values: list[float] = [middle + step * max(1, middle // 6) for step in range(-2, 3)]
    elif not value:
        values = []
    elif p.high == 1:  # a chance: it is the rest that matters
        values = [round(1 - (1 - value) * factor, 6) for factor in (4, 2, 1, 0.5, 0.2)]
    else:
        values = [float(f"{value * factor:.4g}") for factor in (0.6, 0.8, 1, 1.2, 1.5)]
    return " ".join(shown(each) for each in values if max(p.low, 1e-12) <= each <= p.high)


def curves(entries: Entries, name: str, typed: str, stop: StopButton, progress: Listener) -> Iterator[Curve]:
    """Yield the curve of one parameter as it grows. Without `typed` values, it takes those around the present one."""
    problem = problem_of(entries)
    words = re.split(r",?\s+|;", typed.strip() or values_around(problem, name))
    values = sorted({declared(problem, name).check(word) for word in words if word})
    if not 2 <= len(values) <= MOST_VALUES:
        raise InputError(f"Give 2 to {MOST_VALUES} values, with spaces between them, as in: 1 2 3")
    # How many vehicles can drive today would overrule each value of that parameter.
    usual = entries.with_data(edits=replace(entries.data.edits, vehicles={})) if name == "vehicles" else entries
    solved, refused = dict[float, Scenario](), dict[float, str]()

    def so_far() -> Curve:
        points = [Point(value, each.outcomes) for value, each in solved.items()]
        points += [Point(value, (), reason) for value, reason in refused.items()]
        return Curve(entries, name, typed, tuple(sorted(points, key=lambda point: point.value)))

    for number, value in enumerate(values, 1):
        try:
            varied = problem_of(usual.with_parameters({name: shown(value)}))
            solved[value] = new_scenario(
                entries, solve(varied, entries.settings, progress, f"{number} of {len(values)}")
            )
        except InputError as error:
            refused[value] = error.worded("page").splitlines()[0]
        if stop.pressed:  # a search that was cut short would bend the curve
            return
        yield so_far()
    for scenarios in _with_seeds(list(solved.values()), stop, progress):
        solved = dict(zip(solved, scenarios, strict=True))
        yield so_far()


# The replay.


def usual_first_day(problem: Problem) -> str:
    if (history := problem.history) is None:
        return ""
    days = max(1, min(REPLAY_DAYS, (history.end - history.first).days // 3))
    return str(problem.replay_start or history.end - timedelta(days))


def replays(entries: Entries, typed: str, stop: StopButton, progress: Listener) -> Iterator[Replay]:
    """Yield the history as played out twice: as it was or by a rule of thumb, and with the chosen method."""
    problem = problem_of(entries)
    if problem.history is None:
        raise InputError("A replay needs a history. Upload your sales, tank levels or deliveries.")
    past = _as_then(entries, problem).with_parameters({"today": None, "replay_from": typed or usual_first_day(problem)})
    problem = problem_of(past)
    first = problem.model.methods_to_compare(problem)[0].name
    rule = replace(past, settings=Settings(method=first if first == ACTUAL else problem.model.rule_of_thumb))
    by_rule = solve(problem, rule.settings, progress, "1 of 2")
    # The recorded deliveries may have moved the opening stocks, and both must start from the same.
    ours = None if stop.pressed else solve(by_rule.problem, past.settings, progress, "2 of 2")
    if ours is None or stop.pressed:
        return
    pair = [new_scenario(rule, by_rule, str(by_rule.method)), new_scenario(past, ours, str(ours.method))]
    yield Replay(entries, typed, (pair[0], pair[1]))
    for one, other in _with_seeds(pair, stop, progress):
        yield Replay(entries, typed, (one, other))


def _as_then(entries: Entries, problem: Problem) -> Entries:
    """Leave out what was entered for this morning. Its stocks stay only where the history tells none."""
    edits, files = replace(entries.data.edits, orders=(), vehicles={}), entries.data.files
    if problem.history and problem.history.kind != "sales" and not problem.replay_start:
        edits, files = edits.without_stocks(), tuple(file for file in files if file.holds != "stocks")
    return entries.with_data(edits=edits, files=files)
