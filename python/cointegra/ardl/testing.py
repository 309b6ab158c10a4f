"""The bounds test of Pesaran, Shin and Smith (2001)."""

from __future__ import annotations

from dataclasses import replace

from ..base.checks import choice, several, whole_number
from ..base.engine import Engine
from ..base.errors import InputError, warn
from ..base.models import MAX_FREQUENCIES
from ..base.terms import TRENDS
from ..calibration.p_values import failure_notes
from ..calibration.replications import Calibration, count_failed
from ..data.seasonality import seasonal_notes
from ..data.series import Panel, find_series
from ..data.terms import checked_seasons, make_terms, with_exog
from ..document.content import listed
from ..residual.options import MAX_REGRESSORS
from ..residual.regression import combine
from ..unit_roots.orders import has_two_unit_roots
from .equation import Equation
from .null import bootstrap_draws
from .orders import MAX_ORDER, SPARE_ROWS, USUAL_LONGEST, best_orders, searched_up_to
from .results import ArdlResult
from .specification import CRITERIA, ArdlSpecification

METHODS = ("bootstrap", "bounds")


def _split_series(panel: Panel, asymmetric: object) -> tuple[int, ...]:
    if isinstance(asymmetric, bool):
        return tuple(range(1, len(panel.names))) * asymmetric
    chosen = find_series(panel.names[1:], asymmetric, "asymmetric")
    return tuple(sorted(position + 1 for position in chosen))


def _given_order(order: object, model: ArdlSpecification) -> tuple[int, ...]:
    """One number serves every series."""
    given, series = several("order", order), len(model.series.names)
    if len(given) not in (1, series):
        raise InputError(
            f"order needs {series} numbers, one for y and each regressor, not {len(given)}"
            + "; a split regressor takes two, its rises first" * bool(model.split)
        )
    return tuple(
        whole_number(
            "each regressor's order" if position else "y's order", lags, position == 0, MAX_ORDER
        )
        for position, lags in enumerate(given * (series // len(given)))
    )


def _require_rows(given: ArdlSpecification) -> None:
    design, rows = given.design(max(given.longest)), len(given.panel)
    if design.spare_rows < SPARE_ROWS:
        raise InputError(
            f"too few rows: {design.p - 1} regressors at order {design.k} with these terms need "
            f"{rows + SPARE_ROWS - design.spare_rows}, and the data have {rows}"
            f"{given.panel.why_short}"
        )
    design.checked()


def _about_choices(given: ArdlSpecification, equation: Equation, max_order: int) -> list[str]:
    notes, used = [], equation.design.deterministic.exog_names
    if given.criterion:
        criterion, longest = given.criterion.upper(), max(given.longest)
        lags = f"{longest} lag" + "s" * (longest > 1)
        notes.append(f"The order was chosen by {criterion}, with up to {lags} each.")
        if longest < max_order:
            notes[-1] += f" With {len(given.panel)} rows, {max_order} would be too many."
    if unused := [name for name in given.terms.exog_names if name not in used]:
        notes.append(f"Left out, since it marks only rows that the lags use up: {listed(unused)}.")
    return notes


def _about_series(given: ArdlSpecification, seed: int, threads: int | None) -> list[str]:
    terms, calibration = given.terms, Calibration.for_checks(0.05, seed, threads)
    columns = zip(given.panel.names, given.panel.values.T)
    notes = seasonal_notes(given.panel, terms)
    if names := [name for name, y in columns if has_two_unit_roots(y, terms, calibration)]:
        notes.append(
            f"{listed(names)} may be I(2), and the bounds test holds only for I(0) and I(1) "
            "series. Use the difference of such a series."
        )
        warn(notes[-1])
    return notes


def ardl_bounds(
    y: object,
    x: object,
    order: object = None,
    case: int = 3,
    *,
    max_order: int = USUAL_LONGEST,
    exog: object = None,
    n: int = 0,
    inference: str = "bootstrap",
    n_boot: int = 999,
    ic: str = "hq",
    sig_level: float = 0.05,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
    seasons: int | None = None,
    asymmetric: object = None,
) -> ArdlResult:
    """Test for a relation in levels, where each regressor may be I(0) or I(1).

        Δy_t = terms + ρ y_{t-1} + θ′x_{t-1} + Σ φ_i Δy_{t-i} + Σ ω_ji Δx_{j,t-i} + e_t

    F tests H0: ρ = θ = 0, t tests ρ = 0, and F_x tests θ = 0. A relation needs t to reject at
    `sig_level`, and the two F tests at twice that level.

    Parameters
    ----------
    y, x
        The dependent series, and one or more regressors on the same rows.
    order, max_order, ic
        The lags (p, q₁, …, q_k) in levels. By default "hq" (or "aic" or "bic") chooses among all
        orders up to `max_order`, and chooses again in each replication. The default of four is
        lowered, but not below two, until each lag of each series has four rows.
    case
        1 (no terms), 2 (restricted constant), 3 (free constant), 4 (restricted trend) or 5 (free
        trend). F also tests a restricted term.
    exog, n, seasons
        Further regressors without lags, such as dummies, the Fourier frequencies, and the number
        of seasons for centred dummies.
    asymmetric
        The regressors to split into the sums of their rises and of their falls (Shin, Yu and
        Greenwood-Nimmo). Each then takes two places in `order`, its rises first.
    inference, n_boot
        "bootstrap" draws `n_boot` samples under the null; with "bounds", all three statistics must
        lie beyond both bounds.
    sig_level
        The level of the verdict.
    seed, threads, progress
        The random seed (None for a fresh one), the threads (default: all cores), and whether to
        show a bar (default: after a second, on a terminal).

    Returns
    -------
    ArdlResult
        `cointegrated`, `statistics`, `p_values`, `bounds`, `order`, `long_run`,
        `long_run_intervals()`, `error_correction`, `symmetry`, `diagnostics()`, `stability()`,
        `multipliers()`, `forecast()` and `report()`.

    Examples
    --------
    >>> money = ci.load_dataset("danish")
    >>> result = ci.ardl_bounds(money["lrm"], money[["lry", "ibo", "ide"]], (3, 1, 3, 2))
    >>> print(result.statistics["F"].round(3))
    6.206
    """
    (panel, fixed), case = with_exog(combine(y, x), exog, "y"), whole_number("case", case, 1, 5)
    split, n = _split_series(panel, asymmetric), whole_number("n", n, 0, MAX_FREQUENCIES)
    if (regressors := len(panel.names) - 1 + len(split)) > MAX_REGRESSORS:
        raise InputError(f"the test takes at most {MAX_REGRESSORS} regressors, not {regressors}")
    # The other tests call their Gaussian laws "simulated".
    method = choice("inference", inference, (*METHODS, "simulated")).replace("simulated", "bounds")
    engine, criterion = Engine(threads, progress), choice("ic", ic, CRITERIA)
    calibration = Calibration.checked(method, ("n_boot", n_boot), sig_level, seed, engine, METHODS)
    whole_number("max_order", max_order, 1, MAX_ORDER)

    given = ArdlSpecification(panel, split, case, n, checked_seasons(seasons), fixed, (), None)
    if order is None:
        given = searched_up_to(replace(given, criterion=criterion), max_order)
    else:
        given = replace(given, longest=_given_order(order, given))
    _require_rows(given)
    # Refuses an exog column that is collinear in the whole sample, and not only after the lags.
    make_terms(panel, TRENDS[given.design(1).deterministic.powers], n, seasons, fixed, argument="y")
    equation = given.equation(best_orders(given, 1, engine)[0] if order is None else given.longest)
    # Collinear data are refused here, before any simulation.
    equation.statistics  # noqa: B018

    notes = _about_choices(given, equation, max_order)
    if order is not None and (max_order is not USUAL_LONGEST or criterion != "hq"):
        notes.append("The order was given, so max_order and ic had no effect.")
    notes += _about_series(given, calibration.seed, threads)
    draws = bootstrap_draws(given, equation.order, calibration) if method == "bootstrap" else None
    if draws is not None:
        notes += failure_notes(count_failed(draws[0]), calibration.count)
    settings = calibration.count, calibration.sig_level, calibration.seed
    return ArdlResult(equation, draws, case, method, *settings, notes, threads, given)
