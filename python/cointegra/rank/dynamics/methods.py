"""The methods by which a result offers its dynamics."""

from __future__ import annotations

import pandas as pd

from ...base.checks import Floats
from ...base.engine import Engine
from ...base.errors import InputError
from ..outcome import RankOutcome
from . import causality, equilibrium, responses, trends
from .forecast import Forecast, forecast
from .structural import StructuralModel, structural


class Dynamics(RankOutcome):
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
        orthogonal: bool | str = True,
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
            Shocks of one standard deviation, by Cholesky's factor in the order of the series.
            False is one unit of each equation's error. "generalized" is one standard deviation of
            it, with the moves of the others that usually go with it, which needs no order.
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
        shocks = responses.chosen_shocks(fit, orthogonal)
        return responses.impulse_responses(fit, shocks, steps, n_boot, level, seed, engine)

    def variance_decomposition(
        self, steps: int, *, orthogonal: bool | str = True
    ) -> responses.VarianceDecomposition:
        """Each orthogonal shock's share of the forecast error variance.

        Parameters
        ----------
        steps
            The longest horizon, at most 10,000.
        orthogonal
            True or "generalized", as in `impulse_responses`.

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
        shocks = responses.chosen_shocks(fit, orthogonal)
        if not orthogonal:
            raise InputError(
                'unit shocks have no variance shares; use orthogonal=True or "generalized"'
            )
        return responses.variance_decomposition(fit, shocks, steps)

    def structural(self, short_run: object = None, long_run: object = None) -> StructuralModel:
        """Uncorrelated shocks of unit variance, identified by zeros in their effects.

        Parameters
        ----------
        short_run, long_run
            (series, shock) arrays for the effects at once and for good, with 0 for a zero and NaN
            for a free entry. A frame's columns name the shocks. p series need p(p − 1)/2
            independent zeros, and further ones are tested.

        Returns
        -------
        StructuralModel
            `impact`, `long_run`, `stat`, `df`, `p_value`, `impulse_responses()` and
            `variance_decomposition()`.

        Examples
        --------
        >>> fit = ci.johansen(ci.load_dataset("danish")[["ibo", "ide"]], k=2, model=1, rank=1)
        >>> free = float("nan")
        >>> fit.structural(long_run=[[free, 0], [free, 0]]).long_run[:, 1].tolist()
        [0.0, 0.0]
        """
        return structural(self._fitted("structural"), short_run, long_run)

    @property
    def long_run_impact(self) -> Floats | None:
        """Ξ: the lasting effect on each series (row) of one unit of each equation's error."""
        return trends.long_run_impact(self._estimates) if self._estimates else None

    def common_trends(self) -> trends.CommonTrends:
        """Gonzalo and Granger's common trends α⊥′X, and each series' permanent part.

        Returns
        -------
        CommonTrends
            `weights`, `factors`, `permanent`, `transitory` and `plot()`.

        Examples
        --------
        >>> fit = ci.johansen(ci.load_dataset("danish")[["ibo", "ide"]], k=2, model=1, rank=1)
        >>> fit.common_trends().factors.shape
        (55, 1)
        """
        return trends.common_trends(self._fitted("common_trends"))

    def price_discovery(self) -> trends.PriceDiscovery:
        """Each series' part in their one common trend, as for one asset in several markets.

        Returns
        -------
        PriceDiscovery
            Gonzalo and Granger's `weights`; Hasbrouck's `shares` in the order of the series, and
            their `lower` and `upper` bounds over all orders.

        Examples
        --------
        >>> fit = ci.johansen(ci.load_dataset("danish")[["ibo", "ide"]], k=2, model=1, rank=1)
        >>> fit.price_discovery().lower.idxmax()
        'ibo'
        """
        return trends.price_discovery(self._fitted("price_discovery"))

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
