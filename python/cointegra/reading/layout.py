"""From a grid to named columns: first the block of data, and then its names."""

from __future__ import annotations

import re

import numpy as np

from ..base.checks import whole_number
from ..base.dates import month_numbers, months_apart
from ..base.errors import InputError
from .blocks import NumberBlock, dated_block
from .cells import YEAR, Kind, as_text, match_date, part_of_year
from .columns import DAY_NAME, Grid, RawColumn
from .date_parsing import numeric_dates
from .headers import dated_names, undated_names
from .names import distinguishing

_PERIOD_HEADING = re.compile(rf"(?:X|YR?|FY ?)?({YEAR.pattern})(?: \[.*])?")
_NUMBERED_PERIOD = re.compile(rf"{YEAR.pattern}([.,][0-9]+|[1-4])?|[01]?[0-9]\.{YEAR.pattern}")
_THOUSANDS = re.compile(r"(?<=^[12])[,.' ](?=[0-9]{3}[.,][0-9])")
_FEWEST_PERIODS = 4


def carry_years(grid: Grid) -> None:
    """Writes the year into each month or quarter that has it beside it, or further up."""
    texts = grid.kinds == Kind.TEXT
    if any(DAY_NAME.fullmatch(cell) for cell in grid.cells[:60][texts[:60]] if len(cell) > 1):
        return
    for column in np.flatnonzero(texts.sum(axis=0) >= 3)[:4]:
        parts = {cell: part_of_year(cell) for cell in set(grid.cells[texts[:, column], column])}
        if len(set(parts.values()) - {None}) < 3:
            continue
        beside = [other for other in (column - 1, column + 1) if 0 <= other < texts.shape[1]]
        year_columns = [
            other
            for other in beside
            if len(numbers := grid.cells[grid.kinds[:, other] == Kind.NUMBER, other])
            and all(YEAR.fullmatch(as_text(cell)) for cell in numbers)
        ][:1]
        year = None
        for row, cell in enumerate(grid.cells[:, column]):
            for other in (column, *year_columns):
                if grid.kinds[row, other] in (Kind.NUMBER, Kind.DATE):
                    found = YEAR.search(as_text(grid.cells[row, other]))
                    year = found[0] if found else year
            if year and (part := parts.get(cell)) is not None:
                grid.put(row, column, f"{year}{part}")
                for other in year_columns:
                    grid.put(row, other, "")


def _numbered_periods(grid: Grid, row: int) -> dict[int, str]:
    """Headings such as 1948.01, 1974.25 or 19741, which only together show that they are dates."""
    # A spreadsheet may have formatted the headings as amounts.
    plain = [_THOUSANDS.sub("", text.removeprefix("X"), 1) for text in grid.texts(row)]
    texts = {column: text for column, text in enumerate(plain) if _NUMBERED_PERIOD.fullmatch(text)}
    numbers = int(np.count_nonzero(grid.kinds[row] == Kind.NUMBER))
    if len(texts) < max(_FEWEST_PERIODS, numbers) or all(map(YEAR.fullmatch, texts.values())):
        return {}
    dates = numeric_dates(np.array(list(texts.values()), object))
    if dates is None or not (step := months_apart(dates)) or dates.has_duplicates:
        return {}
    # Prices near 2,000 may read as months too, but do not step through the calendar.
    steps = np.diff(month_numbers(dates))
    if np.count_nonzero(steps == step * np.sign(steps.sum())) < 0.8 * len(steps):
        return {}
    return dict(zip(texts, dates.strftime("%Y-%m-%d")))


def _periods_across(grid: Grid, row: int) -> dict[int, str]:
    """The headings by column, if this row is a run of periods."""
    found, year = _numbered_periods(grid, row), ""
    if found:
        return found
    for column, text in enumerate(grid.texts(row)):
        above = as_text(grid.cells[row - 1, column]) if row else ""
        year = above if YEAR.fullmatch(above) else year
        if match := _PERIOD_HEADING.fullmatch(text):
            found[column] = match[1]
        elif match_date(text.replace(" 00:00:00", "")):
            found[column] = text
        elif year and (part := part_of_year(text)) is not None:
            found[column] = year + part
        elif grid.kinds[row, column] == Kind.NUMBER:
            if not re.fullmatch(rf"{YEAR.pattern}[01][0-9]([0-3][0-9])?", text):
                return {}
            found[column] = text
    years = [int(text) for text in found.values() if YEAR.fullmatch(text)]
    irregular = len(years) == len(found) and 2 * np.sum(np.abs(np.diff(years)) == 1) < len(years)
    return {} if len(set(found.values())) < max(_FEWEST_PERIODS, len(found)) or irregular else found


def _row_labels(grid: Grid, header: int, rows: list[int], width: int) -> dict[str, list[str]]:
    """The labels in the first columns by heading, with those that are numbers last."""
    labels: dict[str, list[str]] = {}
    for column in range(width):
        texts = [as_text(cell) for cell in grid.cells[rows, column]]
        heading = as_text(grid.cells[header, column])
        # Several dimensions may share one cell, under a heading that lists them.
        packed = "," in heading and all(text.count(",") == heading.count(",") for text in texts)
        parts = zip(heading.split(","), zip(*(text.split(",") for text in texts)))
        for name, part in parts if packed else [(heading, tuple(texts))]:
            name = name.partition("\\")[0]
            labels[name if name and name not in labels else f"column {len(labels) + 1}"] = list(
                part
            )
    return dict(sorted(labels.items(), key=lambda item: all(map(str.isdecimal, item[1]))))


def _transposed(grid: Grid, notices: list[str]) -> Grid | None:
    """A table with time across the columns, turned on its side."""
    numeric = grid.kinds == Kind.NUMBER
    for row in range(min(60, len(numeric) - 1)):
        periods = _periods_across(grid, row)
        if not periods or _periods_across(grid, row + 1):
            continue
        columns, rows = list(periods), []
        for below in range(row + 1, len(numeric)):
            if grid.texts(below)[columns[0] :] == grid.texts(row)[columns[0] :]:
                notices.append(f"read the first table, which ends above row {grid.numbers[below]}")
                break
            rows += [below] * bool(numeric[below, columns].any())
        if not rows:
            return None
        labels = _row_labels(grid, row, rows, columns[0])
        names = distinguishing(list(labels.values())) if labels else [""] * len(rows)
        if len(rows) == 1 and (texts := [texts[0] for texts in labels.values() if texts[0]]):
            # Any label tells one series apart, and words say more than a code.
            names = [next((text for text in texts if text != text.upper()), names[0])]
        notices.append(
            f"the dates run across row {grid.numbers[row]}, so each row below it was read as a "
            "series; row numbers in messages count the file's columns"
        )
        body = [[period, *grid.cells[rows, column]] for column, period in periods.items()]
        turned = Grid([["date", *names], *body], [0, *(c + 1 for c in columns)], grid.missing)
        for position, own in enumerate(zip(*labels.values()), 1):
            turned.labels[position] = tuple(pair for pair in zip(labels, own) if pair[1])
        return turned
    return None


def _splits_numbers(grid: Grid, rows: list[list[str]]) -> bool:
    """Whether two columns may be the halves of unquoted numbers such as 1,234.5 or 1,5."""
    numbered = [row[0] for row in rows] == [str(i + 1) for i in range(len(rows))]
    return grid.delimiter in (",", " ") and any(
        all(re.fullmatch(r"-?\d+,(\d+|\d{3}\.\d+)", f"{row[i]},{row[i + 1]}") for row in rows)
        for i in range(int(numbered), len(rows[0]) - 1)
    )


def _aligned(grid: Grid, header: int, names: list[str], body: list[int]) -> list[str]:
    """In delimited text, a row may not be wider than its header."""
    filled, width = grid.kinds[body] > Kind.EMPTY, grid.widths[header]
    beyond = filled[:, width:].any(axis=1)
    if beyond.all() and not filled[:, width + 1 :].any():
        # R writes no name over its row names.
        rows = [grid.texts(row) for row in body]
        # Dates before the values and words after them are a status that has no name.
        dated = all(match_date(row[0]) or _NUMBERED_PERIOD.match(row[0]) for row in rows[:50])
        status = (dated or not names[0]) and not (grid.kinds[body, width] == Kind.NUMBER).any()
        distinct = len({row[0] for row in rows}) == len(rows)
        if distinct and not status and not _splits_numbers(grid, rows):
            return ["", *names[:-1]]
    # Words beyond the header are remarks.
    if (beyond := (grid.kinds[body, width:] == Kind.NUMBER).any(axis=1)).any():
        raise InputError(
            f"row {grid.numbers[body[int(beyond.argmax())]]} has more cells than the header; "
            "quote numbers that contain the delimiter, or set delimiter= or header="
        )
    return names


def _from_row(grid: Grid, number: int) -> Grid:
    first = int(np.searchsorted(grid.numbers, number))
    if number not in grid.numbers[:-1]:
        raise InputError(f"header={number}: that row is empty or has no data below it")
    rows = [list(row[:width]) for row, width in zip(grid.cells[first:], grid.widths[first:])]
    return Grid(rows, grid.numbers[first:].tolist(), grid.missing, grid.delimiter)


def find_columns(grid: Grid, header: object, notices: list[str]) -> list[RawColumn]:
    """`header` is the number of the row with the names, 0 for none, or None to find out."""
    if header is not None:
        header = whole_number(
            "header", int(header) if isinstance(header, bool) else header, 0, 10**9
        )
        grid = _from_row(grid, header) if header else grid
    carry_years(grid)
    found: list[str] = []
    block = dated_block(grid, found)
    constant = block and 2 * len(set(grid.cells[block.rows, block.keys[0]])) <= len(block.rows)
    if (not block or constant) and (turned := _transposed(grid, notices)):
        grid, header, found = turned, 1, []
        block = dated_block(grid, found)
    notices += found
    names_row, names = (0, grid.texts(0)) if header else (None, [""] * grid.kinds.shape[1])
    if block:
        body = [row for row in block.rows if row or not header]
        if header is None:
            names_row, names = dated_names(grid, block, notices)
        elif header and body and body[0] > 1:
            notices.append(grid.left_out(1, "and any others between the header and the dates"))
    else:
        finder = NumberBlock(grid, notices)
        last, first = finder.last_row(), 1 if header else int(np.argmax(finder.values > 0))
        if header is None:
            names_row, first = finder.find_header()
            if names_row is not None:
                names = undated_names(grid, names_row, first, finder.in_use, notices)
        body = [
            row for row in range(first, last + 1) if finder.values[row] or not finder.remarks[row]
        ]
    if not body:
        raise InputError("it has no rows of data")
    if names_row is not None and grid.delimiter is not None:
        names = _aligned(grid, names_row, names, body)
    if names_row is None:
        # Some terminals write each series' name once, to the left of its first date.
        for key in block.keys if block else ():
            kinds = grid.kinds[body, key - 1]
            if 0 < key < len(names) - 1 and kinds[0] == Kind.TEXT and not kinds[1:].any():
                names[key + 1] = grid.cells[body[0], key - 1]
                grid.put(body[0], key - 1, "")
        notices += ["found no header, so the series are named x1, x2, ..."] * (not any(names))
    return grid.columns(names, body)
