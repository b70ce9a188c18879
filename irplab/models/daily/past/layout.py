"""The columns of the table `deliveries`."""

from itertools import product

from irplab.core.inputs import LARGEST, Column
from irplab.core.records import Layout

_NUMBERED = ("", "no", "nr", "number", "id")


def _titles(*parts: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(" ".join(filter(None, words)) for words in product(*parts))


_VEHICLES = ("vehicle", "truck", "van", "lorry", "tanker", "fahrzeug", "lkw", "wagen")
_PLATES = ("plate", "reg", "registration", "number plate", "licence plate", "license plate", "kennzeichen", "kenteken")
_MEASURES, _MOVED = (
    ("litres", "liters", "gallons", "kg", "tonnes", "volume", "quantity", "qty"),
    ("delivered", "collected"),
)

DELIVERIES = Layout(
    ("date", "site"),
    (
        Column("quantity", "", low=-LARGEST),  # a credit note is negative
        Column("stop", "", optional=True),
        Column("arrival", "", optional=True, per_hour=60),
    ),
    key=(),
    optional_labels=("product", "vehicle", "route", "type", "depot"),
    aliases={
        "date": ("delivery date", "day"),
        "quantity": (*_titles(_MEASURES, ("", *_MOVED)), *_titles(_MOVED, _MEASURES), "dropped", "collected", "menge"),
        "vehicle": (*_titles(_VEHICLES, (*_NUMBERED, *_PLATES)), *_PLATES),
        "route": _titles(("route", "trip", "tour", "run", "rit"), _NUMBERED),
        "stop": (*_titles(("stop", "drop"), _NUMBERED[1:]), "seq"),
    },
)
