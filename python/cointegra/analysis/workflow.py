"""From data to a rank, with every choice made."""

from __future__ import annotations

from dataclasses import replace

from ..base.checks import choice, whole_number
from ..base.errors import warn
from ..base.models import Model, find_model
from ..data.break_dates import break_rows
from ..data.series import as_panel
from ..data.terms import with_exog
from ..rank.adaptive import is_auto
from ..rank.design import MAX_LAG_ORDER, make_design
from ..rank.inference import METHODS
from ..rank.model import (
    DECIDING_STATISTICS,
    MOST_FREQUENCIES,
    JohansenFourier,
    about_unused_options,
)
from . import choices
from .results import Analysis
from .side_steps import Settings


def analyze(
    data: object,
    *,
    k: int | None = None,
    model: Model = 2,
    n: int | str | None = None,
    seasons: int | str | None = "auto",
    exog: object = None,
    breaks: object = None,
    sig_level: float = 0.05,
    n_boot: int = 999,
    seed: int | None = 0,
    k_max: int | None = None,
    n_max: int = MOST_FREQUENCIES,
    period: float | None = None,
    weakly_exogenous: object = None,
    inference: str | None = None,
    statistic: str = "combined",
    rank: int | None = None,
    normalize: object = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Analysis:
    """Are these series cointegrated? No choice is demanded.

    It chooses the lag order and any seasonal dummies, and tests H0: rank ≤ r for r = 0, 1, … by a
    wild bootstrap of two statistics, on rows that are weighted by their volatility. It then checks
    each series' order of integration, so that a stationary series is not taken for a relation.

    Parameters
    ----------
    data
        An array, or a pandas or Polars frame, with a column per series and rows in time order.
    k, k_max
        The VAR order in levels, or else the largest to consider.
    model, exog, breaks, period, weakly_exogenous
        As in `johansen`. With `breaks`, model 2 gives way to 1, or to 3 if the series drift.
    seasons
        The number of seasons, None for no dummies, or "auto" to add them where monthly or
        quarterly dates show a pattern.
    n, n_max
        The Fourier frequencies, by default one in the models that have any. "auto" is one test over
        0 to `n_max` of them, and "psy" selects a count first. A model without Fourier terms then
        gives way to CNR, or to LNR if the series drift.
    sig_level, n_boot
        The level and the replications of each test.
    statistic
        "combined", or the classical "trace" or "max_eig" alone, which have less power.
    inference
        A method of `JohansenFourier.fit` for a classical test, by default the trace, with k chosen
        by HQ. A limit law has no joint test, so "auto" then selects the frequencies as "psy" does.
    rank, normalize
        As in `JohansenFourier.fit`.
    seed, threads, progress
        The random seed (None for a fresh one), the threads (default: all cores), and whether to
        show a bar (default: after a second, on a terminal).

    Returns
    -------
    Analysis
        `verdict`, `cointegrated`, `rank`, `p_value`, `tests`, `detectable_half_life`, `orders`,
        `outliers`, `notes`, the model `fit`, and `report()`.

    Examples
    --------
    >>> ci.analyze(np.log(ci.load_dataset("us_macro")[["realcons", "realgdp"]])).orders.tolist()
    [1, 1]
    """
    panel, regressors = with_exog(as_panel(data), exog)
    spec, statistic = find_model(model), choice("statistic", statistic, DECIDING_STATISTICS)
    method = None if inference is None else choice("inference", inference, METHODS)
    if method and statistic == "combined":
        statistic = "trace"
    count, about_n = choices.frequencies(panel, spec, n, n_max, method)
    finds_seasons, dates = is_auto(seasons), break_rows(panel, breaks)
    given = None if finds_seasons else seasons

    design = make_design(
        panel, 1, count or 0, spec, period, given, regressors, (), weakly_exogenous
    )
    spec, about_model = choices.model(design, count != 0, bool(dates))
    for text in about_unused_options(spec.has_fourier, period, isinstance(n, str), n_max):
        warn(text)
    design = make_design(
        panel, 1, count or 0, spec, period, given, regressors, dates, weakly_exogenous
    )
    about_seasons, about_k, longest = list[str](), list[str](), None
    if finds_seasons:
        found, about_seasons = choices.seasons(panel, design)
        design = replace(design, seasons=found) if found > 1 else design
    if k is None:
        k, longest, about_k = choices.lag_order(design, k_max, statistic, method)
    regressors, about_exog = choices.exog(design, whole_number("k", k, 1, MAX_LAG_ORDER))

    system = JohansenFourier(
        panel,
        k,
        "auto" if count is None else count,
        spec,
        period=period,
        seasons=design.seasons,
        exog=regressors,
        breaks=dates,
        n_max=n_max,
        weakly_exogenous=weakly_exogenous,
    )
    system._longest = longest
    fit = system.fit(
        sig_level,
        adaptive=method is None,
        inference=method or "wild",
        n_boot=n_boot,
        statistic=statistic,
        rank=rank,
        normalize=normalize,
        seed=seed,
        threads=threads,
        progress=progress,
    )
    settings = Settings(k_max, int(n_boot), threads, progress)
    said = (*about_n, *about_model, *about_seasons, *about_k, *about_exog)
    return Analysis(fit, panel, said, settings)
