"""Orders: quantities that must be delivered on a day, or within some days."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from irplab.core.errors import InputError, in_file
from irplab.core.inputs import Column, Document
from irplab.core.records import Layout
from irplab.core.text import amount

if TYPE_CHECKING:
    from irplab.models.daily.problem import DailyProblem

ORDERS = Layout(
    ("site",),
    (Column("period", "", low=1, whole=True, optional=True), Column("quantity", "")),
    key=(),
    optional_labels=("product", "date", "until"),
    aliases={
        "quantity": ("ordered", "order", "order quantity", "order qty", "qty", "volume"),
        "date": ("delivery date", "from", "earliest", "first day"),
        "until": ("latest", "deadline", "last day", "to", "by"),
    },
)


class Order(NamedTuple):
    """Whatever reaches the tank from the period `first` to the period `last` counts towards the quantity."""

    tank: int
    first: int
    last: int
    quantity: float  # that is still to come

    def to_dict(self, problem: DailyProblem) -> Document:
        """Return it as a user's policy gets it."""
        site, product = problem.tanks.keys[self.tank]
        return {"site": site, "product": product, "quantity": self.quantity, "first": self.first, "last": self.last}

    def in_words(self, problem: DailyProblem) -> str:
        """Return it as a message names it."""
        days = " to ".join(dict.fromkeys(map(problem.day_name, (self.first, self.last))))
        return f"the order of {amount(self.quantity)} for {problem.tanks.name(self.tank)!r} on {days}"


def read_orders(problem: DailyProblem) -> tuple[Order, ...]:
    """Return all of the table, also those that are past. The most urgent come first."""
    table, orders = problem.records.get("orders"), []
    for record, row in enumerate(table or ()):
        assert table is not None
        with in_file(table.where(record)):
            orders.append(_order(problem, row))
    return tuple(sorted((order for order in orders if order.quantity > 0), key=lambda order: order.last))


def _order(problem: DailyProblem, row: Document) -> Order:
    site = problem.sites.index[row["site"]]
    if problem.is_depot[site]:
        raise InputError(f"{row['site']!r} is the depot, which takes no orders.")
    if (first := problem.period_of(row.get("period"), row.get("date"))) is None:
        raise InputError("it has neither a date nor a period. Give one; today is period 1.")
    last = problem.period_of(None, row.get("until"))
    if last is not None and last < first:
        raise InputError(f"until is {row['until']}, before its first day, {problem.date_of(first)}. Correct either.")
    return Order(problem.tanks.find(site, row.get("product")), first, first if last is None else last, row["quantity"])
