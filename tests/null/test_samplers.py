from pathlib import Path

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from cointegra import _core
from scipy import stats
from studies.common import walks

MHM = pd.read_csv(Path(__file__).parents[1] / "reference/mackinnon_haug_michelis_1999_q95.csv")


def plain_f(brownian, model):
    u = np.arange(1, brownian.shape[1] + 1) / brownian.shape[1]
    demeaned = brownian - brownian.mean(axis=1, keepdims=True)
    raw, trend = np.vstack([brownian[:-1], u**2]), np.vander(u, 2)
    return [
        brownian,
        np.vstack([brownian, u**0]),
        np.vstack([demeaned[:-1], u - 0.5]),
        np.vstack([demeaned, u - 0.5]),
        raw - (trend @ np.linalg.lstsq(trend, raw.T, rcond=None)[0]).T,
    ][model]


@pytest.mark.parametrize("model", range(5))
@pytest.mark.parametrize("instructions", _core.instruction_sets())
def test_the_grid_sampler_equals_the_definition(model, instructions, monkeypatch):
    monkeypatch.setenv("COINTEGRA_SIMD", instructions)
    for dim, steps in ((1, 50), (5, 333), (12, 1_000)):
        draws = ci.simulate_eigenvalues(dim, model=model, n_sims=9, grid_size=steps, seed=4)
        for index, found in enumerate(draws):
            increments = _core.grid_increments(4, index, dim, steps)
            brownian = increments.cumsum(axis=1) - increments
            f = ci.construct_f_matrix(brownian, model)
            np.testing.assert_allclose(f, plain_f(brownian, model), atol=1e-12)
            matrix = increments @ f.T @ np.linalg.solve(f @ f.T / steps, f @ increments.T)
            np.testing.assert_allclose(found, np.linalg.eigvalsh(matrix)[::-1], rtol=0, atol=1e-9)
            np.testing.assert_allclose(
                found, _core.path_eigenvalues(increments, model), rtol=0, atol=1e-9
            )


def test_a_grid_too_long_to_tabulate_equals_the_definition():
    steps = 800_000
    found = ci.simulate_eigenvalues(2, model=4, n_sims=1, grid_size=steps)[0]
    np.testing.assert_allclose(
        found, _core.path_eigenvalues(_core.grid_increments(0, 0, 2, steps), 4), atol=1e-8
    )


@pytest.mark.parametrize("instructions", _core.instruction_sets())
def test_the_variates_are_independent_standard_normals(instructions):
    z = _core.normals(1, 0, 8_000_000, instructions)
    assert stats.kstest(z[:1_000_000], "norm").pvalue > 1e-4
    edges = np.array([-np.inf, -4.5, -4, -3.5, -3, -2, -1, 0, 1, 2, 3, 3.5, 4, 4.5, np.inf])
    assert (
        stats.chisquare(np.histogram(z, edges)[0], len(z) * np.diff(stats.norm.cdf(edges))).pvalue
        > 1e-4
    )
    for power, mean, variance in ((1, 0, 1), (2, 1, 2), (3, 0, 15), (4, 3, 96), (6, 15, 10_170)):
        assert abs((z**power).mean() - mean) < 4 * np.sqrt(variance / len(z))
    # Lag 4 pairs the two variates that share a radius.
    for values in (z, (z**2 - 1) / np.sqrt(2)):
        for lag in (1, 4, 8):
            assert abs(values[lag:] @ values[:-lag]) < 4 * np.sqrt(len(z))
    first_of_each_stream = [_core.normals(1, index, 1, instructions)[0] for index in range(20_000)]
    assert stats.kstest(first_of_each_stream, "norm").pvalue > 1e-4


def test_the_series_sampler_agrees_with_mackinnon_haug_michelis():
    table = ci.simulate_critical_values(levels=[0.95], n_sims=100_000)
    printed = MHM.melt(["model", "p_minus_r"], var_name="statistic", value_name="printed")
    both = table.merge(printed.assign(statistic=printed["statistic"].str.removesuffix("_q95")))
    assert len(both) == 120
    assert (
        (both["value"] - both["printed"]).abs() < 0.001 * both["printed"] + 4 * both["std_error"]
    ).all()


def test_the_series_sampler_agrees_with_kurita_shintani():
    keys = {0.9: "q90", 0.95: "q95", 0.975: "q975", 0.99: "q99"}
    table = ci.simulate_critical_values(
        ["CNR", "LNR"], range(1, 9), range(1, 6), keys, n_sims=50_000
    )
    table = table[table["statistic"] == "trace"]
    assert len(table) == 320
    for row in table.itertuples():
        printed = {"CNR": ci.CNR_TABLE_B1, "LNR": ci.LNR_TABLE_B2}[row.model][row.p_minus_r, row.n][
            keys[row.level]
        ]
        assert abs(row.value - printed) < 0.006 * printed + 4 * row.std_error


@pytest.mark.parametrize("model", ci.MODELS)
def test_each_law_is_that_of_the_fitted_statistic(model):
    rng, rows = np.random.default_rng(5), 1_000
    t = np.arange(rows)[:, None]
    # The laws of models 2 and 4 assume that the trend which they allow is really there.
    trend = {"DRIFT": 5.0 * t, "QUADRATIC": 0.05 * t**2}.get(model, 0)
    fits = [
        ci.johansen(walks(rng, rows, 2) + trend, 1, model, compute_estimates=False)
        for _ in range(700)
    ]
    draws = ci.simulate_eigenvalues(2, model=model, n_sims=20_000)
    fitted = -(rows - 1) * np.log1p(-np.array([fit.eigenvalues for fit in fits]))
    assert stats.ks_2samp(fitted.sum(axis=1), draws.sum(axis=1)).pvalue > 1e-4
    assert stats.ks_2samp(fitted[:, 0], draws[:, 0]).pvalue > 1e-4


def test_cnu_keeps_its_restricted_constant():
    assert ci.null_distribution(2, 1, model="CNU").mean() == pytest.approx(19.07, abs=0.03)


@pytest.mark.parametrize("grid_size", [None, 100])
def test_draws_depend_on_the_seed_alone(grid_size):
    def draw(n_sims, threads, seed=3):
        return ci.simulate_eigenvalues(
            3, 2, model="LNR", n_sims=n_sims, grid_size=grid_size, seed=seed, threads=threads
        )

    long = draw(1_000, 1)
    assert (np.diff(long) <= 0).all()
    for threads in (2, 7):
        np.testing.assert_array_equal(draw(1_000, threads), long)
    np.testing.assert_array_equal(draw(333, 2), long[:333])
    assert not np.isin(draw(100, 1, seed=4), long).any()
    assert not np.isin(draw(100, 1, seed=None), draw(100, 1, seed=None)).any()


def test_both_statistics_come_from_the_same_eigenvalues():
    eigenvalues = ci.simulate_eigenvalues(7, 1, model="CNR", n_sims=5_000, seed=12345)
    mean, var, draws = ci.simulate_limit_moments(7, 1)
    np.testing.assert_allclose(draws, eigenvalues.sum(axis=1), rtol=1e-12)
    np.testing.assert_allclose(
        ci.simulate_limit_distribution(7, 1, statistic="max_eig"), eigenvalues[:, 0], rtol=1e-11
    )
    assert (mean, var) == (draws.mean(), draws.var(ddof=1))
