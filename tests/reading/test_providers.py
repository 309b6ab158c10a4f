"""Invented numbers in the layouts that data providers use."""

from pathlib import Path

import cointegra as ci
import pandas as pd
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FILES = sorted(
    path for path in (Path(__file__).parent / "files").iterdir() if ".expected" not in path.name
)


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_each_layout_reads_with_no_options(path):
    expected = pd.read_csv(path.with_suffix(".expected.csv"), index_col=0, parse_dates=True)
    found = ci.read_table(path)
    assert list(found.index) == list(expected.index)
    assert list(found.columns) == list(expected.columns)
    assert found.to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-14)
