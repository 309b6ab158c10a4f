"""The conditional error-correction equation at one order, fitted by least squares."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base.checks import Floats
from ..base.errors import InputError
from ..base.pickles import stored
from ..base.terms import term_name
from ..rank.design import Design
from ..residual.regression import first_dependent, least_squares

STATISTICS = ("F", "t", "F_x")


class Fitted(NamedTuple):
    coefficients: Floats
    residuals: Floats
    # F, upper triangular, with FF′ the coefficients' covariance.
    factor: Floats

    @classmethod
    def of(cls, regressors: Floats, outcome: Floats) -> Fitted:
        coefficients, residuals, factor = least_squares(regressors, outcome)
        deviation = np.linalg.norm(residuals) / np.sqrt(len(residuals) - len(coefficients))
        return cls(coefficients, residuals, factor * deviation)

    @property
    def errors(self) -> Floats:
        errors: Floats = np.hypot.reduce(self.factor, axis=1)
        return errors


class Layout(NamedTuple):
    """Where each coefficient lies in a vector that serves every order up to `longest`: ρ, the
    constant and the trend, θ, φ_1, …, and each regressor's ω_0, …. Of order zero, ω_0 is θ."""

    powers: int
    regressors: int
    longest: int

    @property
    def levels(self) -> int:
        """The coefficients of the long run, which come first."""
        return 1 + self.powers + self.regressors

    @property
    def size(self) -> int:
        return self.levels + (1 + self.regressors) * self.longest - 1

    def level(self, series: int) -> int:
        return self.powers + series if series else 0

    def difference(self, series: int, lag: int) -> int:
        return self.levels + series * self.longest + lag - 1

    def differences(self, series: int) -> slice:
        return slice(self.difference(series, series == 0), self.difference(series, self.longest))


def differences_of(order: tuple[int, ...]) -> list[tuple[int, int]]:
    """The series and the lag of each difference that this order has."""
    return [(series, lag) for series, lags in enumerate(order) for lag in range(series == 0, lags)]


def power_columns(design: Design, restricted_column: int) -> list[int]:
    """Of the constant and any trend. The free terms come first, and at most one is restricted."""
    restricted, free = design.terms
    columns = [column for column, (kind, _) in enumerate(free) if kind == "power"]
    return columns + [restricted_column] * len(restricted)


@stored
@dataclass(eq=False)
class Equation:
    """Δy_t = terms + ρ y_{t-1} + θ′x_{t-1} + Σ φ_i Δy_{t-i} + Σ ω_ji Δx_{j,t-i} + e_t.

    The regressors are the free terms, the differences, any restricted term and the levels, so that
    those which F tests come last. A regressor of order zero has its level at t.
    """

    design: Design
    order: tuple[int, ...]

    @property
    def free(self) -> int:
        return self.design.widths[1] - self.design.lagged

    @property
    def tested(self) -> int:
        return self.design.widths[0]

    @property
    def freedom(self) -> int:
        return self.design.rows - len(self.names)

    def regressors_at(self, levels: Floats, terms: Floats) -> Floats:
        """On the last rows of `levels`, for which `terms` has the free and restricted columns."""
        rows, changes = np.arange(-len(terms), 0), np.diff(levels, axis=0)
        differences = [changes[rows - lag, series] for series, lag in differences_of(self.order)]
        lagged = [levels[rows - (lags > 0), series] for series, lags in enumerate(self.order)]
        return np.column_stack(
            [terms[:, : self.free], *differences, terms[:, self.free :], *lagged]
        )

    @functools.cached_property
    def regressors(self) -> Floats:
        return self.regressors_at(self.design.panel.values, self.design.fixed_columns().T)

    @property
    def outcome(self) -> Floats:
        return np.diff(self.design.panel.values[self.design.k - 1 :, 0])

    @functools.cached_property
    def names(self) -> list[str]:
        design, series = self.design, self.design.panel.names
        return [
            *design.z2_names[design.lagged :],
            *(f"d.{series[j]}" + f"(-{lag})" * (lag > 0) for j, lag in differences_of(self.order)),
            *map(term_name, design.terms[0]),
            *(name + "(-1)" * (order > 0) for name, order in zip(series, self.order)),
        ]

    def require_sound(self) -> None:
        column = first_dependent(np.column_stack([self.regressors, self.outcome]))
        if column == len(self.names):
            raise InputError("exact fit: y is a linear function of the regressors and their lags")
        if column is not None:
            raise InputError(
                f"{self.names[column]!r} is collinear with the other regressors, their lags or the "
                "deterministic terms; leave that series out"
            )

    @functools.cached_property
    def fit(self) -> Fitted:
        self.require_sound()
        return Fitted.of(self.regressors, self.outcome)

    @property
    def adjustment(self) -> float:
        return float(self.fit.coefficients[-self.design.p])

    @functools.cached_property
    def statistics(self) -> Floats:
        (coefficients, _, factor), p = self.fit, self.design.p

        def wald(count: int) -> float:
            # The factor is upper triangular, so its last block serves the last coefficients.
            scores = np.linalg.solve(factor[-count:, -count:], coefficients[-count:])
            return float(scores @ scores) / count

        return np.array([wald(self.tested), self.adjustment / self.fit.errors[-p], wald(p - 1)])

    @functools.cached_property
    def folded(self) -> Floats:
        """The short-run regressors, and then the equilibrium error in place of the levels."""
        short_run, levels = np.hsplit(self.regressors, [-self.tested])
        weights = self.fit.coefficients[-self.tested :] / self.adjustment
        return np.column_stack([short_run, levels @ weights])

    @property
    def long_run_names(self) -> list[str]:
        return [
            *("const", "trend")[: self.design.deterministic.powers],
            *self.design.panel.names[1:],
        ]

    def layout(self, longest: int) -> Layout:
        return Layout(self.design.deterministic.powers, self.design.p - 1, longest)

    def placement(self, layout: Layout) -> Floats:
        """The matrix that takes the coefficients to their places in `layout`."""
        matrix, p = np.zeros((layout.size, len(self.names))), self.design.p
        for power, column in enumerate(power_columns(self.design, -self.tested)):
            matrix[1 + power, column] = 1
        for column, (series, lag) in enumerate(differences_of(self.order), self.free):
            matrix[layout.difference(series, lag), column] = 1
        for series, lags in enumerate(self.order):
            matrix[layout.level(series), series - p] = 1
            if lags == 0:
                matrix[layout.difference(series, 0), series - p] = 1
        return matrix
