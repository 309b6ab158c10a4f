"""Benjamini and Hochberg's rule, on pairs that are counted by bins of their scores."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..base.checks import Floats

Bins = NDArray[np.int32]


class Discoveries:
    """All the pairs in a bin share its p-value, and so its q-value."""

    def __init__(
        self, bins: Bins, counts: NDArray[np.int64], p_values: Floats, fdr: float, weaker: int = 0
    ) -> None:
        """`bins` ascend, `counts` are their pairs, and `p_values` are those of every bin. So many
        `weaker` pairs are only counted."""
        self._bins, self._counts, self._p_values, self.fdr = bins, counts, p_values, fdr
        self._weaker, self.total = weaker, int(counts.sum()) + weaker
        ratios = p_values[bins] * (self.total / counts.cumsum())
        self._q_values: Floats = np.minimum.accumulate(np.minimum(ratios, 1)[::-1])[::-1]
        passing = int(np.searchsorted(self._q_values, fdr, "right"))
        self.selected = int(counts[:passing].sum())
        # The highest that is selected.
        self.last_bin = int(bins[passing - 1]) if passing else -1

    def q_values(self, bins: Bins) -> Floats:
        return self._q_values[np.searchsorted(self._bins, bins)]

    def through(self, last_bin: int) -> Discoveries:
        """Without the bins past this one and past the selected. As pairs only move to higher bins,
        it goes on selecting the same ones, at less cost."""
        end = int(np.searchsorted(self._bins, max(last_bin, self.last_bin), "right"))
        weaker = self.total - int(self._counts[:end].sum())
        return Discoveries(self._bins[:end], self._counts[:end], self._p_values, self.fdr, weaker)

    def moved(self, move: Callable[[Bins], Bins], sources: Bins, targets: Bins) -> Discoveries:
        """With one pair taken from each of `sources` to its target, and all others by `move`."""
        counts = self._counts.copy()
        np.subtract.at(counts, np.searchsorted(self._bins, sources), 1)
        bins = np.concatenate([move(self._bins), targets])
        lowest = bins.min()
        merged = np.bincount(bins - lowest, np.concatenate([counts, np.ones(len(targets))]))
        filled = np.flatnonzero(merged > 0).astype(np.int32)
        counts = merged[filled].astype(np.int64)
        return Discoveries(filled + lowest, counts, self._p_values, self.fdr, self._weaker)
