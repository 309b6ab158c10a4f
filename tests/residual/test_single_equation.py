import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from reference.cases import LONG_RUN_OPTIONS, TRENDS, peers, printed, relation
from studies import defaults
from studies.battery import BATTERY, sample
from studies.common import margin, walks

Y, X = relation()
ARCH_NAMES = {"trend^2": "quadratic_trend"}


@pytest.mark.parametrize("trend", TRENDS)
def test_the_statistics_equal_statsmodels_and_arch(trend):
    """Bartlett's weights are 1 − j/bwl here and 1 − j/(bandwidth + 1) in arch."""
    expected = peers("relation")[trend]
    found = ci.coint_engle_granger(Y, X, trend, lags=3, bwl=6, n_sims=19).statistics
    assert_allclose(found, [expected[name] for name in ("arch", "Zt", "Za")], rtol=1e-7)
    assert_allclose(found["ADF"], expected["statsmodels"], rtol=1e-7)


@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize("method", LONG_RUN_OPTIONS)
def test_dols_and_fmols_equal_arch(method, trend):
    fit = ci.long_run_regression(Y, X, method, trend, **LONG_RUN_OPTIONS[method])
    for found, expected in zip((fit.params, fit.std_errors), peers("relation")[trend][method]):
        assert_allclose(found, pd.Series(expected)[found.rename(ARCH_NAMES).index], rtol=1e-6)


def levels_at(values, regressors, trend, n=0, count=20_000):
    """The shares of our simulated law that lie below these values, at 1,000 rows."""
    data = walks(np.random.default_rng(0), 1_000, 1 + regressors)
    result = ci.coint_engle_granger(
        data[:, 0], data[:, 1:], trend, lags=0, n=n, inference="simulated", n_sims=count
    )
    return (result._draws.values[:, :1] < values).mean(axis=0)


SIZES = np.array([0.01, 0.05, 0.10])


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("trend", TRENDS[1:])
def test_the_law_agrees_with_mackinnon(trend):
    found = levels_at(peers("relation")[trend]["mackinnon"], 2, trend)
    assert (abs(found - SIZES) < margin(SIZES, 20_000)).all()


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_fourier_law_agrees_with_yilanci():
    """The table's draws are not stated; its scatter over sample sizes fits 10,000."""
    table = printed("yilanci_2019_fourier_engle_granger").query("k == 1 and T == 1000")
    assert len(table) == 6
    for row in table.itertuples():
        trend = "c" if row.model == "constant" else "ct"
        found = levels_at([row.cv1, row.cv5, row.cv10], row.regressors, trend, 1)
        assert (abs(found - SIZES) < margin(SIZES, 20_000, 10_000)).all(), (row, found)


@pytest.mark.parametrize(
    ("name", "rows", "series", "level"),
    [("Engle-Granger", 150, 3, 0.05), ("Engle-Granger", 60, 6, 0.14), ("Hatemi-J", 60, 3, 0.14)],
)
def test_the_level_holds_where_one_series_is_noisy(name, rows, series, level):
    found = defaults.rate(defaults.TESTS[name], "one MA", rows, series, samples=300)
    assert 0 < found < level + margin(level, 300, errors=3)


@pytest.mark.parametrize("shocks", BATTERY)
@pytest.mark.parametrize(("name", "rows"), [("Engle-Granger", 100), ("Gregory-Hansen", 150)])
def test_the_level_holds_on_the_battery(name, rows, shocks):
    found = defaults.rate(defaults.TESTS[name], shocks, rows, 2, samples=300)
    assert 0 < found < (0.17 if shocks == "MA" else 0.05) + margin(0.05, 300)


@pytest.mark.parametrize(
    ("name", "rows", "root", "floor"),
    [
        ("Engle-Granger", 100, 0.7, 0.9),
        ("Gregory-Hansen", 150, 0.7, 0.85),
        ("Hatemi-J", 100, 0.4, 0.75),
    ],
)
def test_the_defaults_have_power(name, rows, root, floor):
    found = defaults.rate(defaults.TESTS[name], "plain", rows, 2, root, 150)
    assert found > floor - margin(floor, 150, errors=3)


def test_the_intervals_of_dols_cover():
    assert 0.88 < defaults.interval_coverage(0.7, 400)[0] < 0.99


def test_each_regime_gets_its_own_coefficients_and_errors():
    rng = np.random.default_rng(5)
    x = walks(rng, 300, 1)[:, 0]
    y = np.where(np.arange(300) < 150, 1 + x, 4 + 2 * x) + 0.2 * rng.standard_normal(300)
    for method in LONG_RUN_OPTIONS:
        fit = ci.long_run_regression(y, x, method, breaks=[150])
        assert (abs(fit.params - [1, 4, 1, 2]) < 4 * fit.std_errors).all()
        assert fit.std_errors.max() < 0.2
    assert "DOLS" in ci.coint_gregory_hansen(y, x, n_sims=19, verbose=False).summary()


CALLS = [ci.coint_engle_granger, ci.ardl_bounds, ci.long_run_regression]


@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_rescaling_changes_nothing(scale):
    for test in CALLS[:2]:
        plain, scaled = test(Y, X), test(Y * scale, X * [1 / scale, scale])
        assert_allclose(scaled.statistics, plain.statistics, rtol=1e-7)
        assert scaled.p_values.equals(plain.p_values)
    for method in LONG_RUN_OPTIONS:
        plain, scaled = (CALLS[2](Y * s, X * [1 / s, s], method) for s in (1, scale))
        assert_allclose(scaled.params / scaled.std_errors, plain.params / plain.std_errors, 1e-6)


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize(
    ("y", "x", "cause"),
    [
        (Y.mask(Y.iloc[50] == Y), X, "missing"),
        (Y, X.assign(twice=2 * X["realgdp"]), "collinear"),
        (Y, X.assign(flat=1.0), "constant"),
        (Y[:6], X[:6], "too few rows"),
    ],
)
def test_bad_data_are_refused(call, y, x, cause):
    with pytest.raises(ci.InputError, match=cause):
        call(y, x)


def test_simulated_inference_warns_of_data_that_it_does_not_fit():
    y, x = sample(np.random.default_rng(6), "falling", 300, 2).T
    with pytest.warns(UserWarning, match="bootstrap"):
        ci.coint_gregory_hansen(y, x, inference="simulated", n_sims=99, verbose=False)


def test_the_class_runs_the_same_test(capsys):
    test = ci.HatemiJTest(Y[:80], X[:80], model=2)
    expected = ci.coint_hatemi_j(Y[:80], X[:80], 2, trimm=0.1, n_sims=19, verbose=False)
    assert dict(test.fit(n_sims=19)) == dict(expected) and not capsys.readouterr().out
    test.summary()
    assert "Hatemi-J" in capsys.readouterr().out


def test_seasons_and_dummies_enter_the_first_regression():
    exog = np.eye(len(Y))[:, [1, 100]]
    regressors = np.c_[X, exog, np.eye(4)[np.arange(len(Y)) % 4]]
    u = Y.to_numpy() - regressors @ np.linalg.lstsq(regressors, Y, rcond=None)[0]
    found = ci.coint_engle_granger(Y, X, lags=2, seasons=4, exog=exog, n_boot=19)
    assert_allclose(found.residuals, u, atol=1e-10)
    expected = ci.unit_root(u, trend="n", lags=2, n_boot=19).table["stat"]
    assert_allclose(found.statistics["ADF"], expected, rtol=1e-7)
    assert "season3" in found.summary()


def test_series_that_hardly_move_get_the_gaussian_law():
    y, x = np.eye(80)[[20, 60]].cumsum(axis=1)
    with pytest.warns(UserWarning, match="too few distinct changes"):
        values = ci.coint_engle_granger(y, x).critical_values
    assert (values[0.01] < values[0.1] - 0.3).all()


@pytest.mark.parametrize(
    ("idle", "beside"), [({"max_lags": 2}, {"lags": 1}), ({"bwl": 9}, {"varm": 1})]
)
def test_an_option_with_nothing_to_act_on_is_warned_of(danish, idle, beside):
    test = {"y": danish["lrm"], "x": danish["lry"], "n_boot": 19, **beside}
    with pytest.warns(UserWarning, match=f"{next(iter(idle))}= has no effect"):
        found = ci.coint_engle_granger(**test, **idle)
    assert found.statistics.equals(ci.coint_engle_granger(**test).statistics)
