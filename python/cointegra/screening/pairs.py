"""`screen_pairs`: which of many series are cointegrated two by two."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import _core
from ..base.checks import Floats, probability, shown, whole_number
from ..base.engine import Engine
from ..base.errors import InputError, warn
from ..base.linalg import half_lives
from ..calibration.replications import Calibration
from .confirmation import CONFIRMED, SecondLook, confirm
from .discoveries import Discoveries
from .holdout import confirm_on_holdout
from .market import Market
from .pair_law import LagSettings, pair_law
from .pair_results import ScreenResult
from .search import Universe, checked_calibration, some_of
from .spreads import Spreads

_MAX_TABLE = 20_000_000
_CAUSES = (
    "their overlap is too short",
    "one is constant on their overlap",
    "one is an exact function of the other",
)


def _group_numbers(market: Market, groups: object) -> NDArray[np.intp]:
    """−1 for a series that has no group."""
    if groups is None:
        return np.zeros(len(market.names), np.intp)
    if not isinstance(groups, Mapping | pd.Series):
        raise InputError(f"groups must map each series' name to its group, not {shown(groups)}")
    by_name: dict[str, object] = {}
    for name, group in groups.items():
        if not isinstance(group, Hashable):
            raise InputError(f"groups must give {shown(name)} one group, not {shown(group)}")
        by_name[str(name)] = group
    numbers = pd.factorize(pd.Series([*map(by_name.get, market.names)], dtype=object))[0]
    if np.bincount(numbers + 1)[1:].max(initial=0) < 2:
        raise InputError(
            "groups: no two series share a group; its keys must be their names, such as "
            f"{market.names[0]!r}"
        )
    return numbers


def _roles(universe: Universe, against: object, groups: NDArray[np.intp]) -> NDArray[np.int32]:
    """For each series, its group or −1, and whether its pairs are wanted."""
    roles = np.column_stack([groups, np.full(len(groups), against is None)]).astype(np.int32)
    if against is not None:
        if not (wanted := universe.market.positions(against, "against")):
            raise InputError("against names no series; name one, or leave it out")
        roles[wanted, 1] = 1
    roles[[fault.series for fault in universe.excluded], 0] = -1
    return roles


def _warn_of_lost_targets(universe: Universe, roles: NDArray[np.int32]) -> None:
    """Those series that `against` names and a fault keeps out."""
    if lost := [fault for fault in universe.excluded if roles[fault.series, 1]]:
        warn(
            f"No pair was tried for {universe.market.names[lost[0].series]!r}, as "
            f"{lost[0].reason}. Correct it, or name it in keep_flagged."
            + f" Likewise for {len(lost) - 1:,} more."
            * (len(lost) > 1)
        )


def _pair_count(roles: NDArray[np.int32]) -> int:
    groups, wanted = roles[roles[:, 0] >= 0].T
    sizes, others = np.bincount(groups), np.bincount(groups[wanted == 0])
    return int(sizes @ (sizes - 1) - others @ (others - 1)) // 2


def _hub_notes(market: Market, selected: NDArray[np.int32]) -> list[str]:
    """From the dependent series of the strongest selected pairs."""
    most = max(10, min(len(market.names), CONFIRMED) / 2)
    hubs = [market.names[each] for each in np.flatnonzero(np.bincount(selected) > most)]
    if not hubs:
        return []
    return [
        f"{some_of(hubs)} pair{'s' * (len(hubs) == 1)} with most other series, as a series that "
        "is stationary by itself would."
    ]


def _labels(market: Market, codes: NDArray[np.int32]) -> object:
    """Millions of names as text would outweigh the numbers."""
    if len(codes) > 1_000_000:
        return pd.Categorical.from_codes(codes, dtype=pd.CategoricalDtype(market.names))
    return np.array(market.names, object)[codes]


def _holdout_columns(
    universe: Universe,
    spreads: Spreads,
    fit: tuple[Floats, Floats],
    settings: LagSettings,
    calibration: Calibration,
) -> tuple[dict[str, Any], list[str]]:
    """`fit` has the intercepts, and the z-scores at the end of the search."""
    held = confirm_on_holdout(universe.held_values, spreads, universe.faults, settings, calibration)
    no_lags = settings._replace(max_lag=0, fixed=True)
    deviations = spreads.tested(universe.searched, no_lags, calibration.engine).deviation
    zscores = np.where(np.isnan(held.last), fit[1], (held.last - fit[0]) / deviations)
    columns = {"zscore": zscores, "holdout_p_value": held.p_values, "confirmed": held.confirmed}
    return columns, held.notes


def screen_pairs(
    data: object,
    lags: int | None = None,
    *,
    max_lags: int = 8,
    fdr: float = 0.05,
    top: int | None = None,
    min_rows: int = 30,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
    against: object = None,
    groups: object = None,
    holdout: float | None = None,
    keep_flagged: object = False,
    sig_level: float = 0.05,
    n_boot: int = 999,
) -> ScreenResult:
    """Test every pair of series for cointegration, and control the false discoveries.

    H0 for each pair is no cointegration. The statistic is the lower of the two directions'
    Engle-Granger ADF statistics, with a constant, on the rows where both series have values.

    Parameters
    ----------
    data
        Up to 10,000 series, in columns or in long form. Values may be missing.
    lags, max_lags
        The ADF lag, or else the largest that AIC may choose.
    fdr
        The expected share of false pairs among those selected.
    top
        The rows to keep. The q-values still count every pair.
    min_rows
        The shortest overlap to test.
    seed, threads, progress
        The random seed (None for a fresh one), the threads (default: all cores), and whether to
        show a bar (default: after a second, on a terminal).
    against
        The series to test against all the others; by default, each.
    groups
        A mapping from series to sectors. Only pairs within one are tested.
    holdout, sig_level
        A share or a number of last rows that the search never sees, and the chance that they
        confirm any false pair of the table.
    keep_flagged
        A series with a bad tick or a jump as at a split, or that is stationary by itself, is kept
        out of the ranking. True ranks them all, and a list of names those.
    n_boot
        The most bootstrap replications for a pair that would be selected or confirmed.

    Returns
    -------
    ScreenResult
        `table`, strongest first, with `y`, `x`, `stat`, `p_value`, `q_value`, `selected`, `lags`,
        `hedge_ratio`, `intercept`, `half_life`, `zscore` and `rows`, and with a holdout
        `holdout_p_value` and `confirmed`; `left_out`, `flagged`, `spread()`, `zscore()` and
        `plot()`.

    Examples
    --------
    >>> len(ci.screen_pairs(ci.load_dataset("danish"), lags=1).table)
    10
    """
    settings, fdr = LagSettings.checked(lags, max_lags, min_rows), probability("fdr", fdr)
    calibration = checked_calibration(n_boot, sig_level, seed, engine := Engine(threads, progress))
    top = None if top is None else whole_number("top", top, 1, 10**12)
    universe = Universe.checked(data, holdout, keep_flagged, settings, engine)
    if not universe.held and calibration.sig_level != 0.05:
        raise InputError("sig_level is the holdout's level; give holdout too, or set fdr instead")
    market, values = universe.market, universe.searched
    roles = _roles(universe, against, numbers := _group_numbers(market, groups))
    if against is not None:
        _warn_of_lost_targets(universe, roles)
    total = _pair_count(roles)
    if (top := min(top or total, total)) > _MAX_TABLE:
        raise InputError(
            f"a table of {top:,} pairs is past the limit of {_MAX_TABLE:,}; keep the strongest, "
            "as with top=1000"
        )
    law = pair_law(values, settings, calibration)
    # As many pairs as get a second look may fall out of the first `top`.
    kept = max(top, CONFIRMED) + CONFIRMED
    with engine.task("Screening", total):
        pairs, counts, ((*failed, _, causes, _), _), untestable = _core.screen(
            values, roles, settings, law.scale, kept, engine
        )
    filled, look = np.flatnonzero(counts > 0).astype(np.int32), SecondLook(law, calibration)
    discoveries = Discoveries(filled, counts[filled].astype(np.int64), law.p_values_by_bin, fdr)
    if discoveries.selected:
        discoveries = confirm(values, pairs, discoveries, look, engine)
    selected = discoveries.selected
    remarks = _hub_notes(market, pairs[0][0][: min(selected, CONFIRMED)]) + look.notes("")

    y, x, rows, chosen_lags, bins = (column[:top] for column in pairs[0])
    stat, slope, intercept, root, zscore = (column[:top] for column in pairs[1])
    held: dict[str, Any] = {}
    if universe.held:
        weights = np.column_stack([np.ones(len(y)), -slope])
        spreads = Spreads(np.column_stack([y, x]).astype(np.uint32), weights)
        held, notes = _holdout_columns(
            universe, spreads, (intercept, zscore), settings, calibration
        )
        remarks += notes
    intercept *= market.scales[y]
    slope *= market.scales[y] / market.scales[x]
    columns = {
        "y": _labels(market, y),
        "x": _labels(market, x),
        "stat": stat,
        "p_value": law.p_values_by_bin[bins],
        "q_value": discoveries.q_values(bins),
        "selected": np.arange(len(y)) < selected,
        "lags": chosen_lags,
        "hedge_ratio": slope,
        "intercept": intercept,
        "half_life": half_lives(root),
        "zscore": zscore,
        "rows": rows,
    }
    names, faulty = market.names, {fault.series for fault in universe.excluded}
    ungrouped = [names[each] for each in np.flatnonzero(numbers < 0) if each not in faulty]
    if ungrouped:
        remarks.append(f"These series are in no group, and so in no pair: {some_of(ungrouped)}.")
    others: list[tuple[str, str | None, str]] = [(n, None, "it is in no group") for n in ungrouped]
    others += [(names[i], names[j], _CAUSES[cause]) for i, j, cause in zip(*failed, causes)]
    return ScreenResult(
        pd.DataFrame(columns | held, copy=False),
        universe.left_out(others),
        discoveries.total,
        selected,
        fdr,
        calibration.seed,
        untestable,
        market,
        settings,
        universe.held,
        calibration.sig_level,
        universe.faults,
        tuple(remarks),
    )
