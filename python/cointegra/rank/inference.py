"""P-values and critical values of the rank statistics, always from one and the same law."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from ..base.checks import Floats
from ..base.models import STATISTICS, Law, ModelSpec
from ..base.pickles import stored
from ..calibration.p_values import upper_critical_values, upper_p_values
from ..null.curves import Curves, gamma_row
from ..null.distribution import LawSource
from ..null.paper import QUANTILE_KEYS, printed_entry
from ..null.shipped import shipped_rows
from .bootstrap import Replications
from .design import Design
from .regression import Regression

METHODS = ("asymptotic", "gamma", "bootstrap", "wild")
SIZES = (0.10, 0.05, 0.01)


@stored
@dataclass(eq=False)
class Inference:
    """Arrays are indexed by statistic (trace, max-eigenvalue), by null rank and by size."""

    method: str
    p_values: Floats
    critical_values: Floats
    asymptotic_p_values: Floats | None = None
    n_boot: int | None = None
    failed: tuple[int, ...] = ()
    explosive_ranks: tuple[int, ...] = ()
    adaptive: bool = False
    # Of the joint test: the most frequencies, and for each test its count, odds and statistic.
    n_max: int | None = None
    deciding: Floats | None = None

    @property
    def classical(self) -> Inference:
        """Of the trace and max-eigenvalue tests, which these are."""
        return self

    def limit(self) -> Inference | None:
        """After a bootstrap, the same test with the limit law's p-values."""
        p_values = self.asymptotic_p_values
        return None if p_values is None else replace(self, p_values=p_values)

    def select(self, statistic: str, sig_level: float) -> int:
        """The first rank that is not rejected."""
        p_values = self.p_values[STATISTICS.index(statistic)].tolist()
        for rank, p_value in enumerate(p_values):
            if p_value > sig_level:
                return rank
        return len(p_values)


class LimitLaws:
    """The laws of both statistics for r = 0..p − 1."""

    def __init__(self, law: Law | None, rows: Floats, gamma: bool) -> None:
        p = rows.shape[1]
        rows = rows.reshape(2 * p, -1)
        printed = [printed_entry(law, p - rank) for rank in range(p)] if gamma and law else []
        if gamma:
            rows = np.array([gamma_row(*row[:2]) for row in rows])
        for rank, entry in enumerate(printed):
            if entry:
                rows[rank, :2] = entry["mean"], entry["var"]
        self.method, self.curves = "gamma" if gamma else "asymptotic", Curves(rows)
        values = self.curves.value_at(-ndtri(np.array(SIZES))[:, None]).T
        self.critical_values = values.reshape(2, p, -1).copy()
        for rank, entry in enumerate(printed):
            if entry:
                self.critical_values[0, rank] = [
                    entry[QUANTILE_KEYS[round(1 - size, 2)]] for size in SIZES
                ]

    def inference(self, statistics: Floats) -> Inference:
        return Inference(self.method, self.curves.sf(statistics), self.critical_values)


@functools.lru_cache(maxsize=256)
def _shipped_laws(spec: ModelSpec, n: int, p: int, gamma: bool) -> LimitLaws | None:
    rows = shipped_rows().get(spec.law(n))
    if rows is None or p > rows.shape[1]:
        return None
    return LimitLaws(spec.law(n), rows[:, p - 1 :: -1], gamma)


@functools.lru_cache(maxsize=256)
def _simulated_laws(law: Law | None, rows: bytes, p: int, gamma: bool) -> LimitLaws:
    return LimitLaws(law, np.frombuffer(rows).reshape(2, p, -1), gamma)


def limit_laws(design: Design, source: LawSource, gamma: bool) -> LimitLaws:
    """Repeated fits of one shape share their curves and critical values."""
    if not (design.breaks or design.weak) and (
        laws := _shipped_laws(design.spec, design.n, design.p, gamma)
    ):
        return laws
    law = design.spec.law(design.n, len(design.breaks) + 1)
    fractions = tuple((before - design.k) / design.rows for before in design.breaks)
    rows = source.rows(law, range(design.p, 0, -1), fractions, design.q)
    return _simulated_laws(None if design.q else law, rows.tobytes(), design.p, gamma)


def shipped_p_values(regression: Regression) -> Floats | None:
    """The limit law's p-values, where they need no simulation."""
    design = regression.design
    laws = (
        None
        if design.breaks or design.weak
        else _shipped_laws(design.spec, design.n, design.p, False)
    )
    return laws.curves.sf(regression.spectrum.statistics) if laws else None


def likely_level(design: Design, laws: LimitLaws, sig_level: float) -> float:
    """Roughly how often the limit trace test rejects a true r = 0 at this sample size.

    The statistic is inflated by about T/(T − m). Bartlett's correction for a stationary
    regression takes m as the columns of Z2 plus half of those of Z1 and Z0; for random walks,
    a quarter fits the simulated levels.
    """
    used = design.widths[1] + (design.widths[0] + design.p + 1) / 4
    return _level_after_inflation(laws.curves, sig_level, 1 / (1 - used / design.rows))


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
