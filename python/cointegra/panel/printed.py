"""The printed laws, which assume independent units. `moments.json` names their sources."""

from __future__ import annotations

import functools
import json
import math
from pathlib import Path
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyder, polyroots, polyval
from numpy.typing import NDArray
from scipy.special import log_ndtr

from ..base.checks import Floats

WESTERLUND = ("Gt", "Ga", "Pt", "Pa")
PEDRONI = ("panel_v", "panel_rho", "panel_pp", "panel_adf", "group_rho", "group_pp", "group_adf")
MOST_IPS_LAGS = 8


@functools.cache
def _tables() -> dict[str, Any]:
    tables: dict[str, Any] = json.loads(Path(__file__).with_name("moments.json").read_text("ascii"))
    return tables


def westerlund_z(raw: Floats, trend: str, regressors: int, units: int, original: bool) -> Floats:
    """NaN where no moments are printed."""
    table = _tables()["westerlund_original" if original else "westerlund"].get(trend)
    if table is None or regressors > len(table["Gt"][0]):
        return np.full(len(WESTERLUND), np.nan)
    means, variances = np.array([table[name] for name in WESTERLUND])[:, :, regressors - 1].T
    root = math.sqrt(units)
    # Pt already grows with √N.
    z: Floats = (raw * [root, root, 1, root] - root * means) / np.sqrt(variances)
    return z


def pedroni_z(raw: Floats, trend: str, regressors: int, units: int) -> Floats | None:
    table = _tables()["pedroni"][trend]
    if regressors > len(table):
        return None
    # The PP and ADF ratios share their moments.
    means, variances = np.reshape(table[regressors - 1], (5, 2))[[0, 1, 2, 2, 3, 4, 4]].T
    z: Floats = (raw - math.sqrt(units) * means) / np.sqrt(variances)
    return z


def ips_w(t_ratios: Floats, trend: str, lags: int, rows: NDArray[np.intp]) -> Floats:
    """By row of `t_ratios`. As in Stata, the table is read at each unit's whole length."""
    table, moments = _tables()["ips"], []
    for name in ("mean", "var"):
        entries = np.array(table[trend][name][lags], dtype=float)
        known = ~np.isnan(entries)
        moments.append(np.interp(rows, np.array(table["T"])[known], entries[known]).mean())
    w: Floats = (t_ratios.mean(axis=1) - moments[0]) * math.sqrt(len(rows) / moments[1])
    return w


def llc_t(pooled_t: Floats, multiplier: Floats, trend: str, rows: float) -> Floats:
    table = _tables()["llc"]
    mean, spread = (np.interp(rows, table["T"], table[trend][name]) for name in ("mu", "sigma"))
    adjusted: Floats = (pooled_t - multiplier * mean) / spread
    return adjusted


def fisher_p(t_ratios: Floats, trend: str) -> Floats:
    """−2 Σ ln p by row, from MacKinnon's (1994) polynomials. They are held before they turn
    back far enough to matter."""
    law = _tables()["mackinnon94"][trend]
    lowest = polyroots(polyder(law["small"]))[0]
    turns = polyroots(polyder(law["large"]))
    t = np.clip(t_ratios, lowest, turns.max() + 1 if np.isrealobj(turns) else np.inf)
    scores = np.where(t <= law["cut"], polyval(t, law["small"]), polyval(t, law["large"]))
    total: Floats = -2 * log_ndtr(scores).sum(axis=1)
    return total
