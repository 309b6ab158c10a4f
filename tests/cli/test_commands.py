import html
import json
import re
import shlex

import cointegra as ci
import numpy as np
import openpyxl
import pandas as pd
import pytest
from cointegra.cli import build_parser, main

pytestmark = pytest.mark.usefixtures("shared_laws")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(command, status=0):
        assert main(shlex.split(command)) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    for name in ("danish", "us_macro", "grunfeld"):
        run(f"dataset {name} -o {name}.csv")
    return run


def test_rank_chooses_k_and_bootstraps_and_says_so(run):
    printed = run("rank danish.csv --columns lrm,lry IBO ide")
    data = ci.load_dataset("danish").drop(columns="lpy")
    expected = ci.analyze(data)
    assert "wild" in printed and f"k = {expected.k} was chosen by BIC" in printed
    assert printed.split("\n\n")[-1].split() == expected.verdict.split()
    classical = "rank danish.csv --exclude lpy --inference bootstrap --seasons none --format json"
    explicit = json.loads(run(classical))
    expected = ci.johansen(data, ci.select_lag_order(data).hq, inference="bootstrap")
    assert explicit["trace_stats"] == expected.to_dict()["trace_stats"]


def test_rank_passes_every_option_on(run):
    options = (
        "--k 2 --model linear --seasons 4 --exog infl --breaks 1984Q1 --rank 1 --normalize "
        "realgdp --statistic max_eig"
    )
    found = run(
        f"rank us_macro.csv --columns realcons realgdp --log --start 1960 --end 2007Q4 {options} "
        "--inference wild --n-boot 99 --seed 3 --format json"
    )
    data = ci.load_dataset("us_macro")["1960":"2007"]
    expected = ci.johansen(
        np.log(data[["realcons", "realgdp"]]),
        2,
        3,
        seasons=4,
        exog=data["infl"],
        breaks="1984Q1",
        rank=1,
        normalize="realgdp",
        statistic="max_eig",
        inference="wild",
        n_boot=99,
        seed=3,
    ).to_dict()
    for name in ("max_eig_stats", "beta"):
        pd.testing.assert_frame_equal(
            pd.DataFrame(json.loads(found)[name]), pd.DataFrame(expected[name])
        )
    extra = json.loads(
        run(
            "rank danish.csv --model CNR --n psy --k 1 --rank 1 --diagnostics --variable-tests "
            "--format json"
        )
    )
    assert len(extra["variable_tests"]) == 11 and len(extra["roots"]) == 5


def test_breaks_frequencies_and_simulate_equal_the_api(run):
    data = ci.load_dataset("danish")
    found = json.loads(
        run("breaks danish.csv --y lrm --x lry --breaks 1 --model C/T --varm 4 --format json")
    )
    call = ci.coint_gregory_hansen(data["lrm"], data["lry"], 2, varm=4, verbose=False).to_dict()
    assert found.pop("notes") == [call.pop("notes")[0].replace("seasons=4", "--seasons 4")]
    assert found == call
    assert (
        json.loads(run("frequencies danish.csv --n-max 2 --format json"))
        == ci.select_frequencies(data, 2).to_dict()
    )
    run(
        "simulate --model 0,CNR --n 1,2 --dim-start 2 --dim-end 3 --runs 2,000 --steps 100 "
        "--seed 5 -o table.csv"
    )
    expected = ci.simulate_critical_values(
        [0, "CNR"], [2, 3], [1, 2], n_sims=2_000, grid_size=100, seed=5
    )
    assert list(map(float, pd.read_csv("table.csv", dtype=str)["value"])) == list(expected["value"])


def firms():
    return ci.load_dataset("grunfeld")


NEWER = {
    "unit-root danish.csv --test kpss --trend ct": lambda d: ci.unit_root(d, "kpss", "ct"),
    "engle-granger danish.csv --y lrm --x lry ibo --lags 1": lambda d: ci.coint_engle_granger(
        d["lrm"], d[["lry", "ibo"]], lags=1
    ),
    "ardl danish.csv --y lrm --x lry --order 2 1 --case 2": lambda d: ci.ardl_bounds(
        d["lrm"], d["lry"], (2, 1), 2
    ),
    "screen danish.csv --lags 1 --top 4 --plot a.png": lambda d: ci.screen_pairs(d, 1, top=4),
    "rolling danish.csv --columns ibo ide --window 40 --k 1 --model 1 --plot a.svg": lambda d: (
        ci.rolling_rank(d[["ibo", "ide"]], 40, 1, 1)
    ),
    "forecast danish.csv --k 2 --rank 1 --seasons 1 --steps 3 --plot a.pdf": lambda d: ci.johansen(
        d, 2, rank=1
    ).forecast(3),
    "known-relation danish.csv --weights ibo=1 ide=-1 --n-boot 19": lambda d: (
        ci.coint_known_relation(d[["ibo", "ide"]], [1, -1], n_boot=19)
    ),
    "long-run danish.csv --y lrm --x lry --method fmols --n-boot 19": lambda d: (
        ci.long_run_regression(d["lrm"], d["lry"], "fmols", n_boot=19)
    ),
    "baskets danish.csv --target lrm --holdout 20 --n-boot 99": lambda d: ci.screen_baskets(
        d, "lrm", holdout=20, n_boot=99
    ),
    "responses danish.csv --k 2 --rank 1 --seasons 1 --steps 3 --n-boot 19": lambda d: ci.johansen(
        d, 2, rank=1
    ).impulse_responses(3, True, n_boot=0),
    "breaks danish.csv --y lrm --x lry --maki --breaks 1 --max-lags 1 --n-boot 19": lambda d: (
        ci.coint_maki(d["lrm"], d["lry"], 1, max_lags=1, n_boot=19)
    ),
    "panel grunfeld.csv --only dependence --differences": lambda _: ci.cross_dependence(
        firms(), differences=True
    ),
    "panel grunfeld.csv --only unit-root --test ips --n-boot 19": lambda _: ci.panel_unit_root(
        firms(), "ips", n_boot=19
    ),
    "panel grunfeld.csv --only cointegration --y invest --n-boot 19": lambda _: ci.coint_panel(
        firms(), "invest", n_boot=19
    ),
    "panel grunfeld.csv --only long-run --y invest --order 2 1 --initial 0.1,0.1": lambda _: (
        ci.panel_long_run(firms(), "invest", order=(2, 1), initial=[0.1, 0.1])
    ),
    "panel grunfeld.csv --only causality --y invest --x value --n-boot 19": lambda _: (
        ci.panel_causality(firms(), "value", "invest", n_boot=19)
    ),
}


@pytest.mark.parametrize("command", NEWER)
def test_each_command_equals_its_call_in_every_format(run, command, tmp_path):
    expected = NEWER[command](ci.load_dataset("danish"))
    assert run(f"{command} --format csv") == expected.to_csv()
    assert json.loads(run(f"{command} --format json")).keys() == expected.to_dict().keys()
    assert r"\toprule" in run(f"{command} --format latex")
    assert "<table" in run(f"{command} --format html")
    assert len([*tmp_path.glob("a.*")]) == ("--plot" in command)


def test_a_panel_s_report_lists_its_faulty_units_and_keeps_names_as_text(run, tmp_path):
    rows = np.log(firms()).rename({"IBM": "=1+1"}, level=0).drop(("US Steel", 1940))
    rows.loc["Goodyear", "capital"] = 1.0
    rows.rename(columns={"value": "=2+2"}).to_csv("a.csv")
    run("panel a.csv --y invest --n-boot 19 -o a.xlsx")
    cells = [c for sheet in openpyxl.load_workbook("a.xlsx") for row in sheet for c in row]
    texts = [cell.value for cell in cells if cell.data_type == "s"]
    assert {cell.data_type for cell in cells} == {"n", "s"} and {"=1+1", "=2+2"} <= set(texts)
    assert "'US Steel' (a hole at 1940), 'Goodyear' ('capital' is constant)" in " ".join(texts)


@pytest.mark.parametrize(
    "command",
    [
        "rank",
        "report",
        "unit-root",
        "engle-granger --y lrm",
        "known-relation --weights 1 -1 1",
        "ardl --y lrm",
        "long-run --y lrm",
        "breaks --y lrm",
        "breaks --y lrm --maki",
        "forecast",
        "responses",
    ],
)
def test_too_few_rows_names_the_short_series(run, command):
    data = ci.load_dataset("danish")[["lrm", "lry", "ibo"]]
    data.assign(ibo=data["ibo"][-3:]).to_csv("short.csv")
    name, _, flags = command.partition(" ")
    error = run(f"{name} short.csv {flags}", status=2).splitlines()[-1]
    assert "too few rows" in error and "'ibo' starts at" in error and "--exclude ibo" in error


def test_a_forecast_reads_and_logs_its_future(run, tmp_path):
    command = "forecast danish.csv --columns ide --weakly-exogenous ibo --log --k 2 --rank 1"
    assert "--future" in run(command, status=2)
    (tmp_path / "next.csv").write_text("date,ibo\n1987Q4,0.13\n1988Q1,0.14\n")
    found = json.loads(run(f"{command} --future next.csv --steps 2 --format json"))["forecast"]
    data = np.log(ci.load_dataset("danish")[["ide", "ibo"]])
    expected = ci.johansen(data, 2, weakly_exogenous="ibo", rank=1).forecast(
        2, exog=np.log([0.13, 0.14])
    )
    assert [row["date"] for row in found] == ["1987Q4", "1988Q1"]
    assert [row["mean"] for row in found] == pytest.approx(expected.mean["ide"].tolist())


@pytest.mark.parametrize(
    ("form", "start"), [("latex", r"\begin{table}"), ("html", "<meta"), ("csv", "null,eigenvalue")]
)
def test_formats(run, form, start):
    assert run(f"rank danish.csv --format {form}").startswith(start)


def test_the_report_is_one_page_that_its_own_command_repeats(run, tmp_path):
    (tmp_path / "a.csv").write_text(
        (tmp_path / "danish.csv").read_text().replace("lry", "<script>")
    )
    run(
        "report a.csv --columns lrm '<script>' ibo ide --k 2 --model 1 --seasons 4 --statistic "
        "max_eig -o report.html"
    )
    page = (tmp_path / "report.html").read_text("utf-8")
    headings = [
        "Verdict",
        "Series",
        "Lag and frequency choice",
        "Rank tests",
        "Estimates",
        "Diagnostics",
        "Break tests",
        "Repeating this report",
    ]
    assert re.findall(r"<h2>(.*?)</h2>", page) == headings
    assert "The tests disagree" in page and "the limit law" in page and ci.__version__ in page
    assert "<script" not in page
    assert all(
        target.startswith(("data:", "#")) for target in re.findall(r'(?:src|href)="([^"]*)', page)
    )

    run(html.unescape(re.search(r"<pre>cointegra (.*)</pre>", page)[1]))
    again = (tmp_path / "report.html").read_text("utf-8")
    assert re.findall(r"<t[dh].*", again) == re.findall(r"<t[dh].*", page)


@pytest.mark.parametrize("command", ["rank", "report"])
def test_advice_names_flags_and_not_python_keywords(run, command):
    printed = html.unescape(
        run(f"{command} danish.csv --columns lrm --end 18 --k 4 --inference asymptotic")
    )
    assert "Use --inference bootstrap" in printed and 'inference="' not in printed


def test_a_report_on_one_short_series_says_what_it_left_out(run):
    page = run("report danish.csv --columns lrm --end 18")
    assert "at least two series" in page


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("rank absent.csv", "cannot read absent.csv"),
        ("rank danish.csv --columns gdp", "no column 'gdp'"),
        ("rank danish.csv --k 0", "--k must be a whole number"),
        ("rank danish.csv --k two", "--k"),
        ("rank danish.csv --log", "'lpy' is -0.618736 at 1974Q1"),
        ("rank danish.csv --model 1 --breaks 2001Q1", "outside the sample"),
        ("breaks danish.csv --y lrm --x lrm", "not 'lrm' itself"),
        ("frequencies danish.csv --n-max 40", "half the length"),
        ("report danish.csv --model 9", "unknown model"),
        ("panel grunfeld.csv --y invest --units IBM", "use `cointegra report`"),
        ("panel grunfeld.csv --y invest --order 1 x", "--order takes whole numbers"),
        ("responses danish.csv --k 1 --rank 1 --shocks unit --shares", "--shocks cholesky"),
        ("responses danish.csv --k 1 --rank 1 --long-run-zeros ibo:ide", "--long-run-zeros"),
        ("simulate --runs 1,00", "--runs"),
        ("simulate --dim 5000", "from 1 to 100"),
    ],
)
def test_bad_input_exits_2_with_one_line_and_keeps_the_output(run, tmp_path, command, message):
    (tmp_path / "out").write_text("earlier result")
    error = run(f"{command} -o out", status=2)
    assert message in error and error.count("\n") == 1
    assert (tmp_path / "out").read_text() == "earlier result"


def test_the_input_is_never_overwritten(run):
    assert "is the input file" in run("rank danish.csv -o danish.csv", status=2)


@pytest.mark.parametrize("command", ["", *build_parser([])._subparsers._group_actions[0].choices])
def test_help_has_examples(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([*command.split(), "--help"])
    assert f"  cointegra {command}" in capsys.readouterr().out.partition("example")[2]


@pytest.mark.parametrize("given", [{}, {"strike": [1.0, 0.0]}])
def test_a_future_file_need_not_list_impulse_dummies(run, danish, given):
    dummies = pd.DataFrame(np.eye(55)[:, [20, 30]], danish.index, ["strike", "flood"])
    danish[["ide", "ibo"]].join(dummies).to_csv("rates.csv")
    future = pd.DataFrame({"ibo": [0.13, 0.14], **given}, ["1987Q4", "1988Q1"])
    future.to_csv("next.csv")
    flags = "--weakly-exogenous ibo --exog strike flood --log --k 2 --rank 1 --n-boot 39"
    found = json.loads(run(f"forecast rates.csv {flags} --future next.csv --steps 2 --format json"))
    data = np.log(danish[["ide", "ibo"]])
    fit = ci.analyze(data, k=2, weakly_exogenous="ibo", exog=dummies, rank=1, n_boot=39).fit
    expected = fit.forecast(2, exog=future.assign(ibo=np.log(future["ibo"]))).mean["ide"]
    assert [row["mean"] for row in found["forecast"]] == pytest.approx(expected.tolist())


def test_a_forecast_of_differences_says_so(run):
    assert "in first differences" in run("forecast danish.csv --columns ibo ide --diff --n-boot 39")
