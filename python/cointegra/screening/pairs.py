"""`screen_pairs`: which of many series are cointegrated two by two."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import _core
from ..base.checks import Floats, probability, seed_or_fresh, whole_number
from ..base.engine import Engine
from ..base.errors import InputError
from ..base.linalg import half_lives
from .confirmation import CONFIRMED, confirm
from .market import Market, as_market
from .pair_law import LagSettings, PairLaw
from .pair_results import ScreenResult

_MAX_LAG = 50
_MAX_TABLE = 20_000_000
_CAUSES = (
    "their overlap is too short",
    "one is constant on their overlap",
    "one is an exact function of the other",
)


def _q_values(counts: NDArray[np.int64], p_values: Floats) -> Floats:
    """Benjamini and Hochberg's, by bin. All the pairs in a bin share its p-value."""
    ranks = counts.cumsum()
    ratios = p_values * (ranks[-1] / np.maximum(ranks, 1))
    q_values: Floats = np.minimum.accumulate(np.where(counts > 0, ratios, 1)[::-1])[::-1]
    return q_values


def _overlaps(market: Market, min_rows: int) -> tuple[int, int]:
    """Bounds on the rows that two series share."""
    rows, missing = len(market.index), np.sort(np.isnan(market.values).sum(axis=1))
    return max(min_rows, rows - int(missing[-2:].sum())), rows - int(missing[1])


def _left_out(
    market: Market, y: NDArray[np.int32], x: NDArray[np.int32], causes: NDArray[np.int32]
) -> pd.DataFrame:
    records = [(name, None, reason) for name, reason in market.left_out]
    pairs = [
        (market.names[i], market.names[j], _CAUSES[cause]) for i, j, cause in zip(y, x, causes)
    ]
    return pd.DataFrame([*records, *pairs], columns=["series", "other", "reason"], dtype=object)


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

    Returns
    -------
    ScreenResult
        `table`, strongest first, with `y`, `x`, `stat`, `p_value`, `q_value`, `selected`, `lags`,
        `hedge_ratio`, `intercept`, `half_life`, `zscore` and `rows`; `left_out`, `spread()` and
        `plot()`.

    Examples
    --------
    >>> len(ci.screen_pairs(ci.load_dataset("danish"), lags=1).table)
    10
    """
    name, longest = ("max_lags", max_lags) if lags is None else ("lags", lags)
    longest, fdr = whole_number(name, longest, 0, _MAX_LAG), probability("fdr", fdr)
    min_rows = max(whole_number("min_rows", min_rows, 13, 10**9), 2 * longest + 10)
    settings, engine = LagSettings(longest, lags is not None, min_rows), Engine(threads, progress)
    top, drawn_seed = (
        None if top is None else whole_number("top", top, 1, 10**12),
        seed_or_fresh(seed),
    )
    market = as_market(data, min_rows)
    total = len(market.names) * (len(market.names) - 1) // 2
    if (top := min(top or total, total)) > _MAX_TABLE:
        raise InputError(
            f"a table of {top:,} pairs is past the limit of {_MAX_TABLE:,}; keep the strongest, "
            "as with top=1000"
        )
    law = PairLaw(
        *_overlaps(market, min_rows),
        len(market.index),
        settings,
        None if seed is None else drawn_seed,
        engine,
    )
    with engine.task("Screening", total):
        pairs, tally, ((*failed, _, causes, _), _), untestable = _core.screen(
            market.values, settings, law.scale, max(top, CONFIRMED), engine
        )
    (y, x, rows, chosen_lags, bins), (stat, slope, intercept, root, zscore) = pairs
    counts = tally.astype(np.int64)
    q_values = _q_values(counts, law.p_values)

    if passed := int((q_values[bins[:CONFIRMED]] <= fdr).sum()):
        confirm(market, pairs, counts, passed, law, drawn_seed, engine)
        q_values = _q_values(counts, law.p_values)

    y, x, bins, slope, intercept = y[:top], x[:top], bins[:top], slope[:top], intercept[:top]
    intercept *= market.scales[y]
    slope *= market.scales[y] / market.scales[x]
    names = pd.CategoricalDtype(market.names)

    def labels(codes: NDArray[np.int32]) -> object:
        """Millions of names as text would outweigh the numbers."""
        categories = pd.Categorical.from_codes(codes, dtype=names)
        return categories if top > 1_000_000 else categories.astype(str)

    columns = {
        "y": labels(y),
        "x": labels(x),
        "stat": stat[:top],
        "p_value": law.p_values[bins],
        "q_value": q_values[bins],
        "selected": (q_values <= fdr)[bins],
        "lags": chosen_lags[:top],
        "hedge_ratio": slope,
        "intercept": intercept,
        "half_life": half_lives(root[:top]),
        "zscore": zscore[:top],
        "rows": rows[:top],
    }
    return ScreenResult(
        pd.DataFrame(columns, copy=False),
        _left_out(market, failed[0], failed[1], causes),
        int(counts.sum()),
        int(counts[q_values <= fdr].sum()),
        fdr,
        drawn_seed,
        untestable,
        market,
        settings,
    )
