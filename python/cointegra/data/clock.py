"""Where a row lies in time. Time is counted in the sample's own rows, so a night is no step."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..base.dates import month_numbers, months_apart, timestamps
from ..base.pickles import stored
from .series import Panel


@stored
@dataclass(frozen=True, eq=False)
class Clock:
    """The rows of a sample, counted from zero, and their labels if they have any."""

    rows: int
    index: pd.Index[Any] | None = None

    @classmethod
    def of(cls, panel: Panel) -> Clock:
        return cls(len(panel), panel.index)

    def after(self, skipped: int) -> Clock:
        return Clock(self.rows - skipped, None if self.index is None else self.index[skipped:])

    @property
    def seasons_in_year(self) -> int | None:
        """12, 4, 2 or 1 for monthly to annual dates; otherwise None."""
        dates = timestamps(self.index)
        months = None if dates is None else months_apart(dates)
        return 12 // months if months else None

    def first_season(self, seasons: int) -> int:
        """The season of row zero, counted from January where the seasons are the calendar's."""
        dates = timestamps(self.index)
        if dates is None or self.seasons_in_year != seasons:
            return 0
        return int(month_numbers(dates)[0]) % 12 * seasons // 12
