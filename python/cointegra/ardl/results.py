"""The result of a bounds test."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..base.checks import Floats
from ..base.dates import span_label
from ..base.engine import Engine
from ..base.pickles import stored
from ..calibration.p_values import upper_critical_values, upper_p_values
from ..calibration.replications import describe_draws
from ..document.content import Column, Document, Table, fixed, p_value_text, percent, records_of
from ..document.result import Result
from ..residual.long_run import estimates_table
from .equation import CASES, STATISTICS, Equation
from .null import bound_draws

_SIZES = (0.10, 0.05, 0.025, 0.01)
# t rejects in its lower tail.
_SIGNS = np.array([1, -1, 1])
_HYPOTHESES = ("no level enters", "y does not adjust", "no regressor's level enters")
_BOUND_DRAWS, _BOUND_WORK = 20_000, 4e9


@stored
@dataclass(frozen=True, eq=False, repr=False)
class ArdlResult(Result):
    """The three tests of a relation in levels, and its estimates."""

    _equation: Equation
    # None where the bounds decide.
    _draws: Floats | None
    case: int
    inference: str
    n_boot: int
    sig_level: float
    seed: int
    notes: list[str]
    _threads: int | None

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
        affordable = int(_BOUND_WORK / self._equation.variables.size / self._equation.design.p)
        count = max(self.n_boot, min(_BOUND_DRAWS, affordable))
        return bound_draws(self._equation, count, self.seed, Engine(self._threads))

    def _p_values(self, draws: Floats) -> Floats:
        return upper_p_values(draws * _SIGNS, self._equation.statistics * _SIGNS)

    @property
    def p_values(self) -> pd.Series[float]:
        """By the bootstrap, or else by the less favourable bound."""
        laws = self._bound_draws if self._draws is None else self._draws
        return pd.Series(np.max([*map(self._p_values, laws)], axis=0), STATISTICS, name="p_value")

    @property
    def p_value(self) -> float:
        """The largest of the three, since all must reject."""
        return float(self.p_values.max())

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
        names, ratios, _ = self._equation.long_run()
        return pd.Series(ratios, names, name="estimate")

    @property
    def long_run_se(self) -> pd.Series[float]:
        names, _, errors = self._equation.long_run()
        return pd.Series(errors, names, name="std_error")

    @property
    def params(self) -> pd.Series[float]:
        """Of the error-correction equation."""
        return pd.Series(self._equation.fit[0], self._equation.names, name="estimate")

    @property
    def std_errors(self) -> pd.Series[float]:
        errors: Floats = np.hypot.reduce(self._equation.fit[2], axis=1)
        return pd.Series(errors, self._equation.names, name="std_error")

    @property
    def adjustment(self) -> float:
        """ρ: the change in y for each unit that it lies above its equilibrium."""
        return float(self._equation.fit[0][-len(self.order)])

    @property
    def residuals(self) -> pd.Series[float]:
        design = self._equation.design
        index = design.panel.frame().index[design.k :]
        return pd.Series(self._equation.fit[1], index, name="residual")

    @property
    def verdict(self) -> str:
        y, rejected = self._equation.design.panel.names[0], self.p_values <= self.sig_level
        opening = f"At the {percent(self.sig_level)} level,"
        if rejected.all():
            return f"{opening} all three tests reject: {y} has a long-run relation in levels."
        if self._draws is None:
            kinder = np.min([*map(self._p_values, self._bound_draws)], axis=0)
            if (kinder <= self.sig_level).all():
                return f'{opening} the bounds are inconclusive; inference="bootstrap" decides.'
        if not rejected["F"]:
            return f"{opening} there is no evidence of a long-run relation."
        cause = (
            f"{y} returns to a level of its own, and the regressors' levels do not enter"
            if rejected["t"]
            else f"{y} is not shown to correct its deviations"
        )
        return f"{opening} F rejects, but the case is degenerate: {cause}. It is no cointegration."

    def _tests(self) -> Table:
        records = [
            {"statistic": name, "null": null, "value": value, "p_value": p_value}
            for (name, value), null, p_value in zip(
                self.statistics.items(), _HYPOTHESES, self.p_values
            )
        ]
        columns = [
            Column("statistic", "Statistic"),
            Column("null", "H0"),
            Column("value", "Value", fixed(3)),
            Column("p_value", "p-value", p_value_text),
        ]
        marked = (self.p_values <= self.sig_level).tolist()
        note = f"* rejected at {percent(self.sig_level)}. " * any(marked) + "All three must reject."
        return Table("statistics", "Tests", columns, records, note, marked)

    def _bounds_table(self) -> Table:
        columns = [
            Column("statistic", "Statistic"),
            Column("level", "Level", percent),
            Column("lower", "I(0)", fixed(2)),
            Column("upper", "I(1)", fixed(2)),
        ]
        note = f"From {self._bound_draws.shape[1]:,} Gaussian samples of this length and order."
        return Table("bounds", "Bounds", columns, records_of(self.bounds.reset_index()), note)

    def _document(self) -> Document:
        design = self._equation.design
        panel, rows = design.panel, design.rows
        method = describe_draws(self.inference, self.n_boot, self.seed)
        facts = [
            ("Regression", f"{panel.names[0]} on {', '.join(panel.names[1:])}"),
            ("Sample", f"{span_label(panel.index, design.k, len(panel) - 1)} (T = {rows})"),
            ("Order", f"ARDL({', '.join(map(str, self.order))})"),
            ("Case", f"{self.case}, {CASES[self.case - 1]}"),
            ("Fourier terms", f"n = {design.n}" if design.n else ""),
            ("Exogenous", ", ".join(design.exog.names) if design.exog else ""),
            ("Adjustment", f"{self.adjustment:.4f}"),
            ("Inference", "the bounds" if self._draws is None else method),
        ]
        long_run = estimates_table(
            "long_run", "Long-run coefficients", self.long_run, self.long_run_se
        )
        equation = estimates_table(
            "coefficients", "Error-correction equation", self.params, self.std_errors
        )
        scalars = "order case inference n_boot sig_level seed adjustment p_value cointegrated"
        return Document(
            "ARDL bounds test",
            [fact for fact in facts if fact[1]],
            [
                self._tests(),
                self._bounds_table(),
                replace(long_run, note="The errors hold only if there is a long-run relation."),
                replace(equation, note="The levels' ratios are not normal; use the tests above."),
            ],
            notes=self.notes,
            verdict=self.verdict,
            data={name: getattr(self, name) for name in scalars.split()}
            | {"p_values": self.p_values.to_dict()},
        )
