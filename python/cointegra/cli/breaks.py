"""`cointegra breaks`."""

from __future__ import annotations

from typing import Any

from ..base.errors import InputError
from ..document.result import Result
from ..residual.breaks import METHODS, coint_gregory_hansen, coint_hatemi_j
from ..residual.maki import coint_maki
from .arguments import Arguments, Parser, add_engine, add_keyword, count, engine_keywords, keywords
from .data import add_relation, read_relation
from .output import add_output, destination, emit_result
from .terms import add_seasons

EXAMPLES = """examples:
  cointegra breaks us_macro.csv --y realcons --x realdpi --log
  cointegra breaks us_macro.csv --y realcons --x realdpi tbilrate --breaks 1 --model C/T
  cointegra breaks us_macro.csv --y realcons --x realdpi --log --maki --breaks 5"""


def configure(parser: Parser) -> None:
    group = add_relation(parser)
    # These defaults differ between the tests, and so are left to them.
    add = group.add_argument
    add("--maki", help="Maki's test, which adds one break at a time", action="store_true")
    add(
        "--breaks",
        help="1 (Gregory-Hansen) or 2 (Hatemi-J, the default); with --maki, 1 to 5 (default: 3)",
        type=int,
        metavar="N",
    )
    add(
        "--model",
        help="1 or C, 2 or C/T, 3 or C/S (the default); with --maki, 0 to 3 (default: 2)",
        metavar="M",
    )
    add("--trimm", help="the shortest regime's share (default: 0.15; --maki 0.1)", type=float)
    add("--pmax", "--max-lags", help="the most ADF lags (default: 8; --maki 12)", type=int)
    add("--ic", help="the lag rule: 1 AIC, 2 BIC, 3 last significant lag (the default)", type=int)
    add("--varm", help="the long-run variance, 1 to 7 (default: 1)", type=int)
    add("--bwl", help="the bandwidth for --varm 2 and 3", type=float)
    add_seasons(group)
    test = coint_hatemi_j
    add_keyword(
        group, test, "inference", "the source of critical values", choices=METHODS, type=str.lower
    )
    add_keyword(
        group, test, "n_sims", "replications", "--runs", "--n-boot", type=count, metavar="N"
    )
    add_keyword(group, test, "sig_level", "the level of the verdict", metavar="LEVEL")
    add_engine(parser)
    add_output(parser, figure=True)


def _given(arguments: Arguments, *names: str) -> dict[str, Any]:
    return {name: value for name, value in keywords(arguments, *names).items() if value is not None}


def _maki(y: object, x: object, arguments: Arguments, options: dict[str, Any]) -> Result:
    refused = [*_given(arguments, "ic", "varm", "bwl")]
    refused += ["inference"] * (arguments.inference != "bootstrap")
    if refused:
        raise InputError(f"--{refused[0]} does not apply to --maki; leave it out")
    if (model := arguments.model) is not None:
        options["model"] = int(model) if model.strip() in ("0", "1", "2", "3") else model
    if arguments.pmax is not None:
        options["max_lags"] = arguments.pmax
    return coint_maki(y, x, n_boot=arguments.n_sims, **_given(arguments, "breaks"), **options)


def _up_to_two(y: object, x: object, arguments: Arguments, options: dict[str, Any]) -> Result:
    if arguments.breaks not in (None, 1, 2):
        raise InputError(f"--breaks must be 1 or 2, not {arguments.breaks}; --maki takes up to 5")
    test = coint_gregory_hansen if arguments.breaks == 1 else coint_hatemi_j
    options |= _given(arguments, "model", "pmax", "ic", "varm", "bwl", "inference", "n_sims")
    return test(y, x, verbose=False, **options)


def run(arguments: Arguments) -> None:
    path, (y, x, _) = destination(arguments), read_relation(arguments)
    options = _given(arguments, "trimm", "seasons", "sig_level") | engine_keywords(arguments)
    test = _maki if arguments.maki else _up_to_two
    emit_result(test(y, x, arguments, options), arguments, path)
