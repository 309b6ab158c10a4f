"""`cointegra breaks`."""

from __future__ import annotations

from ..residual.breaks import METHODS, coint_gregory_hansen, coint_hatemi_j
from .arguments import Arguments, Parser, add_engine, add_keyword, count, engine_keywords, keywords
from .data import add_relation, read_relation
from .output import add_output, destination, emit

EXAMPLES = """examples:
  cointegra breaks us_macro.csv --y realcons --x realdpi --log
  cointegra breaks us_macro.csv --y realcons --x realdpi tbilrate --breaks 1 --model C/T"""


def configure(parser: Parser) -> None:
    test, group = coint_hatemi_j, add_relation(parser)
    group.add_argument("--breaks", type=int, choices=(1, 2), default=2, help="default: 2")
    add_keyword(group, test, "model", "1 or C, 2 or C/T, 3 or C/S", metavar="M")
    add_keyword(group, test, "trimm", "the shortest regime's share of the sample", type=float)
    add_keyword(group, test, "pmax", "the most ADF lags", type=int)
    add_keyword(group, test, "ic", "the lag rule: 1 AIC, 2 BIC, 3 last significant lag", type=int)
    add_keyword(group, test, "varm", "the long-run variance, 1 to 7", type=int)
    add_keyword(group, test, "bwl", "the bandwidth for --varm 2 and 3", type=float)
    add_keyword(
        group, test, "inference", "the source of critical values", choices=METHODS, type=str.lower
    )
    add_keyword(group, test, "n_sims", "simulated samples", "--runs", type=count, metavar="N")
    add_keyword(group, test, "sig_level", "the level of the verdict", metavar="LEVEL")
    add_engine(parser)
    add_output(parser)


def run(arguments: Arguments) -> None:
    path, (y, x, _) = destination(arguments), read_relation(arguments)
    test = coint_hatemi_j if arguments.breaks == 2 else coint_gregory_hansen
    options = keywords(
        arguments, "model", "trimm", "pmax", "ic", "varm", "bwl", "inference", "n_sims", "sig_level"
    )
    result = test(y, x, verbose=False, **options, **engine_keywords(arguments))
    emit(result._document(), arguments, path)
