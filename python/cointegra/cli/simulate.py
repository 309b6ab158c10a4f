"""`cointegra simulate`."""

from __future__ import annotations

import re
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from ..base.errors import InputError, import_extra
from ..base.models import check_dimension
from ..null import tables
from ..null.critical_values import simulate_critical_values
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
from .output import add_output, destination, emit

EXAMPLES = """examples:
  cointegra simulate --runs 10,000,000 --store tables -o table.csv
  cointegra simulate --model CNR,LNR --n 1,2,3 --dim-end 8
  cointegra simulate --model 1 --dim 5 --steps 10,000 --store draws --keep-draws"""

_CONNECT_SECONDS = 10


def configure(parser: Parser) -> None:
    simulate, group = simulate_critical_values, parser.add_argument_group("table")
    add_list(group, "--model", "M", "models by number or name (default: 0,1,2,3,4)")
    add_list(group, "--n", "N", "frequencies for the Fourier models (default: 1)")
    group.add_argument("--dim", type=int, metavar="D", help="one dimension p - r")
    group.add_argument(
        "--dim-start", type=int, metavar="D", help="the first dimension (default: 1)"
    )
    group.add_argument("--dim-end", type=int, metavar="D", help="the last dimension (default: 12)")
    add_list(group, "--levels", "LEVEL", "quantiles (default: 0.90,0.95,0.99)")
    add_keyword(group, simulate, "n_sims", "replications", "--runs", type=count, metavar="N")
    add_keyword(
        group,
        simulate,
        "grid_size",
        "use the grid sampler with this many steps",
        "--steps",
        type=count,
        metavar="T",
    )
    group.add_argument(
        "--store", metavar="DIR", help="save progress here; the same command resumes it"
    )
    group.add_argument(
        "--keep-draws", action="store_true", help="also save every eigenvalue, as Parquet"
    )
    group.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers"
    )
    add_engine(parser)
    add_output(parser)


def _dimensions(arguments: Arguments) -> range:
    start, end = arguments.dim_start, arguments.dim_end
    if arguments.dim is not None:
        if (start, end) != (None, None):
            raise InputError("give either --dim, or --dim-start and --dim-end")
        start = end = check_dimension(arguments.dim, "--dim")
    start, end = (
        check_dimension(1 if start is None else start, "--dim-start"),
        check_dimension(12 if end is None else end, "--dim-end"),
    )
    if start > end:
        raise InputError(f"--dim-start ({start}) is above --dim-end ({end})")
    return range(start, end + 1)


def _executor(address: str | None) -> AbstractContextManager[Any]:
    if address is None:
        return nullcontext()
    distributed = import_extra("distributed", "dask", "--scheduler")
    try:
        client: AbstractContextManager[Any] = distributed.Client(
            address, timeout=_CONNECT_SECONDS, set_as_default=False
        )
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler: cannot connect to {address} ({error})") from None
    return client


def run(arguments: Arguments) -> None:
    path = destination(arguments)
    lists: dict[str, Any] = {
        "models": split_list(arguments.model),
        "n": [int(n) if re.fullmatch(r"[0-9]{1,9}", n) else n for n in split_list(arguments.n)],
        "levels": split_list(arguments.levels),
    }
    options: dict[str, Any] = {name: items for name, items in lists.items() if items} | {
        "dims": _dimensions(arguments)
    }
    options |= keywords(arguments, "n_sims", "grid_size", "store", "keep_draws") | engine_keywords(
        arguments
    )
    with _executor(arguments.scheduler) as executor:
        table = simulate_critical_values(executor=executor, **options)
    emit(tables.critical_values(table), arguments, path)
