"""Time stamps that name their zone, as in 2026-03-01T23:00:00Z. A site's days are those of its own clock."""

import re
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from irplab.core.diagnostics import Diagnostic, Remedy
from irplab.core.errors import InputError
from irplab.core.names import Cell
from irplab.io.reading import Reading

_ZONE = re.compile(r":\d\d(\.\d+)? ?(Z|UTC|[+-]\d\d(:?\d\d)?)$")
_EXAMPLE = "its name, as in Europe/Berlin"


def in_local_time(cells: list[Cell], source: str, reading: Reading) -> list[Cell]:
    """Return a column's distinct cells, with those that name a zone in the sites' own time."""
    zone = _zone(reading.options.time_zone)
    if not any(map(_moment, cells[:: 1 + len(cells) // 20])):
        return cells
    moments = list(map(_moment, cells))
    if zone is not None:
        return [each.astimezone(zone) if each else cell for cell, each in zip(cells, moments, strict=True)]
    if any(each.utcoffset() for each in moments if each):  # they are in local time already
        return cells
    hours = {each.hour + each.minute / 60 + each.second / 3600 for each in moments if each}
    elsewhere = Remedy.setting("For the sites' own days", _EXAMPLE, time_zone=None)
    as_written = Remedy.setting("If the dates are right as written", time_zone="UTC")
    are_midnights = min(hours) >= 12 and max(hours) - min(hours) <= 1 and not any(hour % 0.25 for hour in hours)
    if are_midnights and reading.options.history_kind != "levels":
        text = f"{source}: all times are late in the day in UTC. They are taken as local midnights, of the next date."
        reading.warn("time-zone", text, elsewhere, as_written)
        return [each.date() + timedelta(1) if each else cell for cell, each in zip(cells, moments, strict=True)]
    if hours != {0} and any(not 3 <= hour < 21 for hour in hours):
        reading.warn("time-zone", f"{source} is in UTC, so its days end at midnight in UTC.", elsewhere, as_written)
    return cells


def _zone(name: str | None) -> ZoneInfo | None:
    try:
        return None if name is None else ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        text = f"time_zone is {name!r}, but must be a name such as Europe/Berlin or America/Chicago."
        raise InputError(Diagnostic.error("bad-value", text)) from None


def _moment(cell: Cell) -> datetime | None:
    """Return the cell as a time with its zone, if it has one."""
    if isinstance(cell, datetime):
        return cell if cell.tzinfo else None
    if not (isinstance(cell, str) and _ZONE.search(cell)):
        return None
    try:
        moment = datetime.fromisoformat(re.sub(r" ?UTC$", "Z", cell))
    except ValueError:
        return None
    return moment if 1 < moment.year < 9999 and moment.tzinfo else None
