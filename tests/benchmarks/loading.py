"""Starting the command, and reading a file."""

import functools
import subprocess
import sys
import tempfile
from pathlib import Path

import cointegra as ci
import numpy as np
import pandas as pd
from numpy.testing import assert_allclose
from timing import medians, report, report_memory, timer


def start():
    commands = (
        [Path(sys.executable).with_name("cointegra"), "--help"],
        [sys.executable, "-c", "import numpy"],
    )
    timers = [timer(functools.partial(subprocess.check_output, words)) for words in commands]
    report("`cointegra --help` / importing NumPy", *medians(timers, 15), "≤ 2")


def reading():
    def write(path, dates, series):
        values = np.random.default_rng(0).standard_normal((len(dates), series))
        pd.DataFrame(values, dates.rename("date")).add_prefix("s").to_csv(path)

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "prices.csv")
        write(path, pd.date_range("1850", periods=50_000), 5)
        ours = functools.partial(ci.read_table, path)
        theirs = functools.partial(pd.read_csv, path, index_col=0, parse_dates=True)
        assert_allclose(ours(), theirs(), atol=1e-15)
        times = medians([timer(ours), timer(theirs)], 15)
        report("CSV of 50,000 rows: ours / `pandas.read_csv`", *times, "≤ 3")
        write(path, pd.date_range("2020", periods=760_000, freq="min"), 5)
        size = f"{path.stat().st_size / 1e6:.0f} MB"
        report_memory(f"CSV of {size}", f"ci.read_table({str(path)!r})", "< 1,000 MB in all")
