"""One panel, written in each of the layouts that files use."""

import io
from pathlib import Path

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from cointegra.cli.arguments import Parser
from cointegra.cli.data import DataFile, add_data

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
CODES = {"Austria": "AUT", "Belgium": "BEL", "Chile": "CHL"}
YEARS = range(1990, 2020)
VALUES = np.random.default_rng(0).uniform(1, 9, (90, 2)).round(3)
PANEL = pd.DataFrame(
    VALUES, pd.MultiIndex.from_product([CODES, YEARS], names=["country", "year"]), ["gdp", "cons"]
)
ROWS = PANEL.reset_index()
CODED = ROWS.assign(iso=ROWS["country"].map(CODES))
MELTED = CODED.melt(["country", "iso", "year"], var_name="indicator")
ACROSS = MELTED.pivot_table("value", ["country", "iso", "indicator"], "year", sort=False)
WIDE = PANEL.unstack(0)
LAYOUTS = {
    "a row for each unit and year": CODED.to_csv(index=False),
    "by year first": CODED.sort_values("year", kind="stable").to_csv(index=False),
    "a row for each value": MELTED.to_csv(index=False),
    "the indicator first": MELTED.iloc[:, [3, 0, 1, 2, 4]].to_csv(index=False),
    "years across": ACROSS.to_csv(),
    "packed labels": "indic,geo\\time\t"
    + "\t".join(map(str, YEARS))
    + "".join(f"\n{v},{c}\t" + "\t".join(map(str, row)) for (c, _, v), row in ACROSS.iterrows()),
    "two rows of names": WIDE.to_csv(),
}


def source(text):
    return io.StringIO(text)


@pytest.mark.parametrize("layout", [*LAYOUTS, "gdp_Chile", "gdp1990"])
def test_every_layout_gives_the_same_panel(layout):
    wide, mark = (WIDE, "_") if layout == "gdp_Chile" else (PANEL.unstack(1), "")
    suffixed = wide.set_axis([f"{name}{mark}{part}" for name, part in wide], axis=1).to_csv()
    found = ci.read_panel(source(LAYOUTS.get(layout, suffixed)))
    assert list(found) == ["gdp", "cons"] and found.index.names == ["unit", "time"]
    assert [(unit, time.year) for unit, time in found.index] == list(PANEL.index)
    np.testing.assert_array_equal(found, VALUES)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_one_unit_one_variable_and_exclusions(layout):
    def read(**options):
        return ci.read_table(source(LAYOUTS[layout]), **options)

    one = read(units="belgium")
    assert list(one) == ["gdp", "cons"] and one.to_numpy().tolist() == VALUES[30:60].tolist()
    assert list(read(units="Belgium", columns=["cons", "gdp"])) == ["cons", "gdp"]
    for found in (read(columns="cons"), read(exclude="gdp")):
        assert list(found) == list(CODES)
        np.testing.assert_array_equal(found, WIDE["cons"])
        assert "panel" not in str(found.attrs["notices"])
    np.testing.assert_array_equal(read(exclude=["Austria", "Chile"]), one)
    assert "a panel of 3 units" in read().attrs["notices"][-1]
    for option in ("exclude", "columns", "units"):
        with pytest.raises(ci.InputError, match=r"there is no \w+ 'Peru'.*Austria"):
            read(**{option: "Peru"})


def test_codes_choose_units():
    found = ci.read_panel(source(LAYOUTS["years across"]), "cons", units=["CHL", "Austria"])
    assert list(found.index.unique("unit")) == ["CHL", "Austria"]
    assert found.loc["CHL", "cons"].tolist() == VALUES[60:, 1].tolist()
    by_code = ci.read_panel(source(LAYOUTS["a row for each value"]), unit="iso")
    assert list(by_code.index.unique("unit")) == list(CODES.values())


@pytest.mark.parametrize("name", ["t", "year", "time"])
def test_periods_may_be_numbered(name):
    rows = ROWS.assign(country=np.repeat([7, 8, 9], 30), year=ROWS["year"] - 1980)
    text = rows.rename(columns={"year": name}).to_csv(index=False)
    found = ci.read_panel(source(text), start=12)
    assert found.index[0] == (7, 12) and found.loc[8].to_numpy().tolist() == VALUES[32:60].tolist()
    assert ci.read_table(source(text), units=9).to_numpy().tolist() == VALUES[60:].tolist()


def test_without_periods_the_units_must_be_named():
    text = ROWS.drop(columns="year").to_csv(index=False)
    with pytest.raises(ci.InputError, match="unit= and time="):
        ci.read_panel(source(text))
    np.testing.assert_array_equal(ci.read_panel(source(text), unit="country"), VALUES)


def test_a_variable_called_value_hides_no_other():
    text = ROWS.rename(columns={"cons": "value"}).to_csv(index=False)
    assert list(ci.read_panel(source(text))) == ["gdp", "value"]


def test_each_unit_keeps_its_own_span():
    rows = ROWS.drop(range(30, 35))
    rows.loc[29, "cons"] = rows.loc[60:, "gdp"] = np.nan
    found = ci.read_panel(source(rows.to_csv(index=False)))
    np.testing.assert_array_equal(found, VALUES[[*range(29), *range(35, 60)]])
    assert "Chile" in found.attrs["notices"][0] and "Austria" in found.attrs["notices"][1]


def test_gaps_and_duplicates_name_their_units():
    text = ROWS.drop([5, 70]).to_csv(index=False)
    with pytest.raises(ci.InputError, match=r"'Austria': 1995.*exclude=\['Austria', 'Chile']"):
        ci.read_panel(source(text))
    with pytest.raises(ci.InputError, match=r"2 units remain with exclude=\['Austria']"):
        ci.read_panel(source(ROWS.drop(5).to_csv(index=False)), gaps="error")
    assert len(ci.read_panel(source(text), exclude=["Austria", "Chile"])) == 30
    assert len(ci.read_panel(source(text), gaps="drop")) == 88
    with pytest.raises(ci.InputError, match=r"rows 42 and 92 .* 'Belgium'"):
        ci.read_panel(source(pd.concat([ROWS, ROWS[40:41]]).to_csv(index=False)))


def test_a_unit_with_a_hole_is_announced_and_the_tests_list_it():
    found = ci.read_panel(source(ROWS.drop(5).to_csv(index=False)))
    assert found.to_numpy().tolist() == np.delete(VALUES, 5, axis=0).tolist()
    assert "1 unit with a hole (Austria)" in found.attrs["notices"][0]
    assert ci.panel_long_run(found, "cons", method="mg").left_out == {"Austria": "a hole at 1995"}


def test_a_difference_never_spans_a_hole(tmp_path):
    ROWS.drop(1).to_csv(tmp_path / "a.csv", index=False)
    add_data(parser := Parser(), panel=True)
    found = DataFile(parser.parse_args([str(tmp_path / "a.csv"), "--diff"])).read_panel(None)
    assert found.loc["Austria"].to_numpy().tolist() == np.diff(VALUES[2:30], axis=0).tolist()


@pytest.mark.parametrize("units", [list(CODES), [7, 12, 31]])
def test_merged_cells_name_the_unit_of_the_rows_below(units):
    file = io.BytesIO()
    PANEL.rename(dict(zip(CODES, units)), level=0).to_excel(file)
    found = ci.read_panel(io.BytesIO(file.getvalue()))
    assert found.index.get_level_values(0).tolist() == np.repeat(units, 30).tolist()
    assert found.to_numpy().tolist() == VALUES.tolist()
    assert "blank in column 'country'" in found.attrs["notices"][0]


def test_fiscal_years_date_firms_whose_years_end_in_different_months():
    ends = ROWS["year"] * 10_000 + np.repeat([1231, 630, 331], 30)
    rows = ROWS.rename(columns={"country": "tic", "year": "fyear"})
    rows.insert(1, "datadate", ends)
    found = ci.read_panel(source(rows.to_csv(index=False)))
    assert found.to_numpy().tolist() == VALUES.tolist()
    assert found.loc["Chile"].index.year.tolist() == list(YEARS)


def test_the_advice_for_periods_that_are_no_dates_works():
    text = ROWS.assign(year="wave " + ROWS["year"].astype(str) + "b").to_csv(index=False)
    with pytest.raises(ci.InputError, match="time='none' and name the units with unit="):
        ci.read_panel(source(text), time="year")
    found = ci.read_panel(source(text), time="none", unit="country")
    assert found.to_numpy().tolist() == VALUES.tolist()


def test_flags_in_many_series_get_one_notice():
    found = ci.read_panel(
        source(LAYOUTS["packed labels"].replace("\n", " p\n").replace(" p", "", 1))
    )
    assert found.to_numpy().tolist() == VALUES.tolist()
    flags = [notice for notice in found.attrs["notices"] if "flags" in notice]
    assert flags == ["ignored the flags after some values of 5 series"]


def test_stata_s_labels_name_units_and_variables():
    rows, file = ROWS.astype({"country": "category"}), io.BytesIO()
    rows.to_stata(file, write_index=False, variable_labels={"gdp": "Real output"})
    found = ci.read_panel(io.BytesIO(file.getvalue()), "real output")
    assert found.loc["Chile", "Real output"].tolist() == VALUES[60:, 0].tolist()


def test_a_gretl_panel():
    rows = "".join(f"<obs>{a} {b}</obs>" for a, b in VALUES)
    text = (
        '<gretldata frequency="30" startobs="1:01" type="stacked-time-series"><variables>'
        f'<variable name="a"/><variable name="b"/></variables>{rows}</gretldata>'
    )
    found = ci.read_panel(io.BytesIO(text.encode()))
    assert found.index[30] == (2, 1) and found.to_numpy().tolist() == VALUES.tolist()


def test_a_command_takes_logs_and_differences_within_units(tmp_path):
    (path := tmp_path / "panel.csv").write_text(CODED.to_csv(index=False), encoding="utf-8")
    add_data(parser := Parser(), panel=True)
    words = [str(path), "--unit", "iso", "--time", "year", "--log", "--diff", "gdp"]
    found = DataFile(parser.parse_args(words)).read_panel(None)
    expected = np.log(PANEL).assign(gdp=np.log(PANEL["gdp"]).groupby("country").diff()).dropna()
    np.testing.assert_allclose(found, expected)


SHARED = Path(__file__).parents[3] / "shared/reference/panels"


@pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is absent")
@pytest.mark.parametrize("name", ["grunfeld", "produc", "pedroni_ppp", "xtwest_health"])
def test_published_panels(name):
    found = ci.read_panel(SHARED / f"{name}.csv")
    np.testing.assert_allclose(
        found, pd.read_csv(SHARED / f"{name}.csv").iloc[:, -found.shape[1] :]
    )
    assert (
        found.shape[1] == {"grunfeld": 3, "produc": 8, "pedroni_ppp": 2, "xtwest_health": 4}[name]
    )


def test_a_unit_that_changes_its_name_or_its_spelling_stays_one():
    renamed, respelled = CODED.copy(), ROWS.copy()
    renamed.loc[80:, "country"], respelled.loc[0, "country"] = "Republic of Chile", "AUSTRIA."
    for rows in (renamed, respelled):
        found = ci.read_panel(source(rows.to_csv(index=False)))
        assert found.index.levshape == (3, 30) and found.to_numpy().tolist() == VALUES.tolist()


def test_units_of_a_single_variable_with_years_across():
    text = ACROSS.xs("gdp", level="indicator", drop_level=False).to_csv()
    found = ci.read_table(source(text), units=["CHL", "Austria"])
    assert list(found) == ["CHL", "Austria"] and list(found["CHL"]) == list(VALUES[60:, 0])
    assert list(ci.read_table(source(text), units="BEL")) == ["gdp"]
