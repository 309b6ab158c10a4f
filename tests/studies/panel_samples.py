"""The panels on which the level, the power and the coverage of the panel methods are measured."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from .common import real_cases

# All but the first have a common factor.
NULLS = ("independent", "factor", "drift", "AR", "MA", "falling")
REAL = ("stocks", "activity")
# Cases that no default was chosen on.
OTHERS = ("one factor", "mixed AR", "lagged x", "MA error", "unbalanced")
_BURN_IN = 30


def shocks(rng, name, units, rows):
    """By unit, variable and date. y and x each have a factor, with loadings from 0.5 to 1.5."""
    noise = rng.standard_normal((units, 2, rows + _BURN_IN))
    if name != "independent":
        factors = rng.standard_normal((1 if name == "one factor" else 2, rows + _BURN_IN))
        noise += rng.uniform(0.5, 1.5, (units, 2, 1)) * factors
    if name in ("AR", "MA"):
        noise = lfilter(*(([1], [1, -0.4]) if name == "AR" else ([1, -0.4], [1])), noise)
    elif name == "mixed AR":
        noise = np.array([lfilter([1], [1, -rng.uniform(-0.3, 0.6)], unit) for unit in noise])
    elif name == "lagged x":
        noise[:, 0] += lfilter([0.5, 0.5], [1], noise[:, 1])
    elif name == "MA error":
        noise[:, 0] = lfilter([1, -0.4], [1], noise[:, 0]) + noise[:, 1]
    noise = noise[:, :, _BURN_IN:]
    if name == "falling":
        noise[:, :, : rows // 2] *= 3
    return noise + (rng.uniform(0.2, 0.8, (units, 2, 1)) if name == "drift" else 0)


def values(rng, name, units, rows, root=None, spread=0.0):
    """Walks. With a root, y is x times a slope within `spread` of one, plus an AR(1)."""
    if name in REAL:
        cases = real_cases()
        source, step = (cases.STOCKS, 21) if name == "stocks" else (cases.ACTIVITY, 3)
        panel = cases.panel_of_other_eras(rng, source, rows, units, step).transpose(1, 2, 0)
        return np.ascontiguousarray(panel)
    steps = shocks(rng, name, units, rows)
    panel = steps.cumsum(axis=2)
    if root is not None:
        slopes = 1 + spread * rng.uniform(-1, 1, (units, 1))
        panel[:, 0] = slopes * panel[:, 1] + lfilter([1], [1, -root], steps[:, 0])
    if name == "unbalanced":
        for unit, (late, early) in zip(panel, rng.integers(0, rows // 4, (units, 2))):
            unit[:, :late] = unit[:, rows - early :] = np.nan
    return panel


def as_frame(panel, names=("y", "x", "z", "w")):
    units, variables, rows = panel.shape
    index = pd.MultiIndex.from_product([range(units), range(rows)], names=["unit", "time"])
    return pd.DataFrame(panel.transpose(0, 2, 1).reshape(-1, variables), index, names[:variables])


def sample(rng, name, units, rows, root=None, spread=0.0):
    return as_frame(values(rng, name, units, rows, root, spread))
