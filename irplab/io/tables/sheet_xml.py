"""What the XML of an xlsx or ods file tells beyond its values: a sheet's size, and what is broken or hidden in it.

The library that reads the values gives a blank for an error cell, and so cannot be asked.
"""

import posixpath
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from xml.parsers import expat

Position = tuple[int, int]  # row and column, from 1
Attributes = dict[str, str]


@dataclass
class Marks:
    """What the XML tells of one sheet."""

    height: int = 0  # from A1 to the last cell with a value
    width: int = 0
    broken: dict[Position, str] = field(default_factory=dict)  # the error, or the formula that has no value
    hidden_rows: list[range] = field(default_factory=list)
    merged: list[tuple[Position, Position]] = field(default_factory=list)  # first and last cell


def scan(archive: zipfile.ZipFile) -> dict[str, Marks]:
    """Return the marks of each sheet, by its name."""
    if "content.xml" in archive.namelist():
        ods = _Ods()
        ods.parse(archive, "content.xml")
        return ods.sheets
    names, stale = _xlsx_sheets(archive)
    sheets = {}
    for part in archive.namelist():
        if part in names or re.search(r"sheets?[^/]*(/[^/]+)?\.xml$", part, re.IGNORECASE):
            xlsx = _Xlsx(stale)
            xlsx.parse(archive, part)
            sheets[names.get(part, part)] = xlsx.marks
    return sheets


def cell_name(row: int, column: int) -> str:
    """Such as B2."""
    letters = ""
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(65 + letter) + letters
    return f"{letters}{row}"


def _position(name: str) -> Position:
    letters, column = name.rstrip("0123456789"), 0
    for letter in letters.upper():
        column = 26 * column + ord(letter) - 64
    return int(name[len(letters) :]), column


def _elements(archive: zipfile.ZipFile, part: str) -> list[tuple[str, Attributes]]:
    found: list[tuple[str, Attributes]] = []
    if part in archive.namelist():
        parser = expat.ParserCreate()
        parser.StartElementHandler = lambda tag, attributes: found.append((tag.rpartition(":")[2], attributes))
        parser.Parse(archive.read(part), True)
    return found


def _xlsx_sheets(archive: zipfile.ZipFile) -> tuple[dict[str, str], bool]:
    """Return each sheet's name by its part, and whether the workbook asks to be calculated when it is opened."""
    parts = {
        link["Id"]: posixpath.normpath(posixpath.join("/xl", link["Target"])).lstrip("/")
        for tag, link in _elements(archive, "xl/_rels/workbook.xml.rels")
        if tag == "Relationship"
    }
    book = _elements(archive, "xl/workbook.xml")
    sheets = [attributes for tag, attributes in book if tag == "sheet"]
    names = {parts[link]: sheet["name"] for sheet in sheets for key, link in sheet.items() if key.endswith(":id")}
    return names, any(attributes.get("fullCalcOnLoad") in ("1", "true") for _, attributes in book)


class _Walk:
    """Visits the elements of one part in turn. A cell is judged when the next one starts."""

    def __init__(self) -> None:
        self.parser = expat.ParserCreate()
        self.marks = Marks()
        self.row = self.column = 0
        self.judge: Callable[[], None] | None = None

    def parse(self, archive: zipfile.ZipFile, part: str) -> None:
        self.parser.StartElementHandler = self.visit
        with archive.open(part) as content:
            self.parser.ParseFile(content)
        self.close_cell()

    def visit(self, tag: str, attributes: Attributes) -> None:
        raise NotImplementedError

    def listen(self) -> list[str]:
        """The text from here on will be added to this list."""
        text: list[str] = []
        self.parser.CharacterDataHandler = text.append
        return text

    def close_cell(self) -> None:
        if self.judge is not None:
            self.judge()
            self.judge = self.parser.CharacterDataHandler = None

    def reach(self) -> None:
        self.marks.height, self.marks.width = max(self.marks.height, self.row), max(self.marks.width, self.column)


class _Xlsx(_Walk):
    def __init__(self, stale: bool) -> None:
        super().__init__()
        self.stale, self.kind = stale, ""
        self.formula: list[str] = []
        self.value: list[str] | None = None

    def visit(self, tag: str, attributes: Attributes) -> None:
        match tag.rpartition(":")[2]:
            case "c":
                self.close_cell()
                self.row, self.column = _position(attributes["r"]) if "r" in attributes else (self.row, self.column + 1)
                self.kind, self.value = attributes.get("t", ""), None
            case "f" if tag != "xm:f":  # that one belongs to a sparkline or a rule, and not to a cell
                self.formula, self.judge = self.listen(), self._judge
                self.reach()
            case "v" | "is":
                if self.judge or self.kind == "e":
                    self.value, self.judge = self.listen(), self._judge
                self.reach()
            case "row":
                self.close_cell()
                self.row, self.column = int(attributes.get("r", self.row + 1)), 0
                if attributes.get("hidden") in ("1", "true"):
                    self.marks.hidden_rows.append(range(self.row, self.row + 1))
            case "mergeCell":
                first, _, last = attributes["ref"].partition(":")
                self.marks.merged.append((_position(first), _position(last or first)))

    def _judge(self) -> None:
        value = None if self.value is None else "".join(self.value).strip()
        # A program that cannot calculate leaves the value out, or writes 0 and asks for a calculation.
        missing = value is None or (value == "" and self.kind != "str") or (value == "0" and self.stale)
        if self.kind == "e" and value:
            self.marks.broken[self.row, self.column] = value
        elif missing:
            self.marks.broken[self.row, self.column] = "=" + "".join(self.formula).strip()


class _Ods(_Walk):
    def __init__(self) -> None:
        super().__init__()
        self.sheets: dict[str, Marks] = {}
        self.has_paragraph = False  # a formula whose result is an empty text has one, and no value
        self.first_row = 0  # of those that are the same, and so are written once

    def visit(self, tag: str, attributes: Attributes) -> None:
        match tag.rpartition(":")[2]:
            case "table":
                self.close_cell()
                self.marks, self.row = Marks(), 0
                self.sheets[attributes.get("table:name", str(len(self.sheets)))] = self.marks
            case "table-row":
                self.close_cell()
                self.first_row, self.column = self.row + 1, 0
                self.row += int(attributes.get("table:number-rows-repeated", 1))
                if attributes.get("table:visibility", "visible") != "visible":
                    self.marks.hidden_rows.append(range(self.first_row, self.row + 1))
            case "table-cell" | "covered-table-cell":
                self.close_cell()
                self.has_paragraph = False
                self._cell(attributes)
            case "p":
                self.has_paragraph = True

    def _cell(self, attributes: Attributes) -> None:
        marks, first = self.marks, (self.first_row, self.column + 1)
        self.column += int(attributes.get("table:number-columns-repeated", 1))
        has_value, formula = any(name.startswith("office:") for name in attributes), attributes.get("table:formula")
        if has_value or formula:
            self.reach()
        rows, columns = (int(attributes.get(f"table:number-{side}-spanned", 1)) for side in ("rows", "columns"))
        if rows * columns > 1:
            marks.merged.append((first, (first[0] + rows - 1, first[1] + columns - 1)))
        if formula is None:
            return
        shown, is_error = self.listen(), attributes.get("calcext:value-type") == "error"

        def judge() -> None:
            text = "".join(shown).strip()
            if is_error or re.fullmatch(r"#[A-Z/0]+[!?]|#N/A|Err:\d+", text):
                marks.broken[first] = text or "#N/A"
            elif not has_value and not self.has_paragraph:
                marks.broken[first] = "=" + formula.partition("=")[2]

        self.judge = judge
