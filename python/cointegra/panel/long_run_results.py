"""The result of a panel's long-run estimate, with intervals that allow for dependent units."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from ..base.checks import Floats
from ..base.pickles import stored
from ..calibration.pooled import centred, unit_length
from ..document.content import (
    USUAL_LEVEL,
    Column,
    Document,
    Table,
    fixed,
    in_brackets,
    listed,
    p_value_text,
    percent,
    significant,
)
from ..document.result import Result
from ..document.style import Size
from .dependence import Dependence, dependence_of
from .estimators import PanelEstimate
from .figures import plot_units
from .pooled_mean_group import Hausman, Likelihood, PooledFit, completed, hausman
from .tables import P_VALUE, TERMS, labelled, shortened
from .units import PanelSample

if TYPE_CHECKING:
    from matplotlib.figure import Figure

METHODS = {
    "pmg": "Pooled mean group",
    "mg": "Mean group",
    "cce": "Common correlated effects",
    "cs_ardl": "CS-ARDL",
    "fmols": "Group-mean FMOLS",
    "dols": "Group-mean DOLS",
}
# Their regressions hold the units' means.
DEFACTORED = ("cce", "cs_ardl")
# Units that all but repeat each other would otherwise give an infinite variance.
_LARGEST_CORRELATION = 0.95


def _inflation(estimate: PanelEstimate) -> Floats:
    """By regressor, what dependence multiplies the between-unit variance by.

    Two units' errors of estimation are correlated as far as both their shocks and their regressors
    are. With a mean correlation ρ, the average varies 1 + (N − 1)ρ times as much as for
    independent units, while their spread shrinks by 1 − ρ.
    """
    shocks, others = unit_length(centred(estimate.residuals)), len(estimate.own) - 1
    correlations, ratios = shocks @ shocks.T, []
    for influence in estimate.influence.swapaxes(0, 1):
        covariances = correlations * (influence @ influence.T)
        ratios.append(covariances.sum() / covariances.trace())
    rho = np.clip((np.array(ratios) - 1) / others, 0, _LARGEST_CORRELATION)
    inflation: Floats = (1 + others * rho) / (1 - rho)
    return inflation


@lru_cache(maxsize=32)
def _index_of(names: tuple[str, ...]) -> pd.Index[str]:
    """pandas takes as long to make an index of text as a small panel takes to estimate."""
    return pd.Index(names)


@stored
@dataclass(frozen=True, eq=False, repr=False)
class PanelLongRunResult(Result):
    """`settings` holds the lags and the bandwidth that the method used."""

    method: str
    trend: str
    level: float
    settings: dict[str, object]
    _names: tuple[str, ...]
    _short_run_names: list[str]
    _fit: PanelEstimate | PooledFit
    _sample: PanelSample

    @cached_property
    def _completed(self) -> tuple[PanelEstimate, Likelihood | None]:
        return completed(self._fit) if isinstance(self._fit, PooledFit) else (self._fit, None)

    @property
    def _estimate(self) -> PanelEstimate:
        return self._completed[0]

    @property
    def _likelihood(self) -> Likelihood | None:
        return self._completed[1]

    @cached_property
    def _regressors(self) -> pd.Index[str]:
        return _index_of(self._names[1:]).view()

    @cached_property
    def params(self) -> pd.Series[float]:
        return pd.Series(self._fit.params.copy(), self._regressors, copy=False)

    @cached_property
    def std_errors(self) -> pd.Series[float]:
        """As published, for independent units."""
        return pd.Series(np.sqrt(self._fit.covariance.diagonal()), self._regressors, copy=False)

    @cached_property
    def t_values(self) -> pd.Series[float]:
        """As published: for FMOLS and DOLS, the sum of the units' t-ratios over √N."""
        if self.method not in ("fmols", "dols"):
            return self.params / self.std_errors
        ratios = self._estimate.own / self._estimate.own_errors
        return pd.Series(ratios.sum(axis=0) / np.sqrt(len(ratios)), self._regressors)

    @cached_property
    def intervals(self) -> pd.DataFrame:
        """`robust_se`, `lower`, `upper` and `p_value`, which allow for dependent units."""
        params, freedom = self._estimate.params, len(self._estimate.own) - 1
        errors = np.sqrt(self._estimate.between * _inflation(self._estimate))
        margin = stdtrit(freedom, (1 + self.level) / 2) * errors
        p_values = 2 * stdtr(freedom, -np.abs(params) / np.maximum(errors, 1e-300))
        columns = {"robust_se": errors, "lower": params - margin, "upper": params + margin}
        return pd.DataFrame(columns | {"p_value": p_values}, self._regressors)

    @cached_property
    def short_run(self) -> pd.DataFrame | None:
        """The units' mean `coefficient` and its `std_error`; None for a static method."""
        if (own := self._estimate.short_run) is None:
            return None
        errors = own.std(axis=0, ddof=1) / np.sqrt(len(own))
        columns = {"coefficient": own.mean(axis=0), "std_error": errors}
        return pd.DataFrame(columns, ["adjustment", *self._short_run_names])

    @property
    def adjustment(self) -> float | None:
        """The units' mean φ; None for a static method."""
        own = self._estimate.short_run
        return None if own is None else float(own[:, 0].mean())

    @cached_property
    def units(self) -> pd.DataFrame:
        """Each unit's own coefficients with their `_se`, its `adjustment` and its `rows`."""
        return self._by_unit(list(self._names[1:]), [f"{name}_se" for name in self._names[1:]])

    def _by_unit(self, names: list[str], error_names: list[str]) -> pd.DataFrame:
        estimate, labels = self._estimate, self._sample.units
        table = pd.DataFrame(np.hstack([estimate.own, estimate.own_errors]), labels)
        more: dict[str, Any] = {"rows": self._sample.rows}
        if estimate.short_run is not None:
            more = {"adjustment": estimate.short_run[:, 0]} | more
        parts = [table.set_axis(names + error_names, axis=1), pd.DataFrame(more, labels)]
        return pd.concat(parts, axis=1)

    @cached_property
    def hausman(self) -> Hausman | None:
        """Of the pooled mean group against the mean group; None for the other methods."""
        return self._likelihood and hausman(self._estimate, self._likelihood)

    @property
    def loglik(self) -> float | None:
        return None if self._likelihood is None else float(self._likelihood.peaks[0, -1])

    @property
    def residuals(self) -> pd.DataFrame:
        """A row per date and a column per unit."""
        residuals, sample = self._estimate.residuals.T.copy(), self._sample
        return pd.DataFrame(residuals, sample.dates, sample.units)

    @cached_property
    def dependence(self) -> Dependence:
        """Pesaran's CD of the residuals: `stat`, `p_value` and `mean_correlation`."""
        return dependence_of(self._estimate.residuals)

    @property
    def left_out(self) -> dict[object, str]:
        """The reason for each unit that was left out."""
        return self._sample.left_out

    @property
    def _is_dependent(self) -> bool:
        """Removing the units' means makes the residuals' mean correlation negative by itself."""
        found = self.dependence
        return found.p_value <= USUAL_LEVEL and (found.stat > 0 or self.method not in DEFACTORED)

    @cached_property
    def notes(self) -> list[str]:
        return self._sample.notes() + self._dependence_notes() + self._pooling_notes()

    def _dependence_notes(self) -> list[str]:
        notes, estimate = [], self._estimate
        if self._is_dependent and self.method in DEFACTORED:
            notes.append("The units' means leave some dependence; a factor may be missing.")
        elif self._is_dependent:
            notes.append(
                "The residuals move together across the units, so the published standard errors "
                "are too small. If the common shocks also move x, the estimate is biased: compare "
                'method="cce" or method="cs_ardl".'
            )
        if self.method != "pmg" and estimate.short_run is not None:
            middle = np.median(estimate.own, axis=0)
            distances = (estimate.own - middle) ** 2
            if len(distances) > 4 and (distances.max(axis=0) > 0.5 * distances.sum(axis=0)).any():
                notes.append(
                    "One unit dominates the mean, as happens where its adjustment is near zero. "
                    f"The units' median is {listed([*map(significant, middle)])}."
                )
        if self.adjustment is not None and self.adjustment >= 0:
            notes.append("On average y does not adjust to x, so there may be no long-run relation.")
        return notes

    def _pooling_notes(self) -> list[str]:
        if self._likelihood is None or self.hausman is None:
            return []
        notes = []
        if len(peaks := self._likelihood.peaks) > 1:
            notes.append(
                f"The likelihood has {len(peaks)} peaks, and this is the highest found. The next "
                f"is {peaks[0, -1] - peaks[1, -1]:.2f} lower in logarithms, at "
                f"{listed([*map(significant, peaks[1, :-1])])}."
            )
        if not self.hausman.df:
            notes.append("Pooling gains no precision here, so Hausman's test has no value.")
        elif self.hausman.p_value <= USUAL_LEVEL:
            notes.append('Hausman\'s test rejects common slopes at 5%; use method="mg".')
        return notes

    def plot(self, *, title: str | None = None, figsize: Size | None = None) -> Figure:
        """Each unit's own coefficients, against the panel's estimate and its interval."""
        label = f"{METHODS[self.method]}, with its {percent(self.level)} interval"
        bounds = self.intervals[["lower", "upper"]]
        labels = self._sample.units
        return plot_units(self._estimate, labels, bounds, self.level, label, title, figsize)

    def _tables(self) -> list[Table]:
        published = {"coefficient": self.params, "std_error": self.std_errors, "t": self.t_values}
        frame = pd.concat([pd.DataFrame(published), self.intervals], axis=1)
        columns = [
            Column("variable", "Variable"),
            Column("coefficient", "Coefficient", significant),
            Column("std_error", "Published s.e.", significant),
            Column("t", "Published t", fixed(2)),
            Column("robust_se", "Robust s.e.", significant),
            Column("lower", "Lower", significant),
            Column("upper", "Upper", significant),
            P_VALUE,
        ]
        note = (
            f"The {percent(self.level)} interval and the p-value allow for dependent units. The "
            "published errors do not, and are often far too small."
        )
        tables = [Table("long_run", "Long run", columns, labelled(frame, "variable"), note)]
        if self.short_run is not None:
            columns = [*columns[:2], Column("std_error", "Std. error", significant)]
            records = labelled(self.short_run, "variable")
            tables.append(Table("short_run", "Short run, mean of the units", columns, records))

        x = self._names[1:]
        keys = [f"coefficient_{name}" for name in x], [f"se_{name}" for name in x]
        columns = [Column("unit", "Unit"), Column("rows", "Rows", str)]
        for name, key, error in zip(x, *keys):
            columns += [Column(key, name, significant), Column(error, "s.e.", in_brackets)]
        columns += [Column("adjustment", "Adjustment", fixed(3))] * (self.short_run is not None)
        records = labelled(self._by_unit(*keys), "unit")
        return [*tables, Table("units", "Each unit's own long run", columns, records)]

    def _verdict(self) -> str:
        parts = [
            f"{significant(value)} for {name} ({significant(lower)} to {significant(upper)})"
            for name, value, lower, upper in zip(
                self._names[1:], self.params, self.intervals["lower"], self.intervals["upper"]
            )
        ]
        which = "common" if self.method == "pmg" else "mean"
        return (
            f"In the equation of {self._names[0]}, the {which} long-run slope is {listed(parts)}."
        )

    def _display(self) -> Document:
        return shortened(self._document())

    def _document(self) -> Document:
        found, test = self.dependence, self.hausman
        facts = [("Sample", self._sample.describe()), ("Terms", TERMS[self.trend])]
        facts += [(key.replace("_", " ").capitalize(), str(n)) for key, n in self.settings.items()]
        if not np.isnan(found.stat):
            text = f"CD {found.stat:.2f}, mean correlation {found.mean_correlation:.3f}"
            if self.method in DEFACTORED and found.stat < 0:
                text += ", negative by construction"
            else:
                text += f", p-value {p_value_text(found.p_value)}"
            facts.append(("Residual dependence", text))
        if test is not None and test.df:
            text = f"{test.stat:.3f} on {test.df} df, p-value {p_value_text(test.p_value)}"
            facts.append(("Hausman's test", text))
        if self.loglik is not None:
            facts.append(("Log likelihood", f"{self.loglik:.3f}"))
        data = {name: getattr(self, name) for name in ("method", "trend", "level", "adjustment")}
        data |= {"dependence": found._asdict(), "hausman": test and test._asdict()}
        data["left_out"] = {str(unit): reason for unit, reason in self.left_out.items()}
        return Document(
            f"{METHODS[self.method]} estimate",
            facts,
            self._tables(),
            notes=self.notes,
            verdict=self._verdict(),
            data=data | self.settings | {"loglik": self.loglik},
        )
