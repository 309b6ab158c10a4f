"""Where rows lie in time, and what spreads and forecasts make of it."""

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from cointegra.data.clock import Clock
from numpy.testing import assert_allclose

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def bars(days, opens="09:30", closes="15:55", zone=None):
    times = [pd.date_range(f"{day} {opens}", f"{day} {closes}", freq="5min") for day in days.date]
    return times[0].append(times[1:]).tz_localize(zone)


def currency_hours():
    hours = pd.date_range("2024-01-01", periods=24 * 50, freq="h")
    in_week = hours.day_of_week * 24 + hours.hour
    return hours[(in_week < 4 * 24 + 22) | (in_week >= 6 * 24 + 22)]


def quarters(parts):
    return pd.MultiIndex.from_product([range(1950, 2010), parts], names=["year", "part"])[2:]


WEEKDAYS = pd.bdate_range("2023-01-02", periods=400)
# Each with the rows of its sample, and what twelve rows are called.
CALENDARS = {
    "bars": (bars(WEEKDAYS[:8]), 5 * 78, "60 minutes"),
    "bars of one day": (bars(WEEKDAYS[:3]), 78, "60 minutes"),
    "bars to noon": (bars(WEEKDAYS[:8]), 3 * 78 + 30, "60 minutes"),
    "bars over summer time": (bars(WEEKDAYS[45:53], zone="America/New_York"), 390, "60 minutes"),
    "a morning": (bars(WEEKDAYS[:1], "08:00", "20:00"), 80, "60 minutes"),
    "currency hours": (currency_hours(), 590, "12 hours"),
    "all hours": (pd.date_range("2024-03-20", periods=400, freq="h", tz="CET"), 200, "12 hours"),
    "weekdays": (WEEKDAYS, 300, "12 trading days"),
    "weekday periods": (WEEKDAYS.to_period("D"), 300, "12 trading days"),
    "weekdays as text": (WEEKDAYS.strftime("%Y-%m-%d"), 300, "12 trading days"),
    "days": (pd.date_range("2020-01-01", periods=300), 200, "12 days"),
    "weeks": (pd.date_range("2020-01-03", periods=300, freq="W-FRI"), 200, "12 weeks"),
    "months": (pd.date_range("1990-01-31", periods=300, freq="ME"), 200, "12 months"),
    "quarters": (pd.period_range("1950Q2", periods=200, freq="Q"), 150, "12 quarters"),
    "thirds of a year": (pd.date_range("1950", periods=150, freq="4MS"), 100, "48 months"),
    "years": (pd.RangeIndex(1850, 2020), 120, "12 years"),
    "year and quarter": (quarters([1, 2, 3, 4]), 151, "12 quarters"),
    "year and named quarter": (quarters(["Q1", "Q2", "Q3", "Q4"]), 150, "12 quarters"),
    "numbers": (pd.RangeIndex(300), 200, "12 rows"),
}


def trending_pair(index):
    random, rows = np.random.default_rng(4), len(index)
    x = 100 + random.normal(size=rows).cumsum()
    return pd.DataFrame(
        {"y": 40 + x + 0.3 * np.arange(rows) + random.normal(size=rows), "x": x}, index
    )


def by_hand(fit, data, first=0):
    """Row i, from zero, takes the trend of the next equation, which is i + 2 − k."""
    trend = first + np.arange(len(data))[:, None] + 2 - fit.k
    return data.to_numpy() @ fit.beta + trend * fit.gamma_trend


@pytest.mark.parametrize("name", CALENDARS)
def test_any_rows_get_the_spread_that_they_have_in_the_whole(name):
    index, rows, twelve = CALENDARS[name]
    data = trending_pair(index)
    fit = ci.johansen(data.iloc[:rows], 2, 3, rank=1)
    whole = by_hand(fit, data)
    parts = [
        slice(None),
        slice(rows, None),
        slice(0, rows, 12),
        slice(5, None, 12),
        slice(-1, None),
    ]
    for part in parts:
        assert_allclose(fit.equilibrium_errors(data.iloc[part]), whole[part], atol=1e-8)
    assert Clock(rows, index[:rows]).duration(12) == twelve
    if name != "bars of one day":
        found, expected = fit.forecast(30), index[rows : rows + 30]
        assert list(found.mean.index) == list(
            pd.to_datetime(expected) if "text" in name else expected
        )
        assert len(found.to_dict()["forecast"]) == 60
    late = ci.johansen(data.iloc[20:rows], 2, 3, rank=1)
    assert_allclose(late.equilibrium_errors(data.iloc[:rows]), by_hand(late, data[:rows], -20))


@pytest.mark.parametrize("kind", ["days", "bars"])
def test_a_holiday_is_no_step(kind):
    days = WEEKDAYS.delete([10, 70, 130, 131, 320, 360]) if kind == "days" else WEEKDAYS.delete(7)
    data = trending_pair(days if kind == "days" else bars(days[:9]))
    rows = 300 if kind == "days" else 390
    fit = ci.johansen(data[:rows], 2, 3, rank=1)
    assert_allclose(fit.equilibrium_errors(data[rows:]), by_hand(fit, data)[rows:])


def test_undated_rows_are_found_by_their_values():
    data = trending_pair(pd.RangeIndex(300))
    fit = ci.johansen(data.to_numpy()[10:200], 2, 3, rank=1)
    whole = by_hand(fit, data, -10)
    for part in (slice(None), slice(200, None), slice(15, None, 12), [12, 13, 50, 170]):
        assert_allclose(fit.equilibrium_errors(data.to_numpy()[part]), whole[part])
    renumbered = data[195:].reset_index(drop=True)[5:]
    assert_allclose(fit.equilibrium_errors(renumbered), whole[200:])


def test_single_trades_follow_the_sample():
    waits = np.random.default_rng(0).exponential(60, 300) + 5e4 * (np.arange(300) % 100 == 0)
    data = trending_pair(pd.Timestamp("2024-01-02") + pd.to_timedelta(waits.cumsum(), "s"))
    fit = ci.johansen(data[:200], 2, 3, rank=1)
    assert_allclose(fit.equilibrium_errors(data[200:]), by_hand(fit, data)[200:])


@pytest.mark.parametrize(
    "options",
    [{"model": model} for model in (1, 2, 3, 4, "CNR", "LNR", "CNU", "LNU")]
    + [{"model": 3, "breaks": [150]}],
)
def test_the_zscore_is_the_true_one_in_every_model(options):
    random, t = np.random.default_rng(1), np.arange(2_000)
    x, noise = 100 + random.normal(size=2_000).cumsum(), random.normal(size=2_000)
    mean = 40 + 0.01 * t * (options["model"] in (3, 4, "LNR", "LNU"))
    if isinstance(options["model"], str):
        mean, options = mean + 3 * np.sin(2 * np.pi * t / 400), options | {"period": 400}
    data = pd.DataFrame({"y": mean + x + 0.5 * noise, "x": x})
    fit = ci.johansen(data[:1_900], 1, rank=1, n_sims=200, **options)
    # With m coefficients in the spread, the error of its fitted part is about √(m/T) ≈ 0.06.
    assert np.sqrt(np.mean((fit.zscores(data)["ec1"] - noise) ** 2)) < 0.15
    assert_allclose(fit.zscores(data[1_950:]), fit.zscores(data)[1_950:])
    assert_allclose(fit.zscores(), fit.zscores(data)[:1_900])


def test_a_cycle_goes_on_in_the_forecast():
    random, t = np.random.default_rng(2), np.arange(264)
    x, cycle = 0.1 * random.normal(size=264).cumsum(), 2 * np.sin(2 * np.pi * t / 12)
    data = np.c_[x + cycle + 0.05 * random.normal(size=264), x]
    path = ci.johansen(data[:240], 1, "CNR", period=12, rank=1, n_sims=200).forecast(24).mean
    assert_allclose(path["x1"] - path["x2"], cycle[240:], atol=0.1)


def test_future_exog_may_not_skip_a_step(danish):
    fit = ci.johansen(danish[["lrm", "lry"]][:-8], 2, 1, exog=danish["ibo"][:-8], rank=1)
    ahead = danish["ibo"][-8:]
    assert_allclose(fit.forecast(4, exog=danish).mean, fit.forecast(4, exog=ahead.to_numpy()).mean)
    for exog, cause in [(ahead[::2], "from 1985-10 to 1986-04"), (ahead[1:], "starts at 1986Q1")]:
        with pytest.raises(ci.InputError, match=cause):
            fit.forecast(4, exog=exog)


def test_future_exog_may_skip_a_holiday():
    data = trending_pair(WEEKDAYS.delete(300))
    fit = ci.johansen(data[:300], 2, 1, weakly_exogenous="x", rank=1)
    assert fit.forecast(5, exog=data).mean.index.equals(data.index[300:305])
    with pytest.raises(ci.InputError, match="one row for each step"):
        fit.forecast(5, exog=trending_pair(WEEKDAYS)[300::2])


def test_impulse_dummies_are_zero_unless_given(danish):
    exog = pd.DataFrame({"strike": np.arange(55) == 20, "ibo": danish["ibo"]}).astype(float)
    fit = ci.johansen(danish[["lrm", "lry"]], 2, 1, exog=exog, rank=1)
    expected = fit.forecast(2, exog={"strike": [0, 0], "ibo": [0.1, 0.2]}).mean
    for given in ({"ibo": [0.1, 0.2]}, [0.1, 0.2], [[0, 0.1], [0, 0.2]]):
        assert_allclose(fit.forecast(2, exog=given).mean, expected)
    assert not np.allclose(fit.forecast(2, exog=[[1, 0.1], [0, 0.2]]).mean, expected)
    alone = ci.johansen(danish[["lrm", "lry"]], 2, 1, exog=exog["strike"], rank=1)
    assert_allclose(alone.forecast(2).mean, alone.forecast(2, exog=[0, 0]).mean)
    assert "zero after the sample: strike" in alone.forecast(2).summary()
    step = pd.Series(np.arange(55) >= 52, danish.index, float, "reform")
    with pytest.raises(ci.InputError, match="future values of reform"):
        ci.johansen(danish[["lrm", "lry"]], 2, 1, exog=step, rank=1).forecast(2)


@pytest.mark.parametrize("model", [0, 1, 2, "CNR"])
def test_the_zscores_of_the_sample_are_standardised_without_a_free_constant_too(model):
    money = ci.load_dataset("danish")[["lrm", "lry", "ibo", "ide"]]
    fit = ci.johansen(money, 2, model, rank=1, n_sims=200)
    errors = fit.equilibrium_errors()
    assert_allclose(fit.zscores(), (errors - errors.mean()) / errors.std(), atol=1e-9)
