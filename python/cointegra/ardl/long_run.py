"""The long-run coefficients and the tests of symmetry, with a bootstrap of the fitted equation."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from ..base.checks import Floats
from ..calibration.p_values import upper_p_values
from ..calibration.replications import Calibration
from ..calibration.tuning import LARGEST_LEVERAGE
from ..residual.intervals import corrected_pull
from ..residual.regression import least_squares
from .equation import Equation, Layout
from .replications import Samples, layout_of, replicate
from .specification import ArdlSpecification

# The slower the adjustment, the wider the law of a long-run test, and a short sample pins it down
# poorly. So a test's process adjusts more slowly than the estimate, by so many standard errors.
_CAUTION = 2.0


class Combinations(NamedTuple):
    """Combinations of the coefficients and their covariance, with a row for each sample."""

    values: Floats
    covariances: Floats

    def part(self, rows: slice) -> Combinations:
        return Combinations(self.values[:, rows], self.covariances[:, rows, rows])

    def ratios(self) -> tuple[Floats, Floats]:
        """−θ/ρ, where the first is ρ, and its errors by the delta method."""
        pull, covariances = self.values[:, :1], self.covariances
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = -self.values[:, 1:] / pull
            variances = (
                covariances.diagonal(axis1=1, axis2=2)[:, 1:]
                + 2 * ratios * covariances[:, 0, 1:]
                + ratios**2 * covariances[:, :1, 0]
            )
            return ratios, np.sqrt(variances) / np.abs(pull)

    def wald(self, centre: Floats) -> tuple[Floats, Floats]:
        """The statistic and its degrees of freedom. One that the order fixes at zero adds none."""
        variances = self.covariances.diagonal(axis1=1, axis2=2)
        free = variances != 0
        errors = np.sqrt(np.where(free, variances, 1))
        scores = (self.values - centre) * free / errors
        correlations = self.covariances / errors[:, None, :] / errors[:, :, None]
        inverses = np.linalg.pinv(np.nan_to_num(correlations), hermitian=True)
        return np.einsum("bi,bij,bj->b", scores, inverses, scores), free.sum(axis=1)


def estimated(equation: Equation, layout: Layout, wanted: Floats) -> Combinations:
    weights = wanted @ equation.placement(layout)
    factor = weights @ equation.fit.factor
    return Combinations((weights @ equation.fit.coefficients)[None], (factor @ factor.T)[None])


def long_run(equation: Equation) -> tuple[Floats, Floats]:
    """The ratios −θ/ρ and their errors by the delta method."""
    layout = equation.layout(max(equation.order))
    levels = equation.placement(layout)[: layout.levels]
    values, factor = levels @ equation.fit.coefficients, levels @ equation.fit.factor
    ratios = -values[1:] / values[0]
    # From the factor, since a covariance would square the series' units and might overflow.
    gradients = (factor[1:] + np.outer(ratios, factor[0])) / values[0]
    return ratios, np.hypot.reduce(gradients, axis=1)


def _corrected(equation: Equation, caution: float) -> Floats:
    """The coefficients with the same long run, and an adjustment that is corrected for bias and
    slower by `caution` standard errors."""
    design, (short_run, error) = equation.design, np.hsplit(equation.folded, [-1])
    smooth = design.p - 1 + sum(map(len, design.terms))
    pull = corrected_pull(
        equation.adjustment, design.rows, smooth, caution * equation.fit.errors[-design.p]
    )
    others = least_squares(short_run, equation.outcome - pull * error[:, 0])[0]
    levels = equation.fit.coefficients[-equation.tested :] * pull / equation.adjustment
    return np.concatenate([others, levels])


def _imposed(coefficients: Floats, factor: Floats, zeros: Floats) -> Floats:
    """The nearest coefficients, in the metric of their covariance, at which `zeros` vanish."""
    rows = zeros[zeros.any(axis=1)]
    weights = rows @ factor
    lengths = np.hypot.reduce(weights, axis=1)
    step = np.linalg.lstsq(weights / lengths[:, None], rows @ coefficients / lengths, rcond=None)[0]
    restricted: Floats = coefficients - factor @ step
    return restricted


def _generous(given: ArdlSpecification, order: tuple[int, ...]) -> Equation:
    """The search often drops a change of x that belongs. A process that lacked it too would hide
    that risk, so each regressor keeps one, and rises and falls the same number."""
    orders = [max(lags, 1) for lags in order] if given.criterion else [*order]
    for rises in given.rises.values() if given.criterion else ():
        orders[rises : rises + 2] = [max(orders[rises : rises + 2])] * 2
    return given.equation(tuple(orders))


def bootstrap(
    given: ArdlSpecification,
    equation: Equation,
    wanted: Floats,
    joint: int,
    calibration: Calibration,
    zeros: Floats | None = None,
) -> tuple[Floats, Combinations]:
    """The `wanted` combinations in a process like the fitted one, and their estimates on its
    samples. The regressors and the first rows stay as they are, and the process has these
    combinations as `zeros`."""
    equation = _generous(given, equation.order)
    design, layout = equation.design, layout_of(given)
    coefficients = _corrected(equation, 0 if zeros is None else _CAUTION)
    if zeros is not None:
        zeros = zeros @ equation.placement(layout)
        coefficients = _imposed(coefficients, equation.fit.factor, zeros)
    truth, p, k = equation.placement(layout) @ coefficients, design.p, design.k
    means = design.panel.values.mean(axis=0) * given.has_constant
    levels = design.panel.values - means
    changes, own = np.diff(levels, axis=0), truth[layout.differences(0)][: k - 1]

    impact, lags = np.zeros((p, p)), np.zeros((p, (k - 1) * p))
    impact[0, 0], lags[0, ::p] = truth[0], own
    # y's drift is all that its own past does not explain.
    own_past = np.convolve(changes[:, 0], [0, *own], "valid") + truth[0] * levels[k - 1 : -1, 0]
    drift, shocks = changes[k - 1 :].copy(), np.zeros((design.rows, p))
    drift[:, 0] = equation.regressors @ coefficients - own_past
    leverages = (np.linalg.qr(equation.regressors)[0] ** 2).sum(axis=1)
    shocks[:, 0] = equation.fit.residuals / np.sqrt(1 - np.minimum(leverages, LARGEST_LEVERAGE))
    start = np.concatenate([changes[: k - 1][::-1].ravel(), levels[k - 1]])

    samples = Samples.of(start, np.hstack([lags, impact]), drift, shocks, levels[:k])
    (drawn,) = replicate(given, [samples], calibration, wanted, joint, means)
    return wanted @ truth, Combinations(drawn.values, drawn.covariances)


def _without_units(wanted: Floats, given: ArdlSpecification) -> Floats:
    """Each combination as a pure number, whose square cannot overflow. No test depends on that."""
    layout, spreads = layout_of(given), np.ptp(given.series.values, axis=0)
    units = np.full(layout.size, spreads[0])
    for series, spread in enumerate(spreads):
        units[layout.level(series)] = units[layout.differences(series)] = spreads[0] / spread
    scaled: Floats = wanted / np.abs(wanted * units).max(axis=1, keepdims=True)
    return scaled


def long_run_ratios(
    given: ArdlSpecification, equation: Equation, calibration: Calibration
) -> Floats:
    """|estimate − truth|/error, by replication and long-run coefficient."""
    layout = layout_of(given)
    wanted = _without_units(np.eye(layout.levels, layout.size), given)
    truth, drawn = bootstrap(given, equation, wanted, len(wanted), calibration)
    ratios, errors = drawn.ratios()
    # A replication that fits exactly has no error, and lies infinitely far out.
    with np.errstate(divide="ignore", invalid="ignore"):
        distances: Floats = np.abs(ratios + truth[1:] / truth[0]) / errors
    return distances


def _gaps(layout: Layout, rises: int) -> Floats:
    """ρ, θ⁺ − θ⁻, Σω⁺ − Σω⁻, and ω⁺ − ω⁻ at each lag, as combinations."""
    unit = np.eye(layout.size)
    short_run = unit[layout.differences(rises)] - unit[layout.differences(rises + 1)]
    levels = unit[layout.level(rises)] - unit[layout.level(rises + 1)]
    return np.vstack([unit[0], levels, short_run.sum(axis=0), short_run])


def _walds(gaps: Combinations, truth: Floats) -> dict[str, tuple[Floats, Floats]]:
    ratios, errors = gaps.part(slice(2)).ratios()
    long_run_wald = ((ratios + truth[1] / truth[0]) / errors)[:, 0] ** 2
    linear = {
        "levels": slice(1, 2),
        "short run": slice(2, 3),
        "impact": slice(3, 4),
        "each lag": slice(3, None),
    }
    return {"long run": (long_run_wald, np.ones(len(ratios), int))} | {
        name: gaps.part(rows).wald(truth[rows]) for name, rows in linear.items()
    }


def symmetry(
    given: ArdlSpecification, equation: Equation, calibration: Calibration
) -> pd.DataFrame:
    """Wald tests by series and hypothesis. The degrees of freedom of "each lag" vary with the
    order, so the replications are compared by their χ² p-values."""
    layout, records = layout_of(given), []
    for name, rises in given.rises.items():
        wanted = _without_units(_gaps(layout, rises), given)
        symmetric = np.eye(1, len(wanted))[0]
        truth, drawn = bootstrap(given, equation, wanted, len(wanted), calibration, wanted[3:])
        draws = _walds(drawn, truth)
        for test, (stat, df) in _walds(estimated(equation, layout, wanted), symmetric).items():
            classical = chdtrc(df, stat)
            p_value = upper_p_values(-chdtrc(*draws[test][::-1]), -classical)
            records.append([name, test, stat[0], df[0], float(p_value), classical[0]])
    columns = ["series", "test", "stat", "df", "p_value", "p_value_classical"]
    return pd.DataFrame(records, columns=columns).set_index(["series", "test"])
