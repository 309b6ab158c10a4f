"""The processes that the kernels draw from under a null hypothesis."""

from __future__ import annotations

from typing import NamedTuple

from ..base.checks import Floats


class ErrorCorrection(NamedTuple):
    """ΔX_t = coefficients·(ΔX_{t-1}, …, ΔX_{t-k+1}, X_{t-1}) + drift_t + ε_t, from `start`."""

    rank: int
    start: Floats
    coefficients: Floats
    drift: Floats
    residuals: Floats
    # The columns of lagged differences in the regression on each sample.
    lagged: int
    # Its unrestricted and restricted fixed columns. Each pair gives statistics of its own, and
    # the last must span the others.
    terms: list[tuple[Floats, Floats]]
    # "bootstrap" resamples the residuals, "wild" gives them signs, and "gaussian" ignores them.
    shocks: str
