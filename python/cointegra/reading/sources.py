"""From a file of any supported kind to named columns of cells."""

from __future__ import annotations

import gzip
import io
import sys
import warnings
from typing import Any

import numpy as np
import pandas as pd

from ..base.checks import file_path
from ..base.errors import InputError, import_extra
from .bulk import read_in_bulk
from .cells import Kind, as_cell, tidy
from .columns import MAX_CELLS, Grid, RawColumn, RawTable, require_size
from .gretl import read_gretl
from .layout import find_columns
from .options import Choices
from .text import decode, find_delimiter, split_rows, without_comments
from .workbooks import read_sheet

MAX_BYTES = 100_000_000


def read_bytes(source: Any) -> tuple[bytes, str]:
    """The content and a name for it. "-" is standard input."""
    if isinstance(source, str) and source == "-":
        return _read_limited(getattr(sys.stdin, "buffer", sys.stdin), "standard input")
    if hasattr(source, "read"):
        return _read_limited(source, str(getattr(source, "name", "the input")))
    path = file_path("path", source)
    try:
        with path.open("rb") as file:
            return _read_limited(file, str(path))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def _read_limited(file: Any, name: str) -> tuple[bytes, str]:
    content = bytearray()
    while chunk := file.read(1 << 16):
        if isinstance(chunk, str):
            # The mark records that the text is already decoded.
            chunk = chunk.encode("utf-8" if content else "utf-8-sig", "replace")
        content += chunk
        if len(content) > MAX_BYTES:
            raise InputError(
                f"{name} is larger than the limit of {MAX_BYTES // 10**6} MB; keep the rows and "
                "columns that you need"
            )
    return bytes(content), name


def typed_column(
    name: str, position: int, series: pd.Series[Any], missing: frozenset[str]
) -> RawColumn:
    rows = np.arange(1, len(series) + 1)
    if series.dtype.kind == "M" and series.notna().all():
        kinds = np.full(len(rows), Kind.DATE, np.int8)
        return RawColumn(name, position, series.astype(str).to_numpy(object), kinds, rows)
    if series.dtype.kind in "iuf":
        return RawColumn.of(name, position, series.to_numpy(float, na_value=np.nan), rows, missing)
    cells = np.array([as_cell(value) for value in series.astype(object)], object)
    return RawColumn.of(name, position, cells, rows, missing)


def _typed(frame: pd.DataFrame, missing: frozenset[str], source: str = "text") -> RawTable:
    require_size(frame.size)
    if frame.empty:
        raise InputError("it has no rows of data")
    if not isinstance(frame.index, pd.RangeIndex) or frame.index.name is not None:
        frame = frame.reset_index(allow_duplicates=True)
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame]
    return RawTable(
        [typed_column(tidy(name), i, frame.iloc[:, i], missing) for i, name in enumerate(names)],
        source,
    )


def _parquet(content: bytes) -> pd.DataFrame:
    parquet = import_extra("pyarrow.parquet", "store", "Reading Parquet files")
    metadata = parquet.ParquetFile(io.BytesIO(content)).metadata
    require_size(metadata.num_rows * metadata.num_columns)
    # Only pandas' own reader tells Arrow about periods.
    return pd.read_parquet(io.BytesIO(content), engine="pyarrow")


def _binary(
    content: bytes, name: str, given: Choices, notices: list[str]
) -> RawTable | Grid | None:
    is_old_stata = name.endswith(".dta") and content[1:3] in (b"\1\1", b"\2\1")
    if content.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        return Grid(*read_sheet(content, given.sheet, notices), given.marks)
    if content.startswith(b"PAR1") and b"\0" in content:
        return _typed(_parquet(content), given.marks)
    if content.startswith(b"<stata_dta>") or is_old_stata:
        frame = pd.read_stata(io.BytesIO(content), convert_categoricals=False)
        return _typed(frame, given.marks, "stata")
    if b"<gretldata" in content[:2000]:
        return _typed(read_gretl(content), given.marks)
    return None


def _text(content: bytes, given: Choices, notices: list[str]) -> RawTable:
    text, first_period = without_comments(decode(content, given.encoding, notices))
    require_size(max(text.count(mark) for mark in ",;\t|\n") if len(text) > MAX_CELLS else 0)
    text, delimiter = find_delimiter(text, given.delimiter)
    table = read_in_bulk(text, delimiter, given.header, given.decimal, given.marks, notices)
    if table is None:
        grid = Grid(*split_rows(text, delimiter), given.marks, delimiter)
        table = RawTable(find_columns(grid, given.header, notices), "text", delimiter)
    if first_period is None:
        return table
    periods = pd.period_range(first_period, periods=len(table.columns[0].rows))
    return table._replace(dates=periods.to_timestamp().as_unit("us"))


def read_columns(content: bytes, name: str, given: Choices, notices: list[str]) -> RawTable:
    """The kind of file is told by its first bytes, so a wrong extension does no harm."""
    if content.startswith((b"New MicroTSP", b"EViews File")) or name.lower().endswith(".wf2"):
        raise InputError("it is an EViews workfile; in EViews, save it as CSV or Excel")
    try:
        with warnings.catch_warnings():
            # Libraries remark on styles, extensions and encodings, none of which is a value.
            warnings.simplefilter("ignore")
            if content.startswith(b"\x1f\x8b"):
                content, _ = _read_limited(
                    gzip.GzipFile(fileobj=io.BytesIO(content)), "unpacked, it"
                )
            found = _binary(content, name.lower().removesuffix(".gz"), given, notices)
    except (InputError, ImportError, MemoryError):
        raise
    # Each library has exceptions of its own for a damaged file.
    except Exception as error:
        raise InputError(f"it is damaged or of an unsupported kind ({error})") from None
    if isinstance(found, Grid):
        return RawTable(find_columns(found, given.header, notices), "workbook")
    return found or _text(content, given, notices)
