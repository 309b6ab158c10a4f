"""A second look at what passes. The simulated laws assume Gaussian white noise, and volatility
that shifts or clusters fattens their tails."""

from __future__ import annotations

import functools
import math
from dataclasses import replace
from statistics import fmean, linear_regression, median
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from .. import _core
from ..base.checks import Floats
from ..base.engine import Engine
from ..calibration.assumptions import AUTOCORRELATED, departures
from ..calibration.null_model import fitted_walks, walks_without_lags
from ..calibration.p_values import failure_notes
from ..calibration.process import Wild
from ..calibration.replications import Calibration, count_failed
from .discoveries import Discoveries
from .pair_law import ScoreLaw

Pairs = tuple[list[NDArray[np.int32]], list[Floats]]

# The strongest pairs that may get a second look, whatever `top` is.
CONFIRMED = 500
# So many pairs get a first look, to give a first common correction.
_PILOTS = 3
# The pairs that pass by chance have the fattest tails of all. So the common correction may raise a
# p-value at the margin only by this factor, and no stronger pair is dropped for others' tails.
_MOST_COMMON = 10.0
# The replications of the first look, and how many times as many each further one has.
_FIRST_LOOK, _GROWTH = 128, 3
# The first look drops a score that it puts this far above the critical one. The margin then
# shrinks with the error.
_HOPELESS = 0.8
# A further look settles one that it puts this far below. The first may miss a rare, fat tail.
_BEYOND_DOUBT = 3.0
# From so many rows on, autocorrelation that a test cannot see is too slight to matter.
_LONG = 500
# The quantiles along which the bootstrap's law is compared with the simulated one.
_SHARES = np.array([0.004, 0.01, 0.02, 0.04, 0.08, 0.16, 0.3, 0.5])


class Correction(NamedTuple):
    """A bootstrap's scores are `shift` + `gain` times the simulated law's, or else they failed."""

    gain: float = 1.0
    shift: float = 0.0
    failed: float = 0.0


class SecondLook:
    """Puts scores on the scale of their own wild bootstraps, and counts the replications.

    A screen's p-values lie far beyond one in `n_boot`, so the draws only move and stretch the
    simulated law, which supplies the tail.
    """

    def __init__(self, law: ScoreLaw, calibration: Calibration) -> None:
        self.law, self.count = law, calibration.count
        self._calibration = replace(calibration, engine=Engine(calibration.engine.threads, False))
        self._expected: list[float] = law.score_at(_SHARES).tolist()
        self._failed = self._drawn = 0

    def _draws(self, process: Wild, count: int, stream: int) -> Floats:
        seed = (self._calibration.seed + stream) % 2**64
        kernel = functools.partial(_core.screen_draws, process, self.law.settings)
        return replace(self._calibration, count=count, seed=seed).draw([kernel])[0].ravel()

    def _fitted(self, draws: Floats, rows: int) -> Correction:
        sound = len(draws) - count_failed(draws)
        if len(shares := _SHARES[_SHARES * sound > 2]) < 2:
            return Correction(failed=1.0)
        # Failed replications are NaN, which sorts last.
        quantiles = np.interp(shares * (sound - 1), np.arange(sound), np.sort(draws)[:sound])
        found, expected = self.law.score(quantiles, rows).tolist(), self._expected[-len(shares) :]
        gain = max(linear_regression(expected, found).slope, 1e-3)
        return Correction(gain, fmean(found) - gain * fmean(expected), 1 - sound / len(draws))

    def first_look(self, process: Wild, stream: int) -> Correction:
        """Corrections that will be pooled need each a `stream` of its own."""
        return self._fitted(self._draws(process, _FIRST_LOOK, stream), process.rows)

    def correction(self, process: Wild, score: float, level: float, stream: int = 0) -> Correction:
        """From as many replications as it takes to compare `score` with this level."""
        draws, count = np.zeros(0), _FIRST_LOOK
        while len(draws) < self.count:
            count = count if 2 * count <= self.count else self.count
            more = self._draws(process, count - len(draws), stream + (len(draws) << 32))
            found = self._fitted(draws := np.append(draws, more), process.rows)
            excess, size = self.excess(score, found, level), count / _FIRST_LOOK
            if excess * math.sqrt(size) >= _HOPELESS or (size > 1 and excess <= -_BEYOND_DOUBT):
                break
            count *= _GROWTH
        self._failed, self._drawn = self._failed + count_failed(draws), self._drawn + len(draws)
        return found

    def excess(self, score: float, correction: Correction, level: float) -> float:
        """Of the corrected score over the critical one."""
        return float(self.corrected(np.array(score), correction)) - self.law.critical_score(level)

    def corrected(self, scores: Floats, correction: Correction) -> Floats:
        """Never more favourable than before."""
        gain, shift, failed = correction
        rescaled = (scores - shift) / gain
        if failed:
            # A replication that failed is taken to be beyond the observed score.
            rescaled = self.law.score_at(failed + (1 - failed) * self.law.p_value(rescaled))
        return np.maximum(scores, rescaled)

    def notes(self, where: str) -> list[str]:
        return failure_notes(self._failed, self._drawn, where)


def _has_fat_tails(levels: Floats) -> bool:
    changes = np.diff(levels, axis=0)
    squares = (np.linalg.qr(changes - changes.mean(axis=0))[0] ** 2).sum(axis=1)
    # Whitened rows of two normal series have exponential squared lengths, whose ratio is 2 ± 2/√T.
    limit = 2 - 2 * ndtri(0.002) / np.sqrt(len(squares))
    return bool(np.mean(squares**2) / np.mean(squares) ** 2 > limit)


class _Null:
    """What a pair's bootstrap draws from."""

    def __init__(self, levels: Floats, errors: Floats) -> None:
        self._levels, self._errors, found = levels, errors, departures(levels, errors)
        self.is_gaussian = not found and not _has_fat_tails(levels)
        self.is_long = len(levels) >= _LONG
        self.has_lags = not self.is_long or bool(found & AUTOCORRELATED)

    def without_lags(self) -> Wild:
        return walks_without_lags(self._levels)

    @functools.cached_property
    def process(self) -> Wild:
        if not self.has_lags:
            return self.without_lags()
        return fitted_walks(self._levels, self._errors, self._levels[:, :0])


def _own_correction(
    null: _Null, look: SecondLook, score: float, level: float, stream: int
) -> Correction:
    if null.is_gaussian:
        return Correction()
    # Fitting lags costs many first looks, and in real prices volatility alone sinks most pairs.
    if null.is_long and null.has_lags:
        rough = look.first_look(null.without_lags(), stream)
        if not rough.failed and look.excess(score, rough, level) >= _HOPELESS:
            return rough
    return look.correction(null.process, score, level, stream)


def _typical(corrections: list[Correction], critical: float, limit: float) -> Correction:
    """The line through the median corrections of the critical score and of an ordinary one,
    scaled down if it would take the former past `limit`."""
    if len(corrections) < _PILOTS:
        return Correction()
    anchors = critical, critical + 2.0
    moves = [median((at - shift) / gain for gain, shift, _ in corrections) - at for at in anchors]
    kept = min(1.0, (limit - critical) / max(moves[0], 1e-9))
    low, high = (at + move * kept for at, move in zip(anchors, moves))
    gain = 2.0 / max(high - low, 1e-3)
    return Correction(gain, critical - gain * low)


def _bins(scores: Floats) -> NDArray[np.int32]:
    lowest, per_unit, size = _core.SCORE_BINS
    places: Floats = np.minimum(np.maximum((scores - lowest) * per_unit, 0), size - 1)
    return places.astype(np.int32)


def _moved(bins: NDArray[np.int32], look: SecondLook, correction: Correction) -> NDArray[np.int32]:
    lowest, per_unit, _ = _core.SCORE_BINS
    return _bins(look.corrected(lowest + (bins + 0.5) / per_unit, correction))


def _sort(pairs: Pairs) -> None:
    """By bin. Those past the first `CONFIRMED` are in order among themselves."""
    bins = pairs[0][-1]
    reach = CONFIRMED + int(np.searchsorted(bins[CONFIRMED:], bins[:CONFIRMED].max()))
    order = np.argsort(bins[:reach], kind="stable")
    columns: list[NDArray[Any]] = [*pairs[0], *pairs[1]]
    for column in columns:
        column[:reach] = column[order]


def confirm(
    values: Floats, pairs: Pairs, before: Discoveries, look: SecondLook, engine: Engine
) -> Discoveries:
    """Bootstraps the strongest pairs until the first, and each that is selected, has had its
    own. All the others get the typical correction. Moves them in `pairs`, which stay sorted."""
    (y, x, rows, _, bins), (stat, slope, intercept, _, _) = pairs
    law, strongest, passed = look.law, bins[:CONFIRMED], min(before.selected, CONFIRMED)
    scores = law.score(stat[:CONFIRMED], rows[:CONFIRMED])
    level = before.fdr * before.selected / before.total
    critical, limit = law.critical_score(level), law.critical_score(_MOST_COMMON * level)

    @functools.lru_cache(maxsize=_PILOTS)
    def null_of(row: int) -> _Null:
        pair = values[[y[row], x[row]]]
        # NumPy is several times as quick where each series lies in one piece.
        levels = pair.compress(~np.isnan(pair).any(axis=0), axis=1).T
        return _Null(levels, levels @ [1, -slope[row]] - intercept[row])

    corrections: dict[int, Correction] = {}
    if passed > 2 * _PILOTS:
        for row in np.linspace(0, passed - 1, _PILOTS + 1)[1:].astype(int).tolist():
            null = null_of(row)
            corrections[row] = (
                Correction() if null.is_gaussian else look.first_look(null.process, row)
            )
    own_bins, leading = np.full(len(strongest), -1, np.int32), before.through(strongest[-1])
    with engine.task("Confirming", passed):
        while True:
            looked = own_bins >= 0
            # Once the looks are used up, the common correction is all that the others will get.
            common = _typical([*corrections.values()], critical, np.inf if looked.all() else limit)
            moved = functools.partial(_moved, look=look, correction=common)
            last_bin = leading.moved(moved, strongest[looked], own_bins[looked]).last_bin
            present = np.where(looked, own_bins, moved(strongest))
            # The leader must not owe its place to having had no look.
            is_due = present <= max(last_bin, present.min())
            if not (due := np.flatnonzero(is_due & ~looked).tolist()):
                break
            # With each pair that falls the limit gets stricter, and fewer may be due.
            for row in due[: max(2, int(looked.sum()) // 2)]:
                found = _own_correction(null_of(row), look, scores[row], level, row)
                own_bins[row] = max(_bins(look.corrected(scores[row], found)), strongest[row])
                corrections[row] = found
                engine.finish(1)
    after = before.moved(moved, strongest[looked], own_bins[looked])
    bins[:] = moved(bins)
    strongest[looked] = own_bins[looked]
    _sort(pairs)
    return after
