"""`cointegra responses`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.checks import Floats
from ..base.errors import InputError
from ..rank.dynamics.responses import ImpulseResponses, VarianceDecomposition
from ..rank.results import JohansenFourierResults
from .arguments import Arguments, Parser, add_keyword, add_list, count, engine_keywords
from .data import add_data
from .output import add_output, destination, emit_result
from .rank import Specification, add_model
from .restrict import add_restrictions, model_of

EXAMPLES = """examples:
  cointegra responses danish.csv --columns ibo ide --model 1 --rank 1 --bands --plot irf.png
  cointegra responses danish.csv --exclude lpy --rank 1 --shocks generalized --shares
  cointegra responses danish.csv --columns ibo ide --rank 1 --long-run-zeros "*:ide\""""

_SHOCKS: dict[str, bool | str] = {"cholesky": True, "generalized": "generalized", "unit": False}


def configure(parser: Parser) -> None:
    add_data(parser)
    add_model(parser)
    add_restrictions(parser)
    group = parser.add_argument_group("responses")
    group.add_argument("--steps", type=count, default=12, metavar="H", help="horizon (default: 12)")
    group.add_argument("--shocks", choices=_SHOCKS, help="their kind (default: cholesky)")
    for flag, when in (("--short-run-zeros", "at once"), ("--long-run-zeros", "for good")):
        purpose = f"structural shocks: this shock does not move this series {when}; * is any series"
        add_list(group, flag, "SERIES:SHOCK", purpose)
    group.add_argument("--bands", action="store_true", help="add bands from --n-boot replications")
    add_keyword(group, JohansenFourierResults.impulse_responses, "level", "the bands' coverage")
    group.add_argument("--shares", action="store_true", help="give variance shares instead")
    add_output(parser, figure=True)


def _zeros(flag: str, words: list[str] | None, names: list[str]) -> Floats:
    """A shock has the name of the series in its place."""
    rows: list[tuple[slice | int, str]] = [(slice(None), "*"), *enumerate(names)]
    places = {
        f"{series}:{shock}": (row, column)
        for row, series in rows
        for column, shock in enumerate(names)
    }
    zeros = np.full((len(names), len(names)), np.nan)
    for word in words or ():
        if word not in places:
            raise InputError(
                f"{flag}: write {word!r} as SERIES:SHOCK, where each is one of {', '.join(names)}"
            )
        zeros[places[word]] = 0
    return zeros


def _result(
    fit: JohansenFourierResults, arguments: Arguments
) -> tuple[ImpulseResponses | VarianceDecomposition, list[str]]:
    steps, n_boot = arguments.steps, arguments.n_boot * arguments.bands
    bands = {"n_boot": n_boot, "level": arguments.level, **engine_keywords(arguments)}
    if not (arguments.short_run_zeros or arguments.long_run_zeros):
        orthogonal = _SHOCKS[arguments.shocks or "cholesky"]
        if arguments.shares:
            return fit.variance_decomposition(steps, orthogonal=orthogonal), []
        return fit.impulse_responses(steps, orthogonal, **bands), []
    if arguments.shocks:
        raise InputError("the zeros identify the shocks, so leave out --shocks")
    model = fit.structural(
        _zeros("--short-run-zeros", arguments.short_run_zeros, fit.series_names),
        _zeros("--long-run-zeros", arguments.long_run_zeros, fit.series_names),
    )
    test = f"The zeros beyond identification have χ²({model.df}) = {model.stat:.3f}"
    notes = model.notes + [f"{test}, with p-value {model.p_value:.3f}."] * bool(model.df)
    if arguments.shares:
        return model.variance_decomposition(steps), notes
    return model.impulse_responses(steps, **bands), notes


def run(arguments: Arguments) -> None:
    if arguments.shares and arguments.bands:
        raise InputError("variance shares have no bands; leave out --shares or --bands")
    path, analysis = destination(arguments), Specification(arguments).analysis()
    fit, restricted = model_of(analysis.fit, arguments)
    result, tested = _result(fit, arguments)
    notes = [*analysis._choices, analysis.verdict, *analysis.notes, *restricted, *tested]
    emit_result(replace(result, notes=notes + result.notes), arguments, path)
