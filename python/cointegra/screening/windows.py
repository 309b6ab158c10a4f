"""The rank statistics of each window, and their largest value under the null."""

from __future__ import annotations

import functools
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ..base.checks import Floats
from ..base.engine import Engine
from ..base.errors import InputError
from ..base.linalg import independent_columns, r_factor
from ..base.pickles import stored
from ..calibration.process import ErrorCorrection
from ..calibration.replications import Calibration
from ..data.series import Panel
from ..rank.adaptive import adapted_process
from ..rank.design import Design
from ..rank.regression import Regression


@stored
class Windows(NamedTuple):
    p: int
    k: int
    # How many powers of t are free, and whether the next is restricted.
    free: int
    restricted: bool
    length: int
    step: int
    expanding: bool

    def ends(self, rows: int) -> range:
        return range(self.length, rows + 1, self.step)


class Dummies(NamedTuple):
    """The seasonal dummies and `exog`, by row, and by window whether each takes part."""

    values: Floats
    active: NDArray[np.bool_]


def _bounds(design: Design, windows: Windows) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    ends = np.arange(windows.length, len(design.panel) + 1, windows.step, dtype=np.int64)
    return (ends - windows.length) * (not windows.expanding), ends


def window_dummies(design: Design, windows: Windows) -> Dummies:
    """A column is idle where it is zero throughout a window, or repeats the model's constant."""
    (starts, ends), terms = _bounds(design, windows), design.deterministic
    if terms.seasons == 1 and not terms.exog:
        return Dummies(np.empty((len(design.panel), 0)), np.empty((len(ends), 0), bool))
    values = terms.columns[:, len(terms.free) : len(terms) - len(terms.restricted)]
    moves = np.cumsum(np.diff(values, axis=0, prepend=values[:1]) != 0, axis=0)
    active = moves[ends - 1] > moves[starts + design.k]
    if not design.spec.has_constant:
        active |= values[ends - 1] != 0
    # A free constant absorbs the means, which would cost the sums their digits.
    centred = values - values.mean(axis=0) * bool(windows.free)
    return Dummies(np.ascontiguousarray(centred), np.ascontiguousarray(active))


def window_design(design: Design, windows: Windows, dummies: Dummies, number: int) -> Design:
    """A dummy that the other terms span in this window is marked idle in `dummies`."""
    end = windows.length + number * windows.step
    rows = slice(0 if windows.expanding else end - windows.length, end)
    panel = replace(design.panel, values=design.panel.values[rows], index=None)
    window = replace(design, panel=panel, seasons=1, exog=None)
    if not (active := dummies.active[number]).any():
        return window
    terms, columns = window.fixed_columns().T, dummies.values[rows]
    active &= independent_columns(np.hstack([terms, columns[design.k :] * active]))[-len(active) :]
    names = tuple(f"dummy{each}" for each in np.flatnonzero(active))
    return replace(window, exog=Panel(columns[:, active], names, None, False) if names else None)


def _by_qr(design: Design) -> Floats:
    """NaN for a window in which a series is constant or collinear."""
    try:
        regression = Regression(design.checked())
        relation = regression.solution.vectors[:, 0] / regression.z1_lengths
        return np.append(regression.spectrum.statistics, relation[: design.p])
    except (InputError, np.linalg.LinAlgError):
        return np.full(3 * design.p, np.nan)


def window_statistics(design: Design, windows: Windows, dummies: Dummies, engine: Engine) -> Floats:
    """By window: the trace statistics, the max-eigenvalue statistics and the first relation."""
    values, p = design.panel.values, design.p
    # A power of two rounds nothing. Without a constant, levels far from zero are nearly collinear.
    mixing = np.diag(
        np.ldexp(1.0, -np.frexp(np.abs(values[-1] - values[0]) + np.abs(values[1] - values[0]))[1])
    )
    if not design.spec.has_constant:
        mixing = np.linalg.inv(r_factor(values)).astype(np.float64)
    with engine.task("Rolling", len(dummies.active)):
        found = _core.rolling_statistics(values @ mixing, windows, dummies, engine)
    found[:, 2 * p :] = found[:, 2 * p :] @ mixing.T
    doubtful = np.flatnonzero(np.isnan(found[:, 0]))
    with engine.task("Refitting windows whose sums lost digits", len(doubtful)):
        for number in doubtful.tolist():
            found[number] = _by_qr(window_design(design, windows, dummies, number))
            engine.finish(1)
    return found


def _turned(process: ErrorCorrection) -> ErrorCorrection:
    """The same process, turned so that only its first series starts away from zero."""
    p = len(process.coefficients)
    turn = np.linalg.qr(process.start[-p:, None], mode="complete")[0]
    blocks = (turn.T @ process.coefficients).reshape(p, -1, p) @ turn
    return process._replace(
        start=(process.start.reshape(-1, p) @ turn).ravel(),
        coefficients=blocks.reshape(p, -1),
        drift=process.drift @ turn,
        residuals=process.residuals @ turn,
    )


def replicated_levels(process: ErrorCorrection, k: int, seed: int, replication: int) -> Floats:
    """With the k rows of the presample."""
    start = process.start.reshape(-1, len(process.coefficients))
    earlier = start[-1] - start[: k - 1].cumsum(axis=0)[::-1]
    later = start[-1] + _core.replicated_changes(process, seed, replication).cumsum(axis=0)
    return np.vstack([earlier, start[-1], later])


def bootstrap_maxima(
    design: Design,
    windows: Windows,
    dummies: Dummies,
    tested: NDArray[np.bool_],
    calibration: Calibration,
) -> Floats:
    """By replication and rank, from the model of that rank for the whole sample: the largest
    trace statistic over the `tested` windows, or NaN if one of them has none."""
    regression = Regression(design.standardized())

    def kernel(rank: int, count: int, seed: int, engine: Engine) -> Floats:
        process = adapted_process(regression, rank, "wild")
        if not design.spec.has_constant:
            process = _turned(process)
        maxima = _core.rolling_maxima(process, (windows, dummies, tested), count, seed, engine)
        quiet = Engine(engine.threads, False)
        for replication in np.flatnonzero(np.isnan(maxima)).tolist():
            levels = replicated_levels(process, design.k, seed, replication)
            # An explosive sample may leave the range in which squares exist.
            with suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):
                if np.abs(levels).max() < 1e100:
                    own = dummies._replace(active=dummies.active.copy())
                    found = window_statistics(design.with_values(levels), windows, own, quiet)
                    maxima[replication] = found[tested, rank].max()
        return maxima

    return np.hstack(calibration.draw([functools.partial(kernel, r) for r in range(design.p)]))
