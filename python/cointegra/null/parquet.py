"""A shard's draws as a Parquet table: a row per replication and cell, a row group per cell."""

from __future__ import annotations

import io
import itertools
from types import ModuleType

import numpy as np
import pandas as pd

from ..base.checks import Floats
from ..base.errors import import_extra
from ..base.models import MODELS
from .manifest import Manifest
from .shards import cell_columns


def require_pyarrow() -> ModuleType:
    return import_extra("pyarrow.parquet", "store", "Parquet")


def eigenvalue_names(count: int) -> list[str]:
    return [f"eigenvalue_{i}" for i in range(1, count + 1)]


def bytes_per_draw(manifest: Manifest) -> int:
    """An upper bound: random doubles do not compress."""
    return 9 * len(manifest.models) * sum(dim + 3 for dim in manifest.dims)


def encode(manifest: Manifest, replications: range, draws: Floats) -> bytes:
    parquet = require_pyarrow()
    import pyarrow as pa

    count, names = len(replications), ["trace", "max_eig", *eigenvalue_names(manifest.dims[-1])]
    keys = [
        ("model", pa.string()),
        ("n", pa.int32()),
        ("p_minus_r", pa.int32()),
        ("replication", pa.int64()),
    ]
    schema = pa.schema(keys + [(name, pa.float64()) for name in names])
    buffer = io.BytesIO()
    cells = zip(itertools.product(manifest.models, manifest.dims), cell_columns(manifest.plan()))
    with parquet.ParquetWriter(
        buffer, schema, use_dictionary=["model", "n", "p_minus_r"]
    ) as writer:
        for ((code, n), dim), columns in cells:
            labels = [
                pa.repeat(pa.scalar(value, kind), count)
                for value, (_, kind) in zip((str(MODELS[code].key), n, dim), keys)
            ]
            values = [np.arange(replications.start, replications.stop), *draws[:, columns].T]
            absent = [pa.nulls(count, pa.float64())] * (manifest.dims[-1] - dim)
            writer.write_table(pa.table([*labels, *values, *absent], schema=schema))
    return buffer.getvalue()


def decode(content: bytes, cells: list[int], top_dim: int) -> pd.DataFrame:
    """The rows of these cells, with `top_dim` eigenvalue columns."""
    columns = [
        "model",
        "n",
        "p_minus_r",
        "replication",
        "trace",
        "max_eig",
        *eigenvalue_names(top_dim),
    ]
    file = require_pyarrow().ParquetFile(io.BytesIO(content))
    frame: pd.DataFrame = file.read_row_groups(cells, columns=columns).to_pandas()
    return frame
