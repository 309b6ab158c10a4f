"""A panel of prices as it comes: with late listings, gaps and columns that cannot be tested."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..base.checks import Floats, several, shown
from ..base.dates import row_labels
from ..base.errors import InputError
from ..base.pickles import stored
from ..data.calendars import check_index
from ..data.series import as_frame
from ..reading.names import listing
from .long_form import widened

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

    def first_rows(self, count: int) -> Floats:
        return np.ascontiguousarray(self.values[:, :count])

    @property
    def labels(self) -> pd.Index[Any] | None:
        """None where the rows are merely numbered from zero."""
        is_numbered = isinstance(self.index, pd.RangeIndex) and self.index[0] == 0
        return None if is_numbered else self.index

    def dates(self, rows: list[int | None]) -> list[object]:
        """The rows' labels, or their numbers from one."""
        labels = pd.RangeIndex(1, len(self.index) + 1) if self.labels is None else self.index
        found = iter(labels[[row for row in rows if row is not None]].tolist())
        return [None if row is None else next(found) for row in rows]

    def places(self, rows: list[int]) -> list[str]:
        word = "in row" if self.labels is None else "on"
        return [f"{word} {label}" for label in row_labels(self.labels, rows)]

    def positions(self, given: object, argument: str) -> list[int]:
        """Of one name or several."""
        known = {name: position for position, name in enumerate(self.names)}
        names = [*map(str, several(argument, given, allow_empty=True))]
        for name in (name for name in names if name not in known):
            if reason := dict(self.left_out).get(name):
                raise InputError(f"{argument}: {name!r} cannot be tested, as {reason}")
            raise InputError(
                f"{argument}: there is no series {shown(name)}; choose from "
                f"{listing(self.names, 10)}"
            )
        return [known[name] for name in names]

    def columns(self, names: list[str], data: object) -> tuple[Floats, pd.Index[Any]]:
        """A row for each of these series, in the user's units: its own values, or those of
        `data`, which may be wide, long, or one row."""
        if data is None:
            positions = self.positions(names, "table")
            return self.values[positions] * self.scales[positions, None], self.index
        is_quote = isinstance(data, Mapping) and all(map(np.isscalar, data.values()))
        if is_quote or (isinstance(data, pd.Series) and data.index.nlevels == 1):
            data = pd.DataFrame([data])
        frame = as_frame(data)
        if not set(names) <= set(map(str, frame.columns)):
            frame = widened(frame)
        given = [*map(str, frame.columns)]
        if isinstance(data, np.ndarray) and len(given) == len(self.names) and not self.left_out:
            given = self.names
        for name in (name for name in names if name not in given):
            raise InputError(f"data has no column {name!r}; this spread needs {listing(names, 10)}")
        values = _numbers(frame.iloc[:, [*map(given.index, names)]])
        for row in np.flatnonzero(np.isinf(values).any(axis=1)):
            raise InputError(f"data: column {names[row]!r} holds text or an infinite value")
        return values, frame.index


def _numbers(frame: pd.DataFrame) -> Floats:
    """A row for each column; one that is not numbers is infinite."""
    if all(kind == np.float64 for kind in set(frame.dtypes)):
        return np.ascontiguousarray(frame.to_numpy(copy=True).T)
    values = np.full(frame.shape[::-1], np.inf)
    for row, (_, column) in zip(values, frame.items()):
        if column.dtype.kind in "biufO":
            with suppress(TypeError, ValueError, OverflowError):
                row[:] = column.to_numpy(float, na_value=np.nan)
    return values


def as_market(data: object, min_rows: int) -> Market:
    frame = widened(as_frame(data))
    if not 2 <= frame.shape[1] <= MAX_SERIES:
        raise InputError(
            f"data must have 2 to {MAX_SERIES:,} series in its columns, not {frame.shape[1]:,}"
        )
    if len(frame) < min_rows:
        raise InputError(f"too few rows: a screen needs {min_rows}, and the data have {len(frame)}")
    check_index(frame, "data")
    names, values = [*map(str, frame.columns.tolist())], _numbers(frame)
    sizes, reasons = np.maximum(values.max(axis=1), -values.min(axis=1)), {}
    if (ragged := np.isnan(sizes)).any():
        sizes[ragged] = np.fmax.reduce(np.abs(values[ragged]), axis=1)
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
