"""One report in every format, and Word and Excel from the commands."""

import json
import shutil
import subprocess

import cointegra as ci
import docx
import openpyxl
import pandas as pd
import pytest
from cointegra.cli import main
from cointegra.document import excel
from cointegra.document.content import Column, Document, Table, fixed, p_value_text
from cointegra.document.report import Picture, Report, Section
from cointegra.document.result import Reportable

TEXTS = ["=1+1", "<r><t>a</t></r>", "<b>R&D</b>", "https://example.invalid", "_x0041_", "007"]
COLUMNS = [Column("name", "Name"), Column("stat", "Stat", fixed(2)), Column("p", "p", p_value_text)]


class Invented(Reportable):
    drawings = 0

    def plot(self):
        self.drawings += 1
        return ci.plot_series([1.0, 2.0, 4.0])

    def _document(self):
        records = [{"name": text, "stat": -1 / 3, "p": 1e-9, "extra": 2} for text in TEXTS]
        table = Table("a/b", "Tests", COLUMNS, records, "* at 5%.", [True] + [False] * 5)
        return Document("Inner", [("Rows", "55")], [table], ["y = 2 x"], ["Be\x00ware."], "Found.")

    def _report(self):
        undrawable = Picture(lambda: ci.plot_series([1.0, 2.0], ncols=0), "Never")
        parts = ["Some text.", self._document(), *self._pictures(), undrawable]
        sections = [
            Section("First", parts),
            Section("Second", [self._document(), Document("Bare")]),
        ]
        return Report("Whole", ["Yes.", "All agree."], sections, [("Units", "9")], "run(--it)")


def all_text(path):
    if path.suffix == ".docx":
        return "\n".join(docx.Document(path).element.xpath("//w:t/text()"))
    if path.suffix == ".xlsx":
        rows = (row for sheet in openpyxl.load_workbook(path) for row in sheet.values)
        return "\n".join(str(cell) for row in rows for cell in row)
    return path.read_text("utf-8")


@pytest.mark.parametrize("suffix", ["html", "docx", "xlsx", "tex", "txt", "json"])
def test_a_report_says_the_same_in_the_format_of_its_extension(suffix, tmp_path):
    result = Invented()
    page = result.report(path := tmp_path / f"r.{suffix}", "Mine")
    text = all_text(path)
    for words in ("Mine", "Yes.", "All agree.", "Units", "Second", "Some text.", "Found.", "Bare"):
        assert words in text
    assert "it)" in text and ci.__version__ in text
    assert (text == page) == (suffix == "html") and result.drawings == 1
    assert "data:image/png" in page and "No figure: ncols" in page and "<b>R" not in page
    if suffix == "json":
        assert json.loads(text)["sections"][1]["results"][0]["a/b"][0]["stat"] == -1 / 3


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_a_reports_latex_compiles(tmp_path):
    Invented().report(tmp_path / "r.tex", r"R&D_% \x{#}")
    paper = r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{r}\end{document}"
    run = subprocess.run(["pdflatex", "-halt-on-error", paper], cwd=tmp_path, capture_output=True)
    assert run.returncode == 0, run.stdout[-600:]


def test_word_has_ruled_tables_numbered_captions_and_figures(tmp_path):
    Invented().report(tmp_path / "r.docx")
    file = docx.Document(tmp_path / "r.docx")
    rows = [[cell.text for cell in row.cells] for row in file.tables[1].rows]
    assert rows[:2] == [["Name", "Stat", "p", ""], ["=1+1", "−0.33", "<0.0001", "*"]]
    assert [row[0] for row in rows[1:]] == TEXTS
    assert file.element.xpath("//w:fldSimple//w:t/text()") == ["1", "1", "2"]
    rules = file.tables[0]._tbl.xpath(".//w:tblBorders/* | .//w:tcBorders/*")
    assert {rule.tag.partition("}")[2] for rule in rules} == {"top", "bottom"}
    assert len(file.inline_shapes) == 1


def test_a_wide_table_is_split_to_fit_the_page(tmp_path):
    frame = ci.load_dataset("danish").add_prefix("a_rather_long_name_")
    ci.johansen(frame, 2, rank=4).to_docx(tmp_path / "t.docx")
    file = docx.Document(tmp_path / "t.docx")
    page = file.sections[0]
    widest = max(sum(column.width for column in table.columns) for table in file.tables)
    assert widest <= page.page_width - page.left_margin - page.right_margin


def test_excel_keeps_text_as_text_and_numbers_as_numbers(tmp_path):
    Invented().report(tmp_path / "r.xlsx")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert book.sheetnames == ["Summary", "a b", "a b 2"]
    name, stat, p, extra, mark = book["a b"][3]
    assert (name.data_type, name.quotePrefix, mark.value) == ("s", True, "*")
    assert (stat.value, stat.number_format, p.value, extra.value) == (-1 / 3, "0.00", 1e-9, 2)
    assert [row[0].value for row in book["a b"].iter_rows(3, 8)] == TEXTS
    assert not any(cell.hyperlink for cell in book["a b"]["A"])


def test_rows_past_excels_limit_go_on_to_another_sheet(tmp_path, monkeypatch):
    monkeypatch.setattr(excel, "_MOST_ROWS", 4)
    Invented().to_xlsx(tmp_path / "t.xlsx")
    _, first, second = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert [c.value for c in first["A"][2:6] + second["A"][2:4]] == TEXTS


@pytest.mark.parametrize(
    ("value", "shown", "code"),
    [
        (0.05, "5%", "0%"),
        (0.1234, "12.3%", "0.0%"),
        (1, "I(1)", '"I("0")"'),
        (0.25, "(0.2500)", '"("0.0000")"'),
        (-2.5e7, "-2.500e+07", "0.000E+00"),
        (3, "1974", None),
        (3, "1974Q3", None),
    ],
)
def test_excel_shows_a_number_as_the_summary_does(value, shown, code):
    assert excel.number_format(value, shown) == code


@pytest.mark.parametrize("name", ["r.pdf", "r.XLS", "r.doc", "r.csv", "r.csv.gz", "r.png"])
def test_a_report_that_cannot_be_written_is_refused_before_its_work(name, tmp_path, monkeypatch):
    monkeypatch.delattr(Invented, "plot")
    monkeypatch.setattr(Invented, "_report", None)
    with pytest.raises(ci.InputError, match=r"write|figures"):
        Invented().report(tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_one_format_is_not_written_under_anothers_name(tmp_path):
    with pytest.raises(ci.InputError, match="change its extension"):
        Invented().to_docx(tmp_path / "t.xlsx")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-o t.pdf", "cannot write .pdf"),
        ("-o t.xls", "write .xlsx"),
        ("-o t.xlsx --format csv", "would hold csv"),
        ("--format docx", "name a file"),
    ],
)
def test_a_command_refuses_before_its_run(words, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delattr(ci._core, "tally_null")
    assert main(["simulate", *words.split()]) == 2
    assert message in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_a_command_writes_the_calls_numbers_and_one_table_on_request(danish, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    danish.to_csv("a.csv")
    words = ["unit-root", "a.csv", "--n-boot", "19"]
    assert main([*words, "-o", "t.xlsx"]) == 0
    found = pd.read_excel("t.xlsx", 1, header=1, nrows=4, engine="openpyxl")
    expected = ci.unit_root(danish, n_boot=19).table["stat"]
    assert found.iloc[:, 1].tolist() == pytest.approx(expected.tolist(), rel=1e-14)
    words = ["rank", "a.csv", "--n-boot", "19", "--caption", "Mine"]
    assert main([*words, "-o", "t.docx", "--table", "orders"]) == 0
    file = docx.Document("t.docx")
    assert len(file.tables) == 1 and file.paragraphs[0].text == "Mine"


def test_a_data_set_in_excel_reads_back_as_it_was(tmp_path):
    assert main(["dataset", "danish", "-o", str(tmp_path / "d.xlsx")]) == 0
    found = ci.read_table(tmp_path / "d.xlsx")
    pd.testing.assert_frame_equal(found, ci.load_dataset("danish"), rtol=1e-15)
