"""The conditional error-correction equation, as a choice among the columns of a VAR."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..base.checks import Floats
from ..base.errors import InputError
from ..base.models import find_model
from ..base.pickles import stored
from ..base.terms import term_name
from ..data.series import Panel
from ..rank.bootstrap import fixed_terms
from ..rank.design import Design
from ..residual.regression import first_dependent, least_squares

STATISTICS = ("F", "t", "F_x")
CASES = (
    "no terms",
    "restricted constant",
    "free constant",
    "free constant, restricted trend",
    "free constant and trend",
)


def var_design(panel: Panel, longest: int, case: int, n: int, exog: Panel | None) -> Design:
    """Cases 1 to 5 are Johansen's models 0 to 4. Fourier terms are free."""
    spec = replace(find_model(case - 1), z2_fourier=True)
    return Design(panel, longest, spec, n, float(len(panel)), 1, exog, ())


class Exclusion(NamedTuple):
    """A test that the last regressors can be left out, as the kernel takes it."""

    # The regressors and then Δy, each as a sum of `Equation.variables`.
    columns: list[list[int]]
    tested: int
    # Whether the t-ratio is wanted, and not F.
    signed: bool


@stored
@dataclass(eq=False)
class Equation:
    """Δy_t = terms + ρ y_{t-1} + θ′x_{t-1} + Σ φ_i Δy_{t-i} + Σ ω_ji Δx_{j,t-i} + e_t."""

    design: Design
    order: tuple[int, ...]

    @functools.cached_property
    def variables(self) -> Floats:
        """The lagged differences, the restricted terms, the lagged levels and the differences."""
        design = self.design
        levels, restricted = np.hsplit(design.z1, [design.p])
        return np.hstack([design.z2[:, : design.lagged], restricted, levels, design.z0])

    @property
    def free_terms(self) -> Floats:
        return fixed_terms(self.design)[0]

    @property
    def first_level(self) -> int:
        return self.design.lagged + len(self.design.terms[0])

    def _blocks(self) -> tuple[list[list[int]], ...]:
        """The differences, the restricted terms, y's level, the regressors' levels and Δy."""
        p, level = self.design.p, self.first_level
        differences = [
            [(lag - 1) * p + series if lag else level + p + series]
            for series, order in enumerate(self.order)
            for lag in range(series == 0, order)
        ]
        # A regressor of order zero enters at t, as its lagged level plus its difference.
        levels = [[level + j] + [level + p + j] * (self.order[j] == 0) for j in range(1, p)]
        restricted = [[column] for column in range(self.design.lagged, level)]
        return differences, restricted, [[level]], levels, [[level + p]]

    def exclusions(self) -> list[Exclusion]:
        differences, restricted, own, others, outcome = self._blocks()
        every = differences + restricted + own + others + outcome
        return [
            Exclusion(every, len(restricted) + self.design.p, False),
            Exclusion(differences + restricted + others + own + outcome, 1, True),
            Exclusion(every, len(others), False),
        ]

    def weights(self, columns: list[list[int]]) -> Floats:
        """The matrix that takes `variables` to these columns."""
        weights = np.zeros((self.variables.shape[1], len(columns)))
        for position, parts in enumerate(columns):
            weights[parts, position] = 1
        return weights

    @property
    def names(self) -> list[str]:
        """Of the coefficients, which end with y's level and then the regressors'."""
        design, series = self.design, self.design.panel.names
        return [
            *design.z2_names[design.lagged :],
            *(
                f"d.{name}" + f"(-{lag})" * (lag > 0)
                for position, (name, order) in enumerate(zip(series, self.order))
                for lag in range(position == 0, order)
            ),
            *map(term_name, design.terms[0]),
            *(name + "(-1)" * (order > 0) for name, order in zip(series, self.order)),
        ]

    @functools.cached_property
    def fit(self) -> tuple[Floats, Floats, Floats]:
        """The coefficients, the residuals, and a factor F with FF′ their covariance."""
        chosen = self.variables @ self.weights(self.exclusions()[0].columns)
        columns = np.hstack([self.free_terms, chosen])
        require_sound(columns, self.names)
        coefficients, residuals, factor = least_squares(columns[:, :-1], columns[:, -1])
        deviation = np.linalg.norm(residuals) / np.sqrt(len(residuals) - len(coefficients))
        return coefficients, residuals, factor * deviation

    @functools.cached_property
    def statistics(self) -> Floats:
        coefficients, _, factor = self.fit
        everything, _, others = (test.tested for test in self.exclusions())

        def wald(count: int) -> float:
            # The factor is upper triangular, so its last block serves the last coefficients.
            scores = np.linalg.solve(factor[-count:, -count:], coefficients[-count:])
            return float(scores @ scores) / count

        own = -others - 1
        t_ratio = coefficients[own] / np.hypot.reduce(factor[own])
        return np.array([wald(everything), t_ratio, wald(others)])

    def long_run(self) -> tuple[list[str], Floats, Floats]:
        """The names, the ratios −θ/ρ and their errors by the delta method."""
        (coefficients, _, factor), design = self.fit, self.design
        own, names = len(coefficients) - design.p, self.names
        terms = [term_name(term) for term in sorted({*sum(design.terms, ())}) if term[0] == "power"]
        free = [*map(term_name, design.terms[1])]
        rows = [free.index(term) if term in free else own - 1 for term in terms]
        rows += range(own + 1, len(names))
        ratios = -coefficients[rows] / coefficients[own]
        gradients = (factor[rows] + np.outer(ratios, factor[own])) / coefficients[own]
        return [*terms, *design.panel.names[1:]], ratios, np.hypot.reduce(gradients, axis=1)


def require_sound(columns: Floats, names: list[str]) -> None:
    """`columns` are the named regressors, and then Δy."""
    column = first_dependent(columns)
    if column == len(names):
        raise InputError("exact fit: y is a linear function of the regressors and their lags")
    if column is not None:
        raise InputError(
            f"{names[column]!r} is collinear with the other regressors, their lags or the "
            "deterministic terms; leave that series out"
        )
