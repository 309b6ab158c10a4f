"""Long text files: their two ends show the layout, and pandas then parses the block."""

from __future__ import annotations

import csv
import io
import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

from ..base.errors import InputError
from .cells import MISSING, Kind
from .columns import Grid, RawColumn, RawTable, require_size
from .layout import find_columns
from .numbers import evidence
from .text import split_rows

_SAMPLED_CELLS = 600
_USUAL_MARKS = (
    "",
    "NA",
    "N/A",
    "#N/A",
    "#N/A N/A",
    "NaN",
    "nan",
    "null",
    "NULL",
    "ND",
    ".",
    "..",
    "-",
)
# Earlier versions round the last digit of some numbers, unless told to take their time.
_EXACT: dict[str, Any] = (
    {}
    if tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
    else {"float_precision": "round_trip"}
)


def _ends(content: bytes, delimiter: str) -> tuple[list[int], list[int]] | None:
    """The offsets of the first lines and of the last ones, each up to its end."""
    middle = content.find(b"\n", len(content) // 2)
    width = content.count(delimiter.encode(), middle, content.find(b"\n", middle + 1)) + 1
    head, tail = [0], [len(content)]
    for _ in range(max(40, min(100, _SAMPLED_CELLS // width))):
        head.append(content.find(b"\n", head[-1]) + 1)
    for _ in range(20):
        tail.append(content.rfind(b"\n", 0, max(tail[-1] - 1, 0)) + 1)
    return (head, tail[::-1]) if all(head[1:]) and 2 * head[-1] < tail[-1] else None


def _mark(columns: list[RawColumn], delimiter: str, decimal: str | None) -> str | None:
    marks = {mark for column in columns for mark in evidence(column)} - {"?"}
    if decimal is not None or (delimiter == "," and "," not in marks):
        return decimal or "."
    return marks.pop() if len(marks) == 1 else None


def _has_long_row(block: io.BytesIO, delimiter: str, width: int) -> bool:
    """pandas before 3.1 drops the last cell of such a row if it starts one of its chunks."""
    mark = delimiter.encode()
    others = bytes(set(range(256)) - {*mark, *b"\n"})
    if delimiter != " " and mark * width not in block.getvalue().translate(None, others):
        return False
    if delimiter == " ":
        suspects = (b" ".join(line.split()) for line in block if len(line.split()) > width)
    else:
        suspects = (line for line in block if line.count(mark) >= width)
    records = csv.reader(map(bytes.decode, suspects), delimiter=delimiter, skipinitialspace=True)
    try:
        return any(cell.strip() for record in records for cell in record[width:])
    except csv.Error:
        return True
    finally:
        block.seek(0)


def read_in_bulk(
    text: str,
    delimiter: str,
    header: object,
    decimal: str | None,
    missing: frozenset[str],
    notices: list[str],
) -> RawTable | None:
    """None for a short file, or one with anything odd between its ends."""
    content = text.encode()
    if not delimiter.isascii() or not (ends := _ends(content, delimiter)):
        return None
    head, tail = ends
    tail_line = content.count(b"\n", 0, tail[0]) + 1
    found: list[str] = []
    try:
        early = split_rows(content[: head[-1]].decode(), delimiter)
        late = split_rows(content[tail[0] :].decode(), delimiter, tail_line)
        grid = Grid(early[0] + late[0], early[1] + late[1], missing, delimiter)
        sample = find_columns(grid, header, found)
    except InputError:
        return None
    lines = sample[0].rows
    first, last, mark = int(lines[0]), int(lines[-1]), _mark(sample, delimiter, decimal)
    unbroken = np.array_equal(lines, [*range(first, len(head)), *range(tail_line, last + 1)])
    if not (unbroken and first < len(head) - 5 and last > tail_line and mark) or mark == delimiter:
        return None
    # A year that was carried down, or a name taken from the data, is not in the block itself.
    written = dict(zip(early[1] + late[1], early[0] + late[0]))
    width = max(len(written[line]) for line in lines)
    for column in sample:
        for line, cell, kind in zip(lines, column.cells, column.kinds):
            own = written[line][column.position : column.position + 1] or [""]
            if own != [cell] or (kind == Kind.EMPTY and cell != ""):
                return None
    require_size((last - first + 1) * width)

    plain = re.compile(rf"[-+]?[0-9]*[{mark}]?[0-9]*([eE][-+]?[0-9]+)?")
    numeric = {
        column.position
        for column in sample
        if column.kinds.max() <= Kind.NUMBER
        and column.kinds.any()
        and all(map(plain.fullmatch, column.cells[column.kinds == Kind.NUMBER]))
    }
    # A series that starts late has no value at either end of some files.
    numeric |= {column.position for column in sample if len(sample) > 50 and not column.kinds.any()}
    seen = {cell for column in sample for cell in column.cells[column.kinds == Kind.MISSING]}
    marks = [
        *_USUAL_MARKS,
        *(cell for cell in seen if MISSING.fullmatch(cell) or not plain.fullmatch(cell)),
    ]
    block = io.BytesIO(content[head[first - 1] : tail[last - tail_line + 1]])
    del content
    if _has_long_row(block, delimiter, width):
        return None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.ParserWarning)
            missing_by_column: Any = {i: marks if i in numeric else [""] for i in range(width)}
            frame: pd.DataFrame = pd.read_csv(
                block,
                sep=r"\s+" if delimiter == " " else delimiter,
                header=None,
                names=range(width),
                index_col=False,
                dtype={i: np.float64 if i in numeric else object for i in range(width)},
                decimal=mark,
                keep_default_na=False,
                na_values=missing_by_column,
                skipinitialspace=True,
                **_EXACT,
            )
    except (ValueError, pd.errors.ParserWarning):
        return None
    if len(frame) != last - first + 1 or frame.isna().all(axis=1).any():
        return None
    known = {column.position: column for column in sample}
    rows, columns = np.arange(first, last + 1), []
    for position in range(width):
        values, sampled = frame[position].to_numpy(), known.get(position)
        if sampled is not None and (sampled.kinds == Kind.DATE).all():
            # Each date is checked when it is parsed.
            if frame[position].isna().any():
                return None
            kinds = np.full(len(rows), Kind.DATE, np.int8)
            columns.append(RawColumn(sampled.name, position, values, kinds, rows))
        elif sampled is not None or frame[position].notna().any():
            column = RawColumn.of(sampled.name if sampled else "", position, values, rows, missing)
            column.labels = sampled.labels if sampled else ()
            columns.append(column)
    notices += found
    return RawTable(columns, "text", delimiter, mark)
