"""Missing values and missing periods: which rows are kept, and which series cost the others."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..base.checks import Floats
from ..base.dates import first_gap, row_labels
from ..base.errors import InputError
from .columns import Positions, RawColumn, is_code
from .date_parsing import Stamps
from .names import listing

Flags: TypeAlias = NDArray[np.bool_]

_SENTINELS = (-99.99, -999.0, -999.9, -999.99, -9999.0, -99999.0)
# The lunar new year closes some markets for ten days, and the holidays of several markets together
# take up to a fifth of the weekdays.
_LONGEST_HOLIDAY, _HOLIDAY_SHARE = 10, 0.2
_MOST_NAMED = 10


class Sample(NamedTuple):
    """Series as columns, with NaN where a value is missing."""

    values: Floats
    columns: list[RawColumn]
    stamps: Stamps | None
    # What `start` calls each row where there are no dates.
    counts: NDArray[np.int64]

    def take(self, rows: Positions) -> Sample:
        stamps = None if self.stamps is None else self.stamps.take(rows)
        columns = [column.take(rows) for column in self.columns]
        return Sample(self.values[rows], columns, stamps, self.counts[rows])

    def when(self, row: int) -> str:
        if self.stamps is None:
            return str(self.counts[row])
        return row_labels(self.stamps.clock, [row])[0]


class Kept(NamedTuple):
    rows: Positions
    # Which series cost the others some rows, if any did.
    cause: str = ""


def refuse_sentinel(series: Floats, column: RawColumn) -> None:
    if not (series < -99).any():
        return
    found = {code: rows for code in _SENTINELS if (rows := is_code(series, code)).any()}
    suspect = np.any([np.zeros(len(series), bool), *found.values()], axis=0)
    if found and not (series[~suspect] < max(found) / 2).any():
        codes = ", ".join(f"{code:g}" for code in found)
        raise InputError(
            f"{column.place(int(suspect.argmax()))}: {series[suspect][0]:g} looks like a code for "
            f"a missing value; set missing=[{codes}], or missing=[] if it is data"
        )


def counted(count: int, noun: str = "row") -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _is_daily(dates: pd.DatetimeIndex) -> bool:
    return len(dates) >= 5 and bool(np.median(np.diff(dates.to_numpy())) == np.timedelta64(1, "D"))


def _are_holidays(sample: Sample, complete: Positions) -> bool:
    """Whether the rows between the complete ones are a few short closures in daily data."""
    if sample.stamps is None or not _is_daily(sample.stamps.dates):
        return False
    weekdays = np.asarray(sample.stamps.dates.day_of_week < 5)
    open_days = weekdays[complete].sum() / max(weekdays[complete[0] : complete[-1] + 1].sum(), 1)
    longest = np.diff(complete).max(initial=1) - 1
    return bool(longest <= _LONGEST_HOLIDAY and open_days >= 1 - _HOLIDAY_SHARE)


def _hole(sample: Sample, rows: Positions) -> int | None:
    """The position in `rows` after which the calendar skips a period."""
    if sample.stamps is not None:
        return first_gap(sample.stamps.dates[rows])
    steps = np.diff(sample.counts[rows])
    return int(steps.argmax()) if len(steps) and steps.max() > steps.min() else None


def _has_gap(sample: Sample, complete: Positions, gaps: str | None) -> bool:
    if gaps == "drop":
        return False
    broken = complete[-1] + 1 - complete[0] > len(complete)
    if broken and not (gaps is None and _are_holidays(sample, complete)):
        return True
    return _hole(sample, complete) is not None


def _spans(absent: Flags) -> tuple[Positions, Positions]:
    """Each series' first row, and the row after its last. An empty series spans nothing."""
    empty = absent.all(axis=0)
    starts, stops = absent.argmin(axis=0), len(absent) - absent[::-1].argmin(axis=0)
    return np.where(empty, len(absent), starts), np.where(empty, 0, stops)


def _short_series(absent: Flags) -> Flags:
    """Those to leave out for a longer sample. If a few cause all the loss that can be undone, it
    is they; otherwise the choice keeps the most values."""
    starts, stops = _spans(absent)
    total, now = len(starts), max(stops.min() - starts.max(), 0)
    best, window = (False, 0), (len(absent), 0)
    for start in np.unique(starts):
        ends = np.sort(stops[starts <= start])[::-1]
        rows, kept = ends - start, np.arange(1, len(ends) + 1)
        few = total - kept <= min(_MOST_NAMED, total - min(2, total - 1))
        few &= 2 * kept >= total - 1
        for is_few, scores in ((True, rows * few), (False, rows * kept)):
            scores = scores * (rows > now)
            if scores.max() > 0 and (is_few, scores.max()) > best:
                best, window = (is_few, scores.max()), (start, ends[scores.argmax()])
    short: Flags = (starts > window[0]) | (stops < window[1])
    return short


def _without(sample: Sample, left_out: Flags, gaps: str | None) -> tuple[Flags, int]:
    """These series and any whose gaps would then stop the reading, and the rows that remain."""
    absent, left_out = np.isnan(sample.values), left_out.copy()
    while not left_out.all():
        complete = np.flatnonzero(~absent[:, ~left_out].any(axis=1))
        if len(complete) and not _has_gap(sample, complete, gaps):
            return left_out, len(complete)
        inside = absent[complete[0] : complete[-1]] if len(complete) else absent
        lacking = inside.sum(axis=0) * ~left_out
        if not lacking.any():
            break
        # In daily data, most series lack a few holidays and need not go.
        left_out |= 2 * lacking > lacking.max()
    return left_out, 0


def _exclusion(sample: Sample, left_out: Flags, gaps: str | None, at_least: int) -> str:
    left_out, rows = _without(sample, left_out, gaps)
    names = [column.name for column, out in zip(sample.columns, left_out) if out]
    if rows <= at_least or not names:
        return ""
    return f"{counted(rows)} remain with exclude={names!r}"


def _lengths(sample: Sample, short: Flags) -> str:
    """Where each short series starts or ends, the shortest first."""
    starts, stops = _spans(np.isnan(sample.values))
    order = sorted(np.flatnonzero(short), key=lambda series: stops[series] - starts[series])
    prefix, facts = "row " * (sample.stamps is None), []
    for series in order[:_MOST_NAMED]:
        start, stop, name = starts[series], stops[series], sample.columns[series].name
        ends = [f"starts at {prefix}{sample.when(start)}"] if starts.min() < start < stop else []
        ends += [f"ends at {prefix}{sample.when(stop - 1)}"] if start < stop < stops.max() else []
        facts.append(f"{name!r} {' and '.join(ends) or 'has no values'}")
    return listing(facts + [""] * len(order[_MOST_NAMED:]), _MOST_NAMED)


def _cause_of_loss(sample: Sample, gaps: str | None, rows: int) -> str:
    short = _short_series(np.isnan(sample.values))
    if not short.any():
        return ""
    return "; ".join(filter(None, [_lengths(sample, short), _exclusion(sample, short, gaps, rows)]))


def _longest_stretch(sample: Sample, complete: Positions) -> str:
    """The `start` and `end` of the most rows without a gap."""
    runs = np.split(complete, np.flatnonzero(np.diff(complete) > 1) + 1)
    run = max(reversed(runs), key=len)
    while (after := _hole(sample, run)) is not None:
        run = max(run[after + 1 :], run[: after + 1], key=len)
    bounds = [f"start={sample.when(run[0])!r}"] * bool(run[0] > complete[0])
    bounds += [f"end={sample.when(run[-1])!r}"] * bool(run[-1] < complete[-1])
    return f"{counted(len(run))} remain{'s' * (len(run) == 1)} with {' '.join(bounds)}"


def _first_fault(sample: Sample, complete: Positions) -> str:
    absent, columns = np.isnan(sample.values), sample.columns
    inside = absent[complete[0] : complete[-1]]
    if not inside.any():
        after = _hole(sample, complete) or 0
        before, following = complete[after : after + 2]
        return (
            f"row {columns[0].rows[following]}: there is a gap in the dates, from "
            f"{sample.when(before)} to {sample.when(following)}"
        )
    offset, position = np.argwhere(inside)[0]
    row, column = complete[0] + offset, columns[position]
    date = "" if sample.stamps is None else f" ({sample.when(row)})"
    # In a long table, an absent value has no row.
    place = f"row {column.rows[row]}{date}" if column.rows[row] > 0 else sample.when(row)
    others = [
        repr(c.name)
        for c, gap in zip(columns, np.asarray(inside.any(axis=0)))
        if gap and c is not column
    ]
    also = f" (there are others in {listing(others, _MOST_NAMED)})" if others else ""
    return f"{place}, {column.label} is missing, which leaves a gap inside the sample{also}"


def _ways_round(sample: Sample, complete: Positions, gaps: str | None) -> str:
    nothing = np.zeros(len(sample.columns), bool)
    exclusion = _exclusion(sample, _short_series(np.isnan(sample.values)), gaps, 0)
    ways = [
        exclusion or _exclusion(sample, nothing, gaps, 0),
        _longest_stretch(sample, complete),
        f"or fill the gaps, or keep the {counted(len(complete), 'complete row')} with gaps='drop'",
    ]
    return "".join(f"; {way}" for way in ways if way)


def complete_rows(
    sample: Sample, gaps: str | None, notices: list[str], advises: bool = True
) -> Kept:
    """Unless it `advises`, it does not work out what would save rows."""
    absent, rows = np.isnan(sample.values), np.arange(len(sample.values))
    closed = np.asarray(absent.all(axis=1))
    # Daily files may list weekends and holidays, with no value in any series.
    if closed[1:-1].any() and not closed.all() and sample.stamps and _is_daily(sample.stamps.dates):
        notices.append(f"left out {closed.sum()} days without any value, as weekends or holidays")
        rows = rows[~closed]
        sample, absent = sample.take(rows), absent[rows]
    if gaps == "keep":
        return Kept(rows)
    complete = np.flatnonzero(~absent.any(axis=1))
    if len(complete) == 0:
        sparsest = sample.columns[int(absent.sum(axis=0).argmax())]
        raise InputError(
            f"no row is complete, and {sparsest.label} has the fewest values; "
            + (_cause_of_loss(sample, gaps, 0) or "choose columns= or exclude=")
        )
    if _has_gap(sample, complete, gaps):
        advice = _ways_round(sample, complete, gaps) if advises else ""
        raise InputError(_first_fault(sample, complete) + advice)
    first, last, cause = int(complete[0]), int(complete[-1]), ""
    ends = {"start": first, "end": len(rows) - 1 - last}
    if trims := [f"{counted(n, 'incomplete row')} at the {end}" for end, n in ends.items() if n]:
        cause = _cause_of_loss(sample, gaps, len(complete)) if advises else ""
        loss = f", which leaves {len(complete):,} of {len(rows):,}: {cause}" * bool(cause)
        notices.append(f"trimmed {' and '.join(trims)}{loss}")
    if inside := last + 1 - first - len(complete):
        lacking = np.asarray(absent[first:last].any(axis=0))
        names = listing((repr(c.name) for c, gap in zip(sample.columns, lacking) if gap), 5)
        if gaps is None:
            notices.append(
                f"dropped {counted(inside, 'day')} on which only some markets were closed (values "
                f"are missing in {names}); gaps='error' refuses them"
            )
        else:
            notices.append(
                f"dropped {counted(inside, 'incomplete row')} inside the sample, for values "
                f"missing in {names}"
            )
            cause = cause or f"values are missing in {names}"
    return Kept(rows[complete], cause)
