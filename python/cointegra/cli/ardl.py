"""`cointegra ardl`."""

from __future__ import annotations

import contextlib
import hashlib
import re
import shlex
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ..ardl.results import ArdlResult
from ..ardl.specification import CRITERIA
from ..ardl.testing import METHODS, ardl_bounds
from ..base.errors import InputError
from ..document.content import listed
from ..document.report import Report
from ..document.result import Result
from .arguments import (
    Arguments,
    Parser,
    add_engine,
    add_keyword,
    add_list,
    count,
    engine_keywords,
    keywords,
    split_list,
)
from .data import DataFile, add_relation, read_relation
from .output import add_output, destination, emit_report, emit_result
from .terms import add_further_terms

EXAMPLES = """examples:
  cointegra ardl danish.csv --y lrm --x lry ibo ide
  cointegra ardl danish.csv --y lrm --x lry ibo ide --order 3,1,3,2 --case 2
  cointegra ardl us_macro.csv --y realcons --x realdpi --log --report -o paper.docx
  cointegra ardl danish.csv --y lrm --x lry ibo --asymmetric ibo --multipliers 20 --plot m.png"""


def configure(parser: Parser) -> None:
    test, group = ardl_bounds, add_relation(parser)
    add_list(group, "--order", "LAGS", "of y and of each regressor (default: chosen by --ic)")
    purpose = "the most lags to consider, which a short sample lowers"
    add_keyword(group, test, "max_order", purpose, type=int, metavar="P")
    add_keyword(group, test, "ic", "the criterion", choices=CRITERIA, type=str.lower)
    add_keyword(group, test, "case", "the deterministic terms, 1 to 5", type=int)
    add_list(group, "--asymmetric", "NAME", "regressors to split into their rises and falls")
    add_further_terms(group)
    add_keyword(group, test, "inference", "what decides", choices=METHODS, type=str.lower)
    add_keyword(group, test, "n_boot", "replications", type=count, metavar="B")
    add_keyword(group, test, "sig_level", "the level of the verdict", metavar="LEVEL")

    group = parser.add_argument_group("in place of the test")
    shown = group.add_mutually_exclusive_group()
    shown.add_argument(
        "--report",
        nargs="?",
        const="",
        metavar="PATH",
        help="the whole study in one document, from unit roots to causality; PATH is as in -o",
    )
    shown.add_argument(
        "--diagnostics",
        nargs="?",
        const=4,
        type=int,
        metavar="LAGS",
        help="tests of the residuals (default: 4 lags)",
    )
    shown.add_argument("--stability", action="store_true", help="CUSUM and CUSUM of squares")
    shown.add_argument("--multipliers", type=count, metavar="H", help="dynamic multipliers")
    shown.add_argument("--forecast", type=count, metavar="H", help="a forecast, given --future")
    group.add_argument("--future", metavar="FILE", help="the future values of --x and --exog")
    group.add_argument("--level", help="the coverage of bands and forecasts (default: 0.95)")
    add_engine(parser)
    add_output(parser, figure=True)


def _require_consistent(arguments: Arguments) -> None:
    has_bands = not (arguments.multipliers is None and arguments.forecast is None)
    if (arguments.forecast is None) != (arguments.future is None):
        raise InputError("--forecast and --future, the file with the regressors' path, go together")
    if arguments.level is not None and not has_bands:
        raise InputError("--level needs --multipliers or --forecast; the test has --sig-level")
    if arguments.plot is not None and not (has_bands or arguments.stability):
        raise InputError("--plot needs --stability, --multipliers or --forecast")
    if arguments.report and arguments.output is not None:
        raise InputError("--report and --output both name a file; give only one")
    if arguments.forecast is not None and arguments.diff is not None:
        raise InputError("--forecast cannot follow --diff; difference both files beforehand")


def _under(flag: str, file: DataFile, series: list[str], exog: list[str]) -> list[str]:
    """The columns that --log or --diff applies to."""
    if (words := getattr(file.arguments, flag)) is None:
        return []
    return file.find(pd.DataFrame(columns=series + exog), file.names(words)) or series


def transformations(file: DataFile, series: list[str], exog: list[str]) -> list[str]:
    """Sentences that say what the flags did to the file's values."""
    done = {"log": "Natural logarithms", "diff": "First differences"}
    changed = {what: _under(flag, file, series, exog) for flag, what in done.items()}
    return [f"{what} were taken of {listed(names)}." for what, names in changed.items() if names]


def _future(file: DataFile, series: list[str], exog: list[str]) -> pd.DataFrame:
    """Read with FILE's number and date formats, and logged as FILE is."""
    unset = dict.fromkeys(["start", "end", "sheet", "header", "date_column", "exclude", "log"])
    future = DataFile(Namespace(**vars(file.arguments) | unset | {"file": file.arguments.future}))
    # An impulse dummy may be missing, so the file is first asked which columns it has.
    present = future.read(None, ragged=True).columns
    wanted = [*series[1:], *(name for name in exog if name in present)]
    logged = [name for name in _under("log", file, series, exog) if name in wanted]
    future.arguments.log = logged or None
    return future.read(wanted)


@contextlib.contextmanager
def _given_as(**flags: str) -> Iterator[None]:
    """An error that opens with one of these keywords names the flag that supplied it."""
    try:
        yield
    except InputError as error:
        subject = rf"^({'|'.join(flags)})\b"
        raise InputError(re.sub(subject, lambda word: flags[word[0]], str(error))) from None


def _shown(result: ArdlResult, file: DataFile, series: list[str], exog: list[str]) -> Result:
    arguments = file.arguments
    level = {} if arguments.level is None else {"level": arguments.level}
    if arguments.diagnostics is not None:
        with _given_as(lags="--diagnostics"):
            return result.diagnostics(arguments.diagnostics)
    if arguments.stability:
        return result.stability()
    changes = transformations(file, series, exog)
    if arguments.multipliers is not None:
        with _given_as(steps="--multipliers"):
            paths = result.multipliers(arguments.multipliers, n_boot=arguments.n_boot, **level)
        return replace(paths, notes=[*changes, *paths.notes])
    if arguments.forecast is not None:
        future = _future(file, series, exog)
        x, dummies = future.iloc[:, : len(series) - 1], future.iloc[:, len(series) - 1 :]
        given = None if dummies.columns.empty else dummies
        with _given_as(steps="--forecast", x="--future", exog="--future"):
            path = result.forecast(arguments.forecast, x, exog=given, **level)
        return replace(path, notes=[*changes, *path.notes])
    return replace(result, notes=[*changes, *result.notes])


def _report(result: ArdlResult, file: DataFile, remarks: list[str]) -> Report:
    report, digest = result._report(), hashlib.sha256(file.content).hexdigest()
    return replace(
        report,
        verdict=[*report.verdict, *remarks],
        repeat=shlex.join(["cointegra", *file.arguments.words]),
        provenance=[*report.provenance, ("File SHA-256", digest)],
    )


def run(arguments: Arguments) -> None:
    _require_consistent(arguments)
    arguments.output = arguments.report or arguments.output
    path, file = destination(arguments, report=arguments.report is not None), DataFile(arguments)
    y, x, dummies = read_relation(arguments, file)
    order = [int(lags) if lags.isdecimal() else lags for lags in split_list(arguments.order)]
    names = "case max_order ic n seasons inference n_boot sig_level"
    result = ardl_bounds(
        y,
        x,
        order or None,
        exog=None if dummies.columns.empty else dummies,
        asymmetric=file.find(x, file.names(arguments.asymmetric)),
        **keywords(arguments, *names.split()) | engine_keywords(arguments),
    )
    series, exog = [str(y.name), *x.columns], [*dummies.columns]
    if arguments.report is None:
        emit_result(_shown(result, file, series, exog), arguments, path)
        return
    notices = [f"Reading the file: {notice}." for notice in x.attrs.get("notices", [])]
    remarks = transformations(file, series, exog) + notices
    emit_report(_report(result, file, remarks), arguments, path)
