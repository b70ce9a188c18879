"""Closed days, such as `Sat Sun holidays 2026-12-24`.

Weekdays are kept as a number, with a bit for each from Monday on. The eighth bit stands for public holidays.
"""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, timedelta

CLOSED_DAYS = "closed_days"
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
ON_HOLIDAYS = 1 << 7
_ENGLISH = "monday tuesday wednesday thursday friday saturday sunday"
_OTHER_LANGUAGES = (
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
    "montag dienstag mittwoch donnerstag freitag samstag sonntag",
    "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "lunes martes miercoles jueves viernes sabado domingo",
)
_NONE = ("", "-", "none", "never", "no")
_DATE = r"(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[ T]00:00(?::00)?)?"  # a workbook's dates come with a time
_DATES = re.compile(rf"(?<!\d){_DATE}(?:\s*(?:to|-|–)\s*{_DATE})?(?!\d)")
_LONGEST_RUN = 366  # days


def read_closed_days(text: str) -> tuple[int, tuple[date, ...]]:
    """Return the weekdays and the dates, which may come as `2026-12-24 to 2026-12-26`. Else raise a ValueError."""
    dates = set()
    for written in _DATES.finditer(text):
        first = date(*map(int, written.groups()[:3]))
        last = date(*map(int, written.groups()[3:])) if written[4] else first
        if not 0 <= (last - first).days <= _LONGEST_RUN:
            raise ValueError(written[0])
        dates |= {first + timedelta(day) for day in range((last - first).days + 1)}
    return read_weekdays(_DATES.sub(" ", text)), tuple(sorted(dates))


def read_weekdays(text: str) -> int:
    """Read weekdays from names or their first letters, and from runs such as `Fri-Sun`.

    Raises a ValueError for anything else.
    """
    plain = unicodedata.normalize("NFKD", text.replace("–", "-")).lower().strip()
    plain = "".join(letter for letter in plain if not unicodedata.combining(letter))
    plain = re.sub(r"\s*-\s*|\s+to\s+", "-", re.sub(r"weekends?", "sat-sun", plain.replace(".", " ")))
    plain, holidays = re.subn(r"(public |bank )?holidays?", " ", plain)
    days = ON_HOLIDAYS if holidays else 0
    for word in [] if plain in _NONE else re.findall(r"[^\s,;/&+|]+", plain):
        if word != "and":
            first, _, last = word.partition("-")
            start = _weekday(first)
            for step in range((_weekday(last or first) - start) % 7 + 1):
                days |= 1 << (start + step) % 7
    return days


def _weekday(word: str) -> int:
    """Short forms must be clear: `ma` is Monday in Dutch, but Tuesday in French."""
    for languages in ([_ENGLISH], _OTHER_LANGUAGES):
        named = [(day, name) for language in languages for day, name in enumerate(language.split())]
        fitting = {day for day, name in named if len(word) >= 2 and f"{name}s".startswith(word)}
        if len(fitting) == 1:
            return fitting.pop()
    raise ValueError(word)


def weekdays_text(days: float) -> str:
    """Do the reverse of `read_weekdays`."""
    return " ".join(name for day, name in enumerate((*WEEKDAYS, "holidays")) if int(days) >> day & 1)


def closed_days_text(weekdays: float, dates: Iterable[date]) -> str:
    """Do the reverse of `read_closed_days`."""
    return " ".join([*weekdays_text(weekdays).split(), *map(str, dates)])
