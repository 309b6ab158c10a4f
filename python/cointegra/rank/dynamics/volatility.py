"""How far a shock's standard deviation may lie from the sample's, where volatility persists.

A sample that saw few spells of high volatility understates it, and resampling that sample cannot
show this. The posterior of v in a GARCH(1, 1) process can:

    h_t = (1 − ρ)·v + a·ε²_{t-1} + (ρ − a)·h_{t-1}
"""

from __future__ import annotations

import itertools

import numpy as np
from scipy.special import betaln, logsumexp

from ...base.checks import Floats
from ..diagnostics import shows_arch

# The prior is even over these values. Variances are in units of the sample's.
_PERSISTENCES = (0.5, 0.8, 0.9, 0.95, 0.97, 0.98, 0.99)
_REACTIONS = (0.04, 0.08, 0.15, 0.3)
_RHO, _A = np.array([*itertools.product(_PERSISTENCES, _REACTIONS)]).T
_STEP = 0.2
_LOG_VARIANCES = np.arange(-7, 13) * _STEP
# Of Student's law, so that one outlier does not pass for a spell.
_FREEDOMS = (4, 6, 10, 30)
# A longer sample would lean too hard on this one model. Its likelihood counts for so many rows, and
# the error then falls as T^(−1/3), as a variance's does when spells leave no fourth moment.
_TRUSTED_ROWS = 500
# In fewer rows, a slow process that starts at the sample's variance fits white noise better than a
# constant one does, so Engle's test must agree.
_TELLING_ROWS = 150


def _filtered(inputs: Floats) -> Floats:
    """x_t + (ρ − a)·x_{t-1} + …, by row and process. It is summed by doubling, in log₂ T steps."""
    values, reach, decay = inputs.copy(), 1, _RHO - _A
    while reach < len(values) and decay.max() > 1e-9:
        values[reach:] += decay * values[:-reach]
        reach, decay = 2 * reach, decay**2
    return values


def _log_likelihoods(squares: Floats, variances: Floats, freedom: int) -> Floats:
    """For each column of `variances`."""
    scales = variances * (freedom - 2)
    rows = np.log(scales) + (freedom + 1) * np.log1p(squares[:, None] / scales)
    total: Floats = -rows.sum(axis=0) / 2 - len(squares) * betaln(0.5, freedom / 2)
    return total


def size_ratios(shock: Floats, count: int, random: np.random.Generator) -> Floats | None:
    """Draws of the true standard deviation over the sample's; None where a constant variance is
    the likelier."""
    if len(shock) < _TELLING_ROWS and not shows_arch(shock[:, None]):
        return None
    squares, rows = shock**2 / np.mean(shock**2), len(shock)
    # h_t is v times the first of these, plus the second, from h_0 = 1.
    of_level = _filtered(np.outer(np.arange(rows) > 0, 1 - _RHO))
    of_past = _filtered(np.vstack([np.ones(len(_A)), np.outer(squares[:-1], _A)]))
    freedom = max(_FREEDOMS, key=lambda n: _log_likelihoods(squares, of_level + of_past, n).max())
    variances = np.exp(_LOG_VARIANCES)
    fits = np.array([_log_likelihoods(squares, v * of_level + of_past, freedom) for v in variances])
    constant = max(
        logsumexp(_log_likelihoods(squares, np.tile(variances, (rows, 1)), n)) for n in _FREEDOMS
    )
    if logsumexp(fits) - np.log(len(_A)) < constant:
        return None
    trusted = min(1, _TRUSTED_ROWS / rows)
    weights = np.exp((fits - fits.max()) * trusted).sum(axis=1)
    logs = random.choice(_LOG_VARIANCES, count, p=weights / weights.sum())
    logs += random.uniform(-_STEP / 2, _STEP / 2, count)
    ratios: Floats = np.exp(logs / 2 * trusted ** (1 / 3))
    return ratios
