"""`cointegra screen`, and the options that it shares with `baskets`."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable
from typing import Any

import pandas as pd

from ..base.errors import InputError
from ..reading.sources import read_bytes
from ..reading.text import decode
from ..screening.pairs import screen_pairs
from .arguments import (
    Arguments,
    Parser,
    add_engine,
    add_keyword,
    add_list,
    count,
    engine_keywords,
    keywords,
)
from .data import DataFile, add_data
from .output import add_output, destination, emit_result

EXAMPLES = """examples:
  cointegra screen prices.csv --log --top 100 --holdout 0.25 -o pairs.csv
  cointegra screen prices.csv --log --against XOM CVX --groups sectors.csv
  cointegra screen long.parquet --columns close --lags 1 --plot spreads.png"""


def share_or_count(text: str) -> float | str:
    """0.25, 25% or 1,000."""
    if text.strip().endswith("%"):
        return text
    return float(text) if text.strip().startswith(("0", ".")) else count(text)


def add_search(group: Any, test: Callable[..., Any]) -> None:
    add_keyword(group, test, "lags", "the ADF lags, in place of a choice for each spread", type=int)
    add_keyword(group, test, "max_lags", "the most that may be chosen", type=int, metavar="P")
    add_keyword(group, test, "top", "keep only the strongest", type=count, metavar="N")
    purpose = "a share or a number of last rows, kept back to confirm the table; 0 for none"
    add_keyword(group, test, "holdout", purpose, type=share_or_count, metavar="SIZE")
    add_keyword(group, test, "sig_level", "the holdout's level", metavar="LEVEL")
    add_keyword(group, test, "n_boot", "bootstrap replications", type=count, metavar="B")
    group.add_argument(
        "--keep-flagged",
        nargs="*",
        action="extend",
        metavar="NAME",
        help="rank these series, or all, despite a bad tick, a jump or being stationary",
    )


def search_keywords(arguments: Arguments, file: DataFile, data: pd.DataFrame) -> dict[str, Any]:
    names = arguments.keep_flagged
    kept = file.find(data, file.names(names)) if names else names is not None
    options = keywords(arguments, "lags", "max_lags", "top", "holdout", "sig_level", "n_boot")
    return options | engine_keywords(arguments) | {"keep_flagged": kept}


def _read_groups(path: str) -> dict[str, str]:
    """Each line has a name and its group. A header names no series, and so does no harm."""
    content, name = read_bytes(path)
    text = decode(content, None, [])
    delimiter = max("\t;,", key=text.lstrip().partition("\n")[0].count)
    groups: dict[str, str] = {}
    try:
        lines = [*csv.reader(io.StringIO(text, newline=None), delimiter=delimiter)]
    except csv.Error as error:
        raise InputError(f"--groups: {name} is not a CSV file: {error}") from None
    for number, cells in enumerate(lines, 1):
        if len(cells) == 2:
            series, group = (cell.strip() for cell in cells)
            if group and groups.setdefault(series, group) != group:
                raise InputError(f"--groups: {name} puts {series!r} in two groups; keep one")
        elif cells:
            raise InputError(f"--groups: line {number} of {name} must have a name and its group")
    return groups


def configure(parser: Parser) -> None:
    add_data(parser)
    test, group = screen_pairs, parser.add_argument_group("screen")
    add_search(group, test)
    add_keyword(group, test, "fdr", "the false-discovery rate", metavar="LEVEL")
    add_keyword(group, test, "min_rows", "the shortest overlap to test", type=int, metavar="N")
    add_list(group, "--against", "NAME", "test only these series against the others")
    group.add_argument(
        "--groups", metavar="FILE", help="a CSV of names and sectors; test only pairs within one"
    )
    add_engine(parser)
    add_output(parser, figure=True)


def run(arguments: Arguments) -> None:
    path, file = destination(arguments), DataFile(arguments)
    groups = None if arguments.groups is None else _read_groups(arguments.groups)
    columns, against = file.names(arguments.columns), file.names(arguments.against)
    data = file.read(columns, ragged=arguments.gaps == "error")
    options = keywords(arguments, "fdr", "min_rows") | search_keywords(arguments, file, data)
    result = screen_pairs(data, against=file.find(data, against) or None, groups=groups, **options)
    emit_result(result, arguments, path)
