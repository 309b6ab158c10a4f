"""Which format a file's name asks for, and a report written in that format."""

from __future__ import annotations

import json
from pathlib import Path

from ..base.checks import file_path
from ..base.errors import InputError
from ..base.files import require_writable, write_atomically
from . import pages
from .report import Report

OFFICE = ("docx", "xlsx")
FORMATS = ("text", "json", "csv", "latex", "html", *OFFICE)
_SUFFIXES = {
    ".txt": "text",
    ".json": "json",
    ".csv": "csv",
    ".tex": "latex",
    ".html": "html",
    ".htm": "html",
    ".docx": "docx",
    ".xlsx": "xlsx",
}
# Their programs would call a file of text under such a name damaged.
_UNWRITABLE = {
    f".{suffix}": remedy
    for suffixes, remedy in {
        "pdf ps eps dvi xps": "write .docx, .html or .tex, and export that",
        "doc docm dot dotx odt rtf pages ppt pptx odp": "write .docx, which Word opens",
        "xls xlsb xlsm xlt xltx ods numbers": "write .xlsx, which Excel opens",
        "png jpg jpeg gif bmp tif tiff webp svg emf wmf": "figures are in .docx and in reports",
        "parquet feather arrow orc h5 hdf5 pkl pickle npy npz mat db sqlite": "write .csv or .json",
        "dta sav zsav sas7bdat xpt rda rds rdata wf1 gdtb": "write .csv or .xlsx, and import that",
        "zip gz tgz bz2 xz zst 7z rar tar": "write .csv, .json or .xlsx",
    }.items()
    for suffix in suffixes.split()
}


def format_of(name: str, path: Path | None, asked: str | None = None, report: bool = False) -> str:
    """The format `asked` for, or else the extension's. The two must not mislead a program."""
    suffix = path.suffix.lower() if path else ""
    if suffix in _UNWRITABLE:
        raise InputError(f"{name}: cannot write {suffix} files; {_UNWRITABLE[suffix]}")
    named = _SUFFIXES.get(suffix)
    chosen = asked or named or ("html" if report else "text")
    if named not in (None, chosen) and (named in OFFICE or chosen in OFFICE):
        raise InputError(f"{name}: {path} would hold {chosen}, not {named}; change its extension")
    if chosen in OFFICE and path is None:
        raise InputError(f"{name}: {chosen} cannot be printed; name a file, such as out.{chosen}")
    if report and chosen == "csv":
        raise InputError(f"{name}: a report has many tables and CSV holds one; write .xlsx")
    return chosen


def target(
    name: str, given: object, asked: str | None = None, report: bool = False
) -> tuple[Path, str]:
    """A file that can be written and its format, checked before the work begins."""
    path = file_path(name, given)
    chosen = format_of(name, path, asked, report)
    require_writable(name, path)
    return path, chosen


def rendered(report: Report, chosen: str, label: str | None = None) -> str | bytes:
    if chosen == "docx":
        from .word import docx

        return docx(report)
    if chosen == "xlsx":
        from .excel import xlsx

        return xlsx(report)
    if chosen == "json":
        return json.dumps(pages.plain_data(report), indent=2, allow_nan=False)
    if chosen == "latex":
        return pages.latex(report, label)
    return pages.html(report) if chosen == "html" else pages.text(report)


def save(report: Report, path: Path, chosen: str) -> None:
    content = rendered(report, chosen)
    content = content.encode("utf-8", "replace") if isinstance(content, str) else content
    write_atomically(path.resolve(), content)
