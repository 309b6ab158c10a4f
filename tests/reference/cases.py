"""The cases that other programs are run on. `make.py` and `make_peers.py` write their outputs."""

import json
from pathlib import Path

import cointegra as ci
import numpy as np
import pandas as pd


def peers(part):
    return json.loads(Path(__file__).with_name("peers.json").read_text())[part]


def printed(name):
    return pd.read_csv(Path(__file__).with_name(f"{name}.csv"))


def data(name):
    """The series, and two exogenous columns: an impulse dummy and a stationary series."""
    frame = ci.load_dataset(name)
    if name == "danish":
        series, other = frame[["lrm", "lry", "ibo", "ide"]], frame["lpy"].diff().fillna(0)
    else:
        series, other = np.log(frame[["realgdp", "realcons", "realinv"]]), frame["infl"] / 100
    exog = other.to_frame("other").assign(impulse=1.0 * (np.arange(len(frame)) == 30))
    return series, exog


# (data set, model, k, seasonal dummies and exog, rank)
CASES = [
    (name, model, k, extras, rank)
    for name in ("danish", "us_macro")
    for model in range(5)
    for k, extras, rank in ((1, False, 1), (2, True, 1), (3, False, 2), (4, True, 2))
]


def key(case):
    return "-".join(str(int(part) if isinstance(part, bool) else part) for part in case)


def fit(case):
    name, model, k, extras, rank = case
    series, exog = data(name)
    options = {"seasons": 4, "exog": exog} if extras else {}
    return ci.johansen(series, k, model, rank=rank, **options)


def beta_restriction(p):
    """The first two series enter with opposite coefficients."""
    h = np.eye(p)[:, 1:]
    h[0, 0] = -1
    return h


def alpha_restriction(p):
    """The last series is weakly exogenous."""
    return np.eye(p)[:, :-1]


def vecm_cases():
    """A name, the data, the options of `johansen`, and six future rows of `exog`."""
    series, exog = data("danish")
    for model in range(5):
        for k, rank in ((1, 1), (2, 1), (3, 2)):
            options, future = {"k": k, "model": model, "rank": rank}, None
            if k == 2:
                options |= {"seasons": 4, "exog": exog[:-6].to_numpy()}
                future = exog[-6:].to_numpy()
            yield f"{model}-{k}", series[:-6], options, future


def relation():
    """Consumption, and two regressors."""
    series = data("us_macro")[0]
    return series["realcons"], series[["realgdp", "realinv"]]


TRENDS = ("n", "c", "ct", "ctt")
UNIT_ROOT_CASES = [
    (test, trend, lags)
    for test in ("adf", "dfgls", "pp", "kpss")
    for trend in TRENDS[test in ("dfgls", "kpss") : 3]
    for lags in (0, 5)
]
LONG_RUN_OPTIONS = {"dols": {"leads": 2, "lags": 3, "bandwidth": 6}, "fmols": {"bandwidth": 6}}
