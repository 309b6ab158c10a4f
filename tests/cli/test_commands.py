import html
import json
import re
import shlex

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from cointegra.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(command, status=0):
        assert main(shlex.split(command)) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    for name in ("danish", "us_macro"):
        run(f"dataset {name} -o {name}.csv")
    return run


def test_rank_chooses_k_and_bootstraps_and_says_so(run):
    printed = run("rank danish.csv --columns lrm,lry IBO ide")
    k = ci.select_lag_order(ci.load_dataset("danish").drop(columns="lpy")).hq
    assert "bootstrap, 999 replications" in printed and f"k = {k} was chosen by the HQ" in printed
    assert "selects rank" in printed.split("\n\n")[-1]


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
            "rank danish.csv --model CNR --n auto --k 1 --rank 1 --diagnostics --variable-tests "
            "--format json"
        )
    )
    assert len(extra["variable_tests"]) == 11 and len(extra["roots"]) == 5


def test_breaks_frequencies_and_simulate_equal_the_api(run):
    data = ci.load_dataset("danish")
    found = json.loads(
        run("breaks danish.csv --y lrm --x lry --breaks 1 --model C/T --varm 4 --format json")
    )
    assert (
        found
        == ci.coint_gregory_hansen(data["lrm"], data["lry"], 2, varm=4, verbose=False).to_dict()
    )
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
    assert "Frequency selection could not be done" in page and "at least two series" in page


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("rank absent.csv", "cannot read absent.csv"),
        ("rank danish.csv --columns gdp", "no column 'gdp'"),
        ("rank danish.csv --k 0", "k (the VAR order"),
        ("rank danish.csv --k two", "--k"),
        ("rank danish.csv --log", "'lpy' is -0.618736 at 1974Q1"),
        ("rank danish.csv --model 1 --breaks 2001Q1", "outside the sample"),
        ("breaks danish.csv --y lrm --x lrm", "not 'lrm' itself"),
        ("frequencies danish.csv --n-max 40", "half the length"),
        ("report danish.csv --model 9", "unknown model"),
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


@pytest.mark.parametrize(
    "command", ["", "rank", "breaks", "frequencies", "report", "simulate", "dataset"]
)
def test_help_has_examples(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([*command.split(), "--help"])
    assert f"  cointegra {command}" in capsys.readouterr().out.partition("example")[2]
