"""The null laws of a screen, far into their tails: of the lower of a pair's two ADF statistics,
and of a given spread's.

A statistic t becomes the score w = sign(t)·√(df·log(1 + t²/df)), whose tail is nearly normal at
every length. Beyond the simulated quantiles, log p = −w²/2 + γ log|w| + c.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr, ndtr, ndtri

from .. import _core
from ..base.cache import cached
from ..base.checks import Floats, whole_number
from ..base.pickles import stored
from ..calibration.process import Gaussian
from ..calibration.replications import Calibration

# The normal scores of the quantiles that are kept, and those to which the tail is fitted.
_KNOTS = np.arange(-3.75, 3.01, 0.125)
_TAIL = _KNOTS <= -2.25
# Two laws are matched at their 16% and 0.13% points.
_MATCHED = np.isin(_KNOTS, (-3.0, -1.0))
# Panels of 32 series against 32. Longer walks have the same law to within the error of these.
_PANELS, _SIDE, _LONGEST = 2_000, 32, 2_000
_USUAL_LAG, _FEWEST_PANELS, _MAX_LAG = 8, 128, 50
# The single walks behind a spread's law.
_WALKS = 200_000


@stored
class LagSettings(NamedTuple):
    max_lag: int
    # Whether that lag is used, or AIC chooses up to it.
    fixed: bool
    min_rows: int
    # Whether BIC chooses in place of AIC.
    sparing: bool = False
    # Whether a single series gets the higher of its statistics forwards and backwards in time.
    both_ways: bool = False

    @classmethod
    def checked(cls, lags: object, max_lags: object, min_rows: object) -> LagSettings:
        name, given = ("max_lags", max_lags) if lags is None else ("lags", lags)
        longest = whole_number(name, given, 0, _MAX_LAG)
        fewest = max(whole_number("min_rows", min_rows, 13, 10**9), 2 * longest + 10)
        return cls(longest, lags is not None, fewest)

    def describe(self) -> str:
        criterion = "BIC" if self.sparing else "AIC"
        return str(self.max_lag) if self.fixed else f"chosen up to {self.max_lag} by {criterion}"


def score_of(stat: Floats, rows: int | NDArray[np.number[Any]], max_lag: int) -> Floats:
    freedom = rows - 2 - 2 * max_lag
    scores: Floats = np.copysign(np.sqrt(freedom * np.log1p(stat**2 / freedom)), stat)
    return scores


def _at_knots(draws: Floats) -> Floats:
    quantiles: Floats = np.sort(draws, axis=None)[(ndtr(_KNOTS) * draws.size).astype(int)]
    return quantiles


def _panel_count(max_lag: int, pairs: int) -> int:
    """Long lags are dear, so they get fewer panels, unless the screen is large enough to need
    the far tail."""
    affordable = _PANELS * (_USUAL_LAG + 2) ** 2 // (max_lag + 2) ** 2
    needed = 2 ** math.ceil(math.log2(20 * pairs / _SIDE**2))
    return int(min(_PANELS, max(_FEWEST_PANELS, affordable, needed)))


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


class ScoreLaw:
    """The law at the longest length, and the map that puts shorter ones on its scale."""

    def __init__(
        self,
        lengths: tuple[int, int],
        rows: int,
        settings: LagSettings,
        quantiles_at: Callable[[LagSettings], Floats],
    ) -> None:
        """`lengths` are the shortest and the longest, and `quantiles_at` simulates `min_rows`."""
        (shortest, longest), first = lengths, 2 * settings.max_lag + 10
        # Fixed rungs let panels with other histories share the cache.
        rungs = [
            first * 2**power for power in range(math.ceil(math.log2(max(_LONGEST / first, 1))))
        ]
        rungs = [n for n in rungs if shortest < 2 * n and n < longest] * (shortest < longest)
        rungs.append(longest)
        limit = max(_LONGEST, 20 * settings.max_lag)
        laws = [quantiles_at(settings._replace(min_rows=min(rung, limit))) for rung in rungs]
        self.quantiles, self.settings = laws[-1], settings
        inverse = -1 / np.maximum(np.arange(rows + 1), 1)
        low, high = (
            np.interp(inverse, -1 / np.array(rungs), points)
            for points in np.array(laws)[:, _MATCHED].T
        )
        gains = np.diff(self.quantiles[_MATCHED]) / (high - low)
        self.scale = np.column_stack([gains, self.quantiles[_MATCHED][0] - gains * low])

    @property
    def p_values_by_bin(self) -> Floats:
        return _p_values_by_bin(self.quantiles.tobytes())

    def p_value(self, scores: Floats) -> Floats:
        return np.exp(log_p_values(self.quantiles, scores))

    def critical_score(self, level: float) -> float:
        """To within a bin."""
        lowest, per_unit, _ = _core.SCORE_BINS
        return lowest + int(np.searchsorted(self.p_values_by_bin, level)) / per_unit

    def score(self, stat: Floats, rows: int | NDArray[np.integer[Any]]) -> Floats:
        gain, shift = self.scale[rows].T
        scores: Floats = gain * score_of(stat, rows, self.settings.max_lag) + shift
        return scores

    def score_at(self, shares: Floats) -> Floats:
        scores: Floats = np.interp(ndtri(shares), _KNOTS, self.quantiles)
        return scores


def pair_law(values: Floats, settings: LagSettings, calibration: Calibration) -> ScoreLaw:
    """For the overlaps that the rows of `values` may have."""
    (count, rows), seed, engine = values.shape, calibration.seed, calibration.engine
    panels = _panel_count(settings.max_lag, count * (count - 1) // 2)

    def quantiles_at(settings: LagSettings) -> Floats:
        length = settings.min_rows

        def simulate() -> Floats:
            with engine.task(f"Calibrating at {length:,} rows", panels * _SIDE**2):
                return _at_knots(_core.screen_null(length, settings, (panels, _SIDE), seed, engine))

        key = ["pairs", length, settings[:2], panels, _SIDE, seed]
        return cached(key, simulate, enabled=calibration.repeatable)

    missing = np.zeros(2, int)
    if np.isnan(values.min()):
        missing = np.sort(np.isnan(values).sum(axis=1))
    overlaps = (rows - int(missing[-2:].sum()), rows - int(missing[1]))
    shortest, longest = (max(settings.min_rows, overlap) for overlap in overlaps)
    return ScoreLaw((shortest, longest), rows, settings, quantiles_at)


def spread_law(
    shortest: int, rows: int, settings: LagSettings, calibration: Calibration
) -> ScoreLaw:
    """Of one series' statistic, which is that of a spread whose weights are given."""

    def quantiles_at(settings: LagSettings) -> Floats:
        kernel = functools.partial(_core.screen_draws, Gaussian(settings.min_rows, 1), settings)

        def simulate() -> Floats:
            (draws,) = replace(calibration, count=_WALKS).draw([kernel])
            scores = score_of(draws, settings.min_rows, settings.max_lag)
            return _at_knots(np.where(np.isnan(scores), -np.inf, scores))

        key = ["spread", settings, _WALKS, calibration.seed]
        return cached(key, simulate, enabled=calibration.repeatable)

    return ScoreLaw((shortest, rows), rows, settings, quantiles_at)
