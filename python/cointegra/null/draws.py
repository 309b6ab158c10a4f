"""Raw draws from the limit laws."""

from __future__ import annotations

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from ..base.cache import cached
from ..base.checks import Floats, choice, flag, real_array, seed_or_fresh, whole_number
from ..base.engine import Engine
from ..base.errors import InputError
from ..base.models import STATISTICS, Model, check_dimension, find_model, resolve_model
from .plan import Plan

# Values that one call may hold in memory: 2 GB.
MAX_VALUES = 250_000_000


def construct_f_matrix(brownian: ArrayLike, model: Model) -> Floats:
    """The regressor process F that defines the limit law of models 0 to 4.

    `brownian` has shape (dim, steps) and holds B_0 = 0 to B_{T-1}. The null eigenvalues are those
    of (∫dB F′)(∫FF′)⁻¹(∫F dB′).

    Parameters
    ----------
    brownian, model
        The path, and the model's number.

    Returns
    -------
    ndarray
        F, with a column per step.

    Examples
    --------
    >>> ci.construct_f_matrix([[0.0, 0.1, -0.2, 0.3]], 1).shape
    (2, 4)
    """
    path, key = real_array("brownian", brownian), find_model(model).key
    if path.ndim != 2 or not (np.abs(path) < 1e150).all():
        raise InputError("brownian must be a finite array of shape (dim, steps)")
    if not isinstance(key, int):
        raise InputError(f"construct_f_matrix covers models 0 to 4, not {key}")
    return _core.construct_f_matrix(path, key)


def _one_cell(
    p_minus_r: int, n: int | None, model: Model, grid_size: int | None, seed: int | None
) -> Plan:
    spec, n = resolve_model(model, n)
    return Plan((spec.law(n),), (check_dimension(p_minus_r),), seed_or_fresh(seed)).with_grid(
        grid_size
    )


def _draw(
    plan: Plan, output: Literal["trace", "both", "everything"], count: int, engine: Engine
) -> Floats:
    with engine.task("Simulating", count):
        return _core.draw_null(plan, output, 0, count, engine)


def simulate_eigenvalues(
    p_minus_r: int,
    n: int | None = None,
    *,
    model: Model,
    n_sims: int = 100_000,
    grid_size: int | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
) -> Floats:
    """Draws of the null eigenvalues, shape (n_sims, p_minus_r), each row descending.

    A row's sum is the trace statistic and its first entry the max-eigenvalue statistic.
    `grid_size=None` is the series sampler; a number is a random walk of that many steps.

    Parameters
    ----------
    p_minus_r
        The number of common trends: the series less the rank under the null.
    n, model
        The Fourier frequencies, and the model: 0 to 4, CNR, LNR, CNU or LNU.
    n_sims, grid_size
        The draws, and the steps of a random walk to use in place of the series sampler.
    seed, threads, progress
        The random seed (None for a fresh one), the threads (default: all cores), and whether to
        show a bar (default: after a second, on a terminal).

    Returns
    -------
    ndarray
        A row per draw.

    Examples
    --------
    >>> ci.simulate_eigenvalues(3, model=1, n_sims=10).shape
    (10, 3)
    """
    plan = _one_cell(p_minus_r, n, model, grid_size, seed)
    count = whole_number("n_sims", n_sims, 1, MAX_VALUES // (plan.dims[0] + 2))
    return _draw(plan, "everything", count, Engine(threads, progress))[:, 2:]


def simulate_limit_distribution(
    p_minus_r: int,
    n: int | None,
    model: Model = "CNR",
    n_sims: int = 5_000,
    grid_size: int | None = None,
    seed: int | None = 12345,
    use_cache: bool = True,
    *,
    statistic: str = "trace",
    threads: int | None = None,
    progress: bool | None = None,
) -> Floats:
    """Draws of the trace or max-eigenvalue statistic under the null, shape (n_sims,).

    Parameters
    ----------
    p_minus_r
        The number of common trends: the series less the rank under the null.
    n, model
        The Fourier frequencies, and the model: 0 to 4, CNR, LNR, CNU or LNU.
    n_sims, grid_size
        The draws, and the steps of a random walk to use in place of the series sampler.
    use_cache
        Whether the draws are kept on disk for the next call.
    statistic
        "trace" or "max_eig".
    seed, threads, progress
        The random seed (None for a fresh one), the threads (default: all cores), and whether to
        show a bar (default: after a second, on a terminal).

    Returns
    -------
    ndarray
        The draws.

    Examples
    --------
    >>> ci.simulate_limit_distribution(2, 1, n_sims=100).shape
    (100,)
    """
    plan = _one_cell(p_minus_r, n, model, grid_size, seed)
    count = whole_number("n_sims", n_sims, 1, MAX_VALUES // 2)
    trace = choice("statistic", statistic, STATISTICS) == "trace"
    engine = Engine(threads, progress)
    return cached(
        ["draws", plan, trace, count],
        lambda: np.ascontiguousarray(
            _draw(plan, "trace" if trace else "both", count, engine)[:, -1]
        ),
        enabled=flag("use_cache", use_cache) and seed is not None,
    )


def simulate_limit_moments(
    p_minus_r: int,
    n: int | None,
    model: Model = "CNR",
    n_sims: int = 5_000,
    grid_size: int | None = None,
    seed: int | None = 12345,
    use_cache: bool = True,
    *,
    statistic: str = "trace",
    threads: int | None = None,
    progress: bool | None = None,
) -> tuple[float, float, Floats]:
    """The mean, the variance and the draws of `simulate_limit_distribution`.

    Parameters
    ----------
    p_minus_r
        The number of common trends: the series less the rank under the null.
    n, model
        The Fourier frequencies, and the model: 0 to 4, CNR, LNR, CNU or LNU.
    n_sims, grid_size
        The draws, and the steps of a random walk to use in place of the series sampler.
    use_cache
        Whether the draws are kept on disk for the next call.
    statistic
        "trace" or "max_eig".
    seed, threads, progress
        The random seed (None for a fresh one), the threads (default: all cores), and whether to
        show a bar (default: after a second, on a terminal).

    Returns
    -------
    tuple
        The mean, the variance and the draws.

    Examples
    --------
    >>> mean, variance, draws = ci.simulate_limit_moments(2, 1, n_sims=100)
    """
    count = whole_number("n_sims", n_sims, 2, MAX_VALUES // 2)
    draws = simulate_limit_distribution(
        p_minus_r, n, model, count, grid_size, seed, use_cache,
        statistic=statistic, threads=threads, progress=progress,
    )  # fmt: skip
    return float(draws.mean()), float(draws.var(ddof=1)), draws
