"""DOLS, FMOLS and CCR for many outcomes at once: the data's y, or all its replications."""

from __future__ import annotations

import functools
import itertools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.checks import Floats
from ..base.errors import InputError
from ..base.linalg import independent_columns
from ..base.pickles import stored
from ..data.series import Panel
from ..data.terms import Terms
from .kernel_variance import andrews_bandwidth, bartlett, long_run_variance, prewhitened_variance
from .regression import first_dependent, least_squares


class Levels(NamedTuple):
    """The regressors of the relation itself."""

    columns: Floats
    names: list[str]
    # For each regime, the positions of its coefficients.
    regimes: list[list[int]]
    # For each column, the rows of its regime, and its position among the terms and then x.
    spans: list[slice]
    sources: list[int]


class Fits(NamedTuple):
    """A row, or an entry, for each outcome."""

    coefficients: Floats
    errors: Floats
    bandwidths: Floats


class _Corrected(NamedTuple):
    coefficients: Floats
    # The errors whose long-run variance counts, and the roots of the diagonal of (Z′Z)⁻¹.
    shocks: Floats
    scales: Floats


def _require_sound(regressors: Floats, y: Floats, names: list[str]) -> None:
    rows, width = regressors.shape
    if rows < width + 6:
        raise InputError(
            f"too few rows: {rows} are left for {width} coefficients; use fewer leads, lags, "
            "breaks or regressors"
        )
    column = first_dependent(np.column_stack([regressors, y]))
    if column == width:
        raise InputError("exact fit: y is a linear function of the regressors and their changes")
    if column is not None:
        culprit = repr(names[column]) if column < len(names) else "a lead or lag of x"
        raise InputError(
            f"{culprit} is collinear with the other regressors; leave a series out, or lengthen a "
            "regime that is too short"
        )


@stored
@dataclass(frozen=True, eq=False)
class LongRunModel:
    """At each break, "all" the coefficients shift but the dummies', or only the "constant". None
    leaves a setting to each outcome's own choice. The trend is zero at row `origin`, from one."""

    panel: Panel
    method: str
    terms: Terms
    breaks: tuple[int, ...]
    shifts: str
    leads: int | None
    lags: int | None
    bandwidth: float | None
    origin: int = 0

    @functools.cached_property
    def levels(self) -> Levels:
        rows, terms = len(self.panel), self.terms
        values = np.hstack([terms.columns, self.panel.values[:, 1:]])
        for power in range(terms.powers):
            values[:, power] = (np.arange(1.0, rows + 1) - self.origin) ** power
        spans = [slice(*edges) for edges in itertools.pairwise([0, *self.breaks, rows])]
        columns, found = [], Levels(values, [], [[] for _ in spans], [], [])
        for source, name in enumerate([*terms.names, *self.panel.names[1:]]):
            is_dummy = len(terms.free) <= source < len(terms)
            shifting = bool(self.breaks) and (self.shifts == "all" or source == 0) and not is_dummy
            for regime, span in enumerate(spans):
                if shifting or regime == 0:
                    found.spans.append(span if shifting else slice(0, rows))
                    columns.append(np.zeros(rows))
                    columns[-1][found.spans[-1]] = values[found.spans[-1], source]
                    found.names.append(f"{name} (regime {regime + 1})" if shifting else name)
                    found.sources.append(source)
                found.regimes[regime].append(len(columns) - 1)
        return found._replace(columns=np.column_stack(columns))

    def _seen(self, rows: slice) -> NDArray[np.bool_]:
        """Marks the columns but those of `exog` that add something only outside these rows."""
        sources, terms = np.array(self.levels.sources), len(self.terms)
        seen, fixed = np.ones(len(sources), bool), sources < terms
        if self.terms.exog:
            seen[fixed] = independent_columns(self.levels.columns[rows, fixed])
        return seen | (sources < terms - len(self.terms.exog_names))

    def _dynamic(self, shifts: list[int]) -> tuple[slice, Floats]:
        """The rows that these shifts leave, and on them Δx_{t+j} for each shift j."""
        changes = np.diff(self.panel.values[:, 1:], axis=0, prepend=np.nan)
        first, last = 1 - min(shifts), len(self.panel) - max(shifts)
        moved = [changes[first + shift : last + shift] for shift in shifts]
        return slice(first, last), np.hstack(moved)

    def reaches(self, outcomes: Floats) -> NDArray[np.intp]:
        """For DOLS, the same number of leads and of lags, by AIC on a common sample."""
        (n, width), k = self.levels.columns.shape, len(self.panel.names) - 1
        shortest = min(span.stop - span.start for span in self.levels.spans)
        longest = min(int(4 * (n / 100) ** 0.25), (n // 3 - width - k) // (2 * k), shortest // 4)
        if longest < 1 or not (self.leads is None or self.lags is None):
            return np.zeros(len(outcomes), np.intp)
        rows, changes = self._dynamic(sorted(range(-longest, longest + 1), key=abs))
        basis = np.linalg.qr(np.hstack([self.levels.columns[rows, self._seen(rows)], changes]))[0]
        parts = outcomes[:, rows] @ basis
        left = ((outcomes[:, rows] - parts @ basis.T) ** 2).sum(axis=1, keepdims=True)
        # What each further pair of a lead and a lag explains, the furthest first.
        gains = (parts[:, -2 * k * longest :] ** 2).reshape(-1, longest, 2 * k).sum(axis=2)[:, ::-1]
        squares = np.maximum(np.hstack([left, gains]).cumsum(axis=1)[:, ::-1], 1e-300)
        best: NDArray[np.intp] = np.argmin(
            len(basis) * np.log(squares) + 4 * k * np.arange(longest + 1), axis=1
        )
        return best

    def leads_and_lags(self, reach: int) -> tuple[int, int]:
        leads, lags = (reach if given is None else given for given in (self.leads, self.lags))
        return leads, lags

    def fit(self, outcomes: Floats) -> Fits:
        """`outcomes` has a row for each."""
        if self.method != "dols":
            return self._fit_on(outcomes, slice(1, None), self.panel.values[1:, :0])
        count, width, reaches = len(outcomes), len(self.levels.names), self.reaches(outcomes)
        fits = Fits(np.empty((count, width)), np.empty((count, width)), np.empty(count))
        for reach in np.unique(reaches).tolist():
            (leads, lags), group = self.leads_and_lags(reach), reaches == reach
            found = self._fit_on(outcomes[group], *self._dynamic([*range(-lags, leads + 1)]))
            for whole, part in zip(fits, found):
                whole[group] = part
        return fits

    def _fit_on(self, outcomes: Floats, rows: slice, changes: Floats) -> Fits:
        seen = self._seen(rows)
        regressors = np.hstack([self.levels.columns[rows, seen], changes])
        names = [*itertools.compress(self.levels.names, seen)]
        _require_sound(regressors, self.panel.values[rows, 0], names)
        if self.method == "dols":
            solution, residuals, factor = least_squares(regressors, outcomes[:, rows].T)
            found = _Corrected(solution.T, residuals.T, np.linalg.norm(factor, axis=1))
        else:
            found = self._corrected(outcomes, seen)
        if self.bandwidth is None:
            variances, bandwidths = prewhitened_variance(found.shocks)
            variances *= len(regressors) / (len(regressors) - regressors.shape[1])
        else:
            variances = long_run_variance(found.shocks, self.bandwidth)
            bandwidths = np.full(len(outcomes), self.bandwidth)
        coefficients, errors = np.zeros((2, len(outcomes), len(seen)))
        coefficients[:, seen] = found.coefficients[:, : len(names)]
        errors[:, seen] = np.sqrt(variances)[:, None] * found.scales[..., : len(names)]
        fits = Fits(coefficients, errors, bandwidths)
        return fits if seen.all() else self._with_unseen(fits, outcomes, rows, seen)

    def _with_unseen(
        self, fits: Fits, outcomes: Floats, rows: slice, seen: NDArray[np.bool_]
    ) -> Fits:
        """A dummy for a row that the regression lost takes the relation's error at that row."""
        columns, (coefficients, errors, _) = self.levels.columns, fits
        overlap = least_squares(columns[rows, seen], columns[rows, ~seen])[0]
        outside = columns[:, ~seen] - columns[:, seen] @ overlap
        effects, residuals, factor = least_squares(outside, (outcomes - coefficients @ columns.T).T)
        coefficients[:, ~seen] = effects.T
        coefficients[:, seen] -= (overlap @ effects).T
        errors[:, ~seen] = np.outer(residuals.std(axis=0), np.linalg.norm(factor, axis=1))
        return fits

    def _corrected(self, outcomes: Floats, seen: NDArray[np.bool_]) -> _Corrected:
        """FMOLS (Phillips and Hansen 1990) or CCR (Park 1992), from the second row on."""
        levels, x, basis = self.levels, self.panel.values[:, 1:], self.terms.basis()
        static, errors, _ = least_squares(levels.columns, outcomes.T)
        errors, changes = errors.T[:, 1:], np.diff(x - basis @ (basis.T @ x), axis=0)
        scale = np.abs(changes).max(axis=0)
        changes /= scale
        shocks = np.dstack([errors, np.broadcast_to(changes, (len(errors), *changes.shape))])
        bandwidths = andrews_bandwidth(errors) if self.bandwidth is None else self.bandwidth
        two_sided, one_sided = bartlett(shocks, bandwidths)
        weights = np.linalg.pinv(two_sided[:, 1:, 1:], hermitian=True) @ two_sided[:, 1:, :1]
        endogenous = weights[:, :, 0] @ changes.T

        # Takes a correction for each x to its columns, and says on which rows each column holds.
        spread = np.equal.outer(np.arange(len(scale)) + len(self.terms), levels.sources)
        spread = (spread * scale[:, None])[:, seen]
        rows = np.arange(1, len(self.panel))[:, None]
        starts, stops = np.array([(span.start, span.stop) for span in levels.spans])[seen].T
        holds = (starts <= rows) & (rows < stops)

        regressors, modified = levels.columns[1:, seen], outcomes[:, 1:] - endogenous
        if self.method == "fmols":
            bias = (one_sided[:, :1, 1:] - weights.swapaxes(1, 2) @ one_sided[:, 1:, 1:])[:, 0]
            solution, _, factor = least_squares(regressors, modified.T)
            coefficients = solution.T - (holds.sum(axis=0) * (bias @ spread)) @ factor @ factor.T
        else:
            covariance = shocks.swapaxes(1, 2) @ shocks / len(changes)
            moved = holds * (shocks @ (np.linalg.solve(covariance, one_sided[:, :, 1:]) @ spread))
            modified = modified[:, :, None] - moved @ static.T[:, seen, None]
            frames, triangles = np.linalg.qr(regressors - moved)
            factor = np.linalg.inv(triangles).astype(np.float64)
            coefficients = (factor @ (frames.swapaxes(1, 2) @ modified))[:, :, 0]
        return _Corrected(coefficients, errors - endogenous, np.linalg.norm(factor, axis=-1))
