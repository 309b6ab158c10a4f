"""The bounds test of Pesaran, Shin and Smith (2001)."""

from __future__ import annotations

from ..base.checks import choice, several, whole_number
from ..base.engine import Engine
from ..base.errors import InputError, warn
from ..base.models import MAX_FREQUENCIES
from ..calibration.replications import Calibration
from ..data.series import Panel, as_panel
from ..data.terms import make_terms
from ..document.content import listed
from ..rank.design import Design
from ..residual.options import MAX_REGRESSORS
from ..residual.regression import combine
from ..unit_roots.testing import has_two_unit_roots
from .equation import Equation, var_design
from .null import bootstrap_draws
from .orders import CRITERIA, best_order, require_small_grid
from .results import ArdlResult

METHODS = ("bootstrap", "bounds")
_MAX_ORDER = 50
_SPARE_ROWS = 8


def _given_order(order: object, series: int) -> tuple[int, ...]:
    """One number serves every series."""
    given = several("order", order)
    if len(given) not in (1, series):
        raise InputError(
            f"order needs {series} numbers, one for y and each regressor, not {len(given)}"
        )
    return tuple(
        whole_number(
            "each regressor's order" if position else "y's order", lags, position == 0, _MAX_ORDER
        )
        for position, lags in enumerate(given * (series // len(given)))
    )


def _require_rows(design: Design) -> Design:
    if design.spare_rows < _SPARE_ROWS:
        rows = len(design.panel)
        raise InputError(
            f"too few rows: {design.p - 1} regressors at order {design.k} with these terms need "
            f"{rows + _SPARE_ROWS - design.spare_rows}, and the data have {rows}"
        )
    return design.checked()


def _about_orders(panel: Panel, n: int, seed: int) -> list[str]:
    terms, calibration = make_terms(panel, "c", n), Calibration.for_checks(0.05, seed)
    columns = zip(panel.names, panel.values.T)
    names = [name for name, y in columns if has_two_unit_roots(y, terms, calibration)]
    if not names:
        return []
    return [
        f"{listed(names)} may be I(2), and the bounds test holds only for I(0) and I(1) series. "
        "Use the difference of such a series."
    ]


def ardl_bounds(
    y: object,
    x: object,
    order: object = None,
    case: int = 3,
    *,
    max_order: int = 4,
    exog: object = None,
    n: int = 0,
    inference: str = "bootstrap",
    n_boot: int = 999,
    ic: str = "hq",
    sig_level: float = 0.05,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
) -> ArdlResult:
    """Test for a relation in levels, where each regressor may be I(0) or I(1).

        Δy_t = terms + ρ y_{t-1} + θ′x_{t-1} + Σ φ_i Δy_{t-i} + Σ ω_ji Δx_{j,t-i} + e_t

    F tests H0: ρ = θ = 0, t tests ρ = 0, and F_x tests θ = 0. A relation needs all three to reject.

    Parameters
    ----------
    y, x
        The dependent series, and one or more regressors on the same rows.
    order, max_order, ic
        The lags (p, q₁, …, q_k) in levels. By default "hq" (or "aic" or "bic") chooses among all
        orders up to `max_order`.
    case
        1 (no terms), 2 (restricted constant), 3 (free constant), 4 (restricted trend) or 5 (free
        trend). F also tests a restricted term.
    exog, n
        Further regressors without lags, such as dummies, and the Fourier frequencies.
    inference, n_boot
        "bootstrap" draws `n_boot` samples under each null; with "bounds", a test rejects only
        beyond both bounds.
    sig_level
        The level of the verdict.
    seed, threads, progress
        The random seed (None for a fresh one), the threads (default: all cores), and whether to
        show a bar (default: after a second, on a terminal).

    Returns
    -------
    ArdlResult
        `cointegrated`, `statistics`, `p_values`, `bounds`, `order`, `long_run`, `long_run_se` and
        `adjustment`.

    Examples
    --------
    >>> money = ci.load_dataset("danish")
    >>> result = ci.ardl_bounds(money["lrm"], money[["lry", "ibo", "ide"]], (3, 1, 3, 2))
    >>> print(result.statistics["F"].round(3))
    6.206
    """
    panel, case = combine(y, x), whole_number("case", case, 1, 5)
    series, n = len(panel.names), whole_number("n", n, 0, MAX_FREQUENCIES)
    if series > MAX_REGRESSORS + 1:
        raise InputError(f"the test takes at most {MAX_REGRESSORS} regressors, not {series - 1}")
    # The other tests call their Gaussian laws "simulated".
    method = choice("inference", inference, (*METHODS, "simulated")).replace("simulated", "bounds")
    calibration = Calibration.checked(
        method, ("n_boot", n_boot), sig_level, seed, Engine(threads, progress), METHODS
    )
    fixed = None if exog is None else as_panel(exog, "exog", "exog")
    if fixed:
        panel.require_same_rows(fixed, "y and exog")
    longest, criterion = (
        whole_number("max_order", max_order, 1, _MAX_ORDER),
        choice("ic", ic, CRITERIA),
    )

    def design(lags: int) -> Design:
        return var_design(panel, lags, case, n, fixed)

    notes = []
    if order is None:
        require_small_grid(longest, series - 1)
        # A criterion favours the longest lags once they fit almost exactly.
        while longest > 1 and design(longest).spare_rows < max(_SPARE_ROWS, len(panel) // 3):
            longest -= 1
        chosen = best_order(_require_rows(design(longest)), criterion)
        notes.append(
            f"The order was chosen by {criterion.upper()}, with up to {longest} lags each."
        )
    else:
        chosen = _given_order(order, series)
    equation = Equation(_require_rows(design(max(chosen))), chosen)
    # Collinear data are refused here, before any simulation.
    equation.statistics  # noqa: B018
    for text in _about_orders(panel, n, calibration.seed):
        warn(text)
        notes.append(text)
    return ArdlResult(
        equation,
        bootstrap_draws(equation, calibration) if method == "bootstrap" else None,
        case,
        method,
        calibration.count,
        calibration.sig_level,
        calibration.seed,
        notes,
        threads,
    )
