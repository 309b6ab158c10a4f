import json
from pathlib import Path

import cointegra as ci
import numpy as np
import pytest
from reference import cases

OUTPUTS = {
    name: json.loads((Path(cases.__file__).with_name(f"{name}.json")).read_text())
    for name in ("gretl", "urca")
}
PAIRS = [
    (name, case) for name in OUTPUTS for case in cases.CASES if cases.key(case) in OUTPUTS[name]
]


def everything(case):
    fit = cases.fit(case)
    beta_test = fit.test_beta(cases.beta_restriction(fit.p))
    alpha_test = fit.test_alpha(cases.alpha_restriction(fit.p))
    series, exog = cases.data(case[0])
    extras = {"seasons": 4, "exog": exog} if case[3] else {}

    def stacked(*parts):
        return np.vstack([part for part in parts if part is not None])

    return {
        "statistics": np.c_[fit.trace_stats["trace_stat"], fit.max_eig_stats["max_eig_stat"]],
        "beta": stacked(fit.beta, fit.gamma_const, fit.gamma_trend),
        "alpha": fit.alpha,
        "loglik": [[fit.loglik]],
        "sigma": fit.Sigma,
        "alpha_se": fit.alpha_se,
        "beta_se": stacked(fit.beta_se, fit.gamma_const_se, fit.gamma_trend_se)[
            fit.rank :
        ].T.reshape(-1, 1),
        "test_beta": [[beta_test.stat, beta_test.p_value, beta_test.loglik]],
        "test_alpha": [[alpha_test.stat, alpha_test.p_value, alpha_test.loglik]],
        "beta_under_alpha": stacked(
            alpha_test.beta, alpha_test.gamma_const, alpha_test.gamma_trend
        ),
        "normality": cases.fit((*case[:4], fit.p)).diagnostics().normality[["stat", "p_value"]][:1],
        "criteria": ci.select_lag_order(series, case[2] + 1, **extras).table[["aic", "bic", "hq"]],
    }


def test_no_reference_case_is_missing():
    assert [len(output) - 1 for output in OUTPUTS.values()] == [40, 18]


@pytest.mark.parametrize(("program", "case"), PAIRS, ids=str)
def test_results_equal_gretls_and_urcas(program, case):
    ours = everything(case)
    for name, expected in OUTPUTS[program][cases.key(case)].items():
        found = np.array(ours[name])[:, : len(expected[0])]
        np.testing.assert_allclose(found, expected, rtol=1e-7, atol=1e-9, err_msg=name)


@pytest.mark.parametrize(
    ("model", "n", "printed"),
    [
        ("CNR", 5, [431.10, 318.74, 232.10, 149.81, 91.17, 36.91]),
        (1, 0, [131.80, 75.58, 45.46, 23.70, 9.41, 2.07]),
    ],
)
def test_table_3_of_kurita_and_shintani(jgb, model, n, printed):
    assert list(ci.johansen(jgb, 3, model, n).trace_stats["trace_stat"]) == pytest.approx(
        printed, abs=0.25
    )


def test_the_bootstrap_overturns_the_papers_rank(jgb):
    model = ci.JohansenFourier(jgb, 3, 5)
    assert model.fit().selected_rank == 5
    assert model.fit(inference="bootstrap").selected_rank == 2


@pytest.mark.parametrize("model", ci.MODELS)
def test_every_model_equals_the_textbook_formulas(danish, model):
    z0, z1, z2, info = ci.build_design_matrices(danish, 3, 2, model)
    r0, r1 = (z - z2 @ np.linalg.lstsq(z2, z, rcond=None)[0] for z in (z0, z1))
    s00, s01, s11 = r0.T @ r0, r0.T @ r1, r1.T @ r1
    eigenvalues = np.sort(
        np.linalg.eigvals(np.linalg.solve(s11, s01.T @ np.linalg.solve(s00, s01))).real
    )[::-1]
    fit = ci.johansen(danish, 3, model, 2, rank=2)
    np.testing.assert_allclose(fit.eigenvalues, eigenvalues[:4], rtol=1e-6)
    np.testing.assert_allclose(
        fit.eigenvectors.T @ s11 @ fit.eigenvectors / 52, np.eye(4), atol=1e-7
    )

    relations = np.vstack(
        [
            part
            for part in (fit.beta, fit.delta, fit.gamma_const, fit.gamma_trend)
            if part is not None
        ]
    )
    np.testing.assert_allclose(fit.fitted_long_run, z1 @ relations, atol=1e-12)
    coefficients = np.linalg.lstsq(np.hstack([z1 @ relations, z2]), z0, rcond=None)[0]
    np.testing.assert_allclose(
        np.vstack([fit.alpha.T, fit.Phi_unrestricted]), coefficients, atol=1e-8
    )
    np.testing.assert_allclose(fit.Gamma[1], coefficients[6:10].T, atol=1e-8)
    assert fit.loglik == pytest.approx(-26 * np.linalg.slogdet(2 * np.pi * np.e * fit.Sigma)[1])
    assert (len(info["z1_names"]), len(info["z2_names"])) == (z1.shape[1], z2.shape[1])
