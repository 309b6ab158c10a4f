"""A document as text, LaTeX, HTML, CSV, plain data or a Rich display."""

from __future__ import annotations

import csv as csv_format
import functools
import io
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base.checks import choice, optional_text
from . import escaping
from .content import Document, Table, is_blank

if TYPE_CHECKING:
    import jinja2

_WIDTH = 88


def wrapped(paragraph: str, indent: str = "") -> str:
    return textwrap.fill(
        escaping.plain(paragraph),
        _WIDTH,
        subsequent_indent=indent,
        break_on_hyphens=False,
        break_long_words=False,
    )


def _text_table(table: Table) -> str:
    from rich.cells import cell_len

    rows = [[column.header for column in table.columns], *table.cells()]
    rows = [[escaping.plain(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, cells)) for cells in zip(*rows)]
    lines = []
    for row, marked in zip(rows, [False, *table.marks()]):
        gaps = (" " * (width - cell_len(cell)) for cell, width in zip(row, widths))
        cells = (
            gap + cell if column.show else cell + gap
            for column, cell, gap in zip(table.columns, row, gaps)
        )
        lines.append(("  ".join(cells) + " *" * marked).rstrip())
    lines.insert(1, "-" * (sum(widths) + 2 * len(widths) - 2))
    return "\n".join(filter(None, [escaping.plain(table.title), *lines, wrapped(table.note)]))


def text(document: Document) -> str:
    title = escaping.plain(document.title)
    width = max((len(label) for label, _ in document.facts), default=0) + 2
    facts = [
        wrapped(f"{label + ':':{width}}{value}", " " * width) for label, value in document.facts
    ]
    blocks = [
        "\n".join(filter(None, [title, "=" * len(title), *facts])),
        *(_text_table(page) for table in document.tables for page in table.pages()),
        "\n".join(wrapped(equation, "      ") for equation in document.equations),
        *(wrapped(f"Note: {note}") for note in document.notes),
        wrapped(document.verdict),
    ]
    return "\n\n".join(filter(None, blocks))


def _latex_table(table: Table, caption: str, label: str | None, notes: list[str]) -> str:
    def cell(content: str, numeric: bool) -> str:
        content = escaping.latex(content)
        return f"$-${content[1:]}" if numeric and content.startswith("-") else content

    rows = [
        " & ".join(cell(content, bool(column.show)) for content, column in zip(row, table.columns))
        + r"\rlap{$^{*}$}" * marked
        + r" \\"
        for row, marked in zip(table.cells(), table.marks())
    ]
    note = " ".join(filter(None, [table.note, *notes]))
    lines = [
        r"\begin{table}[htbp]",
        r"\centering\footnotesize\setlength{\tabcolsep}{4pt}",
        rf"\caption{{{escaping.latex(caption)}}}",
        label and rf"\label{{{escaping.latex_label(label)}}}",
        rf"\begin{{tabular}}{{{''.join('r' if column.show else 'l' for column in table.columns)}}}",
        r"\toprule",
        " & ".join(escaping.latex(column.header) for column in table.columns) + r" \\",
        r"\midrule",
        *rows,
        r"\bottomrule",
        r"\end{tabular}",
        note and rf"\par\smallskip\parbox{{0.9\linewidth}}{{{escaping.latex(note)}}}",
        r"\end{table}",
    ]
    return "\n".join(line for line in lines if line) + "\n"


def latex(document: Document, caption: str | None = None, label: str | None = None) -> str:
    """The main table gets the caption, the label, and the facts and verdict as its note."""
    caption, label = optional_text("caption", caption), optional_text("label", label)
    main, *others = (page for table in document.tables for page in table.pages(rows=40))
    notes = [
        *(f"{name}: {value}." for name, value in document.facts),
        *document.notes,
        document.verdict,
    ]
    title = ": ".join(filter(None, [document.title, main.title]))
    parts = [_latex_table(main, title if caption is None else caption, label, notes)]
    return "\n".join(parts + [_latex_table(page, page.title, None, []) for page in others])


@functools.cache
def templates() -> jinja2.Environment:
    import jinja2

    loader = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    return jinja2.Environment(
        loader=loader,
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )


def html(document: Document, caption: str | None = None) -> str:
    caption = optional_text("caption", caption)
    return templates().get_template("fragment.html").render(document=document, caption=caption)


def named_table(document: Document, name: str | None) -> Table:
    names = [table.name.lower() for table in document.tables]
    return document.tables[0 if name is None else names.index(choice("table", name, names))]


def csv(document: Document, name: str | None = None) -> str:
    table = named_table(document, name)
    keys = list(table.records[0]) if table.records else [column.key for column in table.columns]
    buffer = io.StringIO()
    rows = [keys, *([plain_value(record[key]) for key in keys] for record in table.records)]
    csv_format.writer(buffer, lineterminator="\n").writerows(
        map(escaping.spreadsheet, row) for row in rows
    )
    return buffer.getvalue()


def plain_value(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain_value(item) for item in value]
    return None if is_blank(value) else value


def plain_data(document: Document) -> dict[str, Any]:
    tables = {table.name: table.records for table in document.tables}
    content = {
        "title": document.title,
        **document.data,
        **tables,
        "notes": document.notes,
        "verdict": document.verdict,
    }
    return {key: plain_value(value) for key, value in content.items()}


def print_rich(document: Document) -> None:
    """Every string goes in as `Text`, which Rich never reads as markup."""
    from rich import box
    from rich.console import Console
    from rich.table import Table as RichTable
    from rich.text import Text

    def literal(content: str, style: str = "") -> Text:
        return Text(escaping.plain(content), style)

    console = Console()
    console.print(literal(document.title, "bold underline"))
    for label, value in document.facts:
        console.print(literal(f"{label}: ", "dim") + literal(value))
    for page in (page for table in document.tables for page in table.pages()):
        console.print(Text("\n") + literal(page.title, "bold"))
        table = RichTable(
            box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True
        )
        for column in page.columns:
            table.add_column(
                literal(column.header), justify="right" if column.show else "left", overflow="fold"
            )
        for row, marked in zip(page.cells(), page.marks()):
            table.add_row(*map(literal, row), Text("*" * marked), style="bold" if marked else None)
        console.print(table)
        if page.note:
            console.print(literal(page.note, "dim"))
    console.print()
    for equation in document.equations:
        console.print(literal(equation))
    for note in document.notes:
        console.print(literal(f"Note: {note}", "yellow"))
    console.print(literal(document.verdict, "bold"))
