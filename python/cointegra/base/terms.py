"""Deterministic terms as numbers."""

from __future__ import annotations

import numpy as np

from .checks import Floats
from .models import Term


def term_rows(
    terms: tuple[Term, ...], rows: int, period: float | None = None, breaks: tuple[int, ...] = ()
) -> Floats:
    """A row for each term, over t = 1..rows. A break is the last t of a regime."""
    t, values = np.arange(1.0, rows + 1), np.empty((len(terms), rows))
    for row, (kind, index) in zip(values, terms):
        if kind == "power":
            row[:] = t**index
        elif kind in ("sin", "cos"):
            row[:] = getattr(np, kind)(t / (period or rows) * (2 * np.pi * index))
        else:
            row[:] = (np.searchsorted(breaks, t) == index) * (t if kind == "regime_trend" else 1.0)
    values.flags.writeable = False
    return values
