"""`cointegra known-relation`."""

from __future__ import annotations

from ..base.errors import InputError
from ..residual.known_relation import coint_known_relation
from ..unit_roots.testing import TRENDS
from .arguments import Arguments, Parser, add_engine, add_keyword, count, engine_keywords, keywords
from .data import DataFile, add_data
from .output import add_output, destination, emit_result
from .terms import add_further_terms, read_with_exog

EXAMPLES = """examples:
  cointegra known-relation danish.csv --weights ibo=1 ide=-1
  cointegra known-relation us_macro.csv --columns realinv realgdp --log --weights 1 -1"""


def configure(parser: Parser) -> None:
    add_data(parser)
    test, group = coint_known_relation, parser.add_argument_group("test")
    group.add_argument(
        "--weights",
        required=True,
        nargs="+",
        action="extend",
        metavar="[NAME=]W",
        help="a number for each series, or for those named; then other --columns are covariates",
    )
    add_keyword(group, test, "trend", "none, a constant, or a trend too", choices=TRENDS)
    add_keyword(group, test, "lags", "the lags, in place of BIC's choice", type=int)
    add_further_terms(group)
    add_keyword(group, test, "n_boot", "replications", type=count, metavar="B")
    add_keyword(group, test, "sig_level", "the level of the verdict", metavar="LEVEL")
    add_engine(parser)
    add_output(parser, figure=True)


def _weights(words: list[str]) -> tuple[list[str], list[float]]:
    """The names, if there are any, and the numbers."""
    items = [
        item
        for word in words
        for item in ([word] if word.count("=") == 1 else word.split(","))
        if item.strip()
    ]
    names, _, numbers = zip(*(item.rpartition("=") for item in items or [""]))
    if any(names) and not all(names):
        raise InputError("--weights must name every series that it weighs, or none")
    try:
        return [name.strip() for name in names if name], [*map(float, numbers)]
    except ValueError:
        raise InputError(
            f"--weights takes numbers, as in 1 -1 or spot=1 forward=-1, not {' '.join(words)!r}"
        ) from None


def run(arguments: Arguments) -> None:
    path, file = destination(arguments), DataFile(arguments)
    named, numbers = _weights(arguments.weights)
    data, exog = read_with_exog(file, file.names(arguments.columns) or named)
    if len(found := file.find(data, named)) < len(named):
        raise InputError("--weights names a series twice; name different series")
    weights = dict(zip(found, numbers)) if named else numbers
    options = keywords(arguments, "trend", "lags", "n", "seasons", "n_boot", "sig_level")
    result = coint_known_relation(data, weights, exog=exog, **options, **engine_keywords(arguments))
    emit_result(result, arguments, path)
