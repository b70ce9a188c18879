"""Which column of a long history has the quantities."""

from irplab.core.diagnostics import Diagnostic
from irplab.core.errors import InputError
from irplab.core.names import loose_key
from irplab.core.records import How
from irplab.core.text import listing
from irplab.io.columns.headers import Header
from irplab.io.columns.margins import says_total
from irplab.io.columns.titles import NO_QUANTITY, concepts, fit, plain_unit, squeezed


def place_quantity_by_title(header: Header, kind: str) -> None:
    """What the title must say depends on the kind: a file may have both a level and a quantity delivered."""

    def says_kind(column: int) -> bool:
        return fit(kind, header.titles[column]) == "whole" and header.has_numbers(column)

    def is_plain_amount(column: int) -> bool:
        return "demand" not in concepts(header.titles[column]) and header.has_numbers(column)

    if kind != "sales" and header.how.get("quantity") == How.TITLE and any(map(says_kind, header.unused)):
        header.release("quantity")
    if wanted := header.reading.options.product:  # each product may have a column of its own
        own = [c for c in header.unused if squeezed(header.titles[c]) == squeezed(wanted) and header.has_numbers(c)]
        if own and "quantity" not in header.told:
            header.place("quantity", own, How.TITLE_IS_PRODUCT)
            return
    header.guess_by_words("quantity", header.has_numbers, kind)
    header.guess_by_words("quantity", is_plain_amount, "sales")
    _prefer_goods(header)


def _prefer_goods(header: Header) -> None:
    """Amount and Sales may be money, and a level may be a height. Then a column such as Litres is the better one."""

    def counts_goods(column: int) -> bool:
        title = header.titles[column]
        says_so = concepts(title) == {"amount"} or plain_unit(squeezed(title)) not in ("", "%", *NO_QUANTITY)
        return says_so and header.has_numbers(column) and plain_unit(header.units[column]) not in NO_QUANTITY

    if "quantity" not in header.columns or "quantity" in header.told:
        return
    chosen, others = header.columns["quantity"], list(filter(counts_goods, header.unused))
    vague = squeezed(header.titles[chosen]) in ("amount", "sales") and not header.units[chosen]
    if others and (vague or plain_unit(header.units[chosen]) in NO_QUANTITY):
        header.release("quantity")
        header.place("quantity", [chosen] * vague + others, How.WORDS)


def check_unit_column(header: Header) -> None:
    """Nothing is converted, so rows in kg must not be added to rows in tonnes."""
    for column in header.unused:
        if header.reading.options.product is None and all(
            plain_unit(loose_key(cell)) for cell in header.sample(column)
        ):
            units = {plain_unit(loose_key(cell)) for cell in set(header.cells_at(column))} - {""}
            if len(units) > 1 and "unit" in header.titles[column].lower():
                text = f"{header.where}: the rows are in {listing(sorted(units))}. Give all in one unit."
                raise InputError(Diagnostic.error("mixed-units", text))


def place_quantity_by_content(header: Header) -> None:
    def holds_figures(column: int) -> bool:
        return header.has_numbers(column) and not concepts(header.titles[column]) & {"id", "capacity", "site"}

    several = sum(map(holds_figures, header.unused)) > 1
    header.guess_by_words("quantity", header.has_numbers, header.reading.options.history_kind or "sales", partly=True)
    header.guess_by_content("quantity", holds_figures)
    if parts := header.rivals.get("quantity"):  # each may be a part of a total, as cash and card are
        totals = [c for c in header.unused if any(map(says_total, header.titles[c].split())) and header.has_numbers(c)]
        header.rivals["quantity"] = list(dict.fromkeys([*totals, *parts]))
    if "quantity" in header.columns and (several or "money" in concepts(header.title("quantity"))):
        header.warn_of_guess("quantity")
