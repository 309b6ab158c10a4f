"""The null laws of statistics on one series, and the walks that the residual tests share."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .. import _core
from ..base.checks import Floats
from ..calibration.lags import WEIGHTS_ALONE, Searched
from ..calibration.null_model import fitted_stationary, fitted_walks
from ..calibration.p_values import upper_p_values
from ..calibration.process import Gaussian, Wild
from ..calibration.replications import Calibration, Kernel, NullDraws, calibration_lengths
from ..calibration.tuning import HALF_LENGTH
from ..data.outliers import changes_beside, episode_rows
from ..data.terms import Terms
from .statistics import Statistic, make_statistic

# Beyond this many rows the choice of lags no longer moves the law, and costs far more than the
# statistic, so the replications keep the data's.
LONGEST_WITH_CHOICE = 500
# k shocks have 2^(k-1) patterns of signs, so with fewer the critical values coincide.
_FEWEST_SHOCKS = 10
# A shock is nothing when it is this small beside the largest.
_NEGLIGIBLE = 1e-5
# Some rows must be left to get random signs.
_MOST_KEPT = 0.25
# The further penalty on the null model's lags, between these numbers of rows. A short series cannot
# show a moving average, and missing one ruins the level, so it always gets its best first lag. In
# a long one that would only cost power.
_DOUBT_ROWS, _DOUBTS = (60, 180), (-1.0, 1.0)
# The same where the user has said that there are no lags.
_DOUBT_WITHOUT_LAGS = 6.0


class Walks(NamedTuple):
    process: Wild
    # What every replication has added: the data's outlying episodes. Random signs would turn a
    # dip and its recovery into lasting shifts, beside which the data look mean-reverting.
    offsets: Floats | None = None


def _too_few_shocks(values: Floats) -> bool:
    """Whether nearly all the rows are the same."""
    sizes = np.abs(values - np.sort(values, axis=0)[len(values) // 2])
    moves = (sizes > _NEGLIGIBLE * np.abs(values).max(axis=0)).any(axis=1)
    return bool(moves.sum() < min(_FEWEST_SHOCKS, len(values) / 3))


def few_shocks_note(subject: str) -> str:
    return (
        f"There are too few distinct changes in {subject} for a bootstrap, so the p-value is that "
        "of Gaussian noise, and only a rough guide."
    )


def walks_like(
    levels: Floats,
    errors: Floats,
    terms: Terms,
    keeps_outliers: bool = True,
    doubt: float = 0.0,
    searched: Searched = WEIGHTS_ALONE,
) -> Walks | None:
    """`fitted_walks`, or None where their law would be degenerate."""
    changes, no_terms = changes_beside(levels, terms.columns), levels[:, :0]
    varying = changes - changes.mean(axis=0)
    straight = np.abs(varying).max(axis=0) <= 1e-14 * np.abs(levels).max(axis=0)
    if straight.all() or _too_few_shocks(varying[:, ~straight]):
        return None
    offsets = None
    if keeps_outliers and 0 < (kept := episode_rows(changes)).mean() <= _MOST_KEPT:
        outlying = (changes - changes[~kept].mean(axis=0)) * kept[:, None]
        changes = changes - outlying
        # The unit in which the walks are fitted.
        unit = np.maximum(changes.std(axis=0), 1e-8 * np.abs(changes).max(axis=0))
        offsets = _summed(outlying / unit)
    process = fitted_walks(_summed(changes), errors, no_terms, doubt, searched)
    return None if _too_few_shocks(process.residuals[:, ~straight]) else Walks(process, offsets)


def keeps_dips(inference: str, rows: int) -> bool:
    """A law that is extrapolated from shorter walks has no place for them."""
    return inference == "bootstrap" and len(calibration_lengths(rows)) == 1


def _summed(changes: Floats) -> Floats:
    return np.vstack([0 * changes[:1], changes.cumsum(axis=0)])


def departure_warning(subject: str, kind: int) -> str:
    """For `inference="simulated"`; `kind` is what `departs` gave."""
    found = ["are autocorrelated"] * (kind % 2) + ["shift in variance"] * (kind // 2)
    return (
        f"The changes of {subject} {' and '.join(found)}, but the simulated law assumes white "
        'noise, so the test may reject far too often. Use inference="bootstrap".'
    )


def as_replicated(test: Statistic, chosen: int) -> Statistic:
    """What the replications compute, where the data chose so many lags."""
    if test.penalty is None or len(test.terms) <= LONGEST_WITH_CHOICE:
        return test
    return test._replace(lags=chosen, penalty=None)


def lengths_for(test: Statistic) -> tuple[int, ...]:
    return calibration_lengths(len(test.terms), max(HALF_LENGTH, 20 * test.lags))


def lag_doubt(test: Statistic) -> float:
    """`Null.doubt`, for a test of one series."""
    if test.penalty is None and test.lags == 0:
        return _DOUBT_WITHOUT_LAGS
    return float(np.interp(len(test.terms), _DOUBT_ROWS, _DOUBTS))


def kernels(
    test: Statistic, terms: Terms, offsets: Floats | None = None
) -> Callable[[Gaussian | Wild], Kernel]:
    def kernel(process: Gaussian | Wild) -> Kernel:
        if process.rows == len(test.terms):
            return functools.partial(_core.simulate_test, process, test, offsets=offsets)
        shorter = make_statistic(test.name, terms.resized(process.rows), test.lags)
        shorter = shorter._replace(penalty=test.penalty, own_share=test.own_share)
        return functools.partial(_core.simulate_test, process, shorter)

    return kernel


def p_values(name: str, draws: Floats, observed: Floats) -> Floats:
    """KPSS rejects when it is large, and the others when they are small."""
    return upper_p_values(draws, observed) if name == "kpss" else upper_p_values(-draws, -observed)


def simulated_law(test: Statistic, terms: Terms, calibration: Calibration) -> NullDraws:
    key = terms.key and ["unit root", test.name, test.lags, test.penalty, terms.key]
    process = Gaussian(len(test.terms), 1, integrated=test.name != "kpss")
    return calibration.simulated(key, process, lengths_for(test), kernels(test, terms))


def bootstrap_law(
    test: Statistic, terms: Terms, y: Floats, found: tuple[float, float], calibration: Calibration
) -> NullDraws | None:
    """`found` is the statistic and its lags. None for a series with too few shocks."""
    observed, doubt, test = found[0], lag_doubt(test), as_replicated(test, int(found[1]))

    def p_value(draws: Floats) -> float:
        return float(p_values(test.name, draws, np.array(observed))[0])

    basis = test.terms
    u = y - y.mean() * bool(terms.powers)
    u = u - basis @ (basis.T @ u)
    if test.name == "kpss":
        process = fitted_stationary(u)
        changes = changes_beside(y[:, None], terms.columns)
        if _too_few_shocks(changes) or _too_few_shocks(process.residuals):
            return None
        # A stationary process has no shorter likeness.
        return calibration.bootstrapped(process, (len(y),), kernels(test, terms), p_value)
    lengths = lengths_for(test)
    if (walks := walks_like(y[:, None], u, terms, len(lengths) == 1, doubt)) is None:
        return None
    # With the drift in the null law, a series whose growth slows would be called stationary.
    process = walks.process._replace(means=np.zeros(1))
    return calibration.bootstrapped(process, lengths, kernels(test, terms, walks.offsets), p_value)


def observe(test: Statistic, values: Floats, calibration: Calibration, checks: bool) -> Floats:
    """A row for each series: the statistic, its lags, and with `checks` the measures that
    `departs` reads. A series that its terms and its past explain has the statistic NaN."""
    found = _core.test_unit_roots(values, test, checks, calibration.engine)
    for column in np.flatnonzero(np.isnan(found[:, 0])).tolist():
        with np.errstate(all="ignore"):
            value, lags = test.of(values[:, column])
        found[column, :2] = value if abs(value) < 1e7 else np.nan, lags
    return found
