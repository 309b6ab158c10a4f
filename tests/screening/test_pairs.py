import pickle

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import false_discovery_control
from studies import screens
from studies.common import margin, walks


@pytest.fixture(scope="module")
def laws(tmp_path_factory):
    return tmp_path_factory.mktemp("laws")


@pytest.fixture(autouse=True)
def shared_laws(cache, laws, monkeypatch):
    monkeypatch.setenv("COINTEGRA_CACHE", str(laws))


@pytest.fixture
def prices():
    rng = np.random.default_rng(0)
    values = 1e4 + screens.market(rng, "plain", 200, 16, planted=2)
    values[:, 4] = 2 * values[:, 5] + 1e-5 * rng.standard_normal(200)
    values[:60, 6] = values[150:, 7] = values[90:100, 8] = np.nan
    return pd.DataFrame(values, pd.bdate_range("2020", periods=200), list("abcdefghijklmnop"))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("lags", [0, 2, None])
def test_every_pair_equals_engle_granger(prices, lags):
    result = ci.screen_pairs(prices, lags)
    assert len(result.table) == result.n_tested == 120
    for position, row in enumerate(result.table.itertuples()):
        y, x = prices[[row.y, row.x]].dropna().to_numpy().T
        own, other = (
            ci.coint_engle_granger(*each, lags=lags, inference="simulated", n_sims=19)
            for each in ((y, x), (x, y))
        )
        lowest = min(own.statistics["ADF"], other.statistics["ADF"])
        assert_allclose([row.stat, own.statistics["ADF"]], lowest, rtol=1e-7)
        assert (row.rows, row.lags) == (len(y), own.lags)
        assert_allclose([row.intercept, row.hedge_ratio], own.coefficients, rtol=1e-6, atol=1e-5)
        zscore = own.residuals.iloc[-1] / own.residuals.std()
        assert_allclose([row.half_life, row.zscore], [own.half_life, zscore], atol=1e-4)
        assert_allclose(result.spread(position), own.residuals, atol=1e-7)


def test_the_q_values_count_every_pair_whatever_is_kept(prices):
    whole = ci.screen_pairs(prices, 1).table
    assert_allclose(whole["q_value"], false_discovery_control(whole["p_value"]))
    assert whole["p_value"].is_monotonic_increasing
    pd.testing.assert_frame_equal(ci.screen_pairs(prices, 1, top=5, threads=1).table, whole[:5])
    long = prices.rename_axis("date").melt(ignore_index=False).dropna().reset_index()
    pd.testing.assert_frame_equal(ci.screen_pairs(long, 1).table, whole)


def test_no_column_fails_the_screen(prices):
    messy = prices.assign(flat=3.0, empty=np.nan, text="n/a", twin=prices["a"], huge=np.inf)
    messy["late"], messy["early"] = prices["j"][160:] ** 2, prices["k"][:40] ** 2
    result = ci.screen_pairs(messy, 1)
    found = {(row.series, row.other): row.reason for row in result.left_out.itertuples()}
    assert {name for name, other in found if other is None} == {"flat", "empty", "text", "huge"}
    assert "exact" in found["a", "twin"]
    assert "short" in found.get(("late", "early"), "") + found.get(("early", "late"), "")
    assert np.isfinite(result.table["stat"]).all() and "flat" in result.summary()
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
    result.plot().draw_without_rendering()


@pytest.mark.parametrize("missing", [0, 140])
def test_the_p_values_are_uniform_at_every_overlap(missing):
    rng, p_values = np.random.default_rng(1), []
    for _ in range(60):
        data = walks(rng, 200, 100)
        data[:missing, :50] = np.nan
        table = ci.screen_pairs(data, 1).table
        y, x = (table[side].str[1:].astype(int) for side in ("y", "x"))
        # These pairs share no series.
        p_values += table.loc[abs(y - x) == 50, "p_value"].tolist()
    for level in (0.01, 0.05, 0.5):
        assert abs(np.mean(np.array(p_values) <= level) - level) < margin(level, 3_000)


@pytest.mark.parametrize("shocks", ["plain", "GARCH"])
def test_few_screens_are_false_and_planted_pairs_are_found(shocks):
    assert screens.false_screens(shocks, 60) <= 0.05 + margin(0.05, 60, errors=3)
    assert screens.planted_pairs(np.random.default_rng(2), shocks)[0] >= 27
