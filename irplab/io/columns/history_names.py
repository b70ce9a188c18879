"""The sites and products of a history that comes without a sites table."""

from irplab.core.diagnostics import Diagnostic
from irplab.core.errors import InputError
from irplab.core.history import Key
from irplab.core.names import label, loose_key, name_key
from irplab.core.records import How
from irplab.core.sites import Sites
from irplab.core.weekdays import read_weekdays
from irplab.io.columns.header_row import find_header
from irplab.io.columns.headers import Header
from irplab.io.columns.history import Cells, history_aliases, place_date, read_cells
from irplab.io.columns.margins import says_total
from irplab.io.columns.titles import concepts, plain_unit
from irplab.io.reading import Reading
from irplab.io.tables.dates import says_date
from irplab.io.tables.edits import with_rows
from irplab.io.tables.numbers import is_text
from irplab.io.tables.table import Table

ONLY_SITE = "all"  # the name of the one series of a history that has none


def series_in(table: Table, reading: Reading) -> tuple[Table, list[Key]]:
    """Return the history, with a column for the site if it had only dates and quantities, and its series."""
    trial = Reading(reading.options)  # whose findings are not told, since the history is read again
    kind = reading.options.history_kind or "sales"
    row = find_header(table, history_aliases(kind), trial.options.titles_for("history").values())
    header = Header(table, "history", history_aliases(kind), trial, row or (0 if len(table.rows) else None))
    header.place_known(first_wins=["date", "site", "time"])
    place_date(header)
    if not (names := _names(header)):
        tell = reading.warn if len(header.unused) > ("quantity" not in header.columns) else reading.note
        tell(
            "one-series",
            f"{table.source} has no column that is known to name the site, so all its rows are one series.",
        )
        cells = ([("site" if r == header.row else ONLY_SITE), *own] for r, own in enumerate(table.rows))
        table, names = with_rows(table, zip(table.numbers.tolist(), cells, strict=True)), [ONLY_SITE]
    if (
        "product" not in header.columns
        and not any(map(header.mostly(is_text), header.unused))
        and not any("product" in concepts(title) for title in header.titles)
    ):
        return table, [(name, None) for name in names]  # no column could hold products
    found = read_cells(table, Sites(tuple(names), 0, {}, table.source, (0,) * len(names)), trial)
    return table, (reading.options.product is None and _with_products(found, names)) or [(name, None) for name in names]


def _with_products(cells: Cells, names: list[str]) -> list[Key]:
    """Return each pair of site and product that has a row. Nothing if there is only one product."""
    if cells.product is None:
        return []
    sites, series = {loose_key(name): name for name in names}, dict[tuple[str, str], Key]()
    for site_code, product_code in dict.fromkeys(
        zip(cells.site.codes.tolist(), cells.product.codes.tolist(), strict=True)
    ):
        site, product = loose_key(cells.site.cells[site_code]), name_key(cells.product.cells[product_code])
        if site in sites and product:
            series.setdefault((site, loose_key(product)), (sites[site], product))
    return list(series.values()) if len({product for _, product in series}) > 1 else []


def _names(header: Header) -> list[str]:
    """Return the sites: the cells of one column, or the titles of many. Nothing if there is only one series."""
    has_dates_across = sum(map(says_date, header.table.rows[header.row])) >= 2
    header.require([] if has_dates_across else ["date"])
    if header.is_open("site"):
        _place_site(header)
    if has_dates_across and header.is_open("site"):  # the sites may be numbers
        header.place(
            "site", [c for c in header.unused if not says_date(header.table.rows[header.row][c])][:1], How.CONTENT
        )
    if "site" in header.columns:
        header.drop_totals(["site"])
        names: dict[str, str] = {}
        for cell in dict.fromkeys(header.cells("site")):
            names.setdefault(loose_key(cell), name_key(cell))
        if not any(names):
            text = f"{header.table.source} has no row with a site in {header.title('site')!r}. Fill it in."
            raise InputError(Diagnostic.error("no-rows", text))
        return [name for name in names.values() if name and not says_total(name)]
    figures = [c for c in header.unused if header.has_numbers(c) and not says_total(header.titles[c])]
    if "quantity" in header.columns or len(figures) <= 1:
        return []
    return [_without_unit(header, column) for column in figures]


def _place_site(header: Header) -> None:
    """Place a column of labels, if there is one. Store No is one, and Store 7 is a site in a column of its own."""

    def says_site(column: int) -> bool:
        title = header.titles[column]
        return bool(concepts(title) & {"id", "site", "name"}) and not any(map(str.isdigit, title))

    def has_words(column: int) -> bool:
        words = list(filter(is_text, cells := header.sample(column)))
        return 3 * len(words) > len(cells) and not all(_is_weekday(label(cell)) for cell in words)

    titled, worded = list(filter(says_site, header.unused)), list(filter(has_words, header.unused))
    titled = titled if len(titled) == 1 else [column for column in titled if column in worded]  # else it is wide
    tank = [header.columns["tank"]] if "tank" in header.columns else []
    if candidates := titled[:1] or worded or tank:
        header.place("site", candidates, How.CONTENT)
        header.require(["site"])


def _without_unit(header: Header, column: int) -> str:
    title = header.titles[column]
    return name_key((plain_unit(header.units[column]) and title.rpartition("(")[0]) or title)


def _is_weekday(text: str) -> bool:
    try:
        return read_weekdays(text) > 0
    except ValueError:
        return False
