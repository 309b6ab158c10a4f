"""The Johansen rank test, with or without Fourier terms."""

from __future__ import annotations

from typing import Any

from ..base.checks import choice, flag, probability, whole_number
from ..base.engine import Engine
from ..base.errors import InputError, warn
from ..base.models import MAX_FREQUENCIES, STATISTICS, Model, find_model
from ..base.pickles import stored
from ..calibration.p_values import require_enough_draws
from ..calibration.replications import Calibration
from ..data.series import find_series
from ..null.distribution import LawSource
from . import cautions
from .adaptive import adaptive_inference, best_count, frequency_counts, is_auto
from .bootstrap import replicate
from .combined import CombinedTests
from .design import make_design
from .estimates import estimate_at_rank
from .inference import METHODS, Inference, bootstrap_inference, limit_laws, shipped_p_values
from .regression import Regression
from .results import JohansenFourierResults

MAX_REPLICATIONS = 1_000_000
MOST_FREQUENCIES = 5
DECIDING_STATISTICS = (*STATISTICS, "combined")


def about_unused_options(waves: bool, period: object, chooses_n: bool, n_max: object) -> list[str]:
    """Calls with these options have always run, so they are warned of and not refused."""
    notes = []
    if period is not None and not waves:
        notes.append("The model has no Fourier terms, so period= has no effect; set n=.")
    if not chooses_n and whole_number("n_max", n_max, 0, MAX_FREQUENCIES) != MOST_FREQUENCIES:
        notes.append('The frequencies are not being chosen, so n_max= has no effect; set n="auto".')
    return notes


@stored
class JohansenFourier:
    """The model ΔX_t = α(β′X_{t-1} + restricted terms) + Σ Γ_i ΔX_{t-i} + free terms + ε_t.

    Parameters
    ----------
    data, k, n, model, period, seasons, exog, breaks, n_max, weakly_exogenous
        As in `johansen`, but the model is CNR with one frequency by default.

    Examples
    --------
    >>> ci.JohansenFourier(ci.generate_f_dgp1(), k=1, n=1).fit().selected_rank
    1
    """

    _fields = ("_regression", "spec", "p", "k", "n", "_counts")
    # With n="auto", a regression for each count of frequencies.
    _counts: tuple[Regression, ...] = ()
    # Where BIC chose k for the combined test, the longest order that it chose among.
    _longest: int | None = None

    def __init__(
        self,
        data: object,
        k: int,
        n: int | str | None = 1,
        model: Model = "CNR",
        *,
        period: float | None = None,
        seasons: int | None = None,
        exog: object = None,
        breaks: object = None,
        n_max: int = MOST_FREQUENCIES,
        weakly_exogenous: object = None,
    ) -> None:
        joint = is_auto(n)
        design = make_design(
            data, k, 0 if joint else n, model, period, seasons, exog, breaks, weakly_exogenous
        )
        if joint:
            self._counts = frequency_counts(design, n_max)
        self._regression = Regression(design)
        # Collinear data are refused here, and not at the first use of an estimate.
        self._regression.spectrum  # noqa: B018
        self.spec, self.p, self.k, self.n = design.spec, design.p, design.k, design.n

    def _bootstrapped(
        self, calibration: Calibration, source: LawSource, adaptive: bool
    ) -> Inference:
        regression = self._regression
        if adaptive:
            regressions = self._counts or (regression,)
            outcome = adaptive_inference(regressions, calibration)
            if len(regressions) == 1:
                outcome.asymptotic_p_values = shipped_p_values(regression)
            return outcome
        statistics = regression.spectrum.statistics
        limit = limit_laws(regression.design, source, gamma=False).inference(statistics)
        draws = replicate(regression.design, calibration)
        return bootstrap_inference(calibration.method, limit, statistics, draws)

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
        adaptive: bool = False,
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
            The test that selects the rank: "trace", "max_eig", or "combined", which is that of
            `analyze` and always a wild bootstrap.
        inference
            "asymptotic", "gamma" (Kurita and Shintani's route), "bootstrap" or "wild".
        n_boot
            The bootstrap's replications.
        normalize
            The series on which β is the identity.
        seed, threads, progress
            The random seed (None for a fresh one), the threads (default: all cores), and whether
            to show a bar (default: after a second, on a terminal).
        adaptive
            Whether the bootstrap adapts to the data as in `analyze`, with further lags, residuals
            corrected for leverage and a shrunk drift. It is wild unless "bootstrap" is asked for.

        Returns
        -------
        JohansenFourierResults
            As `johansen` describes.
        """
        regression, design = self._regression, self._regression.design
        sig_level = probability("sig_level", sig_level)
        statistic = choice("statistic", statistic, DECIDING_STATISTICS)
        method = choice("inference", inference, METHODS)
        n_boot = whole_number("n_boot", n_boot, 1, MAX_REPLICATIONS)
        preferred = find_series(design.series_names, normalize, "normalize")
        if weak := [design.series_names[row] for row in preferred if row >= design.p]:
            raise InputError(
                f"normalize: {weak[0]!r} is weakly exogenous; choose from "
                f"{', '.join(design.panel.names)}"
            )
        if rank is not None:
            rank = whole_number("rank", rank, 0, design.p)
            if preferred and len(preferred) != rank:
                raise InputError(
                    f"normalize must name {rank} series at rank {rank}, not {len(preferred)}"
                )
        select_rank, compute_pvalues, compute_estimates = (
            flag("select_rank", select_rank),
            flag("compute_pvalues", compute_pvalues),
            flag("compute_estimates", compute_estimates),
        )
        adaptive = flag("adaptive", adaptive) or bool(self._counts) or statistic == "combined"
        if adaptive and method == "gamma":
            warn('This test is always bootstrapped, so inference="gamma" gave way to "wild".')
        if statistic == "combined" and method == "bootstrap":
            raise InputError('the combined test needs inference="wild"; or use statistic="trace"')
        method = "wild" if adaptive and method != "bootstrap" else method
        source = LawSource(n_sims, seed, Engine(threads, progress))

        outcome: Inference | CombinedTests
        warnings: list[tuple[str, type[Warning]]] = []
        if method in ("asymptotic", "gamma"):
            laws = limit_laws(design, source, gamma=method == "gamma")
            outcome = laws.inference(regression.spectrum.statistics)
            if select_rank or compute_pvalues:
                warnings = cautions.about_limit_law(regression, laws, sig_level)
        else:
            require_enough_draws("n_boot", n_boot, sig_level)
            if statistic == "combined":
                regressions = self._counts or (regression,)
                outcome = CombinedTests(
                    regressions, self._longest, n_boot, source.seed, threads, progress
                )
                tests = outcome.read_through(sig_level)
                explosive = [rank for rank, test in enumerate(tests) if test.explosive]
            else:
                calibration = Calibration(
                    method, n_boot, sig_level, source.seed, True, source.engine
                )
                outcome = self._bootstrapped(calibration, source, adaptive)
                explosive = list(outcome.explosive_ranks)
            texts = cautions.about_bootstrap(outcome.failed, n_boot, explosive)
            warnings = [(text, UserWarning) for text in texts]
        for text, category in warnings:
            warn(text, category)

        selected = outcome.select(statistic, sig_level) if select_rank else None
        rank = selected if rank is None else rank
        if self._counts:
            regression = self._counts[best_count(self._counts, design.p if rank is None else rank)]
        result = JohansenFourierResults(
            regression,
            outcome,
            rank if compute_estimates else None,
            preferred,
            tuple([text for text, _ in warnings]),
            compute_pvalues,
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
    n: int | str | None = None,
    *,
    period: float | None = None,
    seasons: int | None = None,
    exog: object = None,
    breaks: object = None,
    n_max: int = MOST_FREQUENCIES,
    weakly_exogenous: object = None,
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
    n, n_max
        The number of Fourier frequencies, by default 1 in the models that have any. "auto" tests
        the rank jointly over 0 to `n_max` of them, always by the bootstrap.
    weakly_exogenous
        Columns of `data` to condition on. They are I(1) and enter the relations, but do not adjust.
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
    if n is not None or period is not None or n_max is not MOST_FREQUENCIES:
        spec = find_model(model)
        if type(n) is int and n and not spec.has_fourier:
            warn(f"Model {spec.key} has no Fourier terms, so n= has no effect; use CNR or LNR.")
        for text in about_unused_options(spec.has_fourier, period, is_auto(n), n_max):
            warn(text)
    return JohansenFourier(
        data,
        k,
        n,
        model,
        period=period,
        seasons=seasons,
        exog=exog,
        breaks=breaks,
        n_max=n_max,
        weakly_exogenous=weakly_exogenous,
    ).fit(**fit_options)


def fit_johansen_fourier(
    data: object, k: int, n: int | str | None = 1, model: Model = "CNR", **options: Any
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
    # The default count is no request for Fourier terms.
    return johansen(data, k, model, None if type(n) is int and n == 1 else n, **options)
