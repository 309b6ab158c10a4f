import itertools
import pickle

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from cointegra.cli import main
from cointegra.screening import basket_search
from cointegra.screening.baskets import screen_baskets
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy.signal import lfilter
from statsmodels.tsa.stattools import adfuller
from studies.common import walks

pytestmark = [pytest.mark.usefixtures("shared_laws"), pytest.mark.filterwarnings("ignore:adfuller")]


@pytest.fixture
def prices():
    """a is 0.5 c + 0.7 f + 0.9 h, and an AR(1)."""
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(100 + walks(rng, 400, 10), columns=list("abcdefghij"))
    noise = lfilter([0.3], [1, -0.5], rng.standard_normal(400))
    return frame.assign(a=frame[["c", "f", "h"]] @ [0.5, 0.7, 0.9] + noise)


@pytest.mark.parametrize(("size", "lags"), [(1, None), (2, None), (3, 2), (4, 0)])
def test_the_table_equals_a_search_by_statsmodels(prices, size, lags):
    result = screen_baskets(prices, "a", size, lags=lags, top=30, keep_flagged=True)
    past, expected = prices[:300], {}
    for members in itertools.combinations("bcdefghij", size):
        x = past[[*members]].assign(constant=1.0)
        fit = np.linalg.lstsq(x, past["a"])[0]
        rule = (
            {"maxlag": 8, "autolag": "BIC"} if lags is None else {"maxlag": lags, "autolag": None}
        )
        expected[members] = [adfuller(past["a"] - x @ fit, regression="n", **rule)[0], *fit]
    assert result.n_tested == len(expected)
    assert result.table["members"].tolist() == sorted(expected, key=expected.get)[:30]
    for row in result.table.itertuples():
        assert_allclose([row.stat, *row.weights, row.intercept], expected[row.members], rtol=1e-6)


def test_forward_selection_finds_the_basket_where_a_full_search_is_too_long(prices, monkeypatch):
    whole = screen_baskets(prices, "a", 3, top=5)
    assert whole.table["members"][0] == ("c", "f", "h") and whole.table["confirmed"][0]
    monkeypatch.setattr(basket_search, "_MOST_BASKETS", 10)
    forward = screen_baskets(prices, "a", 3, top=5)
    assert_frame_equal(forward.table, whole.table)
    assert "extended" in forward.summary() and "extended" not in whole.summary()


def test_no_column_fails_the_search(prices):
    messy = prices.assign(twin=2 * prices["a"], copy=prices["b"], late=prices["d"][200:] ** 2)
    messy = messy.assign(rest=prices["a"] - prices["e"] - prices["g"], text="n/a")
    messy.loc[[5, 50, 350], "c"] = np.nan
    result = screen_baskets(messy, "a", 3, top=999)
    reasons = result.left_out.set_index("series")["reason"]
    assert "exact" in reasons["twin"] and "lacks 200" in reasons["late"] and "text" in reasons
    members = [*map(set, result.table["members"])]
    assert {"e", "g", "rest"} not in members and not any({"b", "copy"} <= each for each in members)
    assert "exact function of 1 of" in result.notes[-1] and "over 2 of" in result.notes[-2]
    assert members[0] == {"c", "f", "h"} and np.isfinite(result.table["stat"]).all()
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
    result.plot().draw_without_rendering()


def test_the_units_change_only_the_weights():
    macro = ci.load_dataset("us_macro")[["realcons", "realdpi", "realinv", "realgovt"]]
    plain = screen_baskets(macro, "realcons").table
    scaled = screen_baskets(macro * [1e150, 1e-100, 1e-100, 1e-100], "realcons").table
    assert_allclose(np.vstack(scaled["weights"]) / 1e250, np.vstack(plain["weights"]), rtol=1e-8)
    changed = ["weights", "intercept"]
    assert_frame_equal(scaled.drop(columns=changed), plain.drop(columns=changed))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(("z",), "no series 'z'"), ((["a", "b"],), "one series"), (("a", 10), "at most 9")],
)
def test_a_bad_argument_is_refused_by_name(prices, arguments, message):
    with pytest.raises(ci.InputError, match=message):
        screen_baskets(prices, *arguments)


def test_the_command_equals_the_call(prices, tmp_path):
    prices.to_csv(file := tmp_path / "prices.csv", index=False)
    flags = f"--target a --size 3 --top 4 --holdout 120 --lags 1 -o {tmp_path / 'out.csv'}"
    assert main(["baskets", str(file), *flags.split()]) == 0
    found = pd.read_csv(tmp_path / "out.csv")
    table = screen_baskets(prices, "a", 3, top=4, holdout=0.3, lags=1).table
    assert [*zip(*(found[f"member_{at}"] for at in "123"))] == table["members"].tolist()
    assert_allclose(found.filter(like="weight"), np.vstack(table["weights"]))
    assert_allclose(found["holdout_p_value"], table["holdout_p_value"], rtol=1e-6)
