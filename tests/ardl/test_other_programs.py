"""The values of gretl, statsmodels, R, pyardl and arch, from `../shared`."""

import re

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from reference.series_values import FOLDER

# Variants that we do not print, and a table that was rounded to five decimals.
OTHER_CONVENTIONS = ("cusum_last_ols_sigma", "reset2_F_levels", "wald_short_sum_hc3")


def column(data, name):
    logged = re.fullmatch(r"log\((\w+)\)", name)
    return np.log(data[logged[1]]) if logged else data[name]


def numbered(name, values):
    return {f"{name}[{position}]": value for position, value in enumerate(values, 1)}


def bounds_test(y, x, settings):
    order = [*map(int, settings["order"].split())]
    split = [0] * ("split" in settings)
    return ci.ardl_bounds(y, x, order, int(settings["case"]), asymmetric=split, n_boot=19)


def nardl(*case):
    fit = bounds_test(*case)
    slopes, paths = slice(1 - len(fit.order), None), fit.multipliers(20).values
    names = ["long_delta", "long_linear", "short_sum", "impact", "short_each"]
    return {
        "nobs": len(fit.residuals),
        **fit.statistics,
        **{f"wald_{name}": stat for name, stat in zip(names, fit.symmetry["stat"], strict=True)},
        **numbered("long_run", fit.long_run[slopes]),
        **numbered("long_run_se", fit.long_run_se[slopes]),
        **{f"multiplier_plus_h{step}": value for step, value in enumerate(paths.iloc[:, 0])},
        **{f"multiplier_minus_h{step}": value for step, value in enumerate(paths.iloc[:, 1])},
    }


def ardl_conditional_ecm(*case):
    fit = bounds_test(*case)
    names, levels = list(fit.params.index), len(fit.order)
    order = [names[0], *names[-levels:], *names[1:-levels]]
    return numbered("coef", fit.params[order]) | numbered("se", fit.std_errors[order])


def ardl_ec_table(*case):
    table = bounds_test(*case).error_correction
    return numbered("coef", table["estimate"]) | numbered("se", table["std_error"])


def ardl_cusum(*case):
    found = bounds_test(*case).stability()
    (cusum, squares), first, last = found.table.to_dict("records"), *found.paths.iloc[[0, -1]].iloc
    return {
        **{f"cusum_{end}": row["cusum"] for end, row in (("first", first), ("last", last))},
        **{f"bound_{end}": row["cusum_upper"] for end, row in (("first", first), ("last", last))},
        **{f"recursive_{end}": row["residual"] for end, row in (("first", first), ("last", last))},
        "squares_10th": found.paths["squares"].iloc[9],
        "squares_stat": squares["stat"],
        "squares_bound": squares["critical_value"],
        "n_recursive": len(found.paths),
        "stat": cusum["stat"],
        "p_value": cusum["p_value"],
    }


def ardl_diagnostics(*case):
    names = "bg4_F bg4_lm bp_koenker bp_original reset2_F reset3_F"
    return dict(zip(names.split(), bounds_test(*case).diagnostics().table["stat"]))


def ccr(y, x, settings):
    fit = ci.long_run_regression(y, x, "ccr", settings["trend"], bandwidth=4)
    order = [*x, *fit.params.index[: -x.shape[1]]]
    return numbered("params", fit.params[order]) | numbered("se", fit.std_errors[order])


@pytest.mark.skipif(not FOLDER.exists(), reason="the reference values are in ../shared")
@pytest.mark.filterwarnings("ignore:.*may be I")
@pytest.mark.parametrize(
    "method", [nardl, ardl_conditional_ecm, ardl_ec_table, ardl_cusum, ardl_diagnostics, ccr]
)
def test_the_values_equal_those_of_other_programs(method):
    rows = pd.read_csv(FOLDER / "series_values.csv")
    rows = rows[(rows["method"] == method.__name__) & ~rows["statistic"].isin(OTHER_CONVENTIONS)]
    rows = rows[~rows["source"].str.contains("as printed")]
    assert len(rows) > 20
    for (dataset, text), group in rows.groupby(["dataset", "settings"]):
        settings, data = (
            dict(item.split("=") for item in text.split("; ")),
            ci.load_dataset(dataset),
        )
        names = " ".join(settings.get(key, "") for key in ("split", "linear", "x")).split()
        x = pd.concat([column(data, name) for name in names], axis=1)
        found = method(column(data, settings["y"]), x, settings)
        for name, value, check in group[["statistic", "value", "plain_agrees"]].to_numpy():
            # R's recursion loses digits; the file says how far it is from a plain computation.
            known = re.search(r"error (\de-\d+)", check)
            tolerance = max(1e-6, 1.5 * float(known[1]) if known else 0)
            assert found[name] == pytest.approx(float(value), rel=tolerance), (text, name)
