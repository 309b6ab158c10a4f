"""The kernels against their plain twins, and the null model against the process it should copy."""

import cointegra as ci
import numpy as np
import pytest
from cointegra import _core
from cointegra.base.engine import Engine
from cointegra.calibration.pooled import PanelProcess, conditioned, pooled_walks
from cointegra.calibration.process import ErrorCorrection
from cointegra.panel.replications import Statistic
from panel import plain_panel
from scipy.signal import lfilter

CASES = [
    (3, Statistic("cointegration", 1, (1, 1), (0, 0), 3, True, autocorrelations=2)),
    (2, Statistic("cointegration", 2, (2, 2), (1, 1), 2)),
    (2, Statistic("cointegration", 0, (0, 0), (0, 0), 0)),
    *((1, Statistic("unit root", n, (n, n), bandwidth=5, autocorrelations=2)) for n in range(3)),
    (1, Statistic("cips", 2, (1, 1), autocorrelations=3)),
    (2, Statistic("causality", 1, (2, 2))),
]


def ragged_grunfeld(series):
    values = np.log(ci.load_dataset("grunfeld").to_numpy()).reshape(11, 20, 3).swapaxes(1, 2)
    values[2, :, :3] = values[5, :, -2:] = values[7, :, :1] = np.nan
    return values[:, :series]


def process_of(series, test):
    values = ragged_grunfeld(series)
    if test.kind == "causality":
        return PanelProcess.of([pooled_walks(values[:, i], 1.0) for i in range(2)], values[:, :0])
    given = values[:, 1:] if series > 1 else None
    return PanelProcess.of([pooled_walks(values[:, 0], 1.0, given=given)], values[:, 1:])


def wild_signs(seed, index):
    """The changes of a walk whose residuals are ones."""
    ones = np.ones((20, 1))
    walk = ErrorCorrection(0, np.zeros(1), 0 * ones[:1], 0 * ones, ones, 0, [(ones, ones)], "wild")
    return _core.replicated_changes(walk, seed, index)[:, 0]


@pytest.mark.parametrize(("series", "test"), CASES)
def test_every_instruction_set_equals_the_plain_twin(series, test, monkeypatch):
    process = process_of(series, test)
    plain = [plain_panel.row_of(process, wild_signs(4, i), test) for i in (0, 9)]
    data = PanelProcess.fixed(ragged_grunfeld(series))
    for name in _core.instruction_sets():
        monkeypatch.setenv("COINTEGRA_SIMD", name)
        draws = _core.simulate_panel(process, test, 10, 4, Engine(1))
        np.testing.assert_allclose(draws[[0, 9]], plain, rtol=1e-6, atol=1e-8)
        observed = _core.simulate_panel(data, test, 1, 0, Engine(1))[0]
        np.testing.assert_allclose(observed, plain_panel.row_of(data, 1, test), 1e-6, 1e-8)


def test_draws_do_not_depend_on_threads_or_on_their_number():
    test = CASES[0][1]._replace(lags=(0, 2), leads=(0, 1))
    process = process_of(2, test)
    many, few = (
        _core.simulate_panel(process, test, n, 1, Engine(k)) for n, k in ((300, 2), (5, 1))
    )
    assert np.isfinite(many).all()
    np.testing.assert_array_equal(many[:5], few)


def test_the_pooled_lags_are_unbiased_in_short_units():
    """Least squares alone is off by 2.2/30 in the first lag; the standard error is 1/√(30·2000)."""
    noise = np.random.default_rng(0).standard_normal((2000, 80))
    levels = lfilter([1], [1, -0.4], noise)[:, 49:].cumsum(axis=1)
    found = pooled_walks(levels, 1.0)
    np.testing.assert_allclose(found.coefficients.mean(axis=0), [1.4, -0.4, 0], atol=0.025)


@pytest.mark.parametrize(("drift", "kept"), [(0.0, 0.0), (1.0, 1.0)])
def test_only_a_clear_drift_is_kept(drift, kept):
    levels = (np.random.default_rng(1).standard_normal((400, 200)) + drift).cumsum(axis=1)
    slopes = np.diff(pooled_walks(levels, 1.0).path).mean(axis=1)
    # The mean changes themselves have a spread of 1/√200.
    assert np.sqrt(np.mean(slopes**2)) == pytest.approx(kept, abs=0.4 / np.sqrt(200))


def test_the_null_model_does_not_depend_on_the_units_of_measurement():
    values = ragged_grunfeld(3)
    small, large = (pooled_walks(v[:, 0], 1.0, given=v[:, 1:]) for v in (values, 1e6 * values))
    np.testing.assert_allclose(1e6 * small.shocks, large.shocks, rtol=1e-6, atol=1e-3)


def test_conditioning_removes_the_controls_and_keeps_failures():
    rng = np.random.default_rng(2)
    controls, own = rng.standard_normal((2, 200, 1))
    rows = own + 3 * controls
    rows[5] = np.nan
    adjusted = conditioned(rows, controls)
    assert np.flatnonzero(np.isnan(adjusted)).tolist() == [5]
    assert np.nanstd(adjusted - own) < 4 / np.sqrt(200)
