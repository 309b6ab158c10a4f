"""Are the residuals white, normal and of constant variance?"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc, fdtrc

from ..base.checks import Floats, whole_number
from ..base.errors import InputError
from ..base.linalg import log_determinant
from ..base.pickles import stored
from ..document.content import (
    CHI_SQUARE_COLUMNS,
    USUAL_LEVEL,
    Column,
    Document,
    Table,
    fixed,
    listed,
    records_of,
    table_of_tests,
)
from ..document.result import Result
from .estimates import Estimates

_MIN_ROWS = 10
_USUAL_LAGS = 4


@stored
@dataclass(frozen=True, eq=False, repr=False)
class Diagnostics(Result):
    """`autocorrelation` has a row per order, `normality` one for the system and one per series,
    `arch` one per series, and `roots` one per eigenvalue of the companion matrix."""

    autocorrelation: pd.DataFrame
    normality: pd.DataFrame
    arch: pd.DataFrame
    roots: pd.DataFrame
    unit_roots: int

    def _document(self) -> Document:
        series = [Column("series", "Series"), *CHI_SQUARE_COLUMNS]
        rao = [
            Column("order", "Up to lag", str),
            Column("stat", "F", fixed(3)),
            Column("df", "df1", str),
            Column("df_resid", "df2", fixed(1)),
            CHI_SQUARE_COLUMNS[-1],
        ]
        roots = [Column(name, name.capitalize(), fixed(4)) for name in self.roots.columns]
        findings = {
            "autocorrelation (try a larger k)": (
                self.autocorrelation["p_value"].tail(1) <= USUAL_LEVEL
            ).any(),
            "non-normality (look for outliers)": self.normality["p_value"].iloc[0] <= USUAL_LEVEL,
            "ARCH (use the wild bootstrap)": self.arch["p_value"].min()
            <= USUAL_LEVEL / len(self.arch),
        }
        faults = [name for name, found in findings.items() if found]
        notes = [
            "The sample is too short for the autocorrelation test."
        ] * self.autocorrelation.empty
        if self.roots["modulus"].max() > 1 + 1e-6:
            notes.append("The model has an explosive root.")
        return Document(
            "Residual diagnostics",
            [("Unit roots imposed", str(self.unit_roots))],
            [
                table_of_tests(
                    "autocorrelation", "No autocorrelation (LM, Rao's F)", rao, self.autocorrelation
                ),
                table_of_tests("normality", "Normality (Doornik-Hansen)", series, self.normality),
                table_of_tests("arch", "No ARCH (LM)", series, self.arch),
                Table("roots", "Companion roots", roots, records_of(self.roots)),
            ],
            notes=notes,
            verdict=(
                "At the 5% level, the system's residuals show "
                f"{listed(faults) if faults else 'no autocorrelation, non-normality or ARCH'}."
            ),
            data={"unit_roots": self.unit_roots},
        )


def _autocorrelation(fit: Estimates, lags: int) -> pd.DataFrame:
    """The Breusch-Godfrey LM test up to each order, in Rao's F form (Doornik 1996). Presample
    residuals are zero. Orders that the sample cannot carry are left out."""
    residuals, (rows, p) = fit.residuals, fit.residuals.shape
    regressors = np.hstack([fit.regression.design.z2, fit.long_run])
    base, records = log_determinant(np.hstack([regressors, residuals]), regressors.shape[1]), []
    for order in range(1, lags + 1):
        regressors = np.hstack([regressors, np.vstack([np.zeros((order, p)), residuals[:-order]])])
        if rows - regressors.shape[1] < p:
            break
        added = p * order
        power = np.sqrt((added**2 * p**2 - 4) / (added**2 + p**2 - 5)) if added * p > 2 else 1.0
        df = added * p
        df_resid = (rows - regressors.shape[1] + (added - p - 1) / 2) * power - df / 2 + 1
        stat = (
            np.expm1(
                (base - log_determinant(np.hstack([regressors, residuals]), regressors.shape[1]))
                / power
            )
            * df_resid
            / df
        )
        records.append((order, stat, df, df_resid, fdtrc(df, df_resid, stat)))
    return pd.DataFrame(records, columns=["order", "stat", "df", "df_resid", "p_value"])


def _omnibus(values: Floats) -> Floats:
    """Doornik and Hansen's (2008) χ²(2) statistic for each standardised column."""
    n = float(len(values))
    skewness, kurtosis = (values**3).mean(axis=0), (values**4).mean(axis=0)
    beta = 3 * (n**2 + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9))
    omega = np.sqrt(2 * (beta - 1)) - 1
    y = skewness * np.sqrt((omega - 1) * (n + 1) * (n + 3) / (12 * (n - 2)))
    z1 = np.arcsinh(y) / np.sqrt(np.log(omega) / 2)

    common = (n + 5) * (n + 7) / (6 * (n - 3) * (n + 1) * (n**2 + 15 * n - 4))
    shape = common * ((n - 2) * (n**2 + 27 * n - 70) + skewness**2 * (n - 7) * (n**2 + 2 * n - 5))
    chi = (kurtosis - 1 - skewness**2) * common * (n**3 + 37 * n**2 + 11 * n - 313)
    z2 = (np.cbrt(chi / (2 * shape)) - 1 + 1 / (9 * shape)) * np.sqrt(9 * shape)
    statistics: Floats = z1**2 + z2**2
    return statistics


def _chi_square_table(names: list[str], stats: Any, df: Any) -> pd.DataFrame:
    return pd.DataFrame({"series": names, "stat": stats, "df": df, "p_value": chdtrc(df, stats)})


def _normality(residuals: Floats, names: list[str]) -> pd.DataFrame:
    standard = (residuals - residuals.mean(axis=0)) / residuals.std(axis=0)
    # UV′ is the data times the inverse symmetric root of their correlation matrix.
    left, _, right = np.linalg.svd(standard, full_matrices=False)
    system = _omnibus(left @ right * np.sqrt(len(standard))).sum()
    return _chi_square_table(
        ["(system)", *names], [system, *_omnibus(standard)], [2 * len(names)] + [2] * len(names)
    )


def _arch_statistics(residuals: Floats, lags: int) -> list[float]:
    """Engle's LM test for each equation: N·R² of the squared residual on its own lags."""
    stats = []
    for squares in (residuals / residuals.std(axis=0)).T ** 2:
        windows = np.lib.stride_tricks.sliding_window_view(squares, lags + 1)
        windows = windows - windows.mean(axis=0)
        fitted = windows[:, :-1] @ np.linalg.lstsq(windows[:, :-1], windows[:, -1], rcond=None)[0]
        stats.append(
            len(windows) * (fitted @ fitted) / max(windows[:, -1] @ windows[:, -1], 1e-300)
        )
    return stats


def shows_arch(residuals: Floats) -> bool:
    """In any one equation, by the default test of `diagnose`."""
    lags = min(_USUAL_LAGS, len(residuals) // 2 - 1)
    return lags > 0 and bool(chdtrc(lags, _arch_statistics(residuals, lags)).min() <= USUAL_LEVEL)


def diagnose(fit: Estimates, lags: int) -> Diagnostics:
    design = fit.regression.design
    if design.rows < _MIN_ROWS:
        raise InputError(f"diagnostics need at least {_MIN_ROWS} observations, not {design.rows}")
    lags = whole_number("lags", lags, 1, min(100, design.rows // 2 - 1))
    names, roots = list(design.panel.names), fit.companion_roots()
    return Diagnostics(
        _autocorrelation(fit, lags),
        _normality(fit.residuals, names),
        _chi_square_table(names, _arch_statistics(fit.residuals, lags), lags),
        pd.DataFrame({"real": roots.real, "imaginary": roots.imag, "modulus": np.abs(roots)}),
        design.p - fit.rank,
    )
