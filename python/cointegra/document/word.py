"""A report as a Word file. Tables have a journal's three rules, and numbered captions."""

from __future__ import annotations

import io
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timezone
from typing import Any

from docx import Document as new_file
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Length, Pt, RGBColor
from rich.cells import cell_len

from .content import Document, Table
from .escaping import plain
from .report import REPEAT_HEADING, Picture, Report

# Lengths are in points. The text fits both A4 and US letter paper.
_TEXT_WIDTH, _TALLEST_FIGURE, _MARGIN = 450, 560, 72
_A4 = 595.3, 841.9
# Of a table's type: a digit is 4.5 wide, and a capital more.
_CHARACTER, _CAPITAL, _PADDING = 4.7, 6.6, 12
# Longer text wraps within its cell.
_WIDEST_CELL = 170
_SERIF, _FIXED = "Times New Roman", "Courier New"
# The size, whether bold, and the space before and after.
_STYLES = {
    "Normal": (11, False, 0, 6),
    "Title": (16, True, 0, 10),
    "Heading 1": (13, True, 16, 6),
    "Heading 2": (11, True, 12, 4),
    "Caption": (10, False, 10, 4),
    "Verdict": (11, True, 6, 6),
    "Fact": (10, False, 0, 1),
    "Remark": (10, False, 6, 4),
    "Code": (9, False, 6, 4),
    "Table Text": (9, False, 1.5, 1.5),
    "Table Number": (9, False, 1.5, 1.5),
    "Table Note": (9, False, 3, 6),
}


def _element(tag: str, *children: Any, **attributes: object) -> Any:
    element = OxmlElement(f"w:{tag}", {qn(f"w:{k}"): str(v) for k, v in attributes.items()})
    element.extend(children)
    return element


def _rule(side: str, eighths_of_a_point: int) -> Any:
    return _element(side, val="single", sz=eighths_of_a_point, space=0, color="000000")


def _set_styles(file: Any) -> None:
    for name, (size, bold, before, after) in _STYLES.items():
        if name not in file.styles:
            file.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = file.styles["Normal"]
        style = file.styles[name]
        # The template's theme fonts and coloured rules would override ours.
        for inherited in style.element.xpath("w:rPr/w:rFonts | w:pPr/w:pBdr"):
            inherited.getparent().remove(inherited)
        font, layout = style.font, style.paragraph_format
        font.name = _FIXED if name == "Code" else _SERIF
        font.size, font.bold, font.color.rgb = Pt(size), bold, RGBColor(0, 0, 0)
        layout.space_before, layout.space_after, layout.line_spacing = Pt(before), Pt(after), 1
    file.styles["Table Number"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT


def _width(text: str) -> float:
    capitals = sum(character.isupper() or character == "%" for character in text)
    return _PADDING + _CHARACTER * (cell_len(text) - capitals) + _CAPITAL * capitals


def _column_widths(table: Table) -> list[float]:
    """A header may wrap between its words, but a number stays whole."""
    cells = table.cells()
    widths = [
        min(_WIDEST_CELL, max(map(_width, ["", *header.split(), *(row[at] for row in cells)])))
        for at, (_, header, _) in enumerate(table.columns)
    ]
    return widths + [_width("*")] * any(table.marks())


def _fitting_pages(table: Table) -> list[Table]:
    for columns in range(min(table.width, len(table.columns)), 2, -1):
        pages = list(replace(table, width=columns).pages())
        if all(sum(_column_widths(page)) <= _TEXT_WIDTH for page in pages):
            return pages
    return list(replace(table, width=2).pages())


def _with_minus(number: str) -> str:
    return "−" + number[1:] if number[:1] == "-" and number[1:2].isdigit() else number


class _Writer:
    def __init__(self, title: str) -> None:
        self.file: Any = new_file()
        self.counts: Counter[str] = Counter()
        _set_styles(self.file)
        page = self.file.sections[0]
        page.page_width, page.page_height = map(Pt, _A4)
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Pt(_MARGIN)
        about = self.file.core_properties
        about.title, about.author, about.comments = plain(title)[:255], "", "Made by cointegra"
        about.created = about.modified = datetime.now(timezone.utc)
        # Word would open the template's older version in its compatibility mode.
        for mode in self.file.settings.element.xpath("//*[@w:name='compatibilityMode']"):
            mode.set(qn("w:val"), "15")

    def paragraphs(self, texts: Sequence[str], style: str) -> None:
        for text in filter(None, texts):
            self.file.add_paragraph(plain(text), style)

    def facts(self, facts: Sequence[tuple[str, str]]) -> None:
        for label, value in facts:
            paragraph = self.file.add_paragraph(style="Fact")
            paragraph.add_run(f"{plain(label)}: ").italic = True
            paragraph.add_run(plain(value))

    def caption(self, kind: str, text: str) -> Any:
        """Its number is a field, which Word renumbers in the paper that it is pasted into."""
        self.counts[kind] += 1
        paragraph = self.file.add_paragraph(style="Caption")
        runs = [paragraph.add_run(words) for words in (f"{kind} ", str(self.counts[kind]), ". ")]
        for run in runs:
            run.bold = True
        runs[0].element.addnext(field := _element("fldSimple", instr=rf"SEQ {kind} \* ARABIC"))
        field.append(runs[1].element)
        paragraph.add_run(plain(text))
        return paragraph

    def table(self, table: Table) -> None:
        self.caption("Table", table.title).paragraph_format.keep_with_next = True
        marks = table.marks()
        numeric = [bool(column.show) for column in table.columns] + [False] * any(marks)
        rows = [[column.header for column in table.columns] + [""] * any(marks)]
        rows += [row + ["*" * mark] * any(marks) for row, mark in zip(table.cells(), marks)]
        widths = _column_widths(table)
        stretch = min(1.4, _TEXT_WIDTH / sum(widths))
        grid = self.file.add_table(0, len(widths))
        grid.autofit = False
        for column, width in zip(grid.columns, widths):
            column.width = Pt(stretch * width)
        rules = _element("tblBorders", _rule("top", 8), _rule("bottom", 8))
        grid._tbl.tblPr.find(qn("w:tblLayout")).addprevious(rules)
        twips = [Length(column.width).twips for column in grid.columns]
        for position, row in enumerate(rows):
            # A table that fits a page stays on one, with its note.
            keep = position < 2 or len(rows) <= 30
            keep = keep and (position < len(rows) - 1 or bool(table.note))
            grid._tbl.append(_row(list(zip(row, numeric, twips)), position == 0, keep))
        # Word joins two tables that no paragraph parts.
        self.file.add_paragraph(plain(table.note), "Table Note")

    def document(self, document: Document) -> None:
        self.paragraphs([document.title], "Heading 2")
        self.facts(document.facts)
        for table in document.tables:
            for page in _fitting_pages(table):
                self.table(page)
        self.paragraphs(document.equations, "Code")
        self.paragraphs([f"Note: {note}" for note in document.notes], "Remark")
        self.paragraphs([document.verdict], "Verdict")

    def picture(self, picture: Picture) -> None:
        if isinstance(picture.image, str):
            self.paragraphs([picture.image], "Remark")
            return
        paragraph = self.file.add_paragraph()
        paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
        paragraph.paragraph_format.keep_with_next = True
        shape = paragraph.add_run().add_picture(io.BytesIO(picture.image))
        scale = min(Pt(_TEXT_WIDTH) / shape.width, Pt(_TALLEST_FIGURE) / shape.height, 1)
        shape.width, shape.height = round(scale * shape.width), round(scale * shape.height)
        shape._inline.docPr.set("descr", plain(picture.caption))
        self.caption("Figure", picture.caption)


def _row(cells: Sequence[tuple[str, bool, int]], header: bool, keep_with_next: bool) -> Any:
    """Built as XML, since python-docx has no call for rules or for a header that repeats."""
    marks = [_element("cantSplit"), *([_element("tblHeader")] if header else [])]
    row = _element("tr", _element("trPr", *marks))
    for text, numeric, twips in cells:
        shape = _element("tcPr", _element("tcW", w=twips, type="dxa"))
        if header:
            shape.extend(
                [_element("tcBorders", _rule("bottom", 4)), _element("vAlign", val="bottom")]
            )
        layout = _element("pPr", _element("pStyle", val="TableNumber" if numeric else "TableText"))
        if keep_with_next:
            layout.append(_element("keepNext"))
        run = _element("r")
        run.add_t(plain(_with_minus(text) if numeric and not header else text))
        row.append(_element("tc", shape, _element("p", layout, run)))
    return row


def docx(report: Report) -> bytes:
    writer = _Writer(report.title)
    writer.paragraphs([report.title], "Title")
    writer.paragraphs(report.verdict[:1], "Verdict")
    writer.paragraphs(report.verdict[1:], "Normal")
    writer.facts(report.facts)
    for title, parts in report.sections:
        writer.paragraphs([title], "Heading 1")
        for part in parts:
            if isinstance(part, Document):
                writer.document(part)
            elif isinstance(part, Picture):
                writer.picture(part)
            else:
                writer.paragraphs([part], "Normal")
    if report.repeat:
        writer.paragraphs([REPEAT_HEADING], "Heading 1")
        writer.facts(report.origin())
        writer.paragraphs([report.repeat], "Code")
    buffer = io.BytesIO()
    writer.file.save(buffer)
    return buffer.getvalue()
