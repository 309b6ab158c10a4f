"""Other programs' values for the tests with breaks, from `../shared`."""

import pandas as pd
import pytest
from studies.common import SHARED

FOLDER = SHARED / "reference"


def cases(method):
    """For each set of settings: the data set, the settings, the statistic and the dates."""
    if not FOLDER.exists():
        pytest.skip("the reference values are in ../shared, which is absent")
    rows = pd.read_csv(FOLDER / "series_values.csv").query("method == @method")
    for (dataset, settings), group in rows.groupby(["dataset", "settings"]):
        values = group.groupby("statistic")["value"].first().astype(float)
        dates = [int(value) for name, value in values.items() if name.startswith("date")]
        yield dataset, dict(item.split("=") for item in settings.split("; ")), values["stat"], dates
