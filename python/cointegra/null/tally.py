"""Histograms of draws: exact to merge, and fine enough to read quantiles from."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from .. import _core
from ..base.checks import Floats
from ..base.engine import Engine
from .plan import Plan


@dataclass(frozen=True, eq=False)
class Tally:
    """Bin i counts the draws x with i ≤ BINS_PER_UNIT·√x < i + 1."""

    first_bin: int
    counts: NDArray[np.int64]

    @classmethod
    def of(cls, draws: Floats) -> Tally:
        bins = (np.sqrt(draws) * _core.BINS_PER_UNIT).astype(np.int64)
        return cls(int(bins.min()), np.bincount(bins - bins.min()))

    def __add__(self, other: Tally) -> Tally:
        first = min(self.first_bin, other.first_bin)
        end = max(part.first_bin + len(part.counts) for part in (self, other))
        counts = np.zeros(end - first, np.int64)
        for part in (self, other):
            counts[part.first_bin - first :][: len(part.counts)] += part.counts
        return Tally(first, counts)

    @property
    def total(self) -> int:
        return int(self.counts.sum())

    def moments(self) -> tuple[float, float]:
        centres = ((self.first_bin + 0.5 + np.arange(len(self.counts))) / _core.BINS_PER_UNIT) ** 2
        mean = float(np.average(centres, weights=self.counts))
        return mean, float(np.average((centres - mean) ** 2, weights=self.counts))

    def quantiles(self, levels: Floats) -> Floats:
        cumulative = np.cumsum(self.counts)
        wanted = levels * cumulative[-1]
        bins = np.searchsorted(cumulative, wanted)
        within = 1 - (cumulative[bins] - wanted) / self.counts[bins]
        quantiles: Floats = ((self.first_bin + bins + within) / _core.BINS_PER_UNIT) ** 2
        return quantiles

    def standard_errors(self, levels: Floats) -> Floats:
        """√(p(1 − p)/N)/f, with the density f from Hall and Sheather's (1988) window."""
        z, total = ndtri(levels), self.total
        window = (3.84 / total * 1.5 * np.exp(-(z**2)) / (2 * np.pi) / (2 * z**2 + 1)) ** (1 / 3)
        window = np.minimum(window, 0.9 * np.minimum(levels, 1 - levels))
        sparsity = (self.quantiles(levels + window) - self.quantiles(levels - window)) / (
            2 * window
        )
        errors: Floats = np.sqrt(levels * (1 - levels) / total) * sparsity
        return errors


def tally_draws(plan: Plan, start: int, stop: int, engine: Engine) -> list[Tally]:
    """For each cell, the tally of its trace and then of its largest eigenvalue."""
    return [
        Tally(first_bin, counts.astype(np.int64))
        for first_bin, counts in _core.tally_null(plan, start, stop, engine)
    ]
