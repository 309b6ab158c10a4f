"""`cointegra rank`."""

from __future__ import annotations

from dataclasses import replace

from ..analysis.results import Analysis
from ..analysis.workflow import analyze
from ..base.errors import InputError
from ..base.models import STATISTICS, find_model
from ..document.content import Document
from ..frequencies.selection import select_frequencies
from ..rank.inference import METHODS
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

EXAMPLES = """examples:
  cointegra rank danish.csv --exclude lpy
  cointegra rank danish.csv --columns lrm lry ibo ide --k 2 --model 1 --seasons 4
  cointegra rank yields.xlsx --model CNR --n 2 --inference wild --format latex
  cointegra rank prices.csv --log --start 1980Q1 --model 3 --breaks 1999Q4 --diagnostics"""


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
        help="Fourier frequencies (default: 1 in Fourier models); auto tests all counts jointly, "
        "and psy selects one first",
    )
    add_keyword(group, analyze, "n_max", "the most frequencies", type=int, metavar="N")
    group.add_argument(
        "--period", type=float, help="the Fourier period (default: the effective sample length)"
    )
    group.add_argument("--seasons", type=int, metavar="S", help="add centred dummies for S seasons")
    add_list(group, "--exog", "NAME", "columns that enter unrestricted")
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
        help="use this method as it stands, with k by HQ (default: an adaptive wild bootstrap)",
    )
    add_keyword(group, analyze, "n_boot", "bootstrap replications", type=count, metavar="B")
    add_keyword(group, analyze, "statistic", "the test that selects the rank", choices=STATISTICS)
    add_keyword(group, analyze, "sig_level", "the level of each test", metavar="LEVEL")
    group.add_argument(
        "--rank", type=int, metavar="R", help="estimate at this rank, whatever is selected"
    )
    add_list(group, "--normalize", "NAME", "the series on which beta is the identity")
    add_engine(parser)


def configure(parser: Parser) -> None:
    add_data(parser)
    add_model(parser)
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
        columns, exog = self.file.names(arguments.columns), self.file.names(arguments.exog)
        weak = self.file.names(arguments.weakly_exogenous)
        frame = self.file.read(columns and columns + weak + exog, unlogged=exog)
        exog = self.file.find(frame, exog)
        self.notices: list[str] = frame.attrs["notices"]
        self.data, self.exog = frame.drop(columns=exog), frame[exog] if exog else None

    def _frequencies(self) -> tuple[int | str, list[str]]:
        given, spec = self.arguments.n, find_model(self.arguments.model)
        if given is None:
            return int(spec.has_fourier), []
        if given not in ("auto", "psy") and not given.isdecimal():
            raise InputError(f"--n must be a whole number, auto or psy, not {given!r}")
        if given == "auto":
            return given, []
        if not spec.has_fourier:
            return 0, [
                f"Model {spec.key} has no Fourier terms, so --n was ignored; see --model CNR."
            ]
        if given != "psy":
            return int(given), []
        chosen = select_frequencies(self.data, self.arguments.n_max).n_selected
        return chosen, [
            f"n = {chosen} was chosen by the Perron-Shintani-Yabu tests; set it with --n."
        ]

    def series(self, words: list[str] | None) -> list[str] | None:
        return self.file.find(self.data, self.file.names(words)) or None

    def analysis(self) -> Analysis:
        arguments, (n, choices) = self.arguments, self._frequencies()
        names = "k k_max model n_max period seasons inference n_boot statistic sig_level rank"
        analysis = analyze(
            self.data,
            n=n,
            exog=self.exog,
            breaks=[
                int(date) if date.isdecimal() else date for date in split_list(arguments.breaks)
            ],
            weakly_exogenous=self.series(arguments.weakly_exogenous),
            normalize=self.series(arguments.normalize),
            **keywords(arguments, *names.split()),
            **engine_keywords(arguments),
        )
        return replace(analysis, _choices=(*choices, *analysis._choices))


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
    if arguments.diagnostics:
        document = _joined(document, result.diagnostics()._document())
    emit(document, arguments, path)
