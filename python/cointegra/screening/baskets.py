"""`screen_baskets`: which few of many series track a target together."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..base.checks import Floats, whole_number
from ..base.engine import Engine
from ..base.errors import InputError, warn
from ..base.linalg import half_lives, r_factor
from .basket_results import BasketResult
from .basket_search import Found, best_baskets
from .holdout import confirm_on_holdout
from .pair_law import LagSettings
from .search import Universe, checked_calibration, some_of
from .spreads import Spreads

_MAX_SIZE, _MAX_TOP = 10, 100_000
# All baskets are compared on the same rows, and those are this share of the target's at least.
_COMMON_SHARE = 0.8


def _candidates(
    universe: Universe, target: int, settings: LagSettings
) -> tuple[list[int], NDArray[np.intp], dict[int, str]]:
    """The candidates, the rows that they all share with the target, and why each other series is
    none. The most complete series come first, while they leave enough rows."""
    values, out = universe.searched, {fault.series for fault in universe.excluded}
    rows = np.flatnonzero(~np.isnan(values[target]))
    if len(rows) < settings.min_rows:
        raise InputError(
            f"target has {len(rows)} values before the holdout, and a screen needs "
            f"{settings.min_rows}; shorten the holdout"
        )
    absent, reasons = np.isnan(values[:, rows]), {}
    lacking, common = absent.sum(axis=1), np.ones(len(rows), bool)
    fewest = max(settings.min_rows, _COMMON_SHARE * len(rows))
    for each in np.argsort(lacking, kind="stable").tolist():
        if not lacking[each] or each in out:
            continue
        if (common & ~absent[each]).sum() >= fewest:
            common &= ~absent[each]
        else:
            reasons[each] = f"it lacks {lacking[each]:,} of the target's {len(rows):,} rows"
    out |= {target, *reasons}
    others, rows = [each for each in range(len(values)) if each not in out], rows[common]
    centred = values[[target, *others]][:, rows]
    centred -= centred[:, :1].copy()
    centred -= centred.mean(axis=1, keepdims=True)
    squares = np.einsum("ij,ij->i", centred, centred)
    if not squares[0]:
        raise InputError("target is constant before the holdout; shorten the holdout")
    slopes = centred[1:] @ centred[0] / np.maximum(squares[1:], 1e-300)
    rest = centred[0] - slopes[:, None] * centred[1:]
    for each, own, left in zip(others, squares[1:], np.einsum("ij,ij->i", rest, rest)):
        if not own:
            reasons[each] = "it is constant on the rows searched"
        elif left <= 1e-20 * squares[0]:
            reasons[each] = "the target is an exact function of it"
    return [each for each in others if each not in reasons], rows, reasons


def _fitted(values: Floats, members: NDArray[np.uint32]) -> tuple[Floats, Floats]:
    """By least squares, each spread's weights, with the target's one first, and its intercept."""
    means, weights = values.mean(axis=1), np.ones(members.shape)
    for row, (target, *others) in enumerate(members.tolist()):
        order = [*others, target]
        triangle = r_factor(values[order].T - means[order])
        weights[row, 1:] = -np.linalg.solve(triangle[:-1, :-1], triangle[:-1, -1])
    return weights, (weights * means[members]).sum(axis=1)


def _remarks(found: Found, size: int, left_out: list[str], lost_rows: int) -> list[str]:
    remarks = []
    if left_out:
        remarks.append(f"These series could not be candidates: {some_of(left_out)}.")
    if lost_rows:
        remarks.append(
            f"The search passed over {lost_rows:,} of the target's rows, on which some candidate "
            "has no value."
        )
    if found.exact:
        remarks.append(
            f"The target is an exact function of {found.exact:,} of the baskets, which have no "
            "spread to test and are not listed."
        )
    if found.full_size < size:
        remarks.append(
            f"There are too many baskets to try them all, so the best of size {found.full_size} "
            "were extended one series at a time."
        )
    return remarks


def screen_baskets(
    data: object,
    target: object,
    size: int = 2,
    *,
    top: int = 20,
    holdout: float | None = 0.25,
    lags: int | None = None,
    max_lags: int = 8,
    keep_flagged: object = False,
    sig_level: float = 0.05,
    n_boot: int = 999,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
) -> BasketResult:
    """Find the baskets of `size` series that track a target, and test them on later rows.

        spread = target − intercept − Σ weight·member

    The baskets are ranked by the ADF statistic of the least-squares spread. The best of so many
    looks stationary by chance, so it has no p-value. H0, that a spread has a unit root, is tested
    on the holdout, with the weights fixed.

    Parameters
    ----------
    data
        Up to 10,000 series, in columns or in long form. Values may be missing.
    target
        The name of the series to track.
    size, top
        The series in a basket, up to 10, and the rows to keep.
    holdout, sig_level
        A share or a number of last rows that the search never sees, and the chance that they
        confirm any false basket of the table.
    lags, max_lags
        The ADF lag, or else the largest that BIC may choose. AIC's spurious lags would blur the
        ranking.
    keep_flagged
        A series with a bad tick or a jump as at a split, or that is stationary by itself, is kept
        out of the ranking. True ranks them all, and a list of names those.
    n_boot
        The most bootstrap replications for a basket that would be confirmed.
    seed, threads, progress
        The random seed (None for a fresh one), the threads (default: all cores), and whether to
        show a bar (default: after a second, on a terminal).

    Returns
    -------
    BasketResult
        `table`, strongest first, with `members`, `weights`, `intercept`, `stat`, `lags`,
        `half_life`, `zscore`, `holdout_p_value` and `confirmed`; `left_out`, `flagged`,
        `spread()`, `zscore()` and `plot()`.

    Examples
    --------
    >>> macro = ci.load_dataset("us_macro")[["realcons", "realdpi", "realinv", "realgovt"]]
    >>> len(ci.screen_baskets(macro, "realcons", 2).table)
    3
    """
    size, top = whole_number("size", size, 1, _MAX_SIZE), whole_number("top", top, 1, _MAX_TOP)
    settings = LagSettings.checked(lags, max_lags, 30)._replace(sparing=True)
    calibration = checked_calibration(n_boot, sig_level, seed, engine := Engine(threads, progress))
    universe = Universe.checked(data, holdout, keep_flagged, settings, engine)
    if not universe.held and calibration.sig_level != 0.05:
        raise InputError("sig_level is the holdout's level; give holdout too")
    market = universe.market
    if len(named := market.positions(target, "target")) != 1:
        raise InputError(f"target must name one series, not {len(named)}")
    if size >= len(market.names):
        raise InputError(
            f"size must be at most {len(market.names) - 1}, the number of other series, not {size}"
        )
    position, name = named[0], market.names[named[0]]
    candidates, rows, reasons = _candidates(universe, position, settings)
    positions = np.array([position, *candidates], np.uint32)
    values = np.ascontiguousarray(universe.searched[np.ix_(positions, rows)])

    found, warnings = Found(np.zeros((0, size), np.uint32), 0, 0, size), []
    if faults := [fault for fault in universe.excluded if fault.series == position]:
        warnings.append(
            f"No basket was tried for {name!r}, as {faults[0].reason}. Correct it, or name it in "
            "keep_flagged."
        )
    elif len(candidates) < size:
        warnings.append(f"No basket was tried, as fewer than {size} series can be candidates.")
    else:
        found = best_baskets(values, size, settings, top, engine)
    for warning in warnings:
        warn(warning)

    members = np.hstack([np.zeros((len(found.baskets), 1), np.uint32), found.baskets])
    weights, intercepts = _fitted(values, members)
    searched = Spreads(members, weights).tested(values, settings, engine)
    spreads, last, verdicts = Spreads(positions[members], weights), searched.last, {}
    lost_rows = int((~np.isnan(universe.searched[position])).sum()) - len(rows)
    left_out = [(market.names[each], None, reasons[each]) for each in sorted(reasons)]
    remarks = warnings + _remarks(found, size, [each[0] for each in left_out], lost_rows)
    if universe.held:
        held = confirm_on_holdout(
            universe.held_values, spreads, universe.faults, settings, calibration
        )
        verdicts = {"holdout_p_value": held.p_values, "confirmed": held.confirmed}
        last, remarks = np.where(np.isnan(held.last), last, held.last), remarks + held.notes
    others, scale = spreads.members[:, 1:], market.scales[position]
    names, slopes = np.array(market.names, object), -weights[:, 1:] * scale / market.scales[others]
    columns = {
        "members": pd.Series([*map(tuple, names[others].tolist())], dtype=object),
        "weights": pd.Series([*map(tuple, slopes.tolist())], dtype=object),
        "intercept": intercepts * scale,
        "stat": searched.stat,
        "lags": searched.lags.astype(int),
        "half_life": half_lives(searched.root),
        "zscore": (last - intercepts) / searched.deviation,
    }
    return BasketResult(
        pd.DataFrame(columns | verdicts),
        universe.left_out([*left_out]),
        name,
        size,
        found.tested,
        universe.held,
        calibration.sig_level,
        calibration.seed,
        market,
        settings,
        universe.faults,
        rows,
        tuple(remarks),
    )
