import warnings

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from cointegra import _core
from cointegra.base.engine import Engine
from cointegra.calibration.process import Gaussian
from cointegra.data.seasonal_means import without_seasons
from cointegra.unit_roots.break_statistics import Search
from reference.series_values import FOLDER, cases
from residual import plain_descent
from scipy.signal import lfilter
from statsmodels.tsa.stattools import zivot_andrews
from studies.common import margin, share, walks

GDP = np.log(ci.load_dataset("us_macro")["realgdp"])


def first_row(y, *arguments, **options):
    return ci.unit_root(y, *arguments, **{"n_boot": 19, "threads": 1} | options).table.iloc[0]


def found(y, *arguments, **options):
    row = first_row(np.asarray(y), *arguments, **options)
    return pytest.approx(row["stat"], abs=1e-6), row["lags"], row.filter(like="break").tolist()


def test_lee_strazicich_equals_another_program(danish):
    every = list(cases("lee_strazicich"))
    series = {
        "danish": danish["lrm"],
        "us_macro": GDP,
        "canada": pd.read_csv(FOLDER / "canada.csv")["U"],
    }
    assert len(every) == 16
    for dataset, settings, stat, dates in every:
        options = {
            key: int(settings[key]) for key in ("breaks", "lags", "max_lags") if key in settings
        }
        trend = {"A": "c", "C": "ct"}[settings["model"]]
        assert found(series[dataset], "ls", trend, **options)[::2] == (stat, dates)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_zivot_andrews_equals_statsmodels(danish, trend):
    for y in (GDP, danish["lrm"]):
        stat, _, _, lags, position = zivot_andrews(y, maxlag=2, regression=trend, autolag=None)
        assert found(y, "za", trend, 2) == (stat, lags, [position + 1])


@pytest.mark.parametrize("slope", [False, True])
@pytest.mark.parametrize(
    ("breaks", "most", "cutoff"),
    [(1, 6, 1.645), (2, 4, 1.645), (2, 4, 0), (2, 2, 1.645), (2, 0, 0)],
)
def test_replications_equal_the_plain_search(slope, breaks, most, cutoff, monkeypatch):
    process, seasons, dates = Gaussian(32, 1), 1 + 3 * slope, range(most + 2, 31 - most)
    search = Search(
        "ls", breaks, slope, dates[0], dates[-1], most, cutoff, seasons, np.empty((0, 0)), []
    )
    samples = [without_seasons(_core.null_sample(process, 1, i), seasons)[:, 0] for i in (0, 6)]
    expected = [
        plain_descent.lee_strazicich(y, slope, breaks, dates, most, cutoff)[0] for y in samples
    ]
    for instructions in _core.instruction_sets():
        monkeypatch.setenv("COINTEGRA_SIMD", instructions)
        draws = _core.simulate_root(process, search, [], 7, 1, Engine(1))
        np.testing.assert_allclose(draws[[0, 6], 0], expected, rtol=1e-8)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_zivot_andrews_takes_every_term(trend):
    rng, t = np.random.default_rng(0), np.arange(60)
    y, exog = lfilter([1], [1, -1.5, 0.5], rng.standard_normal(60)), np.c_[t >= 30, rng.random(60)]
    waves = np.c_[np.sin(np.pi * (t + 1) / 30), np.cos(np.pi * (t + 1) / 30)]
    terms = np.c_[exog, waves, t[:, None] % 4 == range(3)]
    detrended = plain_descent.residuals(y, np.c_[t**0, t, terms])
    expected = plain_descent.zivot_andrews(detrended, trend == "ct", range(10, 52), 5, 1.645, terms)
    assert found(y, "za", trend, max_lags=5, seasons=4, exog=exog, n=1) == expected


@pytest.mark.parametrize("name", ["za", "ls"])
def test_units_trends_and_seasonal_means_change_nothing(name):
    y = GDP.to_numpy()[:80]
    moved = 1e3 * y + 7 + 50 * np.arange(80) + np.tile([30, -10, 5, 0], 20)
    rows = [first_row(series, name, "ct", seasons=4) for series in (y, moved)]
    np.testing.assert_allclose(*(row.astype(float) for row in rows), rtol=1e-6)


def test_zivot_andrews_replications_equal_the_test(monkeypatch):
    exog, process = np.random.default_rng(0).random(50), Gaussian(50, 1)
    samples = np.hstack([_core.null_sample(process, 0, index) for index in range(19)])
    options = {"exog": exog, "n_boot": 19, "inference": "simulated"}
    for instructions in _core.instruction_sets():
        monkeypatch.setenv("COINTEGRA_SIMD", instructions)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            table = ci.unit_root(samples, "za", "ct", **options).table
        # Of 19 draws, the lowest is the 5% value and the next the 10% value.
        np.testing.assert_allclose(table[["cv_5", "cv_10"]].iloc[0], np.sort(table["stat"])[:2])


def test_a_broken_trend_is_found_and_dated():
    index = pd.period_range("1900", periods=120, freq="Y")
    noise = np.random.default_rng(1).standard_normal(120)
    y = pd.Series(noise + 12 * (np.arange(120) >= 70), index)
    result = ci.unit_root(y, "za", n_boot=99)
    assert result.table["p_value"].iloc[0] == 0.01 and result.table["break_1"].iloc[0] == index[69]
    assert "1969" in result.summary() and "Zivot-Andrews" in result.summary()


@pytest.mark.parametrize("name", ["za", "ls"])
def test_a_walk_with_a_break_keeps_its_unit_root(name):
    after = np.maximum(np.arange(80) - 40, 0)

    def rate(draw):
        return share(
            150, 2, lambda rng, i: first_row(draw(rng), name, "ct", seed=i)["p_value"] <= 0.05
        )

    for shift in (0, 10 * (after > 0), 2 * after):
        assert rate(lambda rng, s=shift: walks(rng, 80, 1)[:, 0] + s) < 0.05 + margin(0.05, 150)
    assert rate(lambda rng: rng.standard_normal(80) + after) > 0.5


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("za", {"breaks": 2}, 'use test="ls"'),
        ("ls", {"breaks": 3}, "breaks"),
        ("za", {"trend": "n"}, "needs trend"),
        ("ls", {"n": 1}, "takes no n"),
        ("ls", {"exog": np.arange(55.0) ** 2}, "takes no exog"),
        ("ls", {"lags": 8}, "raise trimm to 0.17"),
        ("ls", {"lags": 1, "max_lags": 2}, "only one"),
        ("za", {"trimm": 0.01}, "fewer than 2 rows"),
        ("ls", {"trimm": 0.48, "breaks": 2}, "no candidate"),
    ],
)
def test_bad_input_is_named(danish, name, options, message):
    with pytest.raises(ci.InputError, match=message):
        ci.unit_root(danish["lrm"], name, **options)


@pytest.mark.parametrize("name", ["za", "ls"])
def test_a_broken_line_has_nothing_to_test(name):
    for y in (np.arange(60.0), np.arange(60.0) + 9 * (np.arange(60) >= 30)):
        with pytest.raises(ci.InputError, match="exact function"):
            ci.unit_root(y, name)
