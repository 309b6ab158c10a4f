from typing import Literal

import numpy as np
from numpy.typing import NDArray

from .base.engine import Engine
from .calibration.pooled import PanelProcess
from .calibration.process import ErrorCorrection, Gaussian, Wild
from .null.plan import Plan
from .panel.replications import Statistic as PanelStatistic
from .residual.maki import MakiOptions
from .residual.options import SearchOptions
from .screening.pair_law import LagSettings
from .screening.windows import Dummies, Windows
from .unit_roots.break_statistics import Search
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

def test_stable(
    data: _Floats, terms: _Floats, options: SearchOptions, centred: bool
) -> tuple[list[float], int, _Floats, float]:
    """ADF, Zt and Za without a break, the lag, the residuals, and the least share of a series that
    is its own. `data` holds y and then x."""

def test_unit_roots(values: _Floats, test: Statistic, checks: bool, engine: Engine) -> _Floats:
    """A row per column: the statistic or NaN, its lags, and the two measures of departure."""

def measure_departures(levels: _Floats, errors: _Floats) -> list[float]:
    """How far the changes are from white noise: in their autocorrelation, and in their variance."""

def simulate_test(
    process: Gaussian | Wild,
    test: tuple[SearchOptions, _Floats] | Statistic,
    count: int,
    seed: int,
    engine: Engine,
    offsets: _Floats | None = None,
) -> _Floats:
    """A row per replication: the statistics without a break beside these orthonormal terms, or a
    unit-root statistic."""

def simulate_breaks(
    process: Gaussian | Wild,
    options: SearchOptions,
    count: int,
    seed: int,
    engine: Engine,
    seasons: int = 1,
) -> _Floats:
    """A row per replication: a break search's minima, after seasonal means are taken out."""

def search_maki(
    data: _Floats, options: MakiOptions, engine: Engine
) -> tuple[tuple[float, int, list[int], list[int]], _Floats]:
    """(value, ADF lag, its dates, the dates kept), and the statistic by round and date."""

def simulate_maki(
    process: Gaussian | Wild,
    options: MakiOptions,
    seasons: int,
    count: int,
    seed: int,
    engine: Engine,
) -> _Floats:
    """A row per replication: Maki's statistic."""

def search_root(series: _Floats, search: Search, engine: Engine) -> tuple[float, int, list[int]]:
    """A unit-root statistic with breaks (NaN after an exact fit), its lag and its dates."""

def simulate_root(
    process: Gaussian | Wild, search: Search, path: _Floats, count: int, seed: int, engine: Engine
) -> _Floats:
    """A row per replication: that statistic, of the process plus `path`."""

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

def estimate_rank(
    levels: _Floats,
    lag_order: int,
    terms: _Floats,
    free: int,
    constant: tuple[int, ...],
    normalized_on: tuple[int, ...],
) -> list[_Floats] | None:
    """α, the relations, Z2's coefficients and Σ, or None where the moments lose digits."""

def evaluate_curves(curves: _Floats, x: _Floats, output: int) -> _Floats:
    """The Gamma score (0), true score (1), its slope (2) or the p-value (3) of x, whose values
    take the curves in turn."""

def replicate(
    model: ErrorCorrection,
    reading: Literal["rank", "combined", "combined by BIC", "moments"],
    count: int,
    seed: int,
    engine: Engine,
) -> _Floats:
    """A row per replication, with a reading for each set of terms; NaN where one failed.

    The moments are those of the lagged differences, restricted terms, levels and ΔX, given the
    unrestricted terms. "moments" reads them whole, "rank" the trace and max-eigenvalue statistics,
    and "combined" the trace and T times the next Durbin-Watson ratio, which "combined by BIC" takes
    at the lag order that BIC prefers.
    """

def replicated_changes(model: ErrorCorrection, seed: int, index: int) -> _Floats:
    """One replication's ΔX, by the plain recursion."""

def screen_null(
    rows: int, settings: LagSettings, panels: tuple[int, int], seed: int, engine: Engine
) -> _Floats:
    """The scores of independent walks: so many panels, of so many series against as many."""

def screen(
    series: _Floats,
    roles: NDArray[np.int32],
    settings: LagSettings,
    scale: _Floats,
    top: int,
    engine: Engine,
) -> tuple[_Pairs, NDArray[np.uint32], _Pairs, int]:
    """The strongest pairs, the count of all by bin, some of those without a statistic, and their
    number. `series` has a row for each, `roles` its group or −1 and whether its pairs are wanted,
    and `scale` a gain and a shift for each length."""

def screen_draws(
    process: Gaussian | Wild, settings: LagSettings, count: int, seed: int, engine: Engine
) -> _Floats:
    """By replication: one series' ADF statistic, or the lower of a pair's two; else NaN."""

def spread_statistics(
    series: _Floats,
    members: NDArray[np.uint32],
    weights: _Floats,
    settings: LagSettings,
    engine: Engine,
) -> _Floats:
    """By spread: its ADF statistic, lag, rows, root, standard deviation and last value."""

def find_jumps(series: _Floats, exact_from: float, engine: Engine) -> _Floats:
    """By large change: the series, the row, the values before and after, the size in local
    deviations, which may be overstated below `exact_from`, 1 if it is soon undone, and 1 if it is
    the first change or the last."""

def search_baskets(
    series: _Floats,
    bases: NDArray[np.uint32],
    ascending: bool,
    settings: LagSettings,
    top: int,
    engine: Engine,
) -> tuple[NDArray[np.uint32], NDArray[np.uint32], int, int]:
    """The strongest baskets' bases and added members, how many were tested, and how many fit
    exactly. The target is the first series, and the first of each base."""

def rolling_statistics(
    levels: _Floats, windows: Windows, dummies: Dummies, engine: Engine
) -> _Floats:
    """By window: the trace and max-eigenvalue statistics and the first relation, or NaN."""

def rolling_maxima(
    model: ErrorCorrection,
    windows: tuple[Windows, Dummies, NDArray[np.bool_]],
    count: int,
    seed: int,
    engine: Engine,
) -> _Floats:
    """By replication: the largest trace statistic of the model's rank over the windows that are
    marked, or NaN if the sums of one lost digits."""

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

def simulate_panel(
    process: PanelProcess, test: PanelStatistic, count: int, seed: int, engine: Engine
) -> _Floats:
    """By replication: the panel's statistics, the mean autocorrelations, and each unit's."""

def climb_pooled_likelihood(sums: _Floats, rows: _Floats, start: list[float]) -> list[float] | None:
    """The pooled mean group's slopes at the peak that `start` leads to; None if they diverge."""
