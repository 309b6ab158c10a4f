import pickle

import cointegra as ci
import numpy as np
import pytest
from arch.unitroot.cointegration import CanonicalCointegratingReg
from numpy.testing import assert_allclose
from studies import one_equation
from studies.common import margin

METHODS = ("dols", "fmols", "ccr")


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
def test_ccr_equals_that_of_arch(danish, trend):
    y, x = danish["lrm"], danish.iloc[:, 1:]
    found = ci.long_run_regression(y, x, "ccr", trend, bandwidth=3)
    peer = CanonicalCointegratingReg(y, x, trend).fit(bandwidth=3)
    assert_allclose(found.params[peer.params.index], peer.params, rtol=1e-7)
    assert_allclose(found.std_errors[peer.params.index], peer.std_errors, rtol=1e-7)


@pytest.mark.parametrize("method", METHODS)
def test_a_batch_gives_each_outcome_its_own_choices(method):
    rng = np.random.default_rng(0)
    data = one_equation.relation(rng, "plain", 120, 2)
    x, dummy = data[:, 1:], (np.arange(120) == 118) * 1.0
    changes = np.diff(x[:, 0], prepend=0)
    outcomes = np.array([data[:, 0], rng.standard_normal(120) + 3 * np.roll(changes, 3)])
    outcomes = np.vstack([outcomes, rng.standard_normal(120).cumsum()])
    fits = [ci.long_run_regression(y, x, method, breaks=60, exog=dummy) for y in outcomes]
    assert len({fit.lags for fit in fits}) > 1 or method != "dols"
    batch = fits[0]._model.fit(outcomes)
    assert_allclose(batch.coefficients, [fit.params for fit in fits], atol=1e-9)
    assert_allclose(batch.errors, [fit.std_errors for fit in fits], atol=1e-9)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("row", [0, 1, 25, 54])
def test_an_impulse_dummy_may_lie_anywhere(danish, method, row):
    y, x, dummy = danish["lrm"], danish[["lry", "ibo"]], (np.arange(len(danish)) == row) * 1.0
    plain, shocked = (
        ci.long_run_regression(y + size * dummy, x, method, exog=dummy, n_boot=19)
        for size in (0, 5)
    )
    assert_allclose(shocked.params - plain.params, [0, 5, 0, 0], atol=1e-8)
    assert np.isfinite(shocked.conf_int()).all(axis=None)


@pytest.mark.parametrize("method", METHODS)
def test_seasons_absorb_a_seasonal_pattern(danish, method):
    y, x = danish["lrm"], danish[["lry", "ibo"]]
    pattern = np.resize([3.0, -1, -4, 2], len(y))
    plain, seasonal = (
        ci.long_run_regression(each, x, method, seasons=4) for each in (y, y + pattern)
    )
    assert_allclose(seasonal.params[["const", *x]], plain.params[["const", *x]])


def test_the_intervals_are_normal_without_replications_and_survive_a_pickle(danish):
    y, x = danish["lrm"], danish[["lry", "ibo"]]
    normal, drawn = (ci.long_run_regression(y, x, "fmols", n_boot=count) for count in (0, 99))
    assert_allclose(normal.conf_int(0.9)["upper"], normal.params + 1.644854 * normal.std_errors)
    assert pickle.loads(pickle.dumps(drawn)).conf_int().equals(drawn.conf_int())
    assert not drawn.conf_int().equals(normal.conf_int())


def test_the_intervals_cover_where_the_normal_ones_do_not():
    ((normal, bootstrap),) = one_equation.coverage_rates(35, 4, 0.5, 150, ["fmols"])
    assert bootstrap > max(normal + 0.05, 0.9 - margin(0.9, 150))
