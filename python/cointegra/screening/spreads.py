"""Weighted sums of a market's series, on its own rows or on new ones."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import _core
from ..base.checks import Floats
from ..base.engine import Engine
from .market import Market
from .pair_law import LagSettings


class Statistics(NamedTuple):
    """Of each spread, on the rows where it has values. `stat` is NaN where those are too few, or
    the spread is constant."""

    stat: Floats
    lags: Floats
    rows: Floats
    root: Floats
    deviation: Floats
    last: Floats


class Spreads(NamedTuple):
    """A row for each spread: its series, and their weights in the market's units."""

    members: NDArray[np.uint32]
    weights: Floats

    def tested(self, values: Floats, settings: LagSettings, engine: Engine) -> Statistics:
        """By the ADF regression with a constant."""
        with engine.task("Testing spreads", len(self.members)):
            return Statistics(*_core.spread_statistics(values, *self, settings, engine).T)

    def values(self, row: int, values: Floats) -> Floats:
        spread: Floats = self.weights[row] @ values[self.members[row]]
        return spread[~np.isnan(spread)]


class Relation(NamedTuple):
    """The spread target − intercept − Σ weight·member, in the user's units."""

    target: str
    intercept: float
    weights: Mapping[str, float]

    def spread(self, market: Market, data: object) -> pd.Series[float]:
        """On the rows of `data`, or else of the market, where every series has a value."""
        (target, *members), index = market.columns([self.target, *self.weights], data)
        values = target - self.intercept - np.array([*self.weights.values()]) @ members
        name = f"{self.target} on {', '.join(self.weights)}"
        return pd.Series(values, index, name=name).dropna()

    def deviation(self, market: Market, rows: NDArray[np.intp] | slice) -> float:
        """Over the rows that the weights were fitted to."""
        target, *members = market.columns([self.target, *self.weights], None)[0][:, rows]
        values = target - self.intercept - np.array([*self.weights.values()]) @ members
        # Squares of the user's units may leave a double's range.
        scale = np.nanmax(np.abs(values))
        return float(scale * np.nanstd(values / scale, ddof=1))
