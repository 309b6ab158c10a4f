import datetime as dt
import pickle

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from reference.cases import peers, vecm_cases
from studies import dynamics
from studies.common import margin

PEERS = peers("vecm")
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize(("name", "data", "options", "future"), [*vecm_cases()])
def test_everything_equals_statsmodels(name, data, options, future):
    fit, expected = ci.johansen(data, **options), PEERS[name]
    found = fit.forecast(6, level=0.9, exog=future)
    assert_allclose([found.mean, found.lower, found.upper], expected["forecast"], atol=1e-7)
    assert_allclose(fit.impulse_responses(4).values, expected["orthogonal"], atol=1e-8)
    assert_allclose(fit.impulse_responses(4, False).values, expected["unit"], atol=1e-6)
    test = fit.granger_causality(["ibo", "lry"], "lrm")
    assert_allclose([test.stat, test.p_value_classical], expected["causality"], rtol=1e-6)


def plain_forecast(fit, data, steps, restricted, free):
    """The fitted equations, one step at a time, with t counted as in the fit."""
    levels, p = list(data.to_numpy()), fit.p
    terms = [each for each in (fit.delta, fit.gamma_const, fit.gamma_trend) if each is not None]
    for t in range(fit.T_eff + 1, fit.T_eff + 1 + steps):
        errors = levels[-1] @ fit.beta + restricted(t) @ np.vstack(terms)
        change = fit.alpha @ errors + fit.Gamma[0] @ (levels[-1] - levels[-2])
        levels.append(levels[-1] + change + free(t) @ fit.Phi_unrestricted[p:])
    return np.array(levels[-steps:])


@pytest.mark.parametrize(
    ("options", "restricted", "free"),
    [
        ({"model": "CNR", "n": 2}, lambda t: [0, 1, 0, 1, 1], lambda t: []),
        (
            {"model": "LNR", "period": 212},
            lambda t: [np.sin(t * np.pi / 106), np.cos(t * np.pi / 106), t],
            lambda t: [1],
        ),
        ({"model": "LNU"}, lambda t: [t], lambda t: [1, 0, 1]),
        ({"model": 1, "breaks": ["1982Q4"]}, lambda t: [0, 1], lambda t: [0, 0]),
        ({"model": 3, "breaks": ["1982Q4"]}, lambda t: [0, t], lambda t: [0, 1, 0, 0]),
    ],
)
def test_fourier_terms_are_held_and_the_last_regime_goes_on(danish, options, restricted, free):
    fit = ci.johansen(danish, 2, rank=1, n_sims=1_000, **options)
    expected = plain_forecast(fit, danish, 9, lambda t: np.array(restricted(t)), free)
    found = fit.forecast(9)
    assert_allclose(found.mean, expected, atol=1e-9)
    assert ("held at their last" in found.summary()) == (not {"breaks", "period"} & set(options))
    shocked = danish.copy()
    shocked.iloc[-1, 2] += 1
    moved = plain_forecast(fit, shocked, 9, lambda t: np.array(restricted(t)), free)
    assert_allclose(fit.impulse_responses(9, False).values[1:, :, 2], moved - expected, atol=1e-9)


def test_rank_zero_is_a_walk_and_full_rank_a_var(danish):
    walk = ci.johansen(danish, 1, 0, rank=0)
    assert_allclose(walk.forecast(3).mean, [danish.iloc[-1]] * 3)
    assert_allclose(walk.forecast(4).std_errors.iloc[-1], 2 * np.sqrt(walk.Sigma.diagonal()))
    assert walk.equilibrium_errors().shape == (55, 0) and walk.half_lives.empty
    full, values = ci.johansen(danish, 1, 2, rank=4), danish.to_numpy()
    var = np.linalg.lstsq(np.c_[values[:-1], np.ones(54)], values[1:], rcond=None)[0]
    assert_allclose(full.forecast(1).mean.iloc[0], np.r_[values[-1], 1] @ var)
    for fit in (walk, full):
        assert np.isfinite(fit.impulse_responses(3, n_boot=19).bands).all()


def test_a_conditional_forecast_meets_the_fitted_values(danish):
    fit = ci.johansen(danish, 2, 1, weakly_exogenous=["ibo"], rank=1, seasons=4)
    path = pd.DataFrame({"ibo": [0.13, 0.15]})
    found = fit.forecast(2, exog=path).mean
    longer = pd.concat([danish, found.assign(ibo=path["ibo"].to_numpy())])
    design = ci.johansen(longer, 2, 1, weakly_exogenous=["ibo"], seasons=4)._regression.design
    relations = np.vstack([fit.beta, fit.gamma_const])
    fitted = design.z1 @ relations @ fit.alpha.T + design.z2 @ fit.Phi_unrestricted
    assert_allclose(design.z0[-2:], fitted[-2:], atol=1e-10)
    for exog, cause in [
        (None, "future values of ibo"),
        (path[:1], "not 1"),
        (danish, "after the sample, not 0"),
        (path.rename(columns={"ibo": "rate"}), "no column 'ibo'"),
        (path.set_axis(pd.period_range("1990Q1", "1990Q2", freq="Q")), "must follow"),
        ([0.1, np.nan], "missing"),
    ]:
        with pytest.raises(ci.InputError, match=cause):
            fit.forecast(2, exog=exog)


HOLIDAYS = pd.bdate_range(end="2024-05-31", periods=57).delete([9, 30])


@pytest.mark.parametrize(
    ("index", "following"),
    [
        (pd.period_range(end="1987Q3", periods=55, freq="Q"), ["1987Q4", "1988Q1"]),
        (pd.date_range(end="2024-01-31", periods=55, freq="ME"), ["2024-02-29", "2024-03-31"]),
        (
            pd.date_range(end="2024-01-01", periods=55, freq="MS") + pd.Timedelta(days=14),
            ["2024-02-15", "2024-03-15"],
        ),
        (HOLIDAYS, ["2024-06-03", "2024-06-04"]),
        (HOLIDAYS.strftime("%Y-%m-%d"), ["2024-06-03", "2024-06-04"]),
        ([dt.date(year, 1, 1) for year in range(1950, 2005)], ["2005-01-01", "2006-01-01"]),
        (range(1950, 2005), ["2005", "2006"]),
        (range(55), ["55", "56"]),
        ([f"row {i}" for i in range(55)], ["1", "2"]),
    ],
)
def test_the_dates_go_on(danish, index, following):
    found = ci.johansen(danish.set_axis(index), 2, 1, rank=1).forecast(2)
    assert found.mean.index.astype(str).tolist() == following
    assert len(found.plot().axes) == 4 and len(found.to_dict()["forecast"]) == 8


@pytest.mark.parametrize("options", [{"model": 1}, {"model": 3}, {"model": "LNR"}])
def test_equilibrium_errors_run_through_the_last_row_and_beyond(danish, options):
    fit = ci.johansen(danish[:-6], 2, rank=2, **options)
    errors, whole = fit.equilibrium_errors(), fit.equilibrium_errors(danish)
    assert errors.index.equals(danish.index[:-6])
    assert_allclose(errors[1:-1], fit.fitted_long_run, atol=1e-10)
    assert_allclose(whole[:-6], errors)
    for rows in (slice(-6, None), slice(-2, None), slice(-1, None), slice(20, 52)):
        assert_allclose(fit.equilibrium_errors(danish[rows].iloc[:, ::-1]), whole[rows])
    for rows in (slice(-6, None), slice(20, None)):
        assert_allclose(fit.equilibrium_errors(danish[rows].to_numpy()), whole[rows])
    assert_allclose(fit.equilibrium_errors(danish.iloc[-1]), whole[-1:])


def test_unnamed_new_rows_keep_the_order_of_the_data(danish):
    fit = ci.johansen(danish, 2, 1, weakly_exogenous="lry", rank=1)
    assert_allclose(
        fit.equilibrium_errors(danish.to_numpy())[1:-1], fit.fitted_long_run, atol=1e-10
    )


def test_the_half_life_of_a_first_order_model(danish):
    fit = ci.johansen(danish[["ibo", "ide"]], 1, 1, rank=1)
    assert_allclose(fit.half_lives, np.log(0.5) / np.log(1 + fit.beta.T @ fit.alpha)[0])


def test_the_shares_add_up_to_the_forecast_variance(danish):
    fit = ci.johansen(danish, 2, 1, rank=1)
    parts = (
        fit.variance_decomposition(5).values * fit.forecast(5).std_errors.to_numpy()[..., None] ** 2
    )
    assert_allclose(parts, (fit.impulse_responses(4).values ** 2).cumsum(axis=0))


def test_intervals_and_bands_cover():
    assert (abs(dynamics.forecast_coverage("plain", 1_000) - 0.935) < 0.035).all()
    assert dynamics.band_coverage("plain", 400).min() > 0.82
    assert dynamics.band_coverage("GARCH", 100).min() > 0.75 - margin(0.75, 100, errors=3)


@pytest.mark.parametrize("shocks", ["plain", "falling"])
def test_the_causality_test_has_level_and_power(shocks):
    assert abs(dynamics.causality_rates(shocks, 1_000)[0] - 0.05) < margin(0.05, 1_000)
    assert dynamics.causality_rates(shocks, 100, 0.7)[0] > 0.5


def test_each_result_renders_plots_and_pickles(danish):
    fit = ci.johansen(danish.rename(columns={"lrm": "<m_$1$>"}), 2, 1, rank=1)
    drawn = [fit.forecast(3), fit.impulse_responses(3, n_boot=19), fit.variance_decomposition(3)]
    for result in [*drawn, fit.granger_causality(0, 1)]:
        assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
        assert "<m_$1$>" in result.summary() and "<m_" not in result.to_html()
    for result in drawn:
        result.plot().draw_without_rendering()


def test_a_horizon_past_the_limit_is_refused(danish):
    fit = ci.johansen(danish, 2, 1, rank=1)
    for call in (fit.forecast, fit.impulse_responses, fit.variance_decomposition):
        with pytest.raises(ci.InputError, match="10,000"):
            call(10**9)
    with pytest.raises(ci.InputError, match="would exceed"):
        fit.impulse_responses(10_000, n_boot=9_999)
