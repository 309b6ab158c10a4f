"""The result of a bounds test."""

from __future__ import annotations

from dataclasses import dataclass

from ..base.checks import probability, whole_number
from ..base.pickles import stored
from ..calibration.p_values import require_enough_draws
from ..calibration.replications import MAX_SIMS
from ..document.content import Document
from ..document.report import Report
from ..document.result import Reportable
from ..rank.dynamics.forecast import Forecast
from . import tables
from .diagnostics import ArdlDiagnostics, diagnostics
from .forecast import forecast
from .multipliers import Multipliers, multipliers
from .outcome import BoundsOutcome
from .report import equation_report
from .stability import Stability, stability


@stored
@dataclass(frozen=True, eq=False, repr=False)
class ArdlResult(Reportable, BoundsOutcome):
    """The three tests of a relation in levels, its estimates, and the checks of its equation."""

    def _document(self) -> Document:
        return tables.document(self, whole=True)

    def _display(self) -> Document:
        return tables.document(self, whole=False)

    def _report(self) -> Report:
        return equation_report(self)

    def diagnostics(self, lags: int = 4) -> ArdlDiagnostics:
        """Breusch-Godfrey with `lags` lags, Breusch-Pagan, RESET and Jarque-Bera, in `table`."""
        return diagnostics(self._equation, lags)

    def stability(self) -> Stability:
        """CUSUM and CUSUM of squares at 5%: `stable`, `table`, `paths` and `plot()`."""
        return stability(self._equation)

    def multipliers(self, steps: int, *, n_boot: int = 0, level: float = 0.95) -> Multipliers:
        """The change in y at each step after a lasting unit rise in each regressor.

        Parameters
        ----------
        steps
            The last step. The first is zero.
        n_boot, level
            The replications for bands, if any, and their coverage at each step.

        Returns
        -------
        Multipliers
            `values`, `lower`, `upper` and `plot()`.
        """
        count, coverage = whole_number("n_boot", n_boot, 0, MAX_SIMS), probability("level", level)
        if count:
            require_enough_draws("n_boot", count, round(1 - coverage, 12))
        calibration = self._calibration(count) if count else None
        return multipliers(self._specification, self._equation, steps, coverage, calibration)

    def forecast(
        self, steps: int, x: object, *, level: float = 0.95, exog: object = None
    ) -> Forecast:
        """The path of y, given that of its regressors.

        Parameters
        ----------
        steps
            The horizon.
        x, exog
            Their values on the rows after the sample, with no regressor split. An impulse dummy
            needs none.
        level
            The coverage of the intervals, which allow for the error in the coefficients.

        Returns
        -------
        Forecast
            `mean`, `lower`, `upper`, `std_errors` and `plot()`.
        """
        return forecast(self._specification, self._equation, steps, x, level, exog)
