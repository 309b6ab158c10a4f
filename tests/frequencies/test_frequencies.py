import cointegra as ci
import numpy as np
import pytest
from cointegra.frequencies.percentiles import simulate_percentiles, tau_percentiles
from scipy.signal import lfilter
from studies import papers
from studies.common import margin, walks


def plain_wald(y, frequencies, p_d, tested, percentile):
    """The seven steps, one regression at a time."""
    T, t = len(y), np.arange(1, len(y) + 1)
    waves = [f(2 * np.pi * j * t / T) for j in frequencies for f in (np.sin, np.cos)]
    x = np.column_stack([(t / T) ** i for i in range(p_d + 1)] + waves)
    u = y - x @ np.linalg.pinv(x) @ y
    du, longest = np.diff(u), int(12 * (T / 100) ** 0.25)

    def autoregression(q, skip):
        z = np.column_stack([u[skip:-1]] + [du[skip - i : -i] for i in range(1, q + 1)])
        b = np.linalg.pinv(z) @ du[skip:]
        return z, b, du[skip:] - z @ b

    def maic(q):
        z, b, e = autoregression(q, longest)
        return np.log(np.mean(e**2)) + 2 * (
            b[0] ** 2 * z[:, 0] @ z[:, 0] / np.mean(e**2) + q
        ) / len(e)

    q = min(range(longest + 1), key=maic)
    z, b, e = autoregression(q, q)
    s = np.sqrt(e @ e / (len(e) - q - 1) * np.linalg.inv(z.T @ z)[0, 0])
    tau, half, r = b[0] / s, (q + 2) // 2, x.shape[1]
    c2 = ((1 + r) * T - percentile**2 * (half + T)) / (percentile * (10 + percentile) * (half + T))
    branches = [
        -tau,
        half * tau / T - (1 + r) / (tau + c2 * (tau + 10)),
        half * tau / T - (1 + r) / tau,
    ]
    alpha = (
        1
        + b[0]
        + s * np.select([tau > percentile, tau > -10, tau > -np.sqrt((1 + r) * T)], branches)
    )
    alpha = 1 if abs(alpha - 1) <= T**-0.5 else np.clip(alpha, -0.99, 1)

    filtering = np.eye(T) - alpha * np.eye(T, k=-1)
    filtering[0, 0] = np.sqrt(1 - alpha**2)
    x, y = filtering @ x, filtering @ y
    psi = np.linalg.pinv(x) @ y
    v, omega = y - x @ psi, e @ e / (T - q)
    if alpha == 1:
        rho = v[1:] @ v[:-1] / (v[:-1] @ v[:-1])
        w = 6 * np.pi / 5 * np.arange(1, T) / (1.3221 * (4 * rho**2 * T / (1 - rho) ** 4) ** 0.2)
        omega = (
            v @ v
            + 2
            * sum(
                3 * (np.sin(a) / a - np.cos(a)) / a**2 * v[j:] @ v[:-j] for j, a in enumerate(w, 1)
            )
        ) / T
    rows = [p_d + 1 + 2 * frequencies.index(j) + i for j in tested for i in (0, 1)]
    return psi[rows] @ np.linalg.solve(
        omega * np.linalg.pinv(x.T @ x)[np.ix_(rows, rows)], psi[rows]
    ), alpha


@pytest.mark.parametrize(("root", "rows"), [(1, 180), (1, 600), (0.8, 180), (-0.6, 180)])
@pytest.mark.parametrize(
    ("frequencies", "p_d", "tested"), [([1], 0, [1]), ([1, 2, 3], 1, [2]), ([2, 7], 1, [2, 7])]
)
def test_the_statistic_equals_the_plain_steps(root, rows, frequencies, p_d, tested):
    y = lfilter([1, 0.3], [1, -root], np.random.default_rng(1).standard_normal(rows))
    for version, percentile in zip(
        ("median-unbiased", "upper-biased"), tau_percentiles(tuple(frequencies), p_d)
    ):
        for scaled in (y, 1e8 * y + 1e9):
            result = ci.psy_wald_test(scaled, frequencies, p_d, tested, version)
            assert (result.stat, result.alpha_S) == pytest.approx(
                plain_wald(y, frequencies, p_d, tested, percentile), rel=1e-6
            )
            assert result.df == 2 * len(tested)


@pytest.mark.parametrize(("frequencies", "p_d"), [((1, 2, 3), 1), ((4,), 0)])
def test_simulated_percentiles_reproduce_the_printed_ones(frequencies, p_d):
    # The printed values rest on 10,000 draws of a statistic whose spread is 0.8, and are rounded.
    assert simulate_percentiles(frequencies, p_d) == pytest.approx(
        tau_percentiles(frequencies, p_d), abs=4 * 0.015 + 0.005
    )


@pytest.mark.parametrize("case", papers.WALD_SIZES)
def test_table_2_of_perron_shintani_yabu(case):
    printed = np.array(papers.WALD_SIZES[case])
    assert (np.abs(papers.wald_sizes(*case, 600) - printed) < 0.01 + margin(printed, 600)).all()


@pytest.mark.parametrize("gamma", papers.SELECTION_SHARES)
def test_table_3_of_perron_shintani_yabu(gamma):
    printed = np.array(papers.SELECTION_SHARES[gamma])
    assert (
        np.abs(papers.selection_shares(gamma, 600) - printed) < 0.01 + margin(printed, 600)
    ).all()


def test_a_panel_takes_the_maximum_and_shows_every_step():
    data = ci.sample_jgb_data()
    result = ci.select_frequencies(data)
    alone = [ci.select_frequencies_univariate(data[name]).n_selected for name in data]
    assert (list(result.per_series["n_selected"]), result.n_selected) == (alone, max(alone))
    step = result.detail.iloc[1]
    assert step["stat"] == ci.psy_wald_test(data["i_20yr"], range(1, 5), subset_freq=4).stat


@pytest.mark.parametrize(
    ("y", "frequencies", "message"),
    [
        (walks(np.random.default_rng(0), 12, 1), [1], "too short"),
        (np.ones(100), [1], "constant"),
        (np.r_[np.arange(50), np.nan, np.arange(50)], [1], "row 51 is missing"),
        (walks(np.random.default_rng(0), 100, 1), [50], "half the length"),
        (walks(np.random.default_rng(0), 100, 1), [1, 1], "different frequencies"),
        (np.arange(100), [1], "no noise"),
    ],
)
def test_bad_input_is_named(y, frequencies, message):
    with pytest.raises(ci.InputError, match=message):
        ci.psy_wald_test(y, frequencies)


def test_too_few_rows_name_the_series_that_cost_them(danish):
    short = danish.assign(ibo=danish["ibo"][-12:])
    with pytest.raises(ci.InputError, match=r"too short.*missing in 'ibo'"):
        ci.select_frequencies(short)
