"""Choosing series by their labels, and the rows that series of different lengths leave."""

import ast
import io
import re
import shlex

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from cointegra.cli import build_parser, main
from cointegra.cli.data import DataFile, read_relation
from cointegra.cli.messages import as_flags
from cointegra.data.series import as_panel

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def walks(rows, names, step="YS"):
    values = 50 + np.random.default_rng(1).standard_normal((rows, len(names))).cumsum(axis=0)
    dates = pd.date_range("1950", periods=rows, freq=step, name="date")
    return pd.DataFrame(values.round(3), dates, list(names))


def read(frame, **options):
    return ci.read_table(io.StringIO(frame.to_csv()), **options)


def command(tmp_path, frame, name, *flags):
    (path := tmp_path / "data.csv").write_text(frame.to_csv(), encoding="utf-8")
    return [name, str(path), *flags]


NAMES = ["GDP (1)", "GDP deflator", "Côte d'Ivoire²", "DGS10", "DGS20", "RealWage*", "国债收益率"]


@pytest.mark.parametrize(
    ("label", "column"),
    [
        ("gdp", 0),
        ("deflator", 1),
        ("cote d'ivoire", 2),
        ("Ivoire", 2),
        ("dgs20", 4),
        ("wage", 5),
        ("国债", 6),
    ],
)
def test_a_name_without_its_mark_or_a_part_of_it(label, column):
    data = walks(9, NAMES)
    assert read(data, columns=label).iloc[:, 0].tolist() == data.iloc[:, column].tolist()
    assert list(read(data, exclude=label)) == NAMES[:column] + NAMES[column + 1 :]


@pytest.mark.parametrize("option", ["columns", "exclude"])
@pytest.mark.parametrize(
    ("label", "message"),
    [
        ("DGS", "fits 2 columns: 'DGS10', 'DGS20'"),
        ("DGS1", "no column"),
        ("w", "no column"),
        ("", "no column"),
    ],
)
def test_a_doubtful_label_chooses_nothing(option, label, message):
    with pytest.raises(ci.InputError, match=message):
        read(walks(9, NAMES), **{option: label})


def test_a_part_is_announced():
    assert read(walks(9, NAMES), columns="wage").attrs["notices"] == [
        "took 'wage' to mean 'RealWage*'"
    ]


def test_a_series_answers_to_each_ticker_that_it_has_had():
    rows = [
        f"{n},{2000 + t},{'FB' if t < 5 else 'META'}{'X' * n},{t}.5\n"
        for n in (0, 1)
        for t in range(9)
    ]
    text = "permno,year,ticker,price\n" + "".join(rows)
    assert list(ci.read_table(io.StringIO(text), ["FB", "METAX"])) == ["FB", "METAX"]


def test_every_flag_takes_labels(tmp_path):
    data = walks(40, NAMES)
    flags = ["--y", "gdp", "--x", "deflator", "--exog", "wage", "--log", "deflator"]
    words = command(tmp_path, data, "ardl", *flags)
    y, x, exog = read_relation(build_parser(words[:1]).parse_args(words))
    assert (y.name, list(exog)) == ("GDP (1)", ["RealWage*"])
    np.testing.assert_allclose(x, np.log(data[["GDP deflator"]]))


def test_a_command_warns_of_a_panel_in_its_own_words(tmp_path, capsys):
    rows = pd.concat(
        {unit: walks(30, "ab") * (i + 1) for i, unit in enumerate("UV")}, names=["country"]
    )
    assert main(command(tmp_path, rows, "engle-granger", "--y", "a")) == 2
    message = capsys.readouterr().err
    assert all(way in message for way in ("--units U", "--columns a", "`cointegra panel`"))
    words = command(tmp_path, rows, "engle-granger", "--y", "a", "--units", "V")
    y, x, _ = read_relation(build_parser(words[:1]).parse_args(words))
    assert y.tolist() == rows.loc["V", "a"].tolist() and list(x) == ["b"]


def remedies(message):
    """Each set of options that a message offers, with the rows that it promises."""
    for rows, options in re.findall(r"([\d,]+) rows? remains? with ([^;]+)", message):
        pairs = re.findall(r"(\w+)=(\[.*?]|'.*?')", options)
        yield int(rows.replace(",", "")), {key: ast.literal_eval(value) for key, value in pairs}


@pytest.mark.parametrize("step", ["YS", "QS", "MS", "W", "B", "h", None])
def test_every_remedy_gives_the_rows_that_it_promises(step):
    random, offered = np.random.default_rng(2), 0
    for _ in range(12):
        data = walks(66, "abcdef", step or "D")
        for column in random.choice(6, 3, replace=False):
            first, last = sorted(random.integers(-30, 96, 2).clip(0, 66))
            data.iloc[first:last, column] = np.nan
        text = data.to_csv(index=step is not None)
        try:
            message = "; ".join(ci.read_table(io.StringIO(text)).attrs["notices"])
        except ci.InputError as error:
            message = str(error)
        for rows, options in remedies(message):
            assert len(ci.read_table(io.StringIO(text), **options)) == rows
            offered += 1
    assert offered >= 10


def test_one_message_names_all_that_cause_the_loss():
    data = walks(66, "abcde")
    data.iloc[:10, 1] = data.iloc[:40, 3] = np.nan
    (notice,) = read(data).attrs["notices"]
    assert list(remedies(notice)) == [(66, {"exclude": ["b", "d"]})]
    data.iloc[50, 4] = np.nan
    with pytest.raises(ci.InputError) as caught:
        read(data)
    assert list(remedies(str(caught.value))) == [
        (66, {"exclude": ["b", "d", "e"]}),
        (15, {"start": "2001"}),
    ]


def test_an_exclusion_can_be_pasted_into_a_command(tmp_path, capsys):
    data = walks(66, ["a", "b", "Korea, Rep. [KOR]", "Côte d'Ivoire", "x,y"])
    data.iloc[:65, 2:] = np.nan
    main(words := command(tmp_path, data, "unit-root"))
    flags = shlex.split(re.search(r"--exclude .*", capsys.readouterr().err)[0])
    assert DataFile(build_parser(words[:1]).parse_args(words + flags)).read(None).shape == (66, 2)


@pytest.mark.parametrize("rows", [1, 4])
@pytest.mark.parametrize(
    "call",
    [
        lambda data: ci.johansen(data, 2),
        ci.analyze,
        ci.unit_root,
        lambda data: ci.coint_engle_granger(data["a"], data[["b", "new"]]),
        lambda data: ci.ardl_bounds(data["a"], data[["b", "new"]]),
        lambda data: ci.coint_hatemi_j(data["a"], data[["b", "new"]]),
    ],
)
def test_too_few_rows_names_the_short_series(call, rows):
    data = walks(66, ["a", "b", "new"])
    data.iloc[:-rows, 2] = np.nan
    for frame in (read(data), data):
        with pytest.raises(ci.InputError, match=r"too few rows.*'new'"):
            call(frame)


def test_holidays_are_dropped_unless_gaps_is_given(tmp_path):
    data = walks(60, "ab", "B")
    data.iloc[[7, 30], 0] = data.iloc[40:45, 1] = np.nan
    found = read(data)
    assert list(found.index) == list(data.dropna().index) and "7 days" in found.attrs["notices"][0]
    with pytest.raises(ci.InputError, match="gap"):
        read(data, gaps="error")
    words = command(tmp_path, data, "rank")
    assert len(DataFile(build_parser(["rank"]).parse_args(words)).read(None)) == 53
    with pytest.raises(ci.InputError, match="gap"):
        DataFile(build_parser(["rank"]).parse_args([*words, "--gaps", "error"])).read(None)


def test_weekends_are_holidays_of_the_markets_that_close():
    data = walks(60, ["coin", "share"], "D")
    data.loc[data.index.day_of_week > 4, "share"] = np.nan
    assert list(read(data).index) == list(data.dropna().index)


@pytest.mark.parametrize(
    ("step", "rows"), [("B", slice(50, 65)), ("B", slice(1, 199, 3)), ("MS", [7])]
)
def test_long_or_frequent_holes_are_no_holidays(step, rows):
    data = walks(200, "ab", step)
    data.iloc[rows, 0] = np.nan
    with pytest.raises(ci.InputError, match="gap"):
        read(data)


@pytest.mark.parametrize("named", [[], ["b"]])
def test_the_diff_flag(tmp_path, named):
    data = walks(30, "abc")
    words = command(tmp_path, data, "rank", "--log", "--diff", *named)
    found = DataFile(build_parser(["rank"]).parse_args(words)).read(None, unlogged=["c"])
    expected = np.log(data).assign(c=data["c"])
    expected[named or ["a", "b"]] = expected[named or ["a", "b"]].diff()
    np.testing.assert_allclose(found, expected[1:])
    assert found.index[0] == data.index[1]


@pytest.mark.parametrize("dated", [True, False])
def test_a_frame_s_incomplete_ends_are_trimmed(dated):
    data = walks(60, "abc") if dated else walks(60, "abc").reset_index(drop=True)
    y, x, exog = data["a"].diff(), data[["b"]].shift(-2), data[["c"]].shift(3)
    joined = pd.concat([y, x], axis=1)
    with pytest.warns(UserWarning, match="1 incomplete row at the start and 2 .* 'b', 'a'"):
        panel = as_panel(joined)
    assert panel.frame().equals(joined.dropna())
    assert (
        ci.coint_engle_granger(y, x).to_dict() == ci.coint_engle_granger(y[1:-2], x[1:-2]).to_dict()
    )
    bounds = [
        ci.ardl_bounds(y[rows], x[rows], exog=exog[rows], n_boot=19).to_dict()
        for rows in (slice(None), slice(3, -2))
    ]
    assert bounds[0] == bounds[1]
    fits = [ci.johansen(joined[rows], 2, exog=exog[rows]) for rows in (slice(None), slice(3, -2))]
    assert fits[0].eigenvalues.tolist() == fits[1].eigenvalues.tolist()


def test_a_hole_inside_a_frame_keeps_its_row_number():
    data = walks(20, "ab").diff()
    data.iloc[9, 1] = np.nan
    with pytest.raises(ci.InputError, match=r"column 'b', row 10 \(1959\) is missing"):
        as_panel(data)


def test_advice_becomes_flags():
    advice = "holdout must be less; set keep_flagged=True or units=['A B', 'C']"
    assert as_flags(advice) == "--holdout must be less; set --keep-flagged or --units 'A B' C"


def test_dayfirst_is_true_or_false():
    with pytest.raises(ci.InputError, match="dayfirst"):
        read(walks(9, "a"), dayfirst="no")
