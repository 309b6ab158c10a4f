"""Results go to standard output or to a file; everything else goes to standard error."""

from __future__ import annotations

import json
import os
import sys
from contextlib import suppress
from pathlib import Path

from ..base.checks import file_path
from ..base.errors import InputError
from ..base.files import require_writable, write_atomically
from ..document import render
from ..document.content import Document
from .arguments import Arguments, Parser
from .messages import as_flags

_FORMATS = ("text", "json", "csv", "latex", "html")
_SUFFIXES = {".json": "json", ".csv": "csv", ".tex": "latex", ".html": "html", ".htm": "html"}


def add_output(parser: Parser, *, formats: bool = True) -> None:
    group = parser.add_argument_group("output")
    group.add_argument(
        "-o", "--output", metavar="PATH", help="write here; a failed run leaves the file as it was"
    )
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
    if arguments.output in (None, "-"):
        return None
    path = file_path("--output", arguments.output)
    if _is_standard_output(path):
        return None
    require_writable("--output", path)
    source = Path(getattr(arguments, "file", "-"))
    if path.exists() and source.exists() and path.samefile(source):
        raise InputError(f"--output: {path} is the input file; choose another name")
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


def emit(document: Document, arguments: Arguments, path: Path | None) -> None:
    document = document.reworded(as_flags)
    form = arguments.format or _SUFFIXES.get(path.suffix.lower() if path else "", "text")
    renderers = {
        "text": lambda: render.text(document),
        "json": lambda: json.dumps(render.plain_data(document), indent=2, allow_nan=False),
        "csv": lambda: render.csv(document, arguments.table),
        "latex": lambda: render.latex(document, arguments.caption, arguments.label),
        "html": lambda: '<meta charset="utf-8">\n' + render.html(document, arguments.caption),
    }
    write(renderers[form](), path)
