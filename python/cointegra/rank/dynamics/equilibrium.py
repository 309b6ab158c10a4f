"""The distance from equilibrium at each row, and how fast it closes."""

from __future__ import annotations

import itertools

import numpy as np
import pandas as pd

from ...data.calendars import dates_of
from ...data.future_dates import following_labels
from ...data.series import Panel, as_named_rows
from ..design import Design
from ..estimates import Estimates
from .propagation import MAX_STEPS, propagate, shock_factor


def _relation_names(fit: Estimates) -> list[str]:
    return [f"ec{number + 1}" for number in range(fit.rank)]


def _sample(design: Design) -> Panel:
    values = np.hstack([design.panel.values, design.conditioning()[:, : design.q]])
    return Panel(values, design.series_names, design.panel.index, design.panel.from_pandas)


def _first_row(sample: Panel, data: Panel) -> int:
    """Where the data start, in rows of the sample: by their dates, else by a row that both hold,
    and else just after the sample."""
    known, dates = dates_of(sample.index), dates_of(data.index)
    if known is None or dates is None or (known.tz is None) != (dates.tz is None):
        same = np.flatnonzero((sample.values == data.values[0]).all(axis=1))
        fitting = (
            row
            for row in same.tolist()
            if np.array_equal(
                sample.values[row : row + len(data)], data.values[: len(sample) - row]
            )
        )
        return next(fitting, len(sample))
    if dates[0] <= known[-1]:
        return int((known < dates[0]).sum() - (dates < known[0]).sum())
    # Twice the rows at the sample's mean pace reach the date on any calendar.
    reach = 2 * (dates[0] - known[-1]) / (known[-1] - known[0]) * len(sample)
    between = dates_of(following_labels(sample, min(int(reach) + 3, 10**6)))
    return len(sample) + (0 if between is None else int((between < dates[0]).sum()))


def equilibrium_errors(fit: Estimates, data: object) -> pd.DataFrame:
    design = fit.regression.design
    rows = sample = _sample(design)
    if data is not None:
        rows = as_named_rows(data, design.given_order or sample.names, "data")
        rows = rows.select([rows.names.index(name) for name in sample.names])
    moving = any(term != ("power", 0) for term in design.terms[0])
    first = _first_row(sample, rows) if moving and data is not None else 0
    # The model pairs X_t with the terms of t + 1, in the equation for the next change.
    terms = design.deterministic.restricted_at(np.arange(len(rows)) + first + 1)
    values = np.hstack([rows.values, terms]) @ fit.relations
    return pd.DataFrame(values, rows.labels, _relation_names(fit))


def half_lives(fit: Estimates) -> pd.Series[float]:
    """From the root of the persistence profile (Pesaran and Shin 1996), which is |ρ|^h where the
    relation is an AR(1). Between two steps it is taken to fall geometrically."""
    beta, found = fit.relations[: fit.regression.design.p], np.full(fit.rank, np.inf)
    responses = propagate(fit.level_coefficients(), shock_factor(fit))
    with np.errstate(all="ignore"):
        sizes = (np.log2(np.linalg.norm(beta.T @ each, axis=1)) for each in responses)
        half = (before := next(sizes)) - 1
        for step, size in enumerate(itertools.islice(sizes, 10 * MAX_STEPS)):
            crossing = np.isinf(found) & (size <= half)
            found[crossing] = (step + (before - half) / (before - size))[crossing]
            if (np.isfinite(found) | ~(size < np.inf)).all():
                break
            before = size
    return pd.Series(found, _relation_names(fit), name="half_life")
