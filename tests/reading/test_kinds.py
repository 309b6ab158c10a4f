"""Archives, JSON and other programs' files; and layouts that would misread in silence."""

import bz2
import datetime as dt
import io
import json
import lzma
import subprocess
import sys
import zipfile

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from cointegra.reading import r_data
from cointegra.reading.archives import MAX_BYTES
from cointegra.reading.bulk import _has_long_row

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
DATES = pd.date_range("2001-09", periods=8, freq="MS", name="date")
DATA = pd.DataFrame(np.random.default_rng(0).uniform(1, 9, (8, 2)).round(2), DATES, ["a", "b"])
DAYS, CSV = list(DATES.strftime("%Y-%m-%d")), DATA.to_csv()
ROWS = [[day, *row] for day, row in zip(DAYS, DATA.to_numpy().tolist())]


def read(content, **options):
    return ci.read_table(
        io.BytesIO(content.encode() if isinstance(content, str) else content), **options
    )


def assert_same(found, names="ab"):
    assert list(found) == list(names) and list(found.index) == list(DATES)
    np.testing.assert_array_equal(found, DATA)


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def workbook(rows):
    pd.DataFrame(rows).to_excel(file := io.BytesIO(), header=False, index=False, engine="openpyxl")
    return file.getvalue()


def lines(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def test_archives():
    notes = {"readme.txt": "words " * 999, "__MACOSX/._d.csv": "x" * 999, "Metadata_d.csv": CSV * 9}
    assert_same(read(zipped({"folder/d.csv": CSV} | notes)))
    assert_same(read(zipped({"d.xlsx": workbook([["date", "a", "b"], *ROWS])}), sheet=1))
    several = zipped({"small.csv": CSV, "large.csv": (DATA / 3).to_csv()})
    assert "sheet=" in read(several).attrs["notices"][0]
    assert_same(read(several, sheet="small"))
    assert_same(read(bz2.compress(CSV.encode())))
    assert_same(read(lzma.compress(CSV.encode())))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
def test_an_archive_past_the_limit_is_refused_without_being_unpacked(tmp_path):
    with (
        zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("a.csv", "w") as member,
    ):
        for _ in range(MAX_BYTES // 10**6 + 1):
            member.write(b"1,2\n" * 250_000)
    program = """import resource, sys
from cointegra import InputError, read_table
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 20_000_000,) * 2)
try:
    read_table(sys.argv[1])
except InputError as error:
    print(error)"""
    words = [sys.executable, "-c", program, tmp_path / "a.zip"]
    assert "limit of 100 MB" in subprocess.check_output(words, text=True)


RECORDS = [dict(zip(["date", "a", "b"], row)) for row in ROWS]
SECONDS = [int(date.timestamp()) for date in DATES]
JSON = {
    "records": RECORDS,
    "under a key": {"count": 8, "notes": ["x", "y"], "observations": RECORDS},
    "numbers as text": [{key: str(value) for key, value in row.items()} for row in RECORDS],
    "columns": {"date": DAYS, "a": list(DATA["a"]), "b": list(DATA["b"])},
    "nested columns": {"chart": [{"timestamp": SECONDS, "quote": [DATA.to_dict("list")]}]},
    "names beside rows": {"dataset": {"column_names": ["date", "a", "b"], "data": ROWS}},
    "rows": [["date", "a", "b"], *ROWS],
    "by date": {"Meta": {"symbol": "X"}, "Series": {day: {"a": a, "b": b} for day, a, b in ROWS}},
    "long, with objects": [
        {"page": 1},
        [
            {"country": {"id": name}, "date": day, "value": value}
            for name in "ab"
            for day, value in zip(DAYS, DATA[name])
        ],
    ],
    "a list for each series": {
        "series": [
            {"id": name, "data": [{"date": d, "value": v} for d, v in zip(DAYS, DATA[name])]}
            for name in "ab"
        ]
    },
    "pairs": {name: list(zip(SECONDS, DATA[name])) for name in "ab"},
    "year and period": [
        {"year": str(d.year), "period": f"M{d:%m}", "a": a, "b": b}
        for d, (_, a, b) in zip(DATES[::-1], ROWS[::-1])
    ],
    "a key for each series": {
        name: [{"date": d, "close": v} for d, v in zip(DAYS, DATA[name])] for name in "ab"
    },
}


@pytest.mark.parametrize("shape", JSON)
def test_json(shape):
    assert_same(read(json.dumps(JSON[shape])))


@pytest.mark.filterwarnings("ignore:.*epoch")
@pytest.mark.parametrize("dates", ["iso", "epoch"])
@pytest.mark.parametrize("orient", ["columns", "index", "split", "table", "records"])
def test_json_from_pandas(orient, dates):
    frame = DATA.reset_index() if orient == "records" else DATA
    form = "iso" if orient == "table" else dates
    assert_same(read(frame.to_json(orient=orient, date_format=form, lines=orient == "records")))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"error": "no key"}', "holds no table"),
        ('[{"a": null}, {"a": null}]', "no rows"),
        ('[{"a": 1}, {"a": ', "not valid JSON"),
        (bytes(40) + b"\1\2\3\4" * 9, "not text"),
        (b"%PDF-1.4", "PDF"),
        (zipped({}), "empty archive"),
        (zipped({"[Content_Types].xml": "x", "word/document.xml": "y"}), "no workbook"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_holds_no_table_is_named(content, message):
    with pytest.raises(ci.InputError, match=message):
        read(content)


def test_r_files(tmp_path):
    rdata = pytest.importorskip("rdata", "1.0", "older versions cannot write the test's files")
    frame = pd.DataFrame(RECORDS).astype({"date": "category"})
    rdata.write_rds(tmp_path / "a.rds", frame, compression="xz")
    assert_same(ci.read_table(tmp_path / "a.rds"))
    rdata.write_rda(tmp_path / "a.rda", {"small": frame[["b"]], "large": frame})
    assert_same(ci.read_table(tmp_path / "a.rda"))
    assert list(ci.read_table(tmp_path / "a.rda", sheet="small")) == ["b"]


def test_r_s_classes_of_series_keep_their_dates():
    values, names = DATA.to_numpy(), {"dimnames": [None, np.array(["a", "b"])]}
    assert_same(r_data._ts(values, names | {"tsp": [2001 + 8 / 12, 2002.25, 12]}))
    assert r_data._ts(values, {"tsp": [1959.1, 1960.85, 4]}).index[0] == pd.Timestamp("1959")
    seconds = np.array(SECONDS, float)
    assert_same(r_data._zoo(values, names | {"index": seconds, "class": ["xts", "zoo"]}))
    assert_same(r_data._zoo(values, names | {"index": r_data._days(seconds / 86_400, {})}))


@pytest.mark.parametrize("writer", ["write_sav", "write_xport"])
def test_sas_and_spss(tmp_path, writer):
    frame = DATA.reset_index(drop=True).assign(date=DATES.date)
    write = getattr(pytest.importorskip("pyreadstat"), writer)
    write(frame, str(tmp_path / "file"), column_labels={"b": "Bond yield"})
    assert_same(ci.read_table(tmp_path / "file"))
    assert_same(ci.read_table(tmp_path / "file", ["a", "bond yield"]), ["a", "Bond yield"])


def test_a_missing_library_is_named_with_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "rdata", None)
    with pytest.raises(ImportError, match=r"cointegra\[r]"):
        read(b"RDX3\nX\n\0\0\0\3")


def test_a_workbook_s_dates_before_1900():
    rows = [[dt.datetime(1896 + i, 1, 1), *row[1:]] for i, row in enumerate(ROWS)]
    assert list(read(workbook([["date", "a", "b"], *rows])).index.year) == list(range(1896, 1904))


def test_a_far_cell_in_opendocument_is_refused():
    cell = '<table:table-cell office:value-type="float" table:number-columns-repeated="999"/>'
    sheet = f'<table:table><table:table-row table:number-rows-repeated="50000">{cell}'
    with pytest.raises(ci.InputError, match="row 50,000 and column 999"):
        read(zipped({"content.xml": sheet + "</table:table-row></table:table>"}))


@pytest.mark.parametrize("save", [lines, workbook])
@pytest.mark.parametrize(
    "heading",
    [
        lambda d: f"{d:%Y.%m}",
        lambda d: float(f"{d:%Y.%m}"),
        lambda d: f"X{d:%Y.%m}",
        lambda d: f"{d.year:_}.{d:%m}".replace("_", " "),
        lambda d: f"{d:%m.%Y}",
        lambda d: round(d.year + (d.month - 1) / 12, 3),
    ],
)
def test_months_as_numbers_across_the_columns(save, heading):
    assert_same(read(save([["name", *map(heading, DATES)], *([n, *DATA[n]] for n in "ab")])))


def test_prices_near_2000_are_no_months():
    rows = [[2001.01, 2001.03, 2001.04, 2001.09], [7.5, 3.25, 1.5, 2.75], [1.5, 2.5, 7.25, 1.25]]
    assert read(lines([["a", "b", "c", "d"], *rows])).to_numpy().tolist() == rows


@pytest.mark.parametrize("header", ["date,a,b", ",a,b", "Period\\Unit,a,b"])
def test_a_status_without_a_name_takes_no_other_s(header):
    assert_same(read(f"{header}\n" + lines([*row, "Normal value"] for row in ROWS)))


@pytest.mark.parametrize(
    "clock",
    [
        lambda d: f"{d.timestamp() * 1000:.5E}",
        lambda d: f"{d.timestamp():.2E}",
        lambda d: f"{d.timestamp() * 1000 ** (d.month % 2):.5E}",
        lambda d: d.toordinal() - dt.date(1899, 12, 30).toordinal(),
        lambda d: round(d.year + (d.month - 0.5) / 12, 3),
    ],
)
def test_a_second_clock_is_no_series(clock):
    rows = [[clock(date), *row] for date, row in zip(DATES, ROWS)]
    assert_same(read(lines([["u", "date", "a", "b"], *rows])))


def test_rounded_unix_times_date_days_but_not_hours():
    def text(dates):
        rows = [[f"{d.timestamp() * 1000:.5E}", *row[1:]] for d, row in zip(dates, ROWS)]
        return lines([["unix", "a", "b"], *rows])

    assert_same(read(text(DATES)))
    hourly = text(pd.date_range("2022", periods=8, freq="h"))
    with pytest.raises(ci.InputError, match="spreadsheet has rounded"):
        read(hourly)
    assert list(read(hourly, date_column="none")) == ["a", "b"]


def test_a_cell_too_many_at_the_edge_of_one_of_pandas_chunks():
    rows = [",".join(["1.5", "2.5"] * 250)] * 2_200
    rows[2_048] = "9.5," + rows[2_048]
    with pytest.raises(ci.InputError, match="row 2050 has more cells"):
        read("\n".join([",".join(f"s{i}" for i in range(500)), *rows]))
    assert _has_long_row(io.BytesIO(b"1 2\n 1  2 3\n"), " ", 2)
    assert not _has_long_row(io.BytesIO(b'"1,000",2\n1,2,\n'), ",", 2)


@pytest.mark.parametrize("save", [lines, workbook])
@pytest.mark.parametrize("date", ["{:%Y-%m-%d}", "{:%Y.%m}"])
@pytest.mark.parametrize(
    ("header", "names"),
    [
        (
            [["", "Real", "Nominal"], ["", "Home", "Home"], ["Date", "Price", "Price"]],
            ["Real Home Price", "Nominal Home Price"],
        ),
        (
            [["", "Consumer", ""], ["", "Price", "Long"], ["Date", "Index", "Rate"]],
            ["Consumer Price Index", "Long Rate"],
        ),
        (
            [["Housing", "", ""], ["", "Real", ""], ["Date", "Price", "Price"]],
            ["Real Price", "Price"],
        ),
    ],
)
def test_stacked_names(save, date, header, names):
    rows = [[date.format(day), *row[1:]] for day, row in zip(DATES, ROWS)]
    assert_same(read(save(header + rows)), names)


def test_a_name_over_a_group_spans_it():
    rows = [["", "US", "", "UK", ""], ["date", "y", "p", "y", "r"], *(r + r[1:] for r in ROWS)]
    assert list(read(lines(rows))) == ["US y", "US p", "UK y", "UK r"]


def test_suffixes_multiply_and_maturities_stay_names():
    found = read(
        "year,1M,3M\n2001,154.25K,1.5\n2002,2M,2.5\n2003,-1.1B,2\n2004,980,3\n2005,1.2 bn,4"
    )
    assert list(found) == ["1M", "3M"]
    assert found["1M"].tolist() == [154_250, 2e6, -1.1e9, 980, 1.2e9]


def test_patchy_volumes_cost_the_prices_no_rows():
    text = lines(
        [["date", "a", "b", "Vol."], *([*r, "1.5K" * (i % 3 > 0)] for i, r in enumerate(ROWS))]
    )
    assert_same(read(text))


@pytest.mark.parametrize(
    "cell", ["01.05.2021", "01. Mai", "1-May", "May-21", dt.datetime(2021, 5, 1)]
)
def test_a_number_that_became_a_date(cell):
    rows = [["date", "a", "b"], *ROWS[:3], [*ROWS[3][:2], cell], *ROWS[4:]]
    with pytest.raises(ci.InputError, match=r"row 5, column 'b'.*turned into a date"):
        read(workbook(rows))
    rows[4][2] = 44_317
    assert "turned into a date" in read(workbook(rows)).attrs["notices"][0]


def test_excel_s_day_numbers_under_any_name():
    days = pd.bdate_range("2023-01-03", periods=20)
    rows = [[(day - pd.Timestamp("1899-12-30")).days, i % 7 + 0.5] for i, day in enumerate(days)]
    assert list(read(lines([["指标名称", "a"], *rows[::-1]])).index) == list(days)


def test_an_empty_row_between_rows_of_names():
    rows = [["Price", "Close", "Close", "Open"], [], ["Ticker", "A", "B", "A"]]
    found = read(lines(rows + [[*row, row[1]] for row in ROWS]))
    assert list(found) == ["Close A", "Close B", "Open A"]
