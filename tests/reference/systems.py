"""Other programs' values for restricted and structural models, from ../shared."""

import re

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from studies.common import SHARED

FOLDER = SHARED / "reference"
needs_shared = pytest.mark.skipif(
    not FOLDER.exists(), reason="other people's data may not be bundled, and ../shared is absent"
)


def canada():
    return pd.read_csv(FOLDER / "canada.csv", index_col=0)


def cases(method):
    """Each fitted model, with its settings and its values by name."""
    table = pd.read_csv(FOLDER / "series_values.csv").query("method == @method")
    assert len(table)
    for (name, text), rows in table.groupby(["dataset", "settings"], sort=False):
        settings = dict(part.split("=", 1) for part in text.split("; "))
        data = canada() if name == "canada" else ci.load_dataset(name)
        columns = {
            each: np.log(data[each[4:-1]]) if each.startswith("log(") else data[each]
            for each in settings["series"].split()
        }
        options = {
            key: int(settings[key]) for key in ("k", "model", "rank", "seasons") if key in settings
        }
        yield (
            ci.johansen(pd.DataFrame(columns), **options),
            settings,
            dict(zip(rows["statistic"], rows["value"])),
        )


def entries(values, name):
    for key, value in values.items():
        if key.startswith(f"{name}["):
            yield tuple(int(index) - 1 for index in re.findall(r"\d+", key[len(name) :])), value
