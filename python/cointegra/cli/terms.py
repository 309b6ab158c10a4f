"""The flags for a model's further terms, which most commands share."""

from __future__ import annotations

from typing import Any

import pandas as pd

from .arguments import add_list
from .data import DataFile


def add_seasons(group: Any) -> None:
    group.add_argument("--seasons", type=int, metavar="S", help="add centred dummies for S seasons")


def add_exog(group: Any) -> None:
    add_list(group, "--exog", "NAME", "columns that enter as they are, such as impulse dummies")


def add_further_terms(group: Any) -> None:
    """--n, --seasons and --exog, for a command of one equation."""
    group.add_argument("--n", type=int, default=0, help="Fourier frequencies (default: 0)")
    add_seasons(group)
    add_exog(group)


def read_with_exog(file: DataFile, columns: list[str]) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """These series, or all, and apart from them any --exog columns."""
    exog = file.names(file.arguments.exog)
    frame = file.read(columns and columns + exog, unlogged=exog)
    exog = file.find(frame, exog)
    data = frame.drop(columns=exog)
    data.attrs = frame.attrs
    return data, frame[exog] if exog else None
