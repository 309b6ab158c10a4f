"""Unit-root tests on growing panels, and the short ways to the pooled mean group."""

import pickle

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from cointegra.calibration.pooled import pooled_walks
from cointegra.panel.estimators import Ardl
from cointegra.panel.frames import LongFrame
from cointegra.panel.units import relation_of
from studies import panels
from studies.common import SHARED, margin
from studies.panel_samples import as_frame, sample, values

QUICK = {"n_boot": 99, "threads": 1}


@pytest.mark.parametrize("test", ["ips", "fisher", "llc"])
def test_growth_that_slows_is_not_called_stationary(test):
    growth = 2 + np.cos(np.linspace(0, np.pi, 40))
    noise = np.random.default_rng(0).standard_normal((20, 1, 40))
    result = ci.panel_unit_root(as_frame((growth + noise).cumsum(axis=2)), test, **QUICK)
    assert result.table["p_value_asymptotic"]["y"] < 0.001
    assert result.table["p_value"]["y"] > 0.05
    assert "changing growth" in result.notes[0]


@pytest.mark.skipif(not SHARED.exists(), reason="needs ../shared")
@pytest.mark.parametrize("test", ["cips", "llc"])
def test_the_level_holds_on_real_activity(test):
    rate = panels.rejections(test, "activity", (10, 100), 100)
    assert rate <= 0.11 + margin(0.11, 100, errors=2)


@pytest.mark.parametrize("case", ["factor", "unbalanced"])
def test_a_null_that_keeps_the_swings_leaves_no_common_shock(case):
    levels = values(np.random.default_rng(1), case, 30, 200)[:, 0]
    plain, kept = (pooled_walks(levels, 1.0, waves=waves) for waves in (0, 3))
    pairs = np.triu_indices(30, 1)
    assert np.corrcoef(plain.shocks)[pairs].mean() > 0.3
    assert abs(np.corrcoef(kept.shocks)[pairs].mean()) < 0.05
    np.testing.assert_array_equal(np.isnan(kept.path), np.isnan(levels))


@pytest.mark.parametrize("origin", [0, 1e3, 1e7])
@pytest.mark.parametrize("model", [Ardl(1, 1, 1), Ardl(2, 3, 2), Ardl(1, 1, 0)])
def test_moments_from_sums_equal_those_of_the_regressions(model, origin):
    panel = sample(np.random.default_rng(2), "factor", 8, 40, root=0.5) + origin
    units = relation_of(LongFrame(panel), "y", None)
    (_, moments, rows), (_, fits) = model.moments(units), model.fit(units)
    np.testing.assert_allclose(moments, fits.moments, atol=1e-8 * np.abs(moments).max())
    np.testing.assert_array_equal(rows, fits.rows)


def test_the_order_of_the_rows_and_later_edits_change_no_estimate():
    panel = sample(np.random.default_rng(3), "factor", 8, 40, root=0.5)
    expected = ci.panel_long_run(panel.sort_index(ascending=[True, False]), "y")
    result = ci.panel_long_run(panel, "y")
    panel.iloc[:] = 0.0
    assert str(pickle.loads(pickle.dumps(result))) == str(result) == str(expected)
    result.params.index.name = "mine"
    assert expected.params.index.name is None


def test_times_may_be_dates_in_words():
    panel = sample(np.random.default_rng(4), "factor", 5, 30, root=0.5)
    months = pd.date_range("2000", periods=30, freq="MS").strftime("%b %Y")
    worded = panel.rename(dict(enumerate(months)), level=1).sort_index()
    expected = ci.panel_long_run(panel, "y").params
    np.testing.assert_allclose(ci.panel_long_run(worded, "y").params, expected)


def test_refusals_give_the_remedy_that_fits():
    panel = sample(np.random.default_rng(5), "factor", 5, 30)
    with pytest.raises(ci.InputError, match=r"'3', '4' \(too few.*\. Use more rows or fewer lags$"):
        ci.panel_unit_root(panel.query("time < 6"))
    panel["oil"] = np.tile(panel["x"][0], 5)
    for call in (ci.panel_unit_root, lambda panel: ci.panel_long_run(panel, "y", method="cce")):
        with pytest.raises(ci.InputError, match="'oil' is the same in every unit"):
            call(panel)
