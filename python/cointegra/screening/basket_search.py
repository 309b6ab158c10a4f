"""The baskets on which a target's residual has the lowest ADF statistics."""

from __future__ import annotations

import itertools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ..base.checks import Floats
from ..base.engine import Engine
from .pair_law import LagSettings

Baskets = NDArray[np.uint32]

# A size is searched in full up to so many baskets, which take a few seconds, and so many lagged
# products, which take 320 MB.
_MOST_BASKETS, _MOST_PRODUCTS = 25_000_000, 40_000_000
# Or so many bases, each of which costs a small factorisation.
_MOST_BASES = 500_000
# Beyond that, the best so many of the size below are extended by every series.
_BEAM = 2_000


class Found(NamedTuple):
    # A row for each, strongest first, with its members in ascending order.
    baskets: Baskets
    tested: int
    # The baskets of which the target is an exact function.
    exact: int
    # The largest size that was searched in full.
    full_size: int


def _is_affordable(count: int, size: int, settings: LagSettings) -> bool:
    fits = count**2 * (settings.max_lag + 2) <= _MOST_PRODUCTS
    few = math.comb(count, size) <= _MOST_BASKETS and math.comb(count, size - 1) <= _MOST_BASES
    return size == 1 or (fits and few)


def _extended(
    values: Floats, bases: Baskets, in_full: bool, settings: LagSettings, top: int, engine: Engine
) -> Found:
    size = bases.shape[1] + 1
    with_target = np.hstack([np.zeros((len(bases), 1), np.uint32), bases])
    with engine.task(f"Searching baskets of {size}", len(bases)):
        # Forward selection may meet a basket once from each of its members.
        base, added, tested, exact = _core.search_baskets(
            values, with_target, in_full, settings, top * (1 if in_full else size), engine
        )
    baskets = np.sort(np.column_stack([bases[base], added]), axis=1)
    first = np.sort(np.unique(baskets, axis=0, return_index=True)[1])
    return Found(baskets[first[:top]], tested, exact, size)


def _within_memory(bases: Baskets, count: int, settings: LagSettings) -> Baskets:
    """The first bases, as far as there is room for their members' products."""
    room = _MOST_PRODUCTS // (count * (settings.max_lag + 2))
    first_met = np.sort(np.unique(bases, return_index=True)[1]) // bases.shape[1]
    return bases[: first_met[room]] if len(first_met) > room else bases


def best_baskets(
    values: Floats, size: int, settings: LagSettings, top: int, engine: Engine
) -> Found:
    """`values` has a row for the target and then one for each candidate, with none missing."""
    count = len(values) - 1
    full_size = max(each for each in range(1, size + 1) if _is_affordable(count, each, settings))
    combinations = [*itertools.combinations(range(1, count), full_size - 1)]
    bases = np.array(combinations, np.uint32).reshape(len(combinations), full_size - 1)
    found = _extended(values, bases, True, settings, top if full_size == size else _BEAM, engine)
    for larger in range(full_size + 1, size + 1):
        bases, kept = (
            _within_memory(found.baskets, count, settings),
            top if larger == size else _BEAM,
        )
        found = _extended(values, bases, False, settings, kept, engine)
    return found._replace(full_size=full_size)
