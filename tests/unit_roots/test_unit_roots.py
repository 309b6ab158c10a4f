import json

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from cointegra.cli import main
from numpy.testing import assert_allclose
from reference.cases import UNIT_ROOT_CASES, key, peers, relation
from studies import defaults, single_series
from studies.battery import sample
from studies.common import margin, walks

TESTS = ("adf", "dfgls", "pp", "kpss")


@pytest.mark.parametrize("case", UNIT_ROOT_CASES, ids=key)
def test_the_statistics_equal_those_of_arch(case):
    table = ci.unit_root(relation()[0], *case, n_boot=19).table
    assert_allclose(table["stat"], peers("unit_root")[key(case)], rtol=1e-7)


def test_fourier_terms_enter_the_regression():
    y = walks(np.random.default_rng(0), 120, 1)[:, 0]
    changes = np.diff(y)
    regressors = np.c_[y[1:-1], changes[:-1], np.ones(118), ci.fourier_basis(120, 2)[2:]]
    fit, squares = np.linalg.lstsq(regressors, changes[1:], rcond=None)[:2]
    variance = squares / (118 - 7) * np.linalg.inv(regressors.T @ regressors)[0, 0]
    found = ci.unit_root(y, lags=1, n=2, n_boot=19).table["stat"]
    assert_allclose(found, fit[0] / np.sqrt(variance))


def test_the_simulated_law_is_that_of_dickey_and_fuller():
    y = walks(np.random.default_rng(1), 500, 1)
    table = ci.unit_root(y, lags=0, inference="simulated", n_boot=40_000).table
    # MacKinnon (2010) at 500 rows, where the density is 0.12.
    assert abs(table["cv_5"].iloc[0] + 2.8673) < margin(0.05, 40_000) / 0.12


@pytest.mark.parametrize("name", TESTS)
@pytest.mark.parametrize("shocks", ["plain", "falling"])
def test_the_level_holds(name, shocks):
    found = defaults.rate(defaults.unit_root(name), shocks, 200, 1, samples=500)
    assert abs(found - 0.05) < margin(0.05, 500)


@pytest.mark.parametrize("name", TESTS)
def test_each_has_power_and_ignores_units(name):
    noise = np.random.default_rng(2).standard_normal(300)
    y = noise.cumsum() if name == "kpss" else noise
    table = ci.unit_root(np.c_[y, 1e6 * y + 1e7, 1e-6 * y], name).table
    assert (table["p_value"] < 0.05).all()
    assert_allclose(table["stat"], table["stat"].iloc[0])


def test_orders_of_integration_are_found():
    assert defaults.order_rates(300).min() > 0.88


def test_with_no_lags_short_white_noise_has_no_unit_root():
    assert single_series.white_noise_power(300) > 0.98 - margin(0.02, 300, errors=3)


def test_a_seasonal_walk_holds_its_level():
    assert single_series.seasonal_level(60, 12, 200).max() < 0.05 + margin(0.05, 200)


def test_seasons_enter_the_regression():
    y = walks(np.random.default_rng(3), 120, 1)[:, 0]
    changes = np.diff(y)
    regressors = np.c_[y[1:-1], changes[:-1], np.eye(4)[np.arange(118) % 4]]
    fit, squares = np.linalg.lstsq(regressors, changes[1:], rcond=None)[:2]
    variance = squares / (118 - 6) * np.linalg.inv(regressors.T @ regressors)[0, 0]
    found = ci.unit_root(y, lags=1, seasons=4, n_boot=19).table["stat"]
    assert_allclose(found, fit[0] / np.sqrt(variance))


@pytest.mark.parametrize("name", TESTS)
def test_what_the_terms_explain_changes_nothing(name):
    """Also with impulse dummies in the rows that the lag search skips."""
    y, exog = walks(np.random.default_rng(4), 100, 1)[:, 0], np.eye(100)[:, [0, 3, 50]]
    moved = y + exog @ [30, -20, 50] + np.tile([5, 0, -9, 1], 25)
    plain, found = (ci.unit_root(each, name, seasons=4, exog=exog).table for each in (y, moved))
    assert_allclose(found, plain, rtol=1e-6)


@pytest.mark.parametrize("name", TESTS)
@pytest.mark.parametrize("series", [np.eye(80)[40], np.eye(80)[[20, 60]].sum(axis=0).cumsum()])
def test_a_series_that_hardly_moves_gets_the_gaussian_law(name, series):
    with pytest.warns(UserWarning, match="too few distinct changes in x1"):
        table = ci.unit_root(series, name).table
    noise = ci.unit_root(np.random.default_rng(0).random(80), name, inference="simulated").table
    columns = ["cv_1", "cv_5", "cv_10"]
    assert_allclose(table[columns], noise[columns])


@pytest.mark.parametrize("lags", [None, 0, 2])
@pytest.mark.parametrize("name", ["adf", "pp"])
def test_a_straight_line_is_refused(name, lags):
    with pytest.raises(ci.InputError, match="'x1' is an exact function"):
        ci.unit_root(7 + 0.1 * np.arange(80), name, lags=lags)


@pytest.mark.parametrize("name", TESTS)
@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize("y", [0.1 * np.arange(80), np.arange(80) % 4 == 0, np.arange(80) ** 2])
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_no_series_without_noise_gets_equal_critical_values(y, trend, name):
    try:
        table = ci.unit_root(y, name, trend, 0).table
    except ci.InputError as error:
        assert "exact function" in str(error)
    else:
        assert abs(table["cv_1"] / table["cv_10"] - 1).iloc[0] > 0.05


def test_a_dip_does_not_pass_for_mean_reversion():
    assert single_series.dip_level(300).max() < 0.05 + margin(0.05, 300)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_dip_is_named_and_its_dummies_restore_the_simulated_laws_level():
    data = walks(np.random.default_rng(5), 100, 2)
    data[88:90] -= [[20], [10]]
    frame = pd.DataFrame(data, pd.period_range("1998Q2", periods=100, freq="Q"), ["y", "x"])
    dummies = np.eye(100)[:, 88:90]
    for call in (ci.unit_root, lambda d, **o: ci.coint_engle_granger(d["y"], d["x"], **o)):
        assert "in y, x at 2020Q2, 2020Q3." in " ".join(call(frame).notes)
        assert "dip" not in " ".join(call(frame, exog=dummies).notes)
    assert single_series.dip_level(300, inference="simulated", n_boot=999, seed=0).min() > 0.1
    found = single_series.dip_level(300, inference="simulated", n_boot=999, seed=0, exog=dummies)
    assert found.max() < 0.05 + margin(0.05, 300, 999)


def test_a_seasonal_pattern_is_noted_until_it_is_given(danish):
    y, x = danish["lrm"], danish[["lry", "ibo"]]
    for call in (ci.unit_root, lambda y, **options: ci.coint_engle_granger(y, x, **options)):
        assert "seasons=4" in call(y).summary()
        assert "seasonal" not in call(y, seasons=4).summary()


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("rows", [150, 600])
def test_a_frame_gets_what_each_series_gets_alone(rows):
    data = np.hstack(
        [sample(np.random.default_rng(6), name, rows, 2) for name in ("AR", "MA", "t(3)")]
    )
    options = {"inference": "simulated", "n_boot": 99}
    table = ci.unit_root(data, **options).table
    assert_allclose(table, np.vstack([ci.unit_root(y, **options).table for y in data.T]), rtol=1e-9)
    assert table["lags"].dtype.kind == "i" and table["lags"].nunique() > 1


def test_the_commands_take_seasons_dummies_and_either_count(danish, tmp_path, capsys):
    frame = danish[["lrm", "lry"]].assign(d=np.eye(55)[20])
    frame.to_csv(path := tmp_path / "data.csv")
    flags = [str(path), "--seasons", "4", "--exog", "d", "--n-boot", "39", "--format", "json"]
    options = {"seasons": 4, "exog": frame[["d"]], "n_boot": 39}
    for command, result in (
        (["unit-root"], ci.unit_root(frame[["lrm", "lry"]], **options)),
        (["engle-granger", "--y", "lrm"], ci.coint_engle_granger(frame.lrm, frame.lry, **options)),
    ):
        assert not main([*command, *flags])
        found, expected = json.loads(capsys.readouterr().out), result.to_dict()
        table = "table" if "table" in expected else "statistics"
        assert found[table] == [pytest.approx(record) for record in expected[table]]
        assert "39 wild" in result.summary() and "4 seasons, d" in result.summary()


def test_each_option_is_honoured_or_refused():
    y = sample(np.random.default_rng(7), "MA", 200, 1)
    lags = [ci.unit_root(y, max_lags=most, n_boot=19).table["lags"].iloc[0] for most in (None, 1)]
    assert lags[0] > lags[1] == 1
    for name, options in (
        ("max_lags", {"test": "pp"}),
        ("max_lags", {"lags": 1}),
        ("breaks", {}),
        ("trimm", {}),
    ):
        with pytest.raises(ci.InputError, match=f"^{name}"):
            ci.unit_root(y, **options, **{name: 0.2 if name == "trimm" else 2})
