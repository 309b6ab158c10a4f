"""Saved draws as a DataFrame."""

from __future__ import annotations

import itertools
import os

import pandas as pd

from ..base.checks import file_path, whole_number
from ..base.errors import InputError
from ..base.models import MAX_FREQUENCIES, MODELS, Model, check_dimension, find_model
from . import parquet
from .dat import read_dat
from .draws import MAX_VALUES
from .store import Store


def read_draws(
    path: str | os.PathLike[str],
    model: Model | None = None,
    p_minus_r: int | None = None,
    n: int | None = None,
) -> pd.DataFrame:
    """The draws in a store made with ``keep_draws=True``, or in a johansen-null-eigenspectra file.

    Parameters
    ----------
    path
        The store's directory, or a .dat file.
    model, p_minus_r, n
        The cells to read; by default all.

    Returns
    -------
    DataFrame
        `model`, `n`, `p_minus_r`, `replication` (`seed` in a .dat file), `trace`, `max_eig`, and
        `eigenvalue_1` onward, which are empty beyond a row's own dimension.

    Examples
    --------
    >>> table = ci.simulate_critical_values(1, 2, n_sims=100, store="run", keep_draws=True)
    >>> len(ci.read_draws("run"))
    100
    """
    location = file_path("path", path)
    key = None if model is None else find_model(model).key
    p_minus_r = None if p_minus_r is None else check_dimension(p_minus_r)
    n = None if n is None else whole_number("n", n, 0, MAX_FREQUENCIES)

    def wanted(*cell: object) -> bool:
        return all(
            choice is None or choice == value for choice, value in zip((key, n, p_minus_r), cell)
        )

    absent = InputError(
        f"{location} has no draws with model={key}, n={n} and p_minus_r={p_minus_r}"
    )
    if not location.exists():
        raise InputError(f"{location} does not exist")
    if not location.is_dir():
        frame = read_dat(location)
        if len(frame) and not wanted(*frame.iloc[0, :3]):
            raise absent
        return frame

    store = Store(location)
    manifest, shards = store.manifest, store.shards()
    if not manifest.keep_draws:
        raise InputError(f"the store {location} holds tallies only; simulate with keep_draws=True")
    cells = {
        index: dim
        for index, ((code, frequencies), dim) in enumerate(
            itertools.product(manifest.models, manifest.dims)
        )
        if wanted(MODELS[code].key, frequencies, dim)
    }
    if not cells or not shards:
        raise absent
    top = max(cells.values())
    if sum(map(len, shards)) * len(cells) * (top + 6) > MAX_VALUES:
        raise InputError(
            f"the selected draws exceed {8 * MAX_VALUES / 1e9:.0f} GB; choose a model and "
            f"p_minus_r, or scan {location / 'draws'} with Polars or Arrow"
        )
    frame = pd.concat(
        [parquet.decode(store.read(shard)[1] or b"", list(cells), top) for shard in shards],
        ignore_index=True,
    )
    frame["model"] = frame["model"].map(
        {str(MODELS[code].key): MODELS[code].key for code, _ in manifest.models}
    )
    frame.attrs["grid_size"] = manifest.grid_size
    return frame.sort_values("replication", kind="stable", ignore_index=True)
