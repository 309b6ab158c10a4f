from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from .base.engine import Engine
from .calibration.process import ErrorCorrection, Gaussian, Wild
from .null.plan import Plan
from .residual.options import SearchOptions
from .screening.pair_law import LagSettings
from .screening.windows import Windows
from .unit_roots.statistics import Statistic

_Floats = NDArray[np.float64]

__version__: str
SAMPLER_VERSION: int
BINS_PER_UNIT: float
# Of a screen's scores: the lowest, the bins to a unit, and the bins in all.
SCORE_BINS: tuple[float, float, int]
# y, x, rows, lag and bin; then stat, slope, intercept, root and z-score.
_Pairs = tuple[list[NDArray[np.int32]], list[_Floats]]

def instruction_sets() -> list[str]:
    """This processor's instruction sets, widest first."""

def construct_f_matrix(brownian: _Floats, model: int) -> _Floats:
    """The definition's regressor process."""

def path_eigenvalues(increments: _Floats, model: int) -> list[float]:
    """The definition's eigenvalues for increments of shape (dim, steps)."""

def grid_increments(seed: int, index: int, dim: int, steps: int) -> _Floats:
    """The increments that the grid sampler draws in one replication."""

def normals(seed: int, index: int, count: int, instruction_set: str) -> _Floats:
    """The first normal variates of one replication's stream."""

def draw_null(
    plan: Plan,
    output: Literal["trace", "both", "everything"],
    start: int,
    count: int,
    engine: Engine,
) -> _Floats:
    """A row per replication. Each cell gives its trace; with "both" also its largest
    eigenvalue; with "everything" those two and then its spectrum."""

def tally_null(
    plan: Plan, start: int, stop: int, engine: Engine
) -> list[tuple[int, NDArray[np.uint64]]]:
    """The first bin and the counts of each cell's trace and then its largest eigenvalue."""

def search_breaks(
    data: _Floats, options: SearchOptions, engine: Engine
) -> tuple[list[tuple[float, int, int, int]], _Floats]:
    """(value, first break, last break, ADF lag) for ADF, Zt and Za, and their minima by first
    break stacked on their minima by last break. `data` holds y and then x."""

def test_stable(data: _Floats, terms: _Floats, options: SearchOptions) -> tuple[list[float], int]:
    """ADF, Zt and Za without a break, and the ADF lag. `data` holds y and then x."""

def simulate_test(
    process: Gaussian | Wild,
    test: tuple[SearchOptions, _Floats] | Statistic,
    count: int,
    seed: int,
    engine: Engine,
) -> _Floats:
    """A row per replication: the statistics without a break beside these orthonormal terms, or a
    unit-root statistic."""

def simulate_breaks(
    process: Gaussian | Wild, options: SearchOptions, count: int, seed: int, engine: Engine
) -> _Floats:
    """A row per replication: a break search's minima."""

def null_sample(process: Gaussian | Wild, seed: int, index: int) -> _Floats:
    """The series of one replication."""

def fit_rank(
    levels: _Floats,
    lag_order: int,
    terms: _Floats,
    free: int,
    centred: bool,
    drift_term: int | None,
) -> tuple[_Floats, _Floats, float | None] | None:
    """The fields of a `Spectrum`, or None where the moments lose digits. `terms` has a row for
    each of the `free` fixed columns of Z2, and then for each of Z1's."""

def evaluate_curves(curves: _Floats, x: _Floats, output: int) -> _Floats:
    """The Gamma score (0), true score (1), its slope (2) or the p-value (3) of x, whose values
    take the curves in turn."""

def replicate(
    model: ErrorCorrection,
    reading: str | Sequence[tuple[list[list[int]], int, bool]],
    count: int,
    seed: int,
    engine: Engine,
) -> _Floats:
    """A row per replication, with a reading for each set of terms; NaN where one failed.

    The moments are those of the lagged differences, restricted terms, levels and ΔX, given the
    unrestricted terms. "moments" reads them whole, "rank" the trace and max-eigenvalue statistics,
    and "combined" the trace and T times the next Durbin-Watson ratio, which "combined by BIC" takes
    at the lag order that BIC prefers. A list reads F tests:
    the regressors and the dependent variable as sums of the moments' variables, how many of the
    last regressors are tested, and whether the t-ratio is wanted instead.
    """

def replicated_changes(model: ErrorCorrection, seed: int, index: int) -> _Floats:
    """One replication's ΔX, by the plain recursion."""

def screen(
    series: _Floats, settings: LagSettings, scale: _Floats, top: int, engine: Engine
) -> tuple[_Pairs, NDArray[np.uint32], _Pairs, int]:
    """The strongest pairs, the count of all by bin, some of those without a statistic, and their
    number. `series` has a row for each, and `scale` a gain and a shift for each length."""

def screen_null(
    rows: int, settings: LagSettings, panels: tuple[int, int], seed: int, engine: Engine
) -> _Floats:
    """The scores of independent walks: so many panels, of so many series against as many."""

def rolling_statistics(levels: _Floats, windows: Windows, engine: Engine) -> _Floats:
    """By window: the trace and max-eigenvalue statistics and the first relation, or NaN."""

def rolling_maxima(
    model: ErrorCorrection, windows: Windows, count: int, seed: int, engine: Engine
) -> _Floats:
    """By replication: the largest trace statistic of the model's rank."""

def ardl_replications(
    samples: tuple[ErrorCorrection, _Floats, list[bool]],
    fit: tuple[_Floats, int, list[int], float | None, _Floats, int],
    count: int,
    seed: int,
    engine: Engine,
) -> _Floats:
    """From `ardl.replications.Samples` and `Fit`, a row per replication: F, F_x, the number of
    differences in its order, the contrasts, and the covariance of the first of them."""

def ardl_orders(
    moments: _Floats, counts: list[int], factor: float, count: int, engine: Engine
) -> list[tuple[float, list[int]]]:
    """The best `count` models, each as its score and the differences that it keeps of each series.
    `moments` are those of the differences and Δy; each that is kept costs a `factor`."""
