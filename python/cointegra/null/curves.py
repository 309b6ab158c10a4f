"""Smooth distribution functions through simulated quantiles.

A null law is close to the Gamma law with its mean and variance. So a curve first maps x to the
normal score y that this Gamma law gives it, and then corrects y to the true score z with a
monotone rational-quadratic spline (Gregory and Delbourgo 1982), which inverts in closed form.
Beyond the outer knots the correction is linear, so the tails decay as a Gamma law's do.
"""

from __future__ import annotations

import numpy as np
from scipy.special import (
    gammainc,
    gammaincc,
    gammainccinv,
    gammaincinv,
    gammaln,
    ndtr,
    ndtri,
    xlogy,
)

from .. import _core
from ..base.checks import Floats
from .tally import Tally

KNOTS = np.linspace(-4.0, 4.0, 17)
_SPACING = float(KNOTS[1] - KNOTS[0])
# A knot needs this many draws beyond it; the knots farther out are extrapolated.
_MIN_TAIL_DRAWS = 20
# Normal probabilities underflow beyond this score.
_MAX_SCORE = 37.0


def _gamma_score(shape: Floats, scaled: Floats) -> Floats:
    below, above = gammainc(shape, scaled), gammaincc(shape, scaled)
    scores: Floats = np.copysign(ndtri(np.minimum(below, above)), below - above)
    return scores


def gamma_row(mean: float, var: float) -> Floats:
    """The row of a law that is exactly Gamma."""
    return np.concatenate([[mean, var], KNOTS])


def fitted_row(tally: Tally) -> Floats:
    """A law as one row: its mean, its variance and the Gamma score at each knot."""
    mean, var = tally.moments()
    known = ndtr(-np.abs(KNOTS)) * tally.total >= _MIN_TAIL_DRAWS
    quantiles = tally.quantiles(ndtr(KNOTS[known]))
    scores = _gamma_score(np.array(mean**2 / var), quantiles * mean / var)
    corrections = np.interp(KNOTS, KNOTS[known], scores - KNOTS[known])
    return np.concatenate([[mean, var], KNOTS + corrections])


class Curves:
    """Several laws, evaluated together. The last axis of every argument runs over the laws."""

    def __init__(self, rows: Floats) -> None:
        self.rows = rows
        self.mean, self.var, self._knots = rows[:, 0], rows[:, 1], rows[:, 2:]
        self._shape, self._scale = self.mean**2 / self.var, self.var / self.mean
        self._laws = np.arange(len(rows))
        widths = np.diff(self._knots)
        # The two ends take a long secant, because they also carry the tails.
        slopes = np.empty_like(self._knots)
        slopes[:, 1:-1] = 2 * _SPACING / (widths[:, 1:] + widths[:, :-1])
        slopes[:, 0] = _SPACING / widths[:, :3].mean(axis=1)
        slopes[:, -1] = _SPACING / widths[:, -3:].mean(axis=1)
        secants = _SPACING / widths
        bends = slopes[:, :-1] + slopes[:, 1:] - 2 * secants
        self._pieces = np.stack(
            [self._knots[:, :-1], widths, secants, slopes[:, :-1], slopes[:, 1:], bends]
        )
        self._table = np.column_stack([self._shape, self._scale, self._knots, slopes])

    def _evaluate(self, x: Floats, output: int) -> Floats:
        """The Gamma score y (0), the true score z (1), dz/dy (2) or the p-value (3)."""
        if x.ndim == 2 and x.size == len(self.rows):
            return _core.evaluate_curves(self._table, x, output)
        shape = np.broadcast_shapes(x.shape, self.mean.shape)
        flat = np.broadcast_to(x, shape).reshape(-1, len(self.rows))
        return _core.evaluate_curves(self._table, flat, output).reshape(shape)

    def score(self, x: Floats) -> Floats:
        """z with Φ(z) = P(X ≤ x)."""
        return self._evaluate(x, 1)

    def sf(self, x: Floats) -> Floats:
        return self._evaluate(x, 3)

    def pdf(self, x: Floats) -> Floats:
        y, z, slope = (self._evaluate(x, output) for output in range(3))
        inside = np.abs(y) < _MAX_SCORE
        y, z, scaled = (
            np.where(inside, y, 0),
            np.where(inside, z, 0),
            np.where(inside, x, 1) / self._scale,
        )
        log_gamma = xlogy(self._shape - 1, scaled) - scaled - gammaln(self._shape)
        return np.where(inside, np.exp(log_gamma + (y * y - z * z) / 2) * slope / self._scale, 0.0)

    def value_at(self, z: Floats) -> Floats:
        """The inverse of `score`."""
        inside = np.clip(z, KNOTS[0], KNOTS[-1])
        piece = np.minimum(((inside - KNOTS[0]) / _SPACING).astype(np.intp), len(KNOTS) - 2)
        start, width, secant, left, right, bend = self._pieces[:, self._laws, piece]
        rise = (inside - KNOTS[piece]) / _SPACING
        a, b, c = secant - left + rise * bend, left - rise * bend, secant * rise
        y = start + width * 2 * c / (b + np.sqrt(b * b + 4 * a * c))
        y += (z - inside) / np.where(z < 0, left, right)
        tail = ndtr(-np.abs(y))
        values: Floats = self._scale * np.where(
            y < 0, gammaincinv(self._shape, tail), gammainccinv(self._shape, tail)
        )
        return values
