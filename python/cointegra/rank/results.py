"""The result of a rank test."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd
from numpy.typing import ArrayLike

from ..base.checks import probability
from ..base.pickles import stored
from ..document import render
from ..document.content import Document
from ..document.result import Result
from . import figures, restrictions, tables
from .diagnostics import Diagnostics, diagnose

if TYPE_CHECKING:
    from matplotlib.figure import Figure


from .outcome import RankOutcome


@stored
@dataclass(frozen=True, eq=False, repr=False)
class JohansenFourierResults(Result, RankOutcome):
    """Both rank statistics with their inference, and the model estimated at one rank."""

    def test_beta(self, H: ArrayLike) -> restrictions.RestrictionTest:
        """The likelihood-ratio test of β = Hφ. H has a row for each of `z1_names`, or one for each
        series, which leaves the deterministic terms free.

        Parameters
        ----------
        H
            The restrictions, with at least as many columns as the rank.

        Returns
        -------
        RestrictionTest
            `stat`, `df`, `p_value` and the restricted estimates.

        Examples
        --------
        >>> money = ci.load_dataset("danish")[["lrm", "lry", "ibo", "ide"]]
        >>> fit = ci.johansen(money, k=2, model=1, seasons=4, rank=1)
        >>> fit.test_beta([[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, 0, 1]]).df
        1
        """
        return restrictions.restrict_beta(self._fitted("test_beta"), H)

    def test_alpha(self, A: ArrayLike) -> restrictions.RestrictionTest:
        """The likelihood-ratio test of α = Aψ, where A has a row for each series.

        Parameters
        ----------
        A
            The restrictions. A zero row makes that series weakly exogenous.

        Returns
        -------
        RestrictionTest
            `stat`, `df`, `p_value` and the restricted estimates.

        Examples
        --------
        >>> money = ci.load_dataset("danish")[["lrm", "lry", "ibo", "ide"]]
        >>> fit = ci.johansen(money, k=2, model=1, seasons=4, rank=1)
        >>> fit.test_alpha([1, 0, 0, 0]).df
        3
        """
        return restrictions.restrict_alpha(self._fitted("test_alpha"), A)

    def variable_tests(self) -> pd.DataFrame:
        """Long-run exclusion and weak exogeneity of each series, and exclusion of the Fourier
        terms: columns `test`, `variable`, `stat`, `df` and `p_value`."""
        return restrictions.variable_tests(self._fitted("variable_tests"))

    def diagnostics(self, lags: int = 4) -> Diagnostics:
        """Autocorrelation, normality and ARCH tests on the residuals, and the companion roots."""
        return diagnose(self._fitted("diagnostics", lowest_rank=0), lags)

    def _document(self, sig_level: float | None = None) -> Document:
        return tables.rank_test(
            self, self.sig_level if sig_level is None else probability("sig_level", sig_level)
        )

    def summary(self, sig_level: float | None = None) -> str:
        """Plain text that ends with the verdict, at `sig_level` or else at the fit's own level."""
        return render.text(self._document(sig_level))

    def plot_eigenvalues(self, figsize: tuple[float, float] | None = None) -> Figure:
        return figures.plot_eigenvalues(self, figsize)

    def plot_long_run(self, figsize: tuple[float, float] | None = None) -> Figure:
        return figures.plot_long_run(self, figsize)

    def plot_residual_diagnostics(
        self, figsize: tuple[float, float] | None = None, max_lag: int = 14
    ) -> Figure:
        return figures.plot_residual_diagnostics(self, figsize, max_lag)

    def plot_risk_premium(
        self,
        index: ArrayLike | None = None,
        titles: Sequence[str] | None = None,
        figsize: tuple[float, float] | None = None,
    ) -> Figure:
        return figures.plot_risk_premium(self, index, titles, figsize)
