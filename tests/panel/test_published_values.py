"""Against the outputs of Stata, plm, RATS and others, in ../shared/reference/panel_values.csv."""

import ast
import functools
from pathlib import Path

import cointegra as ci
import numpy as np
import pandas as pd
import pytest

REFERENCE = Path(__file__).parents[3] / "shared" / "reference"
pytestmark = pytest.mark.skipif(
    not REFERENCE.exists(), reason="other people's panels are in ../shared, which is absent"
)
# The keys, y and the regressors; a leading "log " takes logarithms.
LAYOUTS = {
    "houseprices_us": (["state", "year"], "log price,log income"),
    "produc": (["state", "year"], "log gsp,log pcap,log pc,log emp,unemp"),
    "grunfeld": (["firm", "year"], "inv,value"),
    "xtwest_health": (["ctr", "year"], "loghex,loggdp"),
    "jasa2_consumption": (["id", "year"], "c,pi,y"),
    "pedroni_ppp": (["country", "time"], "logexrate,logratio"),
    "sim_coint_yes": (["id", "t"], "y,x,z"),
    "sim_coint_no": (["id", "t"], "y,x,z"),
    "sim_ur_long": (["id", "t"], "y"),
    "sim_ur_mixed": (["id", "t"], "y"),
}


@functools.cache
def load(name):
    frame = pd.read_csv(REFERENCE / "panels" / f"{name}.csv")
    if name == "pedroni_ppp":
        frame["time"] = 12 * frame["year"] + frame["month"]
    keys, variables = LAYOUTS[name]
    frame = frame.set_index(keys)
    return pd.DataFrame(
        {
            f"v{place}": np.log(frame[text[4:]]) if text.startswith("log ") else frame[text]
            for place, text in enumerate(variables.split(","))
        }
    )


def numbered(name, values):
    return {f"{name}{place + 1}": value for place, value in enumerate(values)}


def dependence(panel, given):
    if "diff(y)" in given:
        return {"CD": ci.cross_dependence(panel, differences=True).table["stat"]["v0"]}
    return {"CD": ci.panel_long_run(panel, "v0", method="mg", order=0).dependence.stat}


def unit_roots(test, name):
    def compute(panel, given):
        found = ci.panel_unit_root(panel[["v0"]], test, given["det"], given["p"], n_boot=19)
        return {name: found.table["stat"]["v0"]}

    return compute


def cointegration(panel, given):
    result = ci.coint_panel(
        panel,
        "v0",
        ["v1"] if "first x only" in given else None,
        given.get("det", "c"),
        lags=given.get("lags", given.get("p")),
        leads=given.get("leads", 0),
        bandwidth=given.get("M"),
        original=given.get("original", False),
        n_boot=19,
    )
    found = dict(result.statistics) | dict(result.z_values.add_prefix("z_"))
    return found | {"ADF": found["kao_adf"]}


def static(panel, given):
    result = ci.panel_long_run(
        panel, "v0", None, *(["cce"] if given["cce"] == "TRUE" else ["mg", 0])
    )
    return numbered("b", result.params) | numbered("se", result.std_errors)


def cs_ardl(panel, given):
    result = ci.panel_long_run(panel, "v0", method="cs_ardl", mean_lags=given["mean_lags"])
    # The reference's coefficients are those of the regression in levels.
    level = -(result.units["v1"] * result.units["adjustment"]).mean()
    change = result.short_run["coefficient"]["Δv1"]
    short = numbered("short", [1 + result.adjustment, level + change, -change])
    return short | numbered("theta", result.params) | numbered("se", result.std_errors)


def pooled(panel, _):
    result = ci.panel_long_run(panel, "v0")
    found = numbered("theta", result.params) | numbered("se", result.std_errors)
    found |= numbered("short", result.short_run["coefficient"])
    return found | {"loglik": result.loglik, "chi2": result.hausman.stat}


def group_mean(method):
    def compute(panel, given):
        if "time-demeaned" in given:
            panel = panel - panel.groupby(level=1).transform("mean")
        # A slope of one in y is a slope of zero in y − x.
        gaps, lags = panel.assign(v0=panel["v0"] - panel["v1"]), given.get("p")
        result = ci.panel_long_run(gaps, "v0", method=method, lags=lags, bandwidth=given["M"])
        units, scale = result.units, 1
        if method == "dols" and "like" not in given:
            # RATS divides the long-run sums by the regression's rows, and Stata by 2p more.
            rows = units["rows"].iloc[0] - 1
            scale = np.sqrt((rows - 2 * lags) / rows)
        found = {"beta": 1 + result.params["v1"], "t": scale * result.t_values["v1"]}
        found |= numbered("unit_t", scale * units["v1"] / units["v1_se"])
        return found | numbered("unit_beta", 1 + units["v1"])

    return compute


def causality(panel, given):
    result = ci.panel_causality(panel, "v1", "v0", given["K"], n_boot=19)
    return {"Wbar": result.stat, "Zbar": result.z_bar, "Ztilde": result.z_tilde}


METHODS = {
    "cd": dependence,
    "ips": unit_roots("ips", "W"),
    "fisher": unit_roots("fisher", "P"),
    "llc": unit_roots("llc", "t_star"),
    "cips": unit_roots("cips", "CIPS"),
    "mean_group": static,
    "cs_ardl": cs_ardl,
    "dumitrescu_hurlin": causality,
    "westerlund": cointegration,
    "pedroni": cointegration,
    "kao": cointegration,
    "pmg": pooled,
    "hausman": pooled,
    "dols": group_mean("dols"),
    "fmols": group_mean("fmols"),
}
# Statistics that we do not report.
UNREPORTED = "Pm|Z|S|DF_.*|se_block.*"


def settings_of(text):
    def value(word):
        return (
            ast.literal_eval(word) if word[:1] in tuple("(0123456789") or word == "True" else word
        )

    return {key: value(word) for key, _, word in (part.partition("=") for part in text.split(";"))}


@pytest.mark.parametrize("method", METHODS)
def test_values_equal_the_printed_digits(method):
    rows = pd.read_csv(REFERENCE / "panel_values.csv", dtype=str).query("method == @method")
    rows = rows[~rows["statistic"].str.fullmatch(UNREPORTED + "|t" * (method == "llc"))]
    if method in ("ips", "llc"):
        # The other programs read the tables at other lengths than Stata.
        rows = rows[rows["settings"].str.contains("like=stata")]
    assert len(rows)
    for (name, settings), group in rows.groupby(["dataset", "settings"]):
        found = METHODS[method](load(name), settings_of(settings))
        for statistic, text in zip(group["statistic"], group["value"]):
            # Stata keeps some sums in single precision, and then rounds for printing.
            half_digit = 0.5 * 10.0 ** -len(text.partition(".")[2])
            expected = pytest.approx(float(text), abs=half_digit + 1e-6 * max(1, abs(float(text))))
            assert found[statistic] == expected, (name, settings, statistic)


def test_the_pooled_estimate_is_the_higher_peak():
    health = load("xtwest_health")
    best, nearest = (ci.panel_long_run(health, "v0", initial=start) for start in (None, 1.0))
    assert (round(best.params["v1"], 3), round(best.loglik, 2)) == (1.474, 1303.47)
    assert (round(nearest.params["v1"], 3), round(nearest.loglik, 2)) == (1.033, 1301.67)
    assert "2 peaks" in best.summary() and "peaks" not in nearest.summary()
