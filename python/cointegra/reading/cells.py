"""What one cell looks like. How it is read is decided a whole column at a time."""

from __future__ import annotations

import datetime as dt
import enum
import re
from typing import TypeAlias

# Text is stripped, and an empty cell is the empty string.
Cell: TypeAlias = str | float | dt.datetime

MISSING_MARKS = frozenset(
    [
        "na",
        "n/a",
        "n.a.",
        "n.a",
        "nan",
        "null",
        "none",
        "nd",
        "n.d.",
        "<na>",
        "nat",
        ".",
        "..",
        "...",
        "…",
        "-",
        "--",
        "–",
        "—",
        ":",
        "?",
        "#n/a",
        "#na",
        "#nv",
        "#value!",
        "#div/0!",
        "#ref!",
        "#num!",
        "#name?",
        "#null!",
    ]
)
MONTHS = {
    name[:length]: number
    for number, name in enumerate(
        [
            "january",
            "february",
            "march",
            "april",
            "may",
            "june",
            "july",
            "august",
            "september",
            "october",
            "november",
            "december",
        ],
        1,
    )
    for length in (3, 4, 9)
}

# Nearly every cell is one of these, and needs none of the general machinery.
PLAIN_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
NUMBER = re.compile(
    r"(?P<open>\()?(?P<sign>[-+−–]?) ?[$€£¥]? ?(?P<inner_sign>[-−]?)"
    r"(?P<digits>[0-9][0-9.,'’ ]*(?<![ ,'’])|[.,][0-9]+)(?P<exponent>[eE][-+−]?[0-9]{1,3})?"
    r" ?(?P<percent>%)?[$€£¥]?(?P<last_sign>-?)(?(open)\))"
)
_TIME = (
    r"(?:[ T,]+(?P<time>\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?)"
    r"(?P<zone> ?(?:z|utc|[-+]\d\d:?\d\d))?)?"
)
_NAME = rf"(?P<name>{'|'.join(sorted(MONTHS, key=len, reverse=True))})\.?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
# `first` and `second` are a day and a month in either order; `part` is a quarter or a month.
DATE_FORMS = tuple(
    re.compile(pattern, re.IGNORECASE | re.ASCII)
    for pattern in (
        rf"(?P<year>\d{{4}})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?){_TIME}",
        rf"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second>\d\d?)(?P=mark) ?{_YEAR}{_TIME}",
        rf"{_YEAR}[-/.:_ ]*[qtk]0?(?P<quarter>[1-4])",
        rf"[qt](?P<quarter>[1-4])[-/.:' ]*{_YEAR}",
        rf"(?P<quarter>[1-4])q[-/' ]*{_YEAR}",
        r"(?P<year>\d{4})[-/.: ]*[hs](?P<half>[12])",
        r"(?P<year>\d{4})[-/.:_ ]*m(?P<month>\d\d?)",
        r"(?P<year>\d{4})(?:[-/:]| ?\()(?P<part>\d\d?)\)?",
        r"(?P<month>\d\d?)[-/](?P<year>\d{4})",
        rf"{_NAME}[-/', ]*{_YEAR}",
        rf"(?P<year>\d{{4}})[-/ ]*{_NAME}(?:[-/ ](?P<day>\d\d?))?",
        rf"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]*{_NAME}[-/, ]*{_YEAR}{_TIME}",
        rf"{_NAME}[-/ ]+(?P<day>\d\d?)(?:st|nd|rd|th)?[-/, ]+{_YEAR}{_TIME}",
    )
)
_LONGEST_VALUE = 60
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}


class Kind(enum.IntEnum):
    EMPTY = 0
    MISSING = 1
    NUMBER = 2
    DATE = 3
    TEXT = 4


def tidy(text: str) -> str:
    """Single spaces between the words, and no invisible marks."""
    if text.isascii():
        return " ".join(text.split())
    text = " ".join(text.replace("\ufeff", "").replace("\u200b", "").split())
    # East Asian keyboards type full-width digits.
    if NUMBER.fullmatch(narrow := text.translate(_FULL_WIDTH)):
        return narrow
    return text


def match_date(text: str) -> re.Match[str] | None:
    return next(filter(None, (form.fullmatch(text) for form in DATE_FORMS)), None)


def kind_of(cell: Cell, missing: frozenset[str]) -> Kind:
    if not isinstance(cell, str):
        if isinstance(cell, dt.datetime):
            return Kind.DATE
        return Kind.MISSING if missing and as_text(cell) in missing else Kind.NUMBER
    if not cell:
        return Kind.EMPTY
    if cell not in missing and PLAIN_NUMBER.fullmatch(cell):
        return Kind.NUMBER
    if cell.lower() in MISSING_MARKS or cell.lower() in missing:
        return Kind.MISSING
    if len(cell) > _LONGEST_VALUE:
        return Kind.TEXT
    is_number = NUMBER.fullmatch(cell)
    # 31.12.1999 would pass for a number with separators.
    if (not is_number or cell.count(".") == 2) and match_date(cell):
        return Kind.DATE
    return Kind.NUMBER if is_number else Kind.TEXT


def as_text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)
