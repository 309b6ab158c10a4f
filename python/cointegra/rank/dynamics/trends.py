"""What lasts: the long-run impact matrix, the common trends, and who leads them."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...base.checks import Floats
from ...base.dates import row_labels
from ...base.errors import InputError
from ...base.pickles import stored
from ...data.series import Panel
from ...document.content import Column, Document, Table, fixed, listed, records_of
from ...document.result import Result
from ...document.style import BLUE, Size, legend_below, panels, set_title, time_axis
from ..estimates import Estimates, strongest_rows
from ..stacks import Models, transposed
from .propagation import matrix_table, model_facts, shock_factor

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Up to so many series, the bounds of the information shares are over every order.
_EVERY_ORDER = 14
_SINGULAR = 1e-10
# Prices of one asset move one for one in the long run, to within this share.
_SAME_ASSET = 0.1


def long_run_impact(fit: Estimates) -> Floats:
    try:
        with np.errstate(invalid="ignore"):
            impact: Floats = Models.of(fit).long_run_impact()[0] + 0.0
    except np.linalg.LinAlgError:
        impact = np.full(1, np.nan)
    if not np.isfinite(impact).all():
        raise InputError(
            "the model has more unit roots than its rank allows, so its shocks have no finite "
            "lasting effect; lower the rank, or difference any I(2) series"
        )
    return impact


@stored
@dataclass(frozen=True, eq=False, repr=False)
class CommonTrends(Result):
    """`factors` are the series times `weights`. `permanent` and `transitory` add up to the series,
    and the second is a combination of the relations."""

    weights: pd.DataFrame
    factors: pd.DataFrame
    permanent: pd.DataFrame
    transitory: pd.DataFrame
    _series: Panel
    _long_run_impact: Floats
    _facts: list[tuple[str, str]]

    def _display(self) -> Document:
        names = self._series.names
        impact = pd.DataFrame(self._long_run_impact, names, names)
        tables = [
            matrix_table("weights", "The series' weights in each common trend", self.weights),
            matrix_table("long_run_impact", "Lasting effects of one unit of each error", impact),
        ]
        return Document("Common trends (Gonzalo-Granger)", self._facts, tables)

    def _document(self) -> Document:
        shown, dates = self._display(), row_labels(self._series.index, [*range(len(self._series))])
        paths = [
            matrix_table(name, name.capitalize(), getattr(self, name).set_axis(dates), "date")
            for name in ("factors", "permanent", "transitory")
        ]
        return Document(shown.title, shown.facts, [*shown.tables, *paths])

    def plot(self, figsize: Size | None = None) -> Figure:
        """Each series, and its permanent part moved to the same mean."""
        centred = self.permanent + self.transitory.mean()
        with panels(len(self._series.names), 2, figsize, 2.0) as (figure, grid):
            for axes, name, values in zip(grid, self._series.names, self._series.values.T):
                x = time_axis(axes, self._series.labels, 5)
                lines = axes.plot(x, values, color="black") + axes.plot(
                    x, centred[name], color=BLUE
                )
                set_title(axes, name)
            legend_below(figure, lines, ["Data", "Permanent part"])
        return figure


def _trend_weights(fit: Estimates, purpose: str) -> Floats:
    """α⊥. One trend's weights sum to one. Several have the identity in their strongest rows."""
    design, units = fit.regression.design, fit.regression.z0_lengths[:, None]
    if design.weak:
        raise InputError(f"{purpose} needs every series modelled; fit without weakly_exogenous")
    if fit.rank == design.p:
        raise InputError(f"{purpose} needs a rank below {design.p}; at full rank there is no trend")
    basis = np.linalg.qr(fit.alpha / units, mode="complete")[0][:, fit.rank :]
    basis[np.abs(basis) < 1e-15] = 0
    weights: Floats = basis / units
    if basis.shape[1] == 1 and abs(weights.sum()) > _SINGULAR * np.abs(weights).sum():
        return weights / float(weights.sum()) + 0.0
    rows = list(strongest_rows(basis))
    weights = weights @ np.linalg.inv(weights[rows])
    weights[rows] = np.eye(len(rows))
    return weights


def common_trends(fit: Estimates) -> CommonTrends:
    weights, panel = _trend_weights(fit, "common_trends"), fit.regression.design.panel
    beta = fit.relations[: len(weights)]
    if np.abs(np.linalg.eigvals(beta.T @ fit.alpha)).min() < _SINGULAR:
        raise InputError("the series have no permanent part, since β′α is singular; lower the rank")
    transitory = panel.values @ beta @ np.linalg.solve(fit.alpha.T @ beta, fit.alpha.T)
    names, trends = list(panel.names), [f"trend{i + 1}" for i in range(weights.shape[1])]
    return CommonTrends(
        pd.DataFrame(weights, names, trends),
        pd.DataFrame(panel.values @ weights, panel.labels, trends),
        pd.DataFrame(panel.values - transitory, panel.labels, names),
        pd.DataFrame(transitory, panel.labels, names),
        panel,
        long_run_impact(fit),
        model_facts(fit),
    )


@stored
@dataclass(frozen=True, eq=False, repr=False)
class PriceDiscovery(Result):
    """Gonzalo and Granger's `weights` in the common trend, and Hasbrouck's `shares` of its variance
    in the order of the series, with their bounds over all orders."""

    weights: pd.Series[float]
    shares: pd.Series[float]
    lower: pd.Series[float]
    upper: pd.Series[float]
    notes: list[str]
    _facts: list[tuple[str, str]]

    @property
    def table(self) -> pd.DataFrame:
        """A row for each series."""
        return pd.concat([self.weights, self.shares, self.lower, self.upper], axis=1)

    def _document(self) -> Document:
        columns = [Column("series", "Series")]
        columns += [Column(name, name.capitalize(), fixed(4)) for name in self.table.columns]
        records = records_of(self.table.rename_axis("series").reset_index())
        title = "Weights in the common trend, and information shares with their bounds"
        leader = self.lower.idxmax()
        verdict = "Which series has the largest information share depends on their order."
        if self.lower.max() > self.upper.drop(leader).max():
            verdict = f"In every order, {leader} has the largest information share."
        tables = [Table("price_discovery", title, columns, records)]
        return Document("Price discovery", self._facts, tables, (), self.notes, verdict)


def _explained(errors: Floats, trend: Floats, subsets: list[tuple[int, ...]]) -> list[float]:
    """The share of the trend's shock that each set of equally many errors explains."""
    bases = np.linalg.qr(transposed(errors[np.array(subsets)]))[0]
    return [*((trend @ bases) ** 2).sum(axis=1)]


def _share_bounds(errors: Floats, trend: Floats) -> Floats:
    """A series' share depends only on the set of those before it. Rows of `errors` are the
    series' errors, and `trend` is of length one, both as combinations of orthonormal shocks."""
    p = len(errors)
    explained: dict[frozenset[int], float] = {frozenset(): 0.0}
    for size in range(1, p + 1) if p <= _EVERY_ORDER else (1, p - 1, p):
        subsets = [*itertools.combinations(range(p), size)]
        explained.update(zip(map(frozenset, subsets), _explained(errors, trend, subsets)))
    bounds = []
    for series in range(p):
        pairs = ((before, before | {series}) for before in explained if series not in before)
        gains = [explained[more] - explained[less] for less, more in pairs if more in explained]
        bounds.append((max(min(gains), 0), max(gains)))
    return np.array(bounds).T


def price_discovery(fit: Estimates) -> PriceDiscovery:
    names, p = list(fit.regression.design.panel.names), len(fit.alpha)
    weights = _trend_weights(fit, "price_discovery")
    if fit.rank != p - 1:
        raise InputError(
            f"price_discovery needs one common trend, and rank {fit.rank} leaves {p - fit.rank}; "
            f"fit again with rank={p - 1}, or use common_trends"
        )
    errors = shock_factor(fit)
    trend = weights[:, 0] @ errors / np.linalg.norm(weights[:, 0] @ errors)
    notes = []
    if negative := [name for name, weight in zip(names, weights[:, 0]) if weight < 0]:
        notes.append(
            f"The weight of {listed(negative)} is negative, and cannot be read as a share."
        )
    beta = fit.relations[:p]
    if (np.abs(beta.sum(axis=0)) > _SAME_ASSET * np.abs(beta).max(axis=0)).any():
        notes.append(
            "The series do not move one for one in the long run, as prices of one asset would, so "
            "the weights depend on their units. restrict() can impose that they do."
        )
    if p > _EVERY_ORDER:
        notes.append("With so many series, the bounds are only from placing each first and last.")
    columns = [weights[:, 0], trend**2, *_share_bounds(errors, trend)]
    weight, share, lower, upper = (
        pd.Series(values, names, name=name)
        for name, values in zip(("weight", "share", "lower", "upper"), columns)
    )
    return PriceDiscovery(weight, share, lower, upper, notes, model_facts(fit))
