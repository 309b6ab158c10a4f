"""Excel workbooks."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import pandas as pd

from ..base.checks import shown
from ..base.errors import InputError, import_extra
from .cells import Cell, as_cell, tidy
from .columns import require_size

# A worksheet takes about 40 bytes a cell once unpacked.
_MAX_UNPACKED = 400_000_000

Sheet = tuple[list[list[Cell]], list[int]]


def _compact(rows: Iterable[Sequence[Any]]) -> Sheet:
    """Without empty rows and columns, so that one far-off cell costs no more than any other."""
    found, count = {}, 0
    for number, row in enumerate(rows, 1):
        cells = {i: as_cell(value) for i, value in enumerate(row) if value is not None}
        if cells := {i: cell for i, cell in cells.items() if cell != ""}:
            found[number] = cells
            count += len(cells)
            require_size(count)
    # The first columns stay in place, for messages that count them.
    used = {i for cells in found.values() for i in cells}
    columns = sorted(used | set(range(min(26, max(used, default=0)))))
    require_size(len(found) * len(columns))
    return [[cells.get(i, "") for i in columns] for cells in found.values()], list(found)


def _new_sheets(content: bytes) -> Iterator[tuple[str, bool, Iterable[Sequence[Any]]]]:
    members = zipfile.ZipFile(io.BytesIO(content)).infolist()
    if not any(member.filename.startswith("xl/") for member in members):
        raise InputError(
            "it is an archive but not an Excel workbook; unpack it, or save it as .xlsx or CSV"
        )
    if sum(member.file_size for member in members) > _MAX_UNPACKED:
        raise InputError(f"it unpacks to more than the limit of {_MAX_UNPACKED // 10**6} MB")
    openpyxl = import_extra("openpyxl", "excel", "Reading Excel files")
    book = openpyxl.load_workbook(
        io.BytesIO(content), read_only=True, data_only=True, keep_links=False
    )
    for sheet in book.worksheets:
        sheet.reset_dimensions()
        yield sheet.title, sheet.sheet_state == "visible", sheet.iter_rows(values_only=True)


def _old_sheets(content: bytes) -> Iterator[tuple[str, bool, Iterable[Sequence[Any]]]]:
    xlrd = import_extra("xlrd", "excel", "Reading Excel files")
    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO())
    for sheet in book.sheets():
        require_size(sheet.nrows * sheet.ncols)
        frame = pd.read_excel(
            book, sheet.name, engine="xlrd", header=None, dtype=object, keep_default_na=False
        )
        yield sheet.name, not sheet.visibility, frame.to_numpy().tolist()


def read_sheet(content: bytes, wanted: str | int | None, notices: list[str]) -> Sheet:
    """The rows and their numbers: of the sheet that is wanted, or of the visible one with the
    most numbers."""
    book = list((_new_sheets if content.startswith(b"PK") else _old_sheets)(content))
    names = [name for name, _, _ in book]
    chosen = [name for name, visible, _ in book if visible] or names
    if wanted is not None:
        chosen = [name for name in names if tidy(name).lower() == tidy(str(wanted)).lower()]
        chosen = chosen or [name for i, name in enumerate(names, 1) if str(i) == str(wanted)]
        if not chosen:
            raise InputError(f"it has no sheet {shown(wanted)}; its sheets are {', '.join(names)}")
    sheets = {name: _compact(rows) for name, _, rows in book if name in chosen}

    def numbers(name: str) -> int:
        return sum(isinstance(cell, float) for row in sheets[name][0] for cell in row)

    best = max(sheets, key=numbers)
    if sum(bool(rows) for rows, _ in sheets.values()) > 1 or (wanted is None and chosen != names):
        notices.append(
            f"read the sheet {best!r}, which has the most numbers of those that are visible; "
            "choose another with sheet="
        )
    return sheets[best]
