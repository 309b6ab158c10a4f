"""`read_panel`: a data file as a DataFrame with a row for each unit and period."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from typing import IO, Any

import numpy as np
import pandas as pd

from ..base.errors import InputError
from .columns import Positions
from .completeness import Sample, complete_rows, counted
from .names import listing
from .options import Choices
from .selection import Selection
from .values import Reading, read_with


def _unit_labels(units: list[str]) -> pd.Index[Any]:
    numbered = all(re.fullmatch(r"0|[1-9][0-9]{0,17}", unit) for unit in units)
    return pd.Index([int(unit) for unit in units] if numbered else units)


def _by_unit(
    sample: Sample, places: list[tuple[str, str]], variables: list[str]
) -> dict[str, Sample]:
    """Each unit's own series. A variable that it lacks is a series of missing values."""
    positions = {place: position for position, place in enumerate(places)}
    if len(positions) < len(places):
        unit, variable = next(place for i, place in enumerate(places) if positions[place] != i)
        raise InputError(f"unit {unit!r} has two series of {variable!r}; name the units with unit=")
    padded = np.column_stack([sample.values, np.full(len(sample.values), np.nan)])
    samples = {}
    for unit in dict.fromkeys(unit for unit, _ in places):
        own = [positions.get((unit, variable), -1) for variable in variables]
        columns = [sample.columns[i].renamed(name) for i, name in zip(own, variables)]
        samples[unit] = sample._replace(values=padded[:, own], columns=columns)
    return samples


def _holes(faults: dict[str, InputError], others: int, gaps: str | None) -> str:
    """The notice of units with a hole. They stay, so that each result can list them as left out."""
    unit = next(iter(faults))
    if gaps is None and others >= 2:
        return (
            f"the panel tests leave out {counted(len(faults), 'unit')} with a hole "
            f"({listing(faults, 10)}); in {unit!r}, {faults[unit]}"
        )
    exclusion = f"{counted(others, 'unit')} remain with exclude={list(faults)!r}; or "
    raise InputError(
        f"unit {unit!r}: {faults[unit]}; {exclusion * bool(others)}fill the gaps, choose "
        "start= and end=, or drop such rows with gaps='drop'"
    )


def _rows_by_unit(
    samples: dict[str, Sample], gaps: str | None, notices: list[str]
) -> dict[str, Positions]:
    """Each unit keeps its own span, so the panel may be unbalanced."""
    kept, faults, empty, trimmed = {}, {}, [], []
    lacking: dict[str, None] = {}
    for unit, sample in samples.items():
        absent = np.isnan(sample.values)
        observed = np.flatnonzero(~absent.all(axis=1))
        if not len(observed) or (gaps != "keep" and absent.any(axis=1).all()):
            empty.append(unit)
        else:
            try:
                kept[unit] = (
                    observed if gaps == "keep" else complete_rows(sample, gaps, [], False).rows
                )
            except InputError as error:
                faults[unit], kept[unit] = error, np.flatnonzero(~absent.any(axis=1))
                continue
            if len(kept[unit]) == len(observed):
                continue
            trimmed.append(unit)
        lacks = np.asarray(absent[observed].any(axis=0))
        lacking |= {column.name: None for column, gap in zip(sample.columns, lacks) if gap}
    if faults:
        notices.append(_holes(faults, len(kept) - len(faults), gaps))
    cause = f"; values are missing in {listing(map(repr, lacking), 10)}" * bool(lacking)
    if not kept:
        raise InputError(f"no unit has a complete row{cause}; choose columns= or exclude=")
    if empty:
        notices.append(
            f"left out {counted(len(empty), 'unit')} without a complete row ({listing(empty, 10)})"
            + cause * (not trimmed)
        )
    if trimmed:
        notices.append(
            f"left out incomplete rows of {counted(len(trimmed), 'unit')} ({listing(trimmed, 10)})"
            + cause
        )
    return kept


def _stacked(sample: Sample, selection: Selection, notices: list[str]) -> pd.DataFrame:
    places = selection.places()
    filled = dict.fromkeys(
        variable
        for (_, variable), values in zip(places, sample.values.T)
        if selection.choices.columns is not None or not np.isnan(values).all()
    )
    for variable in dict.fromkeys(variable for _, variable in places if variable not in filled):
        notices.append(f"left out {variable!r}, which has no values")
    variables = list(filled)
    samples = _by_unit(sample, places, variables)
    kept = _rows_by_unit(samples, selection.choices.gaps, notices)
    if selection.panel and selection.choices.unit is None and not selection.panel.is_evident:
        notices.append(
            f"took the units to be {listing(kept, 3)}, and the variables {listing(variables, 5)}"
            + "; unit= names the labels of the units" * (len(variables) > 1)
        )
    times = pd.Index(sample.counts) if sample.stamps is None else sample.stamps.dates
    units = _unit_labels(list(kept)).repeat([len(rows) for rows in kept.values()])
    periods = times[np.concatenate(list(kept.values()))]
    # Levels in the file's order keep the index sorted, as pandas wants for look-ups.
    ordered = pd.Categorical(units, units.unique())
    index = pd.MultiIndex.from_arrays([ordered, periods], names=["unit", "time"])
    index = index.set_levels(units.unique().tolist(), level=0)
    values = np.vstack([samples[unit].values[rows] for unit, rows in kept.items()])
    return pd.DataFrame(values, index, variables)


def read_units(source: Any, choices: Choices) -> Reading:
    return read_with(_stacked, source, choices)


def read_panel(
    path: str | os.PathLike[str] | IO[Any],
    columns: str | Iterable[str] | None = None,
    *,
    unit: str | None = None,
    time: str | None = None,
    units: str | int | Iterable[str | int] | None = None,
    start: object = None,
    end: object = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    header: int | None = None,
    missing: Iterable[str | float] | None = None,
    gaps: str | None = None,
    sheet: str | int | None = None,
    exclude: str | Iterable[str] | None = None,
) -> pd.DataFrame:
    """Read several variables of several units, from any file that `read_table` reads.

    The file may have a row for each unit and period, a row for each value, time across its
    columns, or a column for each series. Each unit is trimmed to its own complete rows, so the
    panel may be unbalanced. A unit with a hole gets a notice, unless `gaps` is given, and the panel
    tests leave it out.

    Parameters
    ----------
    columns, units
        The variables and the units to keep (by default all), by any of their labels.
    unit, time
        The columns that name the units and the periods, if they are not found. Periods may be
        dates or whole numbers.
    exclude
        Variables or units to leave out.
    path, start, end, dayfirst, decimal, delimiter, encoding, header, missing, gaps, sheet
        As in `read_table`.

    Returns
    -------
    DataFrame
        Indexed by (unit, time), with a column for each variable.

    Examples
    --------
    >>> import io
    >>> rows = "".join(f"{c},{2000 + t},{t / 2}\\n" for c in "AB" for t in range(3))
    >>> ci.read_panel(io.StringIO("country,year,gdp\\n" + rows)).loc["B", "gdp"].tolist()
    [0.0, 0.5, 1.0]
    """
    choices = Choices(
        columns=columns,
        exclude=exclude,
        units=units,
        unit=unit,
        date_column=time,
        start=start,
        end=end,
        dayfirst=dayfirst,
        decimal=decimal,
        delimiter=delimiter,
        encoding=encoding,
        header=header,
        missing=missing,
        gaps=gaps,
        sheet=sheet,
        as_panel=True,
    )
    return read_units(path, choices).frame
