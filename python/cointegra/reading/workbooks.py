"""Excel and OpenDocument workbooks."""

from __future__ import annotations

import datetime as dt
import io
import re
import zipfile
from collections.abc import Iterable, Sequence
from typing import IO, Any
from xml.parsers import expat

from ..base.errors import InputError, import_extra
from .archives import named_part, open_zip
from .cells import Cell, as_cell
from .columns import MAX_CELLS, require_size

# A worksheet takes about 40 bytes a cell once unpacked.
_MAX_UNPACKED = 400_000_000
_FILLED_CELL = re.compile(rb' r="([A-Z]{1,3})([0-9]+)"[^>/]*>')

Sheet = tuple[list[list[Cell]], list[int]]


def _compact(rows: Iterable[Sequence[Any]]) -> Sheet:
    """Without empty rows and columns, so that one far-off cell costs no more than any other."""
    found, count = {}, 0
    for number, row in enumerate(rows, 1):
        cells = {
            i: value if type(value) is float else as_cell(value)
            for i, value in enumerate(row)
            if value is not None and value != ""
        }
        if cells := {i: cell for i, cell in cells.items() if cell != ""}:
            found[number] = cells
            count += len(cells)
            require_size(count)
    # The first columns stay in place, for messages that count them.
    used = {i for cells in found.values() for i in cells}
    columns = sorted(used | set(range(min(26, max(used, default=0)))))
    require_size(len(found) * len(columns))
    return [[cells.get(i, "") for i in columns] for cells in found.values()], list(found)


def _excel_area(sheet: IO[bytes]) -> int:
    """The cells from A1 to the last filled row and column."""
    rows, letters, chunk = 0, {b"A"}, b""
    while more := sheet.read(1 << 20):
        chunk = chunk[-200:] + more
        if found := _FILLED_CELL.findall(chunk):
            letters.update(column for column, _ in found)
            rows = max(rows, int(found[-1][1]))
    last = max(letters, key=lambda column: (len(column), column))
    return rows * sum((letter - 64) * 26**place for place, letter in enumerate(reversed(last)))


def _require_small_ods(content: IO[bytes]) -> None:
    """OpenDocument writes a run of rows or cells once, with its length."""
    row = column = height = width = 0

    def enter(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, height, width
        if tag == "table:table":
            row = height = width = 0
        elif tag == "table:table-row":
            row, column = row + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag.endswith("table-cell"):
            column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes:
                height, width = row, max(width, column)
                if height * width > MAX_CELLS:
                    raise InputError(
                        f"a sheet reaches row {height:,} and column {width:,}, past the limit of "
                        f"{MAX_CELLS:,} cells; clear any stray cell there"
                    )

    parser = expat.ParserCreate()
    parser.StartElementHandler = enter
    parser.ParseFile(content)


def _is_sprawling(archive: zipfile.ZipFile) -> bool:
    """Calamine holds every cell up to the furthest one, filled or not."""
    if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED:
        raise InputError(f"it unpacks to more than the limit of {_MAX_UNPACKED // 10**6} MB")
    if "xl/workbook.bin" in archive.namelist():
        raise InputError("it is a binary workbook (.xlsb); save it as .xlsx or CSV")
    if "content.xml" in archive.namelist():
        _require_small_ods(archive.open("content.xml"))
    sheets = [name for name in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+", name)]
    return any(_excel_area(archive.open(name)) > MAX_CELLS for name in sheets)


def _cell_by_cell(content: bytes, name: str, reason: str) -> Sheet:
    openpyxl = import_extra("openpyxl", "excel", f"Reading a workbook with {reason}")
    book = openpyxl.load_workbook(
        io.BytesIO(content), read_only=True, data_only=True, keep_links=False
    )
    book[name].reset_dimensions()
    return _compact(book[name].iter_rows(values_only=True))


def read_sheet(content: bytes, wanted: object, notices: list[str]) -> Sheet:
    """The rows and their numbers: of the sheet that is wanted, or of the visible one with the
    most numbers."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    archive = open_zip(content) if content.startswith(b"PK") else None
    sprawls = archive is not None and _is_sprawling(archive)
    is_xlsx = archive is not None and "xl/workbook.xml" in archive.namelist()
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    tabs = [tab for tab in book.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet]
    names = [tab.name for tab in tabs]
    chosen = [tab.name for tab in tabs if tab.visible == SheetVisibleEnum.Visible] or names
    if wanted is not None:
        chosen = [named_part(names, wanted, "sheet")]

    def read(name: str) -> Sheet:
        if sprawls:
            return _cell_by_cell(content, name, "a far-off cell")
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        # Calamine turns each date before 1900 into a bare midnight.
        if is_xlsx and any(dt.time() in row for row in rows):
            return _cell_by_cell(content, name, "times, or dates before 1900,")
        return _compact(rows)

    sheets = {name: read(name) for name in chosen}

    def numbers(name: str) -> int:
        return sum(isinstance(cell, float) for row in sheets[name][0] for cell in row)

    best = max(sheets, key=numbers)
    if sum(bool(rows) for rows, _ in sheets.values()) > 1 or (wanted is None and chosen != names):
        notices.append(
            f"read the sheet {best!r}, which has the most numbers of those that are visible; "
            "choose another with sheet="
        )
    return sheets[best]
