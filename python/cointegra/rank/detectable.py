"""What "no cointegration" leaves open: the slowest relation that the test would probably find."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np

from .. import _core
from ..base.checks import Floats
from ..base.linalg import half_lives
from ..calibration.null_model import NullModel
from ..calibration.p_values import rejected_share
from ..calibration.process import ErrorCorrection
from ..calibration.replications import Calibration
from .adaptive import frequency_handicaps
from .combined import CombinedTests

# The aim is 80%. Here the null law is known, where a real test has to fit it to the sample, and
# that costs power: most of all where the regression has lags.
_POWER, _POWER_WITH_LAGS = 0.92, 0.97
_SAMPLES, _NULL_SAMPLES, _HALVINGS = 200, 499, 5
# No test finds a root within this many times 1/T of one.
_NEAREST = 4.0


def planted(model: NullModel, relation: Floats, root: float) -> NullModel:
    """The same shocks and dynamics, but with z = relation′X an AR(1) in its former changes:

        Γ(L)(ΔX_t − Π X_{t-1}) = ε_t, with Π = (root − 1) a relation′

    `a` is the regression of the shocks on those of z. Nothing but z's own reversion then shows the
    relation, which is the hardest case to find.
    """
    p = len(relation)
    moves = model.residuals.T @ (model.residuals @ relation)
    loading = moves / (relation @ moves)
    pull = (root - 1) * np.outer(loading, relation)
    lags = model.lags.reshape(p, -1, p)
    later_sums = lags[:, ::-1].cumsum(axis=1)[:, ::-1]
    level = model.start[-p:]
    return model._replace(
        start=np.append(model.start[:-p], level - loading * (relation @ level)),
        lags=(lags + later_sums @ pull).reshape(p, -1),
        impact=(np.eye(p) - lags.sum(axis=1)) @ pull,
    )


def _slowest_root(power: Callable[[float], float], aim: float, rows: int) -> float:
    """By halving the logarithm of 1 − root, and then a straight line between the last two."""
    fast, slow = (0.0, power(0.0)), (math.log(min(_NEAREST / rows, 0.5)), 0.0)
    if fast[1] < aim:
        return 0.0
    for _ in range(_HALVINGS):
        middle = (fast[0] + slow[0]) / 2
        found = middle, power(-math.expm1(middle))
        fast, slow = (found, slow) if found[1] >= aim else (fast, found)
    return -math.expm1(np.interp(aim, (slow[1], fast[1]), (slow[0], fast[0])))


def detectable_half_life(tests: CombinedTests, statistic: str, sig_level: float) -> float:
    """In rows. Zero where even a relation that closes at once could well be missed."""
    null = tests.null(0)
    process: Callable[[NullModel], ErrorCorrection] = null.process
    reading: Literal["rank", "combined", "combined by BIC"] = null.reading
    columns, handicaps = slice(None), tests.handicaps(null)
    if statistic != "combined":
        process, reading = null.unweighted_process, "rank"
        columns = slice(int(statistic == "max_eig"), None, 2)
        handicaps = frequency_handicaps(len(null.designs))

    def draws(model: NullModel, count: int) -> Floats:
        kernel = functools.partial(_core.replicate, process(model), reading)
        return replace(tests.calibration, count=count).draw([kernel])[0][:, columns]

    checks = Calibration.for_checks(sig_level)
    law = draws(null.model, max(_NULL_SAMPLES, checks.count))

    def power(root: float) -> float:
        found = draws(planted(null.model, null.likeliest_relation, root), _SAMPLES)
        return rejected_share(law, found, checks.sig_level, handicaps)

    design = null.designs[0]
    root = _slowest_root(power, _POWER_WITH_LAGS if design.k > 1 else _POWER, design.rows)
    return float(half_lives(np.array(root)))
