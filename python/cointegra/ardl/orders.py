"""The ARDL order, by an information criterion over the full grid."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from .. import _core
from ..base.checks import Floats, whole_number
from ..base.engine import Engine
from ..base.errors import InputError
from ..base.linalg import r_factor
from ..calibration.tuning import ROWS_PER_COEFFICIENT
from .equation import Equation, differences_of
from .specification import CRITERIA, ArdlSpecification

MAX_ORDER = 50
MAX_GRID = 2_000_000
SPARE_ROWS = 8
_CANDIDATES = 10


class _Default(int):
    """A number that can be told from the same number given by the user."""


USUAL_LONGEST: int = _Default(4)


def searched_up_to(given: ArdlSpecification, max_order: object) -> ArdlSpecification:
    """With fewer lags than `max_order`, where the rows cannot pay for them."""
    series, rows = len(given.series.names), len(given.panel)
    longest = whole_number("max_order", max_order, 1, MAX_ORDER)
    if isinstance(max_order, _Default):
        # A wide search in a short sample costs the test a fifth of its power.
        longest = min(longest, max(rows // (ROWS_PER_COEFFICIENT * series), 2))
    if (size := longest * (longest + 1) ** (series - 1)) > MAX_GRID:
        raise InputError(
            f"the grid of orders has {size:,} models, and the limit is {MAX_GRID:,}; lower "
            "max_order, drop a regressor, or give order="
        )
    # A criterion favours the longest lags once they fit almost exactly.
    while longest > 1 and given.design(longest).spare_rows < max(SPARE_ROWS, rows // 3):
        longest -= 1
    return replace(given, longest=(longest,) * series)


def _optional_moments(full: Equation) -> Floats:
    """Of the differences and Δy, given the terms, y_{t-1} and x_t. Each has length one."""
    full.require_sound()
    terms, differences, levels = np.hsplit(full.regressors.copy(), [full.free, -full.tested])
    levels[:, 1 - full.design.p :] = full.design.panel.values[full.design.k :, 1:]
    given = full.free + full.tested
    triangle = r_factor(np.column_stack([terms, levels, differences, full.outcome]))[given:, given:]
    triangle /= np.linalg.norm(triangle, axis=0)
    return triangle.T @ triangle


def best_orders(given: ArdlSpecification, count: int, engine: Engine) -> list[tuple[int, ...]]:
    """On the common sample of the longest order, the best first."""
    moments = _optional_moments(given.equation(given.longest))
    found = _core.ardl_orders(moments, given.counts, given.factor or 1.0, count, engine)
    return [(own + 1, *others) for _, (own, *others) in found]


def candidates(given: ArdlSpecification, engine: Engine) -> pd.DataFrame:
    """The best orders with their criteria: −2 log L, and a penalty for each coefficient and σ²."""
    orders = best_orders(given, _CANDIDATES, engine) if given.criterion else [given.longest]
    common = given.equation(given.longest).design
    rows, records = common.rows, []
    for order in orders:
        residuals = Equation(common, order).fit.residuals
        deviation = np.hypot.reduce(residuals) / math.sqrt(rows)
        misfit = rows * (1 + math.log(2 * math.pi) + 2 * math.log(deviation))
        size = sum(common.widths) - common.lagged + len(differences_of(order)) + 1
        penalties = 2, math.log(rows), 2 * math.log(math.log(rows))
        records.append([order, *(misfit + size * penalty for penalty in penalties)])
    return pd.DataFrame(records, columns=["order", *CRITERIA])
