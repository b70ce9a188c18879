"""When the date to plan for moves on, and which stocks are out of date once it has."""

from dataclasses import replace
from datetime import date

from irplab.app.edits import Key, stock_column
from irplab.app.reading import read
from irplab.app.state import Entries, OldStocks, State
from irplab.core.morning import Morning
from irplab.core.text import day_in_words


def morning_of(entries: Entries) -> Morning | None:
    """Return their date and stocks. A replay has no morning to plan, and nor have most models."""
    found = read(entries)
    problem = found.problem or found.data
    return problem.model.morning(problem) if problem and not problem.replay_start else None


def day_of(entries: Entries) -> date | None:
    return morning.day if (morning := morning_of(entries)) else None


def on_the_new_day(state: State, today: date) -> State:
    """What a planner enters on a later day than their last stocks is for that day, so the plan moves on to it."""
    is_new_day = state.entries.is_own and state.stocks_entered is not None and state.stocks_entered < today
    if not is_new_day or (morning := morning_of(state.entries)) is None or (morning.day or date.min) >= today:
        return state
    said = f"{state.notice.text} It is a new day, so the plan is now for {day_in_words(today)}.".strip()
    return noting_old_stocks(state.entries, state.entering(state.entries.with_parameters({"today": str(today)}), said))


def noting_old_stocks(before: Entries, state: State) -> State:
    """If the date has moved on since the entries `before`, remember the stocks that belong to the earlier one."""
    then, now, network = morning_of(before), day_of(state.entries), before.data.network
    if not (then and then.day and now and now > then.day and before.is_own and network == state.entries.data.network):
        return state
    old = state.old_stocks
    day = old.day if old and (old.network, old.stocks) == (network, then.stocks) else then.day
    return replace(state, old_stocks=OldStocks(network, day, then.stocks))


def with_new_stock(state: State, site: Key, columns: list[str], today: date) -> State:
    """Note that some stocks of one `site` have been typed."""
    if not state.entries.is_own:
        return state
    state = replace(on_the_new_day(state, today), stocks_entered=today)
    if (old := state.old_stocks) is None:
        return state
    others = {tank: q for tank, q in old.stocks.items() if tank[0] != site or stock_column(tank[1]) not in columns}
    return replace(state, old_stocks=old._replace(stocks=others))


def with_new_stocks(state: State, today: date) -> State:
    """Note that a file has brought all stocks."""
    return confirm_stocks(on_the_new_day(state, today), today)


def confirm_stocks(state: State, today: date) -> State:
    """Take the stocks as they stand for those of the day to plan."""
    return replace(state, stocks_entered=today, old_stocks=None)


def set_day(state: State, text: str) -> State:
    """Type the date, or unset it. Stocks that were entered on that very day are not old."""
    after = state.entering(state.entries.with_parameters({"today": text or None}))
    return after if day_of(after.entries) == state.stocks_entered else noting_old_stocks(state.entries, after)
