"""The calendar of a problem: its country's holidays, and the table `events`."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING

from irplab.core.diagnostics import Diagnostic, Finding, Remedy
from irplab.core.errors import InputError, unknown
from irplab.core.holidays import public_holidays
from irplab.core.inputs import Column
from irplab.core.names import loose_key
from irplab.core.records import Layout
from irplab.forecasting.calendar import Calendar, Event

if TYPE_CHECKING:
    from irplab.models.daily.problem import DailyProblem

EVENTS = Layout(
    ("date", "name"),
    (Column("factor", "", high=1000, optional=True),),
    key=(),
    optional_labels=("site", "product", "until"),
    aliases={
        "name": ("event", "event name", "occasion", "description"),
        "date": ("day", "from", "start", "first day"),
        "until": ("to", "end", "last day"),
        "factor": ("multiplier",),
    },
)


def read_calendar(problem: DailyProblem) -> Calendar:
    """Return the country and the events. A row that stands twice counts once."""
    events = []
    for row in problem.records.get("events", ()):
        first, last = date.fromisoformat(row["date"]), date.fromisoformat(row.get("until") or row["date"])
        events.append(Event(first, last, row["name"], row.get("site"), row.get("product"), row.get("factor")))
    return Calendar(problem.country, tuple(dict.fromkeys(events)))


def country_faults(problem: DailyProblem) -> Iterator[Finding]:
    """Yield why the holidays cannot be told."""
    if problem.country is None and problem.closed_on_holidays.any():
        text = "closed_days has holidays, but not whose they are."
        yield Diagnostic.error("missing-setting", text, Remedy.setting("", "as in DE or DE-BY", country=None))
    elif problem.country is not None:
        try:
            public_holidays(problem.country, problem.start, problem.start)
        except InputError as error:
            yield from error.diagnostics


def event_faults(problem: DailyProblem) -> Iterator[Finding]:
    """Yield the rows of `events` that cannot be meant as they stand."""
    if (table := problem.records.get("events")) is None:
        return
    if not problem.has_dates:
        text = f"{table.source} has dates, but today's is not known."
        yield Diagnostic.error("no-date", text, Remedy.setting("", "a date, as in 2026-03-31", today=None))
    products = {loose_key(product): product for _, product in problem.tanks.keys if product}
    for record, row in enumerate(table):
        if (row.get("until") or row["date"]) < row["date"]:
            yield table.fault(record, "bad-value", f"until is before its date, {row['date']}. Correct either.", "until")
        if row.get("product") and loose_key(row["product"]) not in products:
            yield table.fault(
                record, "unknown-product", unknown("product", row["product"], products.values()), "product"
            )
