"""The equation on drawn samples, each with its own choice of the order."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import _core
from ..base.checks import Floats
from ..base.engine import Engine
from ..calibration.process import ErrorCorrection
from ..calibration.replications import Calibration, Kernel
from .equation import Layout, differences_of, power_columns
from .specification import ArdlSpecification


class Samples(NamedTuple):
    """Each is `history` and then the rows that `process` draws, with the `split` series split."""

    process: ErrorCorrection
    history: Floats
    split: list[bool]

    @classmethod
    def of(
        cls,
        start: Floats,
        coefficients: Floats,
        drift: Floats,
        shocks: Floats | None,
        history: Floats,
        split: tuple[int, ...] = (),
    ) -> Samples:
        """Of `ErrorCorrection`'s process. The `shocks` get random signs; None is Gaussian."""
        kind, rows = ("gaussian", 0 * drift) if shocks is None else ("wild", shocks)
        process = ErrorCorrection(
            0, start, coefficients, drift, rows, 0, [(drift[:, :0],) * 2], kind
        )
        return cls(process, history, [series in split for series in range(history.shape[1])])


class Fit(NamedTuple):
    """The regression as the kernel takes it: on the terms, y_{t-1}, x_t and the differences."""

    # On every row. F tests the last `restricted` of them.
    terms: Floats
    restricted: int
    # The differences of each series, and the price of each where they are chosen.
    counts: list[int]
    factor: float | None
    # A column for each combination of the coefficients, and how many need their covariance.
    contrasts: Floats
    joint: int


class Replications(NamedTuple):
    """A row for each. `values` are the combinations that were asked for."""

    f_tests: Floats
    # How many differences its order has.
    sizes: Floats
    values: Floats
    covariances: Floats


def _term_columns(given: ArdlSpecification) -> Floats:
    """The free and then the restricted terms from the second row on, where the trend is one."""
    return given.design(1).fixed_columns().T


def _placement(given: ArdlSpecification, layout: Layout, means: Floats, origin: int) -> Floats:
    """Takes the kernel's coefficients to `layout`. The kernel's series lack their `means`, and the
    layout's trend is one at row `origin`."""
    design, differences = given.design(1), differences_of(given.longest)
    terms = len(design.deterministic)
    matrix = np.zeros((layout.size, terms + design.p + len(differences)))
    for power, column in enumerate(power_columns(design, terms - 1)):
        matrix[1 + power, column] = 1
    for column, (series, lag) in enumerate(differences, terms + design.p):
        matrix[layout.difference(series, lag), column] = 1
    for series in range(design.p):
        matrix[layout.level(series), terms + series] = 1
        if series:
            # θx_t = θx_{t-1} + θΔx_t.
            matrix[layout.difference(series, 0), terms + series] = 1
    if layout.powers:
        matrix[1, terms : terms + design.p] = -means
    if layout.powers > 1:
        matrix[1] += (origin - 1) * matrix[2]
    return matrix


def layout_of(given: ArdlSpecification) -> Layout:
    design = given.design(1)
    return Layout(design.deterministic.powers, design.p - 1, max(given.longest))


def replicate(
    given: ArdlSpecification,
    samples: Sequence[Samples],
    calibration: Calibration,
    wanted: Floats,
    joint: int,
    means: Floats | None = None,
) -> list[Replications]:
    """`wanted` has a row for each combination of the coefficients in `layout_of(given)`; the first
    `joint` get their covariance. `means` are what the samples' series have been centred by."""
    design, origin = given.design(1), len(samples[0].history)
    means = np.zeros(design.p) if means is None else means
    fit = Fit(
        np.pad(_term_columns(given), ((1, 0), (0, 0))),
        len(design.terms[0]),
        given.counts,
        given.factor,
        (wanted @ _placement(given, layout_of(given), means, origin)).T,
        joint,
    )

    def kernel(source: Samples) -> Kernel:
        def draw(count: int, seed: int, engine: Engine) -> Floats:
            return _core.ardl_replications(source, fit, count, seed, engine)

        return draw

    def parted(draws: Floats) -> Replications:
        f_tests, sizes, values, rest = np.hsplit(draws, [2, 3, 3 + len(wanted)])
        return Replications(f_tests, sizes[:, 0], values, rest.reshape(len(draws), joint, joint))

    return [*map(parted, calibration.draw([*map(kernel, samples)]))]


def _at_order(statistics: Floats, shapes: Floats, shape: list[int]) -> Floats:
    """A search that has fitted more noise gives larger statistics. So does a regressor of order
    zero, whose level takes the credit for its change. The data are therefore compared with samples
    of a like order: √F, t and √F_x are taken as linear in those two counts, its `shape`."""
    complete = np.isfinite(statistics).all(axis=1)
    if not complete.any() or not np.ptp(shapes[complete], axis=0).any():
        return statistics
    roots, spread = statistics ** [0.5, 1, 0.5], shapes[complete] - shapes[complete].mean(axis=0)
    slopes = np.linalg.lstsq(spread, roots[complete], rcond=1e-8)[0]
    moved = roots + (shape - shapes) @ slopes
    restored: Floats = np.maximum(moved, [0, -np.inf, 0]) ** [2, 1, 2]
    return restored


def statistics_on(
    given: ArdlSpecification,
    order: tuple[int, ...],
    samples: Sequence[Samples],
    calibration: Calibration,
) -> Floats:
    """F, t and F_x, by source, replication and statistic. `order` is the data's."""
    layout, laws = layout_of(given), []
    unit, regressors = np.eye(layout.size), range(1, len(order))
    # ρ, and each ω_0 − θ, which is exactly zero at order zero.
    impacts = [unit[layout.difference(j, 0)] - unit[layout.level(j)] for j in regressors]
    wanted, shape = np.array([unit[0], *impacts]), [len(differences_of(order)), order.count(0)]
    for f_tests, sizes, values, variance in replicate(given, samples, calibration, wanted, 1):
        shapes = np.column_stack([sizes, (values[:, 1:] == 0).sum(axis=1)])
        with np.errstate(divide="ignore", invalid="ignore"):
            statistics = np.insert(f_tests, 1, values[:, 0] / np.sqrt(variance[:, 0, 0]), axis=1)
            laws.append(_at_order(statistics, shapes, shape))
    return np.array(laws)
