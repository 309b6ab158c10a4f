"""Series that would pair with everything: one with a bad tick or a split, or one that is
stationary by itself."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from .. import _core
from ..base.checks import Floats, flag
from ..base.engine import Engine
from ..base.pickles import stored
from .market import Market
from .pair_law import LagSettings, score_of
from .spreads import Spreads

# In local standard deviations. A move that is soon undone, or is as large as a split's, is a fault
# from the first size on, and any other from the second. In five years about one share in thirty
# makes a true move of the second size.
_SUSPECT, _JUMP = 10.0, 20.0
# The changes in the logarithm at splits from 3:2 to 2:1, give or take a day's move.
_SPLITS = (0.36, 0.76)
# Where this share of the series, and so many at least, move far at once, the market has moved,
# and the sizes above are so many times larger.
_CROWD, _SMALLEST_CROWD, _ALLOWANCE = 0.25, 3, 2.0
# The lower tail of a walk's ADF score is that of a normal law with this mean and deviation.
_WALK_MEAN, _WALK_DEVIATION = -1.53, 0.83
# The chances that any walk of a screen, and that a given one, is called stationary. A leg of a true
# pair is a walk plus a stationary part, and a looser test would often throw it out.
_ANY_WALK, _ONE_WALK = 0.05, 0.01
_MAX_LAG, _ROWS_PER_LAG = 8, 25


@stored
class Fault(NamedTuple):
    series: int
    # "tick", "jump" or "stationary".
    kind: str
    row: int | None
    reason: str
    # Whether the user asked for the series all the same.
    kept: bool = False


def _jumps(market: Market, values: Floats, first_row: int, engine: Engine) -> dict[int, Fault]:
    """The largest of each series from `first_row` on."""
    found = _core.find_jumps(values, _SUSPECT, engine)
    crowds = np.bincount(found[:, 1].astype(int), minlength=values.shape[1])
    is_crowded = crowds >= max(_SMALLEST_CROWD, _CROWD * len(values))
    found = found[(found[:, 4] > _SUSPECT) & (found[:, 1] >= first_row)]
    (series, rows), (before, after, sizes, undone, at_end) = found.T[:2].astype(int), found.T[2:]
    with np.errstate(all="ignore"):
        # Whether the values are prices or their logarithms is not known.
        moves = np.abs([np.log(after / before), (after - before) * market.scales[series]])
    like_split = ((moves > _SPLITS[0]) & (moves < _SPLITS[1])).any(axis=0)
    limits = np.where(like_split | (undone > 0), _SUSPECT, _JUMP)
    faulty = np.flatnonzero(sizes > limits * np.where(is_crowded[rows], _ALLOWANCE, 1))
    # The way back from a bad tick is a jump too, and may be the larger.
    ranked = faulty[np.lexsort((sizes[faulty], undone[faulty]))]
    worst = [*dict(zip(series[ranked].tolist(), ranked.tolist())).values()]
    faults = {}
    for at, place in zip(worst, market.places(rows[worst].tolist())):
        position = int(series[at])
        move = f"{math.floor(min(sizes[at], 1e15)):,} deviations"
        kind, reason = "jump", f"it jumps by {move} {place}, as at a split"
        if undone[at]:
            kind, reason = "tick", f"it moves by {move} {place} and comes back, as at a bad tick"
        elif at_end[at]:
            reason = f"it jumps by {move} {place}, too near an end to tell a split from a bad tick"
        faults[position] = Fault(position, kind, int(rows[at]), reason)
    return faults


def _stationary(values: Floats, unchecked: list[int], engine: Engine) -> dict[int, Fault]:
    max_lag = min(_MAX_LAG, values.shape[1] // _ROWS_PER_LAG)
    settings = LagSettings(max_lag, False, min(2 * max_lag + 10, values.shape[1]))
    singles = Spreads(np.array(unchecked, np.uint32)[:, None], np.ones((len(unchecked), 1)))
    found = singles.tested(values, settings, engine)
    with np.errstate(invalid="ignore"):
        scores = score_of(found.stat, found.rows, max_lag)
    limit = _WALK_MEAN + _WALK_DEVIATION * ndtri(min(_ONE_WALK, _ANY_WALK / len(values)))
    reason = "it is stationary by itself, with an ADF statistic of {:.1f}"
    return {
        unchecked[at]: Fault(unchecked[at], "stationary", None, reason.format(found.stat[at]))
        for at in np.flatnonzero(scores < limit).tolist()
    }


def find_faults(
    market: Market, searched: Floats, keep_flagged: object, engine: Engine
) -> tuple[Fault, ...]:
    """At most one for each series. The `searched` rows are judged without the later ones, where
    only ticks and jumps count."""
    everyone, rows = range(len(market.names)), searched.shape[1]
    if keep_flagged is None or isinstance(keep_flagged, bool | np.bool_):
        kept = set(everyone if flag("keep_flagged", keep_flagged) else ())
    else:
        kept = set(market.positions(keep_flagged, "keep_flagged"))
    faults = _jumps(market, searched, 0, engine)
    faults |= _stationary(searched, [each for each in everyone if each not in faults], engine)
    if rows < len(market.index):
        faults = _jumps(market, market.values, rows, engine) | faults
    return tuple(
        fault._replace(kept=True) if each in kept else fault
        for each, fault in sorted(faults.items())
    )


def excluded(faults: tuple[Fault, ...], rows: int) -> list[Fault]:
    """Those that keep a series out of a search of the first `rows`."""
    return [fault for fault in faults if not fault.kept and (fault.row or 0) < rows]


def flagged_table(market: Market, faults: tuple[Fault, ...]) -> pd.DataFrame:
    dates = market.dates([fault.row for fault in faults])
    records = [
        (market.names[fault.series], fault.kind, date, fault.reason, fault.kept)
        for fault, date in zip(faults, dates)
    ]
    columns = ["series", "fault", "date", "reason", "kept"]
    return pd.DataFrame(records, columns=columns, dtype=object).astype({"kept": bool})
