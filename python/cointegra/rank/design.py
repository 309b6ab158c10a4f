"""The regression behind the rank test: ΔX_t = Π Z1_t + Φ Z2_t + ε_t."""

from __future__ import annotations

import functools
import itertools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.checks import Floats, number, whole_number
from ..base.errors import InputError
from ..base.linalg import independent_columns
from ..base.models import MAX_DIMENSION, MODELS, Model, ModelSpec, resolve_model
from ..base.pickles import stored
from ..base.terms import term_name, term_rows
from ..data.break_dates import break_rows
from ..data.clock import Clock
from ..data.series import Panel, as_panel, find_series
from ..data.terms import Terms, checked_seasons, with_exog

MAX_LAG_ORDER = 100
_MAX_CELLS = 200_000_000
# Repeated fits of up to this many rows share their deterministic columns.
_KEPT_ROWS = 20_000
_kept_terms = functools.lru_cache(maxsize=16)(term_rows)


@stored
@dataclass(eq=False)
class Design:
    """Z1 is X_{t-1}, the weakly exogenous levels and the restricted terms. Z2 is the lagged
    differences, the unrestricted terms, seasonal dummies, impulse dummies, the weakly exogenous
    series' present and lagged differences and `exog`, in that order. Z0 is ΔX_t."""

    panel: Panel
    k: int
    spec: ModelSpec
    n: int
    period: float | None
    seasons: int
    exog: Panel | None
    # The rows before each break.
    breaks: tuple[int, ...]
    weak: Panel | None = None
    # With weakly exogenous series, all the names in the order of the user's columns.
    given_order: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        self.p = p = len(self.panel.names)
        self.rows, self.lagged = len(self.panel.values) - self.k, p * (self.k - 1)
        self.terms = restricted, free = self.spec.terms(self.n, len(self.breaks) + 1)
        dummies = self.seasons - 1 + self.k * len(self.breaks)
        exog = len(self.exog.names) if self.exog else 0
        # The columns of Z1 and of Z2.
        self.q = q = len(self.weak.names) if self.weak else 0
        self.widths = p + q + len(restricted), self.lagged + len(free) + dummies + q * self.k + exog

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()

    @functools.cached_property
    def deterministic(self) -> Terms:
        (restricted, free), clock = self.terms, Clock.of(self.panel)
        return Terms(
            clock, free, self.seasons, self.exog, restricted, self.period, self.breaks, self.k
        )

    @property
    def t_index(self) -> NDArray[np.int64]:
        return np.arange(self.k + 1, len(self.panel) + 1, dtype=np.int64)

    @property
    def spare_rows(self) -> int:
        """Rows beyond the fewest with which the residual covariance has full rank."""
        return self.rows - sum(self.widths) - self.p

    def fixed_columns(self) -> Floats:
        """A row for each column that the series do not make: Z2's, and then Z1's."""
        (restricted, free), k = self.terms, self.k
        if (
            self.seasons == 1
            and not (self.breaks or self.exog or self.q)
            and self.rows <= _KEPT_ROWS
        ):
            return _kept_terms(free + restricted, self.rows, self.period)
        return self.fixed_at(np.arange(k, len(self.panel)), self.conditioning())

    def conditioning(self) -> Floats:
        """The weakly exogenous series, and then `exog`."""
        given = [panel.values for panel in (self.weak, self.exog) if panel]
        return np.hstack([self.panel.values[:, :0], *given])

    def fixed_at(self, rows: NDArray[np.int64], conditioning: Floats) -> Floats:
        """`fixed_columns` at these rows of the data, which may lie past its end."""
        terms, (weak, exog) = self.deterministic, np.hsplit(conditioning, [self.q])
        weak_changes = (weak[rows - lag] - weak[rows - lag - 1] for lag in range(self.k))
        free = [terms.calendar_at(rows), *weak_changes, exog[rows]]
        return np.hstack([*free, weak[rows - 1], terms.restricted_at(rows)]).T.copy()

    @functools.cached_property
    def matrix(self) -> Floats:
        """[Z2 Z1 Z0]."""
        levels, k = self.panel.values, self.k
        changes = levels[1:] - levels[:-1]
        lags = [changes[k - 1 - lag : len(changes) - lag] for lag in range(1, k)]
        fixed, free = self.fixed_columns().T, self.widths[1] - self.lagged
        return np.concatenate(
            [*lags, fixed[:, :free], levels[k - 1 : -1], fixed[:, free:], changes[k - 1 :]], axis=1
        )

    @property
    def z2(self) -> Floats:
        return self.matrix[:, : self.widths[1]]

    @property
    def z1(self) -> Floats:
        return self.matrix[:, self.widths[1] : -self.p]

    @property
    def z0(self) -> Floats:
        return self.matrix[:, -self.p :]

    @property
    def series_names(self) -> tuple[str, ...]:
        """The modelled series, and then the weakly exogenous ones."""
        return self.panel.names + (self.weak.names if self.weak else ())

    def weak_labels(self) -> list[str]:
        """Of the weakly exogenous series' columns: those in Z2, and then the q in Z1."""
        names, lags = self.series_names[self.p :], ["", *(f"(-{lag})" for lag in range(1, self.k))]
        return [*(f"d.{name}{lag}" for lag in lags for name in names), *names]

    @functools.cached_property
    def z1_names(self) -> list[str]:
        return [*self.series_names, *map(term_name, self.terms[0])]

    @functools.cached_property
    def z2_names(self) -> list[str]:
        return [
            *(f"d.{name}(-{lag})" for lag in range(1, self.k) for name in self.panel.names),
            *self.deterministic.calendar_names,
            *self.weak_labels()[: self.q * self.k],
            *(self.exog.names if self.exog else ()),
        ]

    def with_values(self, values: Floats) -> Design:
        return replace(self, panel=replace(self.panel, values=values))

    def standardized(self) -> Design:
        """Series in units of their typical change, and centred where a constant allows it."""
        values = self.panel.values
        values = values - values.mean(axis=0) * self.spec.has_constant
        return self.with_values(values / np.sqrt((np.diff(values, axis=0) ** 2).mean(axis=0)))

    def _exog_that_counts(self) -> NDArray[np.bool_]:
        """Which columns of `exog` add anything to the other fixed columns."""
        count, end = len(self.exog.names) if self.exog else 0, self.widths[1] - self.lagged
        before, exog, after = np.hsplit(self.fixed_columns().T, [end - count, end])
        adds = independent_columns(np.hstack([before, after, exog]))
        return adds[len(adds) - count :]

    def without_idle_exog(self, k: int) -> Design:
        """Less the dummies that a VAR of order k leaves nothing to do, since their rows are in its
        presample or have a break's own dummies. One that was never of use stays, to be refused."""
        if self.exog is None:
            return self
        longer, values = replace(self, k=k).checked(), self.exog.values
        early = values[:k].any(axis=0) & ~values[k:].any(axis=0)
        idle = early | (self._exog_that_counts() & ~longer._exog_that_counts())
        kept = np.flatnonzero(~idle).tolist()
        return replace(self, exog=self.exog.select(kept) if kept else None)

    def checked(self) -> Design:
        rows, columns = self.rows, sum(self.widths) + self.p
        if rows <= columns:
            raise InputError(
                f"too few rows: {self.p} series with k = {self.k} and these deterministic terms "
                f"need at least {len(self.panel) - self.spare_rows + 1} rows, and the data have "
                f"{len(self.panel)}; lower k or n, or drop a series{self.panel.why_short}"
            )
        if rows * columns > _MAX_CELLS:
            raise InputError(
                f"the regression would exceed {_MAX_CELLS:,} cells; lower k, or shorten the sample"
            )
        if not self.breaks and rows >= 3:
            return self
        # A regime loses k rows to the presample or to impulse dummies, then fits its own terms.
        shortest = self.k + 3
        edges = [0, *self.breaks, len(self.panel)]
        for start, end in itertools.pairwise(edges):
            if end - start < shortest:
                raise InputError(
                    f"breaks: the regime that starts at row {start + 1} is too short; it has "
                    f"{end - start} rows, and with k = {self.k} each needs {shortest}"
                )
        return self


def make_design(
    data: object,
    k: object,
    n: object,
    model: object,
    period: object = None,
    seasons: object = None,
    exog: object = None,
    breaks: object = None,
    weakly_exogenous: object = None,
) -> Design:
    spec, frequencies = resolve_model(model, n)
    lag_order = whole_number("k (the VAR order in levels)", k, 1, MAX_LAG_ORDER)
    panel = as_panel(data)
    if len(panel.names) > MAX_DIMENSION:
        raise InputError(
            f"data has {len(panel.names)} columns and {len(panel)} rows, and the limit is "
            f"{MAX_DIMENSION} series; put series in columns and dates in rows"
        )
    panel.require_variation("data")
    panel, regressors = with_exog(panel, exog)
    given = break_rows(panel, breaks)
    if given and spec not in (MODELS["CONSTANT"], MODELS["LINEAR"]):
        raise InputError(
            f"breaks need model 1 (constant) or model 3 (linear), not model {spec.key}"
        )
    weak, names = None, panel.names
    if weakly_exogenous is not None and (
        chosen := find_series(panel.names, weakly_exogenous, "weakly_exogenous")
    ):
        if len(chosen) == len(panel.names):
            raise InputError("weakly_exogenous names every series; leave at least one to model")
        others = [column for column in range(len(panel.names)) if column not in chosen]
        panel, weak = panel.select(others), panel.select(sorted(chosen))
    return Design(
        panel,
        lag_order,
        spec,
        frequencies,
        None if period is None else number("period", period, 2, 1e12),
        checked_seasons(seasons),
        regressors,
        given,
        weak,
        names if weak else (),
    ).checked()


def build_design_matrices(
    X: object, k: int, n: int | None, model: Model
) -> tuple[Floats, Floats, Floats, dict[str, Any]]:
    """Z0 = ΔX_t, Z1 = X_{t-1} and the restricted terms, Z2 = the lagged differences and the
    unrestricted terms, and a dictionary with their column names and sizes.

    Parameters
    ----------
    X, k, n, model
        The data, VAR order, frequencies and model, as in `johansen`.

    Returns
    -------
    tuple
        Z0, Z1, Z2 and the dictionary.

    Examples
    --------
    >>> z0, z1, z2, info = ci.build_design_matrices(ci.generate_nf_dgp1(), 2, 0, 1)
    >>> info["z1_names"]
    ['x1', 'x2', 'const']
    """
    design = make_design(X, k, n, model)
    info = {
        "T_eff": design.rows,
        "spec": design.spec,
        "z1_names": design.z1_names,
        "z2_names": design.z2_names,
        "p": design.p,
        "n": design.n,
        "k": design.k,
        "t_index": design.t_index,
    }
    return design.z0.copy(), design.z1.copy(), design.z2.copy(), info
