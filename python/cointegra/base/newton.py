"""Damped Newton steps on a stack of small problems at once."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from .checks import Floats

Which = NDArray[np.intp]

_MOST_STEPS = 300
# Far from a minimum the curvature may be negative, so the first steps use the information alone.
_SCORING_STEPS = 4
# After so many steps, a search that is too slow to overtake another of its problem is given up.
_PATIENCE = 20
_FIRST_DAMPING, _LEAST_DAMPING, _MOST_DAMPING = 1e-3, 1e-12, 1e8
_ROUNDING = 1e-14


class Slopes(NamedTuple):
    """A step s changes the objective by about s′(information + correction)s − 2·descent′s."""

    descent: Floats
    information: Floats
    correction: Floats


class Problems(Protocol):
    """`which` says to which problem of the stack each row of `points` belongs."""

    def settle(self, which: Which, points: Floats) -> tuple[Floats, Floats]:
        """Points at least as good as these, and the objective there."""

    def slopes(self, which: Which, points: Floats) -> Slopes: ...


def or_nan(function: Callable[..., Floats], shape: tuple[int, ...], *stacks: Floats) -> Floats:
    """`function` of the stacks, with NaN in this shape for each singular matrix. NumPy gives up on
    a whole stack for one, which halving then isolates."""
    try:
        return function(*stacks).reshape(len(stacks[0]), *shape)
    except np.linalg.LinAlgError:
        if len(stacks[0]) == 1:
            return np.full((1, *shape), np.nan)
        halves = zip(*(np.array_split(stack, 2) for stack in stacks))
        return np.concatenate([or_nan(function, shape, *half) for half in halves])


def solutions(matrices: Floats, vectors: Floats) -> Floats:
    return or_nan(np.linalg.solve, vectors.shape[1:], matrices, vectors[:, :, None])


def inverses(matrices: Floats) -> Floats:
    return or_nan(np.linalg.inv, matrices.shape[1:], matrices)


def minimize(problems: Problems, starts: Floats, tolerance: float) -> tuple[Floats, Floats]:
    """From `starts[start, problem]`: each problem's best point, and the objective there. A search
    ends when a full step promises less than `tolerance`."""
    tries, count, size = starts.shape
    which, identity = np.tile(np.arange(count), tries), np.eye(size)
    points, values = problems.settle(which, starts.reshape(-1, size))
    values = np.where(np.isnan(values), np.inf, values)
    active, damping = np.flatnonzero(np.isfinite(values)), np.full(len(which), _FIRST_DAMPING)
    for number in range(_MOST_STEPS):
        if not len(active):
            break
        descent, information, correction = problems.slopes(which[active], points[active])
        scales = np.sqrt(np.maximum(information.diagonal(axis1=1, axis2=2), 1e-30))
        curvature = information + correction * (number >= _SCORING_STEPS)
        curvature /= scales[:, :, None] * scales[:, None, :]
        curvature += damping[active, None, None] * identity
        steps = solutions(curvature, descent / scales) / scales
        promised = (descent * steps).sum(axis=1)
        trials, found = problems.settle(which[active], points[active] + steps)

        better = (found <= values[active] + _ROUNDING) & (promised >= 0)
        points[active[better]], values[active[better]] = trials[better], found[better]
        ended = np.abs(promised) < tolerance * np.minimum(1, _FIRST_DAMPING / damping[active])
        damping[active] = np.maximum(damping[active] * np.where(better, 0.1, 30), _LEAST_DAMPING)
        if number >= _PATIENCE:
            behind = values[active] - values.reshape(tries, count).min(axis=0)[which[active]]
            ended |= better & (promised * _MOST_STEPS < behind)
        active = active[~ended & (damping[active] < _MOST_DAMPING)]
    best = values.reshape(tries, count).argmin(axis=0) * count + np.arange(count)
    return points[best], values[best]
