"""Long-run variances by the Bartlett kernel."""

from __future__ import annotations

import math

import numpy as np

from ..base.checks import Floats

# Andrews and Monahan's bound on the prewhitening root.
_LARGEST_ROOT = 0.97


def bartlett(shocks: Floats, bandwidth: float) -> tuple[Floats, Floats]:
    """Σ_h w_h E[e_t e′_{t-h}] over all h, and over h ≥ 0, with w_h = 1 − |h|/(bandwidth + 1)."""
    rows = len(shocks)
    one_sided = short_run = shocks.T @ shocks / rows
    for lag in range(1, min(math.ceil(bandwidth), rows - 1) + 1):
        weight = 1 - lag / (bandwidth + 1)
        one_sided = one_sided + weight * shocks[lag:].T @ shocks[:-lag] / rows
    return one_sided + one_sided.T - short_run, one_sided


def _root(errors: Floats) -> float:
    root = errors[1:] @ errors[:-1] / (errors[:-1] @ errors[:-1])
    return float(np.clip(root, -_LARGEST_ROOT, _LARGEST_ROOT))


def andrews_bandwidth(errors: Floats) -> float:
    """The plug-in rule of Andrews (1991), for a first-order autoregression."""
    root = _root(errors)
    best = 1.1447 * (4 * root**2 / (1 - root**2) ** 2 * len(errors)) ** (1 / 3)
    return float(min(math.floor(best), len(errors) // 3))


def prewhitened_variance(errors: Floats) -> tuple[float, float]:
    """The long-run variance by Andrews and Monahan (1992), and the bandwidth."""
    root = _root(errors)
    # Kendall's correction: least squares understates the root of demeaned errors.
    root = min(root + (1 + 3 * root) / len(errors), _LARGEST_ROOT)
    whitened = errors[1:] - root * errors[:-1]
    bandwidth = andrews_bandwidth(whitened)
    return float(bartlett(whitened[:, None], bandwidth)[0][0, 0]) / (1 - root) ** 2, bandwidth
