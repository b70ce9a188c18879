"""What the planner must hear before trusting a plan. Reading finds most of it, and the rest takes the whole state."""

from collections.abc import Iterator

from irplab.app.morning import usual_vehicles
from irplab.app.reading import Found
from irplab.app.state import UNKNOWN, State
from irplab.core.diagnostics import Diagnostic
from irplab.core.problem import Problem
from irplab.core.text import day_in_words, listing


def findings(state: State, found: Found) -> list[Diagnostic]:
    """Return the errors and then the warnings: on the files, on the problem, and on its plan if that is current."""
    told = [*_opened_scenario(state), *_unknown_files(state), *found.errors]
    if (problem := found.problem) is not None:
        told += [*_old_stocks(state, problem), *_orders_of_closed_sites(state, found), *_other_fleet(state, found)]
        told += [Diagnostic.warning("idle-cell", f"{site}: {text}") for (site, _), text in found.idle.items()]
        if not state.entries.is_untouched:  # an example's own doubts are under Plan
            shown = state.shown if state.shown and state.is_current(state.shown) else None
            told += [*problem.diagnostics, *(shown.result.diagnostics if shown else ())]
    by_words = {each.worded("page"): each for each in told if each.severity != "note"}
    return sorted(by_words.values(), key=_urgency)


def _urgency(finding: Diagnostic) -> tuple[bool, ...]:
    """Only the first few are in view. Those of the code "plan" name the customers who are left dry."""
    codes = ("left-behind", "unknown-file", "old-stock", "plan")
    first = (finding.severity == "error", asks_for_depot(finding), *(finding.code == code for code in codes))
    return tuple(not each for each in first)


def asks_for_depot(finding: Diagnostic) -> bool:
    """Return whether the depot's position would answer it."""
    return finding.code in ("first-row-as-depot", "no-depot") and any(not each.is_complete for each in finding.remedies)


def _unknown_files(state: State) -> Iterator[Diagnostic]:
    for file in state.entries.data.holding(UNKNOWN):
        why = file.why_unused or "Nothing shows what it holds."
        text = f"Not used: {why}" if why.startswith(file.name) else f"Not used: {file.name}. {why}"
        yield Diagnostic.warning("unknown-file", text, source=file.name)


def _opened_scenario(state: State) -> Iterator[Diagnostic]:
    if state.left_behind is not None:
        text = "What you have opened has its own files and edits. What you had entered before is set aside."
        yield Diagnostic.warning("left-behind", text)


def _old_stocks(state: State, problem: Problem) -> Iterator[Diagnostic]:
    """New sales move the date on, but tell nothing of the stocks."""
    morning, old = problem.model.morning(problem), state.old_stocks
    if not (morning and morning.day and old and old.network == state.entries.data.network and old.day < morning.day):
        return
    given = [tank for tank in morning.stocks if tank not in morning.from_history]
    if same := [tank for tank in given if morning.stocks[tank] == old.stocks.get(tank)]:
        whose = "All stocks are" if len(same) == len(morning.stocks) else f"The stocks of {_names(same)} are"
        text = f"{whose} still those of {day_in_words(old.day)}. Upload this morning's, or type them under Sites."
        yield Diagnostic.warning("old-stock", text, column="stock", sites=tuple(site for site, _ in same))


def _other_fleet(state: State, found: Found) -> Iterator[Diagnostic]:
    assert found.data is not None
    typed = state.entries.data.edits.vehicles
    for which in (which for which in usual_vehicles(found.data) if which in typed):
        kind = f" of the type {which[1]!r}" if which[1] else ""
        text = (
            f"Vehicles{kind} that can drive on this day: {typed[which]}. The cost counts that for the later days too."
        )
        yield Diagnostic.warning("other-fleet", text)


def _names(tanks: list[tuple[str, str | None]]) -> str:
    return listing(repr(", ".join(filter(None, tank))) for tank in tanks)


def _orders_of_closed_sites(state: State, found: Found) -> Iterator[Diagnostic]:
    assert found.data is not None and found.problem is not None
    if (morning := found.data.model.morning(found.data)) is None:
        return
    orders = [*found.data.records.get("orders", ()), *state.entries.data.edits.orders]
    to_come = [row for row in orders if (row.get("until") or row.get("date") or "~") >= str(morning.day or "")]
    if sites := dict.fromkeys(row["site"] for row in to_come if row["site"] not in found.problem.sites.index):
        text = f"Nobody delivers the orders of {listing(map(repr, sites))}: that site is closed, or no longer listed."
        yield Diagnostic.warning("order-left-out", text, sites=tuple(sites))
