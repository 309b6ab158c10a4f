"""Cells as a file holds them: first as a grid, and then as named columns."""

from __future__ import annotations

import functools
import re
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..base.checks import Floats
from ..base.errors import InputError
from .cells import Cell, Kind, as_text, kind_of, tidy

Kinds: TypeAlias = NDArray[np.int8]
Positions: TypeAlias = NDArray[np.intp]
# Pairs of a heading, such as "Country Code", and one series' label under it.
Labels: TypeAlias = tuple[tuple[str, str], ...]

# The heading of the label that a long table's column gives to all its series.
OWN_NAME = ""
VALUE_NAME = re.compile(r"(obs(ervation)?[ _.]?)?(values?|valor|valeur|valore|wert)", re.IGNORECASE)
MAX_CELLS = 10_000_000
YEAR_NAME = re.compile(
    r"(f|fiscal[ _.]?|calendar[ _.]?)?year|years|yr|jahr|ann[ée]e|a[ñn]o|anno|år", re.IGNORECASE
)
DAY_NAME = re.compile(r"d|day|tag|jour", re.IGNORECASE)
DATE_NAME = re.compile(
    r"<?((\w+[ _.])?date([ _.]\w+)?|dates|datum|fecha|time(stamp|[ _]period)?|datetime|period|"
    r"quarter|qtr|month|week|day|yyyy(q|mm(dd)?)|year[ _]?(month|quarter)|日期|日付|年月)>?",
    re.IGNORECASE,
)


def require_size(cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(
            f"it has more than the limit of {MAX_CELLS:,} cells; keep the rows and columns that "
            "you need"
        )


class Grid:
    """The rows that are not empty, padded to one width. `numbers` are as an editor shows them."""

    def __init__(
        self,
        rows: list[list[Cell]],
        numbers: list[int],
        missing: frozenset[str],
        delimiter: str | None = None,
    ) -> None:
        kept = [i for i, row in enumerate(rows) if any(cell != "" for cell in row)]
        self.missing, self.delimiter = missing, delimiter
        # What else the file calls the series in each column.
        self.labels: dict[int, Labels] = {}
        self.numbers = np.array([numbers[i] for i in kept], np.intp)
        self.widths = [len(rows[i]) for i in kept]
        shape = len(kept), max(self.widths, default=0)
        require_size(shape[0] * shape[1])
        self.cells, self.kinds = np.full(shape, "", object), np.zeros(shape, np.int8)
        for position, row in enumerate(rows[i] for i in kept):
            self.cells[position, : len(row)] = row
            self.kinds[position, : len(row)] = [kind_of(cell, missing) for cell in row]

    def put(self, row: int, column: int, cell: Cell) -> None:
        self.cells[row, column], self.kinds[row, column] = cell, kind_of(cell, self.missing)

    def texts(self, row: int) -> list[str]:
        return [as_text(cell) for cell in self.cells[row]]

    def first_text(self, row: int) -> str:
        return next((as_text(cell) for cell in self.cells[row] if cell != ""), "")

    def columns(self, names: list[str], body: list[int]) -> list[RawColumn]:
        cells, kinds, rows = self.cells[body], self.kinds[body], self.numbers[body]
        return [
            RawColumn(name, i, cells[:, i], kinds[:, i], rows, self.labels.get(i, ()))
            for i, name in enumerate(names)
            if kinds[:, i].any() or (name and not YEAR_NAME.fullmatch(name))
        ]

    def left_out(self, row: int, reason: str) -> str:
        return f"left out row {self.numbers[row]} ({self.first_text(row)[:40]!r}), {reason}"


@dataclass
class RawColumn:
    """`name` is empty where the file gives none. `cells` are objects, or else doubles that a
    library has parsed."""

    name: str
    position: int
    cells: NDArray[Any]
    kinds: Kinds
    # Each cell's row in the file.
    rows: Positions
    labels: Labels = ()
    # What its codes stand for, where the file says.
    meanings: dict[str, str] = field(default_factory=dict)
    # The notice for a column that is read only on request.
    aside: str = ""

    @classmethod
    def of(
        cls,
        name: str,
        position: int,
        values: NDArray[Any],
        rows: Positions,
        missing: frozenset[str],
    ) -> RawColumn:
        """From doubles or from text."""
        if values.dtype.kind == "f":
            absent = np.isnan(values)
            for mark in missing:
                absent |= is_code(values, pd.to_numeric(mark, errors="coerce"))
            kinds = np.where(absent, Kind.MISSING, Kind.NUMBER).astype(np.int8)
            return cls(name, position, np.where(absent, np.nan, values), kinds, rows)
        codes, distinct = pd.factorize(values)
        cells = [*(tidy(cell) if isinstance(cell, str) else cell for cell in distinct), ""]
        kinds = np.array([kind_of(cell, missing) for cell in cells], np.int8)
        return cls(name, position, np.array(cells, object)[codes], kinds[codes], rows)

    @property
    def label(self) -> str:
        return f"column {self.name!r}" if self.name else f"column {self.position + 1}"

    def renamed(self, name: str) -> RawColumn:
        return replace(self, name=name)

    def place(self, position: int) -> str:
        return f"row {self.rows[position]}, {self.label}"

    def mostly(self, kind: Kind) -> bool:
        kinds = self.kinds
        return bool(2 * np.count_nonzero(kinds == kind.value) > np.count_nonzero(kinds > 1))

    def take(self, positions: Positions | slice) -> RawColumn:
        """A position of −1 gives an empty cell."""
        cells, kinds, rows = self.cells[positions], self.kinds[positions], self.rows[positions]
        if not isinstance(positions, slice) and (absent := positions < 0).any():
            cells[absent], kinds[absent] = "" if cells.dtype == object else np.nan, Kind.EMPTY
            rows[absent] = 0
        return replace(self, cells=cells, kinds=kinds, rows=rows)

    @functools.cached_property
    def whole_numbers(self) -> Floats | None:
        """The values, if each is a plain whole number."""
        if (self.kinds != Kind.NUMBER.value).any():
            return None
        if self.cells.dtype == object and not all(
            re.fullmatch(r"-?[0-9]{1,19}(\.0*)?", cell)
            for cell in self.cells
            if isinstance(cell, str)
        ):
            return None
        values = self.cells.astype(np.float64)
        return (
            values if (np.abs(values) < 1e19).all() and (values == np.round(values)).all() else None
        )


class RawTable(NamedTuple):
    columns: list[RawColumn]
    # "text", "workbook" or "stata", which decides what day numbers count from.
    source: str = "text"
    delimiter: str | None = None
    # The decimal mark of the columns that a library has parsed.
    mark: str | None = None
    # Dates that the file declares, without a column for them.
    dates: pd.DatetimeIndex | None = None


def is_code(values: Floats, code: float) -> NDArray[np.bool_]:
    """Also where the file stored the code in single precision."""
    with np.errstate(over="ignore"):
        found: NDArray[np.bool_] = (values == code) | (values == float(np.float32(code)))
    return found
