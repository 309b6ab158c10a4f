"""The descriptions of lag selection, restriction tests and diagnostics."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from .document import Column, Document, Table, fixed, listed, p_value_text, records_of
from .rank_tables import coefficient_tables, equations

if TYPE_CHECKING:
    from ..rank.diagnostics import Diagnostics
    from ..rank.lag_order import LagOrderResult
    from ..rank.restrictions import RestrictionTest

CHI_SQUARE_COLUMNS = (
    Column("stat", "Chi-square", fixed(3)),
    Column("df", "df", str),
    Column("p_value", "p-value", p_value_text),
)
_LEVEL = 0.05


def _test_table(name: str, title: str, columns: list[Column], frame: pd.DataFrame) -> Table:
    marked = (frame["p_value"] <= _LEVEL).tolist()
    return Table(
        name, title, columns, records_of(frame), "* rejected at 5%." if any(marked) else "", marked
    )


def lag_order(result: LagOrderResult) -> Document:
    choices = {"aic": result.aic, "bic": result.bic, "hq": result.hq}
    columns = [Column("k", "k", str), Column("loglik", "Log-likelihood", fixed(2))]
    columns += [Column(name, name.upper(), fixed(4)) for name in choices]
    return Document(
        "Lag order",
        [("Common sample", f"T = {result.T_eff}")],
        [Table("table", "Information criteria", columns, records_of(result.table))],
        verdict=f"HQ selects k = {result.hq}; AIC selects {result.aic} and BIC {result.bic}.",
        data=choices | {"selected": result.selected, "T_eff": result.T_eff},
    )


def restriction_test(result: RestrictionTest) -> Document:
    record = {
        "hypothesis": result.hypothesis,
        "stat": result.stat,
        "df": result.df,
        "p_value": result.p_value,
    }
    return Document(
        "Likelihood-ratio test",
        [("Estimates", f"rank {result.rank}, restricted log-likelihood {result.loglik:.4f}")],
        [
            Table(
                "test", "Restriction", [Column("hypothesis", "H0"), *CHI_SQUARE_COLUMNS], [record]
            ),
            *coefficient_tables(result._estimates, with_errors=False),
        ],
        equations(result._estimates),
        verdict=(
            "At the 5% level, the restriction is "
            f"{'rejected' if result.p_value <= _LEVEL else 'not rejected'}."
        ),
        data=record | {"rank": result.rank, "loglik": result.loglik},
    )


def variable_tests(frame: pd.DataFrame) -> Document:
    columns = [Column("variable", "Variable"), Column("test", "H0"), *CHI_SQUARE_COLUMNS]
    return Document(
        "Tests on each series",
        tables=[
            _test_table("variable_tests", "Long-run exclusion and weak exogeneity", columns, frame)
        ],
    )


def diagnostics(result: Diagnostics) -> Document:
    series = [Column("series", "Series"), *CHI_SQUARE_COLUMNS]
    rao = [
        Column("order", "Up to lag", str),
        Column("stat", "F", fixed(3)),
        Column("df", "df1", str),
        Column("df_resid", "df2", fixed(1)),
        CHI_SQUARE_COLUMNS[-1],
    ]
    roots = [Column(name, name.capitalize(), fixed(4)) for name in result.roots.columns]
    findings = {
        "autocorrelation (try a larger k)": (
            result.autocorrelation["p_value"].tail(1) <= _LEVEL
        ).any(),
        "non-normality (look for outliers)": result.normality["p_value"].iloc[0] <= _LEVEL,
        "ARCH (use the wild bootstrap)": result.arch["p_value"].min() <= _LEVEL / len(result.arch),
    }
    faults = [name for name, found in findings.items() if found]
    notes = ["The sample is too short for the autocorrelation test."] * result.autocorrelation.empty
    if result.roots["modulus"].max() > 1 + 1e-6:
        notes.append("The model has an explosive root.")
    return Document(
        "Residual diagnostics",
        [("Unit roots imposed", str(result.unit_roots))],
        [
            _test_table(
                "autocorrelation", "No autocorrelation (LM, Rao's F)", rao, result.autocorrelation
            ),
            _test_table("normality", "Normality (Doornik-Hansen)", series, result.normality),
            _test_table("arch", "No ARCH (LM)", series, result.arch),
            Table("roots", "Companion roots", roots, records_of(result.roots)),
        ],
        notes=notes,
        verdict=(
            "At the 5% level, the system's residuals show "
            f"{listed(faults) if faults else 'no autocorrelation, non-normality or ARCH'}."
        ),
        data={"unit_roots": result.unit_roots},
    )
