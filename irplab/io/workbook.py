"""Reading xlsx, ods and xls workbooks."""

import io
import re
import zipfile
import zlib
from xml.parsers import expat

from irplab.core.errors import InputError
from irplab.io.table import MOST_CELLS, Table

LARGEST_UNPACKED = 250 * 10**6  # bytes
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def read_workbook(data: bytes, source: str) -> dict[str, Table]:
    """The sheets that hold anything, by name."""
    from python_calamine import CalamineWorkbook

    damaged = InputError(f"{source} is damaged, protected or not a workbook. Save it again as xlsx, ods or CSV.")
    try:
        if data.startswith(_ZIP):
            _check_size(data, source)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, expat.ExpatError, OSError, EOFError, RuntimeError, LookupError, ValueError):
        raise damaged from None
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        grids = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in the reader's Rust code is no Exception
        raise damaged from None
    sheets = {name: Table.of(f"{source}, sheet {name}", grid, from_workbook=True) for name, grid in grids.items()}
    return {name: table for name, table in sheets.items() if table.rows}


def _check_size(data: bytes, source: str) -> None:
    """A small file can unpack to gigabytes, and one far-off cell makes the reader fill in all before it."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > LARGEST_UNPACKED:
            raise InputError(
                f"{source} unpacks to more than the limit of {LARGEST_UNPACKED // 10**6} MB. "
                "Remove the sheets that are not needed, or save the table as CSV."
            )
        if "xl/workbook.bin" in archive.namelist():
            raise InputError(f"{source} is a binary workbook (xlsb). Save it as xlsx.")
        cells = 0
        for name in archive.namelist():
            if name == "content.xml" or re.search(r"sheets?[^/]*(/[^/]+)?\.xml$", name, re.IGNORECASE):
                extent = _Extent()
                parser = expat.ParserCreate()
                parser.StartElementHandler = extent.visit
                with archive.open(name) as part:
                    parser.ParseFile(part)
                cells += extent.cells
    if cells > MOST_CELLS:
        raise InputError(
            f"{source} spans more than the limit of {MOST_CELLS:,} cells. Delete stray cells far from the table."
        )


class _Extent:
    """Follows a sheet's XML to find the rectangle from A1 to the last cell with a value."""

    def __init__(self) -> None:
        self.earlier_sheets = self.height = self.width = self.row = self.column = 0

    @property
    def cells(self) -> int:
        return self.earlier_sheets + self.height * self.width

    def visit(self, tag: str, attributes: dict[str, str]) -> None:
        filled = False
        match tag.rpartition(":")[2]:
            case "c":  # xlsx
                self.column += 1
                if reference := attributes.get("r"):
                    letters = reference.rstrip("0123456789")
                    self.row, self.column = int(reference[len(letters) :]), 0
                    for letter in letters.upper():
                        self.column = 26 * self.column + ord(letter) - 64
            case "v" | "is":
                filled = True
            case "row":
                self.row, self.column = int(attributes.get("r", self.row + 1)), 0
            case "table":  # ods
                self.earlier_sheets = self.cells
                self.height = self.width = self.row = 0
            case "table-row":
                self.row, self.column = self.row + int(attributes.get("table:number-rows-repeated", 1)), 0
            case "table-cell" | "covered-table-cell":
                self.column += int(attributes.get("table:number-columns-repeated", 1))
                filled = any(name.startswith("office:") for name in attributes)
        if filled:
            self.height, self.width = max(self.height, self.row), max(self.width, self.column)
