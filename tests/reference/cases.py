"""The cases that gretl and urca are run on. `make.py` writes their outputs beside this file."""

import cointegra as ci
import numpy as np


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
