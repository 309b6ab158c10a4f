"""Tables with a row for each date of each series or unit."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..base.errors import InputError
from .cells import Kind, as_text
from .columns import OWN_NAME, VALUE_NAME, Labels, Positions, RawColumn, require_size
from .dimensions import UNIT_NAME
from .names import distinguishing, match_name
from .options import Choices

_IDENTIFIER = re.compile(
    r"(.*[ _.])?(id|code|key|iso\w*|permno|gvkey|ticker|symbol)", re.IGNORECASE
)
# A series may change its ticker or its name a few times.
_MOST_RENAMINGS = 3
# Merged labels stand in the first columns.
_MOST_MERGED = 3


def _codes(column: RawColumn) -> Positions:
    return pd.factorize(column.cells, use_na_sentinel=False)[0]


def _candidates(columns: list[RawColumn]) -> list[tuple[RawColumn, Positions]]:
    """The columns that may name the series, the likeliest first."""
    found = [
        (column, _codes(column))
        for column in columns
        if column.mostly(Kind.TEXT) or column.whole_numbers is not None
    ]
    found = [(column, codes) for column, codes in found if 0 < codes.max() < len(codes) / 2]
    found.sort(
        key=lambda pair: not (pair[0].mostly(Kind.TEXT) or _IDENTIFIER.fullmatch(pair[0].name))
    )
    return found[:12]


def _combined(keys: Iterable[Positions], count: int) -> Positions:
    series = np.zeros(count, np.intp)
    for codes in keys:
        series = pd.factorize(series * count + codes)[0]
    return series


def _repeats(series: Positions, times: Positions) -> NDArray[np.bool_]:
    return np.asarray(pd.Index(series * len(times) + times).duplicated())


def _refuse_slip(key: RawColumn, series: Positions, times: Positions) -> None:
    """A row or two typed twice, which some further column might tell apart by chance."""
    repeats = _repeats(series, times)
    if 0 < repeats.sum() <= 2 and len(times) > 20:
        second = int(repeats.argmax())
        first = int(np.argmax((series == series[second]) & (times == times[second])))
        raise InputError(
            f"rows {key.rows[first]} and {key.rows[second]} have the same date and the same "
            f"{key.name or 'label'}, {as_text(key.cells[first])!r}; remove the duplicate"
        )


def _keys(columns: list[RawColumn], times: Positions, unit: object) -> list[RawColumn] | None:
    """The fewest columns that, with the time, tell the rows apart."""
    count, candidates, given = len(times), _candidates(columns), []
    if unit is not None:
        column = columns[match_name([column.name for column in columns], unit)]
        given = [(column, _codes(column))]
    for size in range(not given, 5):
        found: list[tuple[int, list[RawColumn]]] = []
        for chosen in itertools.combinations(candidates, size):
            keys = [column for column, _ in (*given, *chosen)]
            # A name may change over time, and then a code makes fewer series.
            if found and not all(_IDENTIFIER.fullmatch(column.name) for column, _ in chosen):
                continue
            series = _combined((codes for _, codes in (*given, *chosen)), count)
            if series.max() < count / 2 and not _repeats(series, times).any():
                found.append((int(series.max()), keys))
        if found:
            return min(found, key=lambda pair: pair[0])[1]
        if size == (not given):
            for column, codes in given or [c for c in candidates if UNIT_NAME.fullmatch(c[0].name)]:
                _refuse_slip(column, codes, times)
    return None


def _filled_down(column: RawColumn) -> RawColumn:
    """Merged cells and pivot tables name each unit on its first row only."""
    written = column.kinds > (Kind.EMPTY if column.cells.dtype == object else Kind.MISSING)
    if not written[0] or 2 * written.sum() > len(written):
        return column
    return replace(column.take(np.flatnonzero(written)[written.cumsum() - 1]), rows=column.rows)


def _spelled_alike(
    key: RawColumn, others: list[RawColumn], times: Positions, notices: list[str]
) -> RawColumn:
    """AUSTRIA is Austria, unless the two share a date."""
    codes, distinct = pd.factorize(key.cells, use_na_sentinel=False)
    texts = [re.sub(r"^([0-9]+)\.0$", r"\1", as_text(cell)) for cell in distinct]
    usual: dict[str, str] = {}
    folded = [unicodedata.normalize("NFKC", text).casefold().rstrip(".") for text in texts]
    for code in np.argsort(-np.bincount(codes), kind="stable"):
        usual.setdefault(folded[code], texts[code])
    merged = replace(key, cells=np.array([usual[text] for text in folded], object)[codes])
    if _repeats(_combined(map(_codes, [merged, *others]), len(times)), times).any():
        return key
    notices += [
        f"took {text!r} in {key.label} to be {usual[fold]!r}"
        for text, fold in zip(texts, folded)
        if text != usual[fold]
    ]
    return merged


def _labels(column: RawColumn, series: Positions, firsts: Positions) -> list[Labels] | None:
    """Each series' labels in this column, if it holds labels."""
    heading, codes = column.name or column.label, _codes(column)
    if (codes == codes[firsts][series]).all():
        rows = firsts
    else:
        rows = np.flatnonzero(~pd.Index(series * len(codes) + codes).duplicated())
        rows = rows[column.kinds[rows] == Kind.TEXT]
        owned = len(set(codes[rows])) == len(rows) <= _MOST_RENAMINGS * len(firsts)
        if not (owned and column.mostly(Kind.TEXT)):
            return None
    found: list[Labels] = [()] * len(firsts)
    for row in rows:
        # NA is Namibia.
        if column.kinds[row] > (Kind.EMPTY if column.cells.dtype == object else Kind.MISSING):
            text = as_text(column.cells[row])
            if meaning := column.meanings.get(text):
                found[series[row]] += ((f"{heading} name", meaning),)
            found[series[row]] += ((heading, text),)
    return found


def _tells_time(column: RawColumn, series: Positions, times: Positions) -> bool:
    """A trend, or a second count of the periods."""
    if (whole := column.whole_numbers) is None:
        return False
    offsets = whole - times
    return bool((offsets == offsets[np.unique(series, return_index=True)[1]][series]).all())


def from_long_form(
    columns: list[RawColumn], times: Positions, choices: Choices, notices: list[str]
) -> list[RawColumn] | None:
    """A column for each series. `times` counts each row's period from zero, in time order."""
    periods = int(times.max()) + 1
    if len(times) < 1.2 * periods:
        return None
    if not (keys := _keys(columns, times, choices.unit)):
        filled = [*map(_filled_down, columns[:_MOST_MERGED])]
        changed = [new for new, old in zip(filled, columns) if new is not old]
        if not (changed and (keys := _keys(filled + columns[_MOST_MERGED:], times, choices.unit))):
            return None
        # A sparse column of measurements keeps its blanks.
        labelled = [c for c in changed if c.mostly(Kind.TEXT) or any(c is key for key in keys)]
        by_position = {column.position: column for column in labelled}
        columns = [by_position.get(column.position, column) for column in columns]
        notices += [f"took each blank in {c.label} to repeat the label above it" for c in labelled]
    rest = [column for column in columns if not any(column is key for key in keys)]
    for i, key in enumerate(keys):
        keys[i] = _spelled_alike(key, keys[:i] + keys[i + 1 :], times, notices)
    series = _combined(map(_codes, keys), len(times))
    firsts = np.unique(series, return_index=True)[1]
    names = distinguishing([[as_text(cell) for cell in key.cells[firsts]] for key in keys])
    labels: list[Labels] = [()] * len(names)
    values = []
    for column in keys + rest:
        if own := _labels(column, series, firsts):
            labels = [earlier + later for earlier, later in zip(labels, own)]
        elif column.mostly(Kind.NUMBER) and _tells_time(column, series, times):
            notices.append(f"left out {column.label}, which numbers the rows")
        elif column.mostly(Kind.NUMBER):
            values.append(column)
    # Beside a column called "value", the other numbers are mostly codes and weights.
    value = next((column for column in values if VALUE_NAME.fullmatch(column.name)), None)
    main = [
        column.position
        for column in values
        if value is None
        or column is value
        or (choices.wants_units and column.whole_numbers is None)
    ]
    require_size(periods * len(names) * len(values))
    rows = np.full((len(names), periods), -1)
    rows[series, times] = np.arange(len(series))
    if not choices.as_panel:
        notices.append(
            f"the table is in long form, and was reshaped to a series for each "
            f"{' and '.join(key.name or key.label for key in keys)}"
        )
    return [
        replace(
            column.take(own),
            name=name if main == [column.position] else f"{column.name} {name}",
            labels=(*own_labels, (OWN_NAME, column.name), *column.labels),
            aside=f"left out {column.label}; columns= can choose it"
            * (column.position not in main),
        )
        for column in values
        for name, own, own_labels in zip(names, rows, labels)
    ]


def with_shared_labels(columns: list[RawColumn]) -> list[RawColumn]:
    """A column that holds one word throughout, such as a country's name, labels all the others."""
    shared = tuple(
        (column.name or column.label, column.cells[0])
        for column in columns
        if column.kinds[0] == Kind.TEXT and (column.cells == column.cells[0]).all()
    )
    if not shared:
        return columns
    return [
        replace(column, labels=column.labels + shared) if column.mostly(Kind.NUMBER) else column
        for column in columns
    ]
