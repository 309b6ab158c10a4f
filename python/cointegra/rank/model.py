"""The Johansen rank test, with or without Fourier terms."""

from __future__ import annotations

from typing import Any

from ..base.checks import choice, probability, whole_number
from ..base.engine import Engine
from ..base.errors import InputError, SmallSampleWarning, warn
from ..base.models import STATISTICS, Model
from ..base.monte_carlo import require_enough_draws
from ..base.pickles import stored
from ..null.distribution import LawSource
from . import cautions
from .bootstrap import replicate
from .design import make_design
from .estimates import estimate_at_rank, find_series
from .inference import METHODS, bootstrap_inference, likely_level, limit_laws
from .regression import Regression
from .results import JohansenFourierResults

MAX_REPLICATIONS = 1_000_000


@stored
class JohansenFourier:
    """The model ΔX_t = α(β′X_{t-1} + restricted terms) + Σ Γ_i ΔX_{t-i} + free terms + ε_t.

    `k` is the VAR order in levels, so k = 1 has no lagged differences. `n` counts the Fourier
    frequencies, whose `period` is by default the effective sample length. `seasons` adds centred
    dummies, and `exog` unrestricted regressors. `breaks` (models 1 and 3) lists the last
    observation of each regime but the last, as index labels or as counts of rows.
    """

    _fields = ("_regression", "spec", "p", "k", "n")

    def __init__(
        self,
        data: object,
        k: int,
        n: int | None = 1,
        model: Model = "CNR",
        *,
        period: float | None = None,
        seasons: int | None = None,
        exog: object = None,
        breaks: object = None,
    ) -> None:
        design = make_design(data, k, n, model, period, seasons, exog, breaks)
        self._regression = Regression(design)
        # Collinear data are refused here, and not at the first use of an estimate.
        self._regression.spectrum  # noqa: B018
        self.spec, self.p, self.k, self.n = design.spec, design.p, design.k, design.n

    def fit(
        self,
        sig_level: float = 0.05,
        select_rank: bool = True,
        compute_pvalues: bool = True,
        compute_estimates: bool = True,
        n_sims: int | None = None,
        *,
        rank: int | None = None,
        statistic: str = "trace",
        inference: str = "asymptotic",
        n_boot: int = 999,
        normalize: object = None,
        seed: int | None = 0,
        threads: int | None = None,
        progress: bool | None = None,
    ) -> JohansenFourierResults:
        """Test H0: rank ≤ r for r = 0, 1, …, select the first r not rejected, and estimate.

        `inference` is "asymptotic", "gamma" (Kurita and Shintani's route), "bootstrap" or "wild".
        `statistic` ("trace" or "max_eig") selects the rank, and `rank` overrides it for the
        estimates. `normalize` names the series on which β is the identity. `n_sims` sizes the
        simulation of a limit law that is not shipped.
        """
        regression, design = self._regression, self._regression.design
        sig_level = probability("sig_level", sig_level)
        statistic = choice("statistic", statistic, STATISTICS)
        method = choice("inference", inference, METHODS)
        n_boot = whole_number("n_boot", n_boot, 1, MAX_REPLICATIONS)
        preferred = find_series(design.panel.names, normalize)
        if rank is not None:
            rank = whole_number("rank", rank, 0, design.p)
            if preferred and len(preferred) != rank:
                raise InputError(
                    f"normalize must name {rank} series at rank {rank}, not {len(preferred)}"
                )
        resamples = method in ("bootstrap", "wild")
        if resamples:
            require_enough_draws("n_boot", n_boot, sig_level)
        source = LawSource(n_sims, seed, Engine(threads, progress))

        statistics = regression.spectrum.statistics
        laws = limit_laws(design, source, gamma=method == "gamma")
        outcome, warnings = laws.inference(statistics), []
        if resamples:
            draws = replicate(design, method, n_boot, source.seed, source.engine)
            outcome = bootstrap_inference(method, outcome, statistics, draws)
            warnings = [(text, UserWarning) for text in cautions.about_bootstrap(outcome)]
        elif select_rank or compute_pvalues:
            if text := cautions.small_sample(
                design, likely_level(design, laws, sig_level), sig_level
            ):
                warnings.append((text, SmallSampleWarning))
            if names := cautions.persistent_exog(design):
                warnings.append(
                    (
                        f"The exog columns {names} look like steps or trends, which invalidate "
                        "the limit law.",
                        UserWarning,
                    )
                )
        for text, category in warnings:
            warn(text, category)

        selected = outcome.select(STATISTICS.index(statistic), sig_level) if select_rank else None
        rank = selected if rank is None else rank
        result = JohansenFourierResults(
            regression,
            outcome,
            rank if compute_estimates else None,
            preferred,
            tuple([text for text, _ in warnings]),
            bool(compute_pvalues),
            selected,
            sig_level,
            statistic,
            source.seed,
        )
        if normalize is not None and result.rank is not None:
            estimate_at_rank(regression, result.rank, preferred, insist=True)
        return result


def johansen(
    data: object,
    k: int,
    model: Model = 2,
    n: int | None = None,
    *,
    period: float | None = None,
    seasons: int | None = None,
    exog: object = None,
    breaks: object = None,
    **fit_options: Any,
) -> JohansenFourierResults:
    """The rank test in one call. It takes the keywords of `JohansenFourier` and of its `fit`."""
    return JohansenFourier(
        data, k, n, model, period=period, seasons=seasons, exog=exog, breaks=breaks
    ).fit(**fit_options)


def fit_johansen_fourier(
    data: object, k: int, n: int | None = 1, model: Model = "CNR", **options: Any
) -> JohansenFourierResults:
    """`johansen` with the argument order and defaults of `JohansenFourier`."""
    return johansen(data, k, model, n, **options)
