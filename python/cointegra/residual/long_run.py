"""Estimates of one cointegrating relation whose standard errors are valid."""

from __future__ import annotations

import functools
import itertools
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from .. import _core
from ..base.checks import Floats, choice, number, seed_or_fresh, whole_number
from ..base.dates import span_label
from ..base.engine import Engine
from ..base.errors import InputError
from ..base.pickles import stored
from ..calibration.null_model import Null, fit_null
from ..calibration.p_values import failure_notes, require_enough_draws
from ..calibration.process import ErrorCorrection
from ..calibration.replications import MAX_SIMS, Calibration, count_failed, describe_draws
from ..data.break_dates import break_rows
from ..data.series import Panel
from ..data.terms import Terms, make_terms, with_exog
from ..document.content import Document
from ..document.result import Result
from .estimators import LongRunModel
from .intervals import USUAL_COVERAGE, Estimates, corrected_pull
from .regression import combine, require_independent

METHODS = {
    "dols": "Dynamic OLS",
    "fmols": "Fully modified OLS",
    "ccr": "Canonical cointegrating regression",
}
_MAX_REGRESSORS = 100
# Beyond this many rows the ratios are close to normal, and a bootstrap takes seconds.
_LONGEST_BOOTSTRAP = 2_000
_CELLS_AT_ONCE = 1_000_000
# A dummy for so few rows fits them exactly, so signs on their residuals say nothing about it.
_EVENT_ROWS = 4


def _error_process(model: LongRunModel, errors: Floats) -> ErrorCorrection:
    """An autoregression of the relation's errors, given the changes of x."""
    changes = np.diff(model.panel.values[:, 1:], axis=0)
    changes -= changes.mean(axis=0)
    errors = errors[:, None] - errors.mean()
    fitted = fit_null(Null(errors, changes, changes[:, :0], np.ones((1, 1))))
    smooth = len(model.levels.names) - (len(model.terms) - len(model.terms.free))
    pull = corrected_pull(float(fitted.impact[0, 0]), len(errors), smooth)
    return fitted._replace(impact=np.array([[pull]])).process(0, [(changes[:, :0],) * 2])


def _bootstrap_ratios(model: LongRunModel, errors: Floats, calibration: Calibration) -> Floats:
    """With x as it is. Each estimator is linear in the true coefficients, so those may be zero."""
    process = _error_process(model, errors / np.diff(errors).std())
    columns, start = model.levels.columns, process.start[-1]
    batch = max(_CELLS_AT_ONCE // columns.size, 1)

    def kernel(count: int, seed: int, engine: Engine) -> Floats:
        ratios = []
        for first in range(0, count, batch):
            indices = range(first, min(first + batch, count))
            changes = np.hstack([_core.replicated_changes(process, seed, i) for i in indices])
            fits = model.fit(start + np.pad(changes.T, ((0, 0), (1, 0))).cumsum(axis=1))
            ratios.append(np.abs(fits.coefficients) / fits.errors)
            engine.report(indices.stop)
        return np.vstack(ratios)

    (ratios,) = calibration.draw([kernel])
    normal = ndtri(1 - np.arange(1, len(ratios) + 1) / (2 * len(ratios) + 2))
    ratios[:, np.count_nonzero(columns, axis=0) <= _EVENT_ROWS] = normal[:, None]
    return ratios


@stored
@dataclass(frozen=True, eq=False, repr=False)
class LongRunResult(Result):
    """`params` and `std_errors` by name. A coefficient that shifts is named "x (regime 1)" and so
    on. `residuals` are y less the long-run relation, on every row."""

    params: pd.Series[float]
    std_errors: pd.Series[float]
    residuals: pd.Series[float]
    method: str
    leads: int | None
    lags: int | None
    bandwidth: float
    _prewhitened: bool
    _panel: Panel
    _breaks: tuple[int, ...]
    # For each regime, the positions of its coefficients.
    _regimes: list[list[int]]
    _model: LongRunModel | None = None
    n_boot: int = 0
    seed: int = 0

    @functools.cached_property
    def _estimates(self) -> Estimates:
        if self._model is None or not self.n_boot:
            return Estimates(self.params, self.std_errors)
        calibration = Calibration("bootstrap", self.n_boot, 0.05, self.seed, True, Engine(1))
        ratios = _bootstrap_ratios(self._model, np.asarray(self.residuals), calibration)
        return Estimates(self.params, self.std_errors, ratios)

    def conf_int(self, level: float = 0.95) -> pd.DataFrame:
        """`lower` and `upper` for each coefficient, by the bootstrap unless `n_boot` is zero."""
        return self._estimates.intervals(level)

    @property
    def _inference(self) -> str:
        return describe_draws("bootstrap", self.n_boot, self.seed) if self.n_boot else "normal"

    @property
    def _notes(self) -> list[str]:
        ratios = self._estimates.ratios
        return [] if ratios is None else failure_notes(count_failed(ratios), len(ratios))

    def _in_regime(self, regime: int) -> tuple[Floats, Floats]:
        positions = self._regimes[regime]
        return np.asarray(self.params)[positions], np.asarray(self.std_errors)[positions]

    def _document(self) -> Document:
        panel, edges = self._panel, [0, *self._breaks, len(self._panel)]
        spans = [
            span_label(panel.index, start, end - 1) for start, end in itertools.pairwise(edges)
        ]
        facts = [
            ("Regression", f"{panel.names[0]} on {', '.join(panel.names[1:])}"),
            ("Regimes" if self._breaks else "Sample", "; ".join(spans)),
            *[("Leads and lags", f"{self.leads} and {self.lags}")] * (self.method == "dols"),
            (
                "Long-run variance",
                f"Bartlett, bandwidth {self.bandwidth:.3g}" + ", prewhitened" * self._prewhitened,
            ),
            ("Intervals", self._inference),
        ]
        scalars = ("method", "leads", "lags", "bandwidth", "n_boot", "seed")
        return Document(
            METHODS[self.method],
            facts,
            [self._estimates.table("coefficients", "Long-run coefficients")],
            notes=self._notes,
            verdict="The standard errors hold only if the series are cointegrated.",
            data={name: getattr(self, name) for name in scalars},
        )


def estimate_long_run(
    panel: Panel,
    method: str,
    terms: Terms,
    breaks: tuple[int, ...],
    shifts: str = "all",
    leads: int | None = None,
    lags: int | None = None,
    bandwidth: float | None = None,
    restart_trend: bool = False,
    n_boot: int | None = None,
    seed: int = 0,
) -> LongRunResult:
    """The settings are `LongRunModel`'s. With `restart_trend`, DOLS and CCR count t from the first
    row of their regression, as arch does."""
    model = LongRunModel(panel, method, terms, breaks, shifts, leads, lags, bandwidth)
    y, lost_rows = panel.values[:, 0], int(method == "ccr")
    if method == "dols":
        leads, lags = model.leads_and_lags(int(model.reaches(y[None])[0]))
        lost_rows = lags + 1
    model = replace(model, origin=lost_rows * restart_trend)
    settled = replace(model, leads=leads, lags=lags)
    levels, (coefficients, errors, bandwidths) = settled.levels, settled.fit(y[None])
    return LongRunResult(
        pd.Series(coefficients[0], levels.names, name="estimate"),
        pd.Series(errors[0], levels.names, name="std_error"),
        pd.Series(y - levels.columns @ coefficients[0], panel.index, name="residual"),
        method,
        leads,
        lags,
        float(bandwidths[0]),
        bandwidth is None,
        panel,
        breaks,
        levels.regimes,
        model,
        999 * (len(panel) <= _LONGEST_BOOTSTRAP) if n_boot is None else n_boot,
        seed,
    )


def long_run_regression(
    y: object,
    x: object,
    method: str = "dols",
    trend: str = "c",
    *,
    leads: int | None = None,
    lags: int | None = None,
    bandwidth: float | None = None,
    breaks: object = None,
    n: int = 0,
    seasons: int | None = None,
    exog: object = None,
    n_boot: int | None = None,
    seed: int | None = 0,
) -> LongRunResult:
    """Estimate y_t = terms + β′x_t + u_t, with standard errors that are valid if u is stationary.

    Least squares is consistent here, but its t-ratios are not normal.

    Parameters
    ----------
    y, x
        The dependent series, and one or more regressors on the same rows.
    method
        "dols" adds leads and lags of Δx (Stock and Watson); "fmols" corrects least squares by
        kernel estimates (Phillips and Hansen), and "ccr" corrects the data (Park).
    trend, n, seasons, exog
        The terms, as in `coint_engle_granger`.
    leads, lags
        For DOLS; by default AIC's choice. A trend is 1 at the first row that the lags leave.
    bandwidth
        Of the Bartlett kernel. By default the errors are prewhitened, and it is Andrews's.
    breaks
        The last observation of each regime but the last. Every coefficient shifts there, but
        those of `seasons` and `exog`.
    n_boot, seed
        For the intervals and p-values, which are drawn when first asked for. By default there are
        999 replications up to 2,000 rows. With none, the ratios are taken as normal.

    Returns
    -------
    LongRunResult
        `params`, `std_errors`, `conf_int()` and `residuals`.

    Examples
    --------
    >>> money = ci.load_dataset("danish")
    >>> list(ci.long_run_regression(money["lrm"], money[["lry", "ibo"]]).params.index)
    ['const', 'lry', 'ibo']
    """
    panel, given = with_exog(combine(y, x), exog, "y")
    terms = make_terms(panel, trend, n, seasons, given, argument="y")
    method, rows = choice("method", method, tuple(METHODS)), len(panel)
    if len(panel.names) > _MAX_REGRESSORS + 1:
        raise InputError(f"x may have {_MAX_REGRESSORS} columns, not {len(panel.names) - 1}")
    if rows < len(terms) + len(panel.names) + 6:
        raise InputError(
            f"too few rows: {rows}, for {len(terms) + len(panel.names) - 1} coefficients"
            f"{panel.why_short}"
        )
    if method != "dols" and not (leads is None and lags is None):
        raise InputError(
            f'{method.upper()} has no leads or lags; leave them out, or use method="dols"'
        )
    require_independent(panel, terms.basis())
    count = None if n_boot is None else whole_number("n_boot", n_boot, 0, MAX_SIMS)
    if count:
        require_enough_draws("n_boot", count, round(1 - USUAL_COVERAGE, 12))
    most = min(100, rows // 2 - 2)
    return estimate_long_run(
        panel,
        method,
        terms,
        break_rows(panel, breaks),
        leads=None if leads is None else whole_number("leads", leads, 0, most),
        lags=None if lags is None else whole_number("lags", lags, 0, most),
        bandwidth=None if bandwidth is None else number("bandwidth", bandwidth, -1e-300, rows),
        restart_trend=True,
        n_boot=count,
        seed=seed_or_fresh(seed),
    )
