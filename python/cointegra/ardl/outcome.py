"""What a bounds test found: its decision, and the estimates of its equation."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from ..base.checks import Floats
from ..base.engine import Engine
from ..calibration.assumptions import departures
from ..calibration.p_values import upper_critical_values, upper_p_values
from ..calibration.replications import Calibration
from ..document.content import listed, percent
from ..residual.intervals import Estimates, t_frame
from .equation import STATISTICS, Equation, Fitted
from .long_run import long_run, long_run_ratios, symmetry
from .null import bound_draws
from .orders import candidates
from .specification import ArdlSpecification

_SIZES = (0.10, 0.05, 0.025, 0.01)
# t rejects in its lower tail.
_SIGNS = np.array([1, -1, 1])
_BOUND_DRAWS, _BOUND_WORK = 20_000, 4e9
# t alone keeps the level wherever y does not adjust. That leaves F and F_x the case of a y that is
# stationary by itself. Beside walks, their laws are then far narrower than the bootstrap's.
# At the level itself they would halve the verdict's level and cost it a quarter of its power.
_ALLOWANCES = np.array([2, 1, 2])


@dataclass(frozen=True, eq=False, repr=False)
class BoundsOutcome:
    _equation: Equation
    # By law, replication and statistic. None where the bounds decide.
    _draws: Floats | None
    case: int
    inference: str
    n_boot: int
    sig_level: float
    seed: int
    notes: list[str]
    _threads: int | None
    # None in the first release's results, which keep the rules that they were made by.
    _given: ArdlSpecification | None = None

    @functools.cached_property
    def _specification(self) -> ArdlSpecification:
        return self._given or ArdlSpecification.of(self._equation, self.case)

    def _calibration(self, count: int) -> Calibration:
        engine = Engine(self._threads)
        return Calibration("bootstrap", count, self.sig_level, self.seed, True, engine)

    @property
    def order(self) -> tuple[int, ...]:
        """(p, q₁, …, q_k), in levels."""
        return self._equation.order

    @property
    def statistics(self) -> pd.Series[float]:
        """F on all the levels, t on y's, and F_x on the regressors'."""
        return pd.Series(self._equation.statistics, STATISTICS, name="statistic")

    @functools.cached_property
    def _bound_draws(self) -> Floats:
        """Like the printed bounds they take the order as given, unless they decide."""
        given = self._specification
        if self._draws is not None:
            given = replace(given, longest=self.order, criterion=None)
        design = given.design(max(given.longest))
        work = design.rows * (design.lagged + design.widths[0] + design.p) * design.p
        if given.criterion:
            work += 10 * math.prod(count + 1 for count in given.counts)
        count = max(self.n_boot, min(_BOUND_DRAWS, int(_BOUND_WORK / work)))
        return bound_draws(given, self.order, self._calibration(count))

    def _p_values(self, draws: Floats) -> Floats:
        return upper_p_values(draws * _SIGNS, self._equation.statistics * _SIGNS)

    @property
    def _bound_p_values(self) -> Floats:
        """By bound and statistic."""
        return np.array([*map(self._p_values, self._bound_draws)])

    @property
    def p_values(self) -> pd.Series[float]:
        """By the bootstrap, or else by the less favourable bound. The bootstrap's for F_x is at
        least twice that of the F law, which F_x follows where every series is stationary."""
        laws = self._bound_draws if self._draws is None else self._draws
        p_values, equation = np.max([*map(self._p_values, laws)], axis=0), self._equation
        if (allowance := self._allowances[2]) > 1:
            classical = fdtrc(equation.design.p - 1, equation.freedom, equation.statistics[2])
            p_values[2] = max(p_values[2], min(allowance * classical, 1))
        return pd.Series(p_values, STATISTICS, name="p_value")

    @property
    def _allowances(self) -> Floats:
        """Each test's level, as a multiple of `sig_level`."""
        return np.ones(3) if self._draws is None or self._given is None else 1.0 * _ALLOWANCES

    @property
    def _rejected(self) -> pd.Series[bool]:
        return self.p_values / self._allowances <= self.sig_level

    @property
    def p_value(self) -> float:
        """The least level at which all three reject; the bootstrap allows F and F_x twice it."""
        return float((self.p_values / self._allowances).max())

    @property
    def cointegrated(self) -> bool:
        return self.p_value <= self.sig_level

    @functools.cached_property
    def bounds(self) -> pd.DataFrame:
        """By statistic and level: `lower` for white-noise regressors and `upper` for walks,
        simulated at this sample's length, orders and terms."""
        lower, upper = (
            (upper_critical_values(draws * _SIGNS, _SIZES) * _SIGNS[:, None]).ravel()
            for draws in self._bound_draws
        )
        index = pd.MultiIndex.from_product([STATISTICS, _SIZES], names=["statistic", "level"])
        return pd.DataFrame({"lower": lower, "upper": upper}, index)

    @property
    def long_run(self) -> pd.Series[float]:
        """The coefficients of y's equilibrium, −θ/ρ."""
        equation = self._equation
        return pd.Series(long_run(equation)[0], equation.long_run_names, name="estimate")

    @property
    def long_run_se(self) -> pd.Series[float]:
        """By the delta method. In short samples they are too small; see `long_run_intervals`."""
        equation = self._equation
        return pd.Series(long_run(equation)[1], equation.long_run_names, name="std_error")

    @functools.cached_property
    def _long_run(self) -> Estimates:
        ratios = long_run_ratios(
            self._specification, self._equation, self._calibration(self.n_boot)
        )
        return Estimates(self.long_run, self.long_run_se, ratios)

    def long_run_intervals(self, level: float = 0.95) -> pd.DataFrame:
        """`lower` and `upper`, by a bootstrap of the t-ratios that chooses the order again."""
        return self._long_run.intervals(level)

    @property
    def params(self) -> pd.Series[float]:
        """Of the error-correction equation."""
        return pd.Series(self._equation.fit.coefficients, self._equation.names, name="estimate")

    @property
    def std_errors(self) -> pd.Series[float]:
        return pd.Series(self._equation.fit.errors, self._equation.names, name="std_error")

    @property
    def adjustment(self) -> float:
        """ρ: the change in y for each unit that it lies above its equilibrium."""
        return self._equation.adjustment

    @functools.cached_property
    def error_correction(self) -> pd.DataFrame:
        """The short run, and then "ec(-1)", the adjustment to the equilibrium error: `estimate`,
        `std_error`, `t` and `p_value`. The long run is taken as known. The last t-ratio has no t
        law, so its p-value is that of the t test of the levels."""
        equation = self._equation
        names = [*equation.names[: -equation.tested], "ec(-1)"]
        fit = Fitted.of(equation.folded, equation.outcome)
        estimates, errors = pd.Series(fit.coefficients, names), pd.Series(fit.errors, names)
        table = t_frame(estimates, errors, equation.design.rows - len(names))
        table.iloc[-1, -1] = self.p_values["t"]
        return table

    @property
    def r_squared(self) -> float:
        """The share of the variance of Δy that the equation explains; in case 1, of its square."""
        outcome = self._equation.outcome
        total = np.hypot.reduce(outcome - outcome.mean() * self._specification.has_constant)
        return float(1 - (np.hypot.reduce(self._equation.fit.residuals) / total) ** 2)

    @property
    def r_squared_adjusted(self) -> float:
        rows = self._equation.design.rows - self._specification.has_constant
        return 1 - (1 - self.r_squared) * rows / self._equation.freedom

    @functools.cached_property
    def candidates(self) -> pd.DataFrame:
        """The ten best orders with `aic`, `bic` and `hq`, on the longest one's rows; where the
        order was given, that one."""
        return candidates(self._specification, Engine(self._threads))

    @functools.cached_property
    def symmetry(self) -> pd.DataFrame | None:
        """For each split regressor, Wald tests that its rises and falls act alike: `stat`, `df`,
        the bootstrap's `p_value` and χ²'s `p_value_classical`. None without `asymmetric`."""
        given = self._specification
        if not given.split:
            return None
        return symmetry(given, self._equation, self._calibration(self.n_boot))

    @property
    def residuals(self) -> pd.Series[float]:
        design = self._equation.design
        index = design.panel.frame().index[design.k :]
        return pd.Series(self._equation.fit[1], index, name="residual")

    @property
    def verdict(self) -> str:
        y, rejected = self._equation.design.panel.names[0], self._rejected
        opening = f"At the {percent(self.sig_level)} level,"
        if rejected.all():
            agreement = "all three tests reject"
            if lenient := [*self.p_values.index[self.p_values > self.sig_level]]:
                twice = percent(2 * self.sig_level)
                agreement += f" ({listed(lenient)} only at {twice}, which is enough)"
            return f"{opening} {agreement}: {y} has a long-run relation in levels."
        if self._draws is None:
            kinder = self._bound_p_values.min(axis=0)
            if (kinder <= self.sig_level).all():
                return f'{opening} the bounds are inconclusive; inference="bootstrap" decides.'
        if not rejected["F"]:
            return f"{opening} there is no evidence of a long-run relation."
        cause = (
            f"F_x does not, so {y} may return to a level of its own, without the regressors"
            if rejected["t"]
            else f"t does not, so {y} is not shown to correct its deviations"
        )
        return (
            f"{opening} no long-run relation is shown. F rejects at "
            f"{percent(self._allowances[0] * self.sig_level)}, but {cause}: the degenerate case."
        )

    @property
    def disagreement(self) -> str | None:
        """Why the bounds would decide otherwise than the bootstrap, if they would."""
        if self._draws is None:
            return None
        beyond = self._bound_p_values <= self.sig_level
        if beyond.all() == self.cointegrated:
            return None
        if beyond.all():
            opening = "The bounds alone would find a relation"
        else:
            short = [name for name, passed in zip(STATISTICS, beyond.T) if not passed.all()]
            outcome = "be inconclusive" if beyond.any(axis=0).all() else "find no relation"
            opening = f"The bounds alone would {outcome}, because of {listed(short)}"
        return f"{opening}. {' '.join(self._reasons())} The bootstrap decides."

    def _reasons(self) -> list[str]:
        given, reasons = self._specification, []
        if not self.cointegrated:
            if given.criterion:
                reasons.append(
                    "They take the order as given, but choosing it from the data inflates the "
                    "statistics, and the bootstrap repeats that choice."
                )
        elif (self._bound_p_values / self._allowances <= self.sig_level).all():
            return [
                f"That is at {percent(self.sig_level)}, but F and F_x need only reject at "
                f"{percent(2 * self.sig_level)}, and there the bounds agree."
            ]
        else:
            reasons.append(
                "They allow for the least favourable regressors, where the bootstrap copies these "
                "ones' persistence and drift."
            )
        levels = given.panel.values / np.abs(given.panel.values).max(axis=0)
        if departures(levels, levels[:, 0]):
            reasons.append(
                "They assume white noise, but these series' changes are autocorrelated or shift in "
                "variance."
            )
        return reasons or ["The statistics lie close to them, so small differences matter."]
