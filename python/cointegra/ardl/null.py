"""The null laws of the three statistics: the bootstrap's, and the two bounds."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.checks import Floats
from ..base.linalg import independent_columns
from ..calibration.null_model import Null, NullModel, fit_null
from ..calibration.replications import Calibration
from ..data.outliers import changes_beside
from ..rank.regression import canonical_given
from .replications import Samples, statistics_on
from .specification import ArdlSpecification, partial_sums

# The equation's own lags absorb mild dynamics, so the null needs lags only where they are clear.
_DOUBT = 3.0
# A straight line has no spread of changes to be measured in.
_FLATTEST = 1e-3
# The least share of y's changes that is its own in the null process.
_CLOSEST = 1e-3


def bound_draws(
    given: ArdlSpecification, order: tuple[int, ...], calibration: Calibration
) -> Floats:
    """By bound (x white noise, x walks), replication and statistic. y is a walk."""
    (rows, p), presample = given.panel.values.shape, max(given.longest)
    no_drift, history = np.zeros((rows - presample, p)), np.zeros((presample, p))

    def samples(pull: float) -> Samples:
        impact = np.diag([0.0] + [pull] * (p - 1))
        return Samples.of(np.zeros(p), impact, no_drift, None, history, given.split)

    return statistics_on(given, order, [samples(-1.0), samples(0.0)], calibration)


def _regressors_relations(levels: Floats, free: Floats, trend: Floats) -> Floats:
    """The combinations of x and the trend that are clearly stationary, as columns of β.

    Least squares would make walks stationary, so each needs a max-eigenvalue statistic beyond
    about its 2% value.
    """
    changes, p = np.diff(levels, axis=0), levels.shape[1]
    # A regressor that is a deterministic term in disguise has no shocks to relate.
    has_shocks = independent_columns(np.hstack([free, changes[:, 1:]]))[1 - p :]
    random = 1 + np.flatnonzero(has_shocks)
    relations = np.zeros((p + trend.shape[1], len(random)))
    if not random.size:
        return relations
    lagged = np.hstack([levels[:-1, random], trend])
    odds, vectors, _ = canonical_given(free, lagged, changes[:, random])
    relations[[*random, *range(p, len(relations))]] = vectors
    critical = 6 * np.arange(len(random) + 1, 1, -1) + 2 * free.shape[1]
    clear = len(changes) * np.log1p(odds) > critical
    return relations[:, : int(clear.cumprod().sum())]


def _without_levels(model: NullModel, terms: Floats, absent: list[int]) -> NullModel:
    """Given Δx_t, no level and none of the `absent` terms is left in y's equation."""
    slopes = np.linalg.lstsq(model.shocks[:, 1:], model.shocks[:, 0], rcond=None)[0]
    impact, drift = model.impact.copy(), model.drift.copy()
    impact[0] = slopes @ impact[1:]
    terms = terms / np.maximum(np.abs(terms).max(axis=0), 1e-300)
    own_drift = np.linalg.lstsq(terms, drift[:, 0] - drift[:, 1:] @ slopes, rcond=None)[0]
    drift[:, 0] -= terms[:, absent] @ own_drift[absent]
    return model._replace(impact=impact, drift=drift)


def _kept_apart(levels: Floats, terms: Floats) -> Floats:
    """Where y follows x almost exactly, its gap is widened. The statistics' law hardly depends on
    the size of so small a gap, and replications would lose their digits."""
    changes = changes_beside(levels, terms)
    changes = changes - changes.mean(axis=0)
    weights = np.append(1, -np.linalg.lstsq(changes[:, 1:], changes[:, 0], rcond=None)[0])
    own, least = (changes @ weights).std(), _CLOSEST * changes[:, 0].std()
    if not 0 < own < least:
        return levels
    gap = levels @ weights
    gap -= terms @ np.linalg.lstsq(terms, gap, rcond=None)[0]
    return np.column_stack([levels[:, 0] + gap * (least / own - 1), levels[:, 1:]])


def null_samples(given: ArdlSpecification) -> Samples:
    """A VAR in which y has a unit root and no relation to x, though x may have its own."""
    terms, values, every = given.terms.basis(1), given.panel.values, given.terms
    free, restricted = terms, terms[:, :0]
    if given.case == 4:
        others = tuple(term for term in every.free if term != ("power", 1))
        free, restricted = replace(every, free=others).basis(1), terms[:, 1:2]

    changes = np.diff(values, axis=0)
    scale = np.maximum(changes.std(axis=0), _FLATTEST * np.abs(changes).max(axis=0))
    levels = _kept_apart((values - values.mean(axis=0)) / scale, every.columns)
    # The relation under test, beside which the lags are chosen, is in the split series.
    static = np.hstack([terms, partial_sums(levels, given.split)[:-1, 1:]])
    errors = levels[:-1, :1] - static @ np.linalg.lstsq(static, levels[:-1, :1], rcond=None)[0]

    relations = _regressors_relations(levels, free, restricted)
    null = Null(levels, free, errors, relations, restricted, drift=int(given.case == 5))
    model = fit_null(null._replace(doubt=_DOUBT))
    # The constant or the trend, where y's equation lacks it or F tests it.
    absent = {1: [0], 2: [0], 4: [1]}.get(given.case, [])
    first = levels[:1] if given.has_constant else values[:1] / scale
    process = _without_levels(model, every.columns[1:], absent).process(0, [])
    parts = process.start, process.coefficients, process.drift, process.residuals
    return Samples.of(*parts, first, given.split)


def bootstrap_draws(
    given: ArdlSpecification, order: tuple[int, ...], calibration: Calibration
) -> Floats:
    """One law, by replication and statistic. It is the null of F, and the least favourable one
    for t too. So it is for F_x, unless the regressors are stationary."""
    return statistics_on(given, order, [null_samples(given)], calibration)
