"""The functions that format a bare table of rank statistics, and `rich_print`."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from ..base.checks import probability
from ..base.errors import InputError
from ..base.models import Model, resolve_model
from ..document import render
from ..document.content import Document
from . import tables


def _document(
    df: pd.DataFrame, sig_level: float, spec: Model | None = None, n: int | None = None
) -> Document:
    if not isinstance(df, pd.DataFrame) or not {"trace_stat", "max_eig_stat"} & set(df.columns):
        raise InputError("df must be a result's trace_stats or max_eig_stats")
    try:
        table = tables.statistics_table(df, probability("sig_level", sig_level))
        table.cells()
    except (TypeError, ValueError) as error:
        raise InputError(f"df cannot be formatted: {error}") from None
    if spec is not None:
        table = replace(
            table, title=f"{table.title}, model {tables.model_label(*resolve_model(spec, n))}"
        )
    return Document("", tables=[table])


def format_trace_table(df: pd.DataFrame, sig_level: float = 0.05) -> str:
    """`trace_stats` or `max_eig_stats` as plain text.

    Parameters
    ----------
    df
        A rank test's `trace_stats` or `max_eig_stats`.
    sig_level
        The level at which rows are starred.

    Returns
    -------
    str
        The table.

    Examples
    --------
    >>> fit = ci.johansen(ci.generate_f_dgp1(), 1, "CNR")
    >>> text = ci.format_trace_table(fit.trace_stats)
    """
    return render.text(_document(df, sig_level))


def format_trace_latex(
    df: pd.DataFrame,
    spec: Model,
    n: int | None,
    caption: str | None = None,
    label: str | None = None,
    sig_level: float = 0.05,
) -> str:
    """`trace_stats` or `max_eig_stats` as a booktabs table.

    Parameters
    ----------
    df
        A rank test's `trace_stats` or `max_eig_stats`.
    spec, n
        The model and its frequencies, for the title.
    caption, label
        For the table environment.
    sig_level
        The level at which rows are starred.

    Returns
    -------
    str
        The table.

    Examples
    --------
    >>> fit = ci.johansen(ci.generate_f_dgp1(), 1, "CNR")
    >>> text = ci.format_trace_latex(fit.trace_stats, "CNR", 1)
    """
    return render.latex(_document(df, sig_level, spec, n), caption, label)


def format_trace_html(
    df: pd.DataFrame,
    spec: Model,
    n: int | None,
    caption: str | None = None,
    sig_level: float = 0.05,
) -> str:
    """`trace_stats` or `max_eig_stats` as styled HTML.

    Parameters
    ----------
    df
        A rank test's `trace_stats` or `max_eig_stats`.
    spec, n, caption
        The model and its frequencies, and the heading.
    sig_level
        The level at which rows are starred.

    Returns
    -------
    str
        The table.

    Examples
    --------
    >>> fit = ci.johansen(ci.generate_f_dgp1(), 1, "CNR")
    >>> text = ci.format_trace_html(fit.trace_stats, "CNR", 1)
    """
    return render.html(_document(df, sig_level, spec, n), caption)
