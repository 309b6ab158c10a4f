"""The settings of a break search, checked against the size of the sample."""

from __future__ import annotations

import math
from numbers import Integral
from typing import NamedTuple

from ..base.checks import number, shown, whole_number
from ..base.errors import InputError
from ..base.pickles import stored

STATISTICS = ("ADF", "Zt", "Za")
MODEL_CODES = ("C", "C/T", "C/S")
MODEL_NAMES = ("C (Level shift)", "C/T (Level shift with trend)", "C/S (Regime shift)")
MAX_REGRESSORS = 20
# By the number of breaks.
MAX_ROWS = {1: 200_000, 2: 20_000}
MAX_LAG = 100
# The `ic` that takes `pmax` lags without a choice.
FIXED_LAG = 4


def rounded(value: float) -> int:
    """Halves round up, also where binary arithmetic leaves the value just short of one."""
    return math.floor(value + 0.5 + 1e-9)


@stored
class SearchOptions(NamedTuple):
    breaks: int
    model: int
    bwl: float
    ic: int
    pmax: int
    varm: int
    trimm: float

    def shortest_regime_needed(self, k: int) -> int:
        """A row more than a regime's own coefficients."""
        return k + 2 if self.model == 3 else 2


def _model_number(model: object) -> int:
    name = str(model).strip().upper() if isinstance(model, str | Integral) else None
    for position, code in enumerate(MODEL_CODES, 1):
        if name in (code, str(position)):
            return position
    raise InputError(f"unknown model {shown(model)}; use 1, 2 or 3, or C, C/T or C/S")


def _bandwidth(n: int, bwl: object) -> float:
    if bwl is None:
        return float(rounded(4 * (n / 100) ** (2 / 9)))
    return number("bwl", bwl, -1e-300, max(n / 2, 1))


def require_room(n: int, k: int, lags: tuple[str, int], why_short: str) -> None:
    """`lags` is the argument's name and its value."""
    if k > MAX_REGRESSORS:
        raise InputError(f"the break tests take at most {MAX_REGRESSORS} regressors, not {k}")
    if n < k + 12:
        raise InputError(
            f"too few rows: {k} regressors need at least {k + 12}, and the data have {n}{why_short}"
        )
    if n < 2 * lags[1] + 10:
        raise InputError(
            f"{lags[0]} = {lags[1]} is too large for {n} rows; use at most {(n - 10) // 2}"
            + why_short
        )


def require_regimes(n: int, trimm: float, shortest: int, needed: int) -> None:
    if shortest < needed:
        raise InputError(
            f"trimm = {trimm:g} leaves too few rows in a regime: {shortest}, where this "
            f"model needs {needed}; raise trimm to {math.ceil(100 * needed / n) / 100:g} or use a "
            "longer sample"
        )


def search_options(
    n: int,
    k: int,
    breaks: object,
    model: object,
    bwl: object,
    ic: object,
    pmax: object,
    varm: object,
    trimm: object,
    why_short: str = "",
) -> SearchOptions:
    """Options that a sample of n rows and k regressors can carry."""
    count = whole_number("breaks", breaks, 1, 2)
    if n > MAX_ROWS[count]:
        raise InputError(
            f"the search for {('one break', 'two breaks')[count - 1]} takes at most "
            f"{MAX_ROWS[count]:,} rows, not {n:,}; use a shorter sample or a lower frequency"
        )
    options = SearchOptions(
        count,
        _model_number(model),
        _bandwidth(n, bwl),
        whole_number("ic", ic, 1, 3),
        whole_number("pmax", pmax, 0, MAX_LAG),
        whole_number("varm", varm, 1, 7),
        number("trimm", trimm, 0, 1),
    )
    require_room(n, k, ("pmax", options.pmax), why_short)
    first, last = rounded(options.trimm * n), rounded((1 - options.trimm) * n)
    if count * first > last:
        raise InputError(
            f"trimm = {options.trimm:g} leaves no candidate; it must be below 1/{count + 1}"
        )
    require_regimes(n, options.trimm, min(first, n - last), options.shortest_regime_needed(k))
    return options


def stable_options(
    n: int,
    k: int,
    terms: int,
    lags: object,
    max_lags: object,
    bwl: object,
    varm: object,
    why_short: str = "",
) -> SearchOptions:
    """The options of the test without a break: `lags`, or else AIC's choice up to `max_lags`."""
    if k > MAX_REGRESSORS:
        raise InputError(f"the test takes at most {MAX_REGRESSORS} regressors, not {k}")
    if n < k + terms + 12:
        raise InputError(
            f"too few rows: {k} regressors and these terms need at least {k + terms + 12}, and "
            f"the data have {n}{why_short}"
        )
    most = min(MAX_LAG, (n - 10) // 2)
    longest = min(most, whole_number("max_lags", max_lags, 0, MAX_LAG))
    return SearchOptions(
        0,
        1,
        _bandwidth(n, bwl),
        1 if lags is None else FIXED_LAG,
        longest if lags is None else whole_number(f"lags (with {n} rows)", lags, 0, most),
        whole_number("varm", varm, 1, 7),
        0.15,
    )
