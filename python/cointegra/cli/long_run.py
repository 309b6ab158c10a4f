"""`cointegra long-run`."""

from __future__ import annotations

from dataclasses import replace

from ..base.checks import choice
from ..base.errors import InputError
from ..base.terms import TRENDS
from ..residual.comparison import side_by_side
from ..residual.long_run import METHODS, long_run_regression
from .ardl import transformations
from .arguments import Arguments, Parser, add_keyword, add_list, count, keywords, split_list
from .data import DataFile, add_relation, read_relation
from .output import add_output, destination, emit
from .terms import add_further_terms

EXAMPLES = """examples:
  cointegra long-run danish.csv --y lrm --x lry ibo ide
  cointegra long-run us_macro.csv --y realcons --x realdpi --log --method dols --leads 2 --lags 2"""


def configure(parser: Parser) -> None:
    call, group = long_run_regression, add_relation(parser)
    add_list(group, "--method", "NAME", f"any of {', '.join(METHODS)} (default: all three)")
    add_keyword(group, call, "trend", "none, a constant, a trend, its square", choices=TRENDS)
    add_keyword(group, call, "leads", "for DOLS, in place of AIC's choice", type=int)
    add_keyword(group, call, "lags", "for DOLS, in place of AIC's choice", type=int)
    add_keyword(group, call, "bandwidth", "Bartlett's, in place of Andrews' rule", type=float)
    add_list(group, "--breaks", "DATE", "the last date of each regime but the last")
    add_further_terms(group)
    purpose = "replications for the intervals (default: 999 up to 2,000 rows); 0 for normal ones"
    add_keyword(group, call, "n_boot", purpose, type=count, metavar="B")
    add_keyword(group, call, "seed", "the random seed", type=count)
    add_output(parser)


def run(arguments: Arguments) -> None:
    names = [choice("--method", name, tuple(METHODS)) for name in split_list(arguments.method)]
    methods, shifts = [*dict.fromkeys(names or METHODS)], keywords(arguments, "leads", "lags")
    if "dols" not in methods and any(value is not None for value in shifts.values()):
        raise InputError("--leads and --lags are for DOLS; leave them out, or add --method dols")
    path, file = destination(arguments), DataFile(arguments)
    y, x, exog = read_relation(arguments, file)
    options = keywords(arguments, "trend", "bandwidth", "n", "seasons", "n_boot", "seed")
    options["exog"] = None if exog.columns.empty else exog
    options["breaks"] = [int(at) if at.isdecimal() else at for at in split_list(arguments.breaks)]
    results = [
        long_run_regression(y, x, method, **options, **(shifts if method == "dols" else {}))
        for method in methods
    ]
    document = side_by_side(results) if len(results) > 1 else results[0]._document()
    changes = transformations(file, [str(y.name), *x.columns], [*exog.columns])
    emit(replace(document, notes=[*changes, *document.notes]), arguments, path)
