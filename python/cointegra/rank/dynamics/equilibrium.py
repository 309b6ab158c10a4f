"""The distance from equilibrium at each row, and how fast it closes."""

from __future__ import annotations

import itertools

import numpy as np
import pandas as pd

from ...base.checks import Floats
from ...data.clock import Rows
from ...data.series import Panel, as_named_rows
from ..design import Design
from ..estimates import Estimates
from .propagation import MAX_STEPS, propagate, shock_factor


def _relation_names(fit: Estimates) -> list[str]:
    return [f"ec{number + 1}" for number in range(fit.rank)]


def _sample(design: Design) -> Panel:
    values = np.hstack([design.panel.values, design.conditioning()[:, : design.q]])
    return Panel(values, design.series_names, design.panel.index, design.panel.from_pandas)


def _errors(fit: Estimates, values: Floats, rows: Rows) -> Floats:
    # The model pairs X_t with the terms of t + 1, in the equation for the next change.
    terms = fit.regression.design.deterministic.restricted_at(rows + 1)
    errors: Floats = np.hstack([values, terms]) @ fit.relations
    return errors


def _placed(design: Design, data: object) -> tuple[Panel, Rows]:
    """The series in the model's order, and the place of each row in the sample's time."""
    sample = _sample(design)
    if data is None:
        return sample, np.arange(len(sample))
    given = as_named_rows(data, design.given_order or sample.names, "data")
    given = given.select([given.names.index(name) for name in sample.names])
    if all(term == ("power", 0) for term in design.terms[0] + design.terms[1]):
        return given, np.zeros(len(given), np.int64)
    return given, design.deterministic.clock.locate(given, sample.values)


def equilibrium_errors(fit: Estimates, data: object) -> pd.DataFrame:
    given, rows = _placed(fit.regression.design, data)
    return pd.DataFrame(_errors(fit, given.values, rows), given.labels, _relation_names(fit))


def zscores(fit: Estimates, data: object) -> pd.DataFrame:
    """A free constant, trend, regime or Fourier term moves the relations' mean too, and the
    relations do not show it. So their errors are regressed on those terms in the sample, and on
    a constant: without a free one, nothing holds their mean at zero."""
    design = fit.regression.design
    given, rows = _placed(design, data)
    own, terms = np.arange(len(design.panel)), design.deterministic
    errors = _errors(fit, _sample(design).values, own)

    def free_at(rows: Rows) -> Floats:
        free = terms.calendar_at(rows + 1)[:, : len(terms.free)]
        return np.column_stack([free, np.ones(len(rows))])

    scales = np.linalg.norm(free_at(own), axis=0)
    centre, _, distinct, _ = np.linalg.lstsq(free_at(own) / scales, errors, rcond=None)
    centre /= scales[:, None]
    squares = ((errors - free_at(own) @ centre) ** 2).sum(axis=0)
    deviations = np.sqrt(squares / (len(own) - distinct))
    scores = (_errors(fit, given.values, rows) - free_at(rows) @ centre) / deviations
    return pd.DataFrame(scores, given.labels, _relation_names(fit))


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
