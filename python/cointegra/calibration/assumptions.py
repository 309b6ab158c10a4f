"""Whether data visibly depart from the Gaussian white noise that simulated laws assume."""

from __future__ import annotations

import functools

import numpy as np
from scipy.special import chdtri

from .. import _core
from ..base.checks import Floats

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


@functools.lru_cache(maxsize=32)
def _portmanteau_limit(series: int) -> float:
    return float(chdtri(_LAGS * series, 0.01))


def departs(portmanteau: Floats | float, cusum: Floats | float, series: int) -> Floats:
    """From the kernel's two measures: 1 for autocorrelation, plus 2 for a shift in variance."""
    found = (portmanteau > _portmanteau_limit(series)) + 2 * (cusum > BRIDGE_CRITICAL_VALUE)
    return np.asarray(found)


def departures(levels: Floats, errors: Floats) -> int:
    """What `departs` gives for the changes. They are taken beside the lagged `errors`, since error
    correction alone would make them autocorrelated. Squares must stay in a double's range."""
    portmanteau, cusum = _core.measure_departures(levels, errors)
    return int(departs(portmanteau, cusum, levels.shape[1]))
