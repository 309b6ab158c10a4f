"""A long simulation in pieces, computed here or on an executor's workers."""

from __future__ import annotations

import asyncio
import itertools
import math
import re
import traceback
from collections.abc import Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import suppress
from typing import Any, NamedTuple

from .. import _core
from ..base.checks import Floats, shown
from ..base.engine import Engine
from ..base.errors import InputError
from .plan import Plan
from .tally import Tally, tally_draws

_SECONDS_PER_SHARD = 3.0
_MAX_SHARD = 50_000
_MAX_KEPT_VALUES = 6_000_000


class Shard(NamedTuple):
    replications: range
    tallies: list[Tally]
    draws: Floats | None


def shard_size(plan: Plan, keep_draws: bool) -> int:
    """A round number of replications that takes a few seconds and little memory."""
    size = min(_MAX_SHARD, _SECONDS_PER_SHARD / plan.rough_seconds_per_draw())
    if keep_draws:
        size = min(
            size,
            _MAX_KEPT_VALUES / (plan.eigenvalues_per_draw + 2 * len(plan.laws) * len(plan.dims)),
        )
    unit: int = 10 ** int(math.log10(max(size, 100)))
    return max(1, int(size // unit)) * unit


def split(replications: range, size: int) -> Generator[range]:
    """Cuts at the multiples of `size`."""
    start = replications.start
    while start < replications.stop:
        stop = min((start // size + 1) * size, replications.stop)
        yield range(start, stop)
        start = stop


def cell_columns(plan: Plan) -> Generator[slice]:
    """Where each cell's trace, largest eigenvalue and spectrum lie in a row of draws."""
    start = 0
    for _, dim in itertools.product(plan.laws, plan.dims):
        yield slice(start, start + dim + 2)
        start += dim + 2


def compute_shard(plan: Plan, replications: range, keep_draws: bool, engine: Engine) -> Shard:
    if not keep_draws:
        return Shard(
            replications, tally_draws(plan, replications.start, replications.stop, engine), None
        )
    draws = _core.draw_null(plan, "everything", replications.start, len(replications), engine)
    tallies = [Tally.of(draws[:, cell.start + i]) for cell in cell_columns(plan) for i in (0, 1)]
    return Shard(replications, tallies, draws)


def _compute_on_worker(
    plan: Plan, replications: range, keep_draws: bool, threads: int, sampler_version: int
) -> Shard:
    if sampler_version != _core.SAMPLER_VERSION:
        raise InputError(
            "a worker's sampler differs from this one; install the same cointegra on all"
        )
    return compute_shard(plan, replications, keep_draws, Engine(threads, progress=False))


def as_executor(executor: Any) -> Executor:
    """A Dask client offers the standard interface, and reruns the work of a lost worker."""
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    if not isinstance(executor, Executor):
        raise InputError(
            "executor must be a concurrent.futures.Executor or a Dask Client, not "
            f"{shown(executor)}"
        )
    return executor


def _executor_failure(error: BaseException) -> BaseException:
    causes = "".join(traceback.format_exception(error))
    if "No module named 'cointegra" in causes or "deserializ" in causes:
        return ConnectionError(
            "the scheduler or a worker cannot import cointegra; install the same release on each"
        )
    if isinstance(error, MemoryError | BrokenExecutor) or not re.search(
        r"distributed|Cancelled|Closed", causes
    ):
        return error
    return ConnectionError(
        f"the scheduler or its workers were lost ({type(error).__name__}); restart them and run "
        "the same call again, which resumes if it has a store"
    )


def compute_remotely(
    executor: Executor, plan: Plan, pieces: Iterable[range], keep_draws: bool, threads: int
) -> Generator[Shard]:
    """Yields shards as they finish. The number in flight is bounded, and so is the memory."""
    in_flight = 16 if keep_draws else 256
    remaining = iter(pieces)
    pending: set[Future[Shard]] = set()
    try:
        while True:
            for piece in itertools.islice(remaining, in_flight - len(pending)):
                pending.add(
                    executor.submit(
                        _compute_on_worker, plan, piece, keep_draws, threads, _core.SAMPLER_VERSION
                    )
                )
            if not pending:
                return
            # The timeout lets Ctrl-C through on Windows.
            finished, pending = wait(pending, timeout=0.5, return_when=FIRST_COMPLETED)
            while finished:
                yield finished.pop().result()
    except InputError:
        raise
    # An executor reports a lost scheduler or worker by exceptions of its own.
    except (Exception, asyncio.CancelledError) as error:
        raise _executor_failure(error) from error
    finally:
        for future in pending:
            with suppress(Exception):
                future.cancel()
