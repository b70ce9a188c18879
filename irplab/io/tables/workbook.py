"""Reading xlsx, ods and xls workbooks."""

import io
import zipfile
import zlib
from xml.parsers import expat

from irplab.core.diagnostics import Diagnostic
from irplab.core.errors import InputError
from irplab.core.names import Cell
from irplab.io.tables.numbers import is_text
from irplab.io.tables.sheet_xml import Marks, Position, cell_name, scan
from irplab.io.tables.table import MOST_CELLS, BrokenCell, Table

LARGEST_UNPACKED = 250 * 10**6  # bytes
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

Grid = list[list[Cell]]


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def read_workbook(data: bytes, source: str) -> dict[str, Table]:
    """Return the sheets that hold anything, by name."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    damaged = InputError(f"{source} is damaged, protected or not a workbook. Save it again as xlsx, ods or CSV.")
    try:
        marks = _checked_marks(data, source) if data.startswith(_ZIP) else {}
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, expat.ExpatError, OSError, EOFError, RuntimeError, LookupError, ValueError):
        raise damaged from None
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        grids = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
        hidden = {sheet.name for sheet in book.sheets_metadata if sheet.visible != SheetVisibleEnum.Visible}
        if data.startswith(_OLE):
            merged = {name: book.get_sheet_by_name(name).merged_cell_ranges or [] for name in grids}
            marks = {n: Marks(merged=[((a + 1, b + 1), (c + 1, d + 1)) for (a, b), (c, d) in merged[n]]) for n in grids}
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in the reader's Rust code is no Exception
        raise damaged from None

    sheets = {}
    for name, grid in grids.items():
        place = f"{source}, sheet {name}"
        warnings = []
        if name in hidden:
            text = f"{place} is hidden, but it is read. Show it to check it, or delete it."
            warnings.append(Diagnostic.warning("hidden-sheet", text))
        if data.startswith(_OLE):
            text = f"{source} has the old xls format, in which #N/A and the like look blank. Save it as xlsx."
            warnings.append(Diagnostic.warning("old-workbook", text))
        sheets[name] = _table(place, grid, marks.get(name, Marks()), warnings)
    return {name: table for name, table in sheets.items() if len(table.rows)}


def _checked_marks(data: bytes, source: str) -> dict[str, Marks]:
    """A small file can unpack to gigabytes, and one far-off cell makes the reader fill in all before it."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > LARGEST_UNPACKED:
            raise InputError(
                f"{source} unpacks to more than the limit of {LARGEST_UNPACKED // 10**6} MB. "
                "Remove the sheets that are not needed, or save the table as CSV."
            )
        if "xl/workbook.bin" in archive.namelist():
            raise InputError(f"{source} is a binary workbook (xlsb). Save it as xlsx.")
        marks = scan(archive)
    if sum(sheet.height * sheet.width for sheet in marks.values()) > MOST_CELLS:
        raise InputError(
            f"{source} spans more than the limit of {MOST_CELLS:,} cells. Delete stray cells far from the table."
        )
    return marks


def _table(source: str, grid: Grid, marks: Marks, warnings: list[Diagnostic]) -> Table:
    for (row, column), content in marks.broken.items():
        _put(grid, (row, column), BrokenCell(cell_name(row, column), content))
    for first, last in marks.merged:
        _fill_merged(grid, first, last)
    rows = (row for hidden in marks.hidden_rows for row in range(hidden.start, min(hidden.stop, len(grid) + 1)))
    if unseen := [row for row in rows if any(cell != "" for cell in grid[row - 1])]:
        text = "hidden or filtered out, but read all the same."
        warnings.append(Diagnostic.warning("hidden-rows", text, source=source, rows=tuple(unseen)))
    return Table.of(source, grid, findings=tuple(warnings))


def _put(grid: Grid, position: Position, cell: Cell) -> None:
    row, column = position
    grid += [[] for _ in range(row - len(grid))]
    grid[row - 1] += [""] * (column - len(grid[row - 1]))
    grid[row - 1][column - 1] = cell


def _fill_merged(grid: Grid, first: Position, last: Position) -> None:
    """A merged cell shows its value in all its rows. Words merged across columns are a heading, and stay in one."""
    (top, left), (bottom, right) = first, last
    if top > len(grid) or left > len(grid[top - 1]) or (cell := grid[top - 1][left - 1]) == "":
        return
    right = left if is_text(cell) else min(right, len(grid[top - 1]))
    for row in range(top, min(bottom, len(grid)) + 1):
        if any(other != "" for other in grid[row - 1]):  # an empty row does not become a record
            for column in range(left, right + 1):
                _put(grid, (row, column), cell)
