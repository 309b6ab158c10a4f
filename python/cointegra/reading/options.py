"""What the user said about a file. Whatever is None is detected."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from ..base.checks import choice, flag, optional_text, several
from .cells import as_text, tidy


@dataclass
class Choices:
    """The arguments of `read_table` and `read_panel`."""

    columns: object = None
    exclude: object = None
    units: object = None
    unit: object = None
    date_column: object = None
    start: object = None
    end: object = None
    dayfirst: bool | None = None
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    header: object = None
    missing: Iterable[str | float] | None = None
    gaps: str | None = None
    sheet: str | int | None = None
    as_panel: bool = False

    def __post_init__(self) -> None:
        if self.decimal is not None:
            self.decimal = choice("decimal", self.decimal, (".", ","))
        if self.gaps is not None:
            self.gaps = choice("gaps", self.gaps, ("error", "drop", "keep"))
        if self.dayfirst is not None:
            self.dayfirst = flag("dayfirst", self.dayfirst)
        self.encoding = optional_text("encoding", self.encoding)

    @cached_property
    def marks(self) -> frozenset[str]:
        """The user's own marks for a missing value."""
        given = [] if self.missing is None else several("missing", self.missing, allow_empty=True)
        return frozenset(tidy(as_text(mark)).lower() for mark in given)

    @property
    def undated(self) -> bool:
        return self.date_column is False or (
            self.date_column is not None and str(self.date_column).lower() == "none"
        )

    @property
    def wants_units(self) -> bool:
        return self.as_panel or self.units is not None
