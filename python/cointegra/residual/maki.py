"""Maki's test, for up to five breaks."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from .. import _core
from ..base.checks import Floats, number, whole_number
from ..base.dates import span_label
from ..base.engine import Engine
from ..base.errors import InputError, warn
from ..base.pickles import stored
from ..calibration.lags import Searched
from ..calibration.process import Gaussian, Wild
from ..calibration.replications import (
    Calibration,
    Kernel,
    NullDraws,
    calibration_lengths,
    describe_draws,
)
from ..data.seasonal_means import adjustment_notes
from ..data.series import Panel
from ..data.terms import Terms, make_terms
from ..document.content import Column, Document, Table, fixed, p_value_text, percent
from ..document.result import Result
from ..unit_roots.null_laws import few_shocks_note, walks_like
from . import figures, tables
from .breaks import adjusted, exact_fit
from .long_run import LongRunResult, estimate_long_run
from .options import MAX_LAG, MAX_ROWS, SearchOptions, require_regimes, require_room, rounded
from .outcome import ResidualOutcome
from .printed import SIZES
from .regression import combine, fit_regimes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MODELS = (
    "0 (Level shift)",
    "1 (Level shift with trend)",
    "2 (Regime shift)",
    "3 (Regime and trend shift)",
)
# Half of the longest sample that is calibrated at its own length.
_HALF_LENGTH = 500


class MakiOptions(NamedTuple):
    breaks: int
    model: int
    # The fewest rows in a regime.
    gap: int
    max_lags: int


def _fit(values: Floats, model: int, dates: tuple[int, ...]) -> tuple[Floats, Floats]:
    """As `fit_regimes`, whose models 1 and 3 shift the constant and every coefficient."""
    if model % 2:
        values = np.insert(values, 1, np.arange(1, len(values) + 1), axis=1)
    return fit_regimes(values, 3 if model >= 2 else 1, dates)


@stored
@dataclass(frozen=True, eq=False, repr=False)
class MakiResult(Result, ResidualOutcome):
    """The lowest ADF statistic of a search that adds one break at a time."""

    # The rows before each break, in the order found. `_profiles` has a row for each round.
    _kept: tuple[int, ...] = ()
    model: int = 2

    @property
    def _printed(self) -> None:
        return None

    def _break_rows(self, position: int) -> tuple[int, ...]:
        return tuple(sorted(self._kept))

    def _fit(self) -> tuple[Floats, Floats]:
        return _fit(self._panel.values, self.model, self._break_rows(0))

    @property
    def _regression_terms(self) -> Terms:
        return make_terms(self._panel, "ct" if self.model % 2 else "c")

    @property
    def stat(self) -> float:
        return self._winners[0][0]

    @property
    def lags(self) -> int:
        """Of the ADF regression that gave `stat`."""
        return self._winners[0][3]

    @property
    def statistics(self) -> pd.Series[float]:
        return pd.Series([self.stat], index=["ADF"], name="statistic")

    @property
    def p_values(self) -> pd.Series[float]:
        return pd.Series([self.p_value], index=["ADF"], name="p_value", dtype=float)

    @property
    def critical_values(self) -> pd.DataFrame:
        """With columns 0.01, 0.05 and 0.10."""
        assert self._draws is not None
        return pd.DataFrame(self._draws.critical_values(SIZES), index=["ADF"], columns=SIZES)

    @property
    def break_dates(self) -> tuple[Any, ...]:
        """The last observation before each break, in time order."""
        return tuple(self.index[rows - 1] for rows in self._break_rows(0))

    @property
    def coefficients(self) -> pd.DataFrame:
        """A row per regime. `long_run` has standard errors."""
        return pd.DataFrame(
            self._fit()[0],
            index=pd.RangeIndex(1, len(self._kept) + 2, name="regime"),
            columns=[*self._regression_terms.names, *self._panel.names[1:]],
        )

    @functools.cached_property
    def long_run(self) -> LongRunResult | None:
        """The relation by DOLS, whose standard errors are valid under cointegration; None where
        the sample cannot carry it."""
        terms, shifts = self._regression_terms, "all" if self.model >= 2 else "constant"
        try:
            return estimate_long_run(self._panel, "dols", terms, self._break_rows(0), shifts)
        except InputError:
            return None

    def _statistic_table(self) -> Table:
        sizes = [f"cv_{round(100 * size)}" for size in SIZES]
        record = {"statistic": "ADF", "value": self.stat, "p_value": self.p_value}
        columns = [
            Column("statistic", "Statistic"),
            Column("value", "Value", fixed(3)),
            *(Column(key, f"{percent(size)} cv", fixed(3)) for key, size in zip(sizes, SIZES)),
            Column("p_value", "p-value", p_value_text),
        ]
        record.update(zip(sizes, self.critical_values.iloc[0].tolist()))
        rejected = bool(self.cointegrated)
        note = f"* rejected at {percent(self.sig_level)}." * rejected
        return Table("statistics", "H0: no cointegration", columns, [record], note, [rejected])

    def _document(self) -> Document:
        assert self._draws is not None
        panel, options, dates = self._panel, self._options, tables.break_labels(self, 0)
        span = span_label(panel.index, 0, len(panel) - 1)
        coefficients = tables._coefficients(self, self.coefficients)
        names = [
            "stat",
            "p_value",
            "cointegrated",
            "lags",
            "model",
            "half_life",
            "inference",
            "sig_level",
            "seed",
        ]
        return Document(
            f"Maki test, up to {options.breaks} break" + "s" * (options.breaks > 1),
            [
                ("Regression", f"{panel.names[0]} on {', '.join(panel.names[1:])}"),
                ("Sample", f"{span} (n = {len(panel)}), trimming {options.trimm:g}"),
                ("Model", MODELS[self.model]),
                ("Breaks after", ", ".join(dates)),
                ("ADF lags", f"{self.lags}, the last significant lag up to {options.pmax}"),
                ("Inference", describe_draws(self.inference, len(self._draws.values), self.seed)),
            ],
            [self._statistic_table(), replace(coefficients, title="Coefficients by regime")],
            notes=self.notes,
            verdict=tables._verdict(self),
            data={name: getattr(self, name) for name in names} | {"break_dates": dates},
        )

    def plot(self, figsize: tuple[float, float] | None = None) -> Figure:
        """The regimes, and the statistic over the candidate dates in each round."""
        return figures.plot_rounds(self, self._kept, figsize)


def _checked_options(
    panel: Panel, breaks: object, model: object, lags: object, trimm: float
) -> MakiOptions:
    n, k = len(panel), len(panel.names) - 1
    options = MakiOptions(
        whole_number("breaks", breaks, 1, 5),
        whole_number("model", model, 0, 3),
        rounded(trimm * n),
        whole_number("max_lags", lags, 0, MAX_LAG),
    )
    if n > MAX_ROWS[2]:
        raise InputError(
            f"Maki's search takes at most {MAX_ROWS[2]:,} rows, not {n:,}; use a shorter sample "
            "or a lower frequency"
        )
    if n <= 2 * options.gap:
        raise InputError(f"trimm = {trimm:g} leaves no candidate; it must be below 1/2")
    needed = k + options.model % 2 + 2 if options.model >= 2 else 2
    require_room(n, k, ("max_lags", options.max_lags), panel.why_short)
    require_regimes(n, trimm, options.gap, needed)
    return options


def _draws(
    data: Floats,
    errors: Floats,
    options: MakiOptions,
    trimm: float,
    terms: Terms,
    calibration: Calibration,
) -> tuple[NullDraws, tuple[str, ...]]:
    """With any warning about them. `errors` are the residuals at the dates that were kept."""

    def statistic(process: Gaussian | Wild) -> Kernel:
        resized = options._replace(gap=rounded(trimm * process.rows))
        return functools.partial(_core.simulate_maki, process, resized, terms.seasons)

    # Shorter walks must still be long beside the lags, and their regimes beside the coefficients.
    rows, series = data.shape
    half = max(_HALF_LENGTH, 10 * options.max_lags, 3 * (len(terms) + series) / trimm)
    lengths = (rows,) if trimm > 0.49 else calibration_lengths(rows, 100 * math.ceil(half / 100))
    # Dates that are chosen in turn fit chance little better than two that are chosen together.
    searched = Searched(breaks=min(options.breaks, 2))
    walks = walks_like(data, errors, terms, keeps_outliers=False, searched=searched)
    if walks is not None:
        return calibration.bootstrapped(walks.process, lengths, statistic), ()
    warn(text := few_shocks_note("these series"))
    return calibration.simulated(None, Gaussian(rows, series), lengths, statistic), (text,)


def coint_maki(
    y: object,
    x: object,
    breaks: int = 3,
    model: int = 2,
    *,
    max_lags: int = 12,
    trimm: float = 0.1,
    n_boot: int = 999,
    seasons: int | None = None,
    sig_level: float = 0.05,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
) -> MakiResult:
    """Test H0: no cointegration, against cointegration with up to `breaks` unknown breaks.

    Each round tries every date for one more break, and keeps the one that fits the relation best.
    The statistic is the lowest ADF t-ratio of any residuals on the way.

    Parameters
    ----------
    y, x
        The dependent series, and one or more regressors on the same rows.
    breaks
        The most breaks, from 1 to 5.
    model
        What shifts: the intercept (0), the intercept beside a trend (1), the intercept and the
        slopes (2), or those and the trend (3).
    max_lags
        The ADF lags start here, and the last is dropped until it is significant.
    trimm
        The shortest regime's share of the sample.
    n_boot
        The replications of the wild bootstrap, each with the whole search.
    seasons
        The rows in a year, to take seasonal means out of the data and of each replication.
    sig_level
        The level of the verdict.
    seed, threads, progress
        The random seed (None for a fresh one), the threads (default: all cores), and whether to
        show a bar (default: after a second, on a terminal).

    Returns
    -------
    MakiResult
        `stat`, `p_value`, `cointegrated`, `break_dates`, `coefficients`, `long_run` and `plot()`.

    Examples
    --------
    >>> us = np.log(ci.load_dataset("us_macro")[["realcons", "realdpi"]])
    >>> len(ci.coint_maki(us["realcons"], us["realdpi"], n_boot=99).break_dates)
    3
    """
    engine = Engine(threads, progress)
    calibration = Calibration.checked("bootstrap", ("n_boot", n_boot), sig_level, seed, engine)
    panel, share = combine(y, x), number("trimm", trimm, 0, 1)
    options = _checked_options(panel, breaks, model, max_lags, share)
    terms = make_terms(panel, "ct" if options.model % 2 else "c", seasons=seasons)
    panel = adjusted(panel, terms)

    with engine.task("Searching", 1):
        (value, lag, dates, kept), profiles = _core.search_maki(panel.values, options, engine)
    if value == -math.inf:
        raise exact_fit(panel, sorted(dates))
    errors = _fit(panel.values, options.model, tuple(sorted(kept)))[1]
    draws, notes = _draws(panel.values, errors, options, share, terms, calibration)
    notes += adjustment_notes(terms.seasons)
    if len(kept) < options.breaks:
        notes += (
            f"The trimming left room for only {len(kept)} of the {options.breaks} breaks; lower "
            "trimm to search for more.",
        )
    return MakiResult(
        panel,
        SearchOptions(
            options.breaks, 3 if options.model >= 2 else 1, 0.0, 3, options.max_lags, 1, share
        ),
        [(value, 0, 0, lag)],
        profiles,
        draws,
        calibration.method,
        calibration.sig_level,
        calibration.seed,
        notes,
        _kept=tuple(kept),
        model=options.model,
    )
