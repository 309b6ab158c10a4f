"""`rolling_rank`: does the relation still hold?"""

from __future__ import annotations

import numpy as np

from ..base.checks import flag, probability, shown, whole_number
from ..base.engine import Engine
from ..base.errors import InputError, SmallSampleWarning, warn
from ..base.models import Model, find_model
from ..calibration.p_values import require_enough_draws
from ..calibration.replications import Calibration
from ..data.series import Panel, find_series
from ..null.distribution import LawSource
from ..rank import cautions
from ..rank.inference import likely_level, limit_laws
from ..rank.model import MAX_REPLICATIONS
from ..rank.regression import Regression
from .complete_rows import design_on_complete_rows
from .rolling_results import RollingResult
from .windows import Windows, bootstrap_maxima, window_design, window_dummies, window_statistics


def _window_length(window: object, fewest: int, panel: Panel) -> int:
    """A window longer than the table is told which series cost the table its rows."""
    if panel.why_short and isinstance(window, int | float | np.integer) and window > len(panel):
        raise InputError(
            f"too few rows: the window needs {shown(window)}, and the data have "
            f"{len(panel)}{panel.why_short}"
        )
    return whole_number("window", window, fewest, len(panel))


def rolling_rank(
    data: object,
    window: int,
    k: int,
    model: Model = 2,
    *,
    step: int = 1,
    expanding: bool = False,
    n_boot: int = 0,
    normalize: object = None,
    sig_level: float = 0.05,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
    seasons: int | None = None,
    exog: object = None,
) -> RollingResult:
    """Johansen's test on every window: H0 is a rank of at most r there.

    Parameters
    ----------
    data
        An array, or a pandas or Polars frame, with a column per series and rows in time order.
        Rows with a missing value are passed over.
    window, step, expanding
        The rows of a window, the rows between two, and whether each starts at the first row.
    k, model
        The VAR order in levels, and the model from 0 to 4, as in `johansen`.
    n_boot
        Wild bootstrap replications for a band that holds for all windows at once.
    normalize
        The series whose coefficient is one; by default the first.
    sig_level
        The level of the ranks and of the band.
    seed, threads, progress
        The random seed (None for a fresh one), the threads (default: all cores), and whether to
        show a bar (default: after a second, on a terminal).
    seasons, exog
        Centred seasonal dummies, and further columns that enter unrestricted, as in `johansen`.
        A window goes without a dummy that does not change within it.

    Returns
    -------
    RollingResult
        `trace`, `p_values`, `selected_rank` and `beta` by window, `plot()`, and with `n_boot`,
        `band` and `crossed`.

    Examples
    --------
    >>> ci.rolling_rank(ci.load_dataset("us_macro")[["tbilrate", "infl"]], 100, 2, 1).trace.shape
    (104, 2)
    """
    if (spec := find_model(model)).has_fourier:
        raise InputError(
            f"model must be 0 to 4, since a window has no period of its own, not {spec.key}"
        )
    design, warnings = design_on_complete_rows(data, k, spec, seasons, exog)
    for warning in warnings:
        warn(warning)
    rows, sig_level = len(design.panel), probability("sig_level", sig_level)
    # A window pays only for the columns of `exog` that it uses.
    optional = len(design.deterministic.exog_names)
    fewest = rows - design.spare_rows + 1 - optional
    length = _window_length(window, fewest, design.panel)
    restricted, free = design.terms
    windows = Windows(
        design.p,
        design.k,
        len(free),
        bool(restricted),
        length,
        whole_number("step", step, 1, 10**9),
        flag("expanding", expanding),
    )
    dummies = window_dummies(design, windows)
    used = dummies.active[: 1 if expanding else None, design.seasons - 1 :].sum(axis=1).max()
    _window_length(length, fewest + int(used), design.panel)
    source, calibration = LawSource(None, seed, Engine(threads, progress)), None
    if count := whole_number("n_boot", n_boot, 0, MAX_REPLICATIONS):
        require_enough_draws("n_boot", count, sig_level)
        calibration = Calibration("bootstrap", count, sig_level, source.seed, True, source.engine)
    chosen = find_series(design.panel.names, normalize, "normalize") or (0,)
    if len(chosen) > 1:
        raise InputError(f"normalize must name one series, not {len(chosen)}")
    # Collinear data are refused here, and not one window at a time.
    drift = cautions.missing_drift(Regression(design))
    values = window_statistics(design, windows, dummies, source.engine)
    if not (tested := ~np.isnan(values[:, 0])).any():
        raise InputError(
            "in every window some series is constant or collinear; use a longer window"
        )
    laws, first = limit_laws(design, source, False), window_design(design, windows, dummies, 0)
    if (level := likely_level(first, laws, sig_level)) > 2 * sig_level:
        warnings.append(
            f"In windows of {length} rows the limit law is unreliable: the pointwise tests may "
            f"reject roughly {level:.0%} of true nulls. Use longer windows, or the band of "
            "n_boot=999."
        )
        warn(warnings[-1], SmallSampleWarning)
    if drift:
        warnings.append(drift.replace(', or inference="wild"', ""))
        warn(warnings[-1])
    return RollingResult(
        design,
        windows,
        values,
        laws.curves.rows[: design.p],
        bootstrap_maxima(design, windows, dummies, tested, calibration) if calibration else None,
        chosen[0],
        tuple(warnings),
        sig_level,
        source.seed,
    )
