"""Delimited text: its encoding and its delimiter."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

import pandas as pd

from ..base.checks import shown
from ..base.errors import InputError
from .cells import NUMBER, Cell, tidy

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "mac_roman", "cp932", "gb18030", "cp949", "cp1253"]
_SAMPLE = 100_000
_NOT_TEXT = "it is not text, nor a kind of data file that is known; save it as CSV"


def _legacy_encoding(content: bytes) -> str:
    """Western European unless that reads badly. Only names can depend on this guess."""
    from charset_normalizer import from_bytes

    sample = b"\n".join(line for line in content.splitlines() if not line.isascii())[:_SAMPLE]
    western = sample.decode("cp1252", "replace")
    # Other scripts come out as runs of accented letters, or as letters mixed with symbols.
    if not re.search(r"[^\x00-\x7f]{3}|[^\W\d][^\w\x00-\x7f\xa0’–—°´][^\W\d]|\ufffd", western):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "latin-1"


def decode(content: bytes, encoding: str | None, notices: list[str]) -> str:
    encoding = encoding or next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:1000]
    if encoding is None and head.count(0) > len(head) / 4:
        # UTF-16 has its zeros on one side, and binary data have them on both.
        even, odd = head[::2].count(0), head[1::2].count(0)
        if min(even, odd) > max(even, odd) / 4 and head.rstrip(b"\0").count(0):
            raise InputError(_NOT_TEXT)
        encoding = "utf-16-le" if odd > even else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except (LookupError, TypeError):
        raise InputError(f"unknown encoding {shown(encoding)}") from None
    except ValueError as error:
        if encoding is not None:
            raise InputError(f"it is not valid {encoding} ({error}); set encoding=") from None
        encoding = _legacy_encoding(content)
        text = content.decode(encoding, "replace")
        notices.append(f"read the text as {encoding}; if names look wrong, set encoding=")
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(_NOT_TEXT)
    if re.match(
        r"\s*(<\?xml|<!doctype|<html|<table|<\w+( [^>]*)?>\s*<\w+[ >].*?</)",
        text[:2000],
        re.I | re.S,
    ):
        raise InputError("it is XML or HTML, and not a table; download or save it as CSV")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        text = "\n".join(line.strip() for line in text.replace("\t", " ").split("\n"))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for record in reader:
            if reader.line_num - line > 10:
                raise csv.Error("a quotation mark is not closed")
            yield line, record
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {line} cannot be split into cells: {error}") from None


def _guess_delimiter(text: str) -> str:
    """The first candidate that splits most lines with digits alike. Commas and spaces come last,
    because they also occur within numbers."""
    # Whole lines only, and at least a few however long they are.
    head = re.match(r"(?:.*\n?){0,20}", text)
    end = text.find("\n", max(_SAMPLE, head.end() - 1 if head else 0))
    lines = [line for line in text[: end if end > 0 else None].split("\n") if line.strip()]
    lines = [line for line in lines if not line.startswith("#") or line.startswith("#N")] or lines
    numeric = [
        line for line in lines if sum(map(str.isdigit, line)) > sum(map(str.isalpha, line))
    ] or lines
    for delimiter in "\t;|, ":
        widths = Counter(len(record) for line in numeric for _, record in _records(line, delimiter))
        if sum(count for width, count in widths.items() if width > 1) > len(numeric) / 2:
            # One column of decimal commas, under a name that has none.
            single = lines[0] not in numeric and delimiter not in lines[0] and set(widths) <= {1, 2}
            if not (
                single
                and delimiter in ", "
                and all(NUMBER.fullmatch(tidy(line)) for line in numeric)
            ):
                return delimiter
    return "\t"


def _blanked(match: re.Match[str]) -> str:
    return "\n" * match[0].count("\n")


def without_comments(text: str) -> tuple[str, pd.Period | None]:
    """The text with its lines in place, and the first period if a line such as <1972 Q2> gives
    it, as in JMulTi's files."""
    if "/*" in text[:_SAMPLE]:
        text = re.sub(r"(?ms)^[ \t]*/\*.*?\*/", _blanked, text)
    declared = re.match(r"\s*<([12][0-9]{3}) ?(Q[1-4]|M0?[1-9]|M1[0-2])?>[ \t]*\n", text, re.I)
    if not declared:
        return text, None
    year, part = declared[1], (declared[2] or "").upper()
    first = pd.Period(year + part.replace("M", "-"), part[:1] or "Y")
    return _blanked(declared) + text[declared.end() :], first


def find_delimiter(text: str, delimiter: str | None) -> tuple[str, str]:
    """The text without any line that declares the delimiter, and the delimiter."""
    if declared := re.match(r'"?sep=(.)"?[ ,;\t]*\n', text, re.IGNORECASE):
        delimiter, text = delimiter or declared[1], text[declared.end() - 1 :]
    if isinstance(delimiter, str):
        delimiter = {"tab": "\t", "\\t": "\t", "space": " "}.get(delimiter.lower(), delimiter)
    if delimiter is not None and not (
        isinstance(delimiter, str) and len(delimiter) == 1 and delimiter not in '"\n\r\0'
    ):
        raise InputError(f"delimiter must be one character, tab or space, not {shown(delimiter)}")
    return text, delimiter or _guess_delimiter(text)


def split_rows(
    text: str, delimiter: str, first_line: int = 1
) -> tuple[list[list[Cell]], list[int]]:
    """The rows and their line numbers."""
    rows: list[list[Cell]] = []
    numbers = []
    for line, record in _records(text, delimiter):
        rows.append([tidy(cell) for cell in record])
        numbers.append(line + first_line - 1)
    return rows, numbers
