"""Reasons to doubt a rank test, each in a sentence that says what to do."""

from __future__ import annotations

import numpy as np

from ..document.content import percent
from .design import Design
from .estimates import Estimates, estimate_at_rank
from .inference import Inference
from .regression import Regression

# The 1% point of the supremum of a Brownian bridge.
_BRIDGE_CRITICAL_VALUE = 1.628
# A column whose squares are this concentrated is in effect a few impulse dummies.
_IMPULSE_ROWS = 5


def small_sample(design: Design, likely_level: float, sig_level: float) -> str | None:
    if likely_level <= 2 * sig_level:
        return None
    return (
        f"With {design.rows} observations for {design.p} series and k = {design.k}, the limit law "
        f"is unreliable: this {percent(sig_level)} test may reject roughly {likely_level:.0%} of "
        'true nulls. Use inference="bootstrap".'
    )


def about_bootstrap(inference: Inference) -> list[str]:
    cautions = []
    if any(inference.failed):
        counts = ", ".join(
            f"{count} at r = {rank}" for rank, count in enumerate(inference.failed) if count
        )
        cautions.append(
            f"Some bootstrap replications failed ({counts}); they count against rejection."
        )
    if inference.explosive_ranks:
        ranks = ", ".join(map(str, inference.explosive_ranks))
        cautions.append(
            f"The fitted model has explosive roots at r = {ranks}, so the bootstrap p-value there "
            "is doubtful; try another k, or check for I(2) series."
        )
    return cautions


def variance_shifts(regression: Regression) -> bool:
    """A 1% CUSUM test on the squared length of the whitened, unrestricted residuals."""
    residuals = estimate_at_rank(regression, regression.design.p).residuals
    squares = (np.linalg.qr(residuals)[0] ** 2).sum(axis=1)
    excursion = np.abs(np.cumsum(squares - squares.mean())).max()
    return bool(excursion > _BRIDGE_CRITICAL_VALUE * squares.std() * np.sqrt(len(squares)))


def persistent_exog(design: Design) -> list[str]:
    """Columns that move the limit law: steps, trends and I(1) series, but not impulses or noise.

    They are told by partial sums that grow faster than √T. Without a free constant to absorb
    it, a nonzero mean counts too.
    """
    if design.exog is None:
        return []
    values = design.exog.values[design.k :]
    impulses = (values != 0).sum(axis=0) <= _IMPULSE_ROWS
    if design.spec.z2_constant:
        values = values - values.mean(axis=0)
    persistent = np.abs(values.cumsum(axis=0)).max(
        axis=0
    ) > _BRIDGE_CRITICAL_VALUE * np.linalg.norm(values, axis=0)
    return [name for name, flagged in zip(design.exog.names, persistent & ~impulses) if flagged]


def about_model(regression: Regression, method: str, estimates: Estimates | None) -> list[str]:
    design, cautions = regression.design, []
    limit_law = method in ("asymptotic", "gamma")
    if method != "wild" and variance_shifts(regression):
        cautions.append(
            "The residual variance shifts over the sample, which makes this test reject too "
            'often. Use inference="wild".'
        )
    if design.exog is not None and limit_law:
        cautions.append(
            "The limit law holds with impulse dummies and stationary, mean-zero series in exog, "
            "but not with step dummies or I(1) series; for those use breaks= or "
            'inference="bootstrap".'
        )
    if design.n and design.period and limit_law and abs(design.period / design.rows - 1) > 0.15:
        cautions.append(
            "The limit law assumes a Fourier period equal to the sample length. Use "
            'inference="bootstrap".'
        )
    if estimates is not None and (rows := estimates.better_normalization()):
        better = [design.panel.names[row] for row in rows]
        cautions.append(
            f"The normalising series hardly enter the relations; normalize={better} reads better."
        )
    return cautions
