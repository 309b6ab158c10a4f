"""The one-page report: the verdict first, then the evidence."""

from __future__ import annotations

import base64
import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from ..base.dates import span_label
from ..document import render
from ..document.content import Column, Document, Table, percent, records_of, significant
from ..document.figures import plot_series
from ..rank.restrictions import describe_variable_tests
from ..rank.tables import TEST_NAMES
from ..residual import tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..frequencies.selection import FrequencySelectionResult
    from ..rank.diagnostics import Diagnostics
    from ..rank.lag_order import LagOrderResult
    from ..rank.results import JohansenFourierResults
    from ..residual.results import BreakTestResult


@dataclass(frozen=True)
class Analysis:
    """Everything that a report shows. A string stands for a step that could not be taken."""

    title: str
    data: pd.DataFrame
    notices: Sequence[str]
    choices: Sequence[str]
    lags: LagOrderResult | str
    frequencies: FrequencySelectionResult | str
    rank: JohansenFourierResults
    # The same test with the selected Fourier terms, where the main model has none.
    fourier_rank: JohansenFourierResults | str | None
    variable_tests: pd.DataFrame | None
    diagnostics: Diagnostics | str
    breaks: Sequence[BreakTestResult | str]
    provenance: Sequence[tuple[str, str]]
    command: str


class _Image(NamedTuple):
    png: str
    caption: str


class _Section(NamedTuple):
    title: str
    parts: Sequence[Document | _Image | str]


def _image(figure: Figure, caption: str) -> _Image:
    import matplotlib.pyplot as plt

    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=160, metadata={"Software": None})
    plt.close(figure)
    return _Image(base64.b64encode(buffer.getvalue()).decode(), caption)


def _disagreements(analysis: Analysis) -> list[str]:
    result, found = analysis.rank, []
    rank, level = result.selected_rank, result.sig_level
    for position, (statistic, name) in enumerate(TEST_NAMES.items()):
        if (other := result._inference.select(position, level)) != rank:
            found.append(f"the {name} test selects rank {other}")
        if (
            statistic == result.statistic
            and (limit := result._inference.limit())
            and (other := limit.select(position, level)) != rank
        ):
            found.append(
                f"the limit law, which rejects too often in short samples, selects rank {other}"
            )
    fourier = analysis.fourier_rank
    if fourier is not None and not isinstance(fourier, str) and fourier.selected_rank != rank:
        found.append(f"with Fourier terms (n = {fourier.n}) the rank is {fourier.selected_rank}")
    for test in analysis.breaks:
        if (
            not isinstance(test, str)
            and (rejected := test.rejected) is not None
            and (rejected != bool(rank)).any()
        ):
            name = tables.TEST_NAMES[test["breaks"]].partition(",")[0]
            count = ("none of the", "one of the", "two of the", "all")[int(rejected.sum())]
            found.append(f"{count} three statistics of the {name} found cointegration")
    return found


def _verdict(analysis: Analysis, rank: Document) -> list[str]:
    disagreements = _disagreements(analysis)
    agreement = (
        f"The tests disagree: {'; '.join(disagreements)}."
        if disagreements
        else (
            f"The other tests in this report agree at the {percent(analysis.rank.sig_level)} level."
        )
    )
    checks = (
        [] if isinstance(analysis.diagnostics, str) else [analysis.diagnostics._document().verdict]
    )
    return [rank.verdict, agreement, *checks, *analysis.choices]


def _series_section(analysis: Analysis) -> _Section:
    data = analysis.data
    index = None if isinstance(data.index, pd.RangeIndex) else data.index
    summary = data.agg(["mean", "std", "min", "max"]).T.rename_axis("series").reset_index()
    columns = [
        Column("series", "Series"),
        *(
            Column(key, header, significant)
            for key, header in zip(summary.columns[1:], ("Mean", "Std. dev.", "Minimum", "Maximum"))
        ),
    ]
    overview = Document(
        "",
        [("Sample", f"{span_label(index, 0, len(data) - 1)} ({len(data)} rows)")],
        [Table("series", "Summary", columns, records_of(summary))],
        notes=analysis.notices,
    )
    return _Section("Series", [overview, _image(plot_series(data), "The series as tested.")])


def _sections(analysis: Analysis, rank: Document) -> list[_Section]:
    result, fourier = analysis.rank, analysis.fourier_rank
    choices = [
        step if isinstance(step, str) else step._document()
        for step in (analysis.lags, analysis.frequencies)
    ]
    tests: list[Document | _Image | str] = [
        replace(rank, tables=rank.tables[:2], equations=()),
        _image(result.plot_eigenvalues(), "The eigenvalues behind the rank test."),
    ]
    if isinstance(fourier, str):
        tests.append(fourier)
    elif fourier is not None:
        check = fourier._document()
        tests.append(
            replace(
                check,
                title="The same test with Fourier terms",
                tables=check.tables[:1],
                equations=(),
            )
        )
    estimates: list[Document | _Image | str] = [
        "At rank 0 there is no long-run relation to estimate."
    ]
    if result.rank:
        estimates = [
            Document("", tables=rank.tables[2:], equations=rank.equations),
            _image(result.plot_long_run(), "Each relation should look stationary."),
        ]
    if analysis.variable_tests is not None:
        estimates.append(describe_variable_tests(analysis.variable_tests))
    diagnostics = analysis.diagnostics
    breaks: list[Document | _Image | str] = []
    for test in analysis.breaks:
        breaks += (
            [test]
            if isinstance(test, str)
            else [
                test._document(),
                _image(test.plot(), "The regimes, and the statistics over the candidate dates."),
            ]
        )
    return [
        _series_section(analysis),
        _Section("Lag and frequency choice", choices),
        _Section("Rank tests", tests),
        _Section("Estimates", estimates),
        _Section(
            "Diagnostics",
            [
                diagnostics if isinstance(diagnostics, str) else diagnostics._document(),
                _image(result.plot_residual_diagnostics(), "The residuals of each equation."),
            ],
        ),
        _Section("Break tests", breaks),
    ]


def render_page(analysis: Analysis, reword: Callable[[str], str]) -> str:
    """`reword` puts advice in the terms of the interface that asked for the page."""
    rank = analysis.rank._document()
    return (
        render.templates()
        .get_template("page.html")
        .render(
            title=analysis.title,
            verdict=_verdict(analysis, rank),
            sections=_sections(analysis, rank),
            reword=reword,
            provenance=Document("", analysis.provenance),
            command=analysis.command,
        )
    )
