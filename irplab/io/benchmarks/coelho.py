"""Instances of Coelho, Cordeau and Laporte, "Heuristics for dynamic and stochastic inventory-routing" (2014)."""

from datetime import date, timedelta

import numpy as np

from irplab.core.errors import InputError, raise_faults
from irplab.core.history import History
from irplab.io.reading import Inputs, Reading
from irplab.io.tables.table import Table

PAST_DAYS = 50
START = date(2014, 1, 6)  # the files have no dates


def read_instance(text: str, source: str, reading: Reading) -> Inputs | None:
    """Read such a file, or return None. It starts with three numbers, where a table has its titles."""
    first = "".join(text[:1000].strip().splitlines()[:1]).split()
    if len(first) != 3 or not all(field.isascii() and field.isdigit() for field in first[:2]) or not _numbers(first):
        return None
    customers, periods = int(first[0]), int(first[1])
    lines = [(number, line.split()) for number, line in enumerate(text.splitlines(), 1) if line.strip()][1:]
    if len(lines) != customers + 1 or not (customers and periods):
        raise InputError(
            f"{source} starts like a file of Coelho's with {customers} customers and {periods} periods, but has "
            f"{len(lines)} lines after the first, where the depot and each customer need one. Is it whole?"
        )
    sizes = [4 + periods + 1] + [4 + PAST_DAYS + periods + 3] * customers
    raise_faults(
        [
            f"{source}, line {number}: a file of Coelho's with {periods} periods has {size} numbers here, none of "
            "them negative from the stock on."
            for (number, fields), size in zip(lines, sizes, strict=True)
            if len(fields) != size or not _numbers(fields[3:])
        ]
    )
    depot, *others = (fields for _, fields in lines)
    rows = [
        ["name", "x", "y", "stock", "capacity", "holding_cost", "shortage_cost"],
        [*depot[:4], "", depot[-1], ""],
        *([*fields[:4], *fields[-3:]] for fields in others),
    ]
    # A policy may see the production to come, so that is a forecast. The customers' demand is learnt day by day.
    production = [["site", "period", "mean", "std"]]
    production += [[depot[0], str(period), made, "0"] for period, made in enumerate(depot[4:-1], 1)]
    use = np.array([fields[4:-3] for fields in others], float)
    rules = {"vehicles": 1, "vehicle_capacity": first[2], "max_routes": 1, "round_distances": True}
    reading.note(
        "file-format", f"{source} was read as a file of Coelho's, with that benchmark's rules. Its dates are made up."
    )
    return Inputs(
        Table.numbered(source, rows, [1, *(number for number, _ in lines)], separator=",", ours=True),
        {"demand": Table.of(source, production, separator=",", ours=True)},
        rules | {"replay_from": START, "last_period": periods},
        history=History.of(source, START - timedelta(PAST_DAYS), [(fields[0], None) for fields in others], use),
    )


def _numbers(fields: list[str]) -> bool:
    """Return whether all are numbers from 0 up."""
    try:
        return all(0 <= float(field) < 1e15 for field in fields)
    except ValueError:
        return False
