"""Whether data visibly depart from the Gaussian white noise that simulated laws assume."""

from __future__ import annotations

import numpy as np
from scipy.special import chdtri

from ..base.checks import Floats
from .lags import lags_of

# The 1% point of the supremum of a Brownian bridge.
BRIDGE_CRITICAL_VALUE = 1.628
_LAGS = 2
# The bit of `departures` that stands for autocorrelation.
AUTOCORRELATED = 1


def variance_shifts(residuals: Floats) -> bool:
    """A 1% CUSUM test on the squared length of the whitened rows."""
    squares = (np.linalg.qr(residuals)[0] ** 2).sum(axis=1)
    excursion = np.abs(np.cumsum(squares - squares.mean())).max()
    return bool(excursion > BRIDGE_CRITICAL_VALUE * squares.std() * np.sqrt(len(squares)))


def departures(levels: Floats, errors: Floats) -> int:
    """1 if the changes are autocorrelated, plus 2 if they shift in variance. They are taken beside
    the lagged `errors`, since error correction alone would make them autocorrelated."""
    changes = np.diff(levels, axis=0)
    controls = np.linalg.qr(np.column_stack([np.ones(len(changes)), errors[:-1]]))[0]
    changes = changes / np.abs(changes).max(axis=0)
    lags = lags_of(changes - changes.mean(axis=0), _LAGS)
    changes, lags = (part - controls @ (controls.T @ part) for part in (changes, lags))
    # The scores of each series' own lags, with variances that allow for changing volatility.
    scores = lags * np.tile(changes, _LAGS)
    portmanteau = (scores.sum(axis=0) ** 2 / np.maximum((scores**2).sum(axis=0), 1e-300)).sum()
    correlated = bool(portmanteau > chdtri(scores.shape[1], 0.01))
    return AUTOCORRELATED * correlated + 2 * variance_shifts(changes)
