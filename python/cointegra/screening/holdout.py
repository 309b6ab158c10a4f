"""The test of a table's spreads on rows that the search never saw. With the weights fixed, it is
a unit-root test, however many spreads were tried."""

from __future__ import annotations

import re
from numbers import Real
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.checks import Floats, probability, shown, whole_number
from ..base.errors import InputError
from ..calibration.null_model import fitted_walks
from ..calibration.replications import Calibration
from .confirmation import SecondLook
from .faults import Fault
from .pair_law import LagSettings, spread_law
from .spreads import Spreads

_FEWEST_ROWS = 20
_SHARE = re.compile(r"\s*[\d.]+\s*%?\s*")


class Holdout(NamedTuple):
    p_values: Floats
    confirmed: NDArray[np.bool_]
    # Each spread's last value, or NaN if it has none in the holdout.
    last: Floats
    notes: list[str]


def _held_settings(settings: LagSettings, rows: int) -> LagSettings:
    """Spurious lags cost a short holdout its power, and the bootstrap copies the dynamics that
    BIC misses. Testing both ways in time (Leybourne 1995) adds power, at no cost in level."""
    max_lag = settings.max_lag if settings.fixed else min(settings.max_lag, rows // 10)
    return LagSettings(max_lag, settings.fixed, max(_FEWEST_ROWS, 2 * max_lag + 10), True, True)


def held_rows(holdout: object, rows: int, settings: LagSettings) -> int:
    """From a share or a number of the last rows; zero for none."""
    if holdout is None or (isinstance(holdout, Real) and holdout == 0):
        return 0
    is_text_share = isinstance(holdout, str) and bool(_SHARE.fullmatch(holdout))
    if isinstance(holdout, bool) or not (is_text_share or isinstance(holdout, Real)):
        raise InputError(
            "holdout must be a share of the rows, such as 0.25, or their number, such as 250, "
            f"not {shown(holdout)}"
        )
    if is_text_share or (isinstance(holdout, Real) and holdout < 1):
        held = round(probability("holdout", holdout) * rows)
    else:
        held = whole_number("holdout", holdout, 1, 10**12)
    fewest = _held_settings(settings, held).min_rows
    if held < fewest or rows - held < settings.min_rows:
        enough = f"holdout={fewest} or " * (held < fewest <= rows - settings.min_rows)
        raise InputError(
            f"holdout: {held:,} of {rows:,} rows would be held out, but the holdout needs {fewest} "
            f"and the search {settings.min_rows}; change it, or use {enough}holdout=0"
        )
    return held


def level_after(misses: int, sig_level: float) -> float:
    """The level for a row with so many unconfirmed rows above it: 3/4, 3/28, 3/70, … of the whole.

    Until a false spread is confirmed, the k-th false one has k − 1 misses above it or more, and
    these shares sum to one. So a row's verdict needs no row below it.
    """
    return sig_level * 3 / ((3 * misses + 1) * (3 * misses + 4))


def _spoiled(spreads: Spreads, faults: tuple[Fault, ...]) -> NDArray[np.bool_]:
    """A tick or a jump in the holdout would pass for mean reversion."""
    faulty = [fault.series for fault in faults if not fault.kept]
    return np.asarray(np.isin(spreads.members, faulty).any(axis=1))


def confirm_on_holdout(
    values: Floats,
    spreads: Spreads,
    faults: tuple[Fault, ...],
    settings: LagSettings,
    calibration: Calibration,
) -> Holdout:
    """`values` are the held rows. Whatever the simulated law would confirm is bootstrapped."""
    values, engine = np.ascontiguousarray(values), calibration.engine
    settings = _held_settings(settings, values.shape[1])
    found = spreads.tested(values, settings, engine)
    tested = np.flatnonzero(~np.isnan(found.stat) & ~_spoiled(spreads, faults))
    p_values, confirmed = np.full(len(found.stat), np.nan), np.zeros(len(found.stat), bool)
    notes = []
    if short := np.count_nonzero(np.isnan(found.stat)):
        notes.append(
            f"The holdout cannot test {short:,} of the spreads, which are constant there or have "
            f"under {settings.min_rows} values. Each one's z is that of its own last row."
        )
    if not tested.size:
        return Holdout(p_values, confirmed, found.last, notes)
    law = spread_law(int(found.rows[tested].min()), values.shape[1], settings, calibration)
    look = SecondLook(law, calibration)
    scores = law.score(found.stat[tested], found.rows[tested].astype(int))
    p_values[tested], hits = law.p_value(scores), 0
    hopeful = np.flatnonzero(p_values[tested] <= level_after(0, calibration.sig_level))
    with engine.task("Confirming on the holdout", len(hopeful)):
        for above in hopeful.tolist():
            row, level = int(tested[above]), level_after(above - hits, calibration.sig_level)
            if p_values[row] <= level:
                spread = spreads.values(row, values)
                errors = spread - spread.mean()
                walk = fitted_walks(spread[:, None], errors, np.empty((len(spread), 0)))
                # With a drift in the null law, a trend that slows would pass for mean reversion.
                correction = look.correction(walk._replace(means=np.zeros(1)), scores[above], level)
                p_values[row] = law.p_value(look.corrected(scores[above], correction))
                confirmed[row] = p_values[row] <= level
                hits += int(confirmed[row])
            engine.finish(1)
    return Holdout(p_values, confirmed, found.last, notes + look.notes(" on the holdout"))
