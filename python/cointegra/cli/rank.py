"""`cointegra rank`."""

from __future__ import annotations

import argparse
import functools
from collections.abc import Callable
from dataclasses import replace

from ..analysis.results import Analysis
from ..analysis.workflow import analyze
from ..document.content import Document, listed
from ..rank.inference import METHODS
from ..rank.model import DECIDING_STATISTICS
from ..rank.restrictions import describe_variable_tests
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
from .data import DataFile, add_data
from .output import add_output, destination, emit
from .restrict import add_system, system_documents
from .terms import add_exog, read_with_exog

EXAMPLES = """examples:
  cointegra rank danish.csv --exclude lpy
  cointegra rank danish.csv --columns lrm lry ibo ide --k 2 --model 1 --seasons 4
  cointegra rank yields.xlsx --model CNR --n 2 --inference wild --format latex
  cointegra rank prices.csv --log --start 1980Q1 --model 3 --breaks 1999Q4 --diagnostics"""


def _number_or(*words: str) -> Callable[[str], int | str | None]:
    def parse(text: str) -> int | str | None:
        if text.lower() in words:
            return None if text.lower() == "none" else text.lower()
        try:
            return int(text)
        except ValueError:
            choices = listed(["a whole number", *words]).replace(" and ", " or ")
            raise argparse.ArgumentTypeError(f"must be {choices}, not {text!r}") from None

    return parse


def add_model(parser: Parser) -> None:
    group = parser.add_argument_group("model")
    group.add_argument("--k", type=int, help="the VAR order in levels (default: chosen for you)")
    group.add_argument("--k-max", type=int, metavar="K", help="the largest order to consider")
    add_keyword(
        group,
        analyze,
        "model",
        "0 to 4, none, constant, drift, linear, quadratic, CNR, LNR, CNU or LNU",
        metavar="M",
    )
    group.add_argument(
        "--n",
        type=_number_or("auto", "psy"),
        help="Fourier frequencies (default: 1 in Fourier models); auto tests all counts jointly, "
        "and psy selects one first",
    )
    add_keyword(group, analyze, "n_max", "the most frequencies", type=int, metavar="N")
    group.add_argument(
        "--period", type=float, help="the Fourier period (default: the effective sample length)"
    )
    group.add_argument(
        "--seasons",
        type=_number_or("auto", "none"),
        default="auto",
        metavar="S",
        help="centred dummies for S seasons, or none (default: where the dates show a pattern)",
    )
    add_exog(group)
    add_list(group, "--weakly-exogenous", "NAME", "I(1) series to condition on")
    add_list(
        group,
        "--breaks",
        "DATE",
        "the last date or row of each regime but the last (models 1 and 3)",
    )
    group = parser.add_argument_group("test")
    group.add_argument(
        "--inference",
        choices=METHODS,
        type=str.lower,
        help="a classical test by this method, with k by HQ (default: an adaptive wild bootstrap)",
    )
    add_keyword(group, analyze, "n_boot", "bootstrap replications", type=count, metavar="B")
    add_keyword(
        group, analyze, "statistic", "the test that selects the rank", choices=DECIDING_STATISTICS
    )
    add_keyword(group, analyze, "sig_level", "the level of each test", metavar="LEVEL")
    group.add_argument(
        "--rank", type=int, metavar="R", help="estimate at this rank, whatever is selected"
    )
    add_list(group, "--normalize", "NAME", "the series on which beta is the identity")
    add_engine(parser)


def configure(parser: Parser) -> None:
    add_data(parser)
    add_model(parser)
    add_system(parser)
    parser.add_argument(
        "--diagnostics", action="store_true", help="add residual tests and companion roots"
    )
    parser.add_argument(
        "--variable-tests", action="store_true", help="add exclusion and weak-exogeneity tests"
    )
    add_output(parser)


class Specification:
    """The data and the model that the options describe."""

    def __init__(self, arguments: Arguments) -> None:
        self.arguments, self.file = arguments, DataFile(arguments)
        columns = self.file.names(arguments.columns)
        weak = self.file.names(arguments.weakly_exogenous)
        self.data, self.exog = read_with_exog(self.file, columns and columns + weak)
        self.notices: list[str] = self.data.attrs["notices"]

    def series(self, words: list[str] | None) -> list[str] | None:
        return self.file.find(self.data, self.file.names(words)) or None

    def analysis(self) -> Analysis:
        arguments = self.arguments
        names = "k k_max model n n_max period seasons inference n_boot statistic sig_level rank"
        return analyze(
            self.data,
            exog=self.exog,
            breaks=[
                int(date) if date.isdecimal() else date for date in split_list(arguments.breaks)
            ],
            weakly_exogenous=self.series(arguments.weakly_exogenous),
            normalize=self.series(arguments.normalize),
            **keywords(arguments, *names.split()),
            **engine_keywords(arguments),
        )


def _joined(main: Document, extra: Document) -> Document:
    return replace(
        main,
        tables=[*main.tables, *extra.tables],
        notes=[*main.notes, *extra.notes, *filter(None, [extra.verdict])],
    )


def run(arguments: Arguments) -> None:
    path, analysis = destination(arguments), Specification(arguments).analysis()
    result, document = analysis.fit, analysis._document()
    if arguments.variable_tests and 0 < (result.rank or 0) < result.p:
        document = _joined(document, describe_variable_tests(result.variable_tests()))
    elif arguments.variable_tests:
        document = _joined(
            document,
            Document("", notes=[f"At rank {result.rank} there are no variable tests; set --rank."]),
        )
    document = functools.reduce(_joined, system_documents(result, arguments), document)
    if arguments.diagnostics:
        document = _joined(document, result.diagnostics()._document())
    emit(document, arguments, path, result._pictures())
