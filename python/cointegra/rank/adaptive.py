"""A rank bootstrap that adapts itself to the data, and the joint test over frequency counts."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from .. import _core
from ..base.checks import Floats, whole_number
from ..base.engine import Engine
from ..base.errors import warn
from ..base.models import MAX_FREQUENCIES
from ..calibration.null_model import Null, fit_null
from ..calibration.p_values import joint_test, upper_critical_values, upper_p_values
from ..calibration.process import ErrorCorrection, is_explosive
from ..calibration.replications import Calibration, count_failed
from .bootstrap import fixed_terms
from .design import Design
from .inference import SIZES, Inference
from .regression import Regression

# In standard deviations: what a statistic with more frequencies than the null model's gives up.
_HANDICAP = 0.5


def is_auto(n: object) -> bool:
    return isinstance(n, str) and n.strip().lower() == "auto"


def frequency_counts(design: Design, n_max: object) -> tuple[Regression, ...]:
    """A regression for each count, up to `n_max` or to what leaves half the rows spare."""
    most = whole_number("n_max", n_max, 0, MAX_FREQUENCIES)
    if not design.spec.has_fourier:
        warn(f"Model {design.spec.key} has no Fourier terms to choose; use CNR or LNR.")
        most = 0
    most = min(most, max(0, (design.spare_rows - design.rows // 2) // 2))
    return tuple(Regression(replace(design, n=n).checked()) for n in range(most + 1))


def adapted_process(
    regression: Regression, rank: int, shocks: str, sparing: bool = False
) -> ErrorCorrection:
    """A `sparing` choice of lags is made beside the next relation, so that they do not mimic it.
    The joint test needs the power that this keeps."""
    design = regression.design
    vectors = regression.solution.vectors / regression.z1_lengths[:, None]
    free, restricted = fixed_terms(design)
    null = Null(
        design.panel.values,
        free,
        design.z1 @ vectors[:, rank : rank + sparing],
        vectors[:, :rank],
        restricted,
        design.k - 1,
        None if design.weak else design.spec.drift_term,
        design.spec.has_constant,
    )
    return fit_null(null).process(design.lagged, [(free, restricted)], shocks).whitened()


def best_count(regressions: Sequence[Regression], rank: int) -> int:
    """The position of the frequency count that BIC prefers at this rank."""
    if len(regressions) == 1:
        return 0
    design = regressions[0].design
    per_frequency = 2 * (rank if design.spec.z1_fourier else design.p) * math.log(design.rows)
    # The small term breaks the exact tie at rank 0.
    criteria = [
        (per_frequency + 1e-3) * regression.design.n - 2 * regression.loglik(rank)
        for regression in regressions
    ]
    return int(np.argmin(criteria))


def frequency_handicaps(counts: int) -> Floats:
    handicaps: Floats = _HANDICAP * np.sqrt(np.arange(counts))
    return handicaps


def _joint_test(draws: Floats, observed: Floats) -> tuple[int, float, Floats]:
    """Over a column for each count: the column that decides, the p-value of the largest
    standardised statistic, and its critical values in that column's units."""
    if len(observed) == 1:
        return 0, upper_p_values(draws, observed)[0], upper_critical_values(draws, SIZES)[0]
    test = joint_test(draws, observed, "largest", frequency_handicaps(len(observed)))
    return test.strongest, test.p_value, observed[test.strongest] + test.margins(SIZES)


def adaptive_inference(regressions: Sequence[Regression], calibration: Calibration) -> Inference:
    """`regressions` differ in their frequencies alone, which ascend. For each null rank, the
    process has the count that BIC prefers, and the statistics are those of every count from it."""
    scaled = [Regression(regression.design.standardized()) for regression in regressions]

    def process(rank: int) -> ErrorCorrection:
        first = best_count(scaled, rank)
        fitted = adapted_process(scaled[first], rank, calibration.method, sparing=len(scaled) > 1)
        return fitted._replace(terms=[fixed_terms(each.design) for each in scaled[first:]])

    return bootstrap_each_rank(regressions, process, calibration)


def bootstrap_each_rank(
    regressions: Sequence[Regression],
    process_at: Callable[[int], ErrorCorrection],
    calibration: Calibration,
) -> Inference:
    """A rank's process is read with the terms of the last few `regressions`."""
    p, dynamics = regressions[0].design.p, {}

    def kernel(rank: int, count: int, seed: int, engine: Engine) -> Floats:
        process = process_at(rank)
        dynamics[rank] = process.coefficients
        return _core.replicate(process, "rank", count, seed, engine).reshape(count, -1, 2)

    by_rank = calibration.draw([functools.partial(kernel, rank) for rank in range(p)])
    observed = np.array([regression.spectrum.statistics for regression in regressions])
    p_values, critical = np.empty((2, p)), np.empty((2, p, len(SIZES)))
    deciding = np.empty((2, p), int)
    for rank, draws in enumerate(by_rank):
        first = len(regressions) - draws.shape[1]
        for statistic in range(2):
            column, p_values[statistic, rank], critical[statistic, rank] = _joint_test(
                draws[:, :, statistic], observed[first:, statistic, rank]
            )
            deciding[statistic, rank] = first + column
    # The tests beyond the first that accepts decide nothing.
    deciders = (rank for rank in range(p) if p_values[0, :rank].max(initial=0) <= max(SIZES))
    explosive = tuple(rank for rank in deciders if is_explosive(dynamics[rank]))
    failed = tuple(map(count_failed, by_rank))
    inference = Inference(
        calibration.method, p_values, critical, None, calibration.count, failed, explosive, True
    )
    if len(regressions) == 1:
        return inference
    odds = np.array([regression.spectrum.odds for regression in regressions])
    ranks = np.arange(p)
    rows = [deciding, odds[deciding, ranks], observed[deciding, np.arange(2)[:, None], ranks]]
    return replace(inference, n_max=len(regressions) - 1, deciding=np.array(rows, float))
