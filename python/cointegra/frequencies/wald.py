"""Perron, Shintani and Yabu's (2017) test for Fourier terms, valid for I(0) and I(1) noise."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass

import numpy as np
from scipy.special import chdtrc

from ..base.checks import Floats, choice, several, shown, whole_number
from ..base.errors import InputError
from ..base.linalg import r_factor
from ..base.pickles import stored
from ..data.series import Panel, as_single_series
from ..document.content import (
    CHI_SQUARE_COLUMNS,
    Column,
    Document,
    Table,
    fixed,
)
from ..document.result import Result
from .percentiles import tau_percentiles, trend_columns

VERSIONS = ("median-unbiased", "upper-biased")
MAX_FREQUENCY_COUNT = 50
_MIN_ROWS, _MAX_ROWS = 20, 200_000
_ROWS_FOR_FFT = 500
_A = 10


@stored
@dataclass(frozen=True, eq=False, repr=False)
class PSYTestResult(Result):
    """`alpha_hat` is the sum of the noise's autoregressive coefficients, `alpha_corrected` that
    sum less its bias, and `alpha_S` the value used to quasi-difference."""

    stat: float
    df: int
    p_value: float
    alpha_hat: float
    alpha_corrected: float
    alpha_S: float
    lags: int
    frequencies: tuple[int, ...]
    test_subset: tuple[int, ...]

    @property
    def n_freq(self) -> int:
        return len(self.frequencies)

    def _document(self) -> Document:
        roots = [
            Column("alpha_hat", "AR sum", fixed(4)),
            Column("alpha_corrected", "Corrected", fixed(4)),
            Column("alpha_S", "Used", fixed(4)),
        ]
        columns = [*CHI_SQUARE_COLUMNS, *roots, Column("lags", "Lags", str)]
        data = asdict(self)
        return Document(
            "Perron-Shintani-Yabu test for Fourier terms",
            [
                ("Frequencies", ", ".join(map(str, self.frequencies))),
                ("Tested", ", ".join(map(str, self.test_subset))),
            ],
            [
                Table(
                    "test",
                    "Wald test",
                    columns,
                    [{column.key: data[column.key] for column in columns}],
                )
            ],
            verdict=(
                "At the 5% level, the tested terms are "
                f"{'significant' if self.p_value <= 0.05 else 'not significant'}."
            ),
            data=data,
        )


def _autoregression(u: Floats, lags: int) -> Floats:
    """Columns u_{t-1}, Δu_{t-1}, …, Δu_{t-lags}, Δu_t."""
    changes = u[1:] - u[:-1]
    dates = np.arange(lags, len(changes))[:, None] - np.arange(lags + 2) % (lags + 1)
    columns: Floats = changes[dates]
    columns[:, 0] = u[lags:-1]
    return columns


def _maic_lags(u: Floats, max_lags: int) -> int:
    """Ng and Perron's (2001) modified AIC. All the nested regressions share one QR."""
    rows, triangle = len(u) - 1 - max_lags, r_factor(_autoregression(u, max_lags))
    if np.abs(triangle.diagonal()).min() < 1e-10:
        raise InputError("it follows an exact recursion, so it has no noise to test against")
    projections = triangle[:, -1]
    variances = (projections[::-1] ** 2).cumsum()[-2::-1] / rows
    slopes = (np.linalg.inv(triangle[:-1, :-1])[0] * projections[:-1]).cumsum()
    tau = (slopes * triangle[0, 0]) ** 2 / variances
    return int(np.argmin(np.log(variances) + 2 * (tau + np.arange(max_lags + 1)) / rows))


def _bias_correction(tau: float, percentile: float, rows: int, regressors: int, lags: int) -> float:
    """Roy and Fuller's C(τ)."""
    half, count = (lags + 2) // 2, 1 + regressors
    if tau > percentile:
        return -tau
    if tau > -_A:
        c2 = (count * rows - percentile**2 * (half + rows)) / (
            percentile * (_A + percentile) * (half + rows)
        )
        return half * tau / rows - count / (tau + c2 * (tau + _A))
    return half * tau / rows - count / tau if tau > -math.sqrt(count * rows) else 0.0


def _quadratic_spectral_variance(v: Floats) -> float:
    """Over all lags, with Andrews' AR(1) bandwidth."""
    rows, rho = len(v), float(v[1:] @ v[:-1] / (v[:-1] @ v[:-1]))
    bandwidth = 1.3221 * (4 * rho**2 * rows / max((1 - rho) ** 4, 1e-12)) ** 0.2
    if rows < _ROWS_FOR_FFT:
        covariances = np.correlate(v, v, "full")[rows - 1 :] / rows
    else:
        covariances = np.fft.irfft(np.abs(np.fft.rfft(v, 2 * rows)) ** 2)[:rows] / rows
    z = 1.2 * np.pi * np.arange(1, rows) / np.maximum(bandwidth, 1e-6)
    return float(covariances[0] + 6 * ((np.sin(z) / z - np.cos(z)) / z**2) @ covariances[1:])


class WaldTest:
    """The test for one sample length and trend, ready for any number of series."""

    def __init__(
        self,
        panel: Panel,
        frequencies: tuple[int, ...],
        p_d: int,
        version: str,
        max_lags: int | None = None,
    ) -> None:
        rows, degree = len(panel), whole_number("p_d", p_d, 0, 2)
        version = choice("version", version, VERSIONS)
        if 2 * frequencies[-1] >= rows:
            raise InputError(
                f"frequency {frequencies[-1]} is at or above half the length, {rows}; use lower "
                f"frequencies{panel.why_short}"
            )
        needed = max(_MIN_ROWS, degree + 2 * len(frequencies) + 10)
        if not needed <= rows <= _MAX_ROWS:
            raise InputError(
                f"the series is too {'short' if rows < needed else 'long'}: with "
                f"{len(frequencies)} frequencies the test takes {needed} to {_MAX_ROWS:,} rows, "
                f"not {rows:,}{panel.why_short * (rows < needed)}"
            )
        room = min((rows - degree - 2 * len(frequencies) - 6) // 2, 200)
        default = min(int(12 * (rows / 100) ** 0.25), room)
        self.max_lags = default if max_lags is None else whole_number("p_T_max", max_lags, 0, room)
        self.frequencies, self.columns = frequencies, trend_columns(rows, frequencies, degree)
        self.basis = np.linalg.qr(self.columns)[0]
        self.percentile = tau_percentiles(frequencies, degree)[VERSIONS.index(version)]

    def run(self, y: Floats, name: str, tested: tuple[int, ...]) -> PSYTestResult:
        try:
            return self._run(y, tested)
        except InputError as error:
            raise InputError(f"the series {name!r} cannot be tested: {error}") from None

    def _run(self, y: Floats, tested: tuple[int, ...]) -> PSYTestResult:
        rows, regressors = self.columns.shape
        centred = y - y.mean()
        u = centred - self.basis @ (centred @ self.basis)
        scale = math.sqrt(u @ u)
        if scale <= 1e-13 * math.sqrt(y @ y):
            raise InputError("it equals its trend exactly, so it has no noise to test against")
        y, u = centred / scale, u / scale

        lags = _maic_lags(u, self.max_lags)
        triangle = r_factor(_autoregression(u, lags))
        weights, squares = np.linalg.inv(triangle[:-1, :-1])[0], triangle[-1, -1] ** 2
        alpha = 1 + float(weights @ triangle[:-1, -1])
        error = float(np.sqrt(squares / (rows - 2 * lags - 2) * (weights @ weights)))
        corrected = alpha + error * _bias_correction(
            (alpha - 1) / error, self.percentile, rows, regressors, lags
        )
        used = 1.0 if abs(corrected - 1) <= rows**-0.5 else min(max(corrected, -0.99), 1.0)

        # Prais-Winsten. With the tested columns last, their entries of R give the Wald numerator.
        first_wave = regressors - 2 * len(self.frequencies)
        last = [first_wave + 2 * self.frequencies.index(j) + i for j in tested for i in (0, 1)]
        # Full differencing wipes out the constant, which a generalised inverse would ignore.
        others = [column for column in range(int(used == 1), regressors) if column not in last]
        levels = np.concatenate([self.columns[:, others + last], y[:, None]], axis=1)
        filtered = levels * math.sqrt(1 - used**2)
        filtered[1:] = levels[1:] - used * levels[:-1]
        triangle = r_factor(filtered)
        if used < 1:
            long_run = squares / (rows - lags)
        else:
            coefficients = np.linalg.solve(triangle[:-1, :-1], triangle[:-1, -1])
            long_run = _quadratic_spectral_variance(
                filtered[:, -1] - filtered[:, :-1] @ coefficients
            )
        stat = float((triangle[-1 - len(last) : -1, -1] ** 2).sum() / long_run)
        return PSYTestResult(
            stat,
            len(last),
            float(chdtrc(len(last), stat)),
            alpha,
            corrected,
            used,
            lags,
            self.frequencies,
            tested,
        )


def _frequency_set(name: str, given: object) -> tuple[int, ...]:
    frequencies = sorted(
        whole_number(f"each of {name}", j, 1, _MAX_ROWS) for j in several(name, given)
    )
    if len(set(frequencies)) < len(frequencies) or len(frequencies) > MAX_FREQUENCY_COUNT:
        raise InputError(
            f"{name} must list up to {MAX_FREQUENCY_COUNT} different frequencies, not "
            f"{shown(frequencies)}"
        )
    return tuple(frequencies)


def psy_wald_test(
    y: object,
    k_freqs: int | Iterable[int],
    p_d: int = 1,
    subset_freq: int | Iterable[int] | None = None,
    version: str = "upper-biased",
    p_T_max: int | None = None,
) -> PSYTestResult:
    """Test H0: the sines and cosines of `subset_freq` (by default all of `k_freqs`) are absent
    from y_t = polynomial of degree `p_d` + Σ_k (a_k sin 2πkt/T + b_k cos 2πkt/T) + u_t.

    Parameters
    ----------
    y
        One series.
    k_freqs, subset_freq
        The frequencies in the model, and those to test.
    p_d
        The polynomial's degree, 0 to 2.
    version
        The bias correction: "upper-biased" or "median-unbiased".
    p_T_max
        The most lags of u.

    Returns
    -------
    PSYTestResult
        `stat`, `df` and `p_value`. The statistic is χ² whether or not u has a unit root.

    Examples
    --------
    >>> ci.psy_wald_test(ci.sample_jgb_data()["i_20yr"], [1, 2], subset_freq=2).df
    2
    """
    series = as_single_series(y)
    series.require_variation("y")
    frequencies = _frequency_set("k_freqs", k_freqs)
    tested = frequencies if subset_freq is None else _frequency_set("subset_freq", subset_freq)
    if not set(tested) <= set(frequencies):
        raise InputError(
            f"subset_freq must be among k_freqs {list(frequencies)}, not {shown(subset_freq)}"
        )
    return WaldTest(series, frequencies, p_d, version, p_T_max).run(
        series.values[:, 0], series.names[0], tested
    )
