"""Whether dated series follow the calendar in a way that their model does not know of."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from ..base.checks import Floats
from ..base.linalg import independent_columns, r_factors
from ..reading.names import listing
from .series import Panel
from .terms import Terms

# The chance of a false alarm in a sample, however many series it has.
_LEVEL = 0.005
# The least share of the changes' variance that the seasons must explain. Adjusted series keep
# fainter patterns, which a long sample reveals and no test minds.
_LEAST_SHARE = 0.1
# Without them, changes that alternate in sign would pass for a pattern.
_LAGS = 2
_FEWEST_YEARS = 3
_FEWEST_SPARE_ROWS = 8


class Pattern(NamedTuple):
    seasons: int
    # The series that show it.
    names: list[str]


def _ranks(values: Floats) -> Floats:
    """By column, from −1 to 1, with ties averaged. One wild month then makes no pattern."""
    ranks = np.empty_like(values)
    for column, ordered, found in zip(values.T, np.sort(values, axis=0).T, ranks.T):
        found[:] = ordered.searchsorted(column) + ordered.searchsorted(column, "right")
    return ranks / len(values) - 1


def _bases(terms: Terms, seasons: int) -> tuple[Floats, Floats]:
    """Orthonormal columns for the changes of the terms, and for what the seasons add to them."""
    moving = np.diff(terms.columns, axis=0)[_LAGS:]
    dummies = np.arange(len(moving))[:, None] % seasons == np.arange(seasons - 1)
    columns = np.hstack([np.ones((len(moving), 1)), moving[:, np.ptp(moving, axis=0) > 0], dummies])
    kept = independent_columns(columns)
    known = int(kept[: 1 - seasons].sum())
    basis = np.linalg.qr(columns[:, kept])[0]
    return basis[:, :known], basis[:, known:]


def _unexplained(regressions: Floats) -> Floats:
    """Each series' sum of squared residuals of its last column on the others."""
    squares: Floats = r_factors(regressions)[:, -1, -1] ** 2
    return squares


def seasonal_pattern(panel: Panel, terms: Terms) -> Pattern | None:
    """An F test of seasonal dummies in an autoregression of each series' ranked changes."""
    if terms.clock.index is None or (seasons := terms.clock.seasons_in_year or 1) == 1:
        return None
    rows = len(panel) - 1 - _LAGS
    spare = rows - len(terms) - seasons - _LAGS
    too_short = len(panel) < _FEWEST_YEARS * seasons or spare < _FEWEST_SPARE_ROWS
    if terms.seasons % seasons == 0 or too_short:
        return None
    known, seasonal = _bases(terms, seasons)
    if not (tested := seasonal.shape[1]):
        return None
    changes = np.diff(panel.values, axis=0)
    # Rounding must not rank the equal steps of a straight line.
    step = np.maximum(1e-12 * np.abs(panel.values).max(axis=0), 1e-300)
    changes = _ranks(np.round((changes - changes[0]) / step)).T
    regressions = np.stack([changes[:, lag : lag + rows] for lag in range(_LAGS + 1)], axis=2)
    regressions -= known @ (known.T @ regressions)
    coordinates = seasonal.T @ regressions
    without, beside = _unexplained(regressions), _unexplained(regressions - seasonal @ coordinates)
    freedom = rows - known.shape[1] - tested - _LAGS
    ratios = np.maximum(without - beside, 0) / tested / (beside / freedom + 1e-12)
    explained = (coordinates[:, :, -1] ** 2).sum(axis=1) - tested * beside / freedom
    large = explained > _LEAST_SHARE * (regressions[:, :, -1] ** 2).sum(axis=1)
    found = large & (fdtrc(tested, freedom, ratios) < _LEVEL / len(changes))
    names = [name for name, shows in zip(panel.names, found) if shows]
    return Pattern(seasons, names) if names else None


def _sighting(pattern: Pattern) -> str:
    return f"There is a seasonal pattern in {listing(pattern.names, 5)}"


def with_found_seasons(panel: Panel, terms: Terms) -> tuple[Terms, list[str]]:
    """The terms, with dummies for any pattern that they lack, and the note that says so."""
    if (pattern := seasonal_pattern(panel, terms)) is None:
        return terms, []
    return replace(terms, seasons=pattern.seasons), [
        f"{_sighting(pattern)}, so dummies for {pattern.seasons} seasons were added; seasons=1 "
        "leaves them out."
    ]


def about_odd_seasons(terms: Terms) -> list[str]:
    """For dummies that do not repeat within the year of the dates."""
    if terms.seasons == 1 or not (in_year := terms.clock.seasons_in_year):
        return []
    if in_year % terms.seasons == 0:
        return []
    dates = {1: "annual", 2: "half-yearly", 4: "quarterly", 12: "monthly"}[in_year]
    return [
        f"The dates are {dates}, so a cycle of {terms.seasons} seasons is not their year; unless "
        f"that is meant, pass seasons={in_year}."
    ]


def seasonal_notes(panel: Panel, terms: Terms, remedy: str | None = None) -> list[str]:
    """For a test that was not told of a pattern. One without `seasons` gives its own `remedy`."""
    if (pattern := seasonal_pattern(panel, terms)) is None:
        return about_odd_seasons(terms)
    remedy = remedy or f"pass seasons={pattern.seasons}"
    return [f"{_sighting(pattern)}, which distorts the test; {remedy}."]
