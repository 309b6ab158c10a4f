"""Westerlund's, Pedroni's and Kao's tests of cointegration in a panel, with one verdict."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ..base.checks import Floats, choice, flag, probability, several, shown, whole_number
from ..base.errors import InputError
from ..calibration.p_values import joint_test
from ..calibration.pooled import pooled_walks
from ..calibration.replications import Calibration
from . import printed
from .cointegration_results import DECIDING, STATISTICS, PanelCointegrationResult
from .frames import LongFrame
from .replications import (
    MAX_LAGS,
    TRENDS,
    Statistic,
    bootstrap,
    default_bandwidth,
    default_lags,
    p_values_of,
    replicated,
    testable,
    unit_evidence,
)
from .units import Units, relation_of

# Of y's own drift. With all of it in the null law, real series whose growth slows together are
# called cointegrated; with none, the test is needlessly strict.
_DRIFT = 0.5
# One where large values reject.
_SIGNS = np.array([1 if name == "panel_v" else -1 for name in STATISTICS])


def _range(name: str, value: object) -> tuple[int, int]:
    ends = [whole_number(name, end, 0, MAX_LAGS) for end in several(name, value)]
    if len(ends) > 2 or ends[0] > ends[-1]:
        raise InputError(f"{name} must be a number, or the fewest and the most, not {shown(value)}")
    return ends[0], ends[-1]


class Options(NamedTuple):
    trend: str
    lags: tuple[int, int] | None
    leads: tuple[int, int]
    bandwidth: int | None
    original: bool
    fdr: float

    def statistic(self, units: Units) -> Statistic:
        rows, automatic = units.typical_rows, self.bandwidth is None
        lags = self.lags or (default_lags(rows), default_lags(rows))
        bandwidth = default_bandwidth(rows) if self.bandwidth is None else self.bandwidth
        terms = TRENDS.index(self.trend)
        return Statistic(
            "cointegration", terms, lags, self.leads, bandwidth, automatic, self.original
        )


def _standardised(raw: Floats, units: Units, options: Options) -> tuple[Floats, Floats, list[str]]:
    """The statistics as Stata prints them, their z-values, and what the tables lack."""
    regressors, trend = len(units.names) - 1, options.trend
    westerlund = printed.westerlund_z(raw[:4], trend, regressors, len(units), options.original)
    pedroni = printed.pedroni_z(raw[4:11], trend, regressors, len(units))
    notes = []
    if np.isnan(westerlund).any():
        notes.append("Westerlund prints no moments for this model, so only the bootstrap judges.")
    if pedroni is None:
        notes.append("Pedroni prints no moments for this model; his statistics are left raw.")
    if trend != "c":
        notes.append("Kao's statistic always has a constant for each unit, and no trend.")
    statistics = np.concatenate([raw[:4], raw[4:11] if pedroni is None else pedroni, raw[11:]])
    z = np.concatenate([westerlund, raw[4:11] * np.nan if pedroni is None else pedroni, raw[11:]])
    return statistics, z, notes


def find_cointegration(
    units: Units, options: Options, calibration: Calibration
) -> PanelCointegrationResult:
    units, statistic = testable(units, options.statistic, calibration)
    null = pooled_walks(units.values[:, 0], _DRIFT, given=units.values[:, 1:])
    rows = replicated(units, statistic, [null], calibration)
    statistics, z, notes = _standardised(rows.panel[0], units, options)

    # Kao's pooled regressions can fail where no unit's own does.
    scores, known = rows.panel * _SIGNS, ~np.isnan(rows.panel[0])
    scores[:, known] = rows.judged(scores[:, known])
    deciding = scores[:, [STATISTICS.index(name) for name in DECIDING]]
    unit_scores = rows.judged(-rows.own.sum(axis=2))
    evidence = unit_evidence(unit_scores, units, options.fdr, calibration.sig_level)
    own = {"rows": units.rows, "ecm_t": rows.own[0, :, 0], "adf_t": rows.own[0, :, 1]}
    names = pd.Index(STATISTICS, name="statistic")
    p_values = np.where(np.isnan(statistics), np.nan, p_values_of(scores))
    return PanelCointegrationResult(
        statistics=pd.Series(statistics, names, name="stat"),
        z_values=pd.Series(z, names, name="z"),
        p_values=pd.Series(p_values, names, name="p_value"),
        p_values_asymptotic=pd.Series(ndtr(-_SIGNS * z), names, name="p_value_asymptotic"),
        p_value=joint_test(deciding[1:], deciding[0], "mean").p_value,
        units=pd.concat([pd.DataFrame(own, units.labels), evidence.table], axis=1),
        n_at_least=evidence.at_least,
        trend=options.trend,
        lags=statistic.lags if statistic.lags[0] < statistic.lags[1] else statistic.lags[0],
        leads=options.leads if options.leads[0] < options.leads[1] else options.leads[0],
        bandwidth=statistic.bandwidth,
        original=options.original,
        n_boot=calibration.count,
        sig_level=calibration.sig_level,
        fdr=options.fdr,
        seed=calibration.seed,
        notes=units.sample().notes() + notes + rows.notes(),
        _units=units,
        _newey_west=statistic.newey_west,
    )


def coint_panel(
    panel: object,
    y: str,
    x: object = None,
    trend: str = "c",
    *,
    lags: int | tuple[int, int] | None = None,
    leads: int | tuple[int, int] = 0,
    bandwidth: int | None = None,
    n_boot: int = 999,
    original: bool = False,
    unit: str | None = None,
    time: str | None = None,
    sig_level: float = 0.05,
    fdr: float = 0.05,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
) -> PanelCointegrationResult:
    """Test whether y and x are cointegrated in a panel whose units may depend on each other.

        y_it = terms_i + β_i′ x_it + e_it

    H0 is a unit root in every unit's e. Westerlund's four statistics, Pedroni's seven and Kao's
    ADF each get a bootstrap p-value. One `p_value` decides: that of Pedroni's two ρ statistics
    together, which has the most power of those that hold their level.

    Parameters
    ----------
    panel
        A frame indexed by (unit, time), with a column per variable. Spans may differ by unit.
    y, x
        The names of the dependent variable and of the regressors (default: all the others).
    trend
        Each unit's terms: "n", "c" or "ct".
    lags, leads
        Of the differences; only Westerlund's regressions have leads. The default lags are a rule
        of the sample size, 1 up to 63 rows. Given the fewest and the most, Westerlund's choose by
        AIC in each unit and each replication, and the ADF statistics take the most.
    bandwidth
        Of Bartlett's kernel. The default is 4 (T/100)^(2/9), and Newey and West's rule for Kao.
    original
        Whether Westerlund's statistics follow his own program, as xtwest's `westerlund` option.
    unit, time
        For a long frame, the columns that name the units and the periods.
    n_boot, sig_level, fdr
        The replications, the level of the verdict, and the false-discovery rate among units.
    seed, threads, progress
        The random seed, the threads (default: all cores), and whether to show a progress bar.

    Returns
    -------
    PanelCointegrationResult
        `p_value`, `cointegrated`, `statistics`, `p_values`, `p_values_asymptotic`, `units`,
        `left_out` and `report(path)`.

    Examples
    --------
    >>> result = ci.coint_panel(ci.load_dataset("grunfeld"), "invest", ["value", "capital"])
    >>> len(result.statistics)
    12
    """
    options = Options(
        choice("trend", trend, TRENDS),
        None if lags is None else _range("lags", lags),
        _range("leads", leads),
        None if bandwidth is None else whole_number("bandwidth", bandwidth, 0, 10_000),
        flag("original", original),
        probability("fdr", fdr),
    )
    calibration = bootstrap(n_boot, sig_level, seed, threads, progress)
    return find_cointegration(relation_of(LongFrame(panel, unit, time), y, x), options, calibration)
