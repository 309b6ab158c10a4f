"""The null law of a single-equation test, from simulated or bootstrapped walks."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from ..base.cache import cached
from ..base.checks import Floats, choice, probability, seed_or_fresh, whole_number
from ..base.engine import Engine
from ..base.errors import InputError
from ..base.monte_carlo import require_enough_draws, upper_critical_values
from ..base.pickles import stored
from .process import Gaussian, Wild

MAX_SIMS = 10_000_000
METHODS = ("bootstrap", "simulated")
# Half of the longest sample that a test without a search calibrates at its own length.
HALF_LENGTH = 5_000


@stored
class NullDraws(NamedTuple):
    # A row per replication, and a column per statistic.
    values: Floats
    # The lengths simulated: the sample's own, or the two that it is extrapolated from.
    lengths: tuple[int, ...]

    def critical_values(self, sizes: Iterable[float]) -> Floats:
        return -upper_critical_values(-self.values, list(sizes))

    def notes(self, rows: int) -> list[str]:
        if len(self.lengths) == 1:
            return []
        return [
            f"The null law was calibrated on shorter walks, of {self.lengths[0]:,} and "
            f"{self.lengths[1]:,} rows, and extrapolated to {rows:,}."
        ]


def calibration_lengths(rows: int, half: int = HALF_LENGTH) -> tuple[int, ...]:
    return (rows,) if rows <= 2 * half else (half, 2 * half)


def describe_draws(method: str, count: int, seed: int) -> str:
    source = "simulated samples" if method == "simulated" else "wild bootstrap samples"
    return f"{count:,} {source}, seed {seed}"


@dataclass(frozen=True)
class Calibration:
    """A test supplies its statistic, as the kernel's description of it at each length, and its
    null model."""

    method: str
    count: int
    sig_level: float
    seed: int
    repeatable: bool
    engine: Engine

    @classmethod
    def checked(
        cls,
        inference: object,
        count: tuple[str, object],
        sig_level: object,
        seed: object,
        engine: Engine,
        methods: tuple[str, ...] = METHODS,
    ) -> Calibration:
        """`count` is the argument's name and its value."""
        method, level = choice("inference", inference, methods), probability("sig_level", sig_level)
        draws = whole_number(*count, 9, MAX_SIMS)
        if method in METHODS:
            require_enough_draws(count[0], draws, level)
        return cls(method, draws, level, seed_or_fresh(seed), seed is not None, engine)

    def simulated(
        self, key: object, process: Gaussian, lengths: tuple[int, ...], test: Callable[[int], Any]
    ) -> NullDraws:
        """Cached under `key`, unless that is None. Two lengths share their paths."""

        def at(length: int) -> Gaussian:
            return process._replace(rows=length, stride=lengths[-1] // length)

        values = cached(
            [key, process, self.count, self.seed],
            lambda: self._draw(process.rows, lengths, at, test),
            enabled=self.repeatable and key is not None,
        )
        return NullDraws(values, lengths)

    def bootstrapped(
        self, process: Wild, lengths: tuple[int, ...], test: Callable[[int], Any]
    ) -> NullDraws:
        rows = len(process.residuals)
        return NullDraws(self._draw(rows, lengths, process.shortened, test), lengths)

    def _draw(
        self,
        rows: int,
        lengths: tuple[int, ...],
        process: Callable[[int], Gaussian | Wild],
        test: Callable[[int], Any],
    ) -> Floats:
        """Beyond the longer length, the draws' mean and log spread are taken as linear in 1/n."""
        samples, count = [], self.count
        with self.engine.task("Calibrating", count * len(lengths)) as engine:
            for length in lengths:
                samples.append(
                    _core.simulate_test(process(length), test(length), count, self.seed, engine)
                )
                engine.finish(count)
        if not all(np.isfinite(sample).all() for sample in samples):
            raise InputError(
                "the statistics are not defined in some simulated samples; use "
                'inference="simulated", or a longer sample'
            )
        if len(samples) == 1:
            return samples[0]
        short, long = samples
        reach = 1 - lengths[1] / rows
        mean = long.mean(axis=0) + reach * (long.mean(axis=0) - short.mean(axis=0))
        extrapolated: Floats = (
            mean + (long - long.mean(axis=0)) * (long.std(axis=0) / short.std(axis=0)) ** reach
        )
        return extrapolated
