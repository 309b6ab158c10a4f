"""Workbooks, other programs' formats, long files, and the advice in a refusal."""

import gzip
import io
import re
import shlex
import tracemalloc

import cointegra as ci
import numpy as np
import openpyxl
import pandas as pd
import pytest
from cointegra.cli import build_parser, main
from cointegra.cli.data import DataFile

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ROWS = [["year", "a", "b"], [2001, 1.5, 7.0], [2002, 2.5, 6.0], [2003, 2.0, 8.5]]
VALUES = [row[1:] for row in ROWS[1:]]


def read(content, **options):
    return ci.read_table(io.BytesIO(content), **options)


def book(edit):
    workbook, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in ROWS:
        workbook.active.append(row)
    edit(workbook)
    workbook.save(buffer)
    return buffer.getvalue()


def test_a_hidden_sheet_never_wins():
    def add_hidden(workbook):
        sheet = workbook.create_sheet("lookup", 0)
        sheet.sheet_state, workbook.active = "hidden", 1
        for row in range(50):
            sheet.append([row * 1.5, row * row * 0.5])

    assert read(book(add_hidden)).to_numpy().tolist() == VALUES


def test_a_stray_cell_costs_no_memory():
    content = book(lambda workbook: workbook.active.__setitem__("XFD30000", "x"))
    tracemalloc.start()
    found, peak = read(content), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found.to_numpy().tolist() == VALUES and peak < 50e6


GRETL = b"""<?xml version="1.0"?>
<gretldata version="1.4" frequency="4" startobs="1990:2" endobs="1990:4" type="time-series">
<variables count="2"><variable name="a"/><variable name="b"/></variables>
<observations count="3"><obs>1.5 7 </obs><obs>2.5 6 </obs><obs>2 8.5 </obs></observations>
</gretldata>"""


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_gretl(pack):
    found = read(pack(GRETL))
    assert found.to_numpy().tolist() == VALUES and found.index[0] == pd.Timestamp("1990-04")


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (b'<?xml version="1.0"?>\n<data>\n' + b"<obs> 1 2 </obs>\n" * 9 + b"</data>", "XML"),
        (b"New MicroTSP Workfile" + bytes(99), "EViews"),
    ],
)
def test_other_formats_are_named(content, kind):
    with pytest.raises(ci.InputError, match=kind):
        read(content)


LAYOUTS = {
    "long": "year,name,value\n" + "".join(f"{y},a,{a}\n{y},b,{b}\n" for y, a, b in ROWS[1:]),
    "across": "name,2001,2002,2003,2004\na,1.5,2.5,2.0,..\nb,7.0,6.0,8.5,9\n",
    "codes": "year,a,b\nCode,101,102\n2001,1.5,7\n2002,2.5,6\n2003,2,8.5\n",
    "comments": "# a, b, 1, 2\n# 3\nyear,a,b\n2001,1.5,7\n2002,2.5,6\n2003,2,8.5\n",
    "flags": "year,a,flag,b\n2001,1.5,,7\n2002,2.5,e,6\n2003,2,p,8.5\n2004,#N/A N/A,,9\n",
    "eras": "year,a,b\n平成13年,1.5,7\n平成14年,2.5,6\n平成15年,2,8.5\n",
    "identifiers": "permno,date,price\n"
    + "".join(f"10001,{y}0102,{a}\n10002,{y}0102,{b}\n" for y, a, b in ROWS[1:]),
    "names over dates": "a,,b,\nDate,Last,Date,Last\n"
    + "".join(f"{y}-01-02,{a},{y}-01-02,{b}\n" for y, a, b in ROWS[1:]),
    "compact times": "t,a,b\n" + "".join(f"{y}0102 093000,{a},{b}\n" for y, a, b in ROWS[1:]),
    "fiscal": "year,a,b\n2001-02,1.5,7\n2002-03,2.5,6\n2003-04,2,8.5\n",
    "provisional": "t,a,b\n2001KW01,1.5,7\n2002Q1 (p),2.5,6\n2003 1st quarter*,2,8.5\n",
    "two tables": "year,a,b\n2001,1.5,7\n2002,2.5,6\n2003,2,8.5\n\nyear,c,d\n2001,4,4\n2002,5,1\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout):
    found = read(LAYOUTS[layout].encode())
    assert found.to_numpy().tolist() == VALUES
    assert list(found) == (["10001", "10002"] if layout == "identifiers" else ["a", "b"])
    assert found.index.year.tolist() == [2001, 2002, 2003]


@pytest.mark.parametrize(("delimiter", "decimal"), [(",", "."), (";", ","), ("\t", ".")])
def test_a_long_file_reads_exactly_whatever_surrounds_it(delimiter, decimal):
    values = np.random.default_rng(0).standard_normal((6_000, 3))
    data = pd.DataFrame(values, pd.date_range("1990", periods=6_000, name="date"), list("abc"))
    text = data.to_csv(sep=delimiter, decimal=decimal)
    for content in (text, f"Prices\n\n{text}\nSource: none\n"):
        found = read(content.encode())
        assert (found.index == data.index).all() and (found.to_numpy() == values).all()
    lines = text.splitlines()
    lines[4_000] = lines[4_000].rpartition(delimiter)[0] + delimiter + "oops"
    with pytest.raises(ci.InputError, match="row 4001"):
        read("\n".join(lines).encode())


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("d,a\n01/02/1999,1.5\n02/02/1999,2.5\n04/03/1999,2\n", [1.5, 2.5, 2]),
        ("y;a\n2001;1.234\n2002;1.250\n2003;1.301\n", None),
        ("y,a\n2001,-999\n2002,2.5\n2003,2\n2004,3\n", [2.5, 2, 3]),
        ("y,a\n2001,1.5\n2002,2.5\n2003,2\n2004,ND\n", [1.5, 2.5, 2]),
        ("y,a\n2001,1.5\n2002,2.5\n2003,\n2004,2\n", [1.5, 2.5, 2]),
    ],
)
def test_following_the_advice_reads_the_file(content, expected, tmp_path, capsys):
    (path := tmp_path / "a.csv").write_text(content)
    words, flags = ["unit-root", str(path)], []
    main(words)
    message = capsys.readouterr().err
    assert not re.search(r"(?<![\w-])[a-z_]+=", message)
    if "too few" not in message:
        advice = r"--dayfirst|--decimal \S|--missing=[^\s;]+|--gaps drop"
        flags = shlex.split(re.search(advice, message)[0])
    found = DataFile(build_parser(words[:1]).parse_args(words + flags)).read(None)["a"].tolist()
    assert found in ([expected] if expected else [[1.234, 1.25, 1.301], [1234, 1250, 1301]])
