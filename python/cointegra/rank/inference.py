"""P-values and critical values of the rank statistics, always from one and the same law."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from ..base.checks import Floats
from ..base.monte_carlo import upper_critical_values, upper_p_values
from ..base.pickles import stored
from ..null.curves import Curves, gamma_row
from ..null.distribution import LawSource
from ..null.paper import QUANTILE_KEYS, printed_entry
from .bootstrap import Replications
from .design import Design

METHODS = ("asymptotic", "gamma", "bootstrap", "wild")
SIZES = (0.10, 0.05, 0.01)


@stored
@dataclass(frozen=True, eq=False)
class Inference:
    """Arrays are indexed by statistic (trace, max-eigenvalue), by null rank and by size."""

    method: str
    p_values: Floats
    critical_values: Floats
    asymptotic_p_values: Floats | None = None
    n_boot: int | None = None
    failed: tuple[int, ...] = ()
    explosive_ranks: tuple[int, ...] = ()

    def limit(self) -> Inference | None:
        """After a bootstrap, the same test with the limit law's p-values."""
        p_values = self.asymptotic_p_values
        return None if p_values is None else replace(self, p_values=p_values)

    def select(self, statistic: int, sig_level: float) -> int:
        """The first rank that is not rejected."""
        kept = self.p_values[statistic] > sig_level
        return int(kept.argmax()) if kept.any() else len(kept)


@functools.lru_cache(maxsize=256)
def _curves(rows: bytes, count: int) -> tuple[Curves, Floats]:
    """Repeated fits of one shape share their curves and critical values."""
    curves = Curves(np.frombuffer(rows).reshape(count, -1))
    return curves, curves.value_at(-ndtri(np.array(SIZES))[:, None]).T


class LimitLaws:
    """The laws of both statistics for r = 0..p − 1."""

    def __init__(self, design: Design, source: LawSource, gamma: bool) -> None:
        self.design, self.gamma = design, gamma
        law, dims = design.spec.law(design.n, len(design.breaks) + 1), range(design.p, 0, -1)
        fractions = tuple((before - design.k) / design.rows for before in design.breaks)
        rows = source.rows(law, dims, fractions).reshape(2 * design.p, -1)
        printed = [printed_entry(law, dim) for dim in dims] if gamma else []
        if gamma:
            rows = np.array([gamma_row(*row[:2]) for row in rows])
        for rank, entry in enumerate(printed):
            if entry:
                rows[rank, :2] = entry["mean"], entry["var"]
        self.curves, values = _curves(rows.tobytes(), len(rows))
        self.critical_values = values.reshape(2, design.p, -1).copy()
        for rank, entry in enumerate(printed):
            if entry:
                self.critical_values[0, rank] = [
                    entry[QUANTILE_KEYS[round(1 - size, 2)]] for size in SIZES
                ]

    def inference(self, statistics: Floats) -> Inference:
        p_values = self.curves.sf(statistics.ravel()).reshape(statistics.shape)
        return Inference("gamma" if self.gamma else "asymptotic", p_values, self.critical_values)

    def likely_level(self, sig_level: float) -> float:
        """Roughly how often the limit trace test rejects a true r = 0 at this sample size.

        The statistic is inflated by about T/(T − m). Bartlett's correction for a stationary
        regression takes m as the columns of Z2 plus half of those of Z1 and Z0; for random walks,
        a quarter fits the simulated levels.
        """
        design = self.design
        used = design.widths[1] + (design.widths[0] + design.p + 1) / 4
        return _level_after_inflation(self.curves, sig_level, design.rows / (design.rows - used))


@functools.lru_cache(maxsize=256)
def _level_after_inflation(curves: Curves, sig_level: float, inflation: float) -> float:
    return float(curves.sf(curves.value_at(-ndtri(np.array([sig_level]))) / inflation)[0])


def bootstrap_inference(
    method: str, limit: Inference, statistics: Floats, replications: Replications
) -> Inference:
    by_rank = list(zip(replications.draws, statistics.T))
    return replace(
        limit,
        method=method,
        p_values=np.stack([upper_p_values(draws, observed) for draws, observed in by_rank], axis=1),
        critical_values=np.stack(
            [upper_critical_values(draws, SIZES) for draws, _ in by_rank], axis=1
        ),
        asymptotic_p_values=limit.p_values,
        n_boot=replications.draws.shape[1],
        failed=tuple(np.isnan(replications.draws[:, :, 0]).sum(axis=1).tolist()),
        explosive_ranks=replications.explosive_ranks,
    )
