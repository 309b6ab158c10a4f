"""Results go to standard output or to a file; everything else goes to standard error."""

from __future__ import annotations

import io
import json
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ..base.checks import choice, file_path
from ..base.errors import InputError
from ..base.files import require_writable, write_atomically
from ..document import render
from ..document.content import Column, Document, Table, records_of
from ..document.formats import FORMATS, OFFICE, format_of, rendered
from ..document.report import Picture, Report
from ..document.result import Result
from .arguments import Arguments, Parser
from .messages import as_flags, notify

_FIGURES = (".png", ".pdf", ".svg")
_FORMATS_OF_FLAGS = {
    "table": ("csv", *OFFICE),
    "caption": ("latex", "html", *OFFICE),
    "label": ("latex",),
}


def add_output(parser: Parser, *, formats: bool = True, figure: bool = False) -> None:
    group = parser.add_argument_group("output")
    group.add_argument(
        "-o",
        "--output",
        metavar="PATH",
        help="write here, such as out.docx or out.xlsx; a failed run leaves the file as it was",
    )
    if figure:
        group.add_argument("--plot", metavar="PATH", help="also draw a figure: .png, .pdf or .svg")
    if formats:
        group.add_argument(
            "--format",
            choices=FORMATS,
            type=str.lower,
            help="default: text, or what PATH's extension says",
        )
        group.add_argument(
            "--table",
            metavar="NAME",
            help="one table for CSV, Word or Excel, by its name in the JSON",
        )
        group.add_argument("--caption", help="for LaTeX, HTML, Word and Excel")
        group.add_argument("--label", help="for LaTeX")


def _is_standard_output(path: Path) -> bool:
    """Replacing the file behind /dev/stdout would lose what the shell had put there."""
    with suppress(OSError, ValueError):
        return path.parts[1:2] in (("dev",), ("proc",)) and os.path.samestat(
            path.stat(), os.fstat(sys.stdout.fileno())
        )
    return False


def destination(arguments: Arguments, *, report: bool = False) -> Path | None:
    """The file for the result, or for a `report`. What cannot be written is refused here."""
    if (figure := getattr(arguments, "plot", None)) is not None:
        choice("the extension of --plot", file_path("--plot", figure).suffix, _FIGURES)
        _checked("--plot", figure, arguments)
    named = arguments.output not in (None, "-")
    path = _checked("--output", arguments.output, arguments) if named else None
    chosen = _format(arguments, path, report)
    for flag, formats in _FORMATS_OF_FLAGS.items():
        if getattr(arguments, flag, None) is None:
            continue
        if report and flag == "table":
            raise InputError("--table picks from one result, and a report has many; leave it out")
        if chosen not in formats:
            notify(f"warning: --{flag} has no effect on {chosen}; it is for {', '.join(formats)}")
    return path


def _checked(flag: str, name: str, arguments: Arguments) -> Path | None:
    path = file_path(flag, name)
    if _is_standard_output(path):
        return None
    require_writable(flag, path)
    for source in (Path(getattr(arguments, name, None) or "-") for name in ("file", "future")):
        if path.exists() and source.exists() and path.samefile(source):
            raise InputError(f"{flag}: {path} is the input file; choose another name")
    return path


def write(content: str | bytes, path: Path | None) -> None:
    if isinstance(content, str):
        content = content if content.endswith("\n") else content + "\n"
        if path is None:
            sys.stdout.write(content)
            return
        content = content.encode("utf-8", "replace")
    assert path is not None, "a binary format without a file is refused before the run"
    if path.exists() and (
        not path.is_file() or path.parent == Path("/dev/fd") or path == Path("/dev/stderr")
    ):
        # A device or a pipe cannot be replaced by a rename.
        with path.open("ab") as file:
            file.write(content)
    else:
        write_atomically(path.resolve(), content)


def _format(arguments: Arguments, path: Path | None, report: bool = False) -> str:
    return format_of("--output", path, getattr(arguments, "format", None), report)


def emit_result(result: Result, arguments: Arguments, path: Path | None) -> None:
    """A result with its figure, shortened where people would find it too long to read."""
    chosen = _format(arguments, path)
    whole = chosen in ("json", "csv", "xlsx")
    pictures = result._pictures() if chosen == "docx" else []
    emit(result._document() if whole else result._display(), arguments, path, pictures)
    if getattr(arguments, "plot", None) is not None:
        os.environ["MPLBACKEND"] = "agg"
        target, buffer = file_path("--plot", arguments.plot), io.BytesIO()
        figure = result.plot()  # type: ignore[attr-defined]
        figure.savefig(buffer, format=target.suffix[1:].lower(), dpi=200)
        write_atomically(target.resolve(), buffer.getvalue())


def emit(
    document: Document, arguments: Arguments, path: Path | None, pictures: Sequence[Picture] = ()
) -> None:
    if (chosen := _format(arguments, path)) in OFFICE:
        if arguments.table is not None:
            document = replace(document, tables=[render.named_table(document, arguments.table)])
        emit_report(Report.of(document, pictures), arguments, path)
        return
    document = document.reworded(as_flags)
    renderers = {
        "text": lambda: render.text(document),
        "json": lambda: json.dumps(render.plain_data(document), indent=2, allow_nan=False),
        "csv": lambda: render.csv(document, arguments.table),
        "latex": lambda: render.latex(document, arguments.caption, arguments.label),
        "html": lambda: '<meta charset="utf-8">\n' + render.html(document, arguments.caption),
    }
    write(renderers[chosen](), path)


def emit_report(report: Report, arguments: Arguments, path: Path | None) -> None:
    os.environ["MPLBACKEND"] = "agg"
    report = replace(report, title=getattr(arguments, "caption", None) or report.title)
    chosen, label = _format(arguments, path, report=True), getattr(arguments, "label", None)
    write(rendered(report.reworded(as_flags), chosen, label), path)


def emit_data(name: str, csv: str, arguments: Arguments, path: Path | None) -> None:
    """A data set: its CSV as it stands, or its table in Word or Excel."""
    if (chosen := _format(arguments, path)) not in OFFICE:
        write(csv, path)
        return
    import pandas as pd

    from ..document.excel import data_xlsx

    frame = pd.read_csv(io.StringIO(csv), float_precision="round_trip")
    columns = [
        Column(key, key, None if frame[key].dtype.kind == "O" else str) for key in frame.columns
    ]
    table = Table(name, "", columns, records_of(frame))
    if chosen == "xlsx":
        write(data_xlsx(table), path)
    else:
        document = Document(name, tables=[replace(table, title=name)])
        emit_report(Report.of(document), arguments, path)
