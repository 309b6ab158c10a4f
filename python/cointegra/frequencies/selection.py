"""General-to-specific choice of the number of Fourier frequencies."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import pandas as pd

from ..base.checks import probability, whole_number
from ..base.pickles import stored
from ..data.series import Panel, as_panel, as_single_series
from ..document.content import (
    CHI_SQUARE_COLUMNS,
    Column,
    Document,
    Table,
    percent,
    records_of,
)
from ..document.result import Result
from .wald import MAX_FREQUENCY_COUNT, WaldTest


@stored
@dataclass(frozen=True, eq=False, repr=False)
class FrequencySelectionResult(Result):
    """`per_series` has each series' own choice, `n_selected` their maximum, `detail` every step."""

    _chosen: dict[str, int]
    _steps: list[tuple[str, int, int, int, float, int, float, bool]]
    n_max: int
    p_d: int
    sig_level: float
    version: str

    @property
    def n_selected(self) -> int:
        return max(self._chosen.values())

    @functools.cached_property
    def per_series(self) -> pd.DataFrame:
        return pd.DataFrame(self._chosen.items(), columns=["series", "n_selected"])

    @functools.cached_property
    def detail(self) -> pd.DataFrame:
        columns = ["series", "step", "n", "tested_freq", "stat", "df", "p_value", "reject"]
        return pd.DataFrame(self._steps, columns=columns)

    def _document(self) -> Document:
        level, series = percent(self.sig_level), Column("series", "Series")
        steps = [series, Column("n", "Frequency", str), *CHI_SQUARE_COLUMNS]
        marked = self.detail["reject"].tolist()
        leaning = (
            "The maximum over several series leans high, and each frequency makes the rank test's "
            "limit law less reliable; test the rank with the bootstrap."
        )
        return Document(
            "Fourier frequency selection",
            [
                ("Test", f"Perron-Shintani-Yabu, {self.version}, polynomial of degree {self.p_d}"),
                ("Steps", f"from n = {self.n_max} down, each at {level}"),
            ],
            [
                Table(
                    "per_series",
                    "Choice for each series",
                    [series, Column("n_selected", "n", str)],
                    records_of(self.per_series),
                ),
                Table(
                    "detail",
                    "Steps",
                    steps,
                    records_of(self.detail),
                    f"* significant at {level}." if any(marked) else "",
                    marked,
                ),
            ],
            notes=[leaning] if len(self.per_series) > 1 and self.n_selected else [],
            verdict=f"The selected number of Fourier frequencies is n = {self.n_selected}.",
            data={
                name: getattr(self, name)
                for name in ("n_selected", "n_max", "p_d", "sig_level", "version")
            },
        )


def _select(
    panel: Panel, n_max: int, p_d: int, sig_level: float, version: str
) -> FrequencySelectionResult:
    n_max = whole_number("n_max", n_max, 1, MAX_FREQUENCY_COUNT)
    sig_level = probability("sig_level", sig_level)
    test_with = functools.cache(lambda n: WaldTest(panel, tuple(range(1, n + 1)), p_d, version))
    steps, chosen = [], dict.fromkeys(panel.names, 0)
    for name, y in zip(panel.names, panel.values.T):
        for n in range(n_max, 0, -1):
            test = test_with(n).run(y, name, (n,))
            steps.append(
                (
                    name,
                    n_max - n + 1,
                    n,
                    n,
                    test.stat,
                    test.df,
                    test.p_value,
                    test.p_value <= sig_level,
                )
            )
            if test.p_value <= sig_level:
                chosen[name] = n
                break
    return FrequencySelectionResult(chosen, steps, n_max, int(p_d), sig_level, version)


def select_frequencies_univariate(
    y: object, n_max: int = 5, p_d: int = 1, sig_level: float = 0.10, version: str = "upper-biased"
) -> FrequencySelectionResult:
    """From `n_max` down, the first n whose highest frequency is significant in `psy_wald_test`.

    Parameters
    ----------
    y
        One series.
    n_max
        The most frequencies.
    p_d, version
        The polynomial's degree and the bias correction, as in `psy_wald_test`.
    sig_level
        The level of each step, whose H0 is that the highest frequency is absent.

    Returns
    -------
    FrequencySelectionResult
        `n_selected`, `per_series` and `detail`.

    Examples
    --------
    >>> n = ci.select_frequencies_univariate(ci.sample_jgb_data()["i_20yr"]).n_selected
    """
    series = as_single_series(y)
    series.require_variation("y")
    return _select(series, n_max, p_d, sig_level, version)


def select_frequencies(
    data: object,
    n_max: int = 5,
    p_d: int = 1,
    sig_level: float = 0.10,
    version: str = "upper-biased",
) -> FrequencySelectionResult:
    """The largest `select_frequencies_univariate` over the columns.

    Every series and step is another chance of a false rejection, so this maximum leans high.

    Parameters
    ----------
    data
        An array, or a pandas or Polars frame, with a column per series and rows in time order.
    n_max
        The most frequencies.
    p_d, version
        The polynomial's degree and the bias correction, as in `psy_wald_test`.
    sig_level
        The level of each step, whose H0 is that the highest frequency is absent.

    Returns
    -------
    FrequencySelectionResult
        `n_selected`, `per_series` and `detail`.

    Examples
    --------
    >>> choices = ci.select_frequencies(ci.sample_jgb_data(), n_max=3).per_series
    """
    panel = as_panel(data)
    panel.require_variation("data")
    return _select(panel, n_max, p_d, sig_level, version)
