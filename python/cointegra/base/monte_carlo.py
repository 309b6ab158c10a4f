"""P-values and critical values from simulated statistics, by one rule so that they agree."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .checks import Floats
from .errors import InputError


def upper_p_values(draws: Floats, observed: Floats) -> Floats:
    """(1 + #{draw ≥ observed})/(B + 1) by column. A failed (NaN) draw counts against rejection."""
    shares: Floats = (1 + (~(draws < observed)).sum(axis=0)) / (len(draws) + 1)
    return shares


def upper_critical_values(draws: Floats, sizes: Sequence[float]) -> Floats:
    """By column and size: the value beyond which the p-value is at most that size. It is
    infinite where there are too few draws to reach the size."""
    descending = -np.sort(-np.where(np.isnan(draws), np.inf, draws), axis=0)
    padded = np.vstack([np.full(draws.shape[1], np.inf), descending])
    return padded[[min(len(draws), int(size * (len(draws) + 1) + 1e-9)) for size in sizes]].T


def require_enough_draws(name: str, count: int, size: float) -> None:
    if size * (count + 1) < 1 - 1e-9:
        raise InputError(
            f"a test at level {size:g} needs {name} of at least {1 / size - 1:,.0f}, not {count:,}"
        )


def joint_scores(draws: Floats, observed: Floats) -> Floats:
    """The observed row and then the draws, with each column standardised. The observed row takes
    part, so that under the null it is exchangeable with the others."""
    rows = np.vstack([observed, draws])
    scores: Floats = (rows - np.nanmean(rows, axis=0)) / np.maximum(np.nanstd(rows, axis=0), 1e-300)
    return scores
