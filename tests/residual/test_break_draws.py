import cointegra as ci
import numpy as np
import pytest
from cointegra import _core
from cointegra.base.engine import Engine
from cointegra.calibration.process import Wild
from cointegra.calibration.replications import Calibration
from cointegra.data.seasonal_means import without_seasons
from cointegra.residual.breaks import break_test
from cointegra.residual.options import search_options
from cointegra.residual.regression import combine
from studies.battery import shocks
from studies.break_tests import TESTS
from studies.common import walks


@pytest.mark.parametrize(
    ("name", "n", "k", "ic", "memory", "drift"),
    [
        ("plain", 100, 1, 3, 0, 0),
        ("falling", 61, 2, 3, 0.5, 0.3),
        ("spike", 90, 1, 1, -0.5, 30),
        ("t(3)", 75, 4, 2, 0.98, 0),
    ],
)
def test_the_sieve_loses_no_minimum(name, n, k, ic, memory, drift, monkeypatch):
    residuals = shocks(np.random.default_rng(n), name, n, k + 1)
    process = Wild(memory * np.eye(k + 1), residuals, np.full(k + 1, float(drift)))
    options, seasons = search_options(n, k, 2, 3, None, ic, 8, 1, 0.15), 4 if k == 2 else 1

    def full_search(index):
        data = without_seasons(_core.null_sample(process, 5, index), seasons)
        return [winner[0] for winner in _core.search_breaks(data, options, Engine(1))[0]]

    expected = [*map(full_search, range(150))]
    for instructions in _core.instruction_sets():
        monkeypatch.setenv("COINTEGRA_SIMD", instructions)
        draws = _core.simulate_breaks(process, options, 150, 5, Engine(1), seasons)
        np.testing.assert_allclose(draws, expected, rtol=1e-6)


@pytest.mark.parametrize("inference", ["bootstrap", "simulated"])
@pytest.mark.parametrize("breaks", [1, 2])
def test_seasonal_means_change_nothing(breaks, inference):
    data = walks(np.random.default_rng(0), 80, 2)
    seasonal = data + np.tile([[9, 1], [-4, 3], [0, -7], [2, 2]], (20, 1))

    def run(values, **options):
        return TESTS[breaks](*values.T, verbose=False, n_boot=39, inference=inference, **options)

    plain, adjusted = run(data, seasons=4), run(seasonal, seasons=4)
    np.testing.assert_allclose(plain.statistics, adjusted.statistics)
    np.testing.assert_allclose(plain.critical_values, adjusted.critical_values)
    assert "means of 4 seasons" in adjusted.summary()
    if inference == "simulated":
        assert not run(data).critical_values.equals(plain.critical_values)


def test_a_settled_verdict_stops_the_draws():
    y, x = walks(np.random.default_rng(3), 60, 2).T
    whole = ci.coint_gregory_hansen(y, x, verbose=False)
    calibration = Calibration("bootstrap", 999, 0.05, 0, True, Engine(), stops_early=True)
    early = break_test(combine(y, x), whole._options, calibration)
    assert not whole.cointegrated and not early.cointegrated
    assert " 99 wild bootstrap samples" in early.summary()
    np.testing.assert_array_equal(early._draws.values, whole._draws.values[:99])


def test_the_count_has_two_names(danish):
    def run(**count):
        return ci.coint_hatemi_j(danish["lrm"], danish["lry"], verbose=False, **count)

    assert run(n_boot=19).to_dict() == run(n_sims=19).to_dict()
    with pytest.raises(ci.InputError, match="only one"):
        run(n_boot=19, n_sims=39)


def test_the_class_keeps_its_own_copy_of_the_data():
    y, x = walks(np.random.default_rng(1), 60, 2).T
    test = ci.HatemiJTest(y, x)
    before = dict(test.fit(n_boot=19))
    y[:], x[:] = y[::-1].copy(), 0
    assert dict(test.fit(n_boot=19)) == before
