"""Time zones, numbers that are dates, and the index of a frame."""

import io
import subprocess
import sys
import warnings

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from studies.common import walks

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
VALUES = walks(np.random.default_rng(0), 60, 2).round(3) + 20
HOURS = pd.date_range("2024-03-09", periods=60, freq="h", tz="America/New_York")


def frame(index, name="time"):
    return pd.DataFrame(VALUES, pd.Index(index, name=name), ["a", "b"])


def saved(data, writer="to_csv"):
    buffer = io.BytesIO()
    getattr(data, writer)(buffer)
    return io.BytesIO(buffer.getvalue())


def assert_reads(found, dates, rows=slice(None)):
    assert found.index.tolist() == list(dates[rows])
    np.testing.assert_array_equal(found, VALUES[rows])


@pytest.mark.parametrize("writer", ["to_csv", "to_parquet"])
def test_a_zoned_column_goes_to_utc_as_a_whole(writer):
    def read(**options):
        return ci.read_table(saved(frame(HOURS), writer), **options)

    utc = HOURS.tz_convert(None)
    assert_reads(read(), utc)
    assert "converted the times to UTC" in read().attrs["notices"]
    assert_reads(read(start="2024-03-10", end="2024-03-10"), utc, slice(24, 47))
    assert_reads(read(start="2024-03-10T00:00Z"), utc, slice(19, None))
    assert_reads(read(end=HOURS[7].tz_convert("Asia/Tokyo")), utc, slice(8))


def test_zoned_midnights_stay_dates():
    days = pd.date_range("2024-03-01", periods=60, tz="Europe/Berlin")
    assert_reads(ci.read_table(saved(frame(days))), days.tz_localize(None))


def test_a_zoned_break_is_that_instant():
    fits = [
        ci.johansen(frame(index), 1, 1, breaks=date, n_sims=1_000).trace_stats["trace_stat"]
        for index in (HOURS, HOURS.tz_convert(None))
        for date in (30, HOURS[29].tz_convert("Asia/Tokyo"))
    ]
    assert all(fit.equals(fits[0]) for fit in fits)


def test_series_with_their_own_dates_are_joined_by_date():
    text = "date,a,date,b\n2020-01-01,1,2020-02-01,5\n2020-02-01,2,2020-03-01,6\n2020-03-01,4,,\n"
    assert ci.read_table(io.StringIO(text)).to_numpy().tolist() == [[2, 5], [4, 6]]


DAYS = pd.bdate_range("2015-01-05", periods=60)
QUARTERS = pd.date_range("1990", periods=60, freq="QS")
SECONDS = (DAYS - pd.Timestamp(0)) // pd.Timedelta(seconds=1)


@pytest.mark.parametrize(
    ("name", "numbers", "dates"),
    [
        ("timestamp", SECONDS, DAYS),
        ("open_time", SECONDS * 10**3, DAYS),
        ("k", SECONDS * 10**6, DAYS),
        ("period", QUARTERS.year * 10 + QUARTERS.quarter, QUARTERS),
        ("date", (DAYS - pd.Timestamp("1960")).days, DAYS),
    ],
)
def test_numbers_that_are_dates(name, numbers, dates):
    assert_reads(ci.read_table(saved(frame(numbers, name))), dates)


def test_parquet_periods_in_a_fresh_process(tmp_path):
    frame(QUARTERS.to_period()).to_parquet(tmp_path / "a")
    script = f"import cointegra as ci; print(ci.read_table({str(tmp_path / 'a')!r}).index[1])"
    assert subprocess.check_output([sys.executable, "-c", script]).startswith(b"1990-04-01")


def test_a_year_on_undated_rows_is_announced():
    text = "a\n" + "\n".join(map(str, walks(np.random.default_rng(1), 2_100, 1)[:, 0]))
    assert "not a year" in ci.read_table(io.StringIO(text), start="2000").attrs["notices"][0]


def test_a_missing_code_in_single_precision():
    data = frame(DAYS).astype("float32")
    data.iloc[0, 0] = np.float32(-99.99)
    with pytest.raises(ci.InputError, match=r"-99\.99"):
        ci.read_table(saved(data, "to_parquet"))
    assert len(ci.read_table(saved(data, "to_parquet"), missing=[-99.99])) == 59


@pytest.mark.parametrize(
    ("index", "cause"),
    [
        (DAYS[::-1].strftime("%Y-%m-%d"), "newest first"),
        (DAYS[::-1].date, "newest first"),
        (pd.array(DAYS[::-1], "timestamp[us][pyarrow]"), "newest first"),
        (range(2019, 1959, -1), "newest first"),
        (QUARTERS[:30].append(QUARTERS[30:] + pd.DateOffset(years=10)), "gap"),
        (pd.MultiIndex.from_product([["DK", "SE"], QUARTERS[:30]]), "stacked"),
    ],
)
def test_a_frame_gets_the_checks_of_a_file(index, cause):
    with pytest.warns(UserWarning, match=cause):
        ci.johansen(frame(DAYS).set_axis(index), 1, 1)


def test_weekends_and_holidays_are_silent():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        ci.johansen(frame(pd.bdate_range("2024", periods=66).delete(range(20, 26))), 1, 1)
