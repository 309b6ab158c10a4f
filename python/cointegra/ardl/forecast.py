"""Forecasts of y, given the future of its regressors."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..base.checks import Floats, probability
from ..base.dates import span_label
from ..base.errors import InputError
from ..data.future import Future, future_rows
from ..data.series import Panel
from ..rank.dynamics.forecast import Forecast
from ..rank.dynamics.propagation import checked_steps, require_finite
from .equation import Equation
from .specification import ArdlSpecification, partial_sums


def _future_terms(equation: Equation, exog: Floats) -> Floats:
    design = equation.design
    terms, end = design.deterministic, len(design.panel)
    columns = terms.at(np.arange(end, end + len(exog)), exog)
    # The Fourier terms are the shape of this sample, and would otherwise repeat its start.
    waves = [column for column, (kind, _) in enumerate(terms.free) if kind != "power"]
    columns[:, waves] = terms.columns[-1, waves]
    return columns


def _followed(equation: Equation, inputs: Floats) -> Floats:
    """The path of y from zero, where each column of `inputs` is added to Δy in turn."""
    own = equation.fit.coefficients[equation.free :][: equation.order[0] - 1]
    # The autoregression in levels, the oldest lag first.
    weights = -np.convolve([1.0, *-own], [1, -1])[:0:-1]
    weights[-1] += equation.adjustment
    path = np.vstack([np.zeros((len(weights), inputs.shape[1])), inputs])
    for step in range(len(inputs)):
        path[len(weights) + step] += weights @ path[step : step + len(weights)]
    return path[len(weights) :]


def _mean_and_errors(equation: Equation, x: Floats, terms: Floats) -> tuple[Floats, Floats]:
    """`x` has the regressors over the sample and the future."""
    (coefficients, residuals, factor), steps = equation.fit, len(terms)
    y = equation.design.panel.values[:, 0]
    # First as if y stood still; what the equation would then add is what moves it.
    levels = np.column_stack([np.pad(y, (0, steps), "edge"), x])
    pushes = equation.regressors_at(levels, terms) @ coefficients
    moves, responses = _followed(equation, np.column_stack([pushes, np.eye(steps, 1)])).T
    levels[-steps:, 0] += moves
    deviation = np.hypot.reduce(residuals) / np.sqrt(equation.freedom)
    from_estimates = _followed(equation, equation.regressors_at(levels, terms) @ factor)
    from_shocks = deviation * np.sqrt((responses**2).cumsum())
    return levels[-steps:, 0], np.hypot.reduce(np.column_stack([from_shocks, from_estimates]), 1)


def forecast(
    given: ArdlSpecification,
    equation: Equation,
    steps: object,
    x: object,
    level: object,
    exog: object,
) -> Forecast:
    panel, used = given.panel, equation.design.deterministic
    steps, level = checked_steps(steps, 1, len(equation.names)), probability("level", level)

    def future(known: Panel, values: object, argument: str) -> Future:
        return future_rows(used.clock, steps, known.names, known.values, values, argument)

    labels, ahead, notes = future(panel.select([*range(1, len(panel.names))]), x, "x")
    dummies = np.zeros((steps, 0))
    if given.exog:
        _, dummies, more = future(given.exog, exog, "exog")
        dummies = dummies[:, [name in used.exog_names for name in given.exog.names]]
        notes = [*dict.fromkeys(notes + more)]
    elif exog is not None:
        raise InputError("exog: the model has none; the regressors' future values go in x")
    split = tuple(position - 1 for position in given.split)
    regressors = partial_sums(np.vstack([panel.values[:, 1:], ahead]), split)
    with np.errstate(over="ignore", invalid="ignore"):
        mean, errors = _mean_and_errors(equation, regressors, _future_terms(equation, dummies))
    require_finite(mean, errors)
    notes.insert(0, "The intervals allow for future shocks and for the error in the coefficients.")
    notes += ["The Fourier terms are held at their last values."] * bool(given.n)
    facts = [
        ("Sample", span_label(panel.index, 0, len(panel) - 1)),
        ("Model", f"ARDL({', '.join(map(str, equation.order))})"),
    ]
    frames = [pd.DataFrame({panel.names[0]: values}, labels) for values in (mean, errors)]
    return Forecast(frames[0], frames[1], level, notes, panel.select([0]), facts)
