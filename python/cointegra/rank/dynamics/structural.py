"""Structural shocks: the errors are Bε, for uncorrelated ε of unit variance."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import chdtrc

from ...base.checks import Floats, shown
from ...base.engine import Engine
from ...base.errors import InputError
from ...base.pickles import stored
from ...document.content import CHI_SQUARE_COLUMNS, USUAL_LEVEL, Document, Table
from ...document.result import Result
from ..estimates import Estimates
from ..stacks import Models
from . import responses
from .propagation import matrix_table, model_facts
from .response_bands import Shocks
from .trends import long_run_impact
from .zeros import Rotations, Zeros


@stored
@dataclass(frozen=True, eq=False, repr=False)
class StructuralModel(Result):
    """`impact` and `long_run` are (series, shock). `stat` tests the `df` zeros beyond those that
    identify the shocks."""

    impact: Floats
    long_run: Floats
    stat: float
    df: int
    shock_names: list[str]
    _fit: Estimates
    _zeros: Zeros

    @property
    def p_value(self) -> float:
        """From χ²(df). It is one where the zeros only identify."""
        return float(chdtrc(self.df, self.stat)) if self.df else 1.0

    @property
    def notes(self) -> list[str]:
        if self.df or self._zeros.is_recursive:
            return []
        if self.stat > 1e-6:
            return [
                "No shocks with these zeros reproduce the residual covariance; these come nearest."
            ]
        return ["These zeros identify the shocks only locally, so other shocks may fit as well."]

    def _shocks(self) -> Shocks:
        rotation = np.linalg.solve(Models.of(self._fit).shocks[0], self.impact).astype(np.float64)
        free = ~self._zeros.places.T[: len(rotation)]

        def impacts(models: Models) -> Floats:
            return models.shocks @ Rotations(self._zeros, models).near(rotation) * free + 0.0

        note = "Each shock is one standard deviation, and is identified by its zeros."
        return Shocks(impacts, note, tuple(self.shock_names))

    def impulse_responses(
        self,
        steps: int,
        *,
        n_boot: int = 0,
        level: float = 0.9,
        seed: int | None = 0,
        threads: int | None = None,
        progress: bool | None = None,
    ) -> responses.ImpulseResponses:
        """As the model's own method. The bands identify the shocks afresh in each sample."""
        engine = Engine(threads, progress)
        return responses.impulse_responses(
            self._fit, self._shocks(), steps, n_boot, level, seed, engine
        )

    def variance_decomposition(self, steps: int) -> responses.VarianceDecomposition:
        """As the model's own method."""
        return responses.variance_decomposition(self._fit, self._shocks(), steps)

    def _document(self) -> Document:
        names = self._fit.regression.design.panel.names
        record = {"stat": self.stat, "df": self.df, "p_value": self.p_value}
        tables = [
            matrix_table(name, title, pd.DataFrame(values, names, self.shock_names))
            for name, title, values in (
                ("impact", "Effects at once, by shock", self.impact),
                ("long_run", "Lasting effects, by shock", self.long_run),
            )
        ]
        verdict = "The zeros just identify the shocks, so there is nothing to test."
        if self.df:
            tables.append(Table("test", "The further zeros", CHI_SQUARE_COLUMNS, [record]))
            finding = "rejected" if self.p_value <= USUAL_LEVEL else "not rejected"
            verdict = f"At the 5% level, the zeros beyond identification are {finding}."
        facts = model_facts(self._fit)
        return Document("Structural shocks", facts, tables, (), self.notes, verdict, record)


def _places(argument: str, given: Any, names: tuple[str, ...]) -> NDArray[np.bool_]:
    """Of the zeros, by series and shock."""
    p = len(names)
    if given is None:
        return np.zeros((p, p), bool)
    if isinstance(given, pd.DataFrame) and not isinstance(given.index, pd.RangeIndex):
        if sorted(rows := [*map(str, given.index)]) != sorted(names):
            raise InputError(f"{argument} needs a row for each of {', '.join(names)}")
        given = given.iloc[[rows.index(name) for name in names]]
    try:
        values = np.array(given, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        values = np.empty(0)
    if values.shape != (p, p) or np.asarray(given).dtype == bool:
        raise InputError(
            f"{argument} must be a {p} × {p} array of 0 and NaN, with a row for each series and a "
            f"column for each shock, not {shown(given)}"
        )
    for value in values[~np.isnan(values) & (values != 0)][:1]:
        raise InputError(f"{argument} holds {value:g}; write 0 for a zero and NaN for a free entry")
    zeros: NDArray[np.bool_] = values == 0
    return zeros


def _shock_names(names: tuple[str, ...], *given: object) -> tuple[str, ...]:
    frames = (each for each in given if isinstance(each, pd.DataFrame))
    named = {(*map(str, f.columns),) for f in frames if not isinstance(f.columns, pd.RangeIndex)}
    if len(named) > 1 or any(len(set(each)) < len(each) for each in named):
        raise InputError("short_run and long_run must name the same, different shocks in one order")
    return named.pop() if named else names


def structural(fit: Estimates, short_run: object, long_run: object) -> StructuralModel:
    design, model = fit.regression.design, Models.of(fit)
    names, p = design.panel.names, design.p
    at_once, lasting = _places("short_run", short_run, names), _places("long_run", long_run, names)
    shocks, impact_of_errors = _shock_names(names, short_run, long_run), long_run_impact(fit)
    zeros = Zeros.of(model, np.vstack([at_once, lasting]).T)
    rotations = Rotations(zeros, model)
    rotations.require_identified(shocks, fit.rank)
    rotation, loss = rotations.best()
    impact = model.shocks[0] @ rotation * ~at_once

    # A shock raises its own series, or else the one that it moves most.
    sizes = np.abs(impact) / np.linalg.norm(impact, axis=1, keepdims=True)
    rows = np.where(sizes.diagonal() > 1e-9, np.arange(p), sizes.argmax(axis=0))
    impact = impact * np.sign(impact[rows, np.arange(p)]) + 0.0
    effects = impact_of_errors @ impact * ~lasting + 0.0
    return StructuralModel(
        impact, effects, design.rows * loss, zeros.surplus, list(shocks), fit, zeros
    )
