"""The attributes that every estimated model shows, restricted or not."""

from __future__ import annotations

from typing import Any

from ..base.checks import Floats
from .estimates import Estimates
from .regression import Regression


class Coefficients:
    """Each attribute of the estimates is None where they were not computed."""

    _regression: Regression
    _estimates: Estimates | None

    @property
    def series_names(self) -> list[str]:
        return list(self._regression.design.panel.names)

    @property
    def z1_names(self) -> list[str]:
        """The series and the restricted terms: the rows of H in `test_beta`."""
        return list(self._regression.design.z1_names)

    @property
    def z2_names(self) -> list[str]:
        """The rows of `Phi_unrestricted`."""
        return list(self._regression.design.z2_names)

    @property
    def rank(self) -> int | None:
        """The rank of the estimates."""
        return self._estimates.rank if self._estimates else None

    def _rows(self, matrix: Floats, *kinds: str) -> Floats | None:
        """The rows for the series, or else for the restricted terms of these kinds."""
        p, names = self._regression.design.p, self._regression.design.z1_names
        if not kinds:
            return matrix[:p]
        rows = [row for row in range(p, len(names)) if names[row].startswith(kinds)]
        return matrix[rows] if rows else None

    def _coefficients(self, *kinds: str) -> Any:
        return self._estimates and self._rows(self._estimates.relations, *kinds)

    @property
    def alpha(self) -> Any:
        """The adjustment coefficients, (p, r)."""
        return self._estimates and self._estimates.alpha

    @property
    def beta(self) -> Any:
        """The cointegrating vectors, (p, r)."""
        return self._coefficients()

    @property
    def delta(self) -> Any:
        """The restricted Fourier coefficients, (2n, r)."""
        return self._coefficients("sin", "cos")

    @property
    def gamma_const(self) -> Any:
        """The restricted constant, (1, r); with known breaks, a row per regime."""
        return self._coefficients("const")

    @property
    def gamma_trend(self) -> Any:
        """The restricted trend in t = 1..T, (1, r); with known breaks, a row per regime."""
        return self._coefficients("trend")

    @property
    def Gamma(self) -> Any:
        """The k − 1 matrices of the lagged differences, a row per equation."""
        p, lagged = self._regression.design.p, self._regression.design.lagged
        return self._estimates and [
            self._estimates.short_run[start : start + p].T for start in range(0, lagged, p)
        ]

    @property
    def Phi_unrestricted(self) -> Any:
        """All of Z2's coefficients, (columns of Z2, p)."""
        return self._estimates and self._estimates.short_run

    @property
    def Sigma(self) -> Any:
        """The residual covariance, with divisor T."""
        return self._estimates and self._estimates.sigma

    @property
    def residuals(self) -> Any:
        return self._estimates and self._estimates.residuals

    @property
    def fitted_long_run(self) -> Any:
        """The relations β′X_{t-1} with their restricted terms, (T, r)."""
        return self._estimates and self._estimates.long_run
