"""The null laws of the three statistics: the two bounds, and the bootstrap between them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .. import _core
from ..base.checks import Floats
from ..base.engine import Engine
from ..base.linalg import r_factor
from ..calibration.lags import fit_equations, row_weights
from ..calibration.null_model import past_changes, shrunk_drift
from ..calibration.process import ErrorCorrection
from ..calibration.replications import Calibration
from ..calibration.tuning import OWN_LAGS
from ..rank.adaptive import standardized
from ..rank.bootstrap import fixed_terms
from ..rank.design import Design
from ..rank.regression import canonical
from .equation import Equation, Exclusion


def bound_draws(equation: Equation, count: int, seed: int, engine: Engine) -> Floats:
    """By bound (x white noise, x walks), replication and statistic. y is a walk."""
    design, draws = equation.design, []
    p, size, nothing = design.p, design.lagged + design.p, np.zeros((design.rows, design.p))
    with engine.task("Simulating the bounds", 2 * count):
        for pull in (-1.0, 0.0):
            coefficients = pull * np.eye(p, size, design.lagged) * (np.arange(p) > 0)[:, None]
            process = ErrorCorrection(
                0,
                np.zeros(size),
                coefficients,
                nothing,
                nothing,
                design.lagged,
                [fixed_terms(design)],
                "gaussian",
            )
            draws.append(_core.replicate(process, equation.exclusions(), count, seed, engine))
            engine.finish(count)
    return np.array(draws)


class _Equations(NamedTuple):
    """Rows of a VAR in error-correction form."""

    # By equation, lag and series.
    lags: Floats
    # By equation and series.
    levels: Floats
    # By row and equation.
    drift: Floats
    shocks: Floats


def _past(design: Design) -> Floats:
    """The lagged differences by series, row and lag, as far as any equation may reach."""
    count, centred = design.k - 1 + OWN_LAGS, design.spec.has_constant
    return past_changes(design.panel.values, design.rows, count, centred).transpose(2, 0, 1)


def _regressor_equations(design: Design, past: Floats) -> _Equations:
    """Δx on its terms, its lagged levels and lagged differences.

    Least squares would make walks stationary, so the levels enter only through the combinations
    whose max-eigenvalue statistic is beyond about its 2% value.
    """
    p, rows, spec, order = design.p, design.rows, design.spec, min(design.k - 1, 1)
    free, restricted = fixed_terms(design)
    powers = spec.z2_constant + spec.z2_trend
    trend = restricted if spec.z1_trend else free[:, 1:powers]
    terms = np.hstack([np.ones((rows, int(spec.has_constant))), free[:, powers:]])
    given = np.hstack([design.z2[:, : order * p], terms])
    levels, changes = np.hstack([design.z1[:, 1:p], trend / rows]), design.z0[:, 1:]
    triangle = r_factor(np.hstack([given, levels, changes]))[given.shape[1] :, given.shape[1] :]
    odds, vectors, _ = canonical(triangle, levels.shape[1])
    clear = rows * np.log1p(odds) > 6 * np.arange(p, 1, -1) + 2 * terms.shape[1]
    vectors = vectors[:, : int(clear.cumprod().sum())]

    shared, own = np.hstack([given, levels @ vectors]), past[1:, :, order : order + OWN_LAGS]
    lengths = np.linalg.norm(shared, axis=0)
    fit = fit_equations(shared / lengths, own, changes, row_weights(changes), given[:, :0], False)
    first, fixed, loadings = np.vsplit(fit.shared / lengths[:, None], [order * p, given.shape[1]])
    impact = vectors @ loadings
    if spec.has_constant:
        fixed[0] = shrunk_drift(fixed[0], impact[: p - 1].T, len(loadings), fit.residuals, rows)
    lags, series = np.zeros((p - 1, past.shape[2], p)), np.arange(p - 1)
    lags[:, :order] = first.T.reshape(p - 1, order, p)
    lags[series, order : order + fit.own.shape[1], series + 1] = fit.own
    return _Equations(
        lags,
        np.pad(impact[: p - 1].T, ((0, 0), (1, 0))),
        terms @ fixed + levels[:, p - 1 :] @ impact[p - 1 :],
        fit.shocks(),
    )


def _null_process(
    equation: Equation, test: Exclusion, past: Floats, x: _Equations
) -> ErrorCorrection:
    """y's equation without the tested regressors, solved together with those of x."""
    design, free, level = equation.design, equation.free_terms, equation.first_level
    p, lagged, first = design.p, design.lagged, equation.order[0] - 1
    kept, tested = np.hsplit(equation.weights(test.columns[:-1]), [-test.tested])
    shared, change = np.hstack([free, equation.variables @ kept]), design.z0[:, :1]
    lengths = np.linalg.norm(shared, axis=0)
    # Chosen without the levels, further lags would mimic the relation and cost the test its power.
    fit = fit_equations(
        shared / lengths,
        past[:1, :, first : first + OWN_LAGS],
        change,
        row_weights(change),
        equation.variables @ tested,
        first > 0,
    )
    fixed, rest = np.split(fit.shared[:, 0] / lengths, [free.shape[1]])
    short_run, restricted, levels, impact = np.split(kept @ rest, [lagged, level, level + p])
    drift = free @ fixed + equation.variables[:, lagged:level] @ restricted
    if (position := design.spec.drift_term) is not None and not levels.any():
        term, estimate = free[:, position], fixed[position : position + 1]
        term = term - position * term.mean()
        shrunk = shrunk_drift(estimate, np.zeros((1, 1)), 0, fit.residuals, float(term @ term))
        drift += term * (shrunk - estimate)
    lags = np.zeros(x.lags.shape[1:])
    lags[: design.k - 1] = short_run.reshape(-1, p)
    lags[first : first + fit.own.shape[1], 0] += fit.own[0]

    solve = np.eye(p) + np.outer(np.eye(p)[0], impact)
    all_lags = np.concatenate([lags[None], x.lags])
    reach = max([design.k - 1, *(np.flatnonzero(all_lags.any(axis=(0, 2))) + 1)])
    return ErrorCorrection(
        0,
        np.concatenate([past[:, 0, :reach].T.ravel(), design.z1[0, :p]]),
        solve @ np.hstack([all_lags[:, :reach].reshape(p, -1), np.vstack([levels, x.levels])]),
        np.column_stack([drift, x.drift]) @ solve.T,
        np.hstack([fit.shocks(), x.shocks]) @ solve.T,
        lagged,
        [fixed_terms(design)],
        "wild",
    )


def bootstrap_draws(equation: Equation, calibration: Calibration) -> Floats:
    """Two laws, by replication and statistic, of which the less favourable decides.

    Each statistic is drawn under its own null (Bertelli, Vacca and Zoia 2022), with random signs
    on the rows of residuals. Under t's null, the error in the coefficient of an I(1) level makes
    y nearly I(2), and t's law too narrow; so t is also drawn under the null of F.
    """
    equation = Equation(standardized(equation.design), equation.order)
    past, count, draws = _past(equation.design), calibration.count, []
    x = _regressor_equations(equation.design, past)
    tests = equation.exclusions()
    with calibration.engine.task("Bootstrapping", 3 * count) as engine:
        for position, test in enumerate(tests):
            process = _null_process(equation, test, past, x)
            reading = [test] if position else tests[:2]
            draws.append(_core.replicate(process, reading, count, calibration.seed, engine))
            engine.finish(count)
    joint, own, others = draws
    return np.array([np.hstack([joint, others]), np.hstack([joint[:, :1], own, others])])
