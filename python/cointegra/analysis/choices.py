"""The choices that `analyze` makes before it tests. Each comes with a sentence that says so."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.checks import whole_number
from ..base.errors import InputError
from ..base.models import MAX_FREQUENCIES, MODELS, ModelSpec
from ..data.seasonality import seasonal_notes, with_found_seasons
from ..data.series import Panel
from ..document.content import listed
from ..frequencies.selection import select_frequencies
from ..rank.adaptive import is_auto
from ..rank.design import Design
from ..rank.lag_order import compare_lag_orders, longest_order, order_for_testing
from ..rank.regression import triangular_factor
from ..rank.weighted import weighted_order

# The most rows that the coefficients may take: beyond it the test has neither level nor power.
_LAG_SHARE = 0.4


def has_trend(design: Design) -> bool:
    """Whether the model has a trend, or allows a drift and some series clearly has one."""
    spec, changes = design.spec, design.z0
    if spec.drift_term != 0:
        return spec.z1_trend or spec.z2_trend
    ratios = len(changes) * changes.mean(axis=0) ** 2 / np.maximum(changes.var(axis=0), 1e-300)
    return bool(ratios.max() > 2 * np.log(len(changes)))


def fourier_model(design: Design) -> ModelSpec:
    return MODELS["LNR" if has_trend(design) else "CNR"]


def frequencies(
    panel: Panel, spec: ModelSpec, n: object, n_max: int, inference: str | None
) -> tuple[int | None, list[str]]:
    """Their count, or None for one test over all counts, which only a bootstrap can make."""
    if n is None:
        return int(spec.has_fourier), []
    if is_auto(n) and inference not in ("asymptotic", "gamma"):
        return None, []
    if not (is_auto(n) or (isinstance(n, str) and n.strip().lower() == "psy")):
        return whole_number("n", n, 0, MAX_FREQUENCIES), []
    count = select_frequencies(panel, n_max).n_selected
    return count, [
        f"n = {count} was chosen by the Perron-Shintani-Yabu tests, which take each series alone, "
        "without dummies and with the sample as the period; set it with n=."
    ]


def model(design: Design, waves: bool, breaks: bool) -> tuple[ModelSpec, list[str]]:
    """The design's own, unless it cannot take the Fourier terms or the breaks."""
    if waves and breaks:
        raise InputError("Fourier terms and breaks are two accounts of a shift; give only one")
    if waves and not design.spec.has_fourier:
        spec = fourier_model(design)
        return spec, [f"Model {design.spec.key} has no Fourier terms, so {spec.key} was used."]
    if breaks and design.spec == MODELS["DRIFT"]:
        spec = MODELS["LINEAR" if has_trend(design) else "CONSTANT"]
        return spec, [f"Model 2 takes no breaks, so model {spec.key} was used."]
    return design.spec, []


def seasons(panel: Panel, design: Design) -> tuple[int, list[str]]:
    terms, notes = with_found_seasons(panel, design.deterministic)
    try:
        if notes:
            triangular_factor(replace(design, seasons=terms.seasons).checked())
    except InputError:
        remedy = "its dummies do not fit beside the other terms, so give them in exog"
        return 1, seasonal_notes(panel, design.deterministic, remedy)
    return terms.seasons, notes


def lag_order(
    design: Design, k_max: int | None, statistic: str, inference: str | None
) -> tuple[int, int, list[str]]:
    """The order, and the longest that it was chosen among."""
    longest = (
        longest_order(design, k_max) if inference else longest_order(design, k_max, _LAG_SHARE)
    )
    design = design.without_idle_exog(longest)
    if statistic == "combined":
        k, rule = weighted_order(design, longest), "BIC"
    elif inference is None:
        k, rule = order_for_testing(design, longest), "AIC under the null"
    else:
        k, rule = compare_lag_orders(design, longest).selected, "the HQ criterion"
    return k, longest, [f"k = {k} was chosen by {rule} from 1 to {longest}; set it with k=."]


def exog(design: Design, k: int) -> tuple[Panel | None, list[str]]:
    """The columns that have a row to act on at this order."""
    if design.exog is None:
        return None, []
    kept = design.without_idle_exog(k).exog
    idle = [name for name in design.exog.names if kept is None or name not in kept.names]
    if not idle:
        return kept, []
    return kept, [f"Left out of exog, since with k = {k} it has no row to act on: {listed(idle)}."]
