"""The combined rank test: the weighted trace statistic and a Durbin-Watson ratio, of which the
further out decides.

The trace is strong where a relation moves the changes much beside their noise. The ratio, like a
residual-based test, is strong where one series wanders about the others.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .. import _core
from ..base.checks import Floats
from ..base.engine import Engine
from ..base.pickles import stored
from ..calibration.p_values import joint_test
from ..calibration.process import ErrorCorrection, is_explosive
from ..calibration.replications import Calibration, count_failed
from .adaptive import best_count, bootstrap_each_rank, frequency_handicaps
from .design import Design
from .inference import Inference, shipped_p_values
from .regression import Regression
from .weighted import WeightedNull, smooth_weights

STATISTICS = ("weighted_trace", "durbin_watson")
# In standard deviations. The ratio is the stronger more often, and the less misled by a drift that
# changes, so the trace must stand out by a little more.
_HANDICAPS = np.array([0.4, 0.0])


@stored
class RankTest(NamedTuple):
    """Of one null rank. The pairs follow `STATISTICS`."""

    statistics: tuple[float, float]
    p_values: tuple[float, float]
    # Of the two together. It decides.
    p_value: float
    strongest: str
    failed: int
    explosive: bool
    # The data's rows, counted from zero, that were discounted most, loudest first.
    outliers: tuple[int, ...]


@stored
@dataclass(eq=False)
class CombinedTests:
    """The test of each null rank is run when it is first read, and then kept."""

    # They differ in their frequencies alone, which ascend.
    regressions: tuple[Regression, ...]
    # The longest VAR that BIC chose among, or None where the user gave the order.
    longest: int | None
    n_boot: int
    seed: int
    threads: int | None
    progress: bool | None
    _tests: dict[int, RankTest] = field(default_factory=dict)
    _classical: Inference | None = None

    method, adaptive = "wild", True

    @property
    def n_max(self) -> int | None:
        return len(self.regressions) - 1 or None

    @property
    def failed(self) -> tuple[int, ...]:
        return tuple(self._tests[rank].failed for rank in sorted(self._tests))

    @property
    def calibration(self) -> Calibration:
        engine = Engine(self.threads, self.progress)
        return Calibration(self.method, self.n_boot, 0.05, self.seed, True, engine)

    @functools.cached_property
    def _standardized(self) -> tuple[list[Design], Floats]:
        designs = [regression.design.standardized() for regression in self.regressions]
        return designs, smooth_weights(designs[0])

    def null(self, rank: int) -> WeightedNull:
        """With the count of frequencies that BIC prefers at this rank, and every larger one."""
        (designs, smooth), first = self._standardized, best_count(self.regressions, rank)
        return WeightedNull(designs[first:], rank, self.longest, smooth)

    def __getitem__(self, rank: int) -> RankTest:
        if rank not in self._tests:
            self._tests[rank] = self._run(self.null(rank))
        return self._tests[rank]

    @staticmethod
    def handicaps(null: WeightedNull) -> Floats:
        """For the columns of the null's draws."""
        summed: Floats = np.add.outer(frequency_handicaps(len(null.designs)), _HANDICAPS).ravel()
        return summed

    def _run(self, null: WeightedNull) -> RankTest:
        process, observed = null.process(null.model), null.statistics().ravel()
        (draws,) = self.calibration.draw(
            [functools.partial(_core.replicate, process, null.reading)]
        )
        handicaps = self.handicaps(null)
        both = joint_test(draws, observed, "largest", handicaps)
        trace, ratio = (
            joint_test(draws[:, i::2], observed[i::2], "largest", handicaps[i::2]) for i in (0, 1)
        )
        return RankTest(
            (float(observed[2 * trace.strongest]), float(observed[2 * ratio.strongest + 1])),
            (trace.p_value, ratio.p_value),
            both.p_value,
            STATISTICS[both.strongest % 2],
            count_failed(draws),
            is_explosive(process.coefficients),
            tuple((null.volatility.outliers + null.designs[0].k).tolist()),
        )

    def read_through(self, sig_level: float) -> list[RankTest]:
        """The tests up to the first that accepts."""
        tests: list[RankTest] = []
        for rank in range(self.regressions[0].design.p):
            tests.append(self[rank])
            if tests[-1].p_value > sig_level:
                break
        return tests

    def select(self, statistic: str, sig_level: float) -> int:
        if statistic != "combined":
            return self.classical.select(statistic, sig_level)
        return sum(test.p_value <= sig_level for test in self.read_through(sig_level))

    @property
    def classical(self) -> Inference:
        """The unweighted trace and max-eigenvalue tests, under the same null models."""
        if self._classical is None:

            def process(rank: int) -> ErrorCorrection:
                null = self.null(rank)
                return null.unweighted_process(null.model)

            self._classical = bootstrap_each_rank(self.regressions, process, self.calibration)
            if self.n_max is None:
                self._classical.asymptotic_p_values = shipped_p_values(self.regressions[0])
        return self._classical
