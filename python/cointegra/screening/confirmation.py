"""A second look at the pairs that pass. The simulated law assumes Gaussian white noise, and
volatility that shifts or clusters fattens its tail."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from .. import _core
from ..base.checks import Floats
from ..base.engine import Engine
from ..calibration.assumptions import departures
from ..calibration.null_model import fitted_walks
from ..calibration.process import Wild
from ..residual.options import FIXED_LAG, SearchOptions
from .market import Market
from .pair_law import PairLaw

# The strongest pairs that get a second look, whatever `top` is.
CONFIRMED = 500
# A short bootstrap settles a pair whose score it puts outside this range.
_FIRST_LOOK, _REPLICATIONS, _UNSETTLED = 128, 999, (-8.0, -3.5)
# The quantiles along which the bootstrap's law is compared with the simulated one.
_SHARES = np.array([0.004, 0.01, 0.02, 0.04, 0.08, 0.16, 0.3, 0.5])


def _looks_gaussian(levels: Floats, errors: Floats) -> bool:
    changes = np.diff(levels, axis=0)
    squares = (np.linalg.qr(changes - changes.mean(axis=0))[0] ** 2).sum(axis=1)
    # Whitened rows of two normal series have exponential squared lengths, whose ratio is 2 ± 2/√T.
    heavy = np.mean(squares**2) / np.mean(squares) ** 2 > 2 - 2 * ndtri(0.002) / np.sqrt(
        len(squares)
    )
    return not heavy and departures(levels, errors) is None


def _swapped(process: Wild) -> Wild:
    coefficients = process.coefficients.reshape(2, -1, 2)[::-1, :, ::-1].reshape(2, -1)
    return Wild(coefficients, process.residuals[:, ::-1], process.means[::-1])


def _confirmed_score(
    levels: Floats, errors: Floats, score: float, law: PairLaw, seed: int, engine: Engine
) -> float:
    """The pair's score on the scale of its own wild bootstrap, if that is less favourable."""
    if _looks_gaussian(levels, errors):
        return score
    rows, (max_lag, fixed, _) = len(levels), law.settings
    process = fitted_walks(levels, errors, levels[:, :0])
    options = SearchOptions(0, 1, 0.0, FIXED_LAG if fixed else 1, max_lag, 1, 0.15)
    test = options, np.full((rows, 1), rows**-0.5)
    for count in (_FIRST_LOOK, _REPLICATIONS):
        # One seed gives both directions the same samples.
        draws = [
            _core.simulate_test(each, test, count, seed, engine)[:, 0]
            for each in (process, _swapped(process))
        ]
        lowest = np.nan_to_num(np.minimum(*draws), nan=-1e3, neginf=-1e3)
        shares = _SHARES[_SHARES * count > 2]
        found = np.quantile(law.score(lowest, rows), shares)
        gain, shift = np.polyfit(law.score_at(shares), found, 1)
        rescaled = float((score - shift) / max(gain, 1e-3))
        if not _UNSETTLED[0] < rescaled < _UNSETTLED[1]:
            break
    return max(score, rescaled)


def confirm(
    market: Market,
    pairs: tuple[list[NDArray[np.int32]], list[Floats]],
    counts: NDArray[np.int64],
    passed: int,
    law: PairLaw,
    seed: int,
    engine: Engine,
) -> None:
    """Moves the first `passed` pairs to the bins that their bootstraps give, in `counts` and in
    `pairs`, which stay sorted. If more passed than get a look, all others move by the median."""
    (y, x, _, _, bins), (_, slope, intercept, _, _) = pairs
    (lowest, per_unit, size), quiet = _core.SCORE_BINS, Engine(engine.threads, False)
    before = bins[:passed].copy()
    with engine.task("Confirming", passed):
        # No departure from the assumptions accounts for a score in the first bin.
        for row in np.flatnonzero(before):
            levels = market.values[[y[row], x[row]]].T
            levels = levels[~np.isnan(levels).any(axis=1)]
            errors = levels @ [1, -slope[row]] - intercept[row]
            score = lowest + (bins[row] + 0.5) / per_unit
            score = _confirmed_score(levels, errors, score, law, seed, quiet)
            bins[row] = min(int((score - lowest) * per_unit), size - 1)
            engine.finish(1)
    np.subtract.at(counts, before, 1)
    if passed == CONFIRMED and (move := int(np.median((bins[:passed] - before)[passed // 2 :]))):
        bins[passed:] = np.minimum(bins[passed:] + move, size - 1)
        counts[:] = np.bincount(np.minimum(np.arange(size) + move, size - 1), counts, size)
    np.add.at(counts, bins[:passed], 1)
    reach = passed + int(np.searchsorted(bins[passed:], bins[:passed].max()))
    order = np.argsort(bins[:reach], kind="stable")
    columns: list[NDArray[Any]] = [*pairs[0], *pairs[1]]
    for column in columns:
        column[:reach] = column[order]
