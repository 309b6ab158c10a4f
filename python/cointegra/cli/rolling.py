"""`cointegra rolling`."""

from __future__ import annotations

from ..base.models import find_model
from ..rank.lag_order import select_lag_order
from ..screening.complete_rows import design_on_complete_rows
from ..screening.rolling import rolling_rank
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
from .terms import add_exog, add_seasons, read_with_exog

EXAMPLES = """examples:
  cointegra rolling prices.csv --log --window 250 --k 2 --model 1 --n-boot 999
  cointegra rolling prices.csv --window 100 --expanding -o windows.csv --plot rank.png"""


def configure(parser: Parser) -> None:
    add_data(parser)
    test, group = rolling_rank, parser.add_argument_group("windows")
    group.add_argument("--window", type=count, required=True, metavar="N", help="rows in a window")
    add_keyword(group, test, "step", "rows between two windows", type=count, metavar="N")
    group.add_argument("--expanding", action="store_true", help="start each at the first row")
    group.add_argument("--k", type=int, help="the VAR order in levels (default: chosen by HQ)")
    add_keyword(group, test, "model", "0 to 4", metavar="M")
    add_seasons(group)
    add_exog(group)
    add_keyword(group, test, "normalize", "the series whose coefficient is one", metavar="NAME")
    add_keyword(group, test, "n_boot", "replications for the band", type=count, metavar="B")
    add_keyword(group, test, "sig_level", "the level of the ranks and the band", metavar="LEVEL")
    add_engine(parser)
    add_output(parser, figure=True)


def run(arguments: Arguments) -> None:
    path, file = destination(arguments), DataFile(arguments)
    if not hasattr(arguments, "gaps_given"):
        # The windows pass over missing rows themselves, and keep the seasons in step.
        arguments.gaps = "keep"
    data, exog = read_with_exog(file, file.names(arguments.columns))
    if (k := arguments.k) is None:
        spec = find_model(arguments.model)
        whole = design_on_complete_rows(data, 1, spec, arguments.seasons, exog)[0]
        orders = select_lag_order(whole.panel, model=spec, seasons=whole.seasons, exog=whole.exog)
        k = orders.selected
    options = keywords(arguments, "model", "step", "expanding", "n_boot", "sig_level", "seasons")
    options["exog"] = exog
    options["normalize"] = arguments.normalize and file.find(data, [arguments.normalize])
    result = rolling_rank(data, arguments.window, k, **options, **engine_keywords(arguments))
    emit_result(result, arguments, path)
