"""Pesaran's test of dependence between units."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ..base.checks import Floats, flag, probability
from ..base.errors import InputError
from ..base.pickles import stored
from ..calibration.pooled import centred, unit_length
from ..document.content import Column, Document, Table, fixed, listed, percent
from ..document.result import Result
from .frames import LongFrame
from .tables import P_VALUE, PRINTED_P_VALUE, labelled
from .units import PanelSample, Units, sample_facts, sample_notes, units_of

_FEWEST_SHARED_ROWS = 4
# Beyond this variance, in multiples of white noise's, a variable's own persistence hides much.
_PERSISTENT = 3.0
COLUMNS = (
    Column("stat", "CD", fixed(3)),
    Column("mean_correlation", "Mean correlation", fixed(3)),
    Column("mean_absolute_correlation", "Mean absolute", fixed(3)),
    P_VALUE,
    PRINTED_P_VALUE,
)


@stored
class Dependence(NamedTuple):
    stat: float
    p_value: float
    mean_correlation: float
    mean_absolute_correlation: float
    p_value_asymptotic: float


def _correlations(values: Floats) -> tuple[Floats, Floats]:
    """Of the pairs that overlap, each on its own shared rows, and the number of those."""
    present, scaled = 1.0 - np.isnan(values), unit_length(centred(values))
    pairs = np.triu_indices(len(values), 1)
    if present.all():
        return (scaled @ scaled.T)[pairs], np.full(len(pairs[0]), float(values.shape[1]))
    rows, sums, squares = present @ present.T, scaled @ present.T, scaled**2 @ present.T
    means = sums / np.maximum(rows, 1)
    spreads = squares - sums * means
    varies = spreads > 1e-12 * squares
    usable = (varies & varies.T & (rows >= _FEWEST_SHARED_ROWS))[pairs]
    pairs = (pairs[0][usable], pairs[1][usable])
    covariances = (scaled @ scaled.T - sums * means.T)[pairs]
    return covariances / np.sqrt(spreads[pairs] * spreads.T[pairs]), rows[pairs]


def _overlap(shares: Floats) -> float:
    """Σ_t share_it·share_jt, summed over the pairs."""
    return float((shares.sum(axis=0) ** 2).sum() - (shares**2).sum())


def _variance(values: Floats) -> float:
    """Of the statistic for independent units, which the printed law takes to be one. Series that
    are loud at the same frequencies, or at the same dates, are more often correlated by chance."""
    present, scaled = 1.0 - np.isnan(values), unit_length(centred(values))
    length, pairs = 2 * values.shape[1], len(values) * (len(values) - 1)
    # By Parseval's identity, this is the mean of Σ_h ρ_i(h)·ρ_j(h).
    persistence = _overlap(np.abs(np.fft.fft(scaled, length)) ** 2) / length / pairs
    volatility = _overlap(scaled**2) / _overlap(present / present.sum(axis=1, keepdims=True))
    return max(persistence, 1) * max(volatility, 1)


def dependence_of(values: Floats) -> Dependence:
    """By unit and date. All NaN if no two units overlap."""
    correlations, rows = _correlations(values)
    if not len(rows):
        return Dependence(*[math.nan] * 5)
    stat = float(np.sqrt(rows) @ correlations / math.sqrt(len(rows)))
    robust, printed = (2 * ndtr(-abs(stat) / np.sqrt([_variance(values), 1]))).tolist()
    means = float(correlations.mean()), float(np.abs(correlations).mean())
    return Dependence(stat, robust, *means, printed)


@stored
@dataclass(frozen=True, eq=False, repr=False)
class CrossDependenceResult(Result):
    """`table` has a row per variable: `stat`, `p_value`, `mean_correlation`,
    `mean_absolute_correlation` and `p_value_asymptotic`."""

    table: pd.DataFrame
    differences: bool
    sig_level: float
    notes: list[str]
    _samples: dict[str, PanelSample]

    @property
    def left_out(self) -> dict[str, dict[object, str]]:
        """By variable, the reason for each unit that was left out."""
        return {name: sample.left_out for name, sample in self._samples.items()}

    def _document(self) -> Document:
        rejected, level = self.table["p_value"] <= self.sig_level, percent(self.sig_level)
        what = "the changes of " * self.differences
        verdict = f"At the {level} level, no dependence between the units is found."
        if rejected.any():
            names = listed(list(rejected.index[rejected]))
            verdict = f"At the {level} level, the units move together in {what}{names}."
        note = "The printed law assumes white noise; the p-value allows for more."
        table = Table(
            "table",
            f"H0: {what}the units are uncorrelated",
            [Column("variable", "Variable"), *COLUMNS],
            labelled(self.table, "variable"),
            f"* rejected at {level}. " * bool(rejected.any()) + note,
            rejected.tolist(),
        )
        return Document(
            "Pesaran's test of dependence between units",
            sample_facts(self._samples),
            [table],
            notes=self.notes,
            verdict=verdict,
            data={"differences": self.differences, "sig_level": self.sig_level},
        )


def measure_dependence(
    variables: list[Units], differences: bool, sig_level: float
) -> CrossDependenceResult:
    found, samples, persistent = {}, {}, []
    for units in variables:
        units = units.at_least(_FEWEST_SHARED_ROWS + differences)
        (name,), values = units.names, (units.differenced() if differences else units)
        found[name], samples[name] = dependence_of(values.values[:, 0]), values.sample()
        if math.isnan(found[name].stat):
            raise InputError(
                f"no two units share {_FEWEST_SHARED_ROWS} dates of {name!r}; check the times"
            )
        if not differences and _variance(values.values[:, 0]) > _PERSISTENT:
            persistent.append(name)
    notes = sample_notes(samples)
    if persistent:
        notes.append(
            f"The levels of {listed(persistent)} are persistent, and trends alone make such "
            "series correlated. Test their changes with differences=True."
        )
    table = pd.DataFrame(list(found.values()), pd.Index(list(found), name="variable"))
    return CrossDependenceResult(table, differences, sig_level, notes, samples)


def cross_dependence(
    panel: object,
    *,
    unit: str | None = None,
    time: str | None = None,
    differences: bool = False,
    sig_level: float = 0.05,
) -> CrossDependenceResult:
    """Test each variable for correlation between the units, by Pesaran's CD.

        CD = Σ_{i<j} √T_ij r_ij / √(number of pairs)

    H0 is no correlation. `p_value` allows for autocorrelation and for shifts in volatility, and
    `p_value_asymptotic` is the printed law's, which does not.

    Parameters
    ----------
    panel
        A frame indexed by (unit, time), with a column per variable. Spans may differ by unit.
    unit, time
        For a long frame, the columns that name the units and the periods.
    differences
        Whether to test the changes, as variables with trends need.
    sig_level
        The level of the verdict.

    Returns
    -------
    CrossDependenceResult
        `table`, with `stat`, `p_value` and `mean_correlation` by variable, and `left_out`.

    Examples
    --------
    >>> found = ci.cross_dependence(ci.load_dataset("grunfeld"), differences=True)
    >>> bool(found.table.loc["invest", "p_value"] < 0.01)
    True
    """
    frame = LongFrame(panel, unit, time)
    differences, sig_level = flag("differences", differences), probability("sig_level", sig_level)
    variables = [units_of(frame, [column]) for column in frame.numeric()]
    return measure_dependence(variables, differences, sig_level)
