"""What every result can do: describe itself once, and appear in any format."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any

from ..base.checks import optional_text, shown
from ..base.errors import InputError
from . import formats, pages, render
from .content import Document
from .report import Picture, Report


def _titled(report: Report, name: str, title: str | None) -> Report:
    return replace(report, title=optional_text(name, title) or report.title)


class Result(ABC):
    @abstractmethod
    def _document(self) -> Document:
        """The one description from which every format is rendered."""

    def _display(self) -> Document:
        """What people read, where the whole would be too long. CSV and JSON get the whole."""
        return self._document()

    def _pictures(self) -> list[Picture]:
        """The figures that go with the tables in Word."""
        plot = getattr(self, "plot", None)
        return [] if plot is None else [Picture(plot, self._display().title)]

    def _office(self, whole: bool) -> Report:
        """What Word shows, or the `whole` that Excel holds."""
        if whole:
            return Report.of(self._document())
        return Report.of(self._display(), self._pictures())

    def summary(self) -> str:
        """Plain text that ends with the verdict."""
        return render.text(self._display())

    def to_latex(self, caption: str | None = None, label: str | None = None) -> str:
        """LaTeX tables, which need the booktabs package."""
        return render.latex(self._display(), caption, label)

    def to_html(self, caption: str | None = None) -> str:
        """A styled HTML fragment."""
        return render.html(self._display(), caption)

    def to_csv(self, table: str | None = None) -> str:
        """One table at full precision: the main one, or the one with this name in `to_dict`."""
        return render.csv(self._document(), table)

    def to_docx(self, path: object, caption: str | None = None) -> None:
        """Write a Word file, with tables in a journal's style and the result's figures."""
        target, _ = formats.target("path", path, "docx")
        formats.save(_titled(self._office(False), "caption", caption), target, "docx")

    def to_xlsx(self, path: object, caption: str | None = None) -> None:
        """Write an Excel file: a summary, then each table on its own sheet, at full precision."""
        target, _ = formats.target("path", path, "xlsx")
        formats.save(_titled(self._office(True), "caption", caption), target, "xlsx")

    def to_dict(self) -> dict[str, Any]:
        """JSON-ready content, with each table as a list of records."""
        return render.plain_data(self._document())

    def _repr_html_(self) -> str:
        return self.to_html()

    def __repr__(self) -> str:
        return self.summary()


class Reportable(Result):
    """A result that can also tell the whole story, with its checks and figures."""

    @abstractmethod
    def _report(self) -> Report:
        """The one description from which every format of the report is rendered."""

    def report(self, path: object = None, title: str | None = None) -> str:
        """The verdict with its evidence: tables, figures and checks.

        Parameters
        ----------
        path
            A file to write it to. Its extension picks the format: .html (one self-contained
            page, and the default), .docx, .xlsx, .tex, .txt or .json.
        title
            Its heading.

        Returns
        -------
        str
            The HTML page, whatever the file's format.
        """
        optional_text("title", title)
        file = None if path is None else formats.target("path", path, report=True)
        report = _titled(self._report(), "title", title)
        if file is not None:
            formats.save(report, *file)
        return pages.html(report)


def rich_print(results: object) -> None:
    """Print any result in colour.

    Parameters
    ----------
    results
        What any test returned.

    Examples
    --------
    >>> ci.rich_print(ci.select_lag_order(ci.generate_nf_dgp1()))
    Lag order...
    """
    describe = getattr(results, "_display", None)
    if describe is None:
        raise InputError(f"results must be the result of a test, not {shown(results)}")
    render.print_rich(describe())
