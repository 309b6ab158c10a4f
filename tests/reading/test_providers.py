"""Invented numbers in the layouts that data providers use."""

import ast
import re
from pathlib import Path

import cointegra as ci
import pandas as pd
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FOLDER = Path(__file__).parent / "files"
FILES = sorted(path for path in FOLDER.glob("*.*") if ".expected" not in path.name)


def assert_as_expected(path, **options):
    expected = pd.read_csv(path.with_suffix(".expected.csv"), index_col=0, parse_dates=True)
    found = ci.read_table(path, **options)
    assert list(found.index) == list(expected.index)
    assert list(found.columns) == list(expected.columns)
    assert found.to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-14)


def exclusion(message):
    return ast.literal_eval(re.search(r"exclude=(\[.*?])", message)[1])


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_each_layout_reads_with_no_options(path):
    if path.suffix == ".rda":
        pytest.importorskip("rdata")
    assert_as_expected(path)


def test_tickers_choose_series_that_go_by_numbers():
    assert_as_expected(FOLDER / "with_options/code_names.csv", columns=["AAA", "bbb"])


def test_a_number_that_became_a_date_is_named_and_can_be_left_out():
    path = FOLDER / "with_options/number_became_date.csv"
    with pytest.raises(ci.InputError, match=r"row 28, column 'RF'.*turned into a date") as caught:
        ci.read_table(path)
    assert_as_expected(path, exclude=exclusion(str(caught.value)))


def test_short_series_are_named_and_can_be_left_out():
    path = FOLDER / "with_options/short_series.csv"
    notice = ci.read_table(path).attrs["notices"][-1]
    assert "1 of 50: 'NEW' starts at 1995, 'OLD' ends at 1995; 50 rows remain" in notice
    assert_as_expected(path, exclude=exclusion(notice))


@pytest.mark.parametrize(
    ("name", "label", "column"),
    [
        ("fed_h15.csv", "Prime rate", 1),
        ("fed_h15.csv", "H15/H15/RATEB_N.M", 1),
        ("ons_one.csv", "Price index", 0),
        ("sdw_status.csv", "Nowhere, an invented series, ten years", 0),
        ("zipped_csv.zip", "NOR", 0),
        ("dotted_months_across.csv", "BR", 0),
    ],
)
def test_titles_and_codes_choose_series(name, label, column):
    found = ci.read_table(FOLDER / name, label)
    assert list(found) == [label]
    assert found[label].tolist() == ci.read_table(FOLDER / name).iloc[:, column].tolist()
