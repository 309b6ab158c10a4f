"""A rank test's regression on the rows that have every value."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..base.dates import row_labels
from ..base.errors import InputError
from ..base.models import ModelSpec
from ..data.clock import Clock
from ..data.series import Panel, as_frame, as_panel
from ..data.terms import Terms, checked_seasons
from ..rank.design import Design, make_design
from ..reading.completeness import counted


def _with_holes(data: object, argument: str, prefix: str) -> tuple[Panel, NDArray[np.bool_]]:
    """The checked values, with zero for a missing one, and which are missing."""
    if type(data) is np.ndarray and data.dtype == np.float64 and data.size and data.min() > -np.inf:
        return as_panel(data, argument, prefix), np.zeros(data.shape, bool).reshape(len(data), -1)
    frame = as_frame(data, argument)
    if not (absent := frame.isna()).any(axis=None):
        return as_panel(data, argument, prefix), np.zeros(frame.shape, bool)
    for name in frame.columns[absent.all().to_numpy()]:
        raise InputError(f"{argument}: column {str(name)!r} has no value; leave it out")
    filled = frame.mask(absent, 0)
    filled.attrs = frame.attrs
    is_array = isinstance(data, np.ndarray | list | tuple)
    panel = as_panel(filled.to_numpy() if is_array else filled, argument, prefix)
    from_pandas = type(data).__module__.startswith("pandas")
    return replace(panel, from_pandas=from_pandas), absent.to_numpy(bool)


def design_on_complete_rows(
    data: object, k: object, spec: ModelSpec, seasons: object, exog: object
) -> tuple[Design, list[str]]:
    """With a note on the other rows. The rows keep their labels, and their seasons."""
    (panel, absent), regressors = _with_holes(data, "data", "x"), None
    names = [*panel.names]
    if exog is not None:
        regressors, more = _with_holes(exog, "exog", "exog")
        panel.require_same_rows(regressors, "data and exog")
        absent, names = np.hstack([absent, more]), [*names, *regressors.names]
    if not absent.any():
        return make_design(panel, k, 0, spec, None, seasons, regressors), []
    rows = np.flatnonzero(~(holes := absent.any(axis=1)))
    name, lacking = max(zip(names, absent.sum(axis=0).tolist()), key=lambda each: each[1])
    why_short = f". {name!r} lacks {lacking:,} of the {len(panel):,} rows; leave it out"
    if len(rows) < 2:
        raise InputError(f"data: too few rows are complete{why_short}")
    terms, labels = Terms(Clock.of(panel), (), checked_seasons(seasons), regressors), panel.labels
    complete = Panel(panel.values[rows], panel.names, labels[rows], panel.from_pandas)
    complete = replace(complete, why_short=why_short)
    columns = replace(complete, values=terms.at(rows), names=tuple(terms.names))
    design = make_design(complete, k, 0, spec, exog=columns if len(terms) else None)
    first = row_labels(panel.index, [int(holes.argmax())])[0]
    note = (
        f"The windows pass over {counted(int(holes.sum()), 'incomplete row')}, the first at "
        f"{'row ' * (panel.index is None)}{first}; the other rows are taken as consecutive."
    )
    return design, [note]
