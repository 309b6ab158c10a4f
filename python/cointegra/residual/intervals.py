"""Tables of estimates, and their intervals by the symmetric bootstrap of t-ratios."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri, stdtr

from ..base.checks import Floats, probability
from ..calibration.p_values import require_enough_draws, upper_critical_values, upper_p_values
from ..document.content import Column, Table, fixed, p_value_text, records_of, significant

USUAL_COVERAGE = 0.95


def corrected_pull(pull: float, rows: int, smooth: int, margin: float = 0) -> float:
    """Least squares overstates how fast errors die out, and more so for each of the `smooth`
    regressors, terms or walks, that can follow them. `pull` is the errors' root less one; its bias
    is that of Kendall (1954) with one such regressor. A stable root stays stable, also with a
    further `margin`."""
    root = max(1 + pull, -1)
    return min(pull + (smooth * (1 + root) + 2 * root) / rows + margin, max(pull, -2 / rows))


class Estimates(NamedTuple):
    values: pd.Series[float]
    errors: pd.Series[float]
    # By replication and estimate, |estimate − truth|/error. Without them the ratios are normal.
    ratios: Floats | None = None

    def _observed(self) -> Floats:
        return np.asarray(abs(self.values / self.errors))

    def _reach(self, level: float) -> Floats:
        if self.ratios is None:
            return np.asarray(self.errors * float(ndtri((1 + level) / 2)))
        return np.asarray(self.errors * upper_critical_values(self.ratios, [1 - level])[:, 0])

    def intervals(self, level: object) -> pd.DataFrame:
        coverage = probability("level", level)
        if self.ratios is not None:
            require_enough_draws("n_boot", len(self.ratios), round(1 - coverage, 12))
        reach = self._reach(coverage)
        return pd.DataFrame({"lower": self.values - reach, "upper": self.values + reach})

    def frame(self) -> pd.DataFrame:
        """With the test of a zero coefficient, and the usual interval."""
        values, errors, ratios = self
        frame = pd.DataFrame({"estimate": values, "std_error": errors, "z": values / errors})
        observed, reach = self._observed(), self._reach(USUAL_COVERAGE)
        p_values = 2 * ndtr(-observed) if ratios is None else upper_p_values(ratios, observed)
        return frame.assign(p_value=p_values, lower=values - reach, upper=values + reach)

    def table(self, name: str, title: str, note: str = "") -> Table:
        limits = [Column("lower", "95% from", significant), Column("upper", "to", significant)]
        return _table(name, title, self.frame(), "z", limits, note)


def t_frame(values: pd.Series[float], errors: pd.Series[float], freedom: int) -> pd.DataFrame:
    frame = pd.DataFrame({"estimate": values, "std_error": errors, "t": values / errors})
    return frame.assign(p_value=2 * stdtr(freedom, -frame["t"].abs()))


def t_table(name: str, title: str, frame: pd.DataFrame, note: str) -> Table:
    return _table(name, title, frame, "t", [], note)


def _table(
    name: str, title: str, frame: pd.DataFrame, ratio: str, more: list[Column], note: str
) -> Table:
    columns = [
        Column("variable", "Variable"),
        Column("estimate", "Estimate", significant),
        Column("std_error", "Std. error", significant),
        Column(ratio, "Ratio" if more else ratio, fixed(2)),
        Column("p_value", "p-value", p_value_text),
    ]
    records = records_of(frame.rename_axis("variable").reset_index())
    return Table(name, title, columns + more, records, note)
