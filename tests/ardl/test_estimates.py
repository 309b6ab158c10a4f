import pickle

import cointegra as ci
import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from statsmodels.stats import diagnostic, stattools
from statsmodels.tsa.ardl import ARDL
from studies import one_equation
from studies.common import margin

ORDER = (3, 1, 0, 2)


@pytest.fixture
def fit(danish):
    return ci.ardl_bounds(danish["lrm"], danish.iloc[:, 1:], ORDER, n_boot=19)


@pytest.mark.filterwarnings("ignore:acorr_breusch_godfrey")
def test_the_equation_and_its_checks_equal_those_of_statsmodels(fit):
    peer = sm.OLS(fit._equation.outcome, fit._equation.regressors).fit()
    assert_allclose([fit.r_squared, fit.r_squared_adjusted], [peer.rsquared, peer.rsquared_adj])
    assert_allclose([row["p_value"] for row in fit.to_dict()["coefficients"]], peer.pvalues)
    assert_allclose(fit.candidates["aic"], peer.aic + 2)
    assert_allclose(fit.error_correction["estimate"], [*peer.params[:-4], fit.adjustment])
    serial = diagnostic.acorr_breusch_godfrey(peer, 3)
    expected = [
        serial[3],
        serial[1],
        *(diagnostic.het_breuschpagan(peer.resid, peer.model.exog, robust)[1] for robust in (1, 0)),
        *(diagnostic.linear_reset(peer, power, use_f=True).pvalue for power in (2, 3)),
        stattools.jarque_bera(peer.resid)[1],
    ]
    assert_allclose(fit.diagnostics(3).table["p_value"], expected, rtol=1e-6)


def test_recursive_residuals_skip_the_row_where_a_dummy_starts(danish):
    step = (np.arange(len(danish)) >= 36) * 1.0
    fit = ci.ardl_bounds(danish["lrm"], danish[["lry"]], 1, exog=step, n_boot=19)
    paths, (x, y) = fit.stability().paths, (fit._equation.regressors, fit._equation.outcome)
    assert len(paths) == len(y) - x.shape[1] and danish.index[36] not in paths.index
    assert_allclose(paths["residual"] @ paths["residual"], fit.residuals @ fit.residuals)
    for t in (10, 45):
        weights = x[t] @ np.linalg.pinv(x[:t])
        expected = (y[t] - weights @ y[:t]) / np.sqrt(1 + weights @ weights)
        assert_allclose(paths["residual"][danish.index[t + 1]], expected, rtol=1e-6)


@pytest.mark.parametrize(("case", "trend"), [(1, "n"), (2, "c"), (4, "ct"), (5, "ct")])
def test_the_forecast_equals_that_of_statsmodels(danish, case, trend):
    y, x, past = danish["lrm"], danish.iloc[:, 1:], slice(-5)
    fit = ci.ardl_bounds(y[past], x[past], ORDER, case, seasons=None, n_boot=19)
    found, values = fit.forecast(5, x[-5:]), x.to_numpy()
    orders = dict(enumerate(ORDER[1:]))
    peer = ARDL(y.to_numpy()[past], ORDER[0], values[past], orders, trend).fit()
    assert_allclose(found.mean["lrm"], peer.forecast(5, exog=values[-5:]), rtol=1e-8)
    assert found.mean.index.equals(danish.index[-5:])
    # The first step is a prediction of least squares, at that row's regressors.
    row = ci.ardl_bounds(y[:-4], x[:-4], ORDER, case, n_boot=19)._equation.regressors[-1]
    plain = sm.OLS(fit._equation.outcome, fit._equation.regressors).fit()
    assert_allclose(found.std_errors.iloc[0], plain.get_prediction(row[None]).se_obs, rtol=1e-6)


@pytest.mark.parametrize("order", [(1, 0, 0, 0), (1, 2, 0, 1), (2, 1, 1, 1)])
def test_the_forecast_follows_a_short_autoregression(danish, order):
    y, x = danish["lrm"].to_numpy()[:-5], danish.iloc[:, 1:].to_numpy()
    fit = ci.ardl_bounds(y, x[:-5], order, n_boot=19)
    peer = ARDL(y, order[0], x[:-5], dict(enumerate(order[1:])), hold_back=max(order)).fit()
    found = fit.forecast(5, x[-5:])
    assert_allclose(found.mean.iloc[:, 0], peer.forecast(5, exog=x[-5:]), rtol=1e-8)
    # A shock is still there, less its adjustment, a step later.
    kept = peer.params[1]
    deviation = np.sqrt((fit.residuals**2).sum() / fit._equation.freedom)
    assert found.std_errors.iloc[1, 0] > deviation * np.hypot(1, kept)


def test_a_multiplier_is_the_difference_of_two_forecasts(danish):
    y, x = danish["lrm"], danish[["lry", "ibo"]]
    impulse = (np.arange(len(y)) == 30) * 1.0
    options = {"asymmetric": "ibo", "exog": impulse, "seasons": 4, "n": 1, "n_boot": 19}
    fit = ci.ardl_bounds(y, x, (2, 1, 2, 0), **options)
    paths, still = fit.multipliers(200).values, np.tile(x.iloc[-1], (6, 1))
    base = fit.forecast(6, still).mean.to_numpy()[:, 0]
    for change, name, sign in (([1, 0], "lry", 1), ([0, 1], "ibo+", 1), ([0, -1], "ibo-", -1)):
        moved = fit.forecast(6, still + change).mean.to_numpy()[:, 0]
        assert_allclose(moved - base, sign * paths[name][:6])
        assert_allclose(paths[name].iloc[-1], fit.long_run[name])


def test_bad_requests_are_refused(fit):
    with pytest.raises(ci.InputError, match="future values of lry"):
        fit.forecast(2, None)
    with pytest.raises(ci.InputError, match="has none"):
        fit.forecast(1, [[1, 2, 3]], exog=[1])
    with pytest.raises(ci.InputError, match="n_boot of at least 99"):
        fit.long_run_intervals(0.99)
    with pytest.raises(ci.InputError, match="lags must"):
        fit.diagnostics(50)
    with pytest.raises(ci.InputError, match="n_boot of at least 19"):
        ci.long_run_regression(fit.residuals.cumsum(), fit.residuals, n_boot=5)


def test_the_new_results_pickle_and_draw(danish):
    fit = ci.ardl_bounds(danish["lrm"], danish[["lry", "ibo"]], asymmetric="ibo", n_boot=19)
    for result in (fit, fit.diagnostics(), fit.stability(), fit.multipliers(3, n_boot=19)):
        assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
    assert [len(axes.lines) for axes in fit.multipliers(3).plot().axes] == [2, 4]
    assert [len(axes.lines) for axes in fit.stability().plot().axes] == [3, 3]


def test_the_long_run_intervals_cover_where_the_normal_ones_do_not():
    ((normal, bootstrap),) = one_equation.coverage_rates(35, 4, 0.5, 150, ["ardl"])
    assert bootstrap > max(normal + 0.08, 0.9 - margin(0.9, 150))


def test_symmetry_and_stability_keep_their_level_and_have_power():
    assert one_equation.symmetry_rates("plain", 40, samples=150).max() < 0.06 + margin(0.06, 150)
    assert one_equation.symmetry_rates("plain", 100, 2, samples=30)[0] > 0.8
    assert one_equation.stability_rates("plain", 40, samples=150).max() < 0.05 + margin(0.05, 150)
    assert one_equation.stability_rates("rising", 100, samples=30)[1] > 0.8
