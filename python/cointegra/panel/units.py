"""A user's panel as checked numbers: each unit on its own span of a common calendar."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..base.checks import Floats, shown
from ..base.dates import row_labels
from ..base.errors import InputError
from ..base.pickles import stored
from ..data.series import find_series
from ..reading.names import listing
from .frames import LongFrame

MAX_REGRESSORS = 12
# The statistics multiply sums of squares, which must stay within the range of a double.
_LARGEST, _SMALLEST = 1e50, 1e-50
# By the start of the reason for which a unit was left out.
_REMEDIES = (
    ("too few rows", "use more rows or fewer lags"),
    ("a hole", "fill the holes"),
    ("no other unit", "keep only the dates that the units share"),
)
_OTHER_REMEDY = "use other variables"

Marks = NDArray[np.bool_]


@stored
@dataclass(frozen=True, eq=False)
class PanelSample:
    """What a result remembers of its data."""

    units: pd.Index[Any]
    dates: pd.Index[Any]
    rows: NDArray[np.intp]
    # The reason, by unit.
    left_out: dict[Any, str]

    def describe(self) -> str:
        shortest, longest = int(self.rows.min()), int(self.rows.max())
        rows = f"{shortest:,}" if shortest == longest else f"{shortest:,} to {longest:,}"
        first, last = row_labels(self.dates, [0, len(self.dates) - 1])
        return f"{len(self.units):,} units of {rows} rows, {first} to {last}"

    def notes(self, where: str = "") -> list[str]:
        notes = [f"Left out{where}: {_reasons(self.left_out)}."] if self.left_out else []
        return notes + _uneven(self.dates)


def _reasons(left_out: dict[Any, str]) -> str:
    by_reason: dict[str, list[str]] = {}
    for unit, reason in left_out.items():
        by_reason.setdefault(reason, []).append(repr(str(unit)))
    return listing((f"{listing(units, 5)} ({reason})" for reason, units in by_reason.items()), 10)


def _remedies(left_out: dict[Any, str]) -> str:
    fitting = (
        next((remedy for start, remedy in _REMEDIES if reason.startswith(start)), _OTHER_REMEDY)
        for reason in left_out.values()
    )
    return ", or ".join(dict.fromkeys(fitting)).capitalize()


def _uneven(dates: pd.Index[Any]) -> list[str]:
    """A period that every unit lacks leaves no hole to see. Days may skip weekends and holidays."""
    if isinstance(dates, pd.PeriodIndex):
        dates = dates.to_timestamp()
    if isinstance(dates, pd.DatetimeIndex):
        steps, allowed = (dates[1:] - dates[:-1]).days.to_numpy(), 14
    elif dates.dtype.kind in "iuf":
        steps, allowed = np.diff(dates.to_numpy()), 0
    else:
        return []
    widest = int(steps.argmax())
    if steps[widest] <= max(1.5 * np.median(steps), allowed):
        return []
    before, after = row_labels(dates, [widest, widest + 1])
    return [f"The periods jump from {before} to {after}, which was taken for one step."]


@stored
@dataclass(frozen=True, eq=False)
class Units:
    """`values` is indexed by unit, variable and date, and is NaN outside each unit's span."""

    values: Floats
    names: tuple[str, ...]
    labels: pd.Index[Any]
    dates: pd.Index[Any]
    first: NDArray[np.intp]
    rows: NDArray[np.intp]
    left_out: dict[Any, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def typical_rows(self) -> int:
        return int(np.sort(self.rows)[len(self.rows) // 2])

    def sample(self) -> PanelSample:
        return PanelSample(self.labels, self.dates, self.rows, self.left_out)

    def without(self, faulty: Marks, reasons: str | Sequence[str]) -> Units:
        """`reasons` is one for all the faulty units, or one for each."""
        if not faulty.any():
            return self
        reasons = [reasons] * int(faulty.sum()) if isinstance(reasons, str) else reasons
        left_out = self.left_out | dict(zip(self.labels[faulty].tolist(), reasons))
        if (~faulty).sum() < 2:
            raise InputError(
                f"the panel needs two usable units of {listing(self.names, 5)}, and has "
                f"{(~faulty).sum()}. Left out: {_reasons(left_out)}. {_remedies(left_out)}"
            )
        first, rows = self.first[~faulty], self.rows[~faulty]
        start, end = int(first.min()), int((first + rows).max())
        values, labels = self.values[~faulty, :, start:end], self.labels[~faulty]
        dates = self.dates[start:end]
        return Units(values, self.names, labels, dates, first - start, rows, left_out)

    def at_least(self, rows: int) -> Units:
        short = self.rows < rows
        reasons = [f"too few rows: {count}, and {rows} are needed" for count in self.rows[short]]
        return self.without(short, reasons)

    def require_differences(self, method: str, remedy: str) -> None:
        """For a method that adds the units' means, which a shared variable would repeat."""
        highest, lowest = np.fmax.reduce(self.values), np.fmin.reduce(self.values)
        shared = (highest == lowest) | np.isnan(highest)
        overlaps = ((~np.isnan(self.values)).sum(axis=0) > 1).any(axis=1)
        for column in np.flatnonzero(shared.all(axis=1) & overlaps):
            raise InputError(
                f"{self.names[column]!r} is the same in every unit, so it repeats the units' mean "
                f"that {method} adds; leave it out, or {remedy}"
            )

    def select(self, columns: list[int]) -> Units:
        names = tuple(self.names[column] for column in columns)
        return replace(self, values=self.values[:, columns], names=names)

    def differenced(self) -> Units:
        units = self.at_least(3)
        values, dates, rows = np.diff(units.values), units.dates[1:], units.rows - 1
        return replace(units, values=values, dates=dates, rows=rows)._varying()

    def _varying(self) -> Units:
        highest, lowest = np.fmax.reduce(self.values, axis=2), np.fmin.reduce(self.values, axis=2)
        sizes = np.maximum(np.abs(highest), np.abs(lowest))
        with np.errstate(invalid="ignore"):
            huge, flat = sizes > _LARGEST, ~(highest - lowest > 1e-13 * sizes)
        faults = huge | flat | (sizes < _SMALLEST)
        if not faults.any():
            return self
        reasons = []
        for unit in np.flatnonzero(faults.any(axis=1)):
            column = faults[unit].argmax()
            fault = "is constant" if flat[unit, column] else f"is below {_SMALLEST:g}"
            fault = f"is infinite or beyond {_LARGEST:g}" if huge[unit, column] else fault
            reasons.append(f"{self.names[column]!r} {fault}")
        return self.without(faults.any(axis=1), reasons)


def units_of(frame: LongFrame, columns: Sequence[int]) -> Units:
    """Each unit from its first complete row to its last, unless it is flat or has a hole."""
    values, names = frame.grid(columns), tuple(frame.names[column] for column in columns)
    missing = np.isnan(values)
    if not missing.any():
        first, rows = np.zeros(len(values), np.intp), np.full(len(values), values.shape[2])
        return Units(values, names, frame.units, frame.dates, first, rows)._varying()

    complete = np.asarray(~missing.any(axis=1))
    # Were a date that one unit has to itself counted, all the others would have a hole there.
    alone = (complete.sum(axis=0) == 1) & (_spanned(complete).sum(axis=0) > 3)
    strays = complete & alone
    kept = _spanned(complete.max(axis=0, keepdims=True))[0] & ~alone
    if not kept.any():
        raise InputError(f"no row of the panel has all of {listing(names, 10)}; leave some out")
    values[np.broadcast_to(~complete[:, None], values.shape)] = np.nan
    complete, dates = complete[:, kept], frame.dates[kept]
    holes = _spanned(complete) & ~complete
    faulty, reasons = holes.any(axis=1) | strays.any(axis=1) | ~complete.any(axis=1), []
    for unit in np.flatnonzero(faulty):
        if strays[unit].any():
            reasons.append(f"no other unit has {_first_date(frame.dates, strays[unit])}")
        elif holes[unit].any():
            reasons.append(f"a hole at {_first_date(dates, holes[unit])}")
        else:
            reasons.append("no complete row")
    first, rows = complete.argmax(axis=1), complete.sum(axis=1)
    units = Units(values[:, :, kept], names, frame.units, dates, first, rows)
    return units.without(faulty, reasons)._varying()


def _spanned(complete: Marks) -> Marks:
    begun = np.logical_or.accumulate(complete, axis=1)
    spanned: Marks = begun & np.logical_or.accumulate(complete[:, ::-1], axis=1)[:, ::-1]
    return spanned


def _first_date(dates: pd.Index[Any], marks: Marks) -> str:
    return row_labels(dates, [int(marks.argmax())])[0]


def relation_of(frame: LongFrame, y: object, x: object) -> Units:
    """y and then the regressors, which are all the other variables unless they are named."""
    outcome = one_variable(frame, y, "y")
    others = [column for column in frame.numeric() if column != outcome] if x is None else None
    regressors = find_series(frame.names, x, "x") if others is None else others
    if outcome in regressors or not regressors:
        raise InputError(f"x needs at least one variable, and not {frame.names[outcome]!r} itself")
    if len(regressors) > MAX_REGRESSORS:
        raise InputError(f"x may name {MAX_REGRESSORS} variables at most, not {len(regressors)}")
    return units_of(frame, [outcome, *regressors])


def one_variable(frame: LongFrame, name: object, argument: str) -> int:
    if isinstance(name, pd.Series | pd.DataFrame | np.ndarray):
        raise InputError(f"{argument} must be the name of a column of the panel, not its values")
    found = find_series(frame.names, name, argument)
    if len(found) != 1:
        raise InputError(f"{argument} must name one variable, not {shown(name)}")
    return found[0]


def sample_facts(samples: dict[str, PanelSample]) -> list[tuple[str, str]]:
    """Of variables that each have their own sample."""
    texts = {name: sample.describe() for name, sample in samples.items()}
    if len(set(texts.values())) == 1:
        return [("Sample", next(iter(texts.values())))]
    return [(f"Sample of {name}", text) for name, text in texts.items()]


def sample_notes(samples: dict[str, PanelSample]) -> list[str]:
    first, *others = samples.values()
    alike = all(sample.left_out == first.left_out for sample in others)
    notes = (sample.notes("" if alike else f" of {name}") for name, sample in samples.items())
    return list(dict.fromkeys(note for each in notes for note in each))
