"""`cointegra baskets`."""

from __future__ import annotations

from ..screening.baskets import screen_baskets
from .arguments import Arguments, Parser, add_engine, add_keyword
from .data import DataFile, add_data
from .output import add_output, destination, emit_result
from .screen import add_search, search_keywords

EXAMPLES = """examples:
  cointegra baskets prices.csv --log --target XOM --size 3 -o baskets.csv
  cointegra baskets prices.csv --log --target XOM --holdout 500 --plot spreads.png"""


def configure(parser: Parser) -> None:
    add_data(parser)
    test, group = screen_baskets, parser.add_argument_group("screen")
    group.add_argument("--target", required=True, metavar="NAME", help="the series to track")
    add_keyword(group, test, "size", "the series in a basket", type=int, metavar="N")
    add_search(group, test)
    add_engine(parser)
    add_output(parser, figure=True)


def run(arguments: Arguments) -> None:
    path, file = destination(arguments), DataFile(arguments)
    data = file.read(file.names(arguments.columns), ragged=arguments.gaps == "error")
    target, options = file.find(data, [arguments.target]), search_keywords(arguments, file, data)
    emit_result(screen_baskets(data, target, arguments.size, **options), arguments, path)
