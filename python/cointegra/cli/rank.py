"""`cointegra rank`."""

from __future__ import annotations

import functools
from dataclasses import replace
from typing import Any

from ..base.errors import InputError
from ..base.models import STATISTICS, find_model
from ..document.content import Document
from ..frequencies.selection import FrequencySelectionResult, select_frequencies
from ..rank.inference import METHODS
from ..rank.lag_order import LagOrderResult, select_lag_order
from ..rank.model import JohansenFourier, johansen
from ..rank.restrictions import describe_variable_tests
from ..rank.results import JohansenFourierResults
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
  cointegra rank danish.csv --columns lrm lry ibo ide --k 2 --model 1 --seasons 4
  cointegra rank yields.xlsx --model CNR --n 2 --inference wild --format latex
  cointegra rank prices.csv --log --start 1980Q1 --model 3 --breaks 1999Q4 --diagnostics"""


def add_model(parser: Parser) -> None:
    fit = JohansenFourier.fit
    group = parser.add_argument_group("model")
    group.add_argument("--k", type=int, help="the VAR order in levels (default: chosen by HQ)")
    group.add_argument("--k-max", type=int, metavar="K", help="the largest order to consider")
    add_keyword(
        group,
        johansen,
        "model",
        "0 to 4, none, constant, drift, linear, quadratic, CNR, LNR, CNU or LNU",
        metavar="M",
    )
    group.add_argument(
        "--n", help="Fourier frequencies, or auto to select them (default: 1 in Fourier models)"
    )
    group.add_argument(
        "--period", type=float, help="the Fourier period (default: the effective sample length)"
    )
    group.add_argument("--seasons", type=int, metavar="S", help="add centred dummies for S seasons")
    add_list(group, "--exog", "NAME", "columns that enter unrestricted")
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
        default="bootstrap",
        help="default: %(default)s",
    )
    add_keyword(group, fit, "n_boot", "bootstrap replications", type=count, metavar="B")
    add_keyword(group, fit, "statistic", "the test that selects the rank", choices=STATISTICS)
    add_keyword(group, fit, "sig_level", "the level of each test", metavar="LEVEL")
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
    """The data and the model that the options describe, with the choices that they leave open."""

    def __init__(self, arguments: Arguments) -> None:
        self.arguments, self.file = arguments, DataFile(arguments)
        columns, exog = self.file.names(arguments.columns), self.file.names(arguments.exog)
        frame = self.file.read(columns and columns + exog, unlogged=exog)
        exog = self.file.find(frame, exog)
        self.notices: list[str] = frame.attrs["notices"]
        self.data = frame.drop(columns=exog)
        self.choices: list[str] = []
        breaks = [int(date) if date.isdecimal() else date for date in split_list(arguments.breaks)]
        self.model: dict[str, Any] = keywords(arguments, "model", "period", "seasons")
        self.model |= {
            "n": self._frequencies(),
            "exog": frame[exog] if exog else None,
            "breaks": breaks,
        }
        self.k = arguments.k
        if self.k is None:
            lags = self.lag_order
            self.k = lags.selected
            self.choices.append(
                f"k = {self.k} was chosen by the HQ criterion from 1 to {len(lags.table)}; set it "
                "with --k."
            )

    def _frequencies(self) -> int | None:
        given, spec = self.arguments.n, find_model(self.arguments.model)
        if given is None:
            return None
        if given != "auto" and not given.isdecimal():
            raise InputError(f"--n must be a whole number or auto, not {given!r}")
        if not spec.has_fourier:
            self.choices.append(
                f"Model {spec.key} has no Fourier terms, so --n was ignored; see --model CNR."
            )
            return None
        if given != "auto":
            return int(given)
        chosen = self.frequency_selection.n_selected
        self.choices.append(
            f"n = {chosen} was chosen by the Perron-Shintani-Yabu tests; set it with --n."
        )
        return chosen

    @functools.cached_property
    def frequency_selection(self) -> FrequencySelectionResult:
        return select_frequencies(self.data)

    @functools.cached_property
    def lag_order(self) -> LagOrderResult:
        return select_lag_order(self.data, self.arguments.k_max, **self.model)

    def fit(self, **changes: Any) -> JohansenFourierResults:
        arguments = self.arguments
        options = keywords(
            arguments, "inference", "n_boot", "statistic", "sig_level", "rank"
        ) | engine_keywords(arguments)
        normalize = self.file.find(self.data, self.file.names(arguments.normalize)) or None
        options |= {"normalize": normalize}
        return johansen(self.data, self.k, **(self.model | options | changes))


def _joined(main: Document, extra: Document) -> Document:
    return replace(
        main,
        tables=[*main.tables, *extra.tables],
        notes=[*main.notes, *extra.notes, *filter(None, [extra.verdict])],
    )


def run(arguments: Arguments) -> None:
    path, specification = destination(arguments), Specification(arguments)
    result = specification.fit()
    document = result._document()
    document = replace(document, notes=[*specification.choices, *document.notes])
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
