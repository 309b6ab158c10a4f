"""Likelihood-ratio tests of linear restrictions on β and α (Johansen and Juselius 1990)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from ..base.checks import Floats, real_array
from ..base.errors import InputError
from ..base.linalg import r_factor
from ..base.pickles import stored
from ..document.content import (
    CHI_SQUARE_COLUMNS,
    USUAL_LEVEL,
    Column,
    Document,
    Table,
    table_of_tests,
)
from ..document.result import Result
from .coefficients import Coefficients
from .estimates import Estimates, estimate
from .regression import Regression, canonical_given
from .tables import coefficient_tables, equations


@stored
@dataclass(frozen=True, eq=False, repr=False)
class RestrictionTest(Result, Coefficients):
    """A χ² test, and the model estimated under the restriction."""

    _regression: Regression
    _estimates: Estimates
    hypothesis: str
    stat: float
    df: int
    loglik: float

    @property
    def p_value(self) -> float:
        return float(chdtrc(self.df, self.stat))

    def _document(self) -> Document:
        record = {
            "hypothesis": self.hypothesis,
            "stat": self.stat,
            "df": self.df,
            "p_value": self.p_value,
        }
        return Document(
            "Likelihood-ratio test",
            [("Estimates", f"rank {self.rank}, restricted log-likelihood {self.loglik:.4f}")],
            [
                Table(
                    "test",
                    "Restriction",
                    [Column("hypothesis", "H0"), *CHI_SQUARE_COLUMNS],
                    [record],
                ),
                *coefficient_tables(self._estimates, with_errors=False),
            ],
            equations(self._estimates),
            verdict=(
                "At the 5% level, the restriction is "
                f"{'rejected' if self.p_value <= USUAL_LEVEL else 'not rejected'}."
            ),
            data=record | {"rank": self.rank, "loglik": self.loglik},
        )


def _checked(name: str, given: ArrayLike, heights: tuple[int, ...], rank: int) -> Floats:
    matrix = real_array(name, given)
    matrix = matrix[:, None] if matrix.ndim == 1 else matrix
    if matrix.ndim != 2 or len(matrix) not in heights or not (np.abs(matrix) < 1e100).all():
        wanted = " or ".join(map(str, sorted(set(heights))))
        raise InputError(
            f"{name} must be a finite matrix with {wanted} rows, and its shape is {matrix.shape}"
        )
    if not rank <= matrix.shape[1] < len(matrix):
        raise InputError(
            f"{name} needs at least as many columns as the rank ({rank}) and fewer than its "
            f"{len(matrix)} rows, not {matrix.shape[1]}"
        )
    if not _has_rank(matrix, matrix.shape[1]):
        raise InputError(f"{name} is rank-deficient; drop the columns that the others span")
    return matrix


def _has_rank(matrix: Floats, rank: int) -> bool:
    for axis in (0, 1):
        matrix = matrix / np.maximum(np.abs(matrix).max(axis=axis, keepdims=True), 1e-300)
    return bool(np.linalg.matrix_rank(matrix, tol=1e-10) >= rank)


def _result(
    free: Estimates, hypothesis: str, df: int, odds: Floats, loadings: Floats, vectors: Floats
) -> RestrictionTest:
    regression, rank = free.regression, free.rank
    loss = np.log1p(regression.solution.odds[:rank]).sum() - np.log1p(odds[:rank]).sum()
    stat = max(0.0, float(regression.design.rows * loss))
    restricted = estimate(
        regression, loadings[:, :rank], vectors[:, :rank], free.normalized_on, insist=False
    )
    return RestrictionTest(
        regression, restricted, hypothesis, stat, df, regression.loglik(rank) - stat / 2
    )


def restrict_beta(free: Estimates, given: ArrayLike) -> RestrictionTest:
    regression, p = free.regression, len(free.regression.design.series_names)
    z1, z0 = regression.partialled()
    width = z1.shape[1]
    h = _checked("H", given, (p, width), free.rank)
    if not _has_rank(h[:p], free.rank):
        raise InputError(
            f"H is rank-deficient in the rows of the series: it must allow {free.rank} relations "
            "among them"
        )
    if len(h) < width:
        h = np.hstack([np.pad(h, ((0, width - p), (0, 0))), np.eye(width)[:, p:]])
    h = h / np.abs(h).max(axis=0) * regression.z1_lengths[:, None]
    # Orthonormal columns for the arithmetic, as combinations of H so that its zeros stay exact.
    h = h @ np.linalg.inv(r_factor(h))
    odds, vectors, loadings = canonical_given(z1[:, :0], z1 @ h, z0)
    return _result(
        free, "beta = H phi", free.rank * (width - h.shape[1]), odds, loadings, h @ vectors
    )


def restrict_alpha(free: Estimates, given: ArrayLike) -> RestrictionTest:
    """The equations outside A's span carry no error correction, and are conditioned on."""
    regression, p = free.regression, free.regression.design.p
    z1, z0 = regression.partialled()
    a = _checked("A", given, (p,), free.rank)
    count = a.shape[1]
    basis = np.linalg.qr(
        a / np.abs(a).max(axis=0) / regression.z0_lengths[:, None], mode="complete"
    )[0]
    odds, vectors, loadings = canonical_given(z0 @ basis[:, count:], z1, z0 @ basis[:, :count])
    loadings = basis[:, :count] @ loadings * (np.abs(a).max(axis=1, keepdims=True) > 0)
    return _result(free, "alpha = A psi", free.rank * (p - count), odds, loadings, vectors)


def variable_tests(free: Estimates) -> pd.DataFrame:
    design, rank = free.regression.design, free.rank
    if rank == len(design.series_names):
        raise InputError(
            f"variable_tests needs a rank below the number of series, {design.p}; fit again with "
            "a lower rank"
        )
    rows = []
    for label, restrict, names in (
        ("exclusion", restrict_beta, design.series_names),
        ("weak exogeneity", restrict_alpha, design.panel.names if rank < design.p else ()),
    ):
        for position, name in enumerate(names):
            test = restrict(free, np.delete(np.eye(len(names)), position, axis=1))
            rows.append((label, name, test.stat, test.df))
    if design.n:
        loss = free.regression.loglik(rank) - Regression(replace(design, n=0)).loglik(rank)
        rows.append(
            (
                "exclusion",
                "Fourier terms",
                2 * loss,
                2 * design.n * (rank if design.spec.z1_fourier else design.p),
            )
        )
    table = pd.DataFrame(rows, columns=["test", "variable", "stat", "df"])
    return table.assign(p_value=chdtrc(table["df"], table["stat"]))


def describe_variable_tests(frame: pd.DataFrame) -> Document:
    columns = [Column("variable", "Variable"), Column("test", "H0"), *CHI_SQUARE_COLUMNS]
    return Document(
        "Tests on each series",
        tables=[
            table_of_tests(
                "variable_tests", "Long-run exclusion and weak exogeneity", columns, frame
            )
        ],
    )
