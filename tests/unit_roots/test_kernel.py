"""The kernel against the formulas."""

import numpy as np
import pytest
from cointegra import _core
from cointegra.base.engine import Engine
from cointegra.calibration.assumptions import departures, variance_shifts
from cointegra.calibration.lags import lags_of
from cointegra.calibration.process import Wild
from cointegra.data.series import as_panel
from cointegra.data.terms import make_terms
from cointegra.unit_roots.spread import spread_statistic, spread_statistics
from cointegra.unit_roots.statistics import TESTS, make_statistic
from numpy.testing import assert_allclose
from scipy.special import chdtri
from studies.battery import BATTERY, sample, shocks

ROWS = 90
TERMS = {
    "none": {"trend": "n"},
    "trend and waves": {"trend": "ct", "n": 1},
    "seasons and impulses": {"trend": "c", "seasons": 4, "exog": np.eye(ROWS)[:, [0, 2, 50]]},
}


def terms_of(kind):
    return make_terms(as_panel(np.zeros((ROWS, 1))), **TERMS[kind])


def replications(test, series):
    """The kernel's statistics of eleven samples, and those samples."""
    rng = np.random.default_rng(0)
    lags = np.hstack([weight * np.eye(series) for weight in (0.2, -0.15, 0.2)])
    process = Wild(lags, shocks(rng, "falling", ROWS, series), np.full(series, 0.1))
    offsets = 0.1 * rng.standard_normal((ROWS, series))
    draws = _core.simulate_test(process, test, 11, 5, Engine(1), offsets)
    return draws, [_core.null_sample(process, 5, index) + offsets for index in range(11)]


@pytest.fixture(params=_core.instruction_sets())
def every_instruction_set(request, monkeypatch):
    monkeypatch.setenv("COINTEGRA_SIMD", request.param)


@pytest.mark.usefixtures("every_instruction_set")
@pytest.mark.parametrize("kind", TERMS)
@pytest.mark.parametrize("name", TESTS)
def test_data_and_replications_get_the_formulas_statistic_and_lags(name, kind):
    for lags in (None, 3):
        test = make_statistic(name, terms_of(kind), lags)
        draws, samples = replications(test, 1)
        expected = np.array([test.of(each[:, 0]) for each in samples])
        assert_allclose(draws[:, 0], expected[:, 0], rtol=1e-8)
        observed = _core.test_unit_roots(np.hstack(samples), test, False, Engine(1))
        assert_allclose(observed[:, :2], expected, rtol=1e-8)
        # The lags are chosen again in each replication.
        assert (len(set(expected[:, 1])) > 1) == (test.penalty is not None)


@pytest.mark.usefixtures("every_instruction_set")
@pytest.mark.parametrize("kind", TERMS)
def test_a_spread_gets_the_formulas_statistics(kind):
    for lags, series in ((None, 3), (2, 1)):
        test = spread_statistic(terms_of(kind), lags)
        draws, samples = replications(test, series)
        assert_allclose(draws, [spread_statistics(test, each)[0] for each in samples], rtol=1e-8)


def plain_departures(levels, errors):
    changes = np.diff(levels, axis=0)
    controls = np.linalg.qr(np.column_stack([np.ones(len(changes)), errors[:-1]]))[0]
    lags = lags_of(changes - changes.mean(axis=0), 2)
    changes, lags = (part - controls @ (controls.T @ part) for part in (changes, lags))
    # The scores of each series' own lags, with variances that allow for changing volatility.
    scores = lags * np.tile(changes, 2)
    portmanteau = (scores.sum(axis=0) ** 2 / (scores**2).sum(axis=0)).sum()
    return (portmanteau > chdtri(scores.shape[1], 0.01)) + 2 * variance_shifts(changes)


def test_the_kernel_finds_the_departures_that_the_formulas_do():
    rng, kinds = np.random.default_rng(1), set()
    for name in BATTERY * 6:
        levels = sample(rng, name, 100, int(rng.integers(1, 4)))
        errors = levels.sum(axis=1)
        kind = departures(levels, errors)
        assert kind == plain_departures(levels, errors)
        kinds.add(kind)
    assert kinds >= {0, 1, 2}
