"""The bundled real data sets, all in the public domain and taken from statsmodels."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from ..base.checks import choice
from ..reading.table import read_table

DATASETS = ("danish", "us_macro", "grunfeld")


def dataset_path(name: str) -> Path:
    return Path(__file__).with_name(f"{choice('name', name, DATASETS)}.csv")


def load_dataset(name: str) -> pd.DataFrame:
    """A real data set. The quarterly ones are indexed by the first day of each quarter.

    ``"danish"``: log real money (lrm), log real income (lry), log prices (lpy), the bond rate
    (ibo) and the deposit rate (ide), 1974Q1 to 1987Q3, from Johansen and Juselius (1990), Oxford
    Bulletin of Economics and Statistics 52(2), 169-210.

    ``"us_macro"``: twelve United States series, 1959Q1 to 2009Q3, compiled by Skipper Seabold from
    the Federal Reserve Bank of St. Louis (FRED) and the Bureau of Labor Statistics.

    ``"grunfeld"``: a panel of eleven US firms, 1935 to 1954, indexed by (firm, year): gross
    investment (invest), market value (value) and the stock of plant and equipment (capital), in
    1947 dollars. From Grunfeld's thesis, as Kleiber and Zeileis recreated it in "The Grunfeld Data
    at 50".

    Parameters
    ----------
    name
        "danish", "us_macro" or "grunfeld".

    Returns
    -------
    DataFrame
        A column per series.

    Examples
    --------
    >>> ci.load_dataset("danish").shape
    (55, 5)
    """
    path = dataset_path(name)
    if path.stem == "grunfeld":
        return pd.read_csv(path, index_col=["firm", "year"])
    return read_table(path)
