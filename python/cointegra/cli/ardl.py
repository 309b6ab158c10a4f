"""`cointegra ardl`."""

from __future__ import annotations

from ..ardl.orders import CRITERIA
from ..ardl.testing import METHODS, ardl_bounds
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
from .data import add_relation, read_relation
from .output import add_output, destination, emit

EXAMPLES = """examples:
  cointegra ardl danish.csv --y lrm --x lry ibo ide
  cointegra ardl danish.csv --y lrm --x lry ibo ide --order 3,1,3,2 --case 2"""


def configure(parser: Parser) -> None:
    test, group = ardl_bounds, add_relation(parser)
    add_list(group, "--order", "LAGS", "of y and of each regressor (default: chosen by --ic)")
    add_keyword(group, test, "max_order", "the most lags to consider", type=int, metavar="P")
    add_keyword(group, test, "ic", "the criterion", choices=CRITERIA, type=str.lower)
    add_keyword(group, test, "case", "the deterministic terms, 1 to 5", type=int)
    add_list(group, "--exog", "NAME", "columns that enter without lags, such as dummies")
    add_keyword(group, test, "n", "Fourier frequencies", type=int)
    add_keyword(group, test, "inference", "what decides", choices=METHODS, type=str.lower)
    add_keyword(group, test, "n_boot", "replications", type=count, metavar="B")
    add_keyword(group, test, "sig_level", "the level of the verdict", metavar="LEVEL")
    add_engine(parser)
    add_output(parser)


def run(arguments: Arguments) -> None:
    path, (y, x, exog) = destination(arguments), read_relation(arguments)
    order = [int(lags) if lags.isdecimal() else lags for lags in split_list(arguments.order)]
    options = keywords(
        arguments, "case", "max_order", "ic", "n", "inference", "n_boot", "sig_level"
    )
    options |= {"exog": None if exog.columns.empty else exog} | engine_keywords(arguments)
    emit(ardl_bounds(y, x, order or None, **options)._document(), arguments, path)
