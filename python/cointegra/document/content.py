"""The description of a result from which every format is rendered. Its text is never markup."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import pandas as pd

# Of the tests that take no level of their own.
USUAL_LEVEL = 0.05


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, float) and not math.isfinite(value))


def fixed(decimals: int) -> Callable[[float], str]:
    # Adding zero takes the sign off a value that rounds to it.
    return lambda value: f"{round(float(value), decimals) + 0.0:.{decimals}f}"


def significant(value: float) -> str:
    """Four decimals, or an exponent where those would hide or swamp the digits."""
    return f"{value + 0.0:.4f}" if value == 0 or 1e-3 <= abs(value) < 1e6 else f"{value:.3e}"


def in_brackets(error: float) -> str:
    """A standard error; a normalised coefficient has none."""
    return f"({significant(error)})" if error else ""


def p_value_text(value: float) -> str:
    """The tables' far tail is an extrapolation, so it gets no digits."""
    return "<0.0001" if value < 1e-4 else f"{value:.4f}"


def percent(share: float) -> str:
    return f"{100 * share:g}%"


def listed(items: Sequence[str]) -> str:
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"


class Column(NamedTuple):
    """A column without a `show` function holds text, and is set flush left."""

    key: str
    header: str
    show: Callable[[Any], str] | None = None


CHI_SQUARE_COLUMNS = (
    Column("stat", "Chi-square", fixed(3)),
    Column("df", "df", str),
    Column("p_value", "p-value", p_value_text),
)


@dataclass(frozen=True)
class Table:
    """`records` may hold more keys than `columns` displays; JSON and CSV get them all."""

    name: str
    title: str
    columns: Sequence[Column]
    records: Sequence[Mapping[str, Any]]
    note: str = ""
    # The rows to mark with an asterisk.
    marked: Sequence[bool] = ()
    # The most columns that fit a page.
    width: int = 9

    def cells(self) -> list[list[str]]:
        return [
            [
                "" if is_blank(record[key]) else (show or str)(record[key])
                for key, _, show in self.columns
            ]
            for record in self.records
        ]

    def marks(self) -> list[bool]:
        return list(self.marked) or [False] * len(self.records)

    def pages(self, rows: int = 10**9) -> Iterator[Table]:
        """The table in parts that fit a page; each repeats the first column."""
        (first, *rest), columns = self.columns, self.width
        for left in range(0, max(len(rest), 1), columns - 1):
            for top in range(0, max(len(self.records), 1), rows):
                yield replace(
                    self,
                    title=f"{self.title} (continued)" if left or top else self.title,
                    columns=[first, *rest[left : left + columns - 1]],
                    records=self.records[top : top + rows],
                    marked=self.marked[top : top + rows],
                )


def records_of(frame: pd.DataFrame) -> list[dict[str, Any]]:
    return [
        {str(key): value for key, value in record.items()} for record in frame.to_dict("records")
    ]


@dataclass(frozen=True)
class Document:
    """The first table is the main one. `data` holds the scalars that only JSON needs."""

    title: str
    facts: Sequence[tuple[str, str]] = ()
    tables: Sequence[Table] = ()
    equations: Sequence[str] = ()
    notes: Sequence[str] = ()
    verdict: str = ""
    data: Mapping[str, Any] = field(default_factory=dict)

    def reworded(self, reword: Callable[[str], str]) -> Document:
        return replace(self, notes=[*map(reword, self.notes)], verdict=reword(self.verdict))


def table_of_tests(name: str, title: str, columns: list[Column], frame: pd.DataFrame) -> Table:
    marked = (frame["p_value"] <= USUAL_LEVEL).tolist()
    return Table(
        name, title, columns, records_of(frame), "* rejected at 5%." if any(marked) else "", marked
    )
