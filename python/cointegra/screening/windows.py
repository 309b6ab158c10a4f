"""The rank statistics of each window, and their largest value under the null."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .. import _core
from ..base.checks import Floats
from ..base.engine import Engine
from ..base.errors import InputError
from ..base.linalg import r_factor
from ..base.pickles import stored
from ..rank.adaptive import adapted_process, standardized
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


def window_design(design: Design, start: int, end: int) -> Design:
    return replace(
        design, panel=replace(design.panel, values=design.panel.values[start:end], index=None)
    )


def _by_qr(design: Design) -> Floats:
    """NaN for a window in which a series is constant or collinear."""
    try:
        regression = Regression(design)
        relation = regression.solution.vectors[:, 0] / regression.z1_lengths
        return np.append(regression.spectrum.statistics, relation[: design.p])
    except InputError:
        return np.full(3 * design.p, np.nan)


def window_statistics(design: Design, windows: Windows, engine: Engine) -> Floats:
    """By window: the trace statistics, the max-eigenvalue statistics and the first relation."""
    values, p, ends = design.panel.values, design.p, windows.ends(len(design.panel))
    # A power of two rounds nothing. Without a constant, levels far from zero are nearly collinear.
    mixing = np.diag(
        np.ldexp(1.0, -np.frexp(np.abs(values[-1] - values[0]) + np.abs(values[1] - values[0]))[1])
    )
    if not design.spec.has_constant:
        mixing = np.linalg.inv(r_factor(values)).astype(np.float64)
    with engine.task("Rolling", len(ends)):
        found = _core.rolling_statistics(values @ mixing, windows, engine)
    found[:, 2 * p :] = found[:, 2 * p :] @ mixing.T
    doubtful = np.flatnonzero(np.isnan(found[:, 0]))
    with engine.task("Refitting windows whose sums lost digits", len(doubtful)):
        for row in doubtful:
            end = ends[row]
            found[row] = _by_qr(
                window_design(design, 0 if windows.expanding else end - windows.length, end)
            )
            engine.finish(1)
    return found


def bootstrap_maxima(
    design: Design, windows: Windows, count: int, seed: int, engine: Engine
) -> Floats:
    """By replication and rank, from the model of that rank for the whole sample."""
    regression, draws = Regression(standardized(design)), []
    with engine.task("Bootstrapping", count * design.p):
        for rank in range(design.p):
            process = adapted_process(regression, rank, "wild")
            draws.append(_core.rolling_maxima(process, windows, count, seed, engine))
            engine.finish(count)
    return np.hstack(draws)
