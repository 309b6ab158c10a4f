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

    Parameters
    ----------
    data, k, n, model, period, seasons, exog, breaks
        As in `johansen`, but the model is CNR with one frequency by default.

    Examples
    --------
    >>> ci.JohansenFourier(ci.generate_f_dgp1(), k=1, n=1).fit().selected_rank
    1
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

        Parameters
        ----------
        sig_level
            The level of each test in the sequence.
        select_rank, compute_pvalues, compute_estimates
            Switches that leave those parts out of the result.
        n_sims
            The draws for a limit law that is not shipped.
        rank
            The rank of the estimates, in place of the selected one.
        statistic
            "trace" or "max_eig": the test that selects the rank.
        inference
            "asymptotic", "gamma" (Kurita and Shintani's route), "bootstrap" or "wild".
        n_boot
            The bootstrap's replications.
        normalize
            The series on which β is the identity.
        seed, threads, progress
            The random seed (None for a fresh one), the threads (default: all cores), and whether
            to show a bar (default: after a second, on a terminal).

        Returns
        -------
        JohansenFourierResults
            As `johansen` describes.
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
    """Johansen's test of the cointegrating rank.

        ΔX_t = α(β′X_{t-1} + restricted terms) + Σ Γ_i ΔX_{t-i} + free terms + ε_t

    For r = 0, 1, … it tests H0: the rank of β is at most r, against a higher rank, and selects the
    first r that is not rejected. Rank 0 is no cointegration, and full rank means stationary
    series.

    Parameters
    ----------
    data
        An array, or a pandas or Polars frame, with a column per series and rows in time order.
    k
        The VAR order in levels, so k = 1 has no lagged differences.
    model
        0 (no terms), 1 (restricted constant), 2 (drift), 3 (restricted trend), 4 (free trend), or
        CNR, LNR, CNU or LNU, which add Fourier terms.
    n
        The number of Fourier frequencies, by default 1 in the models that have any.
    period, seasons, exog, breaks
        The Fourier period (default: the effective sample), the number of seasons for centred
        dummies, unrestricted regressors, and the last observation of each regime but the last
        (models 1 and 3).
    **fit_options
        The keywords of `JohansenFourier.fit`, such as `inference`, `rank` and `sig_level`.

    Returns
    -------
    JohansenFourierResults
        `selected_rank`, the tables `trace_stats` and `max_eig_stats`, the estimates `alpha` and
        `beta`, and `summary()`.

    Examples
    --------
    >>> money = ci.load_dataset("danish")[["lrm", "lry", "ibo", "ide"]]
    >>> ci.johansen(money, k=2, model=1, seasons=4, statistic="max_eig").selected_rank
    1
    """
    return JohansenFourier(
        data, k, n, model, period=period, seasons=seasons, exog=exog, breaks=breaks
    ).fit(**fit_options)


def fit_johansen_fourier(
    data: object, k: int, n: int | None = 1, model: Model = "CNR", **options: Any
) -> JohansenFourierResults:
    """`johansen` with the argument order and defaults of `JohansenFourier`.

    Parameters
    ----------
    data, k, n, model, **options
        As in `johansen`, which states the hypotheses.

    Returns
    -------
    JohansenFourierResults
        The rank test and the estimates.

    Examples
    --------
    >>> ci.fit_johansen_fourier(ci.generate_f_dgp2(), k=1, n=2).selected_rank
    2
    """
    return johansen(data, k, model, n, **options)
