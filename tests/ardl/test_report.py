import html
import json
import shlex

import cointegra as ci
import numpy as np
import pytest
from cointegra.cli import main
from numpy.testing import assert_allclose

SECTIONS = ["Series", "Unit roots", "Bounds test", "Long and short run", "Asymmetry", "Diagnostics"]
SECTIONS += ["Stability", "Other estimators", "Causality"]
ARDL = "ardl d.csv --y lrm --x lry ibo --n-boot 19"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys, danish):
    monkeypatch.chdir(tmp_path)
    data = danish.assign(early=(np.arange(len(danish)) == 1) * 1.0)
    data[:-3].to_csv("d.csv")
    danish[-3:].to_csv("future.csv")

    def run(command, status=0):
        assert main(shlex.split(command)) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    return run


def test_the_report_has_every_step_in_every_format(danish, tmp_path):
    data = danish.rename(columns={"ibo": "<b>&$_"})
    y, x, early = data["lrm"], data.iloc[:, 1:3], (np.arange(len(data)) == 1) * 1.0
    fit = ci.ardl_bounds(y, x, case=2, asymmetric=[1], exog=early, seasons=4, n_boot=19)
    report = fit._report()
    assert [section.title for section in report.sections] == SECTIONS
    assert not [part for _, parts in report.sections for part in parts if isinstance(part, str)]
    page = fit.report(tmp_path / "r.txt")
    assert page.count("<img") == 3 and html.escape("<b>&$_") in page and "<b>&$_" not in page
    assert all(title in (tmp_path / "r.txt").read_text() for title in ("FMOLS", "CCR", "CUSUM"))
    call = report.repeat.removesuffix(".report()")
    again = eval(call, {"cointegra": ci, "y": y, "x": x, "exog": early})
    assert (again._draws == fit._draws).all()


def test_the_report_tests_causality_in_both_directions(danish):
    fit = ci.ardl_bounds(danish["lrm"], danish[["ibo"]], n_boot=19)
    (document,) = fit._report().sections[-1].parts
    records, pair = document.tables[0].records, danish[["lrm", "ibo"]]
    assert [(row["cause"], row["effect"]) for row in records] == [("ibo", "lrm"), ("lrm", "ibo")]
    peer = ci.johansen(pair, records[0]["df"], 2, inference="bootstrap", n_boot=19)
    for row in records:
        test = peer.granger_causality(row["cause"], row["effect"])
        for key in ("stat", "p_value", "p_value_classical"):
            assert row[key] == pytest.approx(getattr(test, key))


@pytest.mark.parametrize("suffix", ["txt", "tex", "json", "xlsx", "docx"])
def test_the_command_writes_the_report_and_states_the_logarithms(run, tmp_path, suffix):
    run(f"{ARDL} --log ibo --report r.{suffix}")
    content = (tmp_path / f"r.{suffix}").read_bytes()
    assert content.startswith(b"PK") or b"Natural logarithms were taken of ibo." in content


def test_each_flag_equals_its_call(run, danish):
    data = danish.assign(ibo=np.log(danish["ibo"]))
    y, x, early = data["lrm"][:-3], data[["lry", "ibo"]], (np.arange(len(data) - 3) == 1) * 1.0
    fit = ci.ardl_bounds(y, x[:-3], asymmetric="ibo", seasons=4, exog=early, n_boot=19)
    calls = {
        "": (fit, "symmetry", "p_value"),
        "--diagnostics 2": (fit.diagnostics(2), "diagnostics", "stat"),
        "--stability": (fit.stability(), "stability", "stat"),
        "--multipliers 3": (fit.multipliers(3, n_boot=19), "multipliers", "upper"),
        "--forecast 3 --future future.csv --level 0.9": (
            fit.forecast(3, x[-3:], level=0.9),
            "forecast",
            "upper",
        ),
    }
    model = "--log ibo --asymmetric IBO --seasons 4 --exog early --format json"
    for flags, (result, table, key) in calls.items():
        found, expected = json.loads(run(f"{ARDL} {model} {flags}")), result.to_dict()
        assert_allclose(*([row[key] for row in each[table]] for each in (found, expected)))
    for flags in ("--forecast 2", "--level 0.9", "--plot p.png", "--report a.txt -o b.txt"):
        assert flags.split()[0] in run(f"{ARDL} {flags}", 2)


def test_an_error_names_the_flag_that_was_given(run):
    assert "error: --diagnostics must" in run(f"{ARDL} --diagnostics 90", 2)
    assert "error: --multipliers must" in run(f"{ARDL} --multipliers 1000000000", 2)
    assert "error: --future: 4 steps" in run(f"{ARDL} --forecast 4 --future future.csv", 2)


def test_makis_figure_marks_the_statistic_and_has_a_flag(run, danish, tmp_path):
    fit = ci.coint_maki(danish["lrm"], danish["ibo"], n_boot=19)
    (mark,) = (line for line in fit.plot().axes[1].lines if line.get_marker() == "x")
    assert_allclose(mark.get_ydata(), fit.stat)
    run("breaks d.csv --y lrm --x ibo --maki --n-boot 19 --plot m.png")
    assert (tmp_path / "m.png").read_bytes().startswith(b"\x89PNG")


def test_the_estimators_stand_side_by_side(run, danish):
    y, x = danish["lrm"][:-3], danish[["lry", "ibo"]][:-3]
    command = "long-run d.csv --y lrm --x lry ibo --seasons 4 --n-boot 39 --leads 1 --format json"
    found = json.loads(run(command))
    for method, options in (("dols", {"leads": 1}), ("fmols", {}), ("ccr", {})):
        fit = ci.long_run_regression(y, x, method, seasons=4, n_boot=39, **options)
        assert_allclose([row[method] for row in found["comparison"]], fit.params)
        assert_allclose([row["upper"] for row in found[method]], fit.conf_int()["upper"])
    assert "for DOLS" in run(f"{command} --method ccr", 2)
