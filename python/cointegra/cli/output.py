"""Results go to standard output or to a file; everything else goes to standard error."""

from __future__ import annotations

import io
import json
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from ..base.checks import choice, file_path
from ..base.errors import InputError
from ..base.files import require_writable, write_atomically
from ..document import render
from ..document.content import Document
from .arguments import Arguments, Parser
from .messages import as_flags

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = ("text", "json", "csv", "latex", "html")
_FIGURES = (".png", ".pdf", ".svg")
_SUFFIXES = {".json": "json", ".csv": "csv", ".tex": "latex", ".html": "html", ".htm": "html"}


def add_output(parser: Parser, *, formats: bool = True, figure: bool = False) -> None:
    group = parser.add_argument_group("output")
    group.add_argument(
        "-o", "--output", metavar="PATH", help="write here; a failed run leaves the file as it was"
    )
    if figure:
        group.add_argument("--plot", metavar="PATH", help="also draw a figure: .png, .pdf or .svg")
    if formats:
        group.add_argument(
            "--format",
            choices=_FORMATS,
            type=str.lower,
            help="default: text, or what PATH's extension says",
        )
        group.add_argument(
            "--table", metavar="NAME", help="the table for --format csv, by its name in the JSON"
        )
        group.add_argument("--caption", help="for LaTeX and HTML")
        group.add_argument("--label", help="for LaTeX")


def _is_standard_output(path: Path) -> bool:
    """Replacing the file behind /dev/stdout would lose what the shell had put there."""
    with suppress(OSError, ValueError):
        return path.parts[1:2] in (("dev",), ("proc",)) and os.path.samestat(
            path.stat(), os.fstat(sys.stdout.fileno())
        )
    return False


def destination(arguments: Arguments) -> Path | None:
    if (figure := getattr(arguments, "plot", None)) is not None:
        choice("the extension of --plot", file_path("--plot", figure).suffix, _FIGURES)
        _checked("--plot", figure, arguments)
    return (
        None
        if arguments.output in (None, "-")
        else _checked("--output", arguments.output, arguments)
    )


def _checked(flag: str, name: str, arguments: Arguments) -> Path | None:
    path = file_path(flag, name)
    if _is_standard_output(path):
        return None
    require_writable(flag, path)
    for source in (Path(getattr(arguments, name, None) or "-") for name in ("file", "future")):
        if path.exists() and source.exists() and path.samefile(source):
            raise InputError(f"{flag}: {path} is the input file; choose another name")
    return path


def write(content: str, path: Path | None) -> None:
    content = content if content.endswith("\n") else content + "\n"
    if path is None:
        sys.stdout.write(content)
    elif path.exists() and (
        not path.is_file() or path.parent == Path("/dev/fd") or path == Path("/dev/stderr")
    ):
        # A device or a pipe cannot be replaced by a rename.
        with path.open("a", encoding="utf-8", errors="replace") as file:
            file.write(content)
    else:
        write_atomically(path.resolve(), content.encode("utf-8", "replace"))


def _format(arguments: Arguments, path: Path | None) -> str:
    return arguments.format or _SUFFIXES.get(path.suffix.lower() if path else "", "text")


class _Drawable(Protocol):
    def _document(self) -> Document: ...
    def _display(self) -> Document: ...
    def plot(self) -> Figure: ...


def emit_result(result: _Drawable, arguments: Arguments, path: Path | None) -> None:
    """For results that may be too long to read, and that have a figure."""
    whole = _format(arguments, path) in ("json", "csv")
    emit(result._document() if whole else result._display(), arguments, path)
    if arguments.plot is not None:
        os.environ["MPLBACKEND"] = "agg"
        target, buffer = file_path("--plot", arguments.plot), io.BytesIO()
        result.plot().savefig(buffer, format=target.suffix[1:].lower(), dpi=200)
        write_atomically(target.resolve(), buffer.getvalue())


def emit(document: Document, arguments: Arguments, path: Path | None) -> None:
    document = document.reworded(as_flags)
    renderers = {
        "text": lambda: render.text(document),
        "json": lambda: json.dumps(render.plain_data(document), indent=2, allow_nan=False),
        "csv": lambda: render.csv(document, arguments.table),
        "latex": lambda: render.latex(document, arguments.caption, arguments.label),
        "html": lambda: '<meta charset="utf-8">\n' + render.html(document, arguments.caption),
    }
    write(renderers[_format(arguments, path)](), path)
