"""The rows that a forecast is for, and the values that it takes as given there."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..base.checks import Floats
from ..base.dates import row_labels, timestamps
from ..base.errors import InputError
from .clock import Clock
from .series import Panel, as_frame, as_named_rows

# The rows that one event may span, as the quarters of 2020 do.
_LONGEST_EVENT = 4


class Future(NamedTuple):
    labels: pd.Index[Any]
    # A row for each step, and a column for each name.
    values: Floats
    notes: list[str]


def is_impulse(column: Floats) -> bool:
    """Zero but for one short event. One that has lasted up to the last row may be a step."""
    rows = np.flatnonzero(column)
    lasts = len(rows) > 1 and rows[-1] == len(column) - 1 and column[-1] == column[-2]
    return len(rows) > 0 and rows[-1] - rows[0] < _LONGEST_EVENT and not lasts


def _supplied(
    given: object, names: tuple[str, ...], impulses: list[str], argument: str
) -> tuple[str, ...]:
    """The names for which `given` must have a column."""
    needed = tuple(name for name in names if name not in impulses)
    if not impulses:
        return names
    is_row = isinstance(given, pd.Series) and set(names) & set(map(str, given.index))
    frame = as_frame(pd.DataFrame([given]) if is_row else given, argument)
    columns = [*map(str, frame.columns)]
    if set(names) & set(columns) and not isinstance(given, np.ndarray | list | tuple):
        return tuple(name for name in names if name in needed or name in columns)
    return names if len(columns) == len(names) or not needed else needed


def _after_sample(clock: Clock, past: Floats, future: Panel, steps: int, argument: str) -> slice:
    """The rows of `future` for these steps. It may also hold rows of the sample."""
    rows = clock.rows_of(future.index, follows=True) if clock.is_dated else None
    if rows is None:
        first = clock.rows * np.array_equal(future.values[: clock.rows], past)
        rows = clock.rows - first + np.arange(len(future))
    first = int((rows < clock.rows).sum())
    ahead = rows[first : first + steps] - clock.rows
    for step in np.flatnonzero(ahead != np.arange(len(ahead)))[:1].tolist():
        before, label = row_labels(future.index, [max(first + step - 1, 0), first + step])
        if step == 0:
            last = row_labels(clock.index, [clock.rows - 1])[0]
            raise InputError(
                f"{argument} starts at {label}, and must follow the sample's end, {last}"
            )
        raise InputError(
            f"{argument} goes from {before} to {label}, which is not one step of the sample; give "
            "one row for each step"
        )
    if len(ahead) < steps:
        raise InputError(
            f"{argument}: {steps} steps need {steps} rows after the sample, not {len(ahead)}"
        )
    return slice(first, first + steps)


def future_rows(
    clock: Clock,
    steps: int,
    names: tuple[str, ...],
    past: Floats,
    given: object,
    argument: str = "exog",
) -> Future:
    """`past` has the sample's values of `names`, and `given` is the user's `argument` with their
    future ones. An impulse dummy that it lacks is zero."""
    impulses = [name for name, column in zip(names, past.T) if is_impulse(column)]
    labels, values, notes = clock.following(steps), np.zeros((steps, len(names))), []
    supplied: tuple[str, ...] = ()
    if given is not None:
        supplied = _supplied(given, names, impulses, argument)
        future = as_named_rows(given, supplied, argument)
        columns = [names.index(name) for name in supplied]
        rows = _after_sample(clock, past[:, columns], future, steps, argument)
        values[:, columns] = future.values[rows]
        if future.index is not None and timestamps(future.index) is not None and clock.is_dated:
            labels = future.index[rows]
        notes.append(f"The future values of {', '.join(supplied)} are taken as certain.")
    elif needed := [name for name in names if name not in impulses]:
        raise InputError(
            f"the forecast needs the future values of {', '.join(needed)}; give them with "
            f"{argument}="
        )
    if zero := [name for name in impulses if name not in supplied]:
        notes.append(f"Impulse dummies are taken as zero after the sample: {', '.join(zero)}.")
    if labels is None:
        labels = pd.RangeIndex(1, steps + 1, name="step")
        notes.append("The index cannot be continued, so the rows are numbered by their step.")
    return Future(labels, values, notes)
