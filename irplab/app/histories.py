"""Whether a new file extends a history, corrects one of its files, or is another history."""

from datetime import date

from irplab.app.file_kinds import glance
from irplab.app.state import Entries, File
from irplab.io.history.several_files import can_extend
from irplab.io.options import HISTORY_OPTIONS


def dates_of(entries: Entries, file: File) -> frozenset[date]:
    """Return the dates in a file. Where day and month cannot be told apart, the history's other files decide."""
    own = glance(file.upload, entries.model).dates
    others = [glance(each.upload, entries.model).dates for each in entries.data.holding("history")]
    told = entries.data.meanings.get("day_first")
    orders = [first for first in own if told in (None, str(first).lower()) and all(first in each for each in others)]
    return own.get(next(iter(orders or own), True), frozenset())


def last_date(entries: Entries) -> date | None:
    return max((day for file in entries.data.holding("history") for day in dates_of(entries, file)), default=None)


def extends(entries: Entries, file: File, others: list[File]) -> bool:
    """Return whether a `file` has the columns of the `others`."""
    titles = glance(file.upload, entries.model).titles
    return all(can_extend(glance(each.upload, entries.model).titles, titles) for each in others)


def is_superseded(entries: Entries, old: File, new: File, today: date) -> bool:
    """Return whether the `new` file is the `old` one with rows added, or its correction under the same name."""
    if old.upload == new.upload or (not new.upload.sheets and new.upload.content.startswith(old.upload.content)):
        return True
    before, after = dates_of(entries, old), dates_of(entries, new)
    was, now = (glance(each.upload, entries.model) for each in (old, new))
    if old.name != new.name or not (before and after) or (was.names and was.names.isdisjoint(now.names)):
        return False
    had_wrong_date = (was.figures is not None and was.figures == now.figures) or min(before) > today >= max(after)
    is_of_the_same_days = max(after) <= max(before) and 2 * len(before & after) > len(before)
    return had_wrong_date or is_of_the_same_days or before <= after


def is_about_history(meaning: str) -> bool:
    return meaning.startswith("columns.history.") or meaning in (option.name for option in HISTORY_OPTIONS)


def tells_stocks(entries: Entries) -> bool:
    """Return whether the history does, as readings and deliveries do."""
    return entries.data.meanings.get("history_kind") in ("levels", "deliveries")
