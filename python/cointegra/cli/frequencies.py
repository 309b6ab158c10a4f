"""`cointegra frequencies`."""

from __future__ import annotations

from ..frequencies.selection import select_frequencies
from ..frequencies.wald import VERSIONS
from .arguments import Arguments, Parser, add_keyword, keywords
from .data import DataFile, add_data
from .output import add_output, destination, emit

EXAMPLES = """examples:
  cointegra frequencies yields.csv
  cointegra frequencies yields.csv --n-max 3 --sig-level 0.05 --format json"""


def configure(parser: Parser) -> None:
    add_data(parser)
    group = parser.add_argument_group("test")
    add_keyword(group, select_frequencies, "n_max", "the most frequencies", type=int, metavar="N")
    add_keyword(
        group,
        select_frequencies,
        "p_d",
        "the degree of the polynomial trend",
        type=int,
        metavar="D",
    )
    add_keyword(group, select_frequencies, "sig_level", "the level of each step", metavar="LEVEL")
    add_keyword(group, select_frequencies, "version", "the bias correction", choices=VERSIONS)
    add_output(parser)


def run(arguments: Arguments) -> None:
    path, file = destination(arguments), DataFile(arguments)
    data = file.read(file.names(arguments.columns))
    result = select_frequencies(data, **keywords(arguments, "n_max", "p_d", "sig_level", "version"))
    emit(result._document(), arguments, path)
