"""Seasonal adjustment for the searches over break dates, which have no room for dummies.

Each replication is adjusted in the same way, so the null law allows for it.
"""

from __future__ import annotations

import numpy as np

from ..base.checks import Floats
from ..base.errors import InputError


def without_seasons(values: Floats, seasons: int) -> Floats:
    """Each column less the pattern whose differences are the seasonal means of its own. The
    pattern has mean zero, so levels and drifts stay."""
    if seasons == 1:
        return values
    if len(values) <= 3 * seasons:
        raise InputError(
            f"too few rows: seasons = {seasons} needs at least {3 * seasons + 1}, and the data "
            f"have {len(values)}"
        )
    changes = np.diff(values, axis=0)
    means = np.array([changes[season::seasons].mean(axis=0) for season in range(seasons)])
    pattern = (means - means.mean(axis=0)).cumsum(axis=0)
    season_of_row = (np.arange(len(values)) - 1) % seasons
    adjusted: Floats = values - (pattern - pattern.mean(axis=0))[season_of_row]
    return adjusted


def adjustment_notes(seasons: int) -> tuple[str, ...]:
    note = f"The means of {seasons} seasons were taken out of the data and of each replication."
    return (note,) * (seasons > 1)
