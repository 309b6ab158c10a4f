"""The unit-root tests of Zivot and Andrews and of Lee and Strazicich, with unknown breaks."""

from __future__ import annotations

import functools
import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import _core
from ..base.checks import Floats, number, whole_number
from ..base.errors import InputError, warn
from ..calibration.assumptions import departures
from ..calibration.p_values import upper_p_values
from ..calibration.process import Gaussian, Wild
from ..calibration.replications import Calibration, Kernel, NullDraws, calibration_lengths
from ..data.seasonal_means import adjustment_notes
from ..data.series import Panel
from ..data.terms import Terms
from .break_statistics import Search, statistic_at
from .null_laws import Walks, departure_warning, few_shocks_note, walks_like

BREAK_TESTS = {"za": "Zivot-Andrews", "ls": "Lee-Strazicich"}
_TRIMMING = {"za": 0.15, "ls": 0.10}
_SIGNIFICANT_T = 1.645
# About the 5% point of the largest t-ratio for a shift in a mean.
_EVIDENT_T = 3.0
# A searched break hides a moving average in the shocks, which then passes for stationarity. So the
# null model's lags are chosen beside the unbroken trend's errors. They are always taken up to the
# first of these rows, and as in other tests from the second.
_DOUBT_ROWS = (60, 120)
# In fewer rows that holds the level only at the cost of all power, and the broken trend serves.
_FEW_ROWS = 50
_MAX_LAGS = 50
# By the number of breaks: the longest sample, and half of the longest that is calibrated at its
# own length.
_MAX_ROWS = {1: 200_000, 2: 20_000}
_HALF_LENGTH = {1: 2_500, 2: 300}


class _Settings(NamedTuple):
    """A search, at any length."""

    name: str
    breaks: int
    slope: bool
    trimm: float
    lags: int
    cutoff: float
    # The unbroken terms, which always hold a trend.
    terms: Terms

    def trimmed(self, rows: int) -> int:
        """The rows at each end, rounded as the tests' usual programs do."""
        return math.floor(self.trimm * rows + 0.5 * (self.name == "ls") + 1e-9)

    def search(self, rows: int) -> Search:
        end, terms = self.trimmed(rows), self.terms.resized(rows)
        orders = range(self.lags, -1, -1) if self.cutoff else [self.lags]
        return Search(
            self.name,
            self.breaks,
            self.slope,
            end + 1,
            rows - end - (self.breaks - 1),
            self.lags,
            self.cutoff,
            terms.seasons,
            terms.basis(),
            [terms.basis(order + 1) for order in orders if self.name == "za"],
        )


def _with_trend(terms: Terms) -> Terms:
    if terms.powers > 1:
        return terms
    return replace(terms, free=(terms.free[0], ("power", 1), *terms.free[1:]))


def _require_supported(name: str, terms: Terms) -> None:
    if not terms.powers:
        raise InputError(
            f'{BREAK_TESTS[name]} needs trend "c" (a break in the level) or "ct" (in the level '
            "and the slope)"
        )
    for option, given in (("n", terms.frequencies), ("exog", terms.exog_names)):
        if given and name == "ls":
            raise InputError(f'Lee-Strazicich takes no {option}; leave it out, or use test="za"')


def _checked_settings(
    panel: Panel,
    terms: Terms,
    name: str,
    lags: object,
    max_lags: object,
    breaks: object,
    trimm: object,
) -> _Settings:
    _require_supported(name, terms)
    rows, count = len(panel), whole_number("breaks", breaks, 1, 2)
    if name == "za" and count > 1:
        raise InputError('Zivot-Andrews has one break; for breaks=2 use test="ls"')
    if rows > _MAX_ROWS[count]:
        raise InputError(
            f"the search with breaks={count} takes at most {_MAX_ROWS[count]:,} rows, not "
            f"{rows:,}; use a shorter sample or a lower frequency"
        )
    if lags is not None and max_lags is not None:
        raise InputError("lags fixes the order and max_lags limits its choice; give only one")
    share = _TRIMMING[name] if trimm is None else number("trimm", trimm, 0, 0.5)
    cutoff = _SIGNIFICANT_T if lags is None else 0.0
    settings = _Settings(name, count, terms.powers > 1, share, 0, cutoff, _with_trend(terms))
    end = settings.trimmed(rows)
    spare = rows - len(settings.terms) - 2 * count - 10
    if spare < 0:
        raise InputError(
            f"too few rows: {BREAK_TESTS[name]} with these terms needs {rows - spare}, and the "
            f"data have {rows}{panel.why_short}"
        )
    if end < 2:
        raise InputError(
            f"trimm = {share:g} leaves fewer than 2 rows at each end; raise it to "
            f"{math.ceil(200 / rows) / 100:g}"
        )
    if rows - 2 * end < 1 + 4 * (count - 1):
        raise InputError(f"trimm = {share:g} leaves no candidate; lower it")
    if lags is None and max_lags is None:
        # Schwert's short rule. The bootstrap copies the dynamics that longer lags would model.
        return settings._replace(lags=min(int(4 * (rows / 100) ** 0.25), end - 1, spare // 4))
    option, given = ("lags", lags) if max_lags is None else ("max_lags", max_lags)
    order = whole_number(f"{option} (with {rows} rows)", given, 0, min(_MAX_LAGS, spare // 2))
    if order >= end:
        raise InputError(
            f"{option} = {order} would use up the first regime; use at most {end - 1}, or raise "
            f"trimm to {math.ceil(100 * (order + 1) / rows) / 100:g}"
        )
    return settings._replace(lags=order)


def _standardised(y: Floats, terms: Terms) -> Floats | None:
    """Less its terms and in units of its typical change; None if only rounding is left."""
    basis, centred = terms.basis(), y - y.mean()
    u = centred - basis @ (basis.T @ centred)
    return u / np.diff(u).std() if np.linalg.norm(u) > 1e-14 * np.linalg.norm(y) else None


def _broken_trend(rows: int, dates: list[int], slope: bool) -> Floats:
    ramps = np.maximum(np.arange(1.0, rows + 1)[:, None] - dates, 0)
    return np.hstack([ramps > 0, ramps] if slope else [ramps > 0]).astype(float)


class _Kink(NamedTuple):
    """A change in a walk's drift."""

    # Of the sample, before the change.
    share: float = 0.0
    # Times the root of the rows, so that it keeps its weight beside a walk of any length.
    size: float = 0.0

    def path(self, rows: int) -> Floats:
        ramp = np.maximum(np.arange(1.0, rows + 1) - round(self.share * rows), 0)
        return ramp * (self.size / math.sqrt(rows))


def _evident_kink(u: Floats, search: Search) -> _Kink:
    """The largest shift in the mean of the changes, if it is beyond chance."""
    changes, dates = np.diff(u), np.arange(search.first, search.last + 1)
    before, after = dates - 1, len(u) - dates
    shifts = (u[-1] - u[before]) / after - (u[before] - u[0]) / before
    explained = shifts**2 * before * after / len(changes)
    best = int(explained.argmax())
    noise = (changes.var() * len(changes) - explained[best]) / (len(changes) - 2)
    if explained[best] <= _EVIDENT_T**2 * noise:
        return _Kink()
    return _Kink(dates[best] / len(u), shifts[best] * math.sqrt(len(u)))


def _lengths(rows: int, settings: _Settings) -> tuple[int, ...]:
    """Shorter walks must still hold the lags in a regime, and be long beside the terms."""
    for_lags, for_terms = 2 * (settings.lags + 2) / settings.trimm, 10 * len(settings.terms)
    half = 100 * math.ceil(max(_HALF_LENGTH[settings.breaks], for_lags, for_terms) / 100)
    return (rows,) if settings.trimm > 0.49 else calibration_lengths(rows, half)


def _walks_with_breaks(
    u: Floats, settings: _Settings, dates: list[int], keeps_outliers: bool
) -> tuple[Walks | None, _Kink]:
    """A jump stays in the bootstrap as an outlier or a large shock. A kink has to be put back."""
    rows, terms = len(u), settings.terms
    kink = _evident_kink(u, settings.search(rows)) if settings.slope else _Kink()
    walk = u - kink.path(rows)
    trend = terms.columns
    if rows < _FEW_ROWS:
        trend = np.hstack([trend, _broken_trend(rows, dates, settings.slope)])
    errors = walk - trend @ np.linalg.lstsq(trend, walk)[0]
    doubt = float(np.interp(rows, _DOUBT_ROWS, (-1, 0)))
    walks = walks_like(walk[:, None], errors, terms, keeps_outliers, doubt)
    if walks is None:
        return None, _Kink()
    # The fitted walks are in units of their typical change.
    changes = np.diff(walk)
    typical = changes if walks.offsets is None else changes[np.diff(walks.offsets[:, 0]) == 0]
    return walks, kink._replace(size=kink.size / typical.std())


def _draws(
    u: Floats,
    label: str,
    settings: _Settings,
    found: tuple[float, list[int]],
    calibration: Calibration,
) -> tuple[NullDraws, list[str]]:
    """With any warning about them. `found` is the statistic and its dates."""
    lengths, (value, dates) = _lengths(len(u), settings), found
    walks, kink = None, _Kink()
    if calibration.method == "bootstrap":
        walks, kink = _walks_with_breaks(u, settings, dates, len(lengths) == 1)

    def statistic(process: Gaussian | Wild) -> Kernel:
        path = kink.path(process.rows)
        if walks is not None and walks.offsets is not None:
            path += walks.offsets[:, 0]
        return functools.partial(_core.simulate_root, process, settings.search(process.rows), path)

    if walks is not None:
        p_value = functools.partial(_p_value, value)
        return calibration.bootstrapped(walks.process, lengths, statistic, p_value), []
    warnings = [few_shocks_note(label)]
    if calibration.method == "simulated":
        kind = departures(u[:, None], u)
        warnings = [departure_warning(label, kind)] if kind else []
    terms_key = settings.terms.key
    key = terms_key and ["unit root with breaks", settings[:-1], terms_key]
    return calibration.simulated(key, Gaussian(len(u), 1), lengths, statistic), warnings


def _p_value(value: float, draws: Floats) -> float:
    return float(upper_p_values(-draws, np.array(-value))[0])


def break_table(
    panel: Panel,
    terms: Terms,
    name: str,
    lags: object,
    max_lags: object,
    breaks: object,
    trimm: object,
    calibration: Calibration,
) -> tuple[pd.DataFrame, list[str]]:
    """The table of `unit_root`, with the last row before each break, and the notes."""
    settings = _checked_settings(panel, terms, name, lags, max_lags, breaks, trimm)
    rows, search = len(panel), settings.search(len(panel))
    index = pd.RangeIndex(1, rows + 1) if panel.index is None else panel.index
    records: list[list[Any]] = []
    notes = [*adjustment_notes(terms.seasons)] * (name == "ls")
    if calibration.method == "simulated":
        notes.append(
            "The simulated walks have no break, so a unit root with a break may be rejected too "
            'often. inference="bootstrap" keeps the break.'
        )
    if rows < _FEW_ROWS and calibration.method == "bootstrap":
        notes.append(
            f"With fewer than {_FEW_ROWS} rows this test has little power, and with two breaks "
            "almost none, so a unit root that is not rejected is weak evidence of one."
        )
    for label, y in zip(panel.names, panel.values.T):
        value = math.nan
        if (u := _standardised(y, settings.terms)) is not None:
            with calibration.engine.task("Searching", 1) as engine:
                value, order, dates = _core.search_root(u, search, engine)
        if u is None or not abs(value) < 1e7:
            raise InputError(
                f"data: column {label!r} is an exact function of its terms, its breaks and its own "
                "past, so there is nothing to test; leave it out"
            )
        value = statistic_at(u, search, dates, order)
        draws, warnings = _draws(u, label, settings, (value, dates), calibration)
        critical = draws.critical_values((0.01, 0.05, 0.10))[0]
        ends = [index[date - 1] for date in dates]
        records.append([value, _p_value(value, draws.values), order, *critical, *ends])
        notes += draws.notes(rows) + warnings
        for text in warnings:
            warn(text)
    columns = ["stat", "p_value", "lags", "cv_1", "cv_5", "cv_10"]
    columns += [f"break_{number}" for number in range(1, settings.breaks + 1)]
    return pd.DataFrame(records, pd.Index(panel.names, name="series"), columns), notes


def describe_break_terms(name: str, terms: Terms, table: pd.DataFrame) -> str:
    count = "two breaks" if "break_2" in table else "a break"
    where = "the level and the slope" if terms.powers > 1 else "the level"
    return f"{_with_trend(terms).describe()}; {count} in {where}"
