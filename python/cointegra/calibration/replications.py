"""The one loop over replications, and the settings that every calibrated test shares."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.special import bdtr, bdtrc

from ..base.cache import cached
from ..base.checks import Floats, choice, probability, seed_or_fresh, whole_number
from ..base.engine import Engine
from ..base.errors import InputError
from ..base.pickles import stored
from . import tuning
from .p_values import failure_notes, require_enough_draws, upper_critical_values
from .process import Gaussian, Wild

MAX_SIMS = 10_000_000
METHODS = ("bootstrap", "simulated")

# A statistic under its null: from a count, a seed and an engine, a row for each replication.
Kernel: TypeAlias = Callable[[int, int, Engine], Floats]
# The kernel of one statistic for any process, whatever its length.
Statistic: TypeAlias = Callable[[Gaussian | Wild], Kernel]


@stored
class NullDraws(NamedTuple):
    # A row per replication, and a column per statistic.
    values: Floats
    # The lengths simulated: the sample's own, or the two that it is extrapolated from.
    lengths: tuple[int, ...]

    def critical_values(self, sizes: Iterable[float]) -> Floats:
        """Of statistics that reject when they are small."""
        return -upper_critical_values(-self.values, list(sizes))

    def notes(self, rows: int) -> list[str]:
        notes = failure_notes(count_failed(self.values), len(self.values))
        if len(self.lengths) > 1:
            notes.append(
                f"The null law was calibrated on shorter walks, of {self.lengths[0]:,} and "
                f"{self.lengths[1]:,} rows, and extrapolated to {rows:,}."
            )
        return notes


def count_failed(draws: Floats) -> int:
    return int(np.isnan(draws).reshape(len(draws), -1).any(axis=1).sum())


def calibration_lengths(rows: int, half: int = tuning.HALF_LENGTH) -> tuple[int, ...]:
    return (rows,) if rows <= 2 * half else (half, 2 * half)


def describe_draws(method: str, count: int, seed: int) -> str:
    source = "simulated samples" if method == "simulated" else "wild bootstrap samples"
    return f"{count:,} {source}, seed {seed}"


def either_count(n_sims: object, n_boot: object, default: int = 999) -> tuple[str, object]:
    """The name and the value of the count, where a call takes it by both names."""
    if n_boot is None:
        return "n_sims", n_sims
    count = whole_number("n_boot", n_boot, 9, MAX_SIMS)
    if whole_number("n_sims", n_sims, 9, MAX_SIMS) not in (default, count):
        raise InputError("n_sims and n_boot are two names for one count; give only one")
    return "n_boot", n_boot


@dataclass(frozen=True)
class Calibration:
    method: str
    count: int
    sig_level: float
    seed: int
    repeatable: bool
    engine: Engine
    # Whether only the verdict is wanted, so that drawing may stop once it is settled.
    stops_early: bool = False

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

    @classmethod
    def for_checks(cls, sig_level: float, seed: int = 0, threads: int | None = None) -> Calibration:
        """For the checks behind another test's notes."""
        level = max(sig_level, tuning.STRICTEST_CHECK)
        count = max(tuning.CHECK_REPLICATIONS, math.ceil(2 / level) - 1)
        return cls("bootstrap", count, level, seed, True, Engine(threads, False), True)

    def draw(
        self, kernels: Sequence[Kernel], p_value: Callable[[list[Floats]], float] | None = None
    ) -> list[Floats]:
        """Each kernel's draws. With `p_value`, which reads them, there may be fewer than `count`:
        replications have their own streams, so those are the first of the full run."""
        if self.stops_early and p_value is not None:
            for count in (look for look in tuning.EARLY_LOOKS if 2 * look <= self.count):
                draws = self._run(kernels, count)
                if self._is_settled(p_value(draws), count):
                    return draws
        return self._run(kernels, self.count)

    def _run(self, kernels: Sequence[Kernel], count: int) -> list[Floats]:
        draws = []
        with self.engine.task("Calibrating", count * len(kernels)) as engine:
            for kernel in kernels:
                values = kernel(count, self.seed, engine)
                values[np.isinf(values)] = np.nan
                draws.append(values)
                engine.finish(count)
        return draws

    def _is_settled(self, p_value: float, count: int) -> bool:
        beyond = round(p_value * (count + 1)) - 1
        if p_value <= self.sig_level:
            return bool(bdtr(beyond, count, self.sig_level) < tuning.EARLY_ERROR)
        return beyond > 0 and bool(bdtrc(beyond - 1, count, self.sig_level) < tuning.EARLY_ERROR)

    def simulated(
        self, key: object, process: Gaussian, lengths: tuple[int, ...], statistic: Statistic
    ) -> NullDraws:
        """Cached under `key`, unless that is None. Two lengths share their paths."""

        def compute() -> Floats:
            processes = [process._replace(rows=n, stride=lengths[-1] // n) for n in lengths]
            return _at_length(process.rows, lengths, self.draw([*map(statistic, processes)]))

        enabled = self.repeatable and key is not None
        values = cached([key, process, self.count, self.seed], compute, enabled=enabled)
        return NullDraws(values, lengths)

    def bootstrapped(
        self,
        process: Wild,
        lengths: tuple[int, ...],
        statistic: Statistic,
        p_value: Callable[[Floats], float] | None = None,
    ) -> NullDraws:
        """`p_value` is as in `draw`."""

        def joined(draws: list[Floats]) -> Floats:
            return _at_length(process.rows, lengths, draws)

        kernels = [statistic(process.shortened(length)) for length in lengths]
        draws = self.draw(kernels, p_value and (lambda draws: p_value(joined(draws))))
        return NullDraws(joined(draws), lengths)


def _at_length(rows: int, lengths: tuple[int, ...], draws: list[Floats]) -> Floats:
    """Beyond the longer length, the draws' mean and log spread are taken as linear in 1/n."""
    short, long = (each[~np.isnan(each).any(axis=1)] for each in (draws[0], draws[-1]))
    if len(draws) == 1 or min(len(short), len(long)) < 2:
        return draws[-1]
    reach, centre = 1 - lengths[1] / rows, long.mean(axis=0)
    widening = (long.std(axis=0) / short.std(axis=0)) ** reach
    mean = centre + reach * (centre - short.mean(axis=0))
    extrapolated: Floats = mean + (draws[-1] - centre) * widening
    return extrapolated
