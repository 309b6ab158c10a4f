"""Deterministic terms as numbers."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .checks import Floats, choice, whole_number
from .models import MAX_FREQUENCIES, Term

TRENDS = ("n", "c", "ct", "ctt")
_TREND_NAMES = ("none", "constant", "constant and trend", "constant and quadratic trend")


def term_rows(terms: tuple[Term, ...], rows: int, period: float | None = None) -> Floats:
    """A row for each term, over t = 1..rows."""
    return terms_at(terms, np.arange(1, rows + 1), rows, period)


def terms_at(
    terms: tuple[Term, ...],
    t: NDArray[np.int64],
    rows: int,
    period: float | None = None,
    breaks: tuple[int, ...] = (),
) -> Floats:
    """A break is the last t of a regime. Outside t = 1..rows a Fourier term with a `period`
    goes on. One without would wrap round to the sample's other end, so it keeps its nearest value.
    """
    cycles = t / period if period else t.clip(1, rows) / rows
    values = np.empty((len(terms), len(t)))
    for row, (kind, index) in zip(values, terms):
        if kind == "power":
            row[:] = t**index
        elif kind in ("sin", "cos"):
            row[:] = getattr(np, kind)(cycles * (2 * np.pi * index))
        else:
            row[:] = (np.searchsorted(breaks, t) == index) * (t if kind == "regime_trend" else 1.0)
    values.flags.writeable = False
    return values


def term_name(term: Term) -> str:
    kind, index = term
    if kind == "power":
        return ("const", "trend", "trend^2")[index]
    return {"regime": f"const{index + 1}", "regime_trend": f"trend{index + 1}"}.get(
        kind, f"{kind}{index}"
    )


def trend_terms(trend: object, n: object = 0, trends: tuple[str, ...] = TRENDS) -> tuple[Term, ...]:
    """The powers of t that `trend` names, and n pairs of Fourier terms."""
    powers = TRENDS.index(choice("trend", trend, trends))
    frequencies = range(1, whole_number("n", n, 0, MAX_FREQUENCIES) + 1)
    return (
        *(("power", power) for power in range(powers)),
        *((kind, j) for j in frequencies for kind in ("sin", "cos")),
    )


def count_terms(terms: tuple[Term, ...], kind: str) -> int:
    return sum(term[0] == kind for term in terms)


def describe_terms(terms: tuple[Term, ...]) -> str:
    n = count_terms(terms, "sin")
    return _TREND_NAMES[count_terms(terms, "power")] + f", Fourier terms with n = {n}" * (n > 0)
