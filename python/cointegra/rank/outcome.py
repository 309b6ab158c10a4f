"""The numbers of a rank test, which its tables and figures read."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..base.checks import Floats
from ..base.errors import InputError
from ..base.models import STATISTICS, ModelSpec
from . import cautions
from .coefficients import Coefficients
from .combined import STATISTICS as COMBINED_STATISTICS
from .combined import CombinedTests
from .estimates import Estimates, estimate_at_rank
from .inference import Inference
from .regression import Regression


@dataclass(frozen=True, eq=False, repr=False)
class RankOutcome(Coefficients):
    _regression: Regression
    _inference: Inference | CombinedTests
    # The rank of the estimates, and the series to normalise them on.
    _rank: int | None
    _preferred: tuple[int, ...]
    _warnings: tuple[str, ...]
    _shows_p_values: bool
    selected_rank: int | None
    sig_level: float
    statistic: str
    seed: int

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Unversioned pickles hold the estimates themselves."""
        estimates = state["_estimates"]
        vars(self).update(state, _rank=estimates and estimates.rank)
        vars(self)["_preferred"] = estimates.normalized_on if estimates else ()

    @functools.cached_property
    def _estimates(self) -> Estimates | None:  # type: ignore[override]
        if self._rank is None:
            return None
        return estimate_at_rank(self._regression, self._rank, self._preferred)

    @property
    def rank(self) -> int | None:
        """The rank of the estimates."""
        return self._rank

    @property
    def spec(self) -> ModelSpec:
        return self._regression.design.spec

    @property
    def p(self) -> int:
        return self._regression.design.p

    @property
    def k(self) -> int:
        return self._regression.design.k

    @property
    def n(self) -> int:
        return self._regression.design.n

    @property
    def T_eff(self) -> int:
        return self._regression.design.rows

    @property
    def t_index(self) -> NDArray[np.int64]:
        """The row numbers of the effective sample, counted from one."""
        return self._regression.design.t_index

    @property
    def index(self) -> pd.Index[Any]:
        """The dates of the effective sample, or its row numbers."""
        dates = self._regression.design.panel.index
        return pd.Index(self.t_index) if dates is None else dates[self.k :]

    @property
    def inference(self) -> str:
        return self._inference.method

    @property
    def failed_replications(self) -> int:
        return sum(self._inference.failed)

    @property
    def eigenvalues(self) -> Floats:
        """The squared canonical correlations, descending."""
        odds = self._regression.spectrum.odds
        return odds / (1 + odds)

    @property
    def eigenvectors(self) -> Floats:
        """V with V′S₁₁V = I, a row per column of Z1. In each vector the series with the
        largest weight, in units of its typical change, is positive."""
        vectors = self._regression.solution.vectors / self._regression.z1_lengths[:, None]
        strongest = np.abs(vectors[: self.p] * self._regression.z0_lengths[:, None]).argmax(axis=0)
        signs = vectors[strongest, np.arange(self.p)]
        scaled: Floats = vectors * np.copysign(np.sqrt(self.T_eff), signs)
        return scaled

    def _table(self, position: int) -> pd.DataFrame:
        inference = self._inference.classical
        columns = {
            "null": [f"r <= {rank}" for rank in range(self.p)],
            "eigenvalue": self.eigenvalues,
            f"{STATISTICS[position]}_stat": self._regression.spectrum.statistics[position],
            **dict(zip(("cv_90", "cv_95", "cv_99"), inference.critical_values[position].T)),
            "p_value": inference.p_values[position] if self._shows_p_values else np.nan,
        }
        if inference.deciding is not None:
            counts, odds, values = inference.deciding[:, position]
            columns |= {"eigenvalue": odds / (1 + odds), f"{STATISTICS[position]}_stat": values}
            columns["n"] = counts.astype(int)
        if inference.asymptotic_p_values is not None:
            columns["p_value_asymptotic"] = inference.asymptotic_p_values[position]
        return pd.DataFrame(columns)

    @functools.cached_property
    def trace_stats(self) -> pd.DataFrame:
        """−T Σ_{i>r} log(1 − λ_i), against the alternative of rank p."""
        return self._table(0)

    @functools.cached_property
    def max_eig_stats(self) -> pd.DataFrame:
        """−T log(1 − λ_{r+1}), against the alternative of rank r + 1."""
        return self._table(1)

    @functools.cached_property
    def _tests(self) -> pd.DataFrame:
        """Each statistic with its p-value, and then the p-value that decides."""
        trace, largest, tests = self.trace_stats, self.max_eig_stats, self._inference
        columns: dict[str, Any] = {
            "null": trace["null"],
            "trace": trace["trace_stat"],
            "trace_p_value": trace["p_value"],
            "max_eig": largest["max_eig_stat"],
            "max_eig_p_value": largest["p_value"],
        }
        if not isinstance(tests, CombinedTests):
            deciding = {"p_value": columns[f"{self.statistic}_p_value"]}
            return pd.DataFrame(columns | deciding | {"decided_by": self.statistic})
        rows = [tests[rank] for rank in range(self.p)]
        for position, name in enumerate(COMBINED_STATISTICS):
            columns[name] = [row.statistics[position] for row in rows]
            columns[f"{name}_p_value"] = [row.p_values[position] for row in rows]
        columns["p_value"] = [row.p_value for row in rows]
        return pd.DataFrame(columns | {"decided_by": [row.strongest for row in rows]})

    @property
    def loglik(self) -> float | None:
        return self._regression.loglik(self._estimates.rank) if self._estimates else None

    def _errors(self, *kinds: str) -> Floats | None:
        return self._rows(self._estimates.standard_errors[1], *kinds) if self._estimates else None

    @property
    def alpha_se(self) -> Floats | None:
        return self._estimates.standard_errors[0] if self._estimates else None

    @property
    def beta_se(self) -> Floats | None:
        return self._errors()

    @property
    def delta_se(self) -> Floats | None:
        return self._errors("sin", "cos")

    @property
    def gamma_const_se(self) -> Floats | None:
        return self._errors("const")

    @property
    def gamma_trend_se(self) -> Floats | None:
        return self._errors("trend")

    @functools.cached_property
    def notes(self) -> list[str]:
        """Reasons to doubt the result, as the summary prints them."""
        return [
            *self._warnings,
            *cautions.about_model(self._regression, self.inference, self._estimates),
            *cautions.about_orders(self._regression, self.selected_rank),
        ]

    def _fitted(self, purpose: str, lowest_rank: int = 1) -> Estimates:
        if self._estimates is None:
            raise InputError(
                f"{purpose} needs estimates; fit again with compute_estimates=True and a rank"
            )
        if self._estimates.rank < lowest_rank:
            raise InputError(
                f"{purpose} needs rank 1 or more, and these estimates have rank 0; fit again with "
                "rank=1"
            )
        return self._estimates

    def _risk_premium(self) -> tuple[Floats, Floats]:
        """−β′X_{t-1} − γ, and its smooth part δ′F_t."""
        estimates, p = self._fitted("plot_risk_premium"), len(self._regression.design.series_names)
        count = 2 * self.n * self.spec.z1_fourier
        smooth = self._regression.design.z1[:, p : p + count] @ estimates.relations[p : p + count]
        return smooth - estimates.long_run, smooth
