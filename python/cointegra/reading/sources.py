"""From a file of any supported kind to rows of cells."""

from __future__ import annotations

import datetime as dt
import io
import sys
import zipfile
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import pandas as pd

from ..base.checks import file_path, shown
from ..base.errors import InputError, import_extra
from .cells import Cell, tidy
from .text import decode, split_rows

MAX_BYTES = 100_000_000
MAX_CELLS = 10_000_000
# A worksheet takes about 40 bytes a cell once unpacked.
_MAX_UNPACKED = 4 * MAX_BYTES


class Grid(NamedTuple):
    rows: list[list[Cell]]
    # Each row's number as an editor or a spreadsheet shows it.
    numbers: list[int]
    delimiter: str | None = None
    # Whether the format itself says that the first row holds the names.
    has_header: bool = False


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


def _require_size(cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(
            f"it has more than the limit of {MAX_CELLS:,} cells; keep the rows and columns that "
            "you need"
        )


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return tidy(value)
    if pd.isna(value) is True:
        return ""
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, pd.Period):
        value = value.to_timestamp()
    if isinstance(value, dt.datetime):
        return (
            value.astimezone(dt.timezone.utc).replace(tzinfo=None)
            if value.tzinfo and value.time() != dt.time()
            else value.replace(tzinfo=None)
        )
    return dt.datetime.combine(value, dt.time()) if isinstance(value, dt.date) else tidy(str(value))


def _rows(frame: pd.DataFrame) -> list[list[Cell]]:
    _require_size(frame.size)
    return [[_cell(value) for value in row] for row in frame.astype(object).to_numpy().tolist()]


def _typed(frame: pd.DataFrame) -> Grid:
    if not isinstance(frame.index, pd.RangeIndex) or frame.index.name is not None:
        frame = frame.reset_index(allow_duplicates=True)
    names: list[Cell] = [tidy(str(name)) for name in frame.columns]
    return Grid([names, *_rows(frame)], list(range(len(frame) + 1)), has_header=True)


def _workbook(content: bytes, sheet: str | int | None, notices: list[str]) -> Grid:
    engine = "openpyxl" if content.startswith(b"PK") else "xlrd"
    if engine == "openpyxl":
        members = zipfile.ZipFile(io.BytesIO(content)).infolist()
        if not any(member.filename.startswith("xl/") for member in members):
            raise InputError(
                "it is an archive but not an Excel workbook; unpack it, or save it as .xlsx or CSV"
            )
        if sum(member.file_size for member in members) > _MAX_UNPACKED:
            raise InputError(f"it unpacks to more than the limit of {_MAX_UNPACKED // 10**6} MB")
    import_extra(engine, "excel", "Reading Excel files")
    with pd.ExcelFile(io.BytesIO(content), engine=engine) as book:  # type: ignore[arg-type]
        names = [str(name) for name in book.sheet_names]
        chosen = names
        if sheet is not None:
            chosen = [name for name in names if tidy(name).lower() == tidy(str(sheet)).lower()]
            chosen = chosen or [
                name for number, name in enumerate(names, 1) if str(number) == str(sheet)
            ]
            if not chosen:
                raise InputError(
                    f"it has no sheet {shown(sheet)}; its sheets are {', '.join(names)}"
                )
        sheets = {
            name: _rows(pd.read_excel(book, name, header=None, dtype=object, keep_default_na=False))
            for name in chosen
        }
    best = max(
        sheets,
        key=lambda name: sum(isinstance(cell, float) for row in sheets[name] for cell in row),
    )
    if sum(map(bool, sheets.values())) > 1:
        notices.append(
            f"read the sheet {best!r}, which has the most numbers; choose another with sheet= "
            "(--sheet)"
        )
    return Grid(sheets[best], list(range(1, len(sheets[best]) + 1)))


def _parquet(content: bytes) -> Grid:
    file = import_extra("pyarrow.parquet", "store", "Reading Parquet files").ParquetFile(
        io.BytesIO(content)
    )
    _require_size(file.metadata.num_rows * file.metadata.num_columns)
    return _typed(file.read(use_pandas_metadata=True).to_pandas())


def read_grid(
    content: bytes,
    name: str,
    sheet: str | int | None,
    encoding: str | None,
    delimiter: str | None,
    notices: list[str],
) -> Grid:
    """The kind of file is told by its first bytes, so a wrong extension does no harm."""
    is_old_stata = name.lower().endswith(".dta") and content[1:3] in (b"\1\1", b"\2\1")
    try:
        if content.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
            return _workbook(content, sheet, notices)
        if content.startswith(b"PAR1") and b"\0" in content:
            return _parquet(content)
        if content.startswith(b"<stata_dta>") or is_old_stata:
            return _typed(pd.read_stata(io.BytesIO(content), convert_categoricals=False))
    except (InputError, ImportError):
        raise
    # Each library has exceptions of its own for a damaged file.
    except Exception as error:
        raise InputError(f"it is damaged or of an unsupported kind ({error})") from None
    text = decode(content, encoding, notices)
    _require_size(max(text.count(mark) for mark in ",;\t|\n"))
    rows, numbers, delimiter = split_rows(text, delimiter)
    _require_size(len(rows) * max(map(len, rows), default=0))
    return Grid(rows, numbers, delimiter)
