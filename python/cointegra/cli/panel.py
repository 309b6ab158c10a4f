"""`cointegra panel`."""

from __future__ import annotations

import hashlib
import inspect
import shlex
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd

from ..base.errors import InputError
from ..document.formats import format_of
from ..document.result import Result
from ..panel.causality import panel_causality
from ..panel.cointegration import coint_panel
from ..panel.dependence import cross_dependence
from ..panel.long_run import Model, panel_long_run
from ..panel.long_run_results import METHODS
from ..panel.replications import TRENDS
from ..panel.sequence import Plan
from ..panel.unit_roots import TESTS, RootOptions, panel_unit_root
from .arguments import Arguments, Parser, add_engine, add_list, count, engine_keywords, split_list
from .data import DataFile, add_data
from .output import add_output, destination, emit_report, emit_result

EXAMPLES = """examples:
  cointegra dataset grunfeld -o grunfeld.csv
  cointegra panel grunfeld.csv --y invest --x value capital -o report.html
  cointegra panel grunfeld.csv --log --only unit-root --test ips --trend ct
  cointegra panel grunfeld.csv --y invest --only long-run --method mg --plot firms.png"""

_STEPS: dict[str, Callable[..., Result]] = {
    "dependence": cross_dependence,
    "unit-root": panel_unit_root,
    "cointegration": coint_panel,
    "long-run": panel_long_run,
    "causality": panel_causality,
}
_TEST_OPTIONS = "trend lags leads bandwidth original n_boot sig_level fdr"
_OTHER_OPTIONS = "differences test method order initial mean_lags level"


def _counts(text: str) -> int | tuple[int, ...]:
    numbers = tuple(map(int, text.split(",")))
    return numbers[0] if len(numbers) == 1 else numbers


def _numbers(flag: str, words: list[str], kind: type[int] | type[float]) -> tuple[float, ...]:
    try:
        return tuple(map(kind, split_list(words)))
    except ValueError:
        what = "whole numbers" if kind is int else "numbers"
        raise InputError(f"{flag} takes {what}, not {' '.join(words)!r}") from None


def configure(parser: Parser) -> None:
    add_data(parser, columns=False, panel=True)
    group = parser.add_argument_group("tests")
    add = group.add_argument
    switch: dict[str, Any] = {"action": "store_const", "const": True}
    add("--y", metavar="COLUMN", help="the dependent variable, or the effect")
    add_list(group, "--x", "COLUMN", "the regressors, or the cause (default: all the others)")
    add("--only", choices=_STEPS, type=str.lower, help="one step (default: all, as a report)")
    add("--trend", choices=TRENDS, type=str.lower, help="each unit's terms (default: c)")
    of_step = "of the cointegration tests, or of the --only step"
    add("--lags", type=_counts, metavar="P", help=f"{of_step}; 1,3 lets AIC choose Westerlund's")
    add("--leads", type=_counts, metavar="Q", help="likewise")
    add("--bandwidth", type=int, metavar="M", help=f"Bartlett's, {of_step}")
    add("--original", help="follow Westerlund's own program, not xtwest", **switch)
    add("--test", choices=TESTS, type=str.lower, help="for unit roots (default: cips)")
    add("--differences", help="with --only dependence, test the changes", **switch)
    add("--n-boot", type=count, metavar="B", help="replications (default: 999)")
    add("--sig-level", metavar="LEVEL", help="the level of the verdicts (default: 0.05)")
    add("--fdr", metavar="RATE", help="the false-discovery rate among units (default: 0.05)")
    add = parser.add_argument_group("estimates").add_argument
    add("--method", choices=METHODS, type=str.lower, help="default: as the diagnostics advise")
    add("--order", nargs="+", metavar="LAGS", help="of y and of x (default: 1 1)")
    add("--initial", nargs="+", metavar="SLOPE", help="for pmg, the slopes to start from")
    add("--mean-lags", type=int, metavar="P", help="for cs_ardl, the lags of the units' means")
    add("--level", help="of the intervals (default: 0.95)")
    add_engine(parser)
    add_output(parser, figure=True)


def _options(arguments: Arguments) -> dict[str, Any]:
    """Those that were given. One that the step would not use is refused."""
    names = f"{_TEST_OPTIONS} {_OTHER_OPTIONS}".split()
    given = {name: value for name in names if (value := getattr(arguments, name)) is not None}
    if "order" in given:
        order = _numbers("--order", given["order"], int)
        given["order"] = order[0] if len(order) == 1 else order
    if "initial" in given:
        given["initial"] = list(_numbers("--initial", given["initial"], float))
    known = set(names) - {"differences"}
    if arguments.only:
        known = set(inspect.signature(_STEPS[arguments.only]).parameters)
    step = f"--only {arguments.only}" if arguments.only else "the whole sequence"
    if unused := [name for name in given if name not in known]:
        raise InputError(f"{step} does not use --{unused[0].replace('_', '-')}; leave it out")
    if arguments.plot is not None and arguments.only != "long-run":
        raise InputError("--plot goes with --only long-run; an HTML or Word report has the figure")
    if arguments.y is None and arguments.only not in ("dependence", "unit-root"):
        raise InputError("--y must name the dependent variable")
    return given | (engine_keywords(arguments) if "seed" in known or not arguments.only else {})


def _read(file: DataFile, arguments: Arguments) -> pd.DataFrame:
    """With any --y first."""
    x = file.names(arguments.x)
    if arguments.y is None:
        return file.read_panel(x)
    frame = file.read_panel(x and [arguments.y, *x])
    (y,) = file.find(frame, [arguments.y])
    if y in file.find(frame, x):
        raise InputError(f"--x must not name {y!r}, which is --y")
    return frame[[y, *frame.columns.drop(y)]]


def _one_step(frame: pd.DataFrame, step: str, options: dict[str, Any]) -> Result:
    y, *x = frame.columns
    if step == "causality" and len(x) != 1:
        raise InputError("--only causality needs one cause in --x")
    names = {"dependence": [], "unit-root": [], "causality": [*x, y]}.get(step, [y, x])
    return _STEPS[step](frame, *names, **options)


def _plan(options: dict[str, Any], whole: bool) -> Plan:
    """Takes the other steps' options out of those of the cointegration test."""
    trend, chooses = options.get("trend", "c"), "method" not in options
    roots = RootOptions.checked(options.pop("test", "cips"), trend, None, options.get("fdr", 0.05))
    model = Model.checked(
        options.pop("method", "pmg"),
        trend.replace("n", "c"),
        options.pop("level", 0.95),
        options.pop("order", (1, 1)),
        **{name: options.pop(name, None) for name in ("initial", "mean_lags")},
    )
    return Plan(roots, model, chooses, whole)


def run(arguments: Arguments) -> None:
    options = _options(arguments)
    path, file = destination(arguments, report=not arguments.only), DataFile(arguments)
    frame = _read(file, arguments)
    if arguments.only:
        emit_result(_one_step(frame, arguments.only, options), arguments, path)
        return
    arguments.format = arguments.format or format_of("--output", path, None, False)
    plan = _plan(options, arguments.format in ("json", "xlsx"))
    result = coint_panel(frame, frame.columns[0], **options)
    report = result._sequence(plan, options["threads"], options["progress"])
    notices = [f"Reading the file: {notice}." for notice in frame.attrs.get("notices", ())]
    report = replace(
        report,
        verdict=[*report.verdict, *notices],
        repeat=shlex.join(["cointegra", *arguments.words]),
        provenance=[*report.provenance, ("File SHA-256", hashlib.sha256(file.content).hexdigest())],
    )
    emit_report(report, arguments, path)
