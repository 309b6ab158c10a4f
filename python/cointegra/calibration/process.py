"""The processes that the kernels draw from under a null hypothesis."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.checks import Floats
from ..base.linalg import r_factor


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
    # "bootstrap" resamples the residuals, "blocks of 8" resamples runs of them, "wild" gives them
    # signs, and "gaussian" ignores them.
    shocks: str
    # What each row of the regression is multiplied by. `terms` are weighted already.
    weights: Floats | None = None

    def whitened(self, shocks: Floats | None = None) -> ErrorCorrection:
        """The same process in series whose `shocks` are orthonormal. No rank statistic changes, and
        the kernel's moment matrices are as well conditioned as they can be."""
        factor, p = r_factor(self.residuals if shocks is None else shocks), self.residuals.shape[1]
        whiten = np.linalg.inv(factor)
        blocks = (whiten.T @ self.coefficients).reshape(p, -1, p) @ factor.T
        return self._replace(
            start=(self.start.reshape(-1, p) @ whiten).ravel(),
            coefficients=blocks.reshape(p, -1),
            drift=self.drift @ whiten,
            residuals=self.residuals @ whiten,
        )


def is_explosive(coefficients: Floats) -> bool:
    """Of an `ErrorCorrection`."""
    p, size = coefficients.shape
    step = np.eye(size, k=-p)
    step[:p], step[-p:] = coefficients, coefficients + np.eye(p, size, size - p)
    return bool(np.abs(np.linalg.eigvals(step)).max() > 1 + 1e-6)


class Gaussian(NamedTuple):
    """Sums of `stride` standard normals, cumulated if `integrated`."""

    rows: int
    series: int
    stride: int = 1
    integrated: bool = True


class Wild(NamedTuple):
    """A VAR about `means` whose residual rows get random signs, cumulated if `integrated`."""

    # A row for each series, and a block of columns for each lag.
    coefficients: Floats
    residuals: Floats
    means: Floats
    integrated: bool = True

    @property
    def rows(self) -> int:
        return len(self.residuals)

    def shortened(self, length: int) -> Wild:
        """Evenly spaced residuals keep the pattern of volatility, and a steeper drift keeps its
        weight beside the walk."""
        rows = self.rows
        return self._replace(
            residuals=self.residuals[np.arange(length) * rows // length],
            means=self.means * (rows / length) ** 0.5,
        )
