"""The one-page report: the verdict first, then the evidence."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..base.dates import span_label
from ..base.models import STATISTICS
from ..document.content import Column, Document, Table, percent, records_of, significant
from ..document.figures import plot_series
from ..document.report import Part, Picture, Report, Section
from ..document.result import Result
from ..rank.restrictions import describe_variable_tests
from ..rank.tables import TEST_NAMES
from ..residual import tables
from .findings import Findings
from .side_steps import SideSteps

# More panels than this cannot be read, and take minutes to draw.
_MOST_DRAWN = 24


def _tables(document: Document, *names: str) -> list[Table]:
    return [table for name in names for table in document.tables if table.name == name]


def _shown(step: Result | str) -> Document | str:
    return step if isinstance(step, str) else step._document()


def _disagreements(analysis: Findings, steps: SideSteps) -> list[str]:
    result, found = analysis.fit, []
    rank, level = analysis.rank, result.sig_level
    classical = result._inference.classical
    for statistic in STATISTICS:
        if (other := classical.select(statistic, level)) != rank:
            found.append(f"the {TEST_NAMES[statistic]} test selects rank {other}")
    statistic = "max_eig" if result.statistic == "max_eig" else "trace"
    if (limit := classical.limit()) and (other := limit.select(statistic, level)) != rank:
        found.append(
            f"the limit law, which rejects too often in short samples, selects rank {other}"
        )
    fourier = steps.fourier_rank
    if fourier is not None and not isinstance(fourier, str) and fourier.selected_rank != rank:
        found.append(f"with Fourier terms the rank is {fourier.selected_rank}")
    outcomes = {
        tables.TEST_NAMES[test["breaks"]].partition(",")[0]: test.cointegrated
        and not test._stationary_y
        for test in steps.breaks
        if not isinstance(test, str)
    }
    if analysis._mixed_orders and not isinstance(steps.bounds_test, str):
        outcomes["ARDL bounds test"] = steps.bounds_test.cointegrated
    return found + [
        f"the {name} finds {'a' if outcome else 'no'} long-run relation"
        for name, outcome in outcomes.items()
        if outcome != analysis.cointegrated
    ]


def _verdict(analysis: Findings, steps: SideSteps) -> list[str]:
    disagreements = _disagreements(analysis, steps)
    agreement = (
        f"The tests disagree: {'; '.join(disagreements)}."
        if disagreements
        else f"The other tests in this report agree at the {percent(analysis.fit.sig_level)} level."
    )
    return [analysis.verdict, agreement, *analysis.notes, *analysis._choices]


def _series(analysis: Findings, notices: Sequence[str]) -> list[Part]:
    panel = analysis._panel
    summary = panel.frame().agg(["mean", "std", "min", "max"]).T.rename_axis("series").reset_index()
    columns = [
        Column("series", "Series"),
        *(
            Column(key, header, significant)
            for key, header in zip(summary.columns[1:], ("Mean", "Std. dev.", "Minimum", "Maximum"))
        ),
    ]
    overview = Document(
        "",
        [("Sample", f"{span_label(panel.index, 0, len(panel) - 1)} ({len(panel)} rows)")],
        [Table("series", "Summary", columns, records_of(summary)), analysis._orders_table()],
        notes=notices,
    )
    drawn = panel.select(list(range(len(panel.names)))[:_MOST_DRAWN])
    which = "The" if len(panel.names) <= _MOST_DRAWN else f"The first {_MOST_DRAWN}"
    return [overview, Picture(lambda: plot_series(drawn), f"{which} series as tested.")]


def _choices(steps: SideSteps) -> list[Part]:
    parts: list[Part] = [_shown(steps.lags)]
    if isinstance(fourier := steps.fourier_rank, str):
        parts.append(fourier)
    elif fourier is not None:
        check = fourier._document()
        title = "The rank test over all counts of Fourier terms"
        parts.append(
            replace(
                check, title=title, tables=_tables(check, "tests") or check.tables[:1], equations=()
            )
        )
    return parts


def _estimates(analysis: Findings, rank: Document) -> list[Part]:
    result = analysis.fit
    if not result.rank:
        return ["At rank 0 there is no long-run relation to estimate."]
    parts: list[Part] = [
        Document("", tables=_tables(rank, "beta", "alpha"), equations=rank.equations)
    ]
    if result.rank <= _MOST_DRAWN:
        parts.append(Picture(result.plot_long_run, "Each relation should look stationary."))
    if result.rank < result.p:
        parts.append(describe_variable_tests(result.variable_tests()))
    return parts


def _sections(analysis: Findings, steps: SideSteps, notices: Sequence[str]) -> list[Section]:
    result, rank = analysis.fit, analysis._rank_document()
    shown = [*_tables(rank, "tests"), *rank.tables[:2]]
    tests: list[Part] = [
        replace(rank, tables=shown, equations=()),
        Picture(result.plot_eigenvalues, "The eigenvalues behind the rank test."),
    ]
    checks: list[Part] = [_shown(steps.diagnostics)]
    if result.p <= _MOST_DRAWN:
        checks.append(Picture(result.plot_residual_diagnostics, "The residuals of each equation."))
    breaks: list[Part] = []
    for test in steps.breaks:
        breaks.append(_shown(test))
        if not isinstance(test, str):
            caption = "The regimes, and the statistics over the candidate dates."
            breaks.append(Picture(test.plot, caption))
    sections = [
        Section("Series", _series(analysis, notices)),
        Section("Lag and frequency choice", _choices(steps)),
        Section("Rank tests", tests),
        Section("Estimates", _estimates(analysis, rank)),
        Section("Diagnostics", checks),
        Section("Break tests", breaks),
    ]
    if analysis._mixed_orders:
        sections.append(Section("Bounds test", [_shown(steps.bounds_test)]))
    return sections


def rank_report(analysis: Findings, y: object = None, notices: Sequence[str] = ()) -> Report:
    """`y` is the dependent series of the single-equation tests."""
    steps = analysis._side_steps(y)
    return Report(
        "Cointegration report",
        _verdict(analysis, steps),
        _sections(analysis, steps, notices),
        provenance=[("Seed", str(analysis.fit.seed))],
    )
