"""R's .rda and .rds files: data frames, matrices, and ts, zoo and xts series."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from ..base.errors import InputError, import_extra
from .archives import largest_part

Attributes = Mapping[str, Any]


def is_r_data(content: bytes) -> bool:
    return bool(
        re.match(rb"RD[XAB][23]\n|X\n\0\0\0[\2\3]|A\r?\n[23]\r?\n[0-9]{6}\r?\n", content[:20])
    )


def _numbers(values: Any) -> Any:
    return np.ma.filled(np.ma.asarray(getattr(values, "values", values), float), np.nan)


def _days(values: Any, _: Attributes) -> pd.DatetimeIndex:
    return _seconds(_numbers(values) * 86_400, {})


def _seconds(values: Any, attributes: Attributes) -> pd.DatetimeIndex:
    dates = pd.DatetimeIndex(np.round(_numbers(values) * 1e6).astype("datetime64[us]"))
    zone = str(attributes.get("tzone", attributes.get(".indexTZ", [""]))[0])
    if zone not in ("", "UTC", "GMT"):
        with suppress(LookupError, ValueError):
            return dates.tz_localize("UTC").tz_convert(zone)
    return dates


def _years(values: Any, _: Attributes) -> pd.DatetimeIndex:
    months = np.round((_numbers(values) - 1970) * 12)
    return pd.DatetimeIndex(months.astype("datetime64[M]").astype("datetime64[us]"))


def _matrix(values: Any, attributes: Attributes, index: Any = None) -> pd.DataFrame:
    cells = _numbers(values)
    names = attributes.get("dimnames") or [None, None]
    names = list(names.values() if isinstance(names, Mapping) else names)
    frame = pd.DataFrame(
        cells.reshape(len(cells), -1), columns=names[1] if cells.ndim > 1 else None
    )
    if isinstance(frame.columns, pd.RangeIndex):
        frame.columns = pd.Index([""] * frame.shape[1])
    return frame if index is None else frame.set_index(pd.Index(index, name="date"))


def _ts(values: Any, attributes: Attributes) -> pd.DataFrame:
    start, _, frequency = attributes["tsp"]
    # Other frequencies, and series that start at 1, have no calendar.
    if frequency not in (1, 2, 4, 12) or start < 1000:
        return _matrix(values, attributes)
    periods = round(start * frequency) + np.arange(len(values))
    return _matrix(values, attributes, _years(periods / frequency, {}))


def _zoo(values: Any, attributes: Attributes) -> pd.DataFrame:
    index = attributes["index"]
    if isinstance(index, np.ndarray) and index.dtype.kind in "if":
        if "xts" in attributes["class"]:
            index = _seconds(index, attributes)
        elif not 1000 < index.min() <= index.max() < 3000:
            index = None
    return _matrix(values, attributes, index)


def _data_frame(columns: Mapping[str, Any], attributes: Attributes) -> pd.DataFrame:
    parts, dates = [], None
    for name, values in columns.items():
        if isinstance(values, pd.DataFrame):
            # A column may be a ts of its own.
            dates = values.index if isinstance(values.index, pd.DatetimeIndex) else dates
            parts.append(values.reset_index(drop=True).rename(columns={"": name}))
        elif not isinstance(values, list | Mapping) and np.ndim(values) == 1:
            numeric = getattr(values.dtype, "kind", "") in "if"
            parts.append(pd.DataFrame({name: _numbers(values) if numeric else values}))
    frame, labels = pd.concat(parts, axis=1), attributes["row.names"]
    if dates is not None:
        return frame.set_index(dates)
    named = labels.dtype.kind in "UO" or (len(labels) == len(frame) > 2 and labels.min() > 1500)
    return frame.set_index(pd.Index(labels, name="")) if named else frame


_CLASSES = {
    "data.frame": _data_frame,
    "Date": _days,
    "POSIXct": _seconds,
    "yearmon": _years,
    "yearqtr": _years,
    "ts": _ts,
    "zoo": _zoo,
}


def _frames(value: Any, name: str, depth: int = 0) -> Iterator[tuple[str, pd.DataFrame]]:
    if isinstance(value, pd.DataFrame):
        yield name, value.rename(columns={"": name}) if value.shape[1] == 1 else value
    elif isinstance(value, dict | list) and depth < 3:
        for key, part in value.items() if isinstance(value, dict) else enumerate(value, 1):
            yield from _frames(part, f"{name}${key}" if name else str(key), depth + 1)
    elif getattr(value, "ndim", 0) in (1, 2) and value.dtype.kind in "if":
        if hasattr(value, "to_pandas"):
            yield from _frames(pd.DataFrame(value.to_pandas()).rename(columns={0: name}), name)
        else:
            yield from _frames(_matrix(value, {}), name)


def read_r(content: bytes, wanted: object, notices: list[str]) -> pd.DataFrame:
    rdata = import_extra("rdata", "r", "Reading R files")
    parsed = rdata.parser.parse_data(content, extension=".rda" if content[:2] == b"RD" else ".rds")
    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, **_CLASSES}
    found = dict(_frames(rdata.conversion.convert(parsed, classes), ""))
    if not found:
        raise InputError("it is an R file without a data frame, a matrix or a time series")
    first = next(iter(found.values()))
    if wanted is None and all(
        frame.shape[1] == 1 and frame.index.equals(first.index) for frame in found.values()
    ):
        return pd.concat(found.values(), axis=1)
    sizes = {name: frame.size for name, frame in found.items()}
    return found[largest_part(sizes, wanted, "object", notices)]
