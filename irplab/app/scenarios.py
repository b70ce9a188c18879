"""The actions that keep, open and arrange scenarios."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from itertools import count
from uuid import uuid4

from irplab.app.state import Entries, Scenario, State
from irplab.core.inputs import Document, shown
from irplab.core.problem import Problem
from irplab.core.result import Result
from irplab.study.differences import Outcome


def new_scenario(entries: Entries, result: Result, name: str = "", is_draft: bool = False) -> Scenario:
    return Scenario(uuid4().hex, name.strip(), entries.in_use(), result, (Outcome.of(result),), is_draft=is_draft)


def keep(state: State, new: Scenario) -> State:
    """Take in a solve that has ended. It is shown unless the planner has moved on to another plan meanwhile.

    Without a name it is called after what it changes. One that repeats an earlier solve takes its place.
    """
    group = state.in_group(new.group)
    repeated = [each for each in group if each.entries == new.entries and new.name in ("", each.name)]
    if repeated:
        old = state.shown if state.shown in repeated else repeated[-1]
        new = _better(old, new)
        state = _with(state, new)
    else:
        name = new.name or (_named_after_changes(group[0], new) if group else _first_name(new))
        new = replace(new, name=_unique(name, group))
        state = replace(state, scenarios=(*state.scenarios, new))
    other_is_current = state.shown is not None and state.is_current(state.shown) and not state.is_current(new)
    return replace(state, shown_key=new.key) if new in state.of_network and not other_is_current else state


def _better(old: Scenario, new: Scenario) -> Scenario:
    """A search that was stopped does not take the place of one that ended, and further seeds are not lost."""
    old_stopped, new_stopped = (each.is_draft or "interrupted" in each.result.details for each in (old, new))
    if not old_stopped and (new_stopped or new.result.cost == old.result.cost):
        return old
    return replace(new, key=old.key, name=old.name, is_pinned=old.is_pinned)


def _with(state: State, changed: Scenario) -> State:
    return replace(state, scenarios=tuple(changed if each.key == changed.key else each for each in state.scenarios))


def add_outcome(state: State, result: Result, outcome: Outcome) -> State:
    """Add that of a further seed to the scenario of this `result`, if it is still there."""
    for scenario in (each for each in state.scenarios if each.result is result):
        state = _with(state, replace(scenario, outcomes=(*scenario.outcomes, outcome)))
    return state


def refuse(state: State, entries: Entries, reason: str) -> State:
    """Say that these `entries` have no plan. An older one must not pass for the answer, so it leaves the screen."""
    if entries.in_use() != state.entries.in_use():
        return state.saying(f"The solve of what you had entered before has ended. {reason}", is_error=True)
    return replace(state, shown_key=None).saying(reason, is_error=True)


def open_scenario(state: State, key: str) -> State:
    """Bring back its files, settings and edits, to work on from there."""
    if (scenario := state.scenario(key)) is None:
        return state
    now, shown_day = state.entries, state.shown and state.shown.group.day
    is_later = bool(shown_day and scenario.group.day and shown_day > scenario.group.day)
    is_at_risk = _is_unsolved(state) or (is_later and now.is_own)
    left = state.left_behind or (now if is_at_risk else None)
    left = None if left and left.in_use() == scenario.entries else left
    return replace(state.entering(scenario.entries), shown_key=key, left_behind=left)


def go_back(state: State) -> State:
    """Return to the entries that were there before a scenario was opened."""
    return stay(state.entering(state.left_behind or state.entries))


def stay(state: State) -> State:
    """Work on from the scenario that was opened."""
    return replace(state, left_behind=None)


def pin(state: State, key: str | None) -> State:
    """Make it the baseline of its group."""
    if (scenario := state.scenario(key)) is None:
        return state.saying("Solve first: there is no plan to pin.", is_error=True)
    for each in state.in_group(scenario.group):
        state = _with(state, replace(each, is_pinned=each is scenario))
    return state.saying("")


def rename(state: State, key: str, name: str) -> State:
    if (scenario := state.scenario(key)) is None:
        return state
    others = [each for each in state.in_group(scenario.group) if each is not scenario]
    return _with(state, replace(scenario, name=_unique(name.strip() or "Scenario", others))).saying("")


def remove(state: State, *keys: str) -> State:
    state = replace(state, scenarios=tuple(each for each in state.scenarios if each.key not in keys))
    return state.entering(state.entries)


def open_work(state: State, saved: State) -> State:
    """Go on from `saved` work, as it was left. The scenarios that are here stay, but for examples only looked at."""
    theirs = {(each.group, each.name): each for each in saved.scenarios}
    for each in state.scenarios:
        twin = saved.scenario(each.key) or theirs.get((each.group, each.name))
        is_there = twin is not None and (twin.entries, twin.result.cost) == (each.entries, each.result.cost)
        if not (is_there or is_only_looked_at(each)):
            name = _unique(each.name, saved.in_group(each.group))
            kept = replace(each, key=uuid4().hex if twin else each.key, name=name, is_pinned=False)
            saved = replace(saved, scenarios=(*saved.scenarios, kept))
    is_at_risk = _is_unsolved(state) and state.entries.in_use() != saved.entries.in_use()
    return replace(saved.entering(saved.entries), left_behind=state.entries if is_at_risk else saved.left_behind)


def _is_unsolved(state: State) -> bool:
    """Return whether there are files or edits that no scenario holds."""
    return not state.entries.is_plain_example and not any(map(state.is_current, state.scenarios))


def is_only_looked_at(scenario: Scenario) -> bool:
    """Return whether it is just an example, as the page solves it by itself."""
    return scenario.entries.is_untouched and scenario.name == scenario.entries.data.example


# Names.


def _unique(name: str, others: Iterable[Scenario]) -> str:
    taken = {each.name for each in others}
    return next(new for number in count(1) if (new := name if number == 1 else f"{name} ({number})") not in taken)


def _first_name(scenario: Scenario) -> str:
    _, network, day = scenario.group
    return f"{network}, {day}" if day and scenario.entries.is_own else network


@lru_cache(maxsize=2)  # each state that Undo can go back to asks for it
def _named_after_changes(first: Scenario, scenario: Scenario) -> str:
    baseline, result = first.result, scenario.result
    old, new = baseline.problem.parameters, result.problem.parameters
    changes = [f"{name.replace('_', ' ')} {shown(new[name])}" for name in new if new[name] != old[name]]
    changes += filter(None, [site_changes(baseline.problem, result.problem)])
    changes += [f"other {name}" for name in table_changes(baseline.problem, result.problem)]
    changes += [str(result.method)] if result.method != baseline.method else []
    return ", ".join(changes[:2]) + (" and more" if changes[2:] else "") or "Solved again"


def site_changes(old: Problem, new: Problem) -> str:
    """Say in a few words how the sites differ. Empty if the sites are the same."""
    before, after = _rows(old), _rows(new)
    changed = [name for name in after.keys() & before.keys() if before[name] != after[name]]
    kinds = {"closed": before.keys() - after.keys(), "added": after.keys() - before.keys(), "edited": changed}
    return ", ".join(
        f"{min(names) if len(names) == 1 else f'{len(names)} sites'} {kind}" for kind, names in kinds.items() if names
    )


def _rows(problem: Problem) -> dict[str, Document]:
    """Return each site's filled cells, with its stocks wherever those come from."""
    rows = {row["name"]: {k: cell for k, cell in row.items() if cell is not None} for row in problem.sites.to_records()}
    morning = problem.model.morning(problem)
    for (site, product), stock in morning.stocks.items() if morning else ():
        rows[site][product or "stock"] = stock
    return rows


def table_changes(old: Problem, new: Problem) -> list[str]:
    """Return the further tables that differ. They follow the sites, so with other sites this says nothing more."""
    if old.sites.names != new.sites.names:
        return []
    before, after = ({name: t.tobytes() for name, t in p.tables.items()} | dict(p.records) for p in (old, new))
    names = [name for name in {**before, **after} if name != "stocks" and before.get(name) != after.get(name)]
    return names + (["history"] if old.history != new.history else [])
