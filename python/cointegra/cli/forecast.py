"""`cointegra forecast`."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import replace

import pandas as pd

from ..base.errors import InputError
from ..data.future import is_impulse
from ..document.content import listed
from ..rank.dynamics.propagation import checked_steps
from ..rank.results import JohansenFourierResults
from .arguments import Arguments, Parser, add_keyword, count
from .data import DataFile, add_data
from .output import add_output, destination, emit_result
from .rank import Specification, add_model
from .restrict import add_restrictions, model_of

EXAMPLES = """examples:
  cointegra forecast danish.csv --columns ibo ide --model 1 --steps 8 --plot fan.png
  cointegra forecast rates.csv --weakly-exogenous policy --future scenario.csv -o path.csv"""


def configure(parser: Parser) -> None:
    add_data(parser)
    add_model(parser)
    add_restrictions(parser)
    group = parser.add_argument_group("forecast")
    group.add_argument("--steps", type=count, default=8, metavar="H", help="horizon (default: 8)")
    add_keyword(group, JohansenFourierResults.forecast, "level", "the intervals' coverage")
    group.add_argument(
        "--future", metavar="FILE", help="the future values of --exog and --weakly-exogenous"
    )
    add_output(parser, figure=True)


def _future(specification: Specification) -> pd.DataFrame | None:
    """Read with FILE's number and date formats, and logged as FILE is."""
    arguments = specification.arguments
    weak = specification.series(arguments.weakly_exogenous) or []
    past = pd.DataFrame() if specification.exog is None else specification.exog
    exog = list(past.columns)
    needed = weak + [name for name in exog if not is_impulse(past[name].to_numpy())]
    if arguments.future is None and needed:
        raise InputError(f"give the future values of {listed(needed)} with --future FILE")
    if arguments.future is None:
        return None
    if arguments.diff is not None and (weak or arguments.diff):
        raise InputError("--future cannot follow --diff; difference both files yourself")
    if not (weak or exog):
        raise InputError("--future needs --exog or --weakly-exogenous")
    unset = dict.fromkeys(
        ["start", "end", "sheet", "header", "date_column", "exclude", "units", "log", "diff"]
    )
    future = DataFile(Namespace(**vars(arguments) | unset | {"file": arguments.future}))
    wanted = weak + exog
    if needed != wanted:
        # An impulse dummy may be missing, so the file is first asked which columns it has.
        present = future.read(None, ragged=True).columns
        wanted = [name for name in wanted if name in needed or name in present] or wanted
    if named := specification.file.names(arguments.log):
        columns = pd.DataFrame(columns=[*specification.data.columns, *exog])
        logged = [name for name in specification.file.find(columns, named) if name in wanted]
    else:
        logged = weak * (arguments.log is not None)
    future.arguments.log = logged or None
    return future.read(wanted)


def run(arguments: Arguments) -> None:
    path, steps = destination(arguments), checked_steps(arguments.steps)
    specification = Specification(arguments)
    future, analysis = _future(specification), specification.analysis()
    fit, restricted = model_of(analysis.fit, arguments)
    result = fit.forecast(steps, level=arguments.level, exog=future)
    notes = [*analysis._choices, analysis.verdict, *analysis.notes, *restricted, *result.notes]
    if arguments.log is not None:
        notes.append("The series under --log are forecast in logarithms.")
    if arguments.diff is not None:
        notes.append("The series under --diff are forecast in first differences.")
    emit_result(replace(result, notes=notes), arguments, path)
