"""From data to a rank, with every choice made."""

from __future__ import annotations

from typing import Any

from ..base.checks import whole_number
from ..base.models import MAX_FREQUENCIES, MODELS, Model, find_model
from ..data.break_dates import break_rows
from ..data.series import as_panel
from ..rank.adaptive import is_auto
from ..rank.design import Design, make_design
from ..rank.lag_order import compare_lag_orders, longest_order, order_for_testing
from ..rank.model import johansen
from .results import Analysis
from .side_steps import Settings, fourier_model, has_trend

# The most rows that the coefficients may take: beyond it the test has neither level nor power.
_LAG_SHARE = 0.4


def _lag_order(design: Design, k_max: int | None, adaptive: bool) -> tuple[int, str]:
    if adaptive:
        longest, rule = longest_order(design, k_max, _LAG_SHARE), "AIC under the null"
        k = order_for_testing(design, longest)
    else:
        lags = compare_lag_orders(design, k_max)
        k, longest, rule = lags.selected, len(lags.table), "the HQ criterion"
    return k, f"k = {k} was chosen by {rule} from 1 to {longest}; set it with k=."


def analyze(
    data: object,
    *,
    k: int | None = None,
    model: Model = 2,
    n: int | str = 0,
    seasons: int | None = None,
    exog: object = None,
    breaks: object = None,
    sig_level: float = 0.05,
    n_boot: int = 999,
    seed: int | None = 0,
    k_max: int | None = None,
    n_max: int = 5,
    period: float | None = None,
    weakly_exogenous: object = None,
    inference: str | None = None,
    statistic: str = "trace",
    rank: int | None = None,
    normalize: object = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Analysis:
    """Are these series cointegrated? No choice is demanded.

    It chooses the lag order, and tests H0: rank ≤ r for r = 0, 1, … by a wild bootstrap that
    adapts to the data. It then checks each series' order of integration, so that a stationary
    series is not taken for a relation.

    Parameters
    ----------
    data
        An array, or a pandas or Polars frame, with a column per series and rows in time order.
    k, k_max
        The VAR order in levels, or else the largest to consider.
    model, seasons, exog, breaks, period, weakly_exogenous
        As in `johansen`. With `breaks`, model 2 gives way to 1, or to 3 if the series drift.
    n, n_max
        The Fourier frequencies, or "auto" for one test over 0 to `n_max` of them. A model without
        Fourier terms then gives way to CNR, or to LNR if the series drift.
    sig_level, n_boot
        The level and the replications of each test.
    inference
        A method of `JohansenFourier.fit`, to use as it stands, with k chosen by HQ.
    statistic, rank, normalize
        As in `JohansenFourier.fit`.
    seed, threads, progress
        The random seed (None for a fresh one), the threads (default: all cores), and whether to
        show a bar (default: after a second, on a terminal).

    Returns
    -------
    Analysis
        `verdict`, `cointegrated`, `rank`, `orders`, `notes`, the model `fit`, and `report()`.

    Examples
    --------
    >>> ci.analyze(np.log(ci.load_dataset("us_macro")[["realcons", "realgdp"]])).orders.tolist()
    [1, 1]
    """
    panel, spec, choices = as_panel(data), find_model(model), []
    terms: dict[str, Any] = {
        "period": period,
        "seasons": seasons,
        "exog": None if exog is None else as_panel(exog, "exog", "exog"),
        "weakly_exogenous": weakly_exogenous,
    }
    joint = is_auto(n)
    count = 0 if joint or n is None else whole_number("n", n, 0, MAX_FREQUENCIES)
    design = make_design(panel, 1, count, spec, **terms)
    if (joint or count) and not spec.has_fourier:
        spec = fourier_model(design)
        choices.append(f"Model {design.spec.key} has no Fourier terms, so {spec.key} was used.")
    elif spec == MODELS["DRIFT"] and break_rows(panel, breaks):
        spec = MODELS["LINEAR" if has_trend(design) else "CONSTANT"]
        choices.append(f"Model 2 takes no breaks, so model {spec.key} was used.")
    terms["breaks"] = breaks
    if k is None:
        design = make_design(panel, 1, count, spec, **terms)
        k, choice = _lag_order(design, k_max, inference is None)
        choices.append(choice)
    fit = johansen(
        panel,
        k,
        spec,
        n if joint else count,
        n_max=n_max,
        **terms,
        adaptive=inference is None,
        inference="wild" if inference is None else inference,
        sig_level=sig_level,
        n_boot=n_boot,
        statistic=statistic,
        rank=rank,
        normalize=normalize,
        seed=seed,
        threads=threads,
        progress=progress,
    )
    return Analysis(fit, panel, tuple(choices), Settings(k_max, int(n_boot), threads, progress))
