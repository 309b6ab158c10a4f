"""Prices as vendors deliver them, and what a screen says of those it cannot use."""

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from studies import screens

pytestmark = pytest.mark.usefixtures("shared_laws")


@pytest.fixture
def logs():
    """s0 and s1 are a pair, and s5 has a split."""
    values = 4 + 0.01 * screens.market(np.random.default_rng(0), "plain", 1_000, 6, planted=1)
    values[30:, 5] -= np.log(2)
    return pd.DataFrame(values, pd.bdate_range("2020", periods=1_000)).add_prefix("s")


@pytest.fixture
def long(logs):
    return logs.stack().rename_axis(["date", "ticker"]).rename("close").reset_index()


@pytest.mark.parametrize(
    "arranged",
    [
        lambda long: long,
        lambda long: long.assign(date=long["date"].astype(str)),
        lambda long: long.assign(date=long["date"].dt.strftime("%Y%m%d").astype(int)),
        lambda long: long.assign(ticker=pd.factorize(long["ticker"])[0]),
        lambda long: long.set_index("date"),
        lambda long: long.set_index(["ticker", "date"]),
    ],
)
def test_two_columns_of_a_long_frame_are_not_a_pair(long, arranged):
    with pytest.raises(ci.InputError, match=r"keep only one of close, open$"):
        ci.screen_pairs(arranged(long.assign(open=long["close"].shift(6))), 1)


@pytest.mark.parametrize("names", [["year", "quarter"], ["date", "hour"], [None, None]])
def test_a_wide_frame_may_have_two_levels_of_time(logs, names):
    index = pd.MultiIndex.from_product([range(1750, 2000), range(1, 5)], names=names)
    assert ci.screen_pairs(logs.set_axis(index), 1).n_tested == 10


def test_a_repeated_price_is_named(long):
    with pytest.raises(ci.InputError, match="'s1' has two values for one date, 2020-01-02"):
        ci.screen_pairs(pd.concat([long, long.iloc[[7]]]), 1)


def test_a_flagged_series_that_was_asked_for_gives_a_warning(logs):
    with pytest.warns(UserWarning, match="No pair was tried for 's5', as it jumps"):
        assert ci.screen_pairs(logs, 1, against=["s0", "s5"]).n_tested == 4


def test_a_series_is_left_out_once(logs):
    result = ci.screen_pairs(logs, 1, groups=dict.fromkeys(["s0", "s1", "s2", "s3"], "banks"))
    assert sorted(result.left_out["series"]) == ["s4", "s5"]


def test_a_mapping_of_quotes_is_one_row(logs):
    result = ci.screen_pairs(logs, 1)
    quoted = result.zscore(0, logs.iloc[-1].to_dict())
    assert quoted.item() == pytest.approx(result.table["zscore"][0])


def test_spreads_that_end_before_the_holdout_are_counted(logs):
    logs.iloc[-260:, 0] = np.nan
    assert "cannot test 4 of the spreads" in ci.screen_pairs(logs, 1, holdout=250).notes[-1]


@pytest.mark.parametrize(
    ("holdout", "remedy"), [("2023-01-02", "or their number"), (True, "a share"), (5, "holdout=20")]
)
def test_a_bad_holdout_is_told_what_would_do(logs, holdout, remedy):
    with pytest.raises(ci.InputError, match=remedy):
        ci.screen_pairs(logs, 1, holdout=holdout)


@pytest.mark.parametrize("left", [1, 3])
def test_rolling_windows_name_the_series_that_leaves_too_few_rows(logs, left):
    logs.iloc[:-left, 2] = np.nan
    with pytest.raises(ci.InputError, match=f"'s2' lacks {1_000 - left} of the 1,000 rows"):
        ci.rolling_rank(logs, 100, 2)
