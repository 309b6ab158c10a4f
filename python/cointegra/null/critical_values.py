"""Whole tables of critical values, with their Monte Carlo errors."""

from __future__ import annotations

import itertools
import os
from collections.abc import Generator, Iterable
from concurrent.futures import Executor
from contextlib import closing
from typing import Any

import numpy as np
import pandas as pd

from ..base.checks import file_path, flag, probability, seed_or_fresh, several, whole_number
from ..base.engine import Engine
from ..base.errors import InputError
from ..base.models import MODELS, STATISTICS, Model, ModelSpec, check_dimension, resolve_model
from .manifest import FILE_NAME, Manifest, read_manifest
from .parquet import require_pyarrow
from .plan import Plan
from .shards import Shard, as_executor, compute_remotely, compute_shard, shard_size, split
from .store import Store, open_for_writing
from .tally import Tally

MAX_SIMS = 10**11
MAX_CELLS = 1_000


class _Job:
    """Adds up the shards of one simulation, wherever they come from."""

    def __init__(
        self, plan: Plan, engine: Engine, executor: Executor | None, worker_threads: int
    ) -> None:
        self.plan, self.engine = plan, engine
        self.executor, self.worker_threads = executor, worker_threads
        self.tallies: list[Tally] = []

    def add(self, tallies: list[Tally]) -> None:
        self.tallies = [a + b for a, b in zip(self.tallies, tallies)] if self.tallies else tallies
        self.engine.finish(tallies[0].total)

    def _shards(self, pieces: Iterable[range], keep_draws: bool) -> Generator[Shard]:
        if self.executor is not None:
            return compute_remotely(
                self.executor, self.plan, pieces, keep_draws, self.worker_threads
            )
        return (compute_shard(self.plan, piece, keep_draws, self.engine) for piece in pieces)

    def compute(self, spans: list[range], store: Store | None = None) -> None:
        keep_draws = store is not None and store.manifest.keep_draws
        size = shard_size(self.plan, keep_draws)
        if store is None:
            # With nothing to save, pieces only serve to keep an executor's workers busy.
            count = sum(map(len, spans))
            size = max(1, count if self.executor is None else min(size, count // 32))
        pieces = itertools.chain.from_iterable(split(span, size) for span in spans)
        with closing(self._shards(pieces, keep_draws)) as shards:
            for shard in shards:
                if store is not None:
                    store.write(shard)
                self.add(shard.tallies)

    def resume(self, store: Store, n_sims: int) -> None:
        """Verifies every stored shard before anything is written, then fills the gaps."""
        gaps, overhang, position = [], [], 0
        for span in store.shards():
            tallies, _ = store.read(span)
            if span.start >= n_sims:
                continue
            gaps.append(range(position, span.start))
            position = span.stop
            if span.stop <= n_sims:
                self.add(tallies)
            else:
                # A tally cannot be cut, so a shorter run redraws its part of this shard.
                overhang.append(range(span.start, n_sims))
        gaps.append(range(position, n_sims))
        if missing := sum(map(len, gaps)):
            store.prepare_to_add(missing)
            self.compute(gaps, store)
        self.compute(overhang)


def simulate_critical_values(
    models: Model | Iterable[Model] = (0, 1, 2, 3, 4),
    dims: int | Iterable[int] = range(1, 13),
    n: int | Iterable[int] | None = (1,),
    levels: float | Iterable[float | str] = (0.90, 0.95, 0.99),
    *,
    n_sims: int = 1_000_000,
    grid_size: int | None = None,
    seed: int | None = 0,
    store: str | os.PathLike[str] | None = None,
    keep_draws: bool = False,
    executor: Any = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Quantiles of both statistics for every model, n and dimension, from one path per draw.

    Memory does not grow with `n_sims`.

    Parameters
    ----------
    models, dims, n, levels
        The models, the values of p − r, the frequencies and the quantiles.
    n_sims, grid_size
        The draws, and the steps of a random walk to use in place of the series sampler.
    store, keep_draws
        A directory to save progress in: the same call resumes it, and a larger `n_sims` extends
        it. `keep_draws` also saves every eigenvalue there, as Parquet.
    executor
        A `concurrent.futures.Executor` or a Dask `Client`; `threads` is then per task, 1 by
        default.
    seed, threads, progress
        The random seed (None for a fresh one), the threads (default: all cores), and whether to
        show a bar (default: after a second, on a terminal).

    Returns
    -------
    DataFrame
        A row per quantile: `model`, `n`, `p_minus_r`, `statistic`, `level`, `value`, `std_error`
        (the Monte Carlo error) and `n_sims`.

    Examples
    --------
    >>> len(ci.simulate_critical_values(models=1, dims=[1, 2], n_sims=1_000))
    12
    """
    labels: dict[tuple[ModelSpec, int], int | str] = {}
    for model, count in itertools.product(several("models", models), several("n", n)):
        spec, count = resolve_model(model, count)
        named = isinstance(model, str) and not model.strip().isdigit()
        labels.setdefault((spec, count), model if named else spec.key)
        if len(labels) > MAX_CELLS:
            break
    sizes = tuple(sorted({check_dimension(dim, "each of dims") for dim in several("dims", dims)}))
    if len(labels) * len(sizes) > MAX_CELLS:
        raise InputError(f"a table may have at most {MAX_CELLS:,} cells; split the models or dims")
    n_sims = whole_number("n_sims", n_sims, 2, MAX_SIMS)
    shares = np.array([probability("each of levels", level) for level in several("levels", levels)])
    if (tail := float(np.minimum(shares, 1 - shares).min())) * n_sims < 0.999:
        raise InputError(f"these levels need n_sims of at least {1 / tail:,.0f}, not {n_sims:,}")
    if keep_draws := flag("keep_draws", keep_draws):
        if store is None:
            raise InputError("keep_draws needs a store to keep them in; pass store=DIRECTORY")
        require_pyarrow()

    directory = None if store is None else file_path("store", store)
    if seed is None and directory is not None and (directory / FILE_NAME).exists():
        seed = read_manifest(directory).seed
    # A fixed order lets a store be reopened with its models listed in any order.
    cells = sorted(labels, key=lambda cell: (str(cell[0].key), cell[1]))
    plan = Plan(
        tuple(spec.law(count) for spec, count in cells), sizes, seed_or_fresh(seed)
    ).with_grid(grid_size)
    job = _Job(
        plan,
        Engine(threads, progress),
        None if executor is None else as_executor(executor),
        threads or 1,
    )
    with job.engine.task("Simulating", n_sims):
        if directory is None:
            job.compute([range(n_sims)])
        else:
            if any(MODELS.get(spec.code) != spec for spec, _ in cells):
                raise InputError("a store holds the nine built-in models only")
            codes = tuple((spec.code, count) for spec, count in cells)
            with open_for_writing(
                directory, Manifest(codes, sizes, plan.grid_size, plan.seed, keep_draws)
            ) as opened:
                job.resume(opened, n_sims)

    tallies = dict(zip(itertools.product(cells, sizes, STATISTICS), job.tallies))
    records = [
        (labels[cell], cell[1], dim, statistic, level, value, error, n_sims)
        for cell, dim, statistic in itertools.product(labels, sizes, STATISTICS)
        for tally in [tallies[cell, dim, statistic]]
        for level, value, error in zip(
            shares, tally.quantiles(shares), tally.standard_errors(shares)
        )
    ]
    columns = ["model", "n", "p_minus_r", "statistic", "level", "value", "std_error", "n_sims"]
    table = pd.DataFrame(records, columns=columns)
    table.attrs.update(seed=plan.seed, grid_size=plan.grid_size)
    return table
