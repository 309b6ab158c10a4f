import pickle
import time

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from cointegra import _core
from cointegra.screening.confirmation import _Null
from cointegra.screening.discoveries import Discoveries
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy.signal import lfilter
from scipy.stats import false_discovery_control
from studies import screens
from studies.battery import sample
from studies.common import margin, walks

pytestmark = pytest.mark.usefixtures("shared_laws")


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
    result = ci.screen_pairs(prices, lags, keep_flagged=True)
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
        table = ci.screen_pairs(data, 1, keep_flagged=True).table
        y, x = (table[side].str[1:].astype(int) for side in ("y", "x"))
        # These pairs share no series.
        p_values += table.loc[abs(y - x) == 50, "p_value"].tolist()
    for level in (0.01, 0.05, 0.5):
        assert abs(np.mean(np.array(p_values) <= level) - level) < margin(level, 3_000)


@pytest.mark.parametrize("shocks", ["plain", "GARCH"])
def test_few_screens_are_false_and_planted_pairs_are_found(shocks):
    assert screens.false_screens(shocks, 60) <= 0.05 + margin(0.05, 60, errors=3)
    assert screens.planted_pairs(np.random.default_rng(2), shocks)[0] >= 27


def test_top_is_the_head_of_the_whole_table_though_the_bootstrap_moves_pairs():
    rng = np.random.default_rng(3)
    # These 780 pairs are all true, and their fat tails send them to the bootstrap.
    noise = lfilter([1], [1, -0.75], rng.standard_t(4, (200, 40)), axis=0)
    data = 3 * walks(rng, 200, 1) + noise
    whole = ci.screen_pairs(data, 1, n_boot=99)
    assert whole.n_selected > 500
    assert_frame_equal(ci.screen_pairs(data, 1, top=500, n_boot=99).table, whole.table[:500])


DATES = pd.bdate_range("2020", periods=200)


@pytest.mark.parametrize(
    "labels",
    [
        DATES.strftime("%Y-%m-%d"),
        DATES.strftime("%d/%m/%Y"),
        DATES.strftime("%Y%m%d").astype(int),
        DATES.date,
        np.arange(200),
    ],
)
@pytest.mark.parametrize("numbered", [False, True])
def test_a_long_frame_may_have_any_dates(prices, labels, numbered):
    prices = prices.set_axis(range(101, 117), axis=1) if numbered else prices
    whole = ci.screen_pairs(prices, 1).table
    long = prices.set_axis(labels).rename_axis("date").melt(ignore_index=False).dropna()
    long = long.reset_index().infer_objects()
    backwards = long[::-1][["variable", "value", "date"]]
    for frame in (long, backwards, long.set_index("date"), long.set_index(["variable", "date"])):
        assert_frame_equal(ci.screen_pairs(frame, 1).table, whole)


def test_labels_that_are_no_dates_keep_their_order(prices):
    long = prices.set_axis([f"bar {t}" for t in range(200)]).rename_axis("time")
    long = long.melt(ignore_index=False).reset_index()
    assert_frame_equal(ci.screen_pairs(long, 1).table, ci.screen_pairs(prices, 1).table)
    with pytest.raises(ci.InputError, match="order is clear"):
        ci.screen_pairs(long.sample(frac=1, random_state=0), 1)


def test_against_and_groups_keep_those_pairs_of_the_whole_screen():
    data = pd.DataFrame(walks(np.random.default_rng(4), 200, 150)).add_prefix("s")
    sectors = {name: "ab"[at % 2] for at, name in enumerate(data.columns[:-1])} | {"other": "a"}
    wanted, whole = list(data.columns[:20]), ci.screen_pairs(data, 1).table
    is_wanted = whole["y"].isin(wanted) | whole["x"].isin(wanted)
    is_grouped = whole["y"].map(sectors) == whole["x"].map(sectors)
    for options, kept in (
        ({"against": "s3"}, (whole["y"] == "s3") | (whole["x"] == "s3")),
        ({"against": wanted}, is_wanted),
        ({"groups": sectors}, is_grouped),
        ({"against": wanted, "groups": pd.Series(sectors)}, is_wanted & is_grouped),
    ):
        result, columns = ci.screen_pairs(data, 1, **options), ["y", "x", "stat", "hedge_ratio"]
        assert_frame_equal(result.table[columns], whole.loc[kept, columns].reset_index(drop=True))
        assert_allclose(result.table["q_value"], false_discovery_control(result.table["p_value"]))
    assert result.left_out.set_index("series").loc["s149", "reason"] == "it is in no group"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"against": "zz"}, "no series 'zz'"),
        ({"against": []}, "names no series"),
        ({"groups": ["a", "b"]}, "must map"),
        ({"groups": {"energy": ["a", "b"]}}, "one group"),
        ({"groups": {"A": 1, "B": 1}}, "share a group"),
        ({"holdout": 190}, "the search 30"),
        ({"holdout": 0.01}, "holdout needs 20"),
        ({"holdout": 40.5}, "whole number"),
        ({"sig_level": 0.1}, "give holdout"),
    ],
)
def test_a_bad_option_is_refused_by_name(prices, options, message):
    with pytest.raises(ci.InputError, match=message):
        ci.screen_pairs(prices, 1, **options)


def test_a_fresh_seed_repeats_the_run(prices):
    result = ci.screen_pairs(prices[100:140], 0, seed=None)
    assert_frame_equal(ci.screen_pairs(prices[100:140], 0, seed=result.seed).table, result.table)


def test_long_lags_on_a_few_series_are_quick():
    data, start = walks(np.random.default_rng(5), 300, 3), time.process_time()
    assert len(ci.screen_pairs(data, max_lags=50, keep_flagged=True).table) == 3
    assert time.process_time() - start < 30


def test_even_an_extreme_pair_is_bootstrapped_and_failures_count_against_it(monkeypatch):
    rng = np.random.default_rng(6)
    data = 10 * walks(rng, 2_000, 1) + rng.standard_t(3, (2_000, 2))
    assert ci.screen_pairs(data, 0).table["p_value"][0] < 1e-80
    draws = _core.screen_draws

    def failing(*arguments):
        values = draws(*arguments)
        values[::4] = np.nan
        return values

    monkeypatch.setattr(_core, "screen_draws", failing)
    result = ci.screen_pairs(data, 0)
    assert result.table["p_value"][0] == pytest.approx(0.25, abs=0.005)
    assert result.n_selected == 0 and "96 of 384 replications failed" in result.summary()


@pytest.mark.parametrize(("shocks", "has_lags"), [("GARCH", False), ("MA", True)])
def test_a_long_pairs_bootstrap_has_lags_only_if_its_changes_do(shocks, has_lags):
    levels = sample(np.random.default_rng(0), shocks, 1_000, 2)
    process = _Null(levels, levels @ [1, -1]).process
    assert (bool(process.coefficients.size), process.rows) == (has_lags, 1_000)


def test_the_leading_bins_alone_select_what_all_would():
    rng, p_values, counts = np.random.default_rng(0), np.geomspace(1e-7, 1, 400), set()
    for _ in range(50):
        bins = np.flatnonzero(rng.random(400) < np.linspace(0.05, 1, 400)).astype(np.int32)
        whole = Discoveries(bins, 1 + rng.poisson(300 * p_values[bins]), p_values, 0.05)
        step = rng.integers(60)
        move = (lambda each, step=step: np.minimum(each + step, 399)), bins[:3], bins[:3] + 150
        part, expected = whole.through(bins[2]).moved(*move), whole.moved(*move)
        assert (part.selected, part.last_bin) == (expected.selected, expected.last_bin)
        counts.add(part.selected)
    assert len(counts) > 10


def test_a_clear_verdict_draws_less_than_a_doubtful_one(monkeypatch):
    draws, counts = _core.screen_draws, []
    monkeypatch.setattr(_core, "screen_draws", lambda *a: counts.append(a[2]) or draws(*a))
    totals = set()
    for root in np.linspace(0.5, 0.97, 24):
        counts.clear()
        ci.screen_pairs(sample(np.random.default_rng(0), "rising", 600, 2, root), 0, n_boot=1_999)
        totals.add(sum(counts))
    assert {384, 1_999} <= totals and max(totals) == 1_999
