"""Three statistics of a spread's unit root, as formulas. The kernel computes the same."""

from __future__ import annotations

import math

import numpy as np

from ..base.checks import Floats
from ..base.linalg import r_factor
from ..data.terms import Terms
from .statistics import Statistic, autoregression, make_statistic

STATISTICS = ("ADF", "DF-GLS", "system")
# A row's variance is mostly that of its neighbours. Its own share tames a lone outlier.
_OWN_SHARE = 0.2
_LONGEST_LAG = 8


def spread_statistic(terms: Terms, lags: int | None) -> Statistic:
    """The lags are BIC's: few keep the power, and the bootstrap copies what they miss."""
    test = make_statistic("spread", terms, lags, math.log(terms.clock.rows), _LONGEST_LAG)
    return test._replace(own_share=_OWN_SHARE)


def _t_ratio(given: Floats, level: Floats, change: Floats) -> float:
    (size, cross), (_, noise) = r_factor(np.hstack([given, level, change]))[-2:, -2:]
    return float(np.sign(size) * cross / abs(noise) * math.sqrt(len(level) - given.shape[1] - 1))


def spread_statistics(test: Statistic, series: Floats) -> tuple[Floats, int]:
    """Of the spread, which is the first of `series`, and its lags. All rows are weighted.

    The first two are t-ratios, with the terms in the regression and removed by GLS. The third is
    the root of Horvath and Watson's Wald statistic, that no series responds to the spread, with
    the first one's sign.
    """
    detrended = test.detrended(series)
    detrended /= np.linalg.norm(detrended, axis=0)
    lags, columns = test.chosen_lags(detrended[:, 0]), autoregression(detrended[:, 0], test.lags)
    weights = test.row_weights(columns[:, -1:])
    past, level, change = (
        part * weights for part in (columns[:, :lags], columns[:, -2:-1], columns[:, -1:])
    )
    given = np.hstack([test.terms_from(test.lags + 1) * weights, past])
    t_ratio = _t_ratio(given, level, change)

    changes = np.diff(detrended[test.lags :], axis=0) * weights
    parts = r_factor(np.hstack([given, changes, level]))[given.shape[1] :, -1] ** 2
    wald = parts[:-1].sum() / parts[-1] * (len(level) - given.shape[1] - 1)
    system = math.copysign(math.sqrt(wald), t_ratio)
    return np.array([t_ratio, _t_ratio(past, level, change), system]), lags
