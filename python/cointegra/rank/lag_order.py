"""The VAR order by information criteria."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..base.checks import whole_number
from ..base.linalg import log_determinant, r_factor, r_factors
from ..base.models import Model
from ..base.pickles import stored
from ..calibration.volatility import row_weights
from ..document.content import (
    Column,
    Document,
    Table,
    fixed,
    records_of,
)
from ..document.result import Result
from .design import MAX_LAG_ORDER, Design, make_design
from .regression import gaussian_loglik, triangular_factor

# A white-noise spread gives 0.5; walks with MA(1) shocks of −0.5 and no lags give about 0.2.
_CERTAIN_EIGENVALUE = 0.4


@stored
@dataclass(frozen=True, eq=False, repr=False)
class LagOrderResult(Result):
    """`table` has a row per k; `aic`, `bic` and `hq` are the k that each criterion prefers."""

    table: pd.DataFrame
    aic: int
    bic: int
    hq: int
    T_eff: int

    @property
    def selected(self) -> int:
        """Hannan and Quinn's choice: consistent, and less prone than BIC to too few lags."""
        return self.hq

    def _document(self) -> Document:
        choices = {"aic": self.aic, "bic": self.bic, "hq": self.hq}
        columns = [Column("k", "k", str), Column("loglik", "Log-likelihood", fixed(2))]
        columns += [Column(name, name.upper(), fixed(4)) for name in choices]
        return Document(
            "Lag order",
            [("Common sample", f"T = {self.T_eff}")],
            [Table("table", "Information criteria", columns, records_of(self.table))],
            verdict=f"HQ selects k = {self.hq}; AIC selects {self.aic} and BIC {self.bic}.",
            data=choices | {"selected": self.selected, "T_eff": self.T_eff},
        )


def _default_maximum(design: Design, share: float = 0.5) -> int:
    """Schwert's rule, up to 12, cut so that the coefficients take at most this share of the rows;
    the criteria favour the longest lag once it fits almost exactly."""
    edges = np.diff([0, *design.breaks, len(design.panel)])
    for k in range(
        min(12, int(12 * (len(design.panel) / 100) ** 0.25), int(edges.min()) - 3), 1, -1
    ):
        longer = replace(design, k=k)
        if sum(longer.widths) + longer.p <= longer.rows * share:
            return k
    return 1


def select_lag_order(
    data: object,
    k_max: int | None = None,
    model: Model = 2,
    n: int | None = None,
    *,
    period: float | None = None,
    seasons: int | None = None,
    exog: object = None,
    breaks: object = None,
) -> LagOrderResult:
    """AIC, BIC and HQ for the unrestricted VAR in levels, k = 1..k_max, on a common sample.

    Each criterion is (−2 log L + penalty × coefficients)/T.

    Parameters
    ----------
    data
        An array, or a pandas or Polars frame, with a column per series and rows in time order.
    k_max
        The largest order; by default at most 12, and less in a short sample.
    model, n, period, seasons, exog, breaks
        The other terms, as in `johansen`.

    Returns
    -------
    LagOrderResult
        `table`, each criterion's choice `aic`, `bic` and `hq`, and `selected`, which is HQ's.

    Examples
    --------
    >>> ci.select_lag_order(ci.generate_f_dgp1(), model="CNR").selected
    1
    """
    return compare_lag_orders(make_design(data, 1, n, model, period, seasons, exog, breaks), k_max)


def longest_order(design: Design, k_max: object, share: float = 0.5) -> int:
    if k_max is None:
        return _default_maximum(design, share)
    return whole_number("k_max", k_max, 1, MAX_LAG_ORDER)


def order_for_testing(design: Design, longest: int) -> int:
    """The order that AIC prefers under the null of no cointegration, with the rows weighted by
    their volatility.

    In the unrestricted model, spurious relations stand in for the lags that are missing. Under
    the null, though, a strong relation looks like an endless autoregression, and would drown in
    lags. So relations beyond doubt are kept in.
    """
    longer = replace(design, k=longest).checked()
    triangular_factor(longer)
    p, rows, (width1, width2), lagged = longer.p, longer.rows, longer.widths, longer.lagged
    order = [*range(lagged, width2), *range(lagged), *range(width2, width2 + width1 + p)]
    matrix = longer.matrix[:, order] * row_weights(longer.z0)
    tail = r_factor(matrix / np.linalg.norm(matrix, axis=0))[:, width2:]
    starts = width2 - lagged + p * np.arange(longest)
    factors = r_factors(tail * (np.arange(len(tail)) >= starts[:, None])[:, :, None])
    noise = factors[:, width1:, width1:]
    singular = np.linalg.svd(factors[:, :width1, width1:] @ np.linalg.inv(noise), compute_uv=False)
    gains, sizes = np.log1p(singular**2), p * p * np.arange(longest) / rows
    misfit = 2 * np.log(np.abs(np.diagonal(noise, axis1=1, axis2=2))).sum(axis=1)
    hannan_quinn = np.argmin(misfit + 2 * np.log(np.log(rows)) * sizes)
    certain = int((gains[hannan_quinn] > -np.log(1 - _CERTAIN_EIGENVALUE)).sum())
    return int(np.argmin(misfit + gains[:, certain:].sum(axis=1) + 2 * sizes)) + 1


def compare_lag_orders(design: Design, k_max: object) -> LagOrderResult:
    longest = longest_order(design, k_max)
    design = replace(design.without_idle_exog(longest), k=longest).checked()
    p, rows, total = design.p, design.rows, sum(design.widths)
    triangle, lengths = triangular_factor(design)
    # With the lags moved last, every shorter model is a leading block of one factorisation.
    order = [*range(design.lagged, total), *range(design.lagged), *range(total, total + p)]
    outcomes = r_factor(triangle[:, order])[:, -p:] * lengths[-p:]
    widths = total - design.lagged + p * np.arange(longest)
    log_determinants = np.array([log_determinant(outcomes[width:]) for width in widths])
    loglik = gaussian_loglik(design, log_determinants)
    penalties = {"aic": 2, "bic": np.log(rows), "hq": 2 * np.log(np.log(rows))}
    criteria = {
        name: (penalty * p * widths - 2 * loglik) / rows for name, penalty in penalties.items()
    }
    table = pd.DataFrame({"k": np.arange(1, longest + 1), "loglik": loglik, **criteria})
    aic, bic, hq = (int(values.argmin()) + 1 for values in criteria.values())
    return LagOrderResult(table, aic, bic, hq, rows)
