"""CUSUM and CUSUM of squares of the recursive residuals (Brown, Durbin and Evans 1975)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ..base.checks import Floats
from ..base.dates import row_labels
from ..base.linalg import r_factor
from ..base.pickles import stored
from ..document.content import Column, Document, Table, fixed, p_value_text, records_of
from ..document.result import Result
from ..document.style import BLUE, VERMILION, Size, legend_below, panels, set_title, time_axis
from .equation import Equation

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TESTS = {"cusum": "CUSUM", "squares": "CUSUM of squares"}
# Brown, Durbin and Evans's 5% value.
_CUSUM_CRITICAL = 0.948
# Of a row that the earlier ones span, no more than rounding lies outside them.
_NEW_DIRECTION = 1e-9


def recursive_residuals(regressors: Floats, outcome: Floats) -> tuple[list[int], Floats]:
    """The rows that the earlier ones predict, and their standardised errors. The others each add
    to the rank: the first ones, and that on which a dummy starts."""
    basis, spanned = np.linalg.qr(regressors)[0], np.zeros((0, regressors.shape[1]))
    triangle, rows, errors = np.zeros((0, 1)), [], []
    for t, row in enumerate(basis):
        inside = spanned @ row
        outside = row - inside @ spanned
        outside -= (spanned @ outside) @ spanned
        length, rank = np.linalg.norm(outside), len(spanned)
        if rank < len(row) and length > _NEW_DIRECTION * np.linalg.norm(row):
            spanned = np.vstack([spanned, outside / length])
            grown = np.vstack([np.insert(triangle, rank, 0, axis=1), [*inside, length, outcome[t]]])
            triangle = r_factor(grown)
            continue
        # With R the earlier rows' factor and u = R′⁻¹x, the forecast is u′(Q′y), of variance u′u.
        weights = np.linalg.solve(triangle[:, :rank].T, inside)
        rows.append(t)
        errors.append((outcome[t] - weights @ triangle[:, rank]) / math.sqrt(1 + weights @ weights))
        triangle = r_factor(np.vstack([triangle, [*inside, outcome[t]]]))[:rank]
    return rows, np.array(errors)


def _squares_critical(count: int) -> float:
    """At 5%, by Edgerton and Wells (1994)."""
    half = count / 2 - 1
    return 1.3581015 / math.sqrt(half) - 0.6701218 / half - 0.8858694 / (half * math.sqrt(half))


def _cusum_p_value(stat: float) -> float:
    """The chance that a Brownian motion on [0, 1] leaves the lines ±stat·(1 + 2t)."""
    crossing = ndtr(-3 * stat) + math.exp(-4 * stat**2) * (ndtr(stat) - ndtr(-5 * stat))
    crossing -= math.exp(-16 * stat**2) * ndtr(-stat)
    # Below about 0.3 these first terms of the series are no longer enough.
    return float(min(2 * crossing, 1)) if stat > 0.3 else 1.0


@stored
@dataclass(frozen=True, eq=False, repr=False)
class Stability(Result):
    """`paths` has, by date, the recursive `residual`, and `cusum` and `squares` with the `_lower`
    and `_upper` bounds of each at 5%. `table` has a row for each of the two tests."""

    paths: pd.DataFrame
    table: pd.DataFrame

    @property
    def stable(self) -> bool:
        """Whether both paths stay within their bounds."""
        return bool(self.table["stable"].all())

    @property
    def verdict(self) -> str:
        coefficients, variance = self.table["stable"]
        if coefficients and variance:
            return "At the 5% level, both paths stay within their bounds."
        if coefficients:
            return (
                "At the 5% level, CUSUM of squares leaves its bounds and CUSUM does not: the "
                "variance or the slopes changed, or the shocks have heavy tails."
            )
        return (
            "At the 5% level, CUSUM leaves its bounds, so the coefficients changed. Add a dummy "
            "with exog=, or let `coint_gregory_hansen` date the break."
        )

    def _document(self) -> Document:
        columns = [
            Column("test", "Test"),
            Column("stat", "Value", fixed(3)),
            Column("critical_value", "5% value", fixed(3)),
            Column("p_value", "p-value", p_value_text),
            Column("furthest", "Furthest at"),
        ]
        marked = (~self.table["stable"]).tolist()
        note, records = "* rejected at 5%." * any(marked), records_of(self.table.reset_index())
        return Document(
            "ARDL stability",
            [("Recursive residuals", str(len(self.paths)))],
            [Table("stability", "H0: constant coefficients", columns, records, note, marked)],
            verdict=self.verdict,
            data={"stable": self.stable},
        )

    def plot(self, figsize: Size | None = None) -> Figure:
        """Both paths between their bounds."""
        with panels(2, 2, figsize, 2.6) as (figure, grid):
            for axes, (key, title) in zip(grid, _TESTS.items()):
                dates = time_axis(axes, self.paths.index, 5)
                (path,) = axes.plot(dates, self.paths[key], color=BLUE)
                bounds = self.paths[[f"{key}_lower", f"{key}_upper"]].to_numpy()
                lines = axes.plot(dates, bounds, color=VERMILION, linestyle="--")
                set_title(axes, title)
            legend_below(figure, [path, lines[0]], ["Path", "5% bounds"])
        return figure


def stability(equation: Equation) -> Stability:
    # The residuals stand for Δy: its fitted part is forecast without error.
    panel, size = equation.design.panel, np.hypot.reduce(equation.fit.residuals)
    rows, errors = recursive_residuals(equation.regressors, equation.fit.residuals / size)
    rows, count = [row + equation.design.k for row in rows], len(errors)
    shares = np.arange(1, count + 1) / count
    # Each path, its expected value, and the shape of its bounds.
    paths = {
        "cusum": (errors.cumsum() / errors.std(ddof=1), 0, math.sqrt(count) * (1 + 2 * shares)),
        "squares": ((errors**2).cumsum() / (errors @ errors), shares, 1),
    }
    criticals = _CUSUM_CRITICAL, _squares_critical(count)
    columns, records = {"residual": errors * size}, []
    for (key, (path, centre, shape)), critical in zip(paths.items(), criticals):
        reach, distances = critical * np.asarray(shape), np.abs(path - centre) / shape
        columns |= {key: path, f"{key}_lower": centre - reach, f"{key}_upper": centre + reach}
        stat, (date,) = float(distances.max()), row_labels(panel.index, [rows[distances.argmax()]])
        p_value = _cusum_p_value(stat) if key == "cusum" else math.nan
        records.append([_TESTS[key], stat, critical, p_value, date, stat <= critical])
    names = ["test", "stat", "critical_value", "p_value", "furthest", "stable"]
    table = pd.DataFrame(records, columns=names).set_index("test")
    return Stability(pd.DataFrame(columns, panel.labels[rows]), table)
