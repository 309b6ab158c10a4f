"""Changes that are far larger than their neighbours, and the dips that they make."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.checks import Floats
from ..base.dates import row_labels
from ..base.linalg import independent_columns
from ..reading.names import listing
from .series import Panel
from .terms import Terms

Marks = NDArray[np.bool_]

# In local deviations. Gaussian noise gets this far once in 16,000 rows.
_OUTLYING = 4.0
# The rows on each side that make a deviation local, and the most that one of them counts for.
_REACH, _CLIPPED = 15, 3.0
# An episode takes in these rows before and after an outlier, since a dip's onset and its recovery
# are often too gentle to stand out.
_BEFORE, _AFTER = 1, 2
# The median and the mean of a standard normal's size.
_MEDIAN_SIZE, _MEAN_SIZE = 0.6745, 0.7979
# A dip is over once so little of its depth is left, and is no dip if more than the second stays.
_RECOVERED, _LASTING = 0.25, 0.5
_MOST_NAMED = 3


def changes_beside(levels: Floats, terms: Floats) -> Floats:
    """The changes, less what those of the `terms` explain but for their mean."""
    changes, moving = np.diff(levels, axis=0), np.diff(terms, axis=0)
    if (moving == moving[:1]).all():
        return changes
    columns = np.hstack([np.ones((len(moving), 1)), moving])
    basis = np.linalg.qr(columns[:, independent_columns(columns)])[0][:, 1:]
    cleaned: Floats = changes - basis @ (basis.T @ changes)
    return cleaned


def _middle(values: Floats) -> Floats:
    half = len(values) // 2
    ordered = np.sort(values, axis=0)
    middle: Floats = (ordered[half] + ordered[-1 - half]) / 2
    return middle


def in_deviations(changes: Floats) -> Floats:
    """Each change's distance from the median, in robust deviations of the changes around it.
    Where most changes are equal there is no such unit, and the result is zero."""
    centred, rows = changes - _middle(changes), np.arange(len(changes))
    sizes = np.abs(centred)
    overall = _middle(sizes) / _MEDIAN_SIZE
    sums = np.vstack([0 * overall, np.minimum(sizes, _CLIPPED * overall)]).cumsum(axis=0)
    first, end = np.maximum(rows - _REACH, 0), np.minimum(rows + _REACH + 1, len(rows))
    local = (sums[end] - sums[first]) / ((end - first) * _MEAN_SIZE)[:, None]
    has_unit = overall > 1e-9 * sizes.max(axis=0)
    scores: Floats = centred / np.where(has_unit, np.maximum(local, overall), np.inf)
    return scores


def _episodes(outlying: Marks) -> Marks:
    marks = outlying.copy()
    for lead in range(1, _BEFORE + 1):
        marks[:-lead] |= outlying[lead:]
    for lag in range(1, _AFTER + 1):
        marks[lag:] |= outlying[:-lag]
    return marks


def episode_rows(changes: Floats) -> Marks:
    """The rows at and around an outlier in any series. Their signs play no part in the choice."""
    return _episodes(np.asarray((np.abs(in_deviations(changes)) > _OUTLYING).any(axis=1)))


class Dip(NamedTuple):
    """A series leaves its path on these rows, up or down, and comes back."""

    depth: float
    column: int
    rows: range


def _dips(scores: Floats, column: int) -> list[Dip]:
    outlying = np.abs(scores) > _OUTLYING
    edges = np.flatnonzero(np.diff(_episodes(outlying), prepend=False, append=False))
    found = []
    for start, end in edges.reshape(-1, 2).tolist():
        # The change in row i leads to the level in row i + 1.
        away = scores[start:end].cumsum()
        deepest = int(np.abs(away).argmax())
        left = away / away[deepest]
        if abs(away[deepest]) > _OUTLYING and left[deepest:].min() < _LASTING:
            onset = deepest - int(np.append(left[deepest::-1] < _RECOVERED, True).argmax()) + 1
            back = deepest + int(np.append(left[deepest:-1] < _RECOVERED, True).argmax())
            rows = range(start + onset + 1, start + back + 1)
            found.append(Dip(abs(float(away[deepest])), column, rows))
    return found


def find_dips(levels: Floats, terms: Floats) -> list[Dip]:
    """Deepest first."""
    scores = in_deviations(changes_beside(levels, terms))
    columns = np.flatnonzero((np.abs(scores) > _OUTLYING).any(axis=0)).tolist()
    dips = [dip for column in columns for dip in _dips(scores[:, column], column)]
    return sorted(dips, key=lambda dip: -dip.depth)


def dip_notes(panel: Panel, terms: Terms, withstood: bool, remedy: str | None = None) -> list[str]:
    """Names the deepest dips. A test without `exog` gives its own `remedy`."""
    if not (dips := find_dips(panel.values, terms.columns)[:_MOST_NAMED]):
        return []
    names = listing(panel.names[column] for column in sorted({dip.column for dip in dips}))
    rows = sorted({row for dip in dips for row in dip.rows})
    dates = ("row " if len(rows) == 1 else "rows ") * (panel.index is None)
    dates += listing(row_labels(panel.index, rows))
    effect = (
        "The bootstrap allows for that, at some cost in power"
        if withstood
        else "That passes for mean reversion, so the test rejects too often"
    )
    remedy = remedy or "to take it out, pass an impulse dummy for each of those rows as exog="
    return [f"There is a dip or spike in {names} at {dates}. {effect}; {remedy}."]
