"""`cointegra unit-root`."""

from __future__ import annotations

from ..calibration.replications import METHODS
from ..unit_roots.testing import NAMES, TRENDS, unit_root
from .arguments import (
    Arguments,
    Parser,
    add_engine,
    add_keyword,
    count,
    engine_keywords,
    keywords,
)
from .data import DataFile, add_data
from .output import add_output, destination, emit_result
from .terms import add_further_terms, read_with_exog

EXAMPLES = """examples:
  cointegra unit-root danish.csv
  cointegra unit-root us_macro.csv --columns realgdp --log --test dfgls --trend ct
  cointegra unit-root us_macro.csv --columns unemp --test ls --breaks 2"""


def configure(parser: Parser) -> None:
    add_data(parser)
    test, group = unit_root, parser.add_argument_group("test")
    add_keyword(group, test, "test", "the statistic", choices=NAMES, type=str.lower)
    add_keyword(group, test, "trend", "none, a constant, or a trend too", choices=TRENDS)
    add_keyword(group, test, "lags", "the lags, or the bandwidth of pp and kpss", type=int)
    add_keyword(group, test, "max_lags", "the most that may be chosen", type=int, metavar="P")
    add_keyword(group, test, "breaks", "for za and ls: 1, or 2 with ls", type=int)
    add_keyword(group, test, "trimm", "for za and ls: the share at each end", type=float)
    add_further_terms(group)
    add_keyword(group, test, "inference", "the null law", choices=METHODS, type=str.lower)
    add_keyword(group, test, "n_boot", "replications", type=count, metavar="B")
    add_keyword(group, test, "sig_level", "the level of the verdict", metavar="LEVEL")
    add_engine(parser)
    add_output(parser)


def run(arguments: Arguments) -> None:
    path, file = destination(arguments), DataFile(arguments)
    names = "test trend lags max_lags breaks trimm n seasons inference n_boot sig_level"
    options = keywords(arguments, *names.split()) | engine_keywords(arguments)
    data, exog = read_with_exog(file, file.names(arguments.columns))
    emit_result(unit_root(data, exog=exog, **options), arguments, path)
