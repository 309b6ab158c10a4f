"""Reasons to doubt a rank test, each in a sentence that says what to do."""

from __future__ import annotations

import functools
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc, chdtri

from ..base.checks import Floats
from ..base.errors import SmallSampleWarning
from ..base.models import ModelSpec
from ..calibration.assumptions import BRIDGE_CRITICAL_VALUE, variance_shifts
from ..calibration.p_values import failure_notes
from ..data.seasonality import about_odd_seasons
from ..document.content import listed, percent
from .design import Design
from .estimates import Estimates, estimate_at_rank
from .inference import LimitLaws, likely_level
from .regression import Regression, canonical_given

# A column whose squares are this concentrated is in effect a few impulse dummies.
_IMPULSE_ROWS = 5


def about_limit_law(
    regression: Regression, laws: LimitLaws, sig_level: float
) -> list[tuple[str, type[Warning]]]:
    """The warnings that come at the call."""
    design = regression.design
    found: list[tuple[str, type[Warning]]] = []
    if (level := likely_level(design, laws, sig_level)) > 2 * sig_level:
        text = _short_sample_warning(design.rows, design.p, design.k, sig_level, level)
        found.append((text, SmallSampleWarning))
    if names := persistent_exog(design):
        text = (
            f"The exog columns {names} look like steps or trends, which invalidate the limit law. "
            "Give an I(1) series as weakly_exogenous=, and a step as breaks=."
        )
        found.append((text, UserWarning))
    if drift := missing_drift(regression):
        found.append((drift, UserWarning))
    return found


@functools.lru_cache(maxsize=16)
def _short_sample_warning(rows: int, p: int, k: int, sig_level: float, level: float) -> str:
    return (
        f"With {rows} observations for {p} series and k = {k}, the limit law is unreliable: this "
        f"{percent(sig_level)} test may reject roughly {level:.0%} of true nulls. Use "
        'inference="bootstrap".'
    )


def about_bootstrap(failed: Sequence[int], count: int, explosive_ranks: Sequence[int]) -> list[str]:
    cautions = [
        note
        for rank, failures in enumerate(failed)
        for note in failure_notes(failures, count, f" at r = {rank}")
    ]
    if explosive_ranks:
        ranks = ", ".join(map(str, explosive_ranks))
        cautions.append(
            f"The fitted model has explosive roots at r = {ranks}, so the bootstrap p-value there "
            "is doubtful; try another k, or check for I(2) series."
        )
    return cautions


def _impulses(columns: Floats) -> NDArray[np.bool_]:
    few: NDArray[np.bool_] = (columns != 0).sum(axis=0) <= _IMPULSE_ROWS
    return few


def missing_drift(regression: Regression) -> str | None:
    design, wald = regression.design, regression.spectrum.drift
    if wald is None or design.weak or wald > _drift_critical_value(design.p):
        return None
    return _drift_warning(design.spec)


@functools.cache
def _drift_critical_value(p: int) -> float:
    return float(chdtri(p, 0.05))


@functools.lru_cache(maxsize=16)
def _drift_warning(spec: ModelSpec) -> str:
    trend, simpler = ("quadratic trend", 3) if spec.z2_trend else ("drift", 1)
    return (
        f"The series show no clear {trend}, which the limit law of model {spec.key} needs; without "
        f'one it overstates the rank. Use model {simpler}, or inference="wild".'
    )


def persistent_exog(design: Design) -> list[str]:
    """Steps, trends and I(1) series, but not impulses or stationary series.

    They are smooth, and their partial sums grow faster than √T. Without a free constant to absorb
    it, a nonzero mean counts too.
    """
    if design.exog is None:
        return []
    values = design.exog.values[design.k :]
    impulses = _impulses(values)
    if design.spec.z2_constant:
        values = values - values.mean(axis=0)
    excursions = np.abs(values.cumsum(axis=0)).max(axis=0) / np.linalg.norm(values, axis=0)
    # 2T(1 − ρ) for a first-order autoregression, and small for a step or a walk.
    roughness = len(values) * (np.diff(values, axis=0) ** 2).sum(axis=0) / (values**2).sum(axis=0)
    persistent = ((excursions > BRIDGE_CRITICAL_VALUE) & (roughness < 30)) | (excursions > 5)
    return [name for name, flagged in zip(design.exog.names, persistent & ~impulses) if flagged]


def about_model(regression: Regression, method: str, estimates: Estimates | None) -> list[str]:
    design, cautions = regression.design, []
    limit_law = method in ("asymptotic", "gamma")
    if method != "wild" and variance_shifts(estimate_at_rank(regression, design.p).residuals):
        cautions.append(
            "The residual variance shifts over the sample, which makes this test reject too "
            'often. Use inference="wild".'
        )
    if limit_law and design.exog and not _impulses(design.exog.values[design.k :]).all():
        cautions.append(
            "The limit law holds with seasonal and impulse dummies only. Any other column of exog "
            "changes it, even a stationary one, whose sums enter the common trends. Use "
            'inference="wild".'
        )
    if limit_law and design.weak and design.spec.drift_term is not None:
        cautions.append(
            f"With weakly exogenous series, the limit law of model {design.spec.key} assumes that "
            'their drift dominates. Use model 3, or inference="wild".'
        )
    if design.n and design.period and limit_law and abs(design.period / design.rows - 1) > 0.15:
        cautions.append(
            "The limit law assumes a Fourier period equal to the sample length. Use "
            'inference="bootstrap".'
        )
    if design.seasons > 1:
        cautions += about_odd_seasons(design.deterministic)
    if estimates is not None and (rows := estimates.better_normalization()):
        better = [design.panel.names[row] for row in rows]
        cautions.append(
            f"The normalising series hardly enter the relations, so the equations are solved for "
            f"{listed(better)} instead; normalize={better} does the same for the tables."
        )
    return cautions


def stationarity_p_values(regression: Regression, rank: int) -> Floats:
    """For each series, weakly exogenous ones too, the likelihood-ratio test that its unit vector
    lies in the span of β, with the restricted terms left free."""
    z1, z0 = regression.partialled()
    design, count = regression.design, len(regression.design.series_names)
    levels, terms = np.hsplit(z1, [count])
    free, losses = np.log1p(canonical_given(terms, levels, z0).odds[:rank]).sum(), []
    for row in range(count):
        known = levels[:, row : row + 1]
        fit = np.log1p(canonical_given(terms, known, z0).odds).sum()
        if rank > 1:
            others = canonical_given(np.hstack([terms, known]), np.delete(levels, row, axis=1), z0)
            fit += np.log1p(others.odds[: rank - 1]).sum()
        losses.append(max(free - fit, 0))
    p_values: Floats = chdtrc(count - rank, design.rows * np.array(losses))
    return p_values


def stationary_series(regression: Regression, rank: int) -> list[str]:
    """The series that may each be one of the relations, by themselves."""
    if not 0 < rank < len(regression.design.series_names):
        return []
    p_values = stationarity_p_values(regression, rank)
    likeliest = sorted(np.argsort(-p_values)[:rank])
    return [regression.design.series_names[row] for row in likeliest if p_values[row] > 0.01]


def about_orders(regression: Regression, rank: int | None) -> list[str]:
    """Signs that some series is not I(1)."""
    if rank is None:
        return []
    design, cautions = regression.design, []
    if names := stationary_series(regression, rank):
        cautions.append(
            f"Stationarity is not rejected for {listed(names)}. A stationary series is a relation "
            "by itself, and adds to the rank without being cointegrated with anything."
        )
    distances = np.sort(np.abs(1 - estimate_at_rank(regression, rank).companion_roots()))
    extra = distances[design.p - rank :]
    if (extra < min(20 / design.rows, 0.25)).any():
        cautions.append(
            f"Beside any unit roots that rank {rank} imposes, the model has a root within "
            f"{extra[0]:.2g} of one. A series may be I(2), or the rank too high; check the orders "
            "of integration with a unit-root test."
        )
    return cautions
