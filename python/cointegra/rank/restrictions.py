"""Likelihood-ratio tests of linear restrictions on β and α (Johansen and Juselius 1990)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from ..base.checks import Floats, real_array, whole_number
from ..base.engine import Engine
from ..base.errors import InputError
from ..base.linalg import r_factor, r_factors
from ..base.pickles import stored
from ..calibration.p_values import failure_notes, upper_p_values
from ..calibration.replications import MAX_SIMS, Calibration, count_failed, describe_draws
from ..document.content import (
    CHI_SQUARE_COLUMNS,
    USUAL_LEVEL,
    Column,
    Document,
    Table,
    p_value_text,
    table_of_tests,
)
from ..document.result import Result
from .coefficients import Coefficients
from .estimates import Estimates, estimate
from .regression import Regression, canonical_given
from .stacks import Resampler, canonical_bases
from .tables import coefficient_tables, equations


@stored
@dataclass(frozen=True, eq=False, repr=False)
class RestrictionTest(Result, Coefficients):
    """A likelihood-ratio test, and the model estimated under the restriction."""

    _regression: Regression
    _estimates: Estimates
    hypothesis: str
    stat: float
    df: int
    loglik: float
    _notes: tuple[str, ...] = ()
    # The bootstrap's p-value, and the description of its draws.
    _bootstrap: tuple[float, str] | None = None

    @property
    def p_value(self) -> float:
        """The bootstrap's with `n_boot`, and else `p_value_asymptotic`."""
        return self._bootstrap[0] if self._bootstrap else self.p_value_asymptotic

    @property
    def p_value_asymptotic(self) -> float:
        """From χ²(df). It is one where nothing is restricted."""
        return float(chdtrc(self.df, self.stat)) if self.df else 1.0

    @property
    def notes(self) -> list[str]:
        return list(self._notes)

    def _coefficient_tables(self) -> list[Table]:
        return coefficient_tables(self._estimates, with_errors=False)

    def _equations(self) -> list[str]:
        return equations(self._estimates)

    def _document(self) -> Document:
        columns = [Column("hypothesis", "H0"), *CHI_SQUARE_COLUMNS]
        facts = [("Estimates", f"rank {self.rank}, restricted log-likelihood {self.loglik:.4f}")]
        if self._bootstrap:
            columns.append(Column("p_value_asymptotic", "Limit p", p_value_text))
            facts.append(("Inference", self._bootstrap[1]))
        record = {column.key: getattr(self, column.key) for column in columns}
        finding = "rejected" if self.p_value <= USUAL_LEVEL else "not rejected"
        return Document(
            "Likelihood-ratio test",
            facts,
            [Table("test", "Restriction", columns, [record]), *self._coefficient_tables()],
            self._equations(),
            self.notes,
            f"At the 5% level, the restriction is {finding}."
            if self.df
            else "The restrictions only normalise the relations, so there is nothing to test.",
            record | {"rank": self.rank, "loglik": self.loglik},
        )


Test = TypeVar("Test", bound=RestrictionTest)


def checked_bootstrap(n_boot: object, seed: object, engine: Engine) -> Calibration | None:
    if not whole_number("n_boot", n_boot, 0, MAX_SIMS):
        return None
    return Calibration.checked("bootstrap", ("n_boot", n_boot), USUAL_LEVEL, seed, engine)


def bootstrapped(
    test: Test, losses: Callable[[Floats], Floats], calibration: Calibration | None
) -> Test:
    """The wild bootstrap of the restricted model (Boswijk, Cavaliere, Rahbek and Taylor 2016).
    `losses` gives the statistic over T, for a stack of factors of [Z1 Z0]."""
    if calibration is None or not test.df:
        return test
    design, resampler = test._regression.design, Resampler(test._estimates, "wild")
    skip = design.lagged
    kernel = resampler.kernel(lambda factors: design.rows * losses(factors[:, skip:, skip:]), 1)
    (draws,) = calibration.draw([kernel])
    notes = failure_notes(count_failed(draws), len(draws))
    if abs(test._estimates.companion_roots()[0]) > 1 + 1e-6:
        notes.append("The restricted model is explosive, so its bootstrap is unreliable.")
    p_value = float(upper_p_values(draws, np.array([test.stat]))[0])
    described = describe_draws("bootstrap", len(draws), calibration.seed)
    return replace(test, _notes=(*test._notes, *notes), _bootstrap=(p_value, described))


def _gains(columns: Floats, given: int, p: int, rank: int) -> Floats:
    """−Σ log(1 − λ) over the relations, for stacks of [`given` columns, regressors, p series]."""
    odds = canonical_bases(r_factors(columns)[:, given:, given:], p)[1]
    gains: Floats = np.log1p(odds[:, :rank]).sum(axis=1)
    return gains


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


def restrict_beta(
    free: Estimates, given: ArrayLike, calibration: Calibration | None = None
) -> RestrictionTest:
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
    df, count = free.rank * (width - h.shape[1]), z0.shape[1]

    def losses(factors: Floats) -> Floats:
        levels = factors[:, :, :width] / regression.z1_lengths @ h
        restricted = np.concatenate([levels, factors[:, :, width:]], axis=2)
        return _gains(factors, 0, count, free.rank) - _gains(restricted, 0, count, free.rank)

    test = _result(free, "beta = H phi", df, odds, loadings, h @ vectors)
    return bootstrapped(test, losses, calibration)


def restrict_alpha(
    free: Estimates, given: ArrayLike, calibration: Calibration | None = None
) -> RestrictionTest:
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

    def losses(factors: Floats) -> Floats:
        changes = factors[:, :, -p:] / regression.z0_lengths @ basis
        parts = [changes[:, :, count:], factors[:, :, :-p], changes[:, :, :count]]
        restricted = _gains(np.concatenate(parts, axis=2), p - count, count, free.rank)
        return _gains(factors, 0, p, free.rank) - restricted

    test = _result(free, "alpha = A psi", free.rank * (p - count), odds, loadings, vectors)
    return bootstrapped(test, losses, calibration)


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
