"""gretl's XML data files."""

from __future__ import annotations

import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from ..base.errors import InputError
from .cells import match_date
from .columns import require_size

_STEPS = {"1": "YS", "4": "QS", "12": "MS", "52": "7D", "7": "D", "5": "B"}


def _dates(root: ElementTree.Element, count: int) -> pd.DatetimeIndex | None:
    frequency, start = root.get("frequency", ""), root.get("startobs", "")
    if re.fullmatch(r"[0-9]{4}[-/][0-9]{2}[-/][0-9]{2}", start):
        step = pd.offsets.CustomBusinessDay(weekmask="1111110") if frequency == "6" else None
        return pd.date_range(start, periods=count, freq=step or _STEPS[frequency])
    if (match := re.fullmatch(r"([12][0-9]{3})(?:[:.]([0-9]+))?", start)) and frequency in (
        "1",
        "4",
        "12",
    ):
        month = (int(match[2] or 1) - 1) * 12 // int(frequency) + 1
        return pd.date_range(f"{match[1]}-{month:02}-01", periods=count, freq=_STEPS[frequency])
    return None


def _frame(root: ElementTree.Element) -> pd.DataFrame:
    if root.get("binary", "false") != "false":
        raise InputError("its values are in a separate binary file; save it as a plain .gdt")
    names = [variable.get("name", "") for variable in root.iter("variable")]
    rows = list(root.iter("obs"))
    require_size(len(rows) * len(names))
    values = [(row.text or "").replace("NA", "nan").split() for row in rows]
    frame = pd.DataFrame(np.array(values, float), columns=names)
    # A series with a table of strings holds their codes.
    frame = frame.drop(
        columns=[table.get("owner") for table in root.iter("valstrings")], errors="ignore"
    )
    if root.get("type", "").startswith("stacked"):
        # The frequency of a panel is the length of each block.
        blocks, within = np.divmod(np.arange(len(rows)), int(root.get("frequency", "")))
        by_unit = root.get("type") == "stacked-time-series"
        keys = [blocks + 1, within + 1] if by_unit else [within + 1, blocks + 1]
        return frame.set_index(pd.MultiIndex.from_arrays(keys, names=["unit id", "period"]))
    labels = [row.get("label") for row in rows]
    if all(labels) and match_date(labels[0] or ""):
        return frame.set_index(pd.Index(labels, name="date"))
    dates = _dates(root, len(rows)) if root.get("type") == "time-series" else None
    return frame if dates is None else frame.set_index(dates.rename("date"))


def read_gretl(content: bytes) -> tuple[pd.DataFrame, dict[str, str | None]]:
    """The series and their descriptions."""
    root = ElementTree.fromstring(content)
    return _frame(root), {each.get("name", ""): each.get("label") for each in root.iter("variable")}
