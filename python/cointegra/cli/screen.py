"""`cointegra screen`."""

from __future__ import annotations

from ..screening.pairs import screen_pairs
from .arguments import Arguments, Parser, add_engine, add_keyword, count, engine_keywords, keywords
from .data import DataFile, add_data
from .output import add_output, destination, emit_result

EXAMPLES = """examples:
  cointegra screen prices.csv --log --top 100 -o pairs.csv
  cointegra screen long.parquet --columns close --lags 1 --plot spreads.png"""


def configure(parser: Parser) -> None:
    add_data(parser)
    test, group = screen_pairs, parser.add_argument_group("screen")
    add_keyword(group, test, "lags", "the ADF lags, in place of AIC's choice", type=int)
    add_keyword(group, test, "max_lags", "the most that AIC may choose", type=int, metavar="P")
    add_keyword(group, test, "fdr", "the false-discovery rate", metavar="LEVEL")
    add_keyword(group, test, "top", "keep only the strongest pairs", type=count, metavar="N")
    add_keyword(group, test, "min_rows", "the shortest overlap to test", type=int, metavar="N")
    add_engine(parser)
    add_output(parser, figure=True)


def run(arguments: Arguments) -> None:
    path, file = destination(arguments), DataFile(arguments)
    data = file.read(file.names(arguments.columns), ragged=arguments.gaps == "error")
    options = keywords(arguments, "lags", "max_lags", "fdr", "top", "min_rows")
    emit_result(screen_pairs(data, **options, **engine_keywords(arguments)), arguments, path)
