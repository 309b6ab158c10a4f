"""Deterministic terms as numbers."""

from __future__ import annotations

import numpy as np

from .checks import Floats, choice, whole_number
from .models import MAX_FREQUENCIES, Term

TRENDS = ("n", "c", "ct", "ctt")
_TREND_NAMES = ("none", "constant", "constant and trend", "constant and quadratic trend")


def term_rows(
    terms: tuple[Term, ...], rows: int, period: float | None = None, breaks: tuple[int, ...] = ()
) -> Floats:
    """A row for each term, over t = 1..rows. A break is the last t of a regime."""
    t, values = np.arange(1.0, rows + 1), np.empty((len(terms), rows))
    for row, (kind, index) in zip(values, terms):
        if kind == "power":
            row[:] = t**index
        elif kind in ("sin", "cos"):
            row[:] = getattr(np, kind)(t / (period or rows) * (2 * np.pi * index))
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


def orthonormal_terms(terms: tuple[Term, ...], rows: int, skipped: int = 0) -> Floats:
    """Columns that span the terms, without their first `skipped` rows."""
    basis: Floats = np.linalg.qr(term_rows(terms, rows).T[skipped:])[0]
    return basis
