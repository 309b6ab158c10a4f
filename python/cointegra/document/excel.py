"""A report as an Excel file: a summary, then a sheet for each table.

A number keeps all its digits, under a format that shows it as the other formats do. Text is never
written as a formula or a link.
"""

from __future__ import annotations

import io
import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from rich.cells import cell_len
from xlsxwriter import Workbook

from .content import Column, Document, Table
from .escaping import plain
from .render import plain_value
from .report import REPEAT_HEADING, Report

# Excel's limits, less the rows and columns that we add.
_MOST_ROWS, _MOST_COLUMNS, _LONGEST_NAME = 1_048_570, 16_000, 31
# In characters, and points.
_LABEL_WIDTH, _TEXT_WIDTH, _WIDEST_COLUMN, _LINE_HEIGHT = 26, 80, 50, 15
_SHOWN_NUMBER = re.compile(r"([^\d\"+-]*)([+-]?\d+(?:\.(\d+))?(e[+-]\d+)?)(%?)([^\d\"]*)")


def number_format(value: float, shown: str) -> str | None:
    """The format under which Excel shows `value` as `shown`; None if that is not this number."""
    if not (match := _SHOWN_NUMBER.fullmatch(shown.replace(",", ""))):
        return None
    before, number, decimals, exponent, percent, after = match.groups("")
    if before.strip() in ("<", ">"):
        return "0.0E+00" if 0 < abs(value) < 1e-3 else "0.0000"
    last_digit = 10.0 ** (int(exponent[1:] or 0) - len(decimals))
    if abs(float(number) - value * (100 if percent else 1)) > last_digit:
        return None
    if len(decimals) > 12:
        return "General"
    digits = ("0." + "0" * len(decimals)).rstrip(".") + "E+00" * bool(exponent) + percent
    return f'"{before}"' * bool(before) + digits + f'"{after}"' * bool(after)


def _cell(value: object, column: Column) -> tuple[float | str, str, str]:
    """What the cell holds, its number format, and roughly how it looks."""
    if (content := plain_value(value)) is None:
        return "", "General", ""
    shown = (column.show or str)(value)
    if isinstance(content, bool) or not isinstance(content, int | float):
        return shown, "General", shown
    if column.show is None:
        return content, "General", f"{content:.8g}"
    code = number_format(content, shown)
    return (shown, "General", shown) if code is None else (content, code, shown)


def _with_every_key(table: Table) -> Table:
    """As in CSV, the columns that a page has no room for are there too."""
    shown = {column.key for column in table.columns}
    keys = table.records[0] if table.records else ()
    columns = [*table.columns, *(Column(key, key) for key in keys if key not in shown)]
    return replace(table, columns=columns, width=_MOST_COLUMNS)


class _Writer:
    def __init__(self, buffer: io.BytesIO) -> None:
        self.book = Workbook(buffer, {"in_memory": True})
        self.formats: dict[tuple[tuple[str, object], ...], Any] = {}
        # Excel keeps this name for itself.
        self.names = {"history"}

    def sheet(self, wanted: str) -> Any:
        stem = re.sub(r"[\[\]:*?/\\']", " ", plain(wanted))[: _LONGEST_NAME - 4].strip() or "Table"
        numbered = (f"{stem} {number}" for number in itertools.count(2))
        name = next(n for n in itertools.chain([stem], numbered) if n.lower() not in self.names)
        self.names.add(name.lower())
        sheet = self.book.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.fit_to_pages(1, 0)
        return sheet

    def put(self, sheet: Any, row: int, column: int, content: float | str, **style: object) -> None:
        if isinstance(content, str):
            content = plain(content)
            # Without this mark, editing the cell would make a formula of it.
            style["quote_prefix"] = content.lstrip().startswith(("=", "+", "-", "@"))
        if (key := tuple(style.items())) not in self.formats:
            self.formats[key] = self.book.add_format(style)
        cell_format = self.formats[key]
        if not isinstance(content, str):
            sheet.write_number(row, column, content, cell_format)
        elif not content:
            sheet.write_blank(row, column, None, cell_format)
        elif content.startswith("<r>"):
            # XlsxWriter would take this for its own rich text, and not escape it.
            sheet.write_rich_string(row, column, content[0], cell_format, content[1:], cell_format)
        else:
            sheet.write_string(row, column, content, cell_format)

    def table(self, table: Table) -> str:
        """Writes a table on a new sheet, and returns that sheet's name."""
        sheet, top = self.sheet(table.name.replace("_", " ")), int(bool(table.title))
        if table.title:
            self.put(sheet, 0, 0, table.title, bold=True)
        marks = table.marks()
        columns = [
            (column.header, [_cell(record[column.key], column) for record in table.records])
            for column in table.columns
        ]
        if any(marks):
            columns.append(("", [("*" * mark, "General", "*") for mark in marks]))
        for at, (header, cells) in enumerate(columns):
            side = "left" if all(isinstance(cell[0], str) for cell in cells) else "right"
            look = {"align": side, "indent": int(at > 0 and side == "left")}
            self.put(sheet, top, at, header, bold=True, top=2, bottom=1, **look)
            for row, (content, code, _) in enumerate(cells, 1):
                rule = 2 * (row == len(cells))
                self.put(sheet, top + row, at, content, num_format=code, bottom=rule, **look)
            longest = max(map(cell_len, [header, *(cell[2] for cell in cells)]))
            sheet.set_column(at, at, min(_WIDEST_COLUMN, 1.1 * longest + 3))
        if table.note:
            self.put(sheet, top + len(table.records) + 2, 0, table.note, italic=True)
        sheet.freeze_panes(top + 1, 0)
        return str(sheet.name)


class _Summary:
    """The first sheet: all that is not a table, and where each table is."""

    def __init__(self, writer: _Writer) -> None:
        self.writer, self.sheet, self.row = writer, writer.sheet("Summary"), 0
        self.sheet.set_column(0, 0, _LABEL_WIDTH)
        self.sheet.set_column(1, 1, _TEXT_WIDTH)

    def heading(self, text: str, size: int) -> None:
        if text:
            self.row += self.row > 0
            self.writer.put(self.sheet, self.row, 0, text, bold=True, font_size=size)
            self.row += 1

    def lines(self, lines: Sequence[tuple[str, str]]) -> None:
        for label, text in (line for line in lines if line[1]):
            for column, content in enumerate((label, text)):
                bold = label == "Verdict"
                look = {"text_wrap": True, "valign": "top", "bold": bold}
                self.writer.put(self.sheet, self.row, column, content, **look)
            # Not every program fits a row to its wrapped text.
            height = max(cell_len(label) / _LABEL_WIDTH, cell_len(text) / _TEXT_WIDTH)
            self.sheet.set_row(self.row, _LINE_HEIGHT * min(math.ceil(height), 27))
            self.row += 1

    def document(self, document: Document) -> None:
        self.heading(document.title, 11)
        self.lines(document.facts)
        for table in document.tables:
            for page in _with_every_key(table).pages(_MOST_ROWS):
                self.lines([(f"Sheet: {self.writer.table(page)}", page.title or page.name)])
        self.lines([("Equation", equation) for equation in document.equations])
        self.lines([*(("Note", note) for note in document.notes), ("Verdict", document.verdict)])


def xlsx(report: Report) -> bytes:
    buffer = io.BytesIO()
    summary = _Summary(_Writer(buffer))
    summary.heading(report.title, 14)
    summary.lines([("" if at else "Verdict", text) for at, text in enumerate(report.verdict)])
    summary.lines(report.facts)
    for title, parts in report.sections:
        summary.heading(title, 13)
        for part in parts:
            if isinstance(part, Document):
                summary.document(part)
            elif isinstance(part, str):
                summary.lines([("Note", part)])
    if report.repeat:
        summary.heading(REPEAT_HEADING, 13)
        summary.lines([*report.origin(), ("Repeat with", report.repeat)])
    summary.writer.book.close()
    return buffer.getvalue()


def data_xlsx(table: Table) -> bytes:
    """One sheet and nothing else, so that it reads back as data."""
    buffer = io.BytesIO()
    writer = _Writer(buffer)
    writer.table(table)
    writer.book.close()
    return buffer.getvalue()
