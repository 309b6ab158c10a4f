"""Each test writes the small file that it reads."""

import datetime as dt
import io
import warnings

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from cointegra.reading import archives, columns

VALUES = [[1234.5, 0.25], [1240.25, -0.5], [1251.0, 1.125], [1249.75, 2.0], [1260.5, 1.75]]
QUARTERS = pd.date_range("1974-01-01", periods=5, freq="QS")
CLEAN = [
    ["date", "Réal", "rate"],
    *([f"{d.year}Q{d.quarter}", *row] for d, row in zip(QUARTERS, VALUES)),
]


def text(rows=CLEAN, delimiter=",", number=str):
    return "".join(
        delimiter.join(number(cell) if isinstance(cell, float) else cell for cell in row) + "\n"
        for row in rows
    )


def workbook(rows):
    buffer = io.BytesIO()
    width = max(map(len, rows))
    pd.DataFrame([row + [""] * (width - len(row)) for row in rows]).to_excel(
        buffer, header=False, index=False
    )
    return buffer.getvalue()


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "file"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            frame = ci.read_table(path, **options)
        assert sum(warning.category is UserWarning for warning in caught) == len(
            frame.attrs["notices"]
        )
        return frame

    return read


def assert_clean(frame, names=("Réal", "rate"), dates=QUARTERS, notice=None):
    np.testing.assert_array_equal(frame, VALUES)
    assert list(frame.columns) == list(names)
    assert list(frame.index) == list(range(5) if dates is None else dates)
    assert notice is None or notice in " ".join(frame.attrs["notices"])


def european(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


TEXTS = {
    "clean": text(),
    "byte-order mark": text().encode("utf-8-sig"),
    "UTF-16": text(delimiter="\t").encode("utf-16"),
    "UTF-16 without a mark": text().encode("utf-16-be"),
    "Windows code page": text().replace("\n", "\r\n").encode("cp1252"),
    "old Mac line ends": text().replace("\n", "\r"),
    "decimal commas": text(delimiter=";", number=lambda v: str(v).replace(".", ",")),
    "quoted decimal commas": text(number=lambda v: f'"{v}"'.replace(".", ",")),
    "thousands commas": text(number=lambda v: f'"{v:,}"'),
    "thousands points": text(delimiter=";", number=european),
    "thousands spaces": text(delimiter="\t", number=lambda v: european(v).replace(".", "\xa0")),
    "thousands apostrophes": text(delimiter=";", number=lambda v: f"{v:,}".replace(",", "'")),
    "accounting": text(number=lambda v: f"${v}" if v > 0 else f"(${-v})"),
    "exponents": text(number=lambda v: f"{v:.8E}".replace("-", "−")),
    "full-width digits": text(number=lambda v: "".join(chr(ord(c) + 0xFEE0) for c in str(v))),
    "aligned with spaces": text(delimiter="   "),
    "declared delimiter": "sep=|\n" + text(delimiter="|"),
    "comments": "# made on 2020-01-01, v2\n" + text() + "# end\n",
}


@pytest.mark.parametrize("form", TEXTS)
def test_text_as_people_save_it(read, form):
    assert_clean(read(TEXTS[form]))


@pytest.mark.parametrize(
    ("name", "encoding"), [("Ставка рефинансирования", "cp1251"), ("国債の利回り", "cp932")]
)
def test_other_code_pages(read, name, encoding):
    assert_clean(
        read(text().replace("Réal", name).encode(encoding)), (name, "rate"), notice=encoding
    )


LAYOUTS = {
    "titles": ([["Table 3"], ["Money, Denmark", "2020 edition"], [], *CLEAN], {}),
    "footnotes": ([*CLEAN, [], ["Source: central bank", "2020"], ["1) provisional"]], {}),
    "total": ([*CLEAN, ["Total", 6236.0, 4.625]], {"notice": "Total"}),
    "units": ([CLEAN[0], ["", "bn", "%"], *CLEAN[1:]], {"notice": "below the header"}),
    "units as dashes": ([CLEAN[0], ["", "-", "-"], *CLEAN[1:]], {"notice": "below the header"}),
    "units with digits": (
        [CLEAN[0], ["", "1000", "2015=100"], *CLEAN[1:]],
        {"notice": "below the header"},
    ),
    "empty rows and columns": (
        [part for row in CLEAN for part in (["", row[0], "", *row[1:], ""], [])],
        {},
    ),
    "stray spaces": ([[f" {cell}\xa0" for cell in row] for row in CLEAN], {}),
    "time across": ([list(row) for row in zip(*CLEAN)], {"notice": "across"}),
    "newest first": ([CLEAN[0], *CLEAN[:0:-1]], {"notice": "newest first"}),
    "no header": (CLEAN[1:], {"names": ["x1", "x2"], "notice": "no header"}),
    "no header or dates": (VALUES, {"names": ["x1", "x2"], "dates": None}),
    "numbers as names": ([["date", "1", "10"], *CLEAN[1:]], {"names": ["1", "10"]}),
    "R's row names": (
        [["", *CLEAN[0]], *([str(i), *row] for i, row in enumerate(CLEAN[1:], 1))],
        {"notice": "numbers the rows"},
    ),
    "row numbers alone": (
        [["obs", "Réal", "rate"], *([str(i), *row] for i, row in enumerate(VALUES))],
        {"dates": None},
    ),
    "a text column": (
        [["country", *CLEAN[0]], *(["DK", *row] for row in CLEAN[1:])],
        {"notice": "holds text"},
    ),
    "totals as the data": ([["sector", *CLEAN[0]], *(["Total", *row] for row in CLEAN[1:])], {}),
    "year and quarter": (
        [
            ["Year", "Qtr", "Réal", "rate"],
            *(
                [str(d.year) * (d.quarter == 1), f"Q{d.quarter}", *row]
                for d, row in zip(QUARTERS, VALUES)
            ),
        ],
        {},
    ),
}
for mark in ("NA", ".", "-", "#N/A", ""):
    LAYOUTS[f"ends missing as {mark!r}"] = (
        [
            CLEAN[0],
            ["1973Q4", mark, 1.5],
            *CLEAN[1:],
            ["1975Q2", 1.5, mark],
            ["1975Q3", mark, mark],
        ],
        {"notice": "trimmed"},
    )


@pytest.mark.parametrize("save", [lambda rows: text(rows, ";"), workbook], ids=["CSV", "Excel"])
@pytest.mark.parametrize("form", LAYOUTS)
def test_layouts(read, form, save):
    rows, expected = LAYOUTS[form]
    assert_clean(read(save(rows)), **expected)


def test_write_table_from_r_has_a_short_header(read):
    assert_clean(
        read('"Réal" "rate"\n' + text([[f'"{i}"', *row] for i, row in enumerate(VALUES, 1)], " ")),
        dates=None,
    )


@pytest.mark.parametrize("save", [text, workbook], ids=["CSV", "Excel"])
@pytest.mark.parametrize(
    ("start", "step", "form"),
    [
        ("1974-07", "QS", "{0.year}:{0.quarter}"),
        ("1974-07", "QS", "{0.year}-Q{0.quarter}"),
        ("1974-07", "QS", "Q{0.quarter} {0.year}"),
        ("1974-07", "QS", "{0.year}.{0.quarter}"),
        ("1974-07", "QS", "{0:%d/%m/%Y}"),
        ("1986-10", "MS", "{0.year}M{0.month}"),
        ("1986-10", "MS", "{0:%Y:%m}"),
        ("1986-10", "MS", "{0:%Y-%m}"),
        ("1986-10", "MS", "{0:%Y%m}"),
        ("1986-10", "MS", "{0:%Y.%m}"),
        ("1986-10", "MS", "{0:%m/%d/%Y}"),
        ("1986-10", "MS", "{0:%B %Y}"),
        ("1959-10", "MS", "{0:%b-%y}"),
        ("1999-10", "MS", "{0:%b-%y}"),
        ("1999-12-29", "D", "{0:%d/%m/%Y}"),
        ("1999-12-29", "D", "{0:%d.%m.%y}"),
        ("1999-12-29", "B", "{0:%Y%m%d}"),
        ("1999-12-29", "W", "{0:%d-%b-%Y}"),
        ("1999-12-29", "h", "{0:%Y-%m-%d %H:%M}"),
        ("1871", "YS", "{0.year}"),
    ],
)
@pytest.mark.parametrize("name", ["date", "when"])
def test_dates(read, save, start, step, form, name):
    dates = pd.date_range(start, periods=5, freq=step)
    assert_clean(
        read(
            save(
                [[name, "Réal", "rate"], *([form.format(d), *row] for d, row in zip(dates, VALUES))]
            )
        ),
        dates=dates,
    )


def test_typed_formats_and_standard_input(read, monkeypatch):
    frame = pd.DataFrame(VALUES, QUARTERS.rename("date"), ["real", "rate"])
    savers = [
        frame.to_parquet,
        frame.to_excel,
        lambda file: frame.to_stata(file, convert_dates={"date": "tq"}, version=118),
    ]
    savers.append(
        frame.assign(date=[dt.date(d.year, d.month, 1) for d in QUARTERS])
        .reset_index(drop=True)
        .to_parquet
    )
    for save in savers:
        save(buffer := io.BytesIO())
        assert_clean(read(buffer.getvalue()), frame.columns)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text().encode("utf-16"))))
    assert_clean(ci.read_table("-"))


def test_old_stata_files_and_sheets(tmp_path):
    frame = pd.DataFrame(VALUES, columns=["real", "rate"])
    frame.to_stata(tmp_path / "a.dta", write_index=False, version=114)
    assert_clean(ci.read_table(tmp_path / "a.dta"), frame.columns, None)
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        (2 * frame[:2]).to_excel(book, sheet_name="Notes", index=False)
        frame.to_excel(book, sheet_name="Data", index=False)
    with pytest.warns(UserWarning, match="sheet 'Data'"):
        assert_clean(ci.read_table(tmp_path / "a.xlsx"), frame.columns, None)
    assert ci.read_table(tmp_path / "a.xlsx", sheet="notes").shape == (2, 2)


def test_columns_ignore_case_and_a_range_is_inclusive(read):
    frame = read(text(), columns=[" RATE", "réal"], start="1974:2", end="1974")
    assert (list(frame.columns), list(frame.index)) == (["rate", "Réal"], list(QUARTERS[1:4]))
    assert len(read(text(VALUES), start=2, end=3)) == 2


@pytest.mark.parametrize(
    ("content", "message", "remedy", "expected"),
    [
        (
            text().replace("1251.0", "NA"),
            r"row 4 \(1974Q3\), column 'Réal'.*gaps=",
            {"gaps": "drop"},
            [1234.5, 1240.25, 1249.75, 1260.5],
        ),
        (
            text(CLEAN[:3] + CLEAN[4:]),
            "row 4: there is a gap.*gaps=",
            {"start": "1974Q4"},
            [1249.75, 1260.5],
        ),
        (
            text(CLEAN[:3] + CLEAN[2:3]),
            "rows 3 and 4 have the same date.*date_column=",
            {"date_column": "none"},
            [1234.5, 1240.25, 1240.25],
        ),
        (
            "d,a\n01/02/1999,1.5\n01/03/1999,2.5\n02/03/1999,2\n",
            "row 2.*dayfirst=",
            {"dayfirst": True},
            [1.5, 2.5, 2],
        ),
        (
            "a;b\n1.234;2.345\n1.567;2.456\n",
            "row 2, column 'a'.*decimal=",
            {"decimal": ","},
            [1234, 1567],
        ),
        (
            "a,b\n1.5,2\nsee note,3\n2.5,3\n3.5,3\n",
            "row 3, column 'a'.*missing=",
            {"missing": ["see note"], "start": 3},
            [2.5, 3.5],
        ),
        (
            "a,b\n-999,2\n1.5,3\n2.5,3\n",
            "row 2, column 'a'.*missing=",
            {"missing": [-999]},
            [1.5, 2.5],
        ),
        ("1,5,10\n1.5,2.5,3.5\n1.6,2.5,3.5\n", "row 1.*header=", {"header": 1}, [1.5, 1.6]),
    ],
)
def test_doubt_names_the_row_and_the_option_that_settles_it(
    read, content, message, remedy, expected
):
    with pytest.raises(ci.InputError, match=message):
        read(content)
    assert list(read(content, **remedy).iloc[:, 0]) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("a,b\n", "no numbers"),
        (b"\x1f\x8b\x08\0\0\0 compressed", "damaged"),
        (b"\1\2\0\3 packed", "not text"),
        (b"PK\3\4 broken", "damaged"),
        (text(number=lambda v: f"{v:,}"), "more cells than the header"),
        (text().replace("1975Q1", "1974Q5"), "row 6.*not a date"),
        (text().replace("1974Q1", "1974Q5"), "row 2.*not a date"),
        (text().replace("1234.5,0.25", "1234.5p,0.25p"), "row 2.*not a number"),
        (text().replace("1260.5", "1260.5p"), "row 6.*not a number"),
        (text(delimiter=";").replace("1251.0", "1251,0"), "row 4.*decimal mark"),
        (text().replace("rate", "Réal"), "2 columns are named"),
    ],
)
def test_unusable_files_name_the_cause(read, content, message):
    with pytest.raises(ci.InputError, match=message):
        read(content)


def test_the_size_limits(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(archives.MAX_BYTES + 1)
    with pytest.raises(ci.InputError, match="limit of 100 MB"):
        ci.read_table(tmp_path / "huge.csv")
    with pytest.raises(ci.InputError, match="10,000,000 cells"):
        ci.read_table(io.StringIO("1," * (columns.MAX_CELLS + 1)))
