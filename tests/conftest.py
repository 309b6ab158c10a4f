import os
from pathlib import Path

# Small matrices gain nothing from BLAS threads, which would fight the parallel test workers.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["MPLBACKEND"] = "agg"

import cointegra as ci
import matplotlib.pyplot as plt
import pandas as pd
import pytest

JGB = Path(__file__).parents[2] / "shared" / "data" / "jgb_monthly.csv"


@pytest.fixture(autouse=True)
def cache(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("cache")
    monkeypatch.setenv("COINTEGRA_CACHE", str(folder))
    return folder


@pytest.fixture(scope="session")
def laws(tmp_path_factory):
    return tmp_path_factory.mktemp("laws")


@pytest.fixture
def shared_laws(cache, laws, monkeypatch):
    """For tests that do not mind a warm cache: each null law is simulated once for them all."""
    monkeypatch.setenv("COINTEGRA_CACHE", str(laws))


@pytest.fixture(autouse=True)
def no_figure_left_open():
    yield
    plt.close("all")


@pytest.fixture
def danish():
    return ci.load_dataset("danish")[["lrm", "lry", "ibo", "ide"]]


@pytest.fixture
def jgb():
    if not JGB.exists():
        pytest.skip("the Japanese yields may not be redistributed, and ../shared/data is absent")
    return pd.read_csv(JGB, index_col=0)
