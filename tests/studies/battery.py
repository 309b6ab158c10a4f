"""The shocks on which a 5% test is judged, and the alternatives on which its power is."""

import numpy as np
from scipy.signal import lfilter

BATTERY = ("plain", "drift", "AR", "MA", "GARCH", "rising", "falling")
# Cases that no default was chosen on.
OTHERS = ("correlated", "spike", "smooth", "t(3)", "one MA", "AR(2)")
_BURN_IN = 50


def garch(rng, rows, series):
    """h = 0.02 + 0.1 e² + 0.88 h, with unit-variance t(6) innovations."""
    values, variance = rng.standard_t(6, (rows, series)) / np.sqrt(1.5), np.ones(series)
    for row in values:
        row *= np.sqrt(variance)
        variance = 0.02 + 0.1 * row**2 + 0.88 * variance
    return values


def shocks(rng, name, rows, series):
    noise, u = rng.standard_normal((rows + _BURN_IN, series)), np.linspace(0, 1, rows)[:, None]
    plain = noise[_BURN_IN:]

    def filtered(moving, autoregressive):
        return lfilter(moving, autoregressive, noise, axis=0)[_BURN_IN:]

    return {
        "plain": lambda: plain,
        "drift": lambda: plain + 0.3,
        "AR": lambda: filtered([1], [1, -0.5]),
        "MA": lambda: filtered([1, -0.5], [1]),
        "GARCH": lambda: garch(rng, rows + _BURN_IN, series)[_BURN_IN:],
        "rising": lambda: plain * np.where(u < 0.5, 1, 3),
        "falling": lambda: plain * np.where(u < 0.5, 3, 1),
        "correlated": lambda: plain + 2 * rng.standard_normal((rows, 1)),
        "spike": lambda: plain * np.where(abs(u - 0.3) < 0.05, 5, 1),
        "smooth": lambda: plain * np.exp(np.sin(7 * u + np.arange(series))),
        "t(3)": lambda: rng.standard_t(3, (rows, series)),
        "one MA": lambda: np.hstack([filtered([1, -0.5], [1])[:, :1], plain[:, 1:]]),
        "AR(2)": lambda: filtered([1], [1, -0.2, 0.4]),
    }[name]()


def sample(rng, name, rows, series, root=None):
    """Independent walks. With a root, the first series is the second plus an AR(1)."""
    values = shocks(rng, name, rows, series)
    data = values.cumsum(axis=0)
    if root is not None:
        data[:, 0] = data[:, 1] + lfilter([1], [1, -root], values[:, 0] - 0.3 * (name == "drift"))
    return data
