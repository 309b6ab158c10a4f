"""Runs statsmodels and arch, and writes peers.json: `python tests/reference/make_peers.py`."""

import json
from pathlib import Path

import arch
import numpy as np
import statsmodels
from arch import unitroot
from arch.unitroot import cointegration
from cases import LONG_RUN_OPTIONS, TRENDS, UNIT_ROOT_CASES, key, relation, vecm_cases
from statsmodels.tsa.adfvalues import mackinnoncrit
from statsmodels.tsa.stattools import coint
from statsmodels.tsa.vector_ar.vecm import VECM


def vecm(data, options, future):
    model = VECM(
        data.reset_index(drop=True),
        options.get("exog"),
        k_ar_diff=options["k"] - 1,
        coint_rank=options["rank"],
        deterministic=("n", "ci", "co", "coli", "colo")[options["model"]],
        seasons=options.get("seasons", 0),
    )
    fit = model.fit()
    causality = fit.test_granger_causality("lrm", ["ibo", "lry"])
    return {
        "forecast": np.array(fit.predict(6, alpha=0.1, exog_fc=future)).tolist(),
        "orthogonal": fit.orth_ma_rep(4).tolist(),
        "unit": fit.ma_rep(4).tolist(),
        "causality": [causality.test_statistic, causality.pvalue],
    }


def unit_root(y, test, trend, lags):
    names = {"adf": "ADF", "dfgls": "DFGLS", "pp": "PhillipsPerron", "kpss": "KPSS"}
    return getattr(unitroot, names[test])(y, lags=lags, trend=trend).stat


def relation_tests(y, x, trend):
    found = {
        "statsmodels": coint(y, x, trend, maxlag=3, autolag=None)[0],
        "arch": cointegration.engle_granger(y, x, trend, lags=3).stat,
        "mackinnon": mackinnoncrit(3, trend, 999).tolist() if trend != "n" else None,
    }
    for name in ("Zt", "Za"):
        found[name] = cointegration.phillips_ouliaris(y, x, trend, test_type=name, bandwidth=5).stat
    dols = dict(LONG_RUN_OPTIONS["dols"])
    bandwidth = dols.pop("bandwidth")
    models = {
        "dols": cointegration.DynamicOLS(y, x, trend, **dols),
        "fmols": cointegration.FullyModifiedOLS(y, x, trend),
    }
    for name, model in models.items():
        fit = model.fit(bandwidth=bandwidth)
        found[name] = [fit.params.to_dict(), fit.std_errors.to_dict()]
    return found


if __name__ == "__main__":
    y, x = relation()
    results = {
        "versions": f"statsmodels {statsmodels.__version__}, arch {arch.__version__}",
        "vecm": {name: vecm(*case) for name, *case in vecm_cases()},
        "unit_root": {key(case): unit_root(y, *case) for case in UNIT_ROOT_CASES},
        "relation": {trend: relation_tests(y, x, trend) for trend in TRENDS},
    }
    lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(part)}" for name, part in results.items())
    Path(__file__).with_name("peers.json").write_text(f"{{\n{lines}\n}}\n")
