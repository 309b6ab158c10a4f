"""The result of a rank test."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..base.checks import Floats, probability
from ..base.engine import Engine
from ..base.errors import InputError
from ..base.pickles import stored
from ..document import render
from ..document.content import Document
from ..document.report import Picture
from ..document.result import Result
from . import figures, restrictions, tables
from .diagnostics import Diagnostics, diagnose
from .dynamics.methods import Dynamics
from .estimates import Estimates
from .identification.restrict import RestrictedSystem, restrict
from .regression import gaussian_loglik

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@stored
@dataclass(frozen=True, eq=False, repr=False)
class JohansenFourierResults(Result, Dynamics):
    """Both rank statistics with their inference, and the model estimated at one rank."""

    # The test whose restrictions the estimates obey, without its own `fit`.
    _restricted: RestrictedSystem | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if self._restricted:
            vars(self)["_estimates"] = self._restricted._estimates

    @property
    def loglik(self) -> float | None:
        if self._restricted:
            return self._restricted.loglik
        if self._estimates is None or (covariance := self._estimates.covariance) is None:
            return super().loglik
        log_determinant = np.linalg.slogdet(covariance * self.T_eff)[1]
        return float(gaussian_loglik(self._regression.design, log_determinant))

    @property
    def Gamma_se(self) -> list[Floats] | None:
        """The standard errors of `Gamma`."""
        return self._by_lag(self._estimates.short_run_errors) if self._estimates else None

    def _unrestricted(self, purpose: str) -> Estimates:
        if self._restricted:
            raise InputError(
                f"{purpose} needs the unrestricted model; call it there, with all the restrictions"
            )
        return self._fitted(purpose)

    def restrict(
        self,
        beta: object = None,
        alpha: object = None,
        *,
        n_boot: int = 0,
        seed: int | None = 0,
        threads: int | None = None,
        progress: bool | None = None,
    ) -> RestrictedSystem:
        """The likelihood-ratio test of linear restrictions on each relation, and the model under
        them.

        Parameters
        ----------
        beta
            For each relation, a list of equations in `z1_names`, such as "a = 1" or "a + 2*b = 0",
            or a mapping from names to values. A relation whose scale is left open is normalised.
        alpha
            For each relation, the series that do not adjust to it.
        n_boot
            The replications of a wild bootstrap under the restrictions. Use it on short samples,
            where the χ² law rejects too often.
        seed, threads, progress
            As in `JohansenFourier.fit`.

        Returns
        -------
        RestrictedSystem
            `stat`, `df`, `p_value`, `identified`, and the whole restricted model in `fit`.

        Examples
        --------
        >>> money = ci.load_dataset("danish")[["lrm", "lry", "ibo", "ide"]]
        >>> fit = ci.johansen(money, k=2, model=1, seasons=4, rank=1)
        >>> round(fit.restrict(beta=[["lrm = 1", "lry = -1", "ibo + ide = 0"]]).p_value, 3)
        0.629
        """
        calibration = restrictions.checked_bootstrap(n_boot, seed, Engine(threads, progress))
        free = self._unrestricted("restrict")
        return restrict(
            free, beta, alpha, calibration, lambda test: replace(self, _restricted=test)
        )

    def test_beta(
        self,
        H: ArrayLike,
        *,
        n_boot: int = 0,
        seed: int | None = 0,
        threads: int | None = None,
        progress: bool | None = None,
    ) -> restrictions.RestrictionTest:
        """The likelihood-ratio test of β = Hφ. H has a row for each of `z1_names`, or one for each
        series, which leaves the deterministic terms free.

        Parameters
        ----------
        H
            The restrictions, with at least as many columns as the rank.
        n_boot, seed, threads, progress
            As in `restrict`.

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
        calibration = restrictions.checked_bootstrap(n_boot, seed, Engine(threads, progress))
        return restrictions.restrict_beta(self._unrestricted("test_beta"), H, calibration)

    def test_alpha(
        self,
        A: ArrayLike,
        *,
        n_boot: int = 0,
        seed: int | None = 0,
        threads: int | None = None,
        progress: bool | None = None,
    ) -> restrictions.RestrictionTest:
        """The likelihood-ratio test of α = Aψ, where A has a row for each series.

        Parameters
        ----------
        A
            The restrictions. A zero row makes that series weakly exogenous.
        n_boot, seed, threads, progress
            As in `restrict`.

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
        calibration = restrictions.checked_bootstrap(n_boot, seed, Engine(threads, progress))
        return restrictions.restrict_alpha(self._unrestricted("test_alpha"), A, calibration)

    def variable_tests(self) -> pd.DataFrame:
        """Long-run exclusion and weak exogeneity of each series, and exclusion of the Fourier
        terms: columns `test`, `variable`, `stat`, `df` and `p_value`."""
        return restrictions.variable_tests(self._unrestricted("variable_tests"))

    def diagnostics(self, lags: int = 4) -> Diagnostics:
        """Autocorrelation, normality and ARCH tests on the residuals, and the companion roots."""
        return diagnose(self._fitted("diagnostics", lowest_rank=0), lags)

    def _document(self, sig_level: float | None = None) -> Document:
        level = self.sig_level if sig_level is None else probability("sig_level", sig_level)
        document = tables.rank_test(self, level)
        return self._restricted._imposed_on(document) if self._restricted else document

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
