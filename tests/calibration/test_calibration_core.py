import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from cointegra.base.engine import Engine
from cointegra.base.linalg import independent_columns
from cointegra.calibration.null_model import fitted_walks
from cointegra.calibration.p_values import joint_test, upper_p_values
from cointegra.calibration.replications import Calibration, NullDraws
from cointegra.calibration.volatility import fit_volatility
from cointegra.data.series import as_panel
from cointegra.data.terms import make_terms
from numpy.testing import assert_allclose
from studies.battery import sample, shocks
from studies.common import margin, share


def uniform(count, seed, engine):
    return np.random.default_rng(seed).random((count, 1))


def test_a_failed_replication_counts_against_rejection_and_is_reported():
    def failing(count, seed, engine):
        draws = uniform(count, seed, engine)
        draws[:3, 0] = np.nan, np.inf, -np.inf
        return draws

    (draws,) = Calibration("bootstrap", 99, 0.05, 0, True, Engine()).draw([failing])
    assert upper_p_values(draws, np.array([2.0])) == [0.04]
    assert joint_test(draws, np.array([2.0]), "mean").p_value == 0.04
    assert "3 of 99 replications failed" in NullDraws(draws, (50,)).notes(50)[0]


@pytest.mark.parametrize(("observed", "drawn"), [(0.5, 99), (0.9999, 99), (0.95, 999)])
def test_drawing_stops_once_the_verdict_is_settled(observed, drawn):
    calibration = Calibration("bootstrap", 999, 0.05, 1, True, Engine(), stops_early=True)
    (draws,) = calibration.draw([uniform], lambda each: upper_p_values(each[0], observed)[0])
    assert len(draws) == drawn


def test_the_joint_test_ranks_the_largest_score():
    draws = np.random.default_rng(0).standard_normal((999, 2)) * [1, 100]
    test = joint_test(draws, np.array([0.0, 196.0]), "largest")
    assert test.strongest == 1 and abs(test.p_value - (1 - 0.975**2)) < margin(0.05, 999)


def lag_sum(data):
    errors = data[:, 0] - data[:, 1]
    process = fitted_walks(data, errors - errors.mean(), np.ones((len(data), 1)))
    return np.trace(process.coefficients.reshape(4, -1, 4).sum(axis=1)) / 4


def test_a_short_sample_shows_lags_that_all_series_share_and_few_others():
    moving, plain = (
        share(1000, 0, lambda rng, _, kind=kind: lag_sum(sample(rng, kind, 35, 4)))
        for kind in ("MA", "plain")
    )
    # The lags of e_t − 0.5e_{t-1} sum to −1.
    assert -1.5 < moving < -0.7 and abs(plain) < 0.1


@pytest.mark.parametrize("position", [0, 2])
def test_one_noisy_series_gets_a_moving_average_of_its_own(position):
    def lag_sums(rng, _):
        data = np.roll(sample(rng, "one MA", 150, 3), position, axis=1)
        regressors = np.c_[np.ones(150), np.delete(data, position, axis=1)]
        fit = np.linalg.lstsq(regressors, data, rcond=None)[0]
        errors = data[:, position] - regressors @ fit[:, position]
        process = fitted_walks(data, errors, regressors[:, :1])
        sums = np.roll(process.coefficients.reshape(3, -1, 3).sum(axis=1).diagonal(), -position)
        # The lags of e_t − 0.5e_{t-1} sum to −1, and its first alone is −0.4.
        return sums[0] < -0.45, abs(sums[1]) > 0.45

    noisy, clean = share(200, 0, lag_sums)
    assert noisy > 0.95 and clean < 0.05


def test_weights_follow_the_volatility_and_ignore_signs_and_units():
    rng = np.random.default_rng(0)
    noise = shocks(rng, "rising", 400, 2)
    noise[50] = 12
    found = fit_volatility(noise)
    assert found.outliers.tolist() == [50]
    assert found.weights[60:170].mean() / found.weights[230:].mean() == pytest.approx(3, rel=0.2)
    mixed = fit_volatility(noise @ [[1e6, 1], [0, 1e-3]] * rng.choice([-1, 1], (400, 1)))
    assert_allclose(mixed.weights, found.weights, rtol=1e-6)


def test_calm_rows_keep_equal_weights():
    def outcome(rng, _):
        found = fit_volatility(rng.standard_normal((100, 3)))
        return found.weights.std() / found.weights.mean() < 0.1, len(found.outliers) > 0

    equal, flagged = share(200, 0, outcome)
    assert equal > 0.8 and flagged < 0.01 + margin(0.01, 200)


def test_terms_go_on_outside_the_sample_and_drop_lost_dummies():
    dates = pd.period_range("2001Q3", periods=20, freq="Q")
    panel = as_panel(pd.Series(np.arange(20.0) ** 2, dates))
    terms = make_terms(panel, "ct", seasons=4, exog=pd.Series(np.eye(20)[1], dates, name="strike"))
    assert terms.names == ["const", "trend", "season1", "season2", "season3", "strike"]
    assert terms.at(np.array([22]), np.zeros((1, 1))).tolist() == [[1, 23, 0.75, -0.25, -0.25, 0]]
    assert (terms.basis().shape, terms.basis(2).shape) == ((20, 6), (18, 5))
    with pytest.raises(ci.InputError, match="'exog1' is collinear"):
        make_terms(panel, "c", exog=np.ones(20))


def test_dependent_columns_hide_no_later_one():
    columns = np.array([[1, 2, 0, 0], [0, 0, 0, 1], [0, 0, 0, 0], [0, 0, 0, 0]], float)
    assert independent_columns(columns).tolist() == [True, False, False, True]
