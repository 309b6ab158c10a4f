"""`cointegra unit-root`."""

from __future__ import annotations

from ..calibration.replications import METHODS
from ..unit_roots.statistics import TESTS
from ..unit_roots.testing import TRENDS, unit_root
from .arguments import Arguments, Parser, add_engine, add_keyword, count, engine_keywords, keywords
from .data import DataFile, add_data
from .output import add_output, destination, emit

EXAMPLES = """examples:
  cointegra unit-root danish.csv
  cointegra unit-root us_macro.csv --columns realgdp --log --test dfgls --trend ct"""


def configure(parser: Parser) -> None:
    add_data(parser)
    test, group = unit_root, parser.add_argument_group("test")
    add_keyword(group, test, "test", "the statistic", choices=TESTS, type=str.lower)
    add_keyword(group, test, "trend", "none, a constant, or a trend too", choices=TRENDS)
    add_keyword(group, test, "lags", "the lags, or the bandwidth of pp and kpss", type=int)
    add_keyword(group, test, "n", "Fourier frequencies", type=int)
    add_keyword(group, test, "inference", "the null law", choices=METHODS, type=str.lower)
    add_keyword(group, test, "n_boot", "replications", type=count, metavar="B")
    add_keyword(group, test, "sig_level", "the level of the verdict", metavar="LEVEL")
    add_engine(parser)
    add_output(parser)


def run(arguments: Arguments) -> None:
    path, file = destination(arguments), DataFile(arguments)
    options = keywords(arguments, "test", "trend", "lags", "n", "inference", "n_boot", "sig_level")
    data = file.read(file.names(arguments.columns))
    emit(unit_root(data, **options, **engine_keywords(arguments))._document(), arguments, path)
