"""A report: a verdict, then sections of documents, text and figures, then how to repeat it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from .._core import __version__
from ..base.errors import InputError
from .content import Document
from .style import png

if TYPE_CHECKING:
    from matplotlib.figure import Figure

REPEAT_HEADING = "Repeating this report"


@dataclass(frozen=True)
class Picture:
    """A figure, drawn once, and only for a format that shows figures."""

    draw: Callable[[], Figure]
    caption: str

    @cached_property
    def image(self) -> bytes | str:
        """The figure as PNG, or the reason why these data have none."""
        try:
            return png(self.draw())
        except InputError as error:
            return f"No figure: {error}."


Part: TypeAlias = Document | Picture | str


class Section(NamedTuple):
    title: str
    parts: Sequence[Part]


@dataclass(frozen=True)
class Report:
    """`verdict` holds paragraphs, the answer first, and `facts` follow them.

    `repeat` is the call or command that makes the report again. `provenance` stands beside it,
    after the version: the seed, say.
    """

    title: str
    verdict: Sequence[str] = ()
    sections: Sequence[Section] = ()
    facts: Sequence[tuple[str, str]] = ()
    repeat: str = ""
    provenance: Sequence[tuple[str, str]] = ()

    @classmethod
    def of(cls, document: Document, pictures: Sequence[Picture] = ()) -> Report:
        """One result by itself."""
        return cls(document.title, sections=[Section("", [replace(document, title=""), *pictures])])

    def origin(self) -> list[tuple[str, str]]:
        return [("Version", f"cointegra {__version__}"), *self.provenance]

    def documents(self) -> Iterator[Document]:
        parts = (part for section in self.sections for part in section.parts)
        return (part for part in parts if isinstance(part, Document))

    def reworded(self, reword: Callable[[str], str]) -> Report:
        """With its advice in the terms of another interface."""

        def changed(part: Part) -> Part:
            if isinstance(part, Document):
                return part.reworded(reword)
            return reword(part) if isinstance(part, str) else part

        sections = [Section(title, [*map(changed, parts)]) for title, parts in self.sections]
        return replace(self, verdict=[*map(reword, self.verdict)], sections=sections)
