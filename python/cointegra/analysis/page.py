"""The one-page report: the verdict first, then the evidence."""

from __future__ import annotations

import base64
import io
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from ..base.dates import span_label
from ..document import render
from ..document.content import Column, Document, Table, percent, records_of, significant
from ..document.figures import plot_series
from ..document.result import Result
from ..rank.restrictions import describe_variable_tests
from ..rank.tables import TEST_NAMES
from ..residual import tables
from .findings import Findings
from .side_steps import SideSteps

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# More panels than this cannot be read, and take minutes to draw.
_MOST_DRAWN = 24


class Frame(NamedTuple):
    """What the interface that asked for the page adds to it."""

    title: str
    provenance: Sequence[tuple[str, str]]
    command: str
    notices: Sequence[str] = ()
    # Puts advice in that interface's terms.
    reword: Callable[[str], str] = str


class _Image(NamedTuple):
    png: str
    caption: str


_Part: TypeAlias = Document | _Image | str


class _Section(NamedTuple):
    title: str
    parts: Sequence[_Part]


def _image(figure: Figure, caption: str) -> _Image:
    import matplotlib.pyplot as plt

    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=160, metadata={"Software": None})
    plt.close(figure)
    return _Image(base64.b64encode(buffer.getvalue()).decode(), caption)


def _shown(step: Result | str) -> Document | str:
    return step if isinstance(step, str) else step._document()


def _disagreements(analysis: Findings, steps: SideSteps) -> list[str]:
    result, found = analysis.fit, []
    rank, level = analysis.rank, result.sig_level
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


def _series(analysis: Findings, notices: Sequence[str]) -> list[_Part]:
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
    return [overview, _image(plot_series(drawn), f"{which} series as tested.")]


def _choices(steps: SideSteps) -> list[_Part]:
    parts: list[_Part] = [_shown(steps.lags)]
    if isinstance(fourier := steps.fourier_rank, str):
        parts.append(fourier)
    elif fourier is not None:
        check = fourier._document()
        title = "The rank test over all counts of Fourier terms"
        parts.append(replace(check, title=title, tables=check.tables[:1], equations=()))
    return parts


def _estimates(analysis: Findings, rank: Document) -> list[_Part]:
    result = analysis.fit
    if not result.rank:
        return ["At rank 0 there is no long-run relation to estimate."]
    parts: list[_Part] = [Document("", tables=rank.tables[2:4], equations=rank.equations)]
    if result.rank <= _MOST_DRAWN:
        parts.append(_image(result.plot_long_run(), "Each relation should look stationary."))
    if result.rank < result.p:
        parts.append(describe_variable_tests(result.variable_tests()))
    return parts


def _sections(analysis: Findings, steps: SideSteps, frame: Frame) -> list[_Section]:
    result, rank = analysis.fit, analysis._rank_document()
    tests: list[_Part] = [
        replace(rank, tables=rank.tables[:2], equations=()),
        _image(result.plot_eigenvalues(), "The eigenvalues behind the rank test."),
    ]
    checks: list[_Part] = [_shown(steps.diagnostics)]
    if result.p <= _MOST_DRAWN:
        checks.append(_image(result.plot_residual_diagnostics(), "The residuals of each equation."))
    breaks: list[_Part] = []
    for test in steps.breaks:
        breaks.append(_shown(test))
        if not isinstance(test, str):
            caption = "The regimes, and the statistics over the candidate dates."
            breaks.append(_image(test.plot(), caption))
    sections = [
        _Section("Series", _series(analysis, frame.notices)),
        _Section("Lag and frequency choice", _choices(steps)),
        _Section("Rank tests", tests),
        _Section("Estimates", _estimates(analysis, rank)),
        _Section("Diagnostics", checks),
        _Section("Break tests", breaks),
    ]
    if analysis._mixed_orders:
        sections.append(_Section("Bounds test", [_shown(steps.bounds_test)]))
    return sections


def render_page(analysis: Findings, steps: SideSteps, frame: Frame) -> str:
    template = render.templates().get_template("page.html")
    return template.render(
        title=frame.title,
        verdict=_verdict(analysis, steps),
        sections=_sections(analysis, steps, frame),
        reword=frame.reword,
        provenance=Document("", frame.provenance),
        command=frame.command,
    )
