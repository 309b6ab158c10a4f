import cointegra as ci
import numpy as np
import pytest
from scipy import stats
from studies import rank_tests
from studies.common import margin


def test_restriction_and_residual_tests_hold_their_level():
    for name, rate in rank_tests.model_test_levels(400, 1_000).items():
        assert abs(rate - 0.05) < margin(0.05, 400), name


@pytest.mark.parametrize("model", ci.MODELS)
def test_restricted_estimates_attain_the_restricted_likelihood(danish, model):
    fit = ci.johansen(danish, 2, model, rank=2)
    h = np.array([[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, 0, 1]])
    on_beta, on_alpha = fit.test_beta(h), fit.test_alpha(h)
    for test, restricted in ((on_beta, on_beta.beta), (on_alpha, on_alpha.alpha)):
        np.testing.assert_allclose(restricted[0], -restricted[1], atol=1e-10)
        loglik = -53 / 2 * np.linalg.slogdet(2 * np.pi * np.e * test.Sigma)[1]
        assert test.stat == pytest.approx(2 * (fit.loglik - loglik), abs=1e-7)
        assert (test.df, test.p_value) == (2, pytest.approx(stats.chi2.sf(test.stat, 2)))


def test_h_may_restrict_the_deterministic_terms_too(danish):
    fit = ci.johansen(danish, 2, "CNR", 2, rank=1)
    without_waves = fit.test_beta(np.delete(np.eye(9), range(4, 8), axis=1))
    table = fit.variable_tests().set_index(["test", "variable"])
    assert list(table.loc["exclusion", "Fourier terms"]) == pytest.approx(
        [without_waves.stat, 4, without_waves.p_value]
    )
    assert len(table) == 9
    assert not without_waves.delta.any()


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[1, 2], [1, 2], [0, 0], [3, 6]], "rank-deficient"),
        (np.eye(3), "4 or 5 rows"),
        (np.eye(4), "fewer than"),
        ([0, 0, 0, 0, 1], "rows of the series"),
    ],
)
def test_a_bad_restriction_is_named(danish, matrix, message):
    with pytest.raises(ci.InputError, match=message):
        ci.johansen(danish, 2, 1, rank=1).test_beta(matrix)


def test_one_equations_diagnostics_are_the_classical_ones(danish):
    fit = ci.johansen(danish["lrm"], 2, rank=1)
    _, z1, z2, _ = ci.build_design_matrices(danish["lrm"], 2, 0, 2)
    e = fit.residuals[:, 0]

    def squares(y, *columns):
        return np.linalg.lstsq(np.column_stack(columns), y, rcond=None)[1][0]

    checks = fit.diagnostics(2)
    remaining = squares(e, z1, z2, np.r_[0, e[:-1]], np.r_[0, 0, e[:-2]])
    f = (e @ e - remaining) / 2 / (remaining / 48)
    assert list(checks.autocorrelation.iloc[1]) == pytest.approx(
        [2, f, 2, 48, stats.f.sf(f, 2, 48)]
    )
    s = e**2
    assert checks.arch["stat"][0] == pytest.approx(
        51 * (1 - squares(s[2:], np.ones(51), s[1:-1], s[:-2]) / (51 * s[2:].var()))
    )
    slope, lag = fit.alpha[0, 0], fit.Gamma[0][0, 0]
    assert list(checks.roots["modulus"]) == pytest.approx(
        sorted(abs(np.roots([1, -(1 + slope + lag), lag])), reverse=True)
    )


def test_the_diagnostics_find_what_is_there():
    rng = np.random.default_rng(0)
    shocks = rng.standard_normal((600, 3)) * np.repeat(rng.choice([1, 4], 30), 20)[:, None]
    checks = ci.johansen((shocks[1:] + 0.7 * shocks[:-1]).cumsum(axis=0), 1, rank=1).diagnostics()
    assert all(
        table["p_value"].max() < 0.01
        for table in (checks.autocorrelation, checks.normality, checks.arch)
    )
    assert np.isclose(checks.roots["modulus"], 1).sum() == checks.unit_roots == 2


def test_the_true_lag_order_is_found():
    changes = np.random.default_rng(0).standard_normal((1_000, 3))
    for t in range(2, 1_000):
        changes[t] += 0.5 * changes[t - 2]
    choice = ci.select_lag_order(changes.cumsum(axis=0), model="LNR", seasons=4)
    assert (choice.bic, choice.hq, choice.selected, len(choice.table), choice.T_eff) == (
        3,
        3,
        3,
        12,
        988,
    )
