"""The data files of other programs, whose columns have types and labels."""

from __future__ import annotations

import io
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..base.errors import InputError, import_extra
from .cells import Kind, as_cell, as_text, tidy
from .columns import RawColumn, RawTable, require_size

# Each format's first bytes, its reader in pyreadstat, and its program.
_READSTAT = (
    (rb"\0{12}\xc2\xea\x81\x60\xb3\x14\x11\xcf", "read_sas7bdat", "SAS"),
    (rb"HEADER RECORD\*{7}LIB", "read_xport", "SAS"),
    (rb"\$FL[23]@\(#\)", "read_sav", "SPSS"),
    (rb"(?s).{40}ASCII SPSS PORT FILE", "read_por", "SPSS"),
)


def _column(name: str, position: int, series: pd.Series[Any], missing: frozenset[str]) -> RawColumn:
    rows = np.arange(1, len(series) + 1)
    if series.dtype.kind == "M" and series.notna().all():
        kinds = np.full(len(rows), Kind.DATE, np.int8)
        return RawColumn(name, position, series.astype(str).to_numpy(object), kinds, rows)
    if series.dtype.kind in "iuf":
        return RawColumn.of(name, position, series.to_numpy(float, na_value=np.nan), rows, missing)
    cells = np.array([as_cell(value) for value in series.astype(object)], object)
    return RawColumn.of(name, position, cells, rows, missing)


def from_frame(
    frame: pd.DataFrame,
    missing: frozenset[str],
    source: str = "text",
    labels: Mapping[str, str | None] | None = None,
    meanings: Mapping[str, Mapping[Any, str]] | None = None,
) -> RawTable:
    """`labels` describe the columns, and `meanings` the codes in them."""
    require_size(frame.size)
    if frame.empty:
        raise InputError("it has no rows of data")
    if not isinstance(frame.index, pd.RangeIndex) or frame.index.name is not None:
        frame = frame.reset_index(allow_duplicates=True)
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame]
    columns = [_column(tidy(name), i, frame.iloc[:, i], missing) for i, name in enumerate(names)]
    for column, name, key in zip(columns, names, frame.columns):
        if label := (labels or {}).get(name):
            column.labels = (("label", tidy(label)),)
        elif isinstance(key, tuple):
            headings = [str(each or f"row {i}") for i, each in enumerate(frame.columns.names, 1)]
            column.labels = tuple(zip(headings, map(str, key)))
        codes = (meanings or {}).get(name, {})
        column.meanings = {as_text(as_cell(code)): tidy(text) for code, text in codes.items()}
    return RawTable(columns, source)


def read_parquet(content: bytes, missing: frozenset[str]) -> RawTable:
    parquet = import_extra("pyarrow.parquet", "store", "Reading Parquet files")
    metadata = parquet.ParquetFile(io.BytesIO(content)).metadata
    require_size(metadata.num_rows * metadata.num_columns)
    # Only pandas' own reader tells Arrow about periods.
    return from_frame(pd.read_parquet(io.BytesIO(content), engine="pyarrow"), missing)


def read_stata(content: bytes, missing: frozenset[str]) -> RawTable:
    reader: Any = pd.read_stata(io.BytesIO(content), convert_categoricals=False, iterator=True)
    with reader:
        frame = reader.read()
        return from_frame(frame, missing, "stata", reader.variable_labels(), reader.value_labels())


def read_sas_or_spss(content: bytes, missing: frozenset[str]) -> RawTable | None:
    """None for a file of another kind."""
    for mark, reader, program in _READSTAT:
        if re.match(mark, content[:100]):
            library = import_extra("pyreadstat", program.lower(), f"Reading {program} files")
            with tempfile.TemporaryDirectory() as folder:
                (path := Path(folder, "data")).write_bytes(content)
                _, about = getattr(library, reader)(str(path), metadataonly=True)
                require_size((about.number_rows or 0) * about.number_columns)
                frame, about = getattr(library, reader)(str(path))
            # SAS counts days from 1960, as Stata does.
            source = "stata" if program == "SAS" else "text"
            labels, meanings = about.column_names_to_labels, about.variable_value_labels
            return from_frame(frame, missing, source, labels, meanings)
    return None
