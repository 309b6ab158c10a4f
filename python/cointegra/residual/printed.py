"""The printed critical values, at 1%, 5% and 10%, for one to four regressors.

Table 1 of Hatemi-J (2008), Empirical Economics 35, 497-505, and Table 1 of Gregory and Hansen
(1996), Journal of Econometrics 70, 99-126, both as the tspdlib library quotes them.
"""

from __future__ import annotations

import numpy as np

from ..base.checks import Floats

SIZES = (0.01, 0.05, 0.10)

# ADF and Zt, then Za. Hatemi-J prints model 3 only.
_HATEMI_J = (
    (-6.503, -6.015, -5.653, -90.704, -76.003, -52.232),
    (-6.928, -6.458, -6.224, -99.458, -83.644, -76.806),
    (-7.833, -7.352, -7.118, -118.577, -104.860, -97.749),
    (-8.353, -7.903, -7.705, -140.135, -123.870, -116.169),
)
_GREGORY_HANSEN = {
    1: (
        (-5.13, -4.61, -4.34, -50.07, -40.48, -36.19),
        (-5.44, -4.92, -4.69, -57.01, -46.98, -42.49),
        (-5.77, -5.28, -5.02, -63.64, -53.58, -48.65),
        (-6.05, -5.56, -5.31, -70.18, -59.40, -54.38),
    ),
    2: (
        (-5.45, -4.99, -4.72, -57.28, -47.96, -43.22),
        (-5.80, -5.29, -5.03, -64.77, -53.92, -48.94),
        (-6.05, -5.57, -5.33, -70.27, -59.76, -54.94),
        (-6.36, -5.83, -5.59, -76.95, -65.44, -60.12),
    ),
    3: (
        (-5.47, -4.95, -4.68, -57.17, -47.04, -41.85),
        (-5.97, -5.50, -5.23, -68.21, -58.33, -52.85),
        (-6.51, -6.00, -5.75, -80.15, -68.94, -63.42),
        (-6.92, -6.41, -6.17, -90.35, -78.52, -72.56),
    ),
}


def printed_values(breaks: int, model: int, k: int) -> Floats | None:
    """Rows ADF, Zt and Za, and a column for each of `SIZES`."""
    table = _HATEMI_J if breaks == 2 else _GREGORY_HANSEN[model]
    return np.reshape(table[k - 1], (2, 3))[[0, 0, 1]] if k <= len(table) else None
