"""Long-run variances by the Bartlett kernel. Leading axes count samples, each on its own."""

from __future__ import annotations

import numpy as np

from ..base.checks import Floats

# Andrews and Monahan's bound on the prewhitening root.
_LARGEST_ROOT = 0.97


def bartlett(shocks: Floats, bandwidth: Floats | float) -> tuple[Floats, Floats]:
    """Σ_h w_h E[e_t e′_{t-h}] over all h, and over h ≥ 0, with w_h = 1 − |h|/(bandwidth + 1). The
    last two axes of `shocks` are rows and series."""
    rows, widths = shocks.shape[-2], np.asarray(bandwidth)[..., None, None]
    lags = np.arange(min(np.ceil(widths.max()) + 1, rows))[:, None]
    weights = np.maximum(1 - lags / (widths + 1), 0)
    # Σ_h w_h e_{t-h} as a convolution, so that a wide kernel costs no more than a narrow one.
    length = 1 << (rows + len(lags) - 2).bit_length()
    spectrum = np.fft.rfft(shocks, length, axis=-2) * np.fft.rfft(weights, length, axis=-2)
    smoothed = np.fft.irfft(spectrum, length, axis=-2)[..., :rows, :]
    short_run, one_sided = (shocks.swapaxes(-1, -2) @ past / rows for past in (shocks, smoothed))
    return one_sided + one_sided.swapaxes(-1, -2) - short_run, one_sided


def long_run_variance(errors: Floats, bandwidth: Floats | float) -> Floats:
    return bartlett(errors[..., None], bandwidth)[0][..., 0, 0]


def _root(errors: Floats) -> Floats:
    past = errors[..., :-1]
    root: Floats = (errors[..., 1:] * past).sum(axis=-1) / (past**2).sum(axis=-1)
    return np.clip(root, -_LARGEST_ROOT, _LARGEST_ROOT)


def andrews_bandwidth(errors: Floats) -> Floats:
    """The plug-in rule of Andrews (1991), for a first-order autoregression."""
    root, rows = _root(errors), errors.shape[-1]
    best = 1.1447 * (4 * root**2 / (1 - root**2) ** 2 * rows) ** (1 / 3)
    bandwidth: Floats = np.fmin(np.floor(best), rows // 3)
    return bandwidth


def prewhitened_variance(errors: Floats) -> tuple[Floats, Floats]:
    """The long-run variance by Andrews and Monahan (1992), and the bandwidth."""
    root = _root(errors)
    # Kendall's correction: least squares understates the root of demeaned errors.
    root = np.minimum(root + (1 + 3 * root) / errors.shape[-1], _LARGEST_ROOT)
    whitened = errors[..., 1:] - root[..., None] * errors[..., :-1]
    bandwidth = andrews_bandwidth(whitened)
    return long_run_variance(whitened, bandwidth) / (1 - root) ** 2, bandwidth
