"""Tests of the equation's residuals."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc, fdtrc

from ..base.checks import Floats, whole_number
from ..base.linalg import independent_columns
from ..base.pickles import stored
from ..calibration.lags import lags_of
from ..document.content import (
    USUAL_LEVEL,
    Column,
    Document,
    fixed,
    p_value_text,
    table_of_tests,
)
from ..document.result import Result
from .equation import Equation

# The test that speaks for each fault in the verdict, and what to do about that fault.
_FAULTS = {
    "Breusch-Godfrey F": ("autocorrelation", "longer lags"),
    "Breusch-Pagan-Koenker": ("heteroskedasticity", "logarithms"),
    "RESET, squares": ("a wrong functional form", "logarithms or asymmetric="),
    "Jarque-Bera": ("outliers or skewness", "a dummy for an outlier, in exog="),
}
_Row = tuple[str, str, float, int, float, float]


@stored
@dataclass(frozen=True, eq=False, repr=False)
class ArdlDiagnostics(Result):
    """`table` has a row for each test: `stat`, `df`, `df_resid` if it is an F test, `p_value`."""

    table: pd.DataFrame
    lags: int

    @property
    def faults(self) -> list[str]:
        """What the tests find at 5%."""
        p_values = self.table["p_value"]
        return [fault for test, (fault, _) in _FAULTS.items() if p_values[test] <= USUAL_LEVEL]

    def _document(self) -> Document:
        columns = [
            Column("test", "Test"),
            Column("null", "H0"),
            Column("stat", "Value", fixed(3)),
            Column("df", "df", str),
            Column("df_resid", "df resid.", fixed(0)),
            Column("p_value", "p-value", p_value_text),
        ]
        found = [
            f"{fault} (try {cure})" for fault, cure in _FAULTS.values() if fault in self.faults
        ]
        finding = "; ".join(found) if found else "no fault"
        return Document(
            "ARDL diagnostics",
            [("Autocorrelation", f"up to lag {self.lags}")],
            [table_of_tests("diagnostics", "Residuals", columns, self.table.reset_index())],
            notes=[
                "The verdict rests on the F form of Breusch-Godfrey, since LM rejects too often in "
                "short samples; on Koenker's form of Breusch-Pagan, which allows heavy tails; on "
                "RESET with squares; and on Jarque-Bera."
            ],
            verdict=f"At the 5% level, the residuals show {finding}.",
            data={"lags": self.lags},
        )


def _explained(given: Floats, added: Floats, outcome: Floats) -> tuple[float, int]:
    """The sum of squares that `added` explains beyond `given`, and its degrees of freedom."""
    columns = np.hstack([given, added])
    basis = np.linalg.qr(columns[:, independent_columns(columns)])[0][:, given.shape[1] :]
    return float(((outcome @ basis) ** 2).sum()), basis.shape[1]


def _tests(equation: Equation, lags: int) -> Iterator[_Row]:
    residuals, rows = equation.fit.residuals, equation.design.rows
    # Of length one, so that what a regression explains of them is its R².
    errors = residuals / np.hypot.reduce(residuals)
    basis = np.linalg.qr(equation.regressors)[0]

    def chi_square(test: str, null: str, stat: float, df: int) -> _Row:
        return test, null, stat, df, np.nan, float(chdtrc(df, stat))

    def f_test(test: str, null: str, added: Floats) -> _Row:
        share, df = _explained(basis, added, errors)
        spare = equation.freedom - df
        stat = share / (1 - share) * spare / df if df else np.nan
        return test, null, stat, df, spare, float(fdtrc(df, spare, stat))

    past, null = lags_of(errors[:, None], lags), "no autocorrelation"
    yield f_test("Breusch-Godfrey F", null, past)
    yield chi_square("Breusch-Godfrey LM", null, rows * _explained(basis, past, errors)[0], lags)

    excess, null = rows * errors**2 - 1, "constant variance"
    explained, df = _explained(np.ones((rows, 1)), basis, excess)
    yield chi_square("Breusch-Pagan-Koenker", null, explained / float((excess**2).mean()), df)
    yield chi_square("Breusch-Pagan", null, explained / 2, df)

    fitted = equation.outcome - residuals
    powers = (fitted[:, None] / np.abs(fitted).max()) ** [2, 3]
    yield f_test("RESET, squares", "linear form", powers[:, :1])
    yield f_test("RESET, and cubes", "linear form", powers)

    scores = (errors - errors.mean()) / errors.std()
    skewness, kurtosis = (scores**3).mean(), (scores**4).mean() - 3
    yield chi_square("Jarque-Bera", "normality", rows * (skewness**2 / 6 + kurtosis**2 / 24), 2)


def diagnostics(equation: Equation, lags: object) -> ArdlDiagnostics:
    count = whole_number("lags", lags, 1, min(equation.freedom - 2, 400))
    columns = ["test", "null", "stat", "df", "df_resid", "p_value"]
    table = pd.DataFrame([*_tests(equation, count)], columns=columns).set_index("test")
    return ArdlDiagnostics(table, count)
