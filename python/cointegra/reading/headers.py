"""The names of a block of data, from the rows of titles, codes and metadata above it."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from .blocks import Block, is_remark
from .cells import Kind
from .columns import DATE_NAME, YEAR_NAME, Grid

_METADATA = re.compile(
    r"(pre|period.)?units?\b|unit[ée]|unidad|einheit|multipl|currency|w[äa]hrung|scale|source|quelle|"
    r"fuente|dimension|decimal|dezimal|freq|transform|format|season|note|comment|kommentar|"
    r".*(release|update|publi)|stand\b|start|end\b|type|(data|series) (type|start|end)",
    re.IGNORECASE,
)
_CODE = re.compile(r".*(code|id|identifier|key|mnemonic|symbol|ticker)s?:?", re.IGNORECASE)
_MOST_ROWS = 60
_MOST_WORDS = 3


def _names_time(label: str) -> bool:
    return bool(DATE_NAME.fullmatch(label) or YEAR_NAME.fullmatch(label))


class _Headings:
    def __init__(self, grid: Grid, block: Block) -> None:
        self.grid, self.first = grid, block.rows[0]
        self.key = block.keys[0] if block.keys else -1
        self.ignores_breaks = False
        body, self.keys = grid.kinds[block.rows], block.keys
        numeric = 2 * (body == Kind.NUMBER).sum(axis=0) > (body > Kind.MISSING).sum(axis=0)
        numeric[block.keys] = False
        self.series = np.flatnonzero(numeric)
        self.dates = np.flatnonzero(2 * (body == Kind.DATE).sum(axis=0) > len(body))

    def label(self, row: int) -> str:
        return " ".join(filter(None, self.grid.texts(row)[: self.key + 1]))

    def distinct(self, names: list[str]) -> int:
        return len({names[column] for column in self.series} - {""})

    def is_metadata(self, row: int) -> bool:
        label, kinds = self.label(row), self.grid.kinds[row, self.series]
        named_above = self.grid.kinds[row, self.key] == Kind.TEXT and self.key > 0
        if (_names_time(label) and not _METADATA.match(label)) or (
            named_above and (kinds == Kind.TEXT).any()
        ):
            return False
        comment = is_remark(self.grid, row) and label[:1] not in "#"
        return bool(_METADATA.match(label)) or comment or not (kinds == Kind.TEXT).any()

    def group(self) -> list[int]:
        """The rows that run down to the data without an empty one, apart from any just above."""
        rows, numbers = list(range(self.first))[-_MOST_ROWS:], self.grid.numbers
        breaks = [row for row in rows[1:] if numbers[row] > numbers[row - 1] + 1]
        return [row for row in rows if row >= max(breaks, default=0) or self.ignores_breaks]

    def best_row(self, candidates: list[int]) -> int:
        group = self.group()

        def merit(row: int) -> tuple[int, ...]:
            label, plain = self.label(row), not self.is_metadata(row)
            return (
                plain
                and 2 * int(np.count_nonzero(self.grid.kinds[row, self.series])) > len(self.series),
                self.distinct(self.grid.texts(row)),
                plain,
                _names_time(label),
                bool(label) and row == self.first - 1,
                bool(_CODE.fullmatch(label)),
                row in group,
                -row if row in group else row,
            )

        return max(candidates, key=merit)

    def over_dates(self, row: int) -> tuple[list[int], list[str]] | None:
        """Where each series has its own dates, its name may stand over those, above `row`."""
        owners, names = np.searchsorted(self.dates, self.series) - 1, self.grid.texts(row)
        for above in reversed([each for each in self.group() if each < row]):
            titles = [self.grid.texts(above)[column] for column in self.dates]
            if len(set(titles) - {""}) == len(titles) > 1 and owners.min() >= 0:
                for column, owner in zip(self.series, owners):
                    shared = (owners == owner).sum() > 1
                    names[column] = titles[owner] + f" {names[column]}" * bool(shared)
                return [row, above], names
        return None

    def spanned(self, row: int) -> list[str]:
        """A row in which each name also stands over the empty cells to its right."""
        texts, spanning = self.grid.texts(row), ""
        for column, text in list(enumerate(texts))[self.key + (len(self.keys) <= 1) :]:
            texts[column] = spanning = text or spanning
        return texts

    def joined(self) -> tuple[list[int], list[str]] | None:
        """Several rows as one, where a name may span the columns to its right."""
        rows, names = [], [""] * self.grid.kinds.shape[1]
        for row in reversed(self.group()):
            longer = [f"{text} {name}".strip() for text, name in zip(self.spanned(row), names)]
            if not self.is_metadata(row) and self.distinct(longer) > max(self.distinct(names), 0):
                own = self.grid.texts(row)
                names = [
                    longer[i] if i in self.series else names[i] or own[i] for i in range(len(own))
                ]
                rows.append(row)
        return (rows, names) if len(rows) > 1 and self.distinct(names) == len(self.series) else None

    def spans(self, row: int, names: list[str], is_only: bool) -> bool:
        """Whether a row heads groups of columns, under which the same names recur."""
        starts = np.flatnonzero(self.grid.kinds[row, self.series])
        wide = np.diff([*starts, len(self.series)]) > 1
        counts = Counter(names[column] for column in self.series)
        recurring = sum(count for count in counts.values() if count > 1)
        return bool(wide.sum() > 1 and recurring and (is_only or 2 * recurring >= len(self.series)))

    def stacked(self) -> tuple[list[int], list[str]] | None:
        """Names written a word or two to a row, each in its own column, down to the data."""
        *above, last = self.group()
        rows = [last]
        for row in reversed(above):
            words = [len(text.split()) for text in self.grid.texts(row)]
            is_title = max(words) > _MOST_WORDS or sum(words) == max(words) > 1
            if self.label(row) or is_title or self.is_metadata(row):
                break
            rows.append(row)
        names = self.grid.texts(last)
        for row in rows[1:]:
            if self.spans(row, names, len(rows) == 2):
                return None
            names = [f"{text} {name}".strip() for text, name in zip(self.grid.texts(row), names)]
        whole = len(rows) > 1 and self.distinct(names) == len(self.series)
        return (rows, names) if whole and self.grid.kinds[last, self.series].all() else None

    def name_series(self, row: int, notices: list[str]) -> tuple[int, list[str]]:
        """The lowest row that gave names, and the names; from `row` alone if that will do."""
        names, stacked = self.grid.texts(row), self.stacked()
        rows, spanning = [row], False
        if self.distinct(names) < len(self.series):
            spanning = not stacked
            found = stacked or self.joined() or self.over_dates(row)
            if not found and not self.ignores_breaks and all(names[i] for i in self.series):
                self.ignores_breaks = True
                return self.name_series(row, notices)
            rows, names = found or (rows, names)
        # Two rows of different names are as likely a title and a code.
        elif stacked and len(stacked[0]) > 2 and _names_time(self.label(stacked[0][0])):
            filled = self.grid.kinds[stacked[0]][:, self.series] > Kind.EMPTY
            last_will_do = self.distinct(self.grid.texts(stacked[0][0])) == len(self.series)
            rows, names = (rows, names) if filled.all() and last_will_do else stacked
        if len(rows) > 1:
            first, last = self.grid.numbers[[rows[-1], rows[0]]]
            notices.append(f"joined rows {first} to {last} into names")
        if not (stacked and len(rows) > 2):
            self.note_labels(rows if spanning and len(rows) > 1 else [])
        return rows[0], names

    def note_labels(self, spanning: list[int]) -> None:
        """Every title and code above a series may choose it."""
        grid, rows = self.grid, {}
        for row in range(self.first)[-_MOST_ROWS:]:
            heading = self.label(row).rstrip(": ")
            texts = self.spanned(row) if row in spanning else grid.texts(row)
            filled = sum(bool(texts[column]) for column in self.series)
            if 2 * filled >= len(self.series) and (
                not self.is_metadata(row) or _CODE.fullmatch(heading)
            ):
                own = heading and not _names_time(heading) and heading not in rows
                rows[heading if own else f"row {grid.numbers[row]}"] = texts
        for column in self.series.tolist() if len(rows) > 1 else ():
            labels = [(heading, texts[column]) for heading, texts in rows.items() if texts[column]]
            grid.labels[column] = tuple(labels)


def undated_names(
    grid: Grid, header: int, first: int, in_use: NDArray[np.bool_], notices: list[str]
) -> list[str]:
    """The names of a block of numbers that starts in row `first`."""
    if first < 2 or first >= len(grid.cells):
        return grid.texts(header)
    # Numbers that tell the time stand first, under a name that says so.
    leading = int(in_use.argmax())
    timed = any(_names_time(grid.texts(row)[leading]) for row in range(header, first))
    headings = _Headings(grid, Block(list(range(first, len(grid.cells))), [leading] * timed))
    found: list[str] = []
    lowest, names = headings.name_series(header, found)
    if found:
        joined = {grid.left_out(row, "below the header") for row in range(header + 1, lowest + 1)}
        notices[:] = [notice for notice in notices if notice not in joined] + found
    return names


def dated_names(grid: Grid, block: Block, notices: list[str]) -> tuple[int | None, list[str]]:
    """The lowest row that gave names, and the names."""
    headings = _Headings(grid, block)
    above, series = range(headings.first)[-_MOST_ROWS:], headings.series
    candidates = [
        row
        for row in above
        if 2 * np.count_nonzero(grid.kinds[row, series]) >= len(series)
        or (row == headings.first - 1 and np.count_nonzero(grid.kinds[row]) > 1)
        or (row == 0 == headings.first - 1 and grid.widths[0] == grid.widths[1] - 1)
    ]
    # A comment is a header only if it has a cell for each column.
    candidates = [
        row
        for row in candidates
        if not grid.first_text(row).startswith("#")
        or grid.widths[row] >= grid.widths[headings.first]
    ]
    if not candidates:
        return None, [""] * grid.kinds.shape[1]
    lowest, names = headings.name_series(headings.best_row(candidates), notices)
    below = range(lowest + 1, headings.first)
    for key in block.keys:
        names[key] = next(
            (t for row in below if _names_time(t := grid.texts(row)[key])), names[key]
        )
    if len(below) == 1:
        notices.append(grid.left_out(below[0], "below the header"))
    elif below:
        first, last = grid.numbers[[below[0], below[-1]]]
        notices.append(f"left out rows {first} to {last}, below the header")
    return lowest, names
