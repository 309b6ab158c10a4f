"""A panel of prices as it comes: with late listings, gaps and columns that cannot be tested."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..base.checks import Floats
from ..base.errors import InputError
from ..base.pickles import stored
from ..data.calendars import check_index
from ..data.series import as_frame

MAX_SERIES = 10_000
# With fewer changes than this, a series is a few steps and not a process.
_FEWEST_MOVES = 10


@stored
@dataclass(frozen=True, eq=False)
class Market:
    # A row for each series that can be tested, in units of `scales`.
    values: Floats
    scales: Floats
    names: list[str]
    index: pd.Index[Any]
    # Each other series, with the reason.
    left_out: list[tuple[str, str]]


def _widened(frame: pd.DataFrame) -> pd.DataFrame:
    """A frame of (date, name, value) gets a column for each name."""
    if frame.index.nlevels == 2 and frame.shape[1] == 1:
        dated = [frame.index.get_level_values(level).dtype.kind == "M" for level in (0, 1)]
        frame = frame.reset_index(level=int(not dated[1]))
    if frame.shape[1] != 2 or frame.index.is_unique:
        return frame
    name, value = sorted(frame.columns, key=lambda column: frame[column].dtype.kind == "f")
    try:
        return frame.pivot(columns=name, values=value)
    except ValueError:
        raise InputError("data: some series has two values for one date; drop one") from None


def _numbers(frame: pd.DataFrame) -> Floats:
    """A row for each column; one that is not numbers is infinite."""
    if all(kind == np.float64 for kind in set(frame.dtypes)):
        return np.array(frame.to_numpy().T, order="C")
    values = np.full(frame.shape[::-1], np.inf)
    for row, (_, column) in zip(values, frame.items()):
        if column.dtype.kind in "biufO":
            with suppress(TypeError, ValueError, OverflowError):
                row[:] = column.to_numpy(float, na_value=np.nan)
    return values


def as_market(data: object, min_rows: int) -> Market:
    frame = _widened(as_frame(data))
    if not 2 <= frame.shape[1] <= MAX_SERIES:
        raise InputError(
            f"data must have 2 to {MAX_SERIES:,} series in its columns, not {frame.shape[1]:,}"
        )
    if len(frame) < min_rows:
        raise InputError(f"too few rows: a pair needs {min_rows}, and the data have {len(frame)}")
    check_index(frame, "data")
    names, values = [*map(str, frame.columns.tolist())], _numbers(frame)
    highest, lowest = np.fmax.reduce(values, axis=1), np.fmin.reduce(values, axis=1)
    sizes, reasons = np.fmax(highest, -lowest), {}
    # Most series show in their last rows that they are long and lively enough.
    with np.errstate(invalid="ignore"):
        lively = (np.abs(np.diff(values[:, -min_rows:])) > 0).sum(axis=1) >= _FEWEST_MOVES
    lively &= np.isfinite(values[:, -min_rows:]).all(axis=1) & (sizes < 1e300) & (sizes > 1e-300)
    for position in np.flatnonzero(~lively).tolist():
        present = values[position][~np.isnan(values[position])]
        if sizes[position] >= 1e300:
            reasons[position] = "it holds text or an infinite value"
        elif len(present) < min_rows:
            reasons[position] = f"it has {len(present)} values, and a pair needs {min_rows}"
        elif (moves := int((np.abs(np.diff(present)) > 1e-300).sum())) < _FEWEST_MOVES:
            reasons[position] = f"it changes only {moves} times" if moves else "it is constant"
    seen = set()
    for position, name in enumerate(names):
        if name in seen:
            reasons[position] = "an earlier column has the same name"
        seen.add(name)
    kept = [position for position in range(len(names)) if position not in reasons]
    if len(kept) < 2:
        position, reason = next(iter(reasons.items()))
        raise InputError(
            f"fewer than two series can be tested; {names[position]!r} cannot, as {reason}"
        )
    # Powers of two round nothing, and are needed only where squares might leave a double's range.
    exponents = np.frexp(sizes[kept])[1]
    scales = np.ldexp(1.0, exponents * (np.abs(exponents) > 20))
    values = values[kept] if reasons else values
    return Market(
        values / scales[:, None] if (scales != 1).any() else values,
        scales,
        [names[position] for position in kept],
        frame.index,
        [(names[position], reason) for position, reason in sorted(reasons.items())],
    )
