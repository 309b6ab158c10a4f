"""The result of a rank test."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd
from numpy.typing import ArrayLike

from ..base.checks import probability
from ..base.engine import Engine
from ..base.pickles import stored
from ..document import render
from ..document.content import Document
from ..document.report import Picture
from ..document.result import Result
from . import figures, restrictions, tables
from .diagnostics import Diagnostics, diagnose
from .dynamics import causality, equilibrium, responses
from .dynamics.forecast import Forecast, forecast
from .outcome import RankOutcome

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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

    def forecast(self, steps: int, *, level: float = 0.95, exog: object = None) -> Forecast:
        """Forecasts of the levels. Fourier terms keep their last values, unless they have a
        `period`.

        Parameters
        ----------
        steps, level
            The horizon, at most 10,000, and the coverage of the intervals.
        exog
            The future values of the weakly exogenous series and of `exog`: by name, or else in
            that order. An impulse dummy that is left out is zero.

        Returns
        -------
        Forecast
            `mean`, `lower` and `upper` by future date, and `plot()`.

        Examples
        --------
        >>> fit = ci.johansen(ci.load_dataset("danish")[["ibo", "ide"]], k=2, model=1, rank=1)
        >>> fit.forecast(8).mean.shape
        (8, 2)
        """
        return forecast(self._fitted("forecast", lowest_rank=0), steps, level, exog)

    def impulse_responses(
        self,
        steps: int,
        orthogonal: bool = True,
        *,
        n_boot: int = 0,
        level: float = 0.9,
        seed: int | None = 0,
        threads: int | None = None,
        progress: bool | None = None,
    ) -> responses.ImpulseResponses:
        """The levels' responses to a shock in each series.

        Parameters
        ----------
        steps
            The last step, at most 10,000.
        orthogonal
            Shocks of one standard deviation, by Cholesky's factor in the order of the series;
            otherwise one unit of each equation's error.
        n_boot, level
            The bootstrap replications for pointwise bands, and their coverage.
        seed, threads, progress
            As in `JohansenFourier.fit`.

        Returns
        -------
        ImpulseResponses
            `values[step, response, shock]`, `bands` (lower, upper), `table` and `plot()`.

        Examples
        --------
        >>> fit = ci.johansen(ci.load_dataset("danish")[["ibo", "ide"]], k=2, model=1, rank=1)
        >>> fit.impulse_responses(12, n_boot=199).bands.shape
        (2, 13, 2, 2)
        """
        fit, engine = self._fitted("impulse_responses", lowest_rank=0), Engine(threads, progress)
        return responses.impulse_responses(fit, steps, orthogonal, n_boot, level, seed, engine)

    def variance_decomposition(self, steps: int) -> responses.VarianceDecomposition:
        """Each orthogonal shock's share of the forecast error variance.

        Parameters
        ----------
        steps
            The longest horizon, at most 10,000.

        Returns
        -------
        VarianceDecomposition
            `values[step − 1, response, shock]`, `table` and `plot()`.

        Examples
        --------
        >>> fit = ci.johansen(ci.load_dataset("danish")[["ibo", "ide"]], k=2, model=1, rank=1)
        >>> fit.variance_decomposition(4).values[0, 0].tolist()
        [1.0, 0.0]
        """
        fit = self._fitted("variance_decomposition", lowest_rank=0)
        return responses.variance_decomposition(fit, steps)

    def granger_causality(self, cause: object, effect: object) -> causality.CausalityTest:
        """H0: the past of `cause` does not help to predict `effect`.

        It tests k lags in a VAR in levels with k + 1, so it holds whatever the rank.

        Parameters
        ----------
        cause, effect
            One series or several, by name or by position.

        Returns
        -------
        CausalityTest
            `stat` (the Wald statistic over `df`), `df` and `p_value`.

        Examples
        --------
        >>> fit = ci.johansen(ci.load_dataset("danish")[["ibo", "ide"]], k=2, model=1)
        >>> fit.granger_causality("ibo", "ide").df
        2
        """
        return causality.granger_causality(self._regression.design, cause, effect)

    def equilibrium_errors(self, data: object = None) -> pd.DataFrame:
        """Each relation with its restricted terms, dated at the row that it uses.

        Its last row is today's spread; that of `fitted_long_run` is yesterday's.

        Parameters
        ----------
        data
            Other rows of the same series. A trend or a Fourier term places them by their dates.
            Undated rows follow the sample, unless they are its own.

        Returns
        -------
        DataFrame
            Columns ec1, ec2, …, and none at rank 0.

        Examples
        --------
        >>> rates = ci.load_dataset("danish")[["ibo", "ide"]]
        >>> ci.johansen(rates[:-4], k=2, model=1, rank=1).equilibrium_errors(rates[-4:]).shape
        (4, 1)
        """
        return equilibrium.equilibrium_errors(self._fitted("equilibrium_errors", 0), data)

    def zscores(self, data: object = None) -> pd.DataFrame:
        """The equilibrium errors less their mean, in the sample's standard deviations.

        The mean follows the model's free constant, trend, regimes and Fourier terms, so that zero
        is equilibrium in every model.

        Parameters
        ----------
        data
            Other rows of the same series, as in `equilibrium_errors`.

        Returns
        -------
        DataFrame
            Columns ec1, ec2, …, and none at rank 0.

        Examples
        --------
        >>> fit = ci.johansen(ci.load_dataset("danish")[["ibo", "ide"]], k=2, rank=1)
        >>> round(float(fit.zscores()["ec1"].std()), 6)
        1.0
        """
        return equilibrium.zscores(self._fitted("zscores", 0), data)

    @property
    def half_lives(self) -> pd.Series[float] | None:
        """For each relation, the rows until a typical shock's effect on it has halved."""
        return equilibrium.half_lives(self._estimates) if self._estimates else None

    def _document(self, sig_level: float | None = None) -> Document:
        return tables.rank_test(
            self, self.sig_level if sig_level is None else probability("sig_level", sig_level)
        )

    def summary(self, sig_level: float | None = None) -> str:
        """Plain text that ends with the verdict, at `sig_level` or else at the fit's own level."""
        return render.text(self._document(sig_level))

    def _pictures(self) -> list[Picture]:
        eigenvalues = Picture(self.plot_eigenvalues, "The eigenvalues behind the rank test.")
        relations = Picture(self.plot_long_run, "The long-run relations.")
        return [eigenvalues, relations] if self.rank else [eigenvalues]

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
