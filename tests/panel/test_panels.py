"""The panel methods as users call them."""

import json
import pickle

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from cointegra.cli import main
from scipy.optimize import minimize
from scipy.signal import lfilter
from studies import panels
from studies.common import margin, share
from studies.panel_samples import as_frame, sample, values

QUICK = {"n_boot": 99, "threads": 1}
CALLS = [
    ci.cross_dependence,
    lambda panel, **more: ci.panel_unit_root(panel, **QUICK, **more),
    lambda panel, **more: ci.coint_panel(panel, "invest", **QUICK, **more),
    lambda panel, **more: ci.panel_causality(panel, "value", "invest", **QUICK, **more),
    *(
        lambda panel, method=method, **more: ci.panel_long_run(
            panel, "invest", None, method, **more
        )
        for method in panels.METHODS
    ),
]


@pytest.fixture
def grunfeld():
    return np.log(ci.load_dataset("grunfeld"))


@pytest.mark.parametrize("call", CALLS)
def test_faulty_units_are_left_out_and_change_nothing(call, grunfeld):
    clean = grunfeld.drop([("IBM", 1935), ("IBM", 1936), ("Goodyear", 1954)])
    firm = grunfeld.loc["US Steel"]
    faulty = {
        "holed": firm.drop(1940),
        "flat": 0 * firm,
        "short": firm[:3],
        "infinite": firm.mask(firm == firm.max(), np.inf),
        "stray": firm.rename({1940: 1940.5}),
    }
    long = pd.concat([clean, pd.concat(faulty, names=["firm"])]).reset_index().assign(note="text")
    long = long.sort_values("year", ascending=False, kind="stable")
    result, expected = call(long, unit="firm", time="year"), call(clean)
    ours, theirs = (set(each.left_out.get("invest", each.left_out)) for each in (result, expected))
    assert ours - theirs == set(faulty)
    assert "a hole at 1940" in " ".join(result.notes)
    found, wanted = (
        pd.DataFrame(next(iter(each._document().tables)).records) for each in (result, expected)
    )
    pd.testing.assert_frame_equal(found, wanted, rtol=1e-6)
    assert pickle.loads(pickle.dumps(result)).summary() == result.summary()
    assert json.dumps(result.to_dict(), allow_nan=False) and result.to_latex() and result.to_csv()


@pytest.mark.parametrize("call", CALLS[:5])
def test_unusable_panels_are_refused(call, grunfeld):
    for panel, cause in (
        (pd.concat([grunfeld, grunfeld[:1]]), "'General Motors' is there twice at 1935"),
        (grunfeld.loc[["IBM"]], "from 2 to 5,000 units, not 1"),
        (grunfeld.query("year < 1938"), "too few rows"),
        (grunfeld.reset_index(), r"indexed by \(unit, time\)"),
        (grunfeld.swaplevel(), "cannot be put in order"),
        (grunfeld * np.nan, "no row"),
        (grunfeld.to_numpy(), "panel must be"),
    ):
        with pytest.raises(ci.InputError, match=cause):
            call(panel)


def test_bad_options_are_refused_by_name(grunfeld):
    for call, cause in (
        (lambda: ci.coint_panel(grunfeld, "invest", lags=8), "too few rows: 20"),
        (lambda: ci.coint_panel(grunfeld, "invest", lags=(2, 1)), "lags must"),
        (lambda: ci.coint_panel(grunfeld, "invest", "invest"), "x needs"),
        (lambda: ci.coint_panel(grunfeld, "sales"), "no series 'sales'"),
        (lambda: ci.coint_panel(grunfeld.assign(twin=grunfeld["value"]), "invest"), "collinear"),
        (lambda: ci.panel_unit_root(grunfeld, "ips", "n"), "trend"),
        (lambda: ci.panel_long_run(grunfeld, "invest", None, "cce", (2, 2)), "order: it is for"),
        (lambda: ci.panel_long_run(grunfeld, "invest", leads=1), "leads: it is for dols"),
        (lambda: ci.panel_long_run(grunfeld, "invest", initial=1), "initial needs"),
        (lambda: ci.panel_causality(grunfeld, "value", "value"), "different"),
    ):
        with pytest.raises(ci.InputError, match=cause):
            call()


def test_times_given_as_text_are_put_in_order(grunfeld):
    expected = ci.panel_long_run(grunfeld, "invest").params
    for label in (lambda year: str(year - 1934), lambda year: f"{year // 4 + 1500}Q{year % 4 + 1}"):
        found = ci.panel_long_run(grunfeld.rename(label, level="year"), "invest").params
        pd.testing.assert_series_equal(found, expected)
    assert "jump from 1939 to 1941" in ci.cross_dependence(grunfeld.drop(1940, level=1)).notes[0]


def test_dependence_uses_each_pairs_shared_rows(grunfeld):
    ragged = grunfeld.drop([("IBM", 1935), ("IBM", 1936), ("Goodyear", 1954)])
    wide, pairs = ragged["value"].unstack(0).diff(), np.triu_indices(11, 1)
    rows = (wide.notna().T @ wide.notna().astype(float)).to_numpy(float)
    expected = (np.sqrt(rows) * wide.corr().to_numpy())[pairs].sum() / np.sqrt(55)
    found = ci.cross_dependence(ragged, differences=True).table
    assert found["stat"]["value"] == pytest.approx(expected)


def test_the_pooled_estimate_maximises_the_likelihood(grunfeld):
    def misfit(theta):
        total = 0
        for _, firm in grunfeld.groupby(level=0):
            y, x = firm["invest"].to_numpy(), firm[["value", "capital"]].to_numpy()
            design = np.column_stack([y[:-1] - x[1:] @ theta, np.diff(x, axis=0), np.ones(19)])
            total += 9.5 * (1 + np.log(2 * np.pi * np.linalg.lstsq(design, np.diff(y))[1][0] / 19))
        return total

    result = ci.panel_long_run(grunfeld, "invest")
    best = minimize(misfit, result.params + 0.05)
    np.testing.assert_allclose(result.params, best.x, atol=1e-4)
    assert result.loglik == pytest.approx(-best.fun)


@pytest.mark.parametrize("method", panels.METHODS)
def test_estimates_find_the_slope_and_follow_the_units_of_measurement(method):
    panel = sample(np.random.default_rng(3), "unbalanced", 30, 200, root=0.3)
    result = ci.panel_long_run(panel, "y", method=method)
    assert abs(result.params["x"] - 1) < min(0.05, 4 * result.intervals["robust_se"]["x"])
    assert any("move together" in note for note in result.notes) == (
        method not in ("cce", "cs_ardl")
    )
    scaled = ci.panel_long_run(panel * [1e6, 1e-3] + [0, 5], "y", method=method)
    np.testing.assert_allclose(
        scaled.intervals.iloc[0, :3], 1e9 * result.intervals.iloc[0, :3], 1e-5
    )


def test_the_verdict_says_how_widespread_the_relation_is():
    rng = np.random.default_rng(4)
    panel = values(rng, "independent", 20, 100)
    panel[:5, 0] = panel[:5, 1] + rng.standard_normal((5, 100))
    result = ci.coint_panel(as_frame(panel), "y", threads=1)
    assert result.cointegrated and result.units["selected"][:5].all()
    assert result.units["selected"][5:].sum() <= 1 and result.n_at_least <= 5
    assert f"{result.units['selected'].sum()} of the 20 units show it alone" in result.verdict


def test_causality_is_found_in_its_own_direction():
    x, noise = np.random.default_rng(5).standard_normal((2, 20, 40))
    panel = as_frame(np.stack([lfilter([0, 0.3], [1], x) + noise, x], axis=1))
    assert ci.panel_causality(panel, "x", "y", **QUICK).p_value == 0.01
    assert ci.panel_causality(panel, "y", "x", **QUICK).p_value > 0.01


@pytest.mark.parametrize("test", ["cointegration", "cips", "causality"])
def test_the_level_holds_where_volatility_falls(test):
    assert panels.rejections(test, "falling", (20, 40), 100) <= 0.08 + margin(0.08, 100, errors=3)


def test_independent_walks_are_seldom_called_dependent():
    def rejects(rng, _):
        return ci.cross_dependence(sample(rng, "independent", 20, 40)).table["p_value"] <= 0.05

    assert share(100, 6, rejects).mean() <= 0.08 + margin(0.08, 200, errors=3)


@pytest.mark.parametrize("root", [0.8, 0.0])
def test_weak_and_strong_relations_are_found_beside_a_factor(root):
    floor = 0.7 - margin(0.7, 40, errors=2) if root else 0.9
    assert panels.rejections("cointegration", "factor", (20, 40), 40, root) >= floor


def test_intervals_cover_where_the_published_ones_do_not():
    ((published, ours),) = panels.covered("factor", 100, ["pmg"])
    assert published < 0.8 and ours >= 0.95 - margin(0.95, 100)


def test_the_command_runs_every_step_or_one(tmp_path, capsys):
    file, page = str(tmp_path / "firms.csv"), tmp_path / "report.html"
    assert main(["dataset", "grunfeld", "-o", file]) == 0
    words = ["panel", file, "--y", "invest", "--x", "value"]
    expected = ci.coint_panel(ci.load_dataset("grunfeld"), "invest", "value", n_boot=99)
    assert main([*words, "--n-boot", "99"]) == 0
    text = capsys.readouterr().out
    assert expected.verdict in " ".join(text.split()) and "<html" not in text
    assert main([*words, "--n-boot", "99", "--method", "mg", "-o", str(page)]) == 0
    for html in (page.read_text("utf-8"), expected.report()):
        assert "data:image/png" in html and "Every method" in html and "could not run" not in html
    for step in ("dependence", "unit-root", "cointegration", "long-run", "causality"):
        assert main([*words, "--only", step, "--format", "json"]) == 0
        assert json.loads(capsys.readouterr().out)
    assert main([*words, "--only", "dependence", "--lags", "2"]) == 2
    assert "does not use --lags" in capsys.readouterr().err
