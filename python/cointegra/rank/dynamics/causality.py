"""Granger causality by the lag-augmented Wald test (Toda and Yamamoto 1995)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import fdtrc

from ...base.checks import Floats
from ...base.errors import InputError
from ...base.pickles import stored
from ...data.series import find_series
from ...document.content import USUAL_LEVEL, Column, Document, Table, fixed, listed, p_value_text
from ...document.result import Result
from ..design import Design
from ..regression import triangular_factor


@stored
@dataclass(frozen=True, eq=False, repr=False)
class CausalityTest(Result):
    """`stat` is the Wald statistic over its `df` restrictions. `p_value` allows for volatility
    that changes and for the coefficients fitted; `p_value_classical`, from F(df, df_resid), for
    neither."""

    cause: list[str]
    effect: list[str]
    k: int
    stat: float
    df: int
    df_resid: int
    p_value: float

    @property
    def wald(self) -> float:
        return self.stat * self.df

    @property
    def p_value_classical(self) -> float:
        return float(fdtrc(self.df, self.df_resid, self.stat))

    def _document(self) -> Document:
        columns = [
            Column("stat", "F", fixed(3)),
            Column("df", "df", str),
            Column("p_value", "p-value", p_value_text),
            Column("p_value_classical", "Classical", p_value_text),
        ]
        keys = [*(column.key for column in columns), "df_resid", "wald"]
        record = {key: getattr(self, key) for key in keys}
        finding = "there is" if self.p_value <= USUAL_LEVEL else "there is no"
        return Document(
            "Granger causality",
            [("Lags", f"{self.k} tested, in a VAR in levels with {self.k + 1}")],
            [Table("test", "H0: no Granger causality", columns, [record])],
            verdict=f"At the 5% level, {finding} evidence that the past of {listed(self.cause)} "
            f"helps to predict {listed(self.effect)}.",
            data={"cause": self.cause, "effect": self.effect},
        )


def _augmented(design: Design) -> Design:
    """All the series as modelled ones, with one more lag."""
    values = np.hstack([design.panel.values, design.conditioning()[:, : design.q]])
    values = values - values.mean(axis=0) * design.spec.has_constant
    panel = replace(design.panel, values=values, names=design.series_names)
    period = design.period or design.rows
    return replace(design, panel=panel, k=design.k + 1, period=period, weak=None).checked()


def _weights(tested: Floats, residuals: Floats) -> tuple[float, float]:
    """Under changing volatility the statistic is Σλχ²(1), where λ are the eigenvalues of the
    scores' covariance. Returns Σλ and Σλ², from orthonormal regressors and null residuals."""
    whitened = np.linalg.qr(residuals)[0] * np.sqrt(len(residuals))
    scores = (tested[:, :, None] * whitened[:, None, :]).reshape(len(tested), -1)
    covariance = scores.T @ scores
    return float(covariance.trace()), float((covariance**2).sum())


def granger_causality(fitted: Design, cause: object, effect: object) -> CausalityTest:
    names = fitted.series_names
    causes, effects = find_series(names, cause, "cause"), find_series(names, effect, "effect")
    if not causes or not effects or set(causes) & set(effects):
        raise InputError("cause and effect must each name some series, and not the same ones")
    design = _augmented(fitted)
    # Names the column, should the further lag make one collinear.
    triangular_factor(design)
    levels, k = design.panel.values, design.k
    lags = np.hstack([levels[k - lag : -lag] for lag in range(1, k + 1)])
    chosen = [lag * design.p + series for lag in range(k - 1) for series in causes]
    others = np.hstack([design.fixed_columns().T, np.delete(lags, chosen, axis=1)])
    basis, triangle = np.linalg.qr(np.hstack([others, lags[:, chosen], levels[k:, effects]]))
    given, width = others.shape[1], others.shape[1] + len(chosen)
    ratios = triangle[given:width, width:] @ np.linalg.inv(triangle[width:, width:])
    spare, df = design.rows - width, len(chosen) * len(effects)
    gain = float((ratios**2).sum())
    total, squares = _weights(basis[:, given:width], basis[:, given:] @ triangle[given:, width:])
    # Satterthwaite's approximation to the weighted sum.
    p_value = float(fdtrc(total**2 / squares, spare, spare * gain / total))
    stat = design.rows * gain / df
    sources, targets = ([names[series] for series in side] for side in (causes, effects))
    return CausalityTest(sources, targets, k - 1, stat, df, design.p * spare, p_value)
