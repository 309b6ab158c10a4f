"""Dumitrescu and Hurlin's test of Granger causality in a panel."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ..base.checks import Floats, probability, whole_number
from ..base.errors import InputError
from ..base.pickles import stored
from ..calibration.pooled import Dynamics, centred, changes_of, pooled_stationary, pooled_walks
from ..calibration.replications import Calibration, describe_draws
from ..document.content import Column, Document, Table, fixed, percent
from ..document.result import Result
from .frames import LongFrame
from .replications import (
    MAX_LAGS,
    Statistic,
    bootstrap,
    p_values_of,
    replicated,
    testable,
    unit_evidence,
)
from .tables import (
    P_VALUE,
    PRINTED_NOTE,
    PRINTED_P_VALUE,
    evidence_table,
    how_widespread,
    shortened,
)
from .units import PanelSample, Units, one_variable, units_of

# Rows times one less the first autocorrelation is about 5 for a walk, and 12 if its changes are an
# MA(−0.4). Below this mean, the null model has unit roots.
_WALK_LIKE = 15
COLUMNS = (
    Column("stat", "Mean Wald", fixed(3)),
    Column("z_bar", "Z-bar", fixed(3)),
    Column("z_tilde", "Z-tilde", fixed(3)),
    P_VALUE,
    PRINTED_P_VALUE,
)


@stored
@dataclass(frozen=True, eq=False, repr=False)
class PanelCausalityResult(Result):
    """`stat` is the mean of the units' Wald statistics, which `z_bar` and `z_tilde` standardise.
    `n_at_least` is a lower confidence bound on the number of units with causality."""

    stat: float
    z_bar: float
    z_tilde: float
    p_value: float
    p_value_asymptotic: float
    units: pd.DataFrame
    n_at_least: int
    cause: str
    effect: str
    lags: int
    n_boot: int
    sig_level: float
    fdr: float
    seed: int
    notes: list[str]
    _sample: PanelSample

    @property
    def left_out(self) -> dict[object, str]:
        """The reason for each unit that was left out."""
        return self._sample.left_out

    def _record(self) -> dict[str, object]:
        return {"cause": self.cause} | {key: getattr(self, key) for key, _, _ in COLUMNS}

    def _display(self) -> Document:
        return shortened(self._document())

    def _document(self) -> Document:
        level, claim = percent(self.sig_level), f"{self.cause} helps to predict {self.effect}"
        verdict = f"At the {level} level, there is no evidence that {claim} in any unit."
        if self.p_value <= self.sig_level:
            extent = how_widespread(self.units, self.n_at_least, self.sig_level, self.fdr)
            verdict = f"At the {level} level, {claim}. {extent}"
        columns, title = [Column("cause", "Cause"), *COLUMNS], "H0: no causality in any unit"
        names = "stat p_value n_at_least cause effect lags n_boot sig_level fdr seed"
        return Document(
            "Dumitrescu and Hurlin's test of Granger causality",
            [
                ("Sample", self._sample.describe()),
                ("Lags", str(self.lags)),
                ("Inference", describe_draws("bootstrap", self.n_boot, self.seed)),
            ],
            [
                Table("table", title, columns, [self._record()], PRINTED_NOTE),
                evidence_table(self.units, [Column("stat", "Wald", fixed(3))], self.fdr),
            ],
            notes=self.notes,
            verdict=verdict,
            data={name: getattr(self, name) for name in names.split()},
        )


def _null(levels: Floats, lags: int) -> Dynamics:
    """The variable follows its own past alone."""
    rows = (~np.isnan(levels)).sum(axis=1)
    reversion = np.nansum(changes_of(levels) ** 2, axis=1) / (2 * centred(levels) ** 2).sum(axis=1)
    if np.mean(rows * reversion) < _WALK_LIKE:
        return pooled_walks(levels, 1.0, fewest_lags=lags)
    return pooled_stationary(levels, lags)


def _standardised(walds: Floats, lags: int, units: Units) -> tuple[float, float]:
    """Z̄, and Z̃ from the moments that each unit's length gives."""
    freedom = units.rows - 3.0 * lags - 1
    means = lags * freedom / (freedom - 2)
    variances = 2 * means**2 * (freedom + lags - 2) / (lags * (freedom - 4))
    z_bar = (walds.sum() - lags * len(units)) / math.sqrt(2 * lags * len(units))
    return float(z_bar), float((walds - means).sum() / math.sqrt(variances.sum()))


def find_causality(
    units: Units, lags: int, fdr: float, calibration: Calibration
) -> PanelCausalityResult:
    """From the second variable to the first."""
    units, statistic = testable(
        units, lambda _: Statistic("causality", 1, (lags, lags)), calibration
    )
    moving = [_null(units.values[:, place], lags) for place in range(2)]
    rows = replicated(units, statistic, moving, calibration)
    walds = rows.own[:, :, 0]
    # The cube root of a chi-square is nearly normal, so that the units' draws can be pooled.
    evidence = unit_evidence(np.cbrt(walds), units, fdr, calibration.sig_level)
    own = pd.DataFrame({"rows": units.rows, "stat": walds[0]}, units.labels)
    (z_bar, z_tilde), sample = _standardised(walds[0], lags, units), units.sample()
    return PanelCausalityResult(
        stat=float(walds[0].mean()),
        z_bar=z_bar,
        z_tilde=z_tilde,
        p_value=float(p_values_of(walds.mean(axis=1, keepdims=True))[0]),
        p_value_asymptotic=float(ndtr(-z_tilde)),
        units=pd.concat([own, evidence.table], axis=1),
        n_at_least=evidence.at_least,
        cause=units.names[1],
        effect=units.names[0],
        lags=lags,
        n_boot=calibration.count,
        sig_level=calibration.sig_level,
        fdr=fdr,
        seed=calibration.seed,
        notes=sample.notes() + rows.notes(),
        _sample=sample,
    )


def panel_causality(
    panel: object,
    cause: str,
    effect: str,
    lags: int = 1,
    *,
    unit: str | None = None,
    time: str | None = None,
    n_boot: int = 999,
    sig_level: float = 0.05,
    fdr: float = 0.05,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
) -> PanelCausalityResult:
    """Test whether one variable helps to predict another, by Dumitrescu and Hurlin (2012).

        effect_it = c_i + Σ γ_ij effect_{i,t-j} + Σ β_ij cause_{i,t-j} + e_it

    H0 is β = 0 in every unit. The bootstrap keeps the dependence between the units, and any unit
    roots.

    Parameters
    ----------
    panel
        A frame indexed by (unit, time), with a column per variable. Spans may differ by unit.
    cause, effect
        The names of the two variables.
    lags
        The lags of each.
    unit, time
        For a long frame, the columns that name the units and the periods.
    n_boot, sig_level, fdr
        The replications, the level of the verdict, and the false-discovery rate among units.
    seed, threads, progress
        The random seed, the threads (default: all cores), and whether to show a progress bar.

    Returns
    -------
    PanelCausalityResult
        `stat` (the mean Wald statistic), `z_bar`, `z_tilde`, `p_value`, `units` and `left_out`.

    Examples
    --------
    >>> ci.panel_causality(ci.load_dataset("grunfeld"), "value", "invest").units.shape
    (11, 5)
    """
    order, rate = whole_number("lags", lags, 1, MAX_LAGS), probability("fdr", fdr)
    calibration = bootstrap(n_boot, sig_level, seed, threads, progress)
    frame = LongFrame(panel, unit, time)
    columns = [one_variable(frame, effect, "effect"), one_variable(frame, cause, "cause")]
    if columns[0] == columns[1]:
        raise InputError("cause and effect must be different variables")
    return find_causality(units_of(frame, columns), order, rate, calibration)
