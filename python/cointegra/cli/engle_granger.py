"""`cointegra engle-granger`."""

from __future__ import annotations

from ..base.terms import TRENDS
from ..calibration.replications import METHODS
from ..residual.engle_granger import coint_engle_granger
from .arguments import Arguments, Parser, add_engine, add_keyword, count, engine_keywords, keywords
from .data import add_relation, read_relation
from .output import add_output, destination, emit_result
from .terms import add_further_terms

EXAMPLES = """examples:
  cointegra engle-granger us_macro.csv --y realcons --x realdpi --log
  cointegra engle-granger danish.csv --y lrm --x lry ibo ide --trend ct --format latex"""


def configure(parser: Parser) -> None:
    test, group = coint_engle_granger, add_relation(parser)
    add_keyword(group, test, "trend", "none, a constant, a trend, its square", choices=TRENDS)
    add_keyword(group, test, "lags", "the ADF lags, in place of AIC's choice", type=int)
    add_keyword(group, test, "max_lags", "the most that AIC may choose", type=int, metavar="P")
    add_further_terms(group)
    add_keyword(group, test, "varm", "the long-run variance, 1 to 7", type=int)
    add_keyword(group, test, "bwl", "the bandwidth for --varm 2 and 3", type=float)
    add_keyword(group, test, "inference", "the null law", choices=METHODS, type=str.lower)
    add_keyword(group, test, "n_sims", "replications", "--runs", type=count, metavar="N")
    add_keyword(group, test, "n_boot", "another name for --runs", type=count, metavar="N")
    add_keyword(group, test, "sig_level", "the level of the verdict", metavar="LEVEL")
    add_engine(parser)
    add_output(parser)


def run(arguments: Arguments) -> None:
    path, (y, x, exog) = destination(arguments), read_relation(arguments)
    names = "trend lags max_lags n seasons varm bwl inference n_sims n_boot sig_level"
    options = keywords(arguments, *names.split()) | engine_keywords(arguments)
    result = coint_engle_granger(y, x, exog=None if exog.columns.empty else exog, **options)
    emit_result(result, arguments, path)
