"""The rank regression with its rows weighted by their volatility, and the null that goes with it.

A few loud years would otherwise decide both the statistics and the fitted dynamics.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..base.checks import Floats
from ..base.linalg import r_factor
from ..calibration.lags import var_order
from ..calibration.null_model import Null, NullModel, fit_null, past_changes
from ..calibration.process import ErrorCorrection
from ..calibration.volatility import Volatility, fit_volatility
from .bootstrap import fixed_terms
from .design import Design
from .regression import canonical, triangular_factor

# The most outliers that stay the same in every replication: so many, or this share of the rows.
_FEW_HELD, _HELD_SHARE = 6, 0.02


def smooth_weights(design: Design) -> Floats:
    """From the changes given the free terms, before any lag or relation is fitted."""
    basis = np.linalg.qr(fixed_terms(design)[0])[0]
    return fit_volatility(design.z0 - basis @ (basis.T @ design.z0)).smooth


def _chosen_lags(design: Design, past: Floats, weights: Floats) -> int:
    """BIC's count of lagged differences in the unrestricted model. Longer lags would mimic a
    relation, and the null model copies whatever these miss."""
    given = np.hstack([fixed_terms(design)[0], design.z1]) * weights
    given /= np.linalg.norm(given, axis=0)
    return var_order(given, past * weights[:, :, None], design.z0 * weights, math.log(design.rows))


def weighted_order(design: Design, longest: int) -> int:
    """The VAR order in levels, on the common sample of the longest."""
    triangular_factor(longer := replace(design, k=longest).checked())
    if longest == 1:
        return 1
    longer = longer.standardized()
    past = longer.z2[:, : longer.lagged].reshape(longer.rows, -1, longer.p)
    return _chosen_lags(longer, past, smooth_weights(longer)) + 1


def _triangle(design: Design, past: Floats, weights: Floats) -> Floats:
    """The R factor of [restricted terms, levels, ΔX], given these lags and the free terms."""
    (free, restricted), lags = fixed_terms(design), past.reshape(design.rows, -1)
    columns = np.hstack([free, lags, restricted, design.z1[:, : design.p], design.z0])
    given = free.shape[1] + lags.shape[1]
    return r_factor(columns * weights)[given:, given:]


def _reverting(triangle: Floats, p: int) -> tuple[Floats, Floats]:
    """The eigenvalues of S₁₁⁻¹S₀₀, descending, and the combination of Z1 that has the first. They
    are the Durbin-Watson ratios of the most mean-reverting combinations."""
    first = len(triangle) - 2 * p
    levels, changes = triangle[first:-p, first:-p], triangle[first:, -p:]
    left, singular, _ = np.linalg.svd(np.linalg.solve(levels.T, changes.T), full_matrices=False)
    combination = np.linalg.solve(triangle[:-p, :-p], np.append(np.zeros(first), left[:, 0]))
    return singular**2, np.roll(combination, -first)


@dataclass(frozen=True)
class WeightedNull:
    """H0: rank ≤ r. `designs` are standardised, and differ in their frequencies alone. The null
    model has those of the first."""

    designs: Sequence[Design]
    rank: int
    # The longest VAR that BIC may choose, or None where the user gave the order.
    longest: int | None
    # The `smooth_weights`, which are the same at every rank.
    smooth: Floats

    @functools.cached_property
    def _relations(self) -> tuple[Floats, Floats]:
        """The relations that are held, and the most mean-reverting one."""
        design = self.designs[0]
        weights, width = self.smooth, design.widths[0]
        triangle = _triangle(design, design.z2[:, : design.lagged], weights)
        held = canonical(triangle, width).vectors[:, : self.rank]
        return np.roll(held, design.p, axis=0), _reverting(triangle, design.p)[1]

    @property
    def likeliest_relation(self) -> Floats:
        return self._relations[1][: self.designs[0].p]

    @functools.cached_property
    def _fit(self) -> tuple[NullModel, Volatility]:
        design, weights, (held, likeliest) = self.designs[0], self.smooth, self._relations
        free, restricted = fixed_terms(design)
        drift = None if design.weak else design.spec.drift_term
        # Only the first relation is kept from the lags. A further one is found all the same, and
        # sparing lags would miss a moving average beside those that are held.
        tested = design.z1 @ likeliest[:, None][:, : self.rank == 0]
        null = Null(design.panel.values, free, tested, held, restricted, None, drift)
        model = fit_null(
            null._replace(
                centred=design.spec.has_constant, weights=weights, fewest_lags=design.k - 1
            )
        )
        if design.spec.z2_constant and not design.spec.z2_trend:
            model = model.with_changing_growth(weights)
        volatility = fit_volatility(model.residuals)
        most = max(_FEW_HELD, int(_HELD_SHARE * design.rows))
        return model.holding(volatility.outliers[:most]), volatility

    @property
    def model(self) -> NullModel:
        return self._fit[0]

    @property
    def volatility(self) -> Volatility:
        return self._fit[1]

    @property
    def _most_lags(self) -> int:
        """BIC all but never goes further in a replication than one lag past the data's choice, nor
        past none where the null model has none."""
        k = self.designs[0].k
        further = self.longest is not None and k < self.longest and self.model.lags.size > 0
        return k - 1 + further

    @property
    def reading(self) -> Literal["combined", "combined by BIC"]:
        return "combined" if self.longest is None else "combined by BIC"

    def statistics(self) -> Floats:
        """By design: the weighted trace statistic, and T times the next Durbin-Watson ratio."""
        first, weights, found = self.designs[0], self.volatility.weights, []
        past = past_changes(
            first.panel.values, first.rows, self._most_lags, first.spec.has_constant
        )
        for design in self.designs:
            lags = self._most_lags
            if self.longest is not None and lags:
                lags = _chosen_lags(design, past, weights)
            triangle = _triangle(design, past[:, :lags], weights)
            odds = canonical(triangle, design.widths[0]).odds[self.rank :]
            found.append([np.log1p(odds).sum(), _reverting(triangle, design.p)[0][self.rank]])
        statistics: Floats = first.rows * np.array(found)
        return statistics

    def process(self, model: NullModel) -> ErrorCorrection:
        """That of the null model, or of an alternative to it, read with the weights."""
        weights, lagged = self.volatility.weights, self._most_lags * self.designs[0].p
        terms = [(free * weights, rest * weights) for free, rest in map(fixed_terms, self.designs)]
        process = model.process(lagged, terms).whitened(model.residuals * weights)
        return process._replace(weights=weights[:, 0].copy())

    def unweighted_process(self, model: NullModel) -> ErrorCorrection:
        """For the classical statistics."""
        process = model.process(self.designs[0].lagged, [*map(fixed_terms, self.designs)])
        return process.whitened(model.residuals)
