"""The null law of the lower of a pair's two ADF statistics, far into its tail.

A statistic t becomes the score w = sign(t)·√(df·log(1 + t²/df)), whose tail is nearly normal at
every length. Beyond the simulated quantiles, log p = −w²/2 + γ log|w| + c.
"""

from __future__ import annotations

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from .. import _core
from ..base.cache import cached
from ..base.checks import Floats, seed_or_fresh
from ..base.engine import Engine
from ..base.pickles import stored

# The normal scores of the quantiles that are kept, and those to which the tail is fitted.
_KNOTS = np.arange(-3.75, 3.01, 0.125)
_TAIL = _KNOTS <= -2.25
# Two laws are matched at their 16% and 0.13% points.
_MATCHED = np.isin(_KNOTS, (-3.0, -1.0))
# Panels of 32 series against 32. Longer walks have the same law to within the error of these.
_PANELS, _SIDE, _LONGEST = 2_000, 32, 2_000


@stored
class LagSettings(NamedTuple):
    max_lag: int
    # Whether that lag is used, or AIC chooses up to it.
    fixed: bool
    min_rows: int


def score_of(stat: Floats, rows: int, max_lag: int) -> Floats:
    freedom = rows - 2 - 2 * max_lag
    scores: Floats = np.copysign(np.sqrt(freedom * np.log1p(stat**2 / freedom)), stat)
    return scores


def _quantiles(rows: int, settings: LagSettings, seed: int | None, engine: Engine) -> Floats:
    rows = min(rows, max(_LONGEST, 20 * settings.max_lag))

    def simulate() -> Floats:
        with engine.task(f"Calibrating at {rows:,} rows", _PANELS * _SIDE**2):
            draws = _core.screen_null(rows, settings, (_PANELS, _SIDE), seed_or_fresh(seed), engine)
        quantiles: Floats = np.sort(draws, axis=None)[(ndtr(_KNOTS) * draws.size).astype(int)]
        return quantiles

    key = ["pairs", rows, settings[:2], _PANELS, _SIDE, seed]
    return cached(key, simulate, enabled=seed is not None)


@functools.lru_cache(maxsize=8)
def _p_values_by_bin(quantiles: bytes) -> Floats:
    """At each bin's upper edge."""
    lowest, per_unit, count = _core.SCORE_BINS
    p_values = np.exp(
        log_p_values(np.frombuffer(quantiles), lowest + np.arange(1, count + 1) / per_unit)
    )
    p_values[-1] = 1
    return p_values


def log_p_values(quantiles: Floats, scores: Floats) -> Floats:
    tail = quantiles[_TAIL]
    excess = log_ndtr(_KNOTS[_TAIL]) + tail**2 / 2
    power = np.polyfit(np.log(-tail), excess, 1, w=ndtr(_KNOTS[_TAIL]) ** 0.25)[0]
    # The outermost knots are noisy, so the fitted tail takes over within them.
    edge, beyond = quantiles[4], np.minimum(scores, quantiles[4])
    outer = (edge**2 - beyond**2) / 2 + min(power, 0.9 * edge**2) * np.log(beyond / edge)
    slope = (_KNOTS[-1] - _KNOTS[-3]) / (quantiles[-1] - quantiles[-3])
    inner = np.interp(scores, quantiles[4:], _KNOTS[4:]) + slope * np.maximum(
        scores - quantiles[-1], 0
    )
    logs: Floats = log_ndtr(inner) + outer
    return logs


class PairLaw:
    """The law at the longest overlap, and the map that puts shorter ones on its scale."""

    def __init__(
        self,
        shortest: int,
        longest: int,
        rows: int,
        settings: LagSettings,
        seed: int | None,
        engine: Engine,
    ) -> None:
        # Fixed rungs let panels with other histories share the cache.
        first = 2 * settings.max_lag + 10
        rungs = [
            first * 2**power for power in range(math.ceil(math.log2(max(_LONGEST / first, 1))))
        ]
        lengths = [n for n in rungs if shortest < 2 * n and n < longest] * (shortest < longest)
        lengths.append(longest)
        laws = [
            _quantiles(length, settings._replace(min_rows=length), seed, engine)
            for length in lengths
        ]
        self.quantiles, self.settings = laws[-1], settings
        self.p_values = _p_values_by_bin(self.quantiles.tobytes())
        inverse = -1 / np.maximum(np.arange(rows + 1), 1)
        low, high = (
            np.interp(inverse, -1 / np.array(lengths), points)
            for points in np.array(laws)[:, _MATCHED].T
        )
        gains = np.diff(self.quantiles[_MATCHED]) / (high - low)
        self.scale = np.column_stack([gains, self.quantiles[_MATCHED][0] - gains * low])

    def score(self, stat: Floats, rows: int) -> Floats:
        gain, shift = self.scale[rows]
        scores: Floats = gain * score_of(stat, rows, self.settings.max_lag) + shift
        return scores

    def score_at(self, shares: Floats) -> Floats:
        scores: Floats = np.interp(ndtri(shares), _KNOTS, self.quantiles)
        return scores
