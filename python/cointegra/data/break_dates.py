"""Known breaks, given as dates or as counts of rows."""

from __future__ import annotations

from contextlib import suppress
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from pandas.errors import InvalidIndexError

from ..base.checks import several, shown
from ..base.errors import InputError
from ..reading.date_parsing import Stamps
from ..reading.periods import rows_within
from .series import Panel

_MAX_BREAKS = 10


def _break_row(panel: Panel, value: Any) -> int:
    """The number of rows up to and including a break."""
    index, count, rows = panel.index, len(panel), 0
    if isinstance(value, Integral) and not isinstance(value, bool) and 0 < int(value) < count:
        rows = int(value)
    elif isinstance(index, pd.DatetimeIndex):
        # pandas would read "1982Q4" as a quarter of a fiscal year that it infers from the index.
        with suppress(InputError):
            stamps = Stamps(index.tz_localize(None), index.tz_convert(None) if index.tz else None)
            rows = rows_within(stamps, count, value, "breaks").stop
    elif index is not None:
        with suppress(LookupError, TypeError, ValueError, OverflowError, InvalidIndexError):
            label = str(value) if isinstance(index, pd.PeriodIndex) else value
            rows = int(np.max(np.arange(1, count + 1)[index.get_loc(label)]))
    if not 0 < rows < count:
        raise InputError(
            f"breaks: {shown(value)} is outside the sample; give the last observation of a regime, "
            f"as an index label or as a count of rows from 1 to {count - 1}"
        )
    return rows


def break_rows(panel: Panel, breaks: object) -> tuple[int, ...]:
    """The rows before each break, in order."""
    if breaks is None:
        return ()
    given = several("breaks", breaks, allow_empty=True)
    if len(given) > _MAX_BREAKS:
        raise InputError(f"breaks may list up to {_MAX_BREAKS} dates, not {len(given)}")
    return tuple(sorted(_break_row(panel, value) for value in given))
