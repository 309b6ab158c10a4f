"""Long-run coefficients from a panel."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.checks import Floats, choice, probability, real_array, several, shown, whole_number
from ..base.errors import InputError
from ..document.content import listed
from .estimators import Ardl, PanelEstimate, dols, fmols, mean_group
from .frames import LongFrame
from .long_run_results import DEFACTORED, METHODS, PanelLongRunResult
from .pooled_mean_group import PooledFit, pooled_mean_group
from .replications import MAX_LAGS, TRENDS, default_bandwidth, default_lags
from .units import Units, relation_of

# The methods that take each option.
OPTIONS = {
    "order": ("pmg", "mg", "cs_ardl"),
    "initial": ("pmg",),
    "mean_lags": ("cs_ardl",),
    "lags": ("dols",),
    "leads": ("dols",),
    "bandwidth": ("fmols", "dols"),
}


class Model(NamedTuple):
    """None stands for a rule of the sample size."""

    method: str
    trend: str = "c"
    level: float = 0.95
    order: tuple[int, int] = (1, 1)
    initial: Floats | None = None
    mean_lags: int | None = None
    lags: int | None = None
    leads: int | None = None
    bandwidth: int | None = None

    @classmethod
    def checked(
        cls, method: object, trend: object, level: object, order: object, **given: object
    ) -> Model:
        name = choice("method", method, tuple(METHODS))
        orders = [whole_number("order", lags, 0, MAX_LAGS) for lags in several("order", order)]
        if len(orders) > 2:
            raise InputError(f"order must be the lags of y and of x, as (1, 1), not {shown(order)}")
        pair = (orders[0], orders[-1])
        for option, value in (given | {"order": None if pair == (1, 1) else pair}).items():
            if value is not None and name not in OPTIONS[option]:
                raise InputError(
                    f"{option}: it is for {listed(OPTIONS[option])}, not {name}; leave it out"
                )
        if name == "pmg" and not pair[0]:
            raise InputError('order needs a lag of y for pmg; a static model takes method="mg"')
        start = given.pop("initial", None)
        counts = {
            option: whole_number(option, value, 0, 10_000 if option == "bandwidth" else MAX_LAGS)
            for option, value in given.items()
            if value is not None
        }
        return cls(
            name,
            choice("trend", trend, TRENDS[1:]),
            probability("level", level),
            pair,
            None if start is None else real_array("initial", start).ravel(),
            **counts,
        )


def estimate_long_run(units: Units, model: Model) -> PanelLongRunResult:
    method, rows, terms = model.method, units.typical_rows, TRENDS.index(model.trend)
    bandwidth = default_bandwidth(rows) if model.bandwidth is None else model.bandwidth
    ardl = Ardl(terms, *model.order)
    estimate: PanelEstimate | PooledFit
    settings: dict[str, object] = {"order": model.order}
    if method == "pmg":
        start = model.initial
        if start is not None and (len(start) != len(units.names) - 1 or np.isinf(start).any()):
            raise InputError(f"initial needs a finite number for each of {listed(units.names[1:])}")
        estimate = pooled_mean_group(units, ardl, start)
        units = estimate.units
    elif method == "fmols":
        settings = {"bandwidth": bandwidth}
        units, estimate = fmols(units, terms, bandwidth)
    elif method == "dols":
        lags = default_lags(rows) if model.lags is None else model.lags
        leads = lags if model.leads is None else model.leads
        settings = {"lags": lags, "leads": leads, "bandwidth": bandwidth}
        units, estimate = dols(units, terms, lags, leads, bandwidth)
    else:
        if method == "cce":
            ardl, settings = Ardl(terms, 0, 0, 0), {}
        elif method == "cs_ardl":
            mean_lags = int(np.cbrt(rows) + 1e-9) if model.mean_lags is None else model.mean_lags
            ardl, settings["mean_lags"] = ardl._replace(mean_lags=mean_lags), mean_lags
        if method in DEFACTORED:
            units.require_differences(method, 'use method="mg"')
        units, estimate = mean_group(units, ardl, bandwidth)
    return PanelLongRunResult(
        method,
        model.trend,
        model.level,
        settings,
        units.names,
        ardl.short_run_names(units.names),
        estimate,
        units.sample(),
    )


def panel_long_run(
    panel: object,
    y: str,
    x: object = None,
    method: str = "pmg",
    order: int | tuple[int, int] = (1, 1),
    *,
    trend: str = "c",
    initial: object = None,
    mean_lags: int | None = None,
    lags: int | None = None,
    leads: int | None = None,
    bandwidth: int | None = None,
    level: float = 0.95,
    unit: str | None = None,
    time: str | None = None,
) -> PanelLongRunResult:
    """Estimate the long-run coefficients θ of a panel.

        Δy_it = φ_i (y_{i,t-1} − θ_i′ x_it) + short-run terms + e_it

    `std_errors` are the published ones, which assume independent units. `intervals` allow for
    dependence between the units, and are the ones to quote.

    Parameters
    ----------
    panel
        A frame indexed by (unit, time), with a column per variable. Spans may differ by unit.
    y, x
        The names of the dependent variable and of the regressors (default: all the others).
    method
        "pmg", the pooled mean group, has one θ for all units. The others average the units' own:
        "mg" (mean group), "cce" and "cs_ardl" (static and dynamic, with the units' means for
        common factors), and Pedroni's "fmols" and "dols".
    order
        The lags of y and of x in levels, for "pmg", "mg" and "cs_ardl". (0, 0) is static.
    trend
        Each unit's terms: "c" or "ct".
    initial
        For "pmg", the one θ to start from. By default the highest peak from many starts is kept.
    mean_lags
        For "cs_ardl", the lags of the units' means (default: T^(1/3)).
    lags, leads, bandwidth
        The differences in "dols", and Bartlett's bandwidth in it and "fmols". The defaults are
        rules of the sample size.
    level
        Of the intervals.
    unit, time
        For a long frame, the columns that name the units and the periods.

    Returns
    -------
    PanelLongRunResult
        `params`, `std_errors`, `intervals`, `adjustment`, `units`, `hausman`, `dependence`,
        `left_out` and `plot()`.

    Examples
    --------
    >>> ci.panel_long_run(ci.load_dataset("grunfeld"), "invest").params.index.tolist()
    ['value', 'capital']
    """
    counts = {"mean_lags": mean_lags, "lags": lags, "leads": leads, "bandwidth": bandwidth}
    model = Model.checked(method, trend, level, order, initial=initial, **counts)
    return estimate_long_run(relation_of(LongFrame(panel, unit, time), y, x), model)
