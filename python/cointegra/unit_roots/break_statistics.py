"""Zivot-Andrews and Lee-Strazicich at given dates, as formulas. The kernel searches the dates."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.checks import Floats
from ..base.linalg import independent_columns, r_factor
from ..data.seasonal_means import without_seasons


class Search(NamedTuple):
    """A date is the number of rows before a break."""

    name: str
    breaks: int
    # Whether the slope breaks as well as the level.
    slope: bool
    # The earliest and the latest date.
    first: int
    last: int
    # The most lags, and the |t| that keeps the last one. Zero keeps them all.
    lags: int
    cutoff: float
    # Of Lee-Strazicich, which takes out their means.
    seasons: int
    # Of Zivot-Andrews: orthonormal terms on every row, which the series loses first, and on the
    # rows of each order from the longest down.
    terms: Floats
    bases: list[Floats]


def _t_ratio(levels: Floats, changes: Floats, terms: Floats, lags: int) -> float:
    """On the lagged level, in the regression of `changes` on it, on `terms` and on the level's own
    lagged differences. `changes` starts at the second row, and `terms` after the lags."""
    steps = np.diff(levels)
    past = [steps[lags - lag : len(steps) - lag] for lag in range(1, lags + 1)]
    columns = np.column_stack(
        [terms[:, independent_columns(terms)], *past, levels[lags:-1], changes[lags:]]
    )
    (level, cross), (_, noise) = r_factor(columns)[-2:, -2:]
    freedom = len(columns) - (columns.shape[1] - 1)
    return float(np.sign(level) * cross / abs(noise) * np.sqrt(freedom))


def zivot_andrews_at(y: Floats, search: Search, dates: list[int], lags: int) -> float:
    y = y - search.terms @ (search.terms.T @ y)
    ramp = np.maximum(np.arange(lags + 2, len(y) + 1) - dates[0], 0)
    shifts = [ramp > 0, ramp] if search.slope else [ramp > 0]
    terms = np.column_stack([search.bases[search.lags - lags], *shifts])
    return _t_ratio(y, np.diff(y), terms, lags)


def lee_strazicich_at(y: Floats, search: Search, dates: list[int], lags: int) -> float:
    changes, t = np.diff(without_seasons(y, search.seasons)), np.arange(2, len(y) + 1)
    impulses, steps = [t == date + 1 for date in dates], [t > date for date in dates]
    terms = np.column_stack([np.ones(len(t)), *impulses, *steps * search.slope])
    residuals = changes - terms @ np.linalg.lstsq(terms, changes)[0]
    return _t_ratio(np.append(0, residuals.cumsum()), changes, terms[lags:], lags)


def statistic_at(y: Floats, search: Search, dates: list[int], lags: int) -> float:
    formula = zivot_andrews_at if search.name == "za" else lee_strazicich_at
    return formula(y, search, dates, lags)
