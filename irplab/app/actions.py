"""What the planner can enter. Each function takes a state, and returns the next."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

from irplab.app.days import day_of, on_the_new_day, set_day, with_new_stock
from irplab.app.edits import Edits, Key, VehiclesOn, is_stock
from irplab.app.state import Entries, Settings, State, updated
from irplab.core.diagnostics import Remedy
from irplab.core.inputs import shown
from irplab.io.options import not_about_reading

# The model and the data.


def pick_model(state: State, model: str) -> State:
    """The planner's own data come along. Else the model is as it was left."""
    now = state.entries
    left = [each for each in (*state.aside, now) if each.model == model]
    if now.is_own and now.data.only_for is None:
        settings = [each.settings for each in left if each.is_own and each.data.only_for is None]
        return state.entering(Entries(model, now.data, settings[-1] if settings else Settings()))
    state = state.entering(left[-1] if left else Entries.of_example(model))
    own = state.own_entries()  # which may have changed since, in another model
    return state.entering(own) if own and state.entries.is_own and not state.entries.data.only_for else state


def pick_example(state: State, name: str) -> State:
    """Show it without any edit or upload. Typed settings come along only from another plain example."""
    plain = Entries.of_example(state.entries.model, name)
    return state.entering(replace(plain, settings=state.entries.settings) if state.entries.is_plain_example else plain)


def pick_own(state: State) -> State:
    return state.entering(state.own_entries() or state.entries)


def forget_uploads(state: State) -> State:
    """Go back to the example. The scenarios keep their own files."""
    state = state.entering(replace(Entries.of_example(state.entries.model), settings=state.entries.settings))
    return replace(state, aside=tuple(each for each in state.aside if not each.data.files), left_behind=None)


def start_afresh(state: State) -> State:
    return State(Entries.of_example(state.entries.model))


# Settings.


def set_parameter(state: State, name: str, text: str) -> State:
    return (
        set_day(state, text) if name == "today" else state.entering(state.entries.with_parameters({name: text or None}))
    )


def set_meanings(state: State, texts: Mapping[str, str | None]) -> State:
    """Say what the files mean. None leaves a thing to be guessed again."""
    return state.entering(state.entries.with_data(meanings=updated(state.entries.data.meanings, texts)))


def pick_method(state: State, method: str | None) -> State:
    return state.entering(replace(state.entries, settings=replace(state.entries.settings, method=method)))


def set_option(state: State, method: str, name: str, text: str) -> State:
    """An option belongs to one method, so typing one also chooses that."""
    old = state.entries.settings
    options = {**old.options, method: updated(old.options.get(method, {}), {name: text or None})}
    return state.entering(replace(state.entries, settings=replace(old, method=method, options=options)))


def apply_remedy(state: State, remedy: Remedy, typed: str = "") -> State:
    """Enter its settings. `typed` is the value that only the planner knows, where it has such a one."""
    for name, value in remedy.settings.items():
        text, earlier = typed if value is None else shown(value), state.entries.data.meanings
        if name.startswith("cells."):  # in the box for cells, where it can be taken back
            name, text = "cells", "; ".join(filter(None, [earlier.get("cells"), f"{name.partition('.')[2]}={text}"]))
        elif name == "skip":
            text = ",".join(filter(None, [earlier.get("skip"), text]))
        is_parameter = bool(not_about_reading({name: text}))
        state = set_parameter(state, name, text) if is_parameter else set_meanings(state, {name: text})
    return state


def ask(state: State, changes: Mapping[str, str]) -> State:
    """Change what the curve or the replay is to be for."""
    return replace(state, questions=state.questions._replace(**changes)).saying("")


# Edits.


def _edited(state: State, edits: Edits, notice: str = "") -> State:
    return state.entering(state.entries.with_data(edits=edits), notice)


def type_cells(state: State, key: Key, texts: Mapping[str, str], today: date) -> State:
    """Type over some cells of one site. A stock that is cleared is the data's again."""
    cleared = {(key, column) for column, text in texts.items() if is_stock(column) and not text.strip()}
    state = _edited(state, state.entries.data.edits.typing(key, texts).without_cells(lambda *cell: cell in cleared))
    stocks = [column for column in texts if is_stock(column) and (key, column) not in cleared]
    return with_new_stock(state, key, stocks, today) if stocks else state


def close_site(state: State, key: Key, closed: bool) -> State:
    return _edited(state, state.entries.data.edits.closing(key, closed))


def add_site(state: State, position: Mapping[str, str], depot: bool = False) -> State:
    return _edited(state, state.entries.data.edits.adding(position, depot))


def undo_site_edits(state: State) -> State:
    edits = state.entries.data.edits
    return _edited(state, Edits(orders=edits.orders, vehicles=edits.vehicles))


def add_order(state: State, order: Mapping[str, str], today: date) -> State:
    """Add an order. One without a date is for the day to plan."""
    state = state.saying("")
    if "date" not in order:
        state = on_the_new_day(state, today)
        order = {**order, **({"date": str(day)} if (day := day_of(state.entries)) else {"period": "1"})}
    edits = state.entries.data.edits
    return _edited(state, replace(edits, orders=(*edits.orders, order)), state.notice.text)


def remove_order(state: State, place: int) -> State:
    edits = state.entries.data.edits
    return _edited(state, replace(edits, orders=edits.orders[:place] + edits.orders[place + 1 :]))


def set_vehicles(state: State, which: VehiclesOn, text: str, today: date) -> State:
    """Say how many vehicles of a type can drive on the day to plan. On any other, the fleet is as usual."""
    moved = on_the_new_day(state := state.saying(""), today) if text else state
    which = which if moved is state else (str(today), *which[1:])
    edits = moved.entries.data.edits
    vehicles = {key: count for key, count in {**edits.vehicles, which: text}.items() if count}
    return _edited(moved, replace(edits, vehicles=vehicles), moved.notice.text if text else "")
