"""The attributes that every estimated model shows, restricted or not."""

from __future__ import annotations

from ..base.checks import Floats
from .estimates import Estimates
from .regression import Regression


class Coefficients:
    """Each attribute of the estimates is None where they were not computed."""

    _regression: Regression
    _estimates: Estimates | None

    @property
    def series_names(self) -> list[str]:
        """The modelled series."""
        return list(self._regression.design.panel.names)

    @property
    def weakly_exogenous(self) -> list[str]:
        """The series that the model conditions on. Their rows of `beta` come last."""
        return list(self._regression.design.series_names[self._regression.design.p :])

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
        design = self._regression.design
        p = design.p + design.q
        if not kinds:
            return matrix[:p]
        names = design.z1_names
        rows = [row for row in range(p, len(names)) if names[row].startswith(kinds)]
        return matrix[rows] if rows else None

    def _coefficients(self, *kinds: str) -> Floats | None:
        return self._rows(self._estimates.relations, *kinds) if self._estimates else None

    @property
    def alpha(self) -> Floats | None:
        """The adjustment coefficients, (p, r)."""
        return self._estimates.alpha if self._estimates else None

    @property
    def beta(self) -> Floats | None:
        """The cointegrating vectors, (p, r)."""
        return self._coefficients()

    @property
    def delta(self) -> Floats | None:
        """The restricted Fourier coefficients, (2n, r)."""
        return self._coefficients("sin", "cos")

    @property
    def gamma_const(self) -> Floats | None:
        """The restricted constant, (1, r); with known breaks, a row per regime."""
        return self._coefficients("const")

    @property
    def gamma_trend(self) -> Floats | None:
        """The restricted trend in t = 1..T, (1, r); with known breaks, a row per regime."""
        return self._coefficients("trend")

    @property
    def Gamma(self) -> list[Floats] | None:
        """The k − 1 matrices of the lagged differences, a row per equation."""
        return self._by_lag(self._estimates.short_run) if self._estimates else None

    def _by_lag(self, matrix: Floats) -> list[Floats]:
        p, lagged = self._regression.design.p, self._regression.design.lagged
        return [matrix[start : start + p].T for start in range(0, lagged, p)]

    @property
    def Phi_unrestricted(self) -> Floats | None:
        """All of Z2's coefficients, (columns of Z2, p)."""
        return self._estimates.short_run if self._estimates else None

    @property
    def Sigma(self) -> Floats | None:
        """The residual covariance, with divisor T."""
        return self._estimates.sigma if self._estimates else None

    @property
    def residuals(self) -> Floats | None:
        return self._estimates.residuals if self._estimates else None

    @property
    def fitted_long_run(self) -> Floats | None:
        """The relations β′X_{t-1} with their restricted terms, (T, r)."""
        return self._estimates.long_run if self._estimates else None
