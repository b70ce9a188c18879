"""CSV, TSV and columns set apart by spaces."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice

from irplab.core.errors import InputError
from irplab.io.tables.numbers import readings
from irplab.io.tables.table import MOST_CELLS, Table

_SEPARATORS = "\t;|,"  # the comma last: it is also a decimal mark


def read_delimited(text: str, source: str) -> Table:
    first = 1
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(\r\n|\r|\n)', text, re.IGNORECASE):
        separator, text, first = declared[1], text[declared.end() :], 2
    else:
        separator = _find_separator(text[:100_000])
    lines = max(text.count("\n"), text.count("\r"))
    if lines + (text.count(separator) if separator != " " else len(text) // 8) > MOST_CELLS:
        raise InputError(f"{source} has more than the limit of {MOST_CELLS:,} cells. Keep only what is needed.")
    return Table.of(source, _checked(_records(text, separator), source, first), first, separator=separator)


def _records(text: str, separator: str) -> Iterator[list[str]]:
    lines = chain.from_iterable(io.StringIO(block, newline=None) for block in _blocks(text))
    if separator != " ":
        # A space may follow the closing quote, so `strict` cannot be used to find a quote left open.
        return csv.reader(lines, delimiter=separator, skipinitialspace=True)
    # In aligned columns, a single space is part of a name.
    body = text[:100_000].splitlines()[:50]
    wide = {len(re.split(" {2,}", line.strip())) for line in body if "  " in line.strip()}
    aligned = len(wide) == 1 and sum("  " in line.strip() for line in body) > len(body) / 2
    if aligned:
        return (re.split(" {2,}", line.strip()) for line in lines)
    return (row for line in lines for row in csv.reader([line.strip()], delimiter=" ", skipinitialspace=True))


def _blocks(text: str, size: int = 10**6) -> Iterator[str]:
    """Whole lines, some at a time: a StringIO takes four bytes for each character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + size) + 1 or len(text)
        yield text[start:end]
        start = end


def _checked(records: Iterator[list[str]], source: str, first: int) -> Iterator[list[str]]:
    """A quote that is never closed would swallow the rows under it."""
    number, previous = first - 1, [""]
    try:
        for number, record in enumerate(records, first):  # noqa: B007
            previous = record or previous
            yield record
    except (csv.Error, ValueError):
        number += 1
    else:
        if previous[-1].strip().count("\n") == 0 or not re.search(r"\n.*[,;\t|].*[,;\t|].*\d", previous[-1]):
            return
    raise InputError(f'{source}, row {number}: a quote (") is opened and not closed. Close or remove it.')


def _find_separator(sample: str) -> str:
    """The right separator is the one that sets the most numbers free."""

    def merit(separator: str) -> tuple[int, int]:
        try:
            rows = [row for row in islice(_records(sample, separator), 60) if len(row) > 1]
        except csv.Error:
            return (0, 0)
        return sum(any(r is not None for r in readings(cell.strip())) for row in rows for cell in row), len(rows)

    present = [separator for separator in _SEPARATORS if separator in sample]
    best = max(present or ",", key=merit)
    if best not in sample.lstrip().partition("\n")[0]:  # it may only stand inside a cell, as in 12000;8000;8000
        best = next((separator for separator in present if _fits_header(sample, separator)), best)
    return " " if best == "," and merit(" ")[0] > merit(",")[0] and not _fits_header(sample, ",") else best


def _fits_header(sample: str, separator: str) -> bool:
    """Spaces also set numbers free in a date such as 14 Mar 2026. Then the header tells."""
    first, *others = sample.strip().splitlines()[:3] or [""]
    count, rows = first.count(separator), csv.reader(others, delimiter=separator)
    return count > 0 and not re.search(r"\d", first) and all(len(row) == count + 1 for row in rows)
