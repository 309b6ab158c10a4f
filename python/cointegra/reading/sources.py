"""From a file of any supported kind to named columns of cells."""

from __future__ import annotations

import re
import sys
import warnings
from typing import Any

import pandas as pd

from ..base.checks import file_path
from ..base.errors import InputError
from .archives import read_limited, unpacked
from .bulk import read_in_bulk
from .columns import MAX_CELLS, Grid, RawTable, require_size
from .gretl import read_gretl
from .layout import carry_years, find_columns
from .options import Choices
from .programs import from_frame, read_parquet, read_sas_or_spss, read_stata
from .r_data import is_r_data, read_r
from .records import is_json, read_records
from .text import decode, find_delimiter, split_rows, without_comments
from .workbooks import read_sheet

# Formats that are known by their first bytes and not read.
_OTHER_KINDS = {
    rb"New MicroTSP|EViews File": "an EViews workfile; in EViews, save it as CSV or Excel",
    rb"MATLAB \d\.\d MAT": "a MATLAB file; save its table as CSV with writetable",
    rb"%PDF-": "a PDF document; download the data as CSV or Excel",
    rb"Rar!\x1a|7z\xbc\xaf|\x28\xb5\x2f\xfd|(?s:.{257})ustar": "an archive; unpack it first",
    rb"\*\*COMPRESSED\*\*": "a SAS CPORT file; in SAS, save it as .sas7bdat, .xpt or CSV",
}


def read_bytes(source: Any) -> tuple[bytes, str]:
    """The content and a name for it. "-" is standard input."""
    if isinstance(source, str) and source == "-":
        name = "standard input"
        return read_limited(getattr(sys.stdin, "buffer", sys.stdin), name), name
    if hasattr(source, "read"):
        name = str(getattr(source, "name", "the input"))
        return read_limited(source, name), name
    path = file_path("path", source)
    try:
        with path.open("rb") as file:
            return read_limited(file, str(path)), str(path)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def _binary(
    content: bytes, name: str, sheet: object, missing: frozenset[str], notices: list[str]
) -> RawTable | Grid | None:
    for mark, kind in _OTHER_KINDS.items():
        if re.match(mark, content[:300]) or (name.endswith(".wf2") and "EViews" in kind):
            raise InputError(f"it is {kind}")
    is_old_stata = re.match(rb"[\x66-\x73][\x01\x02]\x01", content)
    if content.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        return Grid(*read_sheet(content, sheet, notices), missing)
    if content.startswith(b"PAR1") and b"\0" in content:
        return read_parquet(content, missing)
    if content.startswith(b"<stata_dta>") or is_old_stata:
        return read_stata(content, missing)
    if is_r_data(content):
        return from_frame(read_r(content, sheet, notices), missing)
    if b"<gretldata" in content[:2000]:
        frame, labels = read_gretl(content)
        return from_frame(frame, missing, labels=labels)
    return read_sas_or_spss(content, missing)


def _json(text: str, sheet: object, given: Choices, notices: list[str]) -> RawTable:
    names, rows = read_records(text, sheet, notices)
    grid = Grid([[*names], *rows], list(range(len(rows) + 1)), given.marks)
    if len(grid.cells) < 2:
        raise InputError("it has no rows of data")
    if not any(names):
        return RawTable(find_columns(grid, given.header, notices), "text", ",")
    if given.header is not None:
        raise InputError("header: these JSON records name their own columns; leave it out")
    carry_years(grid)
    # Rows are counted by record.
    return RawTable(grid.columns(grid.texts(0), list(range(1, len(grid.cells)))), "text", ",")


def _delimited(text: str, given: Choices, notices: list[str]) -> RawTable:
    text, first_period = without_comments(text)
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
    try:
        with warnings.catch_warnings():
            # Libraries remark on styles, extensions and encodings, none of which is a value.
            warnings.simplefilter("ignore")
            content, name, sheet = unpacked(content, name, given.sheet, notices)
            found = _binary(content, name.lower(), sheet, given.marks, notices)
    except (InputError, ImportError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    # Each library has exceptions of its own for a damaged file, and a Rust panic is no Exception.
    except BaseException as error:
        raise InputError(f"it is damaged or of an unsupported kind ({error})") from None
    if isinstance(found, RawTable) and given.header is not None:
        notices.append("header= was not used, as this kind of file names its own columns")
    if isinstance(found, Grid):
        return RawTable(find_columns(found, given.header, notices), "workbook")
    if found:
        return found
    text = decode(content, given.encoding, notices)
    if is_json(text):
        return _json(text, sheet, given, notices)
    notices += ["sheet= was not used, as a text file has no sheets"] * (sheet is not None)
    return _delimited(text, given, notices)
