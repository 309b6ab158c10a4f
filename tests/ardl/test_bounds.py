import itertools

import cointegra as ci
import numpy as np
import pytest
from numpy.testing import assert_allclose
from reference.cases import printed
from studies import defaults
from studies.battery import BATTERY, sample
from studies.common import margin, walks


def test_the_danish_figures_equal_those_of_the_r_package(danish):
    y, x = danish["lrm"], danish[["lry", "ibo", "ide"]]
    restricted, free = (ci.ardl_bounds(y, x, (3, 1, 3, 2), case, n_boot=19) for case in (2, 3))
    assert_allclose(restricted.statistics["F"], 5.116768, atol=1e-6)
    assert_allclose(free.statistics, [6.205875, -4.547939, 8.161935], atol=1e-6)
    names = ["const", *x]
    assert_allclose(restricted.long_run[names], [6.285658, 0.996468, -4.538116, 2.89152], atol=1e-6)
    errors = [0.771916, 0.123931, 0.520296, 0.995085]
    assert_allclose(restricted.long_run_se[names], errors, atol=1e-6)


@pytest.mark.parametrize("case", range(1, 6))
@pytest.mark.parametrize("k", [1, 3])
def test_the_bounds_agree_with_the_printed_ones(case, k):
    data = walks(np.random.default_rng(0), 1_001, k + 1)
    result = ci.ardl_bounds(data[:, 0], data[:, 1:], [1] + [0] * k, case, inference="bounds")
    table = printed("pesaran_shin_smith_2001_bounds").query("case == @case and k == @k")
    assert len(table) >= 4
    for row in table.itertuples():
        column, sign = (0, 1) if row.statistic == "F" else (1, -1)
        for draws, value in zip(result._bound_draws[:, :, column] * sign, (row.I0, row.I1)):
            least, most = ((draws > sign * value + half).mean() for half in (0.005, -0.005))
            error = margin(row.level, len(draws), 40_000)
            assert least - error < row.level < most + error, row


def plain_criterion(data, order, longest=3):
    columns = [np.ones(len(data) - longest)]
    for series, (values, lags) in enumerate(zip(data.T, order)):
        columns += [values[longest - lag : len(data) - lag] for lag in range(series == 0, lags + 1)]
    squares = np.linalg.lstsq(np.array(columns).T, data[longest:, 0], rcond=None)[1][0]
    return len(columns[0]) * np.log(squares) + 2 * len(columns)


def test_the_order_is_the_best_of_the_whole_grid(danish):
    data = danish.to_numpy()
    grid = itertools.product(range(1, 4), *[range(4)] * 3)
    found = ci.ardl_bounds(data[:, 0], data[:, 1:], max_order=3, ic="aic", n_boot=19)
    assert found.order == min(grid, key=lambda order: plain_criterion(data, order))
    wide = walks(np.random.default_rng(1), 900, 16)
    with pytest.raises(ci.InputError, match="order"):
        ci.ardl_bounds(wide[:, 0], wide[:, 1:])


@pytest.mark.parametrize("shocks", BATTERY)
def test_the_level_holds_on_the_battery(shocks):
    found = defaults.rate(defaults.TESTS["ARDL"], shocks, 100, 2, samples=300)
    assert 0 < found < 0.05 + margin(0.05, 300)


def test_it_has_power_and_is_not_fooled_by_degenerate_cases():
    assert defaults.rate(defaults.TESTS["ARDL"], "plain", 100, 2, 0.7, 150) > 0.85
    assert max(defaults.degenerate_rates(100, 200).values()) < 0.05 + margin(0.05, 200)


def test_the_verdict_names_a_degenerate_case_and_a_second_unit_root():
    rng = np.random.default_rng(2)
    x = walks(rng, 200, 1)
    result = ci.ardl_bounds(rng.standard_normal(200), x)
    assert not result.cointegrated and "degenerate" in result.to_dict()["verdict"]
    with pytest.warns(UserWarning, match=r"I\(2\)") as warned:
        for _ in range(40):
            ci.ardl_bounds(walks(rng, 200, 1), walks(rng, 200, 1).cumsum(), n_boot=19)
    assert len(warned) / 40 > 0.95 - margin(0.05, 40)


def test_dummies_and_fourier_terms_are_regressors_like_any_other():
    y, x = sample(np.random.default_rng(3), "plain", 120, 2, 0.5).T
    waves = ci.fourier_basis(120, 1)
    found, expected = (ci.ardl_bounds(y, x, 1, n_boot=19, **o) for o in ({"n": 1}, {"exog": waves}))
    assert_allclose(found.statistics, expected.statistics)
