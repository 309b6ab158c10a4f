"""The further tests of a report. A string stands for a step that could not be taken."""

from __future__ import annotations

import functools
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..ardl.results import ArdlResult
from ..ardl.testing import ardl_bounds
from ..base.dates import row_labels
from ..base.engine import Engine
from ..base.errors import InputError
from ..base.pickles import stored
from ..calibration.replications import Calibration
from ..data.series import Panel
from ..rank.design import Design
from ..rank.diagnostics import Diagnostics
from ..rank.lag_order import LagOrderResult, compare_lag_orders
from ..rank.model import johansen
from ..rank.results import JohansenFourierResults
from ..residual.breaks import break_test
from ..residual.calibration import rough_seconds
from ..residual.options import search_options
from ..residual.regression import combine
from ..residual.results import BreakTestResult
from .choices import fourier_model

Step = TypeVar("Step")

# On one core. A side step that would take longer is left to the user.
_PATIENCE_SECONDS = 60


@stored
class Settings(NamedTuple):
    k_max: int | None
    n_boot: int
    threads: int | None
    progress: bool | None


def _attempt(name: str, step: Callable[[], Step]) -> Step | str:
    """A step's warnings are among its notes."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            return step()
    except InputError as error:
        return f"{name} could not be done: {error}."


def _require_patience(seconds: float, command: str) -> None:
    if seconds > _PATIENCE_SECONDS:
        raise InputError(
            f"it would take minutes on these data, so it was skipped; `{command}` runs it"
        )


@dataclass
class SideSteps:
    fit: JohansenFourierResults
    panel: Panel
    settings: Settings
    # The position of the dependent series in the single-equation tests.
    dependent: int

    @property
    def _design(self) -> Design:
        return self.fit._regression.design

    @property
    def _options(self) -> dict[str, Any]:
        _, _, threads, progress = self.settings
        fit = self.fit
        return {
            "sig_level": fit.sig_level,
            "seed": fit.seed,
            "threads": threads,
            "progress": progress,
        }

    def _relation(self) -> tuple[Panel, Panel]:
        others = [column for column in range(len(self.panel.names)) if column != self.dependent]
        return self.panel.select([self.dependent]), self.panel.select(others)

    @functools.cached_property
    def lags(self) -> LagOrderResult | str:
        design = replace(self._design, k=1)
        return _attempt("Lag selection", lambda: compare_lag_orders(design, self.settings.k_max))

    @functools.cached_property
    def diagnostics(self) -> Diagnostics | str:
        return _attempt("The diagnostics", self.fit.diagnostics)

    @functools.cached_property
    def fourier_rank(self) -> JohansenFourierResults | str | None:
        """The joint test over frequency counts, where the main model has no smooth shifts."""
        design, count = self._design, self.settings.n_boot
        if design.spec.has_fourier or design.breaks:
            return None

        def test() -> JohansenFourierResults:
            size = sum(design.widths) + design.p + 10
            work = count * design.p * size**2 * (design.rows + 50 * size)
            _require_patience(work / 2e10, "johansen")
            return johansen(
                self.panel,
                design.k,
                fourier_model(design),
                "auto",
                seasons=design.seasons,
                exog=design.exog,
                weakly_exogenous=self.fit.weakly_exogenous,
                n_boot=count,
                statistic=self.fit.statistic,
                **self._options,
            )

        return _attempt("The rank test with Fourier terms", test)

    def _break_test(self, breaks: int, model: str) -> BreakTestResult:
        fit, (_, count, threads, progress) = self.fit, self.settings
        rows, k = len(self.panel), len(self.panel.names) - 1
        options = search_options(rows, k, breaks, model, None, 3, 8, 1, 0.15)
        command = ("coint_gregory_hansen", "coint_hatemi_j")[breaks - 1]
        _require_patience(rough_seconds(rows, k, options, count), command)
        calibration = Calibration.checked(
            "bootstrap", ("n_boot", count), fit.sig_level, fit.seed, Engine(threads, progress)
        )
        # The report needs only their verdicts.
        calibration = replace(calibration, stops_early=True)
        return break_test(combine(*self._relation()), options, calibration, self._design.seasons)

    def _widest_break_test(self, breaks: int) -> BreakTestResult:
        try:
            return self._break_test(breaks, "C/S")
        except InputError:
            return self._break_test(breaks, "C")

    @functools.cached_property
    def breaks(self) -> list[BreakTestResult | str]:
        if len(self.panel.names) < 2:
            return ["The break tests need at least two series."]
        return [
            _attempt(f"The {name} test", functools.partial(self._widest_break_test, count))
            for count, name in enumerate(("Gregory-Hansen", "Hatemi-J"), 1)
        ]

    def _dummies(self) -> Panel | None:
        """The model's `exog`, and a step for each of its breaks."""
        design, rows = self._design, np.arange(len(self.panel))
        if not design.breaks:
            return design.exog
        dates = row_labels(self.panel.index, [before - 1 for before in design.breaks])
        steps = replace(
            self.panel,
            values=(rows[:, None] >= design.breaks).astype(float),
            names=tuple(f"after {date}" for date in dates),
        )
        return design.exog.beside(steps, "exog") if design.exog else steps

    @functools.cached_property
    def bounds_test(self) -> ArdlResult | str:
        design, series = self._design, len(self.panel.names)
        return _attempt(
            "The ARDL bounds test",
            lambda: ardl_bounds(
                *self._relation(),
                case=5 if design.spec.z2_trend else 4 if design.spec.z1_trend else 3,
                max_order=4 if series <= 8 else 1,
                exog=self._dummies(),
                n=design.n,
                seasons=design.seasons,
                n_boot=self.settings.n_boot,
                **self._options,
            ),
        )
