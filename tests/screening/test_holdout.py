"""The checks of single series, and the holdout."""

import json
import pickle

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from cointegra.cli import main
from cointegra.screening.baskets import screen_baskets
from cointegra.screening.holdout import level_after
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal, assert_series_equal
from studies import screens
from studies.common import margin, share, walks

pytestmark = pytest.mark.usefixtures("shared_laws")


@pytest.fixture
def logs():
    """s0 and s1 are a pair."""
    values = 4 + 0.01 * screens.market(np.random.default_rng(0), "plain", 1_000, 20, planted=1)
    return pd.DataFrame(values, pd.bdate_range("2020", periods=1_000)).add_prefix("s")


@pytest.fixture
def faulty(logs):
    logs.iloc[300, 5] += np.log(100)
    logs.iloc[30:, 6] -= np.log(2)
    logs["s7"] = 2 + 0.001 * np.random.default_rng(1).standard_normal(1_000)
    return logs


@pytest.mark.parametrize("transform", [np.positive, np.exp])
@pytest.mark.parametrize("holdout", [None, 0.25])
def test_a_tick_a_split_and_a_peg_are_listed_and_never_ranked(faulty, transform, holdout):
    data, names = transform(faulty), {"s5", "s6", "s7"}
    result = ci.screen_pairs(data, holdout=holdout)
    assert not names & {*result.table["y"], *result.table["x"]}
    assert {*result.table.loc[0, ["y", "x"]]} == {"s0", "s1"} and result.table["selected"][0]
    flagged = result.flagged.set_index("series").loc[sorted(names)]
    assert flagged["fault"].tolist() == ["tick", "jump", "stationary"]
    assert flagged["date"].tolist() == [data.index[300], data.index[30], None]
    assert result.left_out["series"].tolist() == result.flagged["series"].tolist()
    assert f"{data.index[300]:%Y-%m-%d}" in result.summary()
    assert json.dumps(pickle.loads(pickle.dumps(result)).to_dict()) == json.dumps(result.to_dict())
    baskets = screen_baskets(data, "s0", holdout=holdout, top=200)
    assert len(baskets.table) > 100 and not names & set(baskets.table["members"].sum())


def test_a_flagged_series_is_ranked_on_request_with_a_note_whatever_is_kept(faulty):
    result = ci.screen_pairs(faulty, keep_flagged=["s7"], n_boot=99)
    assert {"s5", "s6", "s7"} & {*result.table["y"]} == {"s7"}
    assert any("do not trust" in note and "s7" in note for note in result.notes)
    assert ci.screen_pairs(faulty, keep_flagged=["s7"], top=1, n_boot=99).notes == result.notes


@pytest.mark.parametrize(("row", "place"), [(50, 52), (749, 750), (400, 401)])
def test_a_tick_at_an_end_is_not_said_to_be_a_split(logs, row, place):
    data = logs.reset_index(drop=True)[:1_000]
    data.iloc[:50, 5], data.iloc[380:400, 5] = np.nan, np.nan
    data.iloc[row, 5] += np.log(100)
    reason = ci.screen_pairs(data, holdout=250).flagged.set_index("series").loc["s5", "reason"]
    words = " and comes back" if row == 400 else ", too near an end"
    assert f"in row {place}{words}" in reason


def test_a_screen_of_faulty_series_alone_is_empty(faulty):
    result = ci.screen_pairs(faulty[["s5", "s7"]], holdout=0.25)
    assert result.table.empty and result.n_tested == 0 and "bad tick" in result.summary()
    with pytest.warns(UserWarning, match="stationary by itself"):
        assert screen_baskets(faulty, "s7").table.empty


def test_a_crash_of_the_whole_market_is_no_fault(logs):
    logs /= 3
    fall = 28 * logs.diff().std()
    logs.iloc[500:] -= fall
    assert "jump" not in ci.screen_pairs(logs).flagged["fault"].tolist()
    logs.iloc[500:, 1:] += fall[1:]
    assert "jump" in ci.screen_pairs(logs).flagged["fault"].tolist()


def test_few_walks_are_flagged():
    def flags(rng, _):
        return len(ci.screen_pairs(walks(rng, 200, 50), 1, top=1, against="x1").flagged) > 0

    assert share(300, 2, flags) < 0.05 + margin(0.05, 300)


def test_every_real_split_is_found(real_shares):
    result = ci.screen_pairs(real_shares, top=100)
    split = real_shares.columns[real_shares.diff().abs().max() > 0.37]
    assert "MSFT" in split and set(split) <= set(result.left_out["series"])
    assert len(result.flagged) < len(split) + 0.08 * (452 - len(split))


def adf_with_one_lag(levels):
    changes = np.diff(levels, axis=0)
    y, x, lag = (part - part.mean(axis=0) for part in (changes[1:], levels[1:-1], changes[:-1]))
    y, x = (part - lag * (part * lag).sum(axis=0) / (lag**2).sum(axis=0) for part in (y, x))
    correlation = (x * y).sum(axis=0) / np.sqrt((x**2).sum(axis=0) * (y**2).sum(axis=0))
    return correlation * np.sqrt((len(y) - 3) / (1 - correlation**2))


def higher_adf_with_one_lag(levels):
    return np.maximum(adf_with_one_lag(levels), adf_with_one_lag(levels[::-1]))


def test_the_search_never_sees_the_holdout(logs):
    logs.iloc[:100, 3] = logs.iloc[800:810, 4] = logs.iloc[700:, 8] = np.nan
    result, past = ci.screen_pairs(logs, 1, holdout=250), ci.screen_pairs(logs[:750], 1)
    assert_frame_equal(
        result.table.drop(columns=["zscore", "holdout_p_value", "confirmed"]),
        past.table.drop(columns="zscore"),
    )
    assert_frame_equal(ci.screen_pairs(logs, 1, holdout="25%", top=7).table, result.table[:7])
    assert result.table["confirmed"][0]
    draws = higher_adf_with_one_lag(walks(np.random.default_rng(3), 250, 20_000))
    for row in result.table.itertuples():
        spread = logs[row.y] - row.intercept - row.hedge_ratio * logs[row.x]
        assert row.zscore == pytest.approx(spread.dropna().iloc[-1] / spread[:750].std())
        if "s8" in (row.y, row.x):
            assert np.isnan(row.holdout_p_value) and not row.confirmed
        elif row.holdout_p_value > 0.1:
            expected = np.mean(draws <= higher_adf_with_one_lag(spread[750:].dropna().to_numpy()))
            assert abs(row.holdout_p_value - expected) < margin(0.5, len(draws), 200_000)
    result.plot().draw_without_rendering()


def test_a_tick_in_the_holdout_confirms_nothing(logs):
    clean = ci.screen_pairs(logs, holdout=0.25).table
    logs.iloc[900, 5] += np.log(100)
    result = ci.screen_pairs(logs, holdout=0.25)
    assert_series_equal(result.table["stat"], clean["stat"])
    spoiled = result.table.query("y == 's5' or x == 's5'")
    assert len(spoiled) and spoiled["holdout_p_value"].isna().all()
    assert not spoiled["confirmed"].any() and "in the holdout" in result.summary()


def test_the_levels_of_the_rows_sum_to_the_whole():
    assert sum(level_after(misses, 0.05) for misses in range(9_999)) == pytest.approx(0.05, 1e-3)


def test_a_date_has_one_spread_and_one_zscore_in_any_data(logs):
    past, new = 1e9 * logs[:900], 1e9 * logs[900:]
    for result in (ci.screen_pairs(past, holdout=150), screen_baskets(past, "s0", holdout=150)):
        spread, zscore, whole = result.spread(0), result.zscore(0), pd.concat([past, new])
        assert_allclose([zscore[:750].mean(), zscore[:750].std()], [0, 1], atol=1e-9)
        assert zscore.iloc[-1] == pytest.approx(result.table["zscore"][0])
        assert_series_equal(result.spread(row=0, data=whole)[:900], spread, check_freq=False)
        assert_series_equal(result.zscore(0, past[::12].iloc[:, ::-1]), zscore[::12])
        later = result.zscore(0, whole)[900:]
        assert_allclose(later * spread[:750].std(), result.spread(0, new))
        long = new.rename_axis("date").melt(ignore_index=False).reset_index()
        for form in (new, new.to_numpy(), long):
            assert_allclose(result.zscore(0, form), later)
        assert_allclose(result.zscore(0, new.iloc[-1]), later[-1:])
        with pytest.raises(ci.InputError, match="no column 's0'"):
            result.spread(0, new.drop(columns="s0"))


def test_the_command_equals_the_call(faulty, tmp_path):
    faulty.to_csv(file := tmp_path / "prices.csv")
    sectors = {name: "ab"[at > 9] for at, name in enumerate(faulty)}
    pd.Series(sectors).to_csv(groups := tmp_path / "sectors.csv", sep=";")
    flags = f"--against s0,s12 --groups {groups} --holdout 0.25 --keep-flagged s6 --n-boot 199"
    assert main(["screen", str(file), *flags.split(), "-o", str(tmp_path / "out.csv")]) == 0
    options = {"groups": sectors, "holdout": 250, "keep_flagged": "s6", "n_boot": 199}
    expected = ci.screen_pairs(faulty, against=["s0", "s12"], **options).table
    assert_frame_equal(pd.read_csv(tmp_path / "out.csv"), expected, check_dtype=False)


@pytest.mark.parametrize("size", [1, 2])
def test_real_shares_of_other_periods_are_seldom_confirmed(real_shares, size):
    assert screens.false_confirmations(screens.other_periods, size, 100) <= 0.1


@pytest.mark.parametrize("size", [1, 2])
def test_a_planted_spread_among_real_shares_comes_first_and_is_confirmed(real_shares, size):
    assert screens.planted_found(size, 60)[2] >= 0.8 - margin(0.8, 60, errors=2)
