"""The `cointegra` command: it parses, calls and prints."""

from __future__ import annotations

import errno
import importlib
import io
import logging
import os
import sys
import warnings
from collections.abc import Sequence

from .._core import __version__
from ..base.errors import InputError, is_ours
from .arguments import Parser
from .messages import notify

_EXAMPLES = """examples:
  cointegra dataset danish -o danish.csv
  cointegra rank danish.csv --columns lrm lry ibo ide --model 1 --seasons 4
  cointegra breaks danish.csv --y lrm --x lry ibo
  cointegra report danish.csv -o report.html
  cointegra simulate --model 0,1 --dim-end 6 --runs 1,000,000

Each command has its own --help."""


_COMMANDS = {
    "rank": "are the series cointegrated? The rank test, with estimates",
    "unit-root": "ADF, DF-GLS, Phillips-Perron, KPSS or a test with breaks, for each series",
    "engle-granger": "Engle-Granger and Phillips-Ouliaris test of one relation",
    "known-relation": "test a spread whose weights theory gives",
    "ardl": "ARDL bounds test, for series of mixed order",
    "long-run": "DOLS, FMOLS and CCR estimates of one relation, side by side",
    "breaks": "Hatemi-J (two breaks), Gregory-Hansen (one) or Maki (up to five) test",
    "panel": "many units: dependence, unit roots, cointegration and long-run estimates",
    "screen": "test every pair of many series, with false-discovery control",
    "baskets": "find baskets of series that track a target, confirmed on a holdout",
    "rolling": "the rank test over rolling or expanding windows",
    "forecast": "forecasts with intervals from the error-correction model",
    "responses": "impulse responses and variance shares, also of structural shocks",
    "frequencies": "choose the number of Fourier frequencies",
    "report": "every test in one report: HTML, Word, Excel or LaTeX",
    "simulate": "simulate a table of critical values for the rank test",
    "dataset": "write a bundled data set as CSV",
}


def build_parser(only: Sequence[str] | None = None) -> Parser:
    """A command's options need its method, and so pandas; `only` lists the commands to load."""
    parser = Parser(
        prog="cointegra", description="Cointegration tests that hold their level.", epilog=_EXAMPLES
    )
    parser.add_argument("--version", action="version", version=f"cointegra {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, purpose in _COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose)
        if only is None or name in only:
            module = importlib.import_module(f".{name.replace('-', '_')}", __name__)
            command.epilog = module.EXAMPLES
            module.configure(command)
            command.set_defaults(run=module.run)
    return parser


def _use_utf8() -> None:
    """A console keeps its own code page. A file or a pipe gets UTF-8."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def _show_own_warning(message: Warning | str, *_: object, **__: object) -> None:
    if is_ours(message):
        notify(f"warning: {message}")


def _abandon_output() -> None:
    """If standard output has failed, Python must not try to flush to it again as it exits."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _is_closed_pipe(error: OSError) -> bool:
    """Windows calls a write to a closed pipe an invalid argument."""
    invalid = sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None
    return invalid or isinstance(error, BrokenPipeError)


def main(argv: Sequence[str] | None = None) -> int:
    """Returns 0 on success, 2 for bad input, 1 where the system refused, and 130 on Ctrl-C."""
    words = list(sys.argv[1:] if argv is None else argv)
    _use_utf8()
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_own_warning
            warnings.simplefilter("ignore")
            warnings.simplefilter("default", UserWarning)
            logging.disable(logging.CRITICAL)
            try:
                arguments = build_parser(words[:1]).parse_args(words)
                arguments.words = words
                arguments.run(arguments)
            finally:
                logging.disable(logging.NOTSET)
                sys.stdout.flush()
    except (InputError, ImportError) as error:
        notify(f"error: {error}")
        return 2
    except OSError as error:
        _abandon_output()
        if not _is_closed_pipe(error):
            notify(f"error: {error}")
        return 1
    except MemoryError as error:
        cause = f" ({error})" if str(error) else ""
        notify(f"error: out of memory{cause}; use fewer rows, series or replications")
        return 1
    except KeyboardInterrupt:
        notify("interrupted")
        return 130
    return 0
