"""`cointegra report`."""

from __future__ import annotations

import functools
import hashlib
import os
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from .._core import __version__
from ..analysis.page import Analysis, render_page
from ..base.errors import InputError
from ..frequencies.selection import FrequencySelectionResult
from ..rank.results import JohansenFourierResults
from ..residual.breaks import coint_gregory_hansen, coint_hatemi_j
from ..residual.results import BreakTestResult
from .arguments import Arguments, Parser, engine_keywords
from .data import add_data
from .messages import as_flags
from .output import add_output, destination, write
from .rank import Specification, add_model

EXAMPLES = """examples:
  cointegra report danish.csv --columns lrm lry ibo ide --model 1 --seasons 4 -o report.html
  cointegra report prices.xlsx --log --y spot --title "Spot and futures" -o report.html"""

Step = TypeVar("Step")


def configure(parser: Parser) -> None:
    add_data(parser)
    add_model(parser)
    parser.add_argument(
        "--y", metavar="COLUMN", help="the dependent series of the break tests (default: the first)"
    )
    parser.add_argument("--title", help="the page's heading")
    add_output(parser, formats=False)


def _attempt(name: str, step: Callable[[], Step]) -> Step | str:
    """A side step that these data cannot carry is reported, and the page goes on."""
    try:
        return step()
    except InputError as error:
        return f"{name} could not be done: {error}."


def _fourier_check(
    specification: Specification,
    main: JohansenFourierResults,
    frequencies: FrequencySelectionResult | str,
) -> JohansenFourierResults | str | None:
    if (
        isinstance(frequencies, str)
        or not frequencies.n_selected
        or main.n
        or specification.model["breaks"]
    ):
        return None
    model = "LNR" if main.spec.z2_constant else "CNR"
    return _attempt(
        "The rank test with Fourier terms",
        lambda: specification.fit(
            model=model,
            n=frequencies.n_selected,
            rank=None,
            normalize=None,
            compute_estimates=False,
        ),
    )


def _break_tests(specification: Specification, sig_level: float) -> list[BreakTestResult | str]:
    data, arguments = specification.data, specification.arguments
    (y,) = specification.file.find(data, [arguments.y or data.columns[0]])
    if len(data.columns) < 2:
        return ["The break tests need at least two series."]
    options = {
        "verbose": False,
        "inference": "bootstrap",
        "sig_level": sig_level,
    } | engine_keywords(arguments)

    def widest_feasible(test: Callable[..., BreakTestResult]) -> BreakTestResult:
        try:
            return test(data[y], data.drop(columns=y), "C/S", **options)
        except InputError:
            return test(data[y], data.drop(columns=y), "C", **options)

    return [
        _attempt("A break test", functools.partial(widest_feasible, test))
        for test in (coint_gregory_hansen, coint_hatemi_j)
    ]


def run(arguments: Arguments) -> None:
    os.environ["MPLBACKEND"] = "agg"
    path, specification = destination(arguments), Specification(arguments)
    result, file = specification.fit(), specification.file
    frequencies = _attempt("Frequency selection", lambda: specification.frequency_selection)
    settled = {
        "--k": result.k,
        "--model": result.spec.key,
        "--inference": result.inference,
        "--n-boot": arguments.n_boot,
        "--seed": result.seed,
    }
    given = {word.partition("=")[0] for word in arguments.words}
    command = [
        "cointegra",
        *arguments.words,
        *(str(word) for pair in settled.items() if pair[0] not in given for word in pair),
    ]
    analysis = Analysis(
        title=arguments.title or f"Cointegration report: {Path(file.name).name}",
        data=specification.data,
        notices=[f"Reading the file: {notice}." for notice in specification.notices],
        choices=specification.choices,
        lags=_attempt("Lag selection", lambda: specification.lag_order),
        frequencies=frequencies,
        rank=result,
        fourier_rank=_fourier_check(specification, result, frequencies),
        variable_tests=result.variable_tests() if 0 < (result.rank or 0) < result.p else None,
        diagnostics=_attempt("The diagnostics", result.diagnostics),
        breaks=_break_tests(specification, result.sig_level),
        provenance=[
            ("Version", f"cointegra {__version__}"),
            ("Seed", str(result.seed)),
            ("File SHA-256", hashlib.sha256(file.content).hexdigest()),
        ],
        command=shlex.join(command),
    )
    write(render_page(analysis, as_flags), path)
