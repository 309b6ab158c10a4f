from pathlib import Path

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from cointegra import _core
from hypothesis import given, settings
from hypothesis import strategies as st
from residual import plain_search
from scipy.signal import lfilter
from studies.break_tests import TESTS
from studies.common import walks

EXPECTED = pd.read_csv(Path(__file__).parents[1] / "reference" / "breaks_us_macro.csv")
NAMES = ("ADF", "Zt", "Za")


def search(y, x, breaks=2, **options):
    return TESTS[breaks](y, x, verbose=False, inference="table", **options)


def winner(result, name):
    keys = ("TB",) if result["breaks"] == 1 else ("TB1", "TB2")
    return result[f"{name}_min"], tuple(result[f"{key}_{name.lower()}"] for key in keys)


def assert_equals_plain(y, x, breaks=2, tolerance=1e-7, **options):
    result, plain = search(y, x, breaks, **options), plain_search.search(y, x, breaks, **options)
    for position, name in enumerate(NAMES):
        value, candidate = winner(result, name)
        lowest = min(values[position] for values in plain.values())
        assert [value, plain[candidate][position]] == pytest.approx([lowest] * 2, rel=tolerance)
    np.testing.assert_allclose(
        result.residuals,
        plain_search.residuals(y, x, result["model"], winner(result, "ADF")[1]),
        atol=1e-8,
    )


@pytest.mark.parametrize("instructions", _core.instruction_sets())
def test_every_brute_force_figure_on_us_data(instructions, monkeypatch):
    monkeypatch.setenv("COINTEGRA_SIMD", instructions)
    data = ci.load_dataset("us_macro")
    y, x = np.log(data["realcons"]), pd.concat([np.log(data["realdpi"]), data["tbilrate"]], axis=1)
    assert len(EXPECTED) == 102
    for row in EXPECTED.itertuples():
        result = search(
            y, x.iloc[:, : row.k], row.breaks, model=row.model, ic=row.ic, varm=row.varm
        )
        assert winner(result, row.statistic) == (
            pytest.approx(row.value, abs=1e-6),
            (row.tb1, row.tb2)[: row.breaks],
        )


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(
    seed=st.integers(0, 10**6),
    n=st.integers(40, 60),
    k=st.integers(1, 4),
    breaks=st.sampled_from([1, 2]),
    memory=st.sampled_from([0, 0.6, -0.6]),
    options=st.fixed_dictionaries(
        {
            "model": st.integers(1, 3),
            "ic": st.integers(1, 3),
            "pmax": st.integers(0, 12),
            "varm": st.integers(1, 7),
            "bwl": st.sampled_from([0, 2.5, 4, 15]),
            "trimm": st.sampled_from([0.2, 0.25, 0.3]),
        }
    ),
)
def test_random_options_equal_the_plain_search(seed, n, k, breaks, memory, options):
    data = lfilter([1], [1, -memory], walks(np.random.default_rng(seed), n, k + 1), axis=0)
    assert_equals_plain(data[:, 0], data[:, 1:], breaks, **options)


@pytest.fixture
def data():
    return walks(np.random.default_rng(1), 64, 3)


def test_twenty_regressors():
    data = walks(np.random.default_rng(1), 160, 21)
    assert_equals_plain(data[:, 0], data[:, 1:], trimm=0.3)
    assert search(data[:, 0], data[:, 1:])["cv_za"] is None


def test_the_seven_variances_differ_where_the_errors_are_autocorrelated():
    data = np.log(ci.load_dataset("us_macro")[["realcons", "realdpi"]])
    values = [search(*data.T.to_numpy(), varm=varm)["Zt_min"] for varm in range(1, 8)]
    assert np.diff(sorted(values)).min() > 0.01


@pytest.mark.parametrize("model", [1, 2, 3])
def test_units_origins_and_threads_change_nothing(data, model):
    y, x = data[:, 0], data[:, 1:]
    plain = search(y, x, model=model, ic=1, threads=1)
    assert search(y, x, model=model, ic=1, threads=5) == plain
    for moved in ((y * 1e6, x), (y * 1e-6, x * [1e6, 1e-6]), (y + 1e6, x), (y, x + 1e6)):
        for name in NAMES:
            value, candidate = winner(plain, name)
            assert winner(search(*moved, model=model, ic=1), name) == (
                pytest.approx(value, abs=1e-6),
                candidate,
            )


@pytest.mark.parametrize("model", [1, 2, 3])
def test_almost_exact_fits_give_the_answer_and_not_noise(data, model):
    x, noise, t = data[:, 1:2], np.random.default_rng(2).standard_normal(64), np.arange(64)
    # The plain search itself keeps only about five digits of a residual this small.
    assert_equals_plain(x[:, 0] + 1e-9 * noise, x, tolerance=1e-4, model=model)
    assert_equals_plain(
        x[:, 0] + 100 * (t >= 20) - 300 * (t >= 45) + 1e-7 * noise, x, tolerance=1e-4, model=model
    )
    with pytest.raises(ci.InputError, match="exact fit: y is"):
        search(2 * x + 1, x, model=model)
    with pytest.raises(ci.InputError, match="exact fit: with breaks after 20 and 45"):
        search(x[:, 0] + 100 * (t >= 20) - 300 * (t >= 45), x, model=model)


@pytest.mark.parametrize("model", [1, 3])
def test_a_pegged_regressor(data, model):
    data[10:45, 1] = 1.25
    assert_equals_plain(data[:, 0], data[:, 1:], model=model)


def test_large_breaks_come_back_with_their_dates_and_coefficients():
    rng, t = np.random.default_rng(3), np.arange(200)
    x = pd.Series(
        walks(rng, 200, 1)[:, 0], pd.period_range("1970Q1", periods=200, freq="Q"), name="income"
    )
    y = 20 * (t >= 70) - 30 * (t >= 140) + np.where(t < 70, 1, 2) * x + rng.standard_normal(200)
    result = search(y, x)
    for name in NAMES:
        first, last = winner(result, name)[1]
        assert abs(first - 70) <= 2 and abs(last - 140) <= 2
        assert result.break_dates[name] == (x.index[first - 1], x.index[last - 1])
    first, last = winner(result, "ADF")[1]
    np.testing.assert_allclose(
        result.coefficients.loc[2, ["income", "const"]], np.polyfit(x[first:last], y[first:last], 1)
    )
    assert result.residuals.index.equals(x.index)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda y, x: (np.r_[np.nan, y[1:]], x), {}, "row 1 is missing"),
        (lambda y, x: (y[1:], x), {}, "same length, not 63 and 64"),
        (lambda y, x: (pd.Series(y), pd.DataFrame(x, range(1, 65))), {}, "share their index"),
        (lambda y, x: (y, np.c_[x, x @ [1, 2]]), {}, "'x3' is collinear"),
        (lambda y, x: (y, np.arange(64)), {"model": "C/T"}, "'x1' is collinear"),
        (lambda y, x: (np.resize(y, 20_001), np.resize(x, 20_001)), {}, "at most 20,000 rows"),
        (lambda y, x: (y, np.tile(x, 11)), {}, "at most 20 regressors"),
        (None, {"trimm": 0.4}, "leaves no candidate"),
        (None, {"trimm": 0.04}, "too few rows in a regime"),
        (None, {"pmax": 30}, "pmax = 30 is too large"),
        (None, {"model": 4}, "unknown model"),
    ],
)
def test_bad_input_is_named(data, change, options, message):
    y, x = data[:, 0], data[:, 1:]
    with pytest.raises(ci.InputError, match=message):
        ci.coint_hatemi_j(*(change(y, x) if change else (y, x)), **options)
