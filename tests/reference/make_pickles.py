"""Pickles one of every result, with what each printed: `python make_pickles.py NAME`.

Run it with a release installed, once, and never again for that NAME.
"""

import json
import pickle
import sys
import warnings
from pathlib import Path

import cointegra as ci


def results():
    danish = ci.load_dataset("danish")
    money = danish[["lrm", "lry", "ibo", "ide"]]
    fit = ci.johansen(money, 2, 1, seasons=4, rank=1)
    read = ci.johansen(money.to_numpy(), 2, "CNR", 1, rank=2, inference="wild", n_boot=99)
    read.summary()
    y, x = danish["lrm"], danish[["lry", "ibo"]]
    quiet = {"verbose": False, "n_sims": 99}
    return {
        "rank": fit,
        "rank, already read": read,
        "rank with breaks": ci.johansen(
            money, 1, 3, breaks="1982Q4", exog=danish["lpy"].diff().fillna(0), n_sims=500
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
        "error": ci.InputError("a cause"),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    path = Path(__file__).parent / "pickles" / sys.argv[1]
    made = results()
    path.with_suffix(".pickle").write_bytes(pickle.dumps(made, protocol=4))
    printed = {name: item.to_dict() for name, item in made.items() if hasattr(item, "to_dict")}
    printed["law"] = made["law"].sf([40, 80, 120]).tolist()
    path.with_suffix(".json").write_text(json.dumps(printed) + "\n")
