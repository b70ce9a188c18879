"""Figures of a sites table that may be in another unit than they are taken in. Nothing is ever converted."""

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from irplab.core.inputs import Column
from irplab.core.names import label
from irplab.core.records import How
from irplab.io.columns.headers import Header
from irplab.io.columns.titles import says_long_period, time_units
from irplab.io.tables.numbers import is_number


def warn_of_scales(header: Header, columns: Sequence[Column], values: Mapping[str, np.ndarray]) -> None:
    """`values` are the numbers that were read from those `columns`."""
    source = header.table.source
    for name, text in [*_of_demand(header), *_of_times(header, columns), *_of_shares(header, values)]:
        header.reading.warn("other-unit", f"{source}: {text}", column=name)
    if "x" in values and header.how["x"] != How.TOLD and _look_like_degrees(np.array([values["x"], values["y"]])):
        remedy = header.remedy("For distances in km", lon=header.columns["x"], lat=header.columns["y"])
        text = f"{source}: x and y look like degrees, but are taken as a flat map."
        header.reading.warn("degrees-as-plane", text, *([remedy] if abs(values["y"]).max() <= 90 else []), column="x")


def look_like_shares(stocks: np.ndarray, capacities: np.ndarray) -> bool:
    """A workbook stores a cell that shows 45% as 0.45."""
    known = ~np.isnan(stocks + capacities)
    return bool((stocks[known] % 1).any() and stocks[known].max() <= 1 and capacities[known].min() >= 20)


def _of_demand(header: Header) -> Iterator[tuple[str, str]]:
    if "mean" in header.columns:
        title, unit = header.title("mean"), header.unit("mean")
        if says_long_period(f"{title} {unit}") or re.search(r"(?i)(/ ?|per )(h|hr|hour)\b|hourly", f"{title} {unit}"):
            yield (
                "mean",
                (
                    f"{title!r} is taken as the demand of one period. Nothing is converted, so a period, or a day of "
                    "the plan, is as long as in that column."
                ),
            )


def _of_times(header: Header, columns: Sequence[Column]) -> Iterator[tuple[str, str]]:
    for column in (column for column in columns if column.per_hour):
        title = header.title(column.name)
        numbers = [label(cell) for cell in header.sample(header.columns[column.name]) if is_number(cell)]
        if numbers and time_units(title, header.unit(column.name)) - {column.per_hour}:
            yield column.name, other_time_unit(title, column.per_hour)
        elif military := next((text for text in numbers if re.fullmatch(r"0\d[0-5]\d", text)), None):
            text = f"{military} in {title!r} is read as the number {int(military)}. Write a time of day as 08:00."
            yield column.name, text


def other_time_unit(title: str, per_hour: int) -> str:
    ours = "minutes" if per_hour == 60 else "hours"
    return (
        f"{title!r} is not in {ours}, and is not converted. The model's defaults, and times such as 08:00, are in "
        f"{ours}. Convert it, unless you set all times and the speed in its unit."
    )


def _of_shares(header: Header, values: Mapping[str, np.ndarray]) -> Iterator[tuple[str, str]]:
    for name in ("stock", "minimum"):
        if {name, "capacity"} <= values.keys() and look_like_shares(values[name], values["capacity"]):
            title = header.title(name)
            yield name, f"{title!r} is never above 1, and is read as a quantity. If it holds shares, convert it."


def _look_like_degrees(points: np.ndarray) -> bool:
    close_and_precise = np.ptp(points, axis=1).max() < 5 and (points.round(2) != points).any()
    return bool(close_and_precise and 10 < abs(points).max() <= 180)
