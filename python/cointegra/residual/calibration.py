"""The null law of the break statistics, for the user's own length, regressors and options."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import _core
from ..base.cache import cached
from ..base.checks import Floats, probability, seed_or_fresh, several, whole_number
from ..base.engine import Engine
from ..base.errors import InputError
from ..base.monte_carlo import require_enough_draws, upper_critical_values
from ..base.pickles import stored
from .options import MAX_REGRESSORS, STATISTICS, SearchOptions, search_options

MAX_SIMS = 10_000_000
# By the number of breaks: half of the longest sample that is calibrated at its own length.
_HALF_LENGTH = {1: 2_500, 2: 300}
_MAX_VAR_ORDER = 4


@stored
class NullDraws(NamedTuple):
    # A row per replication: ADF*, Zt* and Za*.
    values: Floats
    # The lengths simulated: the sample's own, or the two that it is extrapolated from.
    lengths: tuple[int, ...]

    def critical_values(self, sizes: Iterable[float]) -> Floats:
        return -upper_critical_values(-self.values, list(sizes))


def _lengths(n: int, k: int, options: SearchOptions) -> tuple[int, ...]:
    """Shorter walks must still be long beside the regressors, the lags and the bandwidth."""
    half = max(
        _HALF_LENGTH[options.breaks],
        30 * (k + 1),
        10 * options.pmax,
        math.ceil(10 * options.bwl) if options.varm in (2, 3) else 0,
        math.ceil(3 * options.shortest_regime_needed(k) / options.trimm),
    )
    # A round length keeps the trimmed ends in the same proportion.
    half = -(-half // 100) * 100
    crowded = options.trimm * (options.breaks + 1) > 0.98
    return (n,) if n <= 2 * half or crowded else (half, 2 * half)


def _calibrate(
    n: int, lengths: tuple[int, ...], count: int, engine: Engine, draw: Callable[[int], Floats]
) -> Floats:
    """Beyond the longer length, the draws' mean and log spread are taken as linear in 1/n."""
    samples = []
    with engine.task("Calibrating", count * len(lengths)):
        for length in lengths:
            samples.append(draw(length))
            engine.finish(count)
    if not all(np.isfinite(sample).all() for sample in samples):
        raise InputError(
            "the statistics are not defined in some simulated samples; use "
            'inference="simulated", or a longer sample'
        )
    if len(samples) == 1:
        return samples[0]
    short, long = samples
    reach = 1 - lengths[1] / n
    mean = long.mean(axis=0) + reach * (long.mean(axis=0) - short.mean(axis=0))
    extrapolated: Floats = (
        mean + (long - long.mean(axis=0)) * (long.std(axis=0) / short.std(axis=0)) ** reach
    )
    return extrapolated


def simulated_draws(
    n: int, k: int, options: SearchOptions, count: int, seed: int, repeatable: bool, engine: Engine
) -> NullDraws:
    """The search on independent Gaussian random walks. Two lengths share their paths."""
    lengths = _lengths(n, k, options)

    def draw(length: int) -> Floats:
        return _core.simulate_breaks(
            (length, k + 1, lengths[-1] // length), options, count, seed, engine
        )

    key = ["breaks", n, k, options, count, seed]
    return NullDraws(
        cached(key, lambda: _calibrate(n, lengths, count, engine, draw), enabled=repeatable),
        lengths,
    )


def _difference_var(data: Floats) -> tuple[Floats, Floats]:
    """The coefficients and residuals of a stable VAR in the demeaned differences. Its order
    minimises AIC, from one up to what the sample can carry."""
    changes = np.diff(data, axis=0)
    changes = changes - changes.mean(axis=0)
    changes /= np.maximum(changes.std(axis=0), 1e-300)
    rows, series = changes.shape
    longest = min(_MAX_VAR_ORDER, rows // (4 * series))
    lagged = np.hstack(
        [
            changes[:, :0],
            *(np.pad(changes[:-lag], ((lag, 0), (0, 0))) for lag in range(1, longest + 1)),
        ]
    )

    def fit(order: int) -> tuple[Floats, Floats]:
        regressors = lagged[:, : order * series]
        coefficients = np.linalg.lstsq(regressors, changes, rcond=None)[0]
        return coefficients.T, changes - regressors @ coefficients

    def aic(fitted: tuple[Floats, Floats]) -> float:
        spread = np.maximum(np.linalg.svd(fitted[1], compute_uv=False), 1e-12)
        return float(2 * np.log(spread).sum() + 2 * fitted[0].size / rows)

    coefficients, residuals = min(map(fit, range(min(1, longest), longest + 1)), key=aic)
    if size := coefficients.shape[1]:
        companion = np.vstack([coefficients, np.eye(size - series, size)])
        shrink = 0.99 / max(0.99, np.abs(np.linalg.eigvals(companion)).max())
        coefficients = coefficients * shrink ** (1 + np.arange(size) // series)
    return coefficients, residuals


def bootstrap_draws(
    data: Floats, options: SearchOptions, count: int, seed: int, engine: Engine
) -> NullDraws:
    """The search on a wild bootstrap of the differences. A shorter walk takes evenly spaced
    residuals, so it keeps the sample's pattern of volatility."""
    n, lengths = len(data), _lengths(len(data), data.shape[1] - 1, options)
    coefficients, residuals = _difference_var(data)
    residuals = np.vstack([np.zeros(data.shape[1]), residuals])

    def draw(length: int) -> Floats:
        shocks = residuals[np.arange(length) * n // length]
        return _core.simulate_breaks((coefficients, shocks), options, count, seed, engine)

    return NullDraws(_calibrate(n, lengths, count, engine, draw), lengths)


def break_critical_values(
    n: int,
    k: int,
    model: int | str = 3,
    *,
    breaks: int = 2,
    levels: float | Iterable[float | str] = (0.01, 0.05, 0.10),
    n_sims: int = 10_000,
    bwl: float | None = None,
    ic: int = 3,
    pmax: int = 8,
    varm: int = 1,
    trimm: float = 0.15,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Simulated critical values for n rows and k regressors: rows ADF, Zt and Za, and a column per
    level. A statistic below its value rejects the null of no cointegration.

    Parameters
    ----------
    n, k, breaks
        The rows, the regressors, and 1 or 2 breaks.
    levels, n_sims
        The sizes of the tests, and the random walks to draw.
    model, bwl, ic, pmax, varm, trimm
        As in `coint_hatemi_j`.
    seed, threads, progress
        The random seed (None for a fresh one), the threads (default: all cores), and whether to
        show a bar (default: after a second, on a terminal).

    Returns
    -------
    DataFrame
        The critical values.

    Examples
    --------
    >>> ci.break_critical_values(100, 1, breaks=1, n_sims=199).shape
    (3, 3)
    """
    n, k = whole_number("n", n, 1, 10**9), whole_number("k", k, 1, MAX_REGRESSORS)
    options = search_options(n, k, breaks, model, bwl, ic, pmax, varm, trimm)
    sizes = [probability("each of levels", level) for level in several("levels", levels)]
    count = whole_number("n_sims", n_sims, 9, MAX_SIMS)
    require_enough_draws("n_sims", count, min(sizes))
    draws = simulated_draws(
        n, k, options, count, seed_or_fresh(seed), seed is not None, Engine(threads, progress)
    )
    return pd.DataFrame(draws.critical_values(sizes), index=STATISTICS, columns=sizes)
