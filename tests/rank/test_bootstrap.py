import warnings

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from cointegra import _core
from scipy import stats
from studies import rank_tests
from studies.common import margin, walks


@pytest.mark.parametrize(("model", "n"), [(1, 0), ("CNR", 1), ("CNR", 5)])
def test_the_bootstrap_holds_its_level_where_the_limit_law_fails(model, n):
    assert rank_tests.level(108, 6, 3, model, n, "asymptotic", 200)[0] > 0.25
    assert np.abs(rank_tests.level(108, 6, 3, model, n, "bootstrap", 400) - 0.05).max() < margin(
        0.05, 400
    )


def test_the_wild_bootstrap_survives_a_shift_in_volatility():
    assert rank_tests.level(200, 3, 2, 1, 0, "wild", 600, volatility=3).max() < 0.05 + margin(
        0.05, 600
    )


@pytest.mark.parametrize(
    "options", [{"model": 3, "breaks": [30]}, {"model": "CNU", "seasons": 4}, {"model": 0}]
)
@pytest.mark.parametrize("inference", ["bootstrap", "wild"])
def test_the_replications_follow_a_plain_bootstrap(danish, options, inference):
    data, rng = danish.to_numpy()[:, 1:], np.random.default_rng(0)
    options = options | {"n_sims": 200}
    fit = ci.johansen(data, 2, rank=1, **options)
    impact, shocks = fit.alpha @ fit.beta.T, fit.residuals - fit.residuals.mean(axis=0)
    plain = []
    for _ in range(400):
        drawn = (
            shocks * rng.choice([-1, 1], (53, 1))
            if inference == "wild"
            else shocks[rng.integers(53, size=53)]
        )
        # The gap between the two samples follows the fitted dynamics, without deterministic terms.
        gap = np.zeros_like(data)
        for t in range(2, 55):
            gap[t] = (
                gap[t - 1]
                + impact @ gap[t - 1]
                + fit.Gamma[0] @ (gap[t - 1] - gap[t - 2])
                + drawn[t - 2]
                - fit.residuals[t - 2]
            )
        plain.append(
            -53
            * np.log1p(
                -ci.johansen(data + gap, 2, compute_estimates=False, **options).eigenvalues[1:]
            ).sum()
        )
    row = ci.johansen(data, 2, inference=inference, n_boot=9_999, **options).trace_stats.iloc[1]
    for value, share in ((row["trace_stat"], row["p_value"]), (row["cv_90"], 0.1)):
        assert stats.binomtest(int((np.array(plain) >= value).sum()), 400, share).pvalue > 1e-4


def test_p_values_critical_values_and_threads_agree(danish):
    one, many = (
        ci.johansen(danish, 2, inference="bootstrap", threads=threads) for threads in (1, 5)
    )
    pd.testing.assert_frame_equal(one.trace_stats, many.trace_stats, check_exact=True)
    table = one.max_eig_stats
    for column, size in (("cv_90", 0.1), ("cv_95", 0.05), ("cv_99", 0.01)):
        assert list(table["max_eig_stat"] > table[column]) == list(table["p_value"] <= size)
    assert list(table["p_value_asymptotic"]) == list(
        ci.johansen(danish, 2).max_eig_stats["p_value"]
    )


def test_failed_replications_are_counted_against_rejection(danish, monkeypatch):
    def failing(model, reading, count, seed, engine):
        return np.vstack([np.full((9, 2), np.nan), np.zeros((count - 9, 2))])

    monkeypatch.setattr(_core, "replicate", failing)
    with pytest.warns(UserWarning, match="9 of 99 replications failed at r = 0"):
        result = ci.johansen(danish, 2, inference="bootstrap", n_boot=99)
    assert (result.failed_replications, set(result.trace_stats["p_value"])) == (36, {0.1})
    assert "replications failed" in result.summary()


def test_explosive_roots_are_reported():
    data = walks(np.random.default_rng(0), 100, 2) + 1.08 ** np.arange(100)[:, None] * [1, 0]
    with pytest.warns(UserWarning, match="explosive roots at r = 1"):
        ci.johansen(data, 1, inference="bootstrap", n_boot=19)


def test_the_small_sample_warning():
    rng = np.random.default_rng(0)
    with pytest.warns(ci.SmallSampleWarning, match="bootstrap") as caught:
        assert 'inference="bootstrap"' in ci.johansen(walks(rng, 108, 6), 3, 1).summary()
    assert caught[0].filename == __file__
    with warnings.catch_warnings():
        warnings.simplefilter("error", ci.SmallSampleWarning)
        ci.JohansenFourier(walks(rng, 500, 3), 2).fit()
        ci.johansen(walks(rng, 108, 6), 3, inference="bootstrap", n_boot=19)


def test_the_summary_points_to_wild_only_where_the_variance_shifts():
    shocks = np.random.default_rng(0).standard_normal((108, 6))
    assert "wild" not in ci.johansen(shocks.cumsum(axis=0), 3).summary()
    shocks[54:] *= 3
    assert (
        'inference="wild"'
        in ci.johansen(shocks.cumsum(axis=0), 3, inference="bootstrap", n_boot=19).summary()
    )
