"""Estimates of one cointegrating relation whose standard errors are valid."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ..base.checks import Floats, choice, number, whole_number
from ..base.dates import span_label
from ..base.errors import InputError
from ..base.linalg import r_factor
from ..base.pickles import stored
from ..data.break_dates import break_rows
from ..data.series import Panel
from ..data.terms import Terms, make_terms
from ..document.content import Column, Document, Table, fixed, p_value_text, records_of, significant
from ..document.result import Result
from .kernel_variance import andrews_bandwidth, bartlett, prewhitened_variance
from .regression import combine, first_dependent, least_squares, require_independent

_METHODS = {"dols": "Dynamic OLS", "fmols": "Fully modified OLS"}
_MAX_REGRESSORS = 100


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
        ]
        return Document(
            _METHODS[self.method],
            facts,
            [
                estimates_table(
                    "coefficients", "Long-run coefficients", self.params, self.std_errors
                )
            ],
            verdict="The standard errors hold only if the series are cointegrated.",
            data={name: getattr(self, name) for name in ("method", "leads", "lags", "bandwidth")},
        )


def estimates_table(
    name: str, title: str, estimates: pd.Series[float], errors: pd.Series[float]
) -> Table:
    """With the normal test of a zero coefficient."""
    frame = pd.DataFrame({"estimate": estimates, "std_error": errors, "z": estimates / errors})
    frame["p_value"] = 2 * ndtr(-frame["z"].abs())
    columns = [
        Column("variable", "Variable"),
        Column("estimate", "Estimate", significant),
        Column("std_error", "Std. error", significant),
        Column("z", "z", fixed(2)),
        Column("p_value", "p-value", p_value_text),
    ]
    return Table(name, title, columns, records_of(frame.rename_axis("variable").reset_index()))


class _Levels(NamedTuple):
    """The regressors of the relation itself."""

    columns: Floats
    names: list[str]
    regimes: list[list[int]]
    # For each column, the rows of its regime, and its series in x or else −1.
    spans: list[slice]
    series: list[int]


def _levels(
    panel: Panel, terms: Terms, breaks: tuple[int, ...], shifts: str, origin: int = 0
) -> _Levels:
    rows = len(panel)
    values = np.hstack([terms.columns, panel.values[:, 1:]])
    for power in range(terms.powers):
        values[:, power] = (np.arange(1.0, rows + 1) - origin) ** power
    spans = [slice(*edges) for edges in itertools.pairwise([0, *breaks, rows])]
    columns, found = [], _Levels(values, [], [[] for _ in spans], [], [])
    for position, name in enumerate([*terms.names, *panel.names[1:]]):
        shifting = bool(breaks) and (shifts == "all" or position == 0)
        for regime, span in enumerate(spans):
            if shifting or regime == 0:
                found.spans.append(span if shifting else slice(0, rows))
                columns.append(np.zeros(rows))
                columns[-1][found.spans[-1]] = values[found.spans[-1], position]
                found.names.append(f"{name} (regime {regime + 1})" if shifting else name)
                found.series.append(max(position - len(terms), -1))
            found.regimes[regime].append(len(columns) - 1)
    return found._replace(columns=np.column_stack(columns))


def _dynamic(panel: Panel, levels: Floats, shifts: list[int]) -> Floats:
    """Columns: the relation's regressors, Δx_{t+j} for each shift j, and y."""
    changes = np.diff(panel.values[:, 1:], axis=0, prepend=np.nan)
    first, last = 1 - min(shifts), len(panel) - max(shifts)
    moved = [changes[first + shift : last + shift] for shift in shifts]
    return np.hstack([levels[first:last], *moved, panel.values[first:last, :1]])


def _chosen_reach(panel: Panel, levels: _Levels) -> int:
    """The same number of leads and of lags, by AIC on a common sample."""
    (rows, width), k = levels.columns.shape, len(panel.names) - 1
    shortest = min(span.stop - span.start for span in levels.spans)
    longest = min(int(4 * (rows / 100) ** 0.25), (rows // 3 - width - k) // (2 * k), shortest // 4)
    if longest < 1:
        return 0
    columns = _dynamic(panel, levels.columns, sorted(range(-longest, longest + 1), key=abs))
    parts = r_factor(columns)[width + k :, -1]
    squares = np.maximum((parts[::-1] ** 2).cumsum()[::-1][:: 2 * k], 1e-300)
    return int(np.argmin(len(columns) * np.log(squares) + 4 * k * np.arange(longest + 1)))


def _checked_fit(columns: Floats, names: list[str]) -> tuple[Floats, Floats, Floats]:
    rows, width = columns.shape
    if rows < width + 5:
        raise InputError(
            f"too few rows: {rows} are left for {width - 1} coefficients; use fewer leads, lags, "
            "breaks or regressors"
        )
    column = first_dependent(columns)
    if column == width - 1:
        raise InputError("exact fit: y is a linear function of the regressors and their changes")
    if column is not None:
        culprit = repr(names[column]) if column < len(names) else "a lead or lag of x"
        raise InputError(
            f"{culprit} is collinear with the other regressors; leave a series out, or lengthen a "
            "regime that is too short"
        )
    return least_squares(columns[:, :-1], columns[:, -1])


def _fully_modified(
    panel: Panel, terms: Terms, levels: _Levels, bandwidth: float | None
) -> tuple[Floats, Floats, Floats]:
    """Phillips and Hansen's coefficients, the errors given Δx, and the factor of (Z′Z)⁻¹."""
    y, x = panel.values[:, 0], panel.values[:, 1:]
    errors = _checked_fit(np.column_stack([levels.columns, y]), levels.names)[1][1:]
    basis = terms.basis()
    changes = np.diff(x - basis @ (basis.T @ x), axis=0)
    scale = np.abs(changes).max(axis=0)
    changes /= scale
    shocks = np.column_stack([errors, changes])
    two_sided, one_sided = bartlett(
        shocks, andrews_bandwidth(errors) if bandwidth is None else bandwidth
    )
    weights = np.linalg.lstsq(two_sided[1:, 1:], two_sided[1:, 0], rcond=None)[0]
    bias = np.append((one_sided[0, 1:] - weights @ one_sided[1:, 1:]) * scale, 0)
    counts = np.array([span.stop - max(span.start, 1) for span in levels.spans])
    modified = np.column_stack([levels.columns[1:], y[1:] - changes @ weights])
    coefficients, _, factor = _checked_fit(modified, levels.names)
    correction = factor @ (factor.T @ (counts * bias[levels.series]))
    return coefficients - correction, errors - changes @ weights, factor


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
) -> LongRunResult:
    """At each break, "all" the coefficients shift, or only the "constant". With `restart_trend`,
    DOLS counts t from the first row that its lags leave, as arch does."""
    levels = _levels(panel, terms, breaks, shifts)
    if method == "dols":
        if leads is None or lags is None:
            reach = _chosen_reach(panel, levels)
            leads, lags = (reach if given is None else given for given in (leads, lags))
        levels = _levels(panel, terms, breaks, shifts, restart_trend * (lags + 1))
        columns = _dynamic(panel, levels.columns, list(range(-lags, leads + 1)))
        coefficients, errors, factor = _checked_fit(columns, levels.names)
    else:
        coefficients, errors, factor = _fully_modified(panel, terms, levels, bandwidth)
    if bandwidth is None:
        variance, used = prewhitened_variance(errors)
        variance *= len(errors) / (len(errors) - len(coefficients))
    else:
        variance, used = float(bartlett(errors[:, None], bandwidth)[0][0, 0]), bandwidth
    width = len(levels.names)
    return LongRunResult(
        pd.Series(coefficients[:width], levels.names, name="estimate"),
        pd.Series(
            math.sqrt(variance) * np.linalg.norm(factor[:width], axis=1),
            levels.names,
            name="std_error",
        ),
        pd.Series(
            panel.values[:, 0] - levels.columns @ coefficients[:width], panel.index, name="residual"
        ),
        method,
        leads,
        lags,
        used,
        bandwidth is None,
        panel,
        breaks,
        levels.regimes,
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
) -> LongRunResult:
    """Estimate y_t = terms + β′x_t + u_t, with standard errors that are valid if u is stationary.

    Least squares is consistent here, but its t-ratios are not normal.

    Parameters
    ----------
    y, x
        The dependent series, and one or more regressors on the same rows.
    method
        "dols" adds leads and lags of Δx (Stock and Watson); "fmols" corrects least squares by
        kernel estimates (Phillips and Hansen).
    trend, n
        The terms, as in `coint_engle_granger`.
    leads, lags
        For DOLS; by default AIC's choice. A trend is 1 at the first row that the lags leave.
    bandwidth
        Of the Bartlett kernel. By default the errors are prewhitened, and it is Andrews's.
    breaks
        The last observation of each regime but the last. Every coefficient shifts there.

    Returns
    -------
    LongRunResult
        `params`, `std_errors` and `residuals`.

    Examples
    --------
    >>> money = ci.load_dataset("danish")
    >>> list(ci.long_run_regression(money["lrm"], money[["lry", "ibo"]]).params.index)
    ['const', 'lry', 'ibo']
    """
    panel = combine(y, x)
    terms = make_terms(panel, trend, n, argument="y")
    method, rows = choice("method", method, tuple(_METHODS)), len(panel)
    if len(panel.names) > _MAX_REGRESSORS + 1:
        raise InputError(f"x may have {_MAX_REGRESSORS} columns, not {len(panel.names) - 1}")
    if rows < len(terms) + len(panel.names) + 6:
        raise InputError(
            f"too few rows: {rows}, for {len(terms) + len(panel.names) - 1} coefficients"
        )
    if method == "fmols" and not (leads is None and lags is None):
        raise InputError('FMOLS has no leads or lags; leave them out, or use method="dols"')
    require_independent(panel, terms.basis())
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
    )
