"""Pickles every kind of result, with what each gave: `python make_pickles.py NAME`.

Run it once, and never again for that NAME, with a release installed beside the oldest versions in
`.ci/oldest-versions.txt`: pandas reads the frames of older versions, but not those of newer ones.
"""

import json
import pickle
import re
import sys
import warnings
from contextlib import suppress
from pathlib import Path

import cointegra as ci
import numpy as np
import pandas as pd

# What users go on to do with a result that they have loaded.
USES = {
    "JohansenFourier": ["fit(inference='gamma').trace_stats"],
    "NullDistribution": ["sf([40, 80, 120])", "ppf(0.95)"],
    "BreakTestResult": ["regression('Za')"],
    "ScreenResult": ["spread(0)"],
    "JohansenFourierResults": [
        "diagnostics().normality",
        "equilibrium_errors()",
        "forecast(3).upper",
        "granger_causality(0, 1).stat",
        "impulse_responses(2).values",
        "variable_tests()",
        "variance_decomposition(2).table",
    ],
}


def results():
    danish = ci.load_dataset("danish")
    money = danish[["lrm", "lry", "ibo", "ide"]]
    fit = ci.johansen(money, 2, 1, seasons=4, rank=1)
    read = ci.johansen(money.to_numpy(), 2, "CNR", 1, rank=2, inference="wild", n_boot=99)
    read.summary()
    y, x = danish["lrm"], danish[["lry", "ibo"]]
    inflation, periods = danish["lpy"].diff().fillna(0), money.to_period("Q")
    rates = money[["ibo", "ide"]]
    shares = pd.DataFrame(np.random.default_rng(1).normal(size=(120, 24)).cumsum(0)).add_prefix("s")
    shares["twin"] = shares["s0"] + np.random.default_rng(2).normal(size=120)
    quiet = {"verbose": False, "n_sims": 99}
    return {
        "rank": fit,
        "rank, already read": read,
        "rank with breaks": ci.johansen(
            money, 1, 3, breaks="1982Q4", exog=inflation, n_sims=500, rank=1
        ),
        "rank without estimates": ci.johansen(money, 2, inference="gamma", select_rank=False),
        "model": ci.JohansenFourier(money, 2),
        "beta": fit.test_beta([[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, 0, 1]]),
        "alpha": fit.test_alpha([1, 0, 0, 0]),
        "diagnostics": fit.diagnostics(),
        "lags": ci.select_lag_order(money),
        "two breaks": ci.coint_hatemi_j(y, x, inference="simulated", **quiet),
        "one break": ci.coint_gregory_hansen(y, x, 2, varm=4, inference="bootstrap", **quiet),
        "printed table": ci.coint_gregory_hansen(y.to_numpy(), x, inference="table", **quiet),
        "analysis": ci.analyze(money, n_boot=19),
        "joint": ci.johansen(money[["ibo", "ide"]], 1, "CNR", "auto", n_boot=19),
        "partial": ci.johansen(money, 2, 1, weakly_exogenous="ibo", n_sims=500),
        "unit root": ci.unit_root(money, n_boot=19),
        "no break": ci.coint_engle_granger(y, x, n_sims=19),
        "bounds": ci.ardl_bounds(y, x, n_boot=19),
        "long run": ci.long_run_regression(y, x),
        "screen": ci.screen_pairs(money, 1),
        "rolling": ci.rolling_rank(money, 50, 1, n_boot=19),
        "forecast": fit.forecast(2),
        "responses": fit.impulse_responses(1, n_boot=19),
        "shares": fit.variance_decomposition(1),
        "causality": fit.granger_causality(0, 1),
        "frequency test": ci.psy_wald_test(y, [1, 2]),
        "frequencies": ci.select_frequencies(money, 2),
        "law": ci.null_distribution(3, 2, model="LNR"),
        "specification": ci.MODELS["CNU"],
        "rank, model 0": ci.johansen(periods, 3, 0, rank=2, normalize=["ibo", "lry"]),
        "rank, model 4": ci.johansen(money, 2, 4, rank=1, statistic="max_eig", sig_level=0.1),
        "rank, Fourier": ci.johansen(money, 2, "LNU", 2, rank=1, seasons=4),
        "rank, period": ci.johansen(rates, 2, "CNR", 1, period=80, rank=1, n_sims=500),
        "rank, bootstrap": ci.johansen(
            periods, 2, 3, breaks="1982Q4", inference="bootstrap", n_boot=19, seed=5, rank=1
        ),
        "model with terms": ci.JohansenFourier(money, 2, 0, 1, seasons=4, exog=inflation),
        "analysis with terms": ci.analyze(
            rates, model=3, seasons=4, exog=inflation, breaks="1982Q4", n_boot=19
        ),
        "analysis, Fourier": ci.analyze(rates, model="CNR", n="auto", n_boot=19, seed=3),
        "lags with terms": ci.select_lag_order(money, 3, "CNR", 1, seasons=4),
        "unit root, Fourier": ci.unit_root(money, "adf", "ct", 1, n=1, n_boot=19),
        "stationarity": ci.unit_root(money, "kpss", inference="simulated", n_boot=99),
        "no break, Fourier": ci.coint_engle_granger(y, x, "ct", lags=2, n=1, n_sims=19),
        "two breaks, wild": ci.coint_hatemi_j(y, x["lry"], 2, n_sims=19, verbose=False),
        "bounds with terms": ci.ardl_bounds(
            y, x, (2, 1, 0), case=5, n=1, exog=inflation, n_boot=19
        ),
        "bounds, tabled": ci.ardl_bounds(y, x, case=2, inference="bounds"),
        "long run, FMOLS": ci.long_run_regression(y, x, method="fmols", trend="ct"),
        "screen of many": ci.screen_pairs(shares, top=5),
        "rolling, expanding": ci.rolling_rank(rates, 45, 2, 1, expanding=True, n_boot=0),
        "forecast with exog": ci.johansen(rates, 2, 1, exog=inflation, rank=1).forecast(
            2, level=0.8, exog=[0.01, 0.02]
        ),
        "error": ci.InputError("a cause"),
    }


def digest(value):
    """Plain data that stand for `value`: a long array by its ends and a weighted sum."""
    if isinstance(value, pd.DataFrame):
        return {"rows": digest(value.index)} | {str(k): digest(v.array) for k, v in value.items()}
    if isinstance(value, pd.Series):
        return {"rows": digest(value.index), "values": digest(value.array)}
    if isinstance(value, pd.Index | pd.api.extensions.ExtensionArray):
        value = np.array(value.tolist() if value.dtype.kind in "biuf" else [*map(str, value)])
    if isinstance(value, np.ndarray) and value.size > 8:
        flat = value.ravel()
        ends = {"shape": list(value.shape), "ends": digest(flat[[0, -1]])}
        if value.dtype.kind not in "iuf":
            return ends
        return ends | {"sum": digest(np.nansum(np.abs(flat) * np.linspace(1, 2, flat.size)))}
    if isinstance(value, np.ndarray | np.generic):
        return digest(value.tolist())
    if isinstance(value, dict):
        return {str(key): digest(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [digest(item) for item in value]
    if isinstance(value, complex):
        return abs(value)
    if isinstance(value, float) and not np.isfinite(value):
        return str(value)
    if value is None or isinstance(value, str | int | float):
        return value
    return str(value) if isinstance(value, pd.Timestamp | pd.Period) else type(value).__name__


def value_of(item, use):
    return digest(eval(f"item.{use}"))


def numbers_in(summary):
    return sorted(set(re.findall(r"-?\d+\.\d+", summary)))


def values(item):
    """The public attributes, and the uses that this release allows."""
    interface = (Path(__file__).parent / "interface.txt").read_text().splitlines()
    kind, found = type(item).__name__, {}
    names = [line.partition(".")[2] for line in interface if re.fullmatch(rf"{kind}\.\w+", line)]
    for use in names + USES.get(kind, []):
        with suppress(ci.InputError):
            found[use] = value_of(item, use)
    return found


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    path = Path(__file__).parent / "pickles" / sys.argv[1]
    made = results()
    path.with_suffix(".pickle").write_bytes(pickle.dumps(made, protocol=4))
    printed = {name: item.to_dict() for name, item in made.items() if hasattr(item, "to_dict")}
    gave = {
        "values": {name: values(item) for name, item in made.items()},
        # The advice after the facts and tables may be reworded.
        "numbers": {
            name: numbers_in(made[name].summary().partition("Note: ")[0]) for name in printed
        },
    }
    printed["law"] = made["law"].sf([40, 80, 120]).tolist()
    path.with_suffix(".json").write_text(json.dumps(printed) + "\n")
    path.with_suffix(".values.json").write_text(json.dumps(gave) + "\n")
