"""The columns of the table `deliveries`."""

from irplab.core.inputs import LARGEST, Column
from irplab.core.records import Layout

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
        "quantity": ("litres", "liters", "volume", "dropped", "collected"),
        "vehicle": ("truck", "van", "lorry", "tour", "plate", "registration"),
        "route": ("trip", "run"),
        "stop": ("stop number", "stop no", "seq"),
    },
)
