import cointegra as ci
import numpy as np
import pytest
from numpy.testing import assert_allclose
from reference.cases import UNIT_ROOT_CASES, key, peers, relation
from studies import defaults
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
