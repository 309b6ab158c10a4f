"""P-values and critical values from simulated statistics, by one rule so that they agree.

A replication that fails is NaN. It counts against rejection, and the result reports it.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from ..base.checks import Floats
from ..base.errors import InputError


def upper_p_values(draws: Floats, observed: Floats) -> Floats:
    """(1 + #{draw ≥ observed})/(B + 1) by column."""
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


def failure_notes(failed: int, count: int, where: str = "") -> list[str]:
    if not failed:
        return []
    return [f"{failed:,} of {count:,} replications failed{where}; they count against rejection."]


class JointTest(NamedTuple):
    """Several statistics as one. `scores` are its observed value and then its draws."""

    scores: Floats
    # The statistic that is furthest out, and its standard deviation.
    strongest: int
    spread: float

    @property
    def p_value(self) -> float:
        return float(upper_p_values(self.scores[1:], self.scores[0]))

    def margins(self, sizes: Sequence[float]) -> Floats:
        """By how much the strongest statistic would have to grow to reject at each size."""
        critical = upper_critical_values(self.scores[1:, None], sizes)[0]
        margins: Floats = (critical - self.scores[0]) * self.spread
        return margins


def joint_test(
    draws: Floats,
    observed: Floats,
    rule: Literal["largest", "mean"],
    handicaps: Floats | float = 0.0,
) -> JointTest:
    """Each column is standardised, less its handicap, and large values reject. The observed row
    takes part, so that under the null it is exchangeable with the others."""
    # A row for each statistic: NumPy reduces along a short axis slowly.
    values = np.empty((len(observed), len(draws) + 1))
    values[:, 0], values[:, 1:] = observed, draws.T
    centres, spreads = _standard(values)
    scores = (values - centres) / spreads - np.reshape(handicaps, (-1, 1))
    strongest = int(scores[:, 0].argmax())
    combined = scores.max(axis=0) if rule == "largest" else scores.sum(axis=0) / len(scores)
    return JointTest(combined, strongest, float(spreads[strongest, 0]))


def rejected_share(draws: Floats, samples: Floats, size: float, handicaps: Floats) -> float:
    """The power on `samples` of the joint test by the largest score, whose null law is `draws`."""
    centres, spreads = _standard(draws.T)
    law, scores = (
        ((each.T - centres) / spreads - handicaps[:, None]).max(axis=0) for each in (draws, samples)
    )
    return float(np.mean(scores > upper_critical_values(law[:, None], [size])[0, 0]))


def _standard(values: Floats) -> tuple[Floats, Floats]:
    """Each row's mean and deviation, over the replications that did not fail."""
    sums = values.sum(axis=1, keepdims=True)
    if np.isnan(sums).any():
        values = values[:, ~np.isnan(values).any(axis=0)]
        sums = values.sum(axis=1, keepdims=True)
    count = max(values.shape[1], 1)
    centred = values - sums / count
    spreads = np.sqrt(np.einsum("ij,ij->i", centred, centred) / count)[:, None]
    return sums / count, np.where(spreads > 0, spreads, 1.0)
