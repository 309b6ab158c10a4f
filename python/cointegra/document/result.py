"""What every result can do: describe itself once, and appear in any format."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

from ..base.checks import shown
from ..base.errors import InputError
from . import render
from .content import Document


class Result(ABC):
    @abstractmethod
    def _document(self) -> Document:
        """The one description from which every format is rendered."""

    def _display(self) -> Document:
        """What people read, where the whole would be too long. CSV and JSON get the whole."""
        return self._document()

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

    def to_dict(self) -> dict[str, Any]:
        """JSON-ready content, with each table as a list of records."""
        return render.plain_data(self._document())

    def _repr_html_(self) -> str:
        return self.to_html()

    def __repr__(self) -> str:
        return self.summary()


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
