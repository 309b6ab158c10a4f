"""What one cell looks like. How it is read is decided a whole column at a time."""

from __future__ import annotations

import datetime as dt
import enum
import re
from decimal import Decimal
from numbers import Real
from typing import Any, TypeAlias

import pandas as pd

# Text is stripped, and an empty cell is the empty string.
Cell: TypeAlias = str | float | dt.datetime

MISSING = re.compile(
    r"n/?a|n\.[ad]\.?|nan|null|none|nd|<na>|nat|\.{1,3}|--?|[…–—?]|:( [a-z]{1,3})?|"
    r"#(n/a( .*)?|na|nv|value!|div/0!|ref!|num!|name\?|null!)",
    re.IGNORECASE,
)
# English, German, French, Spanish, Italian and Portuguese.
_MONTH_NAMES = """january february march april may june july august september october november
december januar februar märz april mai juni juli august september oktober november dezember
janvier février mars avril mai juin juillet août septembre octobre novembre décembre enero febrero
marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre gennaio febbraio marzo
aprile maggio giugno luglio agosto settembre ottobre novembre dicembre janeiro fevereiro março
abril maio junho julho agosto setembro outubro novembro dezembro"""
MONTHS = {
    name[:length]: position % 12 + 1
    for position, name in enumerate(_MONTH_NAMES.split())
    for length in (3, 4, 10)
    if name[:length] != "jui"
}
# The year before each Japanese era's first.
ERAS = {"s": 1925, "h": 1988, "r": 2018, "昭和": 1925, "平成": 1988, "令和": 2018}

# The power of ten that each suffix stands for, as in 154.25K.
SCALES = {
    "K": 3,
    "k": 3,
    "M": 6,
    "mn": 6,
    "Mio.": 6,
    "B": 9,
    "bn": 9,
    "Mrd.": 9,
    "T": 12,
    "万": 4,
    "亿": 8,
    "億": 8,
}

# Nearly every cell is one of these, and needs none of the general machinery.
PLAIN_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
NUMBER = re.compile(
    r"(?P<open>\()?(?P<sign>[-+−–]?) ?[$€£¥]? ?(?P<inner_sign>[-−]?)"
    r"(?P<digits>[0-9][0-9.,'’ ]*(?<![ ,'’])|[.,][0-9]+)(?P<exponent>[eE][-+−]?[0-9]{1,3})?"
    rf"(?: ?(?P<scale>{'|'.join(map(re.escape, SCALES))}))?"
    r" ?(?P<percent>%)?[$€£¥]?(?P<last_sign>-?)(?(open)\))"
    # Statistical offices mark provisional, revised or estimated values.
    r"(?P<flag> (?!bn)[bcdefnprsuz]{1,3}| ?[(\[][a-zA-Z][)\]]| ?\*)?"
)
_TIME = (
    r"(?:[ T,]+(?P<time>\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?)"
    r"(?P<zone> ?(?:z|(?:utc|gmt)?[-+]\d\d(?::?\d\d)?|utc|gmt))?)?"
)
_NAME = rf"(?P<name>{'|'.join(sorted(MONTHS, key=len, reverse=True))})\.?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_PROVISIONAL = r"(?: ?(?:\([epr]\)|\[[epr]]|\*+))?"
# `first` and `second` are a day and a month in either order; `part` is a quarter or a month.
DATE_FORMS = tuple(
    re.compile(pattern + _PROVISIONAL, re.IGNORECASE | re.ASCII)
    for pattern in (
        r"(?P<year>[12]\d{3})(?P<month>[01]\d)(?P<day>[0-3]\d)"
        r"[ T](?P<time>\d{6}|\d\d:\d\d(?::\d\d)?)",
        rf"(?P<year>\d{{4}})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?){_TIME}",
        rf"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second>\d\d?)(?P=mark) ?{_YEAR}{_TIME}",
        rf"{_YEAR}[-/.:_ ]*(?:[qtk]|kw)0?(?P<quarter>[1-4])",
        r"(?P<year>\d{4}),? (?P<quarter>[1-4])(?:st|nd|rd|th|\.|e) ?(?:quarter|quartal|kwartaal)",
        rf"[qt](?P<quarter>[1-4])[-/.:' ]*{_YEAR}",
        rf"(?P<quarter>[1-4])q[-/' ]*{_YEAR}",
        r"(?P<year>\d{4})[-/.: ]*[hs](?P<half>[12])",
        r"(?P<year>\d{4})[-/.:_ ]*mm?(?P<month>\d\d?)",
        r"(?P<year>\d{4})(?:[-/:]| ?\()(?P<part>\d\d?)\)?",
        rf"(?P<era>{'|'.join(ERAS)}) ?(?P<year>\d\d?|元)[./年](?P<month>\d\d?)"
        r"(?:月|[./月](?P<day>\d\d?)日?)",
        rf"(?P<era>{'|'.join(ERAS)}) ?(?P<year>\d\d?|元)年度?",
        r"(?P<year>\d{4})[年년] ?(?:(?P<month>\d\d?)[月월] ?(?:(?P<day>\d\d?)[日일])?)?",
        r"(?P<year>\d{4})[- ]?w(?P<week>\d\d)",
        r"(?P<month>\d\d?)[-/](?P<year>\d{4})",
        rf"{_NAME}[-/', ]*{_YEAR}",
        rf"(?P<year>\d{{4}})[-/ ]*{_NAME}(?:[-/ ](?P<day>\d\d?))?",
        rf"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]*{_NAME}[-/, ]*{_YEAR}{_TIME}",
        rf"{_NAME}[-/ ]+(?P<day>\d\d?)(?:st|nd|rd|th)?[-/, ]+{_YEAR}{_TIME}",
    )
)
_QUARTER = r"(?:q|qtr\.?|quarter|quartal|t|trimestre|vj\.?)"
_PART = re.compile(
    rf"m(?P<month>[01]?[0-9])|{_QUARTER} ?0?(?P<after>[1-4])|(?P<roman>I{{1,3}}|IV)|"
    rf"(?P<before>[1-4])(?:st|nd|rd|th|\.)? ?{_QUARTER}",
    re.IGNORECASE | re.ASCII,
)
_ROMAN = ("I", "II", "III", "IV")
YEAR = re.compile(r"(?:1[5-9]|2[01])[0-9]{2}")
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


def part_of_year(text: str) -> str | None:
    """A month or a quarter that stands without its year, in a form that may follow one. The
    thirteenth month is the year's own figure."""
    if month := MONTHS.get(text.lower().rstrip(".")):
        return f"M{month}"
    if match := _PART.fullmatch(text):
        if match["month"]:
            return "" if match["month"] == "13" else f"M{match['month']}"
        return f"Q{match['after'] or match['before'] or _ROMAN.index(match['roman'].upper()) + 1}"
    return None


def kind_of(cell: Cell, missing: frozenset[str]) -> Kind:
    if not isinstance(cell, str):
        if isinstance(cell, dt.datetime):
            return Kind.DATE
        return Kind.MISSING if missing and as_text(cell) in missing else Kind.NUMBER
    if not cell:
        return Kind.EMPTY
    if cell not in missing and PLAIN_NUMBER.fullmatch(cell):
        return Kind.NUMBER
    if MISSING.fullmatch(cell) or cell.lower() in missing:
        return Kind.MISSING
    if len(cell) > _LONGEST_VALUE:
        return Kind.TEXT
    is_number = NUMBER.fullmatch(cell)
    # 3M is more often a maturity than three million, unless its column says otherwise.
    if is_number and is_number["scale"] in ("M", "B", "T") and is_number["digits"].isdecimal():
        return Kind.TEXT
    # 31.12.1999 and 19991231 093000 would pass for numbers with separators.
    if (not is_number or cell.count(".") == 2 or cell[8:9] == " ") and match_date(cell):
        return Kind.DATE
    return Kind.NUMBER if is_number else Kind.TEXT


def as_text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def as_cell(value: Any) -> Cell:
    """A value of any library's type."""
    if isinstance(value, str):
        return tidy(value)
    if pd.isna(value) is True:
        return ""
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, pd.Period):
        value = value.to_timestamp()
    if isinstance(value, dt.datetime):
        return value
    return dt.datetime.combine(value, dt.time()) if isinstance(value, dt.date) else tidy(str(value))
