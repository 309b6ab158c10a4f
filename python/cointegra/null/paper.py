"""Kurita and Shintani's route: their printed values, or a Gamma law with two moments.

The tables are B1 and B2 of Kurita and Shintani (2025), Econometric Reviews 44(10), 1589-1616.
"""

from __future__ import annotations

import csv
from pathlib import Path

from ..base.checks import number, probability
from ..base.models import MODELS, Law, Model, check_dimension, resolve_model
from .curves import gamma_row
from .distribution import NullDistribution, null_distribution

QUANTILE_KEYS = {0.90: "q90", 0.95: "q95", 0.975: "q975", 0.99: "q99"}


def _read_table(model: str) -> dict[tuple[int, int], dict[str, float]]:
    lines = Path(__file__).with_name("kurita_shintani_2025.csv").read_text("ascii").splitlines()
    keys = [*QUANTILE_KEYS.values(), "mean", "var"]
    return {
        (int(row["p_minus_r"]), int(row["n"])): {key: float(row[key]) for key in keys}
        for row in csv.DictReader(lines)
        if row["model"] == model
    }


CNR_TABLE_B1 = _read_table("CNR")
LNR_TABLE_B2 = _read_table("LNR")

_PRINTED = {
    (MODELS[code].law(n), dim): dict(entry)
    for code, table in (("CNR", CNR_TABLE_B1), ("LNR", LNR_TABLE_B2))
    for (dim, n), entry in table.items()
}


def printed_entry(law: Law, dim: int) -> dict[str, float]:
    """The paper's figures for the trace statistic; empty where it prints none."""
    return _PRINTED.get((law, dim), {})


def _entry(p_minus_r: int, n: int | None, model: Model) -> dict[str, float]:
    spec, n = resolve_model(model, n)
    return printed_entry(spec.law(n), check_dimension(p_minus_r))


def moments(p_minus_r: int, n: int | None, model: Model = "CNR") -> tuple[float, float]:
    """The trace statistic's limit mean and variance: as printed, or else from our own law.

    Parameters
    ----------
    p_minus_r
        The number of common trends: the series less the rank under the null.
    n, model
        The Fourier frequencies, and the model: 0 to 4, CNR, LNR, CNU or LNU.

    Returns
    -------
    tuple
        The mean and the variance.

    Examples
    --------
    >>> mean, variance = ci.moments(2, 1)
    """
    if entry := _entry(p_minus_r, n, model):
        return entry["mean"], entry["var"]
    law = null_distribution(p_minus_r, n, model=model)
    return law.mean(), law.var()


def _gamma_law(p_minus_r: int, n: int | None, model: Model) -> NullDistribution:
    return NullDistribution(gamma_row(*moments(p_minus_r, n, model)), "Gamma approximation")


def quantile(level: float | str, p_minus_r: int, n: int | None, model: Model = "CNR") -> float:
    """The printed quantile of the trace statistic, or else that of the Gamma law.

    Parameters
    ----------
    level
        A share such as 0.95, or "95%".
    p_minus_r
        The number of common trends: the series less the rank under the null.
    n, model
        The Fourier frequencies, and the model: 0 to 4, CNR, LNR, CNU or LNU.

    Returns
    -------
    float
        The critical value.

    Examples
    --------
    >>> value = ci.quantile("95%", 2, 1)
    """
    level = probability("level", level)
    printed = _entry(p_minus_r, n, model).get(QUANTILE_KEYS.get(level, ""))
    return printed or float(_gamma_law(p_minus_r, n, model).ppf(level))


def p_value(stat: float, p_minus_r: int, n: int | None, model: Model = "CNR") -> float:
    """The trace statistic's p-value under the Gamma law with `moments`.

    Parameters
    ----------
    stat
        The trace statistic of H0: rank ≤ r.
    p_minus_r
        The number of common trends: the series less the rank under the null.
    n, model
        The Fourier frequencies, and the model: 0 to 4, CNR, LNR, CNU or LNU.

    Returns
    -------
    float
        The upper tail's probability.

    Examples
    --------
    >>> ci.p_value(60.0, 2, 1) < 0.01
    True
    """
    return float(_gamma_law(p_minus_r, n, model).sf(number("stat", stat)))
