"""The ARDL order, by an information criterion over the full grid."""

from __future__ import annotations

import math

import numpy as np

from ..base.errors import InputError
from ..base.linalg import r_factor
from ..rank.design import Design
from .equation import Equation, require_sound

CRITERIA = ("aic", "bic", "hq")
MAX_GRID = 2_000_000


def require_small_grid(longest: int, regressors: int) -> None:
    if (size := longest * (longest + 1) ** regressors) > MAX_GRID:
        raise InputError(
            f"the grid of orders has {size:,} models, and the limit is {MAX_GRID:,}; lower "
            "max_order, drop a regressor, or give order="
        )


def best_order(design: Design, criterion: str) -> tuple[int, ...]:
    """On the common sample of the longest order, `design.k`.

    Each series' models are nested: y_{t-1}, Δy_{t-1}, …, and x_t, Δx_t, Δx_{t-1}, …. Partialling
    one column at a time out of the moments, for all choices so far at once, gives every fit.
    """
    longest, p, rows = design.k, design.p, design.rows
    full = Equation(design, (longest,) * p)
    level = full.first_level
    columns = [[column] for column in range(design.lagged, level)]
    names = [*design.z2_names[design.lagged :], *design.z1_names[p:]]
    given = len(names)
    for series, name in enumerate(design.panel.names):
        now = [level + p + series]
        columns += [[level + series, *now], now] if series else [[level]]
        columns += [[lag * p + series] for lag in range(longest - 1)]
        names += [name] * (longest + (series > 0))
    matrix = np.hstack([full.free_terms, full.variables @ full.weights([*columns, [level + p]])])
    require_sound(matrix, names)
    triangle = r_factor(matrix)[given:, given:]
    triangle /= np.linalg.norm(triangle, axis=0)

    moments, sizes = (triangle.T @ triangle)[None], np.zeros(1)
    shape = [longest + (series > 0) for series in range(p)]
    for count in shape:
        choices = []
        for left in reversed(range(count)):
            # A column that the earlier ones explain to within rounding adds nothing.
            squares = np.where(moments[:, 0, :1] > 1e-14, moments[:, 0, :1], np.inf)
            pivots = moments[:, 0, 1:] / np.sqrt(squares)
            moments = moments[:, 1:, 1:] - pivots[:, :, None] * pivots[:, None, :]
            choices.append(moments[:, left:, left:])
        moments = np.stack(choices, axis=1).reshape(-1, *choices[0].shape[1:])
        sizes = np.add.outer(sizes, np.arange(count)).ravel()
    penalty = {"aic": 2, "bic": math.log(rows), "hq": 2 * math.log(math.log(rows))}[criterion]
    scores = rows * np.log(np.maximum(moments.ravel(), 1e-300)) + penalty * sizes
    own, *others = map(int, np.unravel_index(scores.argmin(), shape))
    return own + 1, *others
