"""A second look at the pairs that pass. The simulated law assumes Gaussian white noise, and
volatility that shifts or clusters fattens its tail."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtri

from .. import _core
from ..base.checks import Floats
from ..base.engine import Engine
from ..base.terms import orthonormal_terms, trend_terms
from ..null.assumptions import departures
from ..null.process import Wild
from ..null.sieve import fitted_walks
from ..residual.options import FIXED_LAG, SearchOptions
from .pair_law import PairLaw

_REPLICATIONS = 999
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


def confirmed_score(
    levels: Floats, errors: Floats, score: float, law: PairLaw, seed: int, engine: Engine
) -> float:
    """The pair's score on the scale of its own wild bootstrap, if that is less favourable."""
    if _looks_gaussian(levels, errors):
        return score
    rows, (max_lag, fixed, _) = len(levels), law.settings
    process = fitted_walks(levels, errors, levels[:, :0])
    options = SearchOptions(0, 1, 0.0, FIXED_LAG if fixed else 1, max_lag, 1, 0.15)
    test = options, orthonormal_terms(trend_terms("c"), rows)
    # One seed gives both directions the same samples.
    draws = [
        _core.simulate_test(each, test, _REPLICATIONS, seed, engine)[:, 0]
        for each in (process, _swapped(process))
    ]
    lowest = np.nan_to_num(np.minimum(*draws), nan=-1e3, neginf=-1e3)
    found = np.quantile(law.score(lowest, rows), _SHARES)
    gain, shift = np.polyfit(law.score_at(_SHARES), found, 1)
    return max(score, float((score - shift) / max(gain, 1e-3)))
