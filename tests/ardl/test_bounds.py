import itertools
import tracemalloc
from dataclasses import replace

import cointegra as ci
import numpy as np
import pytest
from numpy.testing import assert_allclose
from reference.cases import printed
from scipy import signal, stats
from studies import defaults, one_equation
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
    scores = sorted((plain_criterion(data, order), order) for order in grid)[:10]
    assert found.order == scores[0][1]
    assert found.candidates["order"].tolist() == [order for _, order in scores]
    assert_allclose(np.diff(found.candidates["aic"]), np.diff([score for score, _ in scores]))
    wide = walks(np.random.default_rng(1), 900, 16)
    with pytest.raises(ci.InputError, match="order"):
        ci.ardl_bounds(wide[:, 0], wide[:, 1:])


@pytest.mark.parametrize("shocks", BATTERY)
def test_the_level_holds_on_the_battery(shocks):
    found = defaults.rate(defaults.TESTS["ARDL"], shocks, 100, 2, samples=150)
    assert found < 0.05 + margin(0.05, 150)


def test_it_has_power_and_is_not_fooled_by_degenerate_cases():
    assert defaults.rate(defaults.TESTS["ARDL"], "plain", 100, 2, 0.7, 150) > 0.9 - margin(0.9, 150)
    assert max(defaults.degenerate_rates(100, 100).values()) < 0.05 + margin(0.05, 100)
    assert one_equation.stationary_rate(100, 2, 0.8, 150) < 0.05 + margin(0.05, 150)


@pytest.mark.parametrize(("options", "growth"), [({}, 0), ({"case": 5}, 0.1), ({"seasons": 4}, 0)])
@pytest.mark.parametrize("root", [0, 1])
def test_the_size_of_a_tiny_gap_does_not_matter(options, growth, root):
    rng = np.random.default_rng(0)
    x, gap = walks(rng, 120, 1)[:, 0], signal.lfilter([1], [1, -root], rng.standard_normal(120))
    wide, tiny = (
        ci.ardl_bounds(x + growth * np.arange(120) + size * gap, x, n_boot=199, **options)
        for size in (1e-2, 1e-6)
    )
    assert tiny.cointegrated == wide.cointegrated == (root == 0)
    assert abs(tiny.p_value - wide.p_value) < 0.03 and "failed" not in tiny.summary()


def test_a_short_sample_keeps_the_level_and_the_power():
    assert one_equation.rate("plain", 35, 5, samples=200, max_order=4) < 0.05 + margin(0.05, 200)
    assert one_equation.rate("drift", 40, 2, samples=150, asymmetric=[0]) < 0.05 + margin(0.05, 150)
    assert one_equation.rate("plain", 35, 3, 0.3, 150) > 0.65 - margin(0.65, 150)


def test_only_the_default_search_is_narrowed_in_a_short_sample():
    data = walks(np.random.default_rng(4), 35, 3)
    for options, longest in (({}, 2), ({"max_order": 4}, 4)):
        found = ci.ardl_bounds(data[:, 0], data[:, 1:], n_boot=19, **options)
        assert f"up to {longest} lags" in found.notes[0]


def test_a_grid_near_the_limit_needs_little_memory():
    data = walks(np.random.default_rng(5), 400, 4)
    tracemalloc.start()
    found = ci.ardl_bounds(data[:, 0], data[:, 1:], max_order=36, inference="bounds")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "up to 36 lags" in found.notes[0] and max(found.order) < 5 and peak < 50e6


def test_the_verdict_names_a_degenerate_case_and_a_second_unit_root():
    rng = np.random.default_rng(2)
    x = walks(rng, 200, 1)
    result = ci.ardl_bounds(rng.standard_normal(200), x)
    assert not result.cointegrated and "degenerate" in result.to_dict()["verdict"]
    with pytest.warns(UserWarning, match=r"I\(2\)") as warned:
        for _ in range(40):
            ci.ardl_bounds(walks(rng, 200, 1), walks(rng, 200, 1).cumsum(), n_boot=19)
    assert len(warned) / 40 > 0.95 - margin(0.05, 40)


def with_p_values(result, p_values):
    """The result as if so many of 99 replications had been beyond its statistics."""
    beyond = np.arange(99)[:, None] < np.rint(100 * np.array(p_values)) - 1
    return replace(result, _draws=(result.statistics.to_numpy() * np.where(beyond, 2, 0.5))[None])


@pytest.mark.parametrize(
    ("p_values", "overall", "words"),
    [
        ((0.02, 0.03, 0.04), 0.03, "all three tests reject: lrm has"),
        ((0.08, 0.03, 0.10), 0.05, "(F and F_x only at 10%, which is enough)"),
        ((0.08, 0.06, 0.04), 0.06, "F rejects at 10%, but t does not"),
        ((0.08, 0.03, 0.12), 0.06, "F rejects at 10%, but F_x does not"),
        ((0.12, 0.03, 0.04), 0.06, "no evidence"),
    ],
)
def test_the_verdict_says_what_the_table_marks(danish, p_values, overall, words):
    fit = ci.ardl_bounds(danish["lrm"], danish.iloc[:, 1:], (3, 1, 3, 2), n_boot=99)
    found = with_p_values(fit, p_values)
    assert_allclose([*found.p_values, found.p_value], [*p_values, overall])
    table = found._document().tables[0]
    assert [*table.marked] == [p <= level for p, level in zip(p_values, (0.1, 0.05, 0.1))]
    assert words in found.verdict and f"is {overall:.4f}." in table.note


def test_the_two_levels_explain_a_disagreement_only_if_they_cause_it(danish):
    y, x = danish["lrm"], danish.iloc[:, 1:]
    for order, is_cause in (((3, 1, 3, 2), True), (1, False)):
        f, t, f_x = ci.ardl_bounds(y, x, order, inference="bounds").p_values
        # The bounds pass t but not both F tests, or else fail even at twice the level.
        level = max(t, max(f, f_x) / 2) * (1.01 if is_cause else 0.9)
        fit = ci.ardl_bounds(y, x, order, sig_level=level)
        found = replace(fit, _draws=fit._draws * 0)
        assert ("need only reject" in found.disagreement) == is_cause


def test_a_note_says_when_max_order_was_not_followed(danish):
    y, x = danish["lrm"][:35], danish.iloc[:35, 1:]

    def notes(**options):
        return " ".join(ci.ardl_bounds(y, x, n_boot=19, **options).notes)

    assert "With 35 rows, 9 would be too many" in notes(max_order=9)
    assert "too many" not in notes(max_order=2)
    assert "no effect" in notes(order=1, ic="bic") and "no effect" not in notes(order=1)


def test_among_stationary_series_the_verdict_needs_the_classical_f_test():
    rng = np.random.default_rng(4)
    for _ in range(10):
        data = signal.lfilter([1], [1, -0.3], rng.standard_normal((100, 3)), axis=0)
        found = ci.ardl_bounds(data[:, 0], data[:, 1:], 1, n_boot=199)
        classical = stats.f.sf(found.statistics["F_x"], 2, 99 - 6)
        assert found.p_value >= min(classical, 0.5) - 1e-12


def test_dummies_and_fourier_terms_are_regressors_like_any_other():
    y, x = sample(np.random.default_rng(3), "plain", 120, 2, 0.5).T
    waves = ci.fourier_basis(120, 1)
    found, expected = (ci.ardl_bounds(y, x, 1, n_boot=19, **o) for o in ({"n": 1}, {"exog": waves}))
    assert_allclose(found.statistics, expected.statistics)


def test_seasons_are_centred_dummies(danish):
    y, x, quarters = danish["lrm"], danish[["lry", "ibo"]], np.arange(len(danish)) % 4
    dummies = (quarters[:, None] == np.arange(3)) - 0.25
    for case in (2, 3):
        found, expected = (
            ci.ardl_bounds(y, x, case=case, n_boot=19, **options)
            for options in ({"seasons": 4}, {"exog": dummies})
        )
        assert_allclose(found.statistics, expected.statistics)
        assert_allclose(found.p_values, expected.p_values)


@pytest.mark.parametrize("row", range(4))
def test_a_dummy_may_mark_a_row_that_the_lags_use_up(danish, row):
    y, x = danish["lrm"], danish[["lry", "ibo"]]
    dummy = (np.arange(len(y)) == row) * 1.0
    found = ci.ardl_bounds(y, x, exog=dummy, n_boot=19)
    lost = row < max(found.order)
    assert found.order == ci.ardl_bounds(y, x, n_boot=19).order
    assert (
        lost
        == ("Left out" in " ".join(found.notes))
        == ("exog" not in " ".join(found.params.index))
    )
    assert np.isfinite(found._draws).all() and np.isfinite(found.long_run_intervals()).all(
        axis=None
    )
    with pytest.raises(ci.InputError, match="collinear"):
        ci.ardl_bounds(y, x, exog=np.column_stack([dummy, 2 * dummy]))


@pytest.mark.parametrize("case", range(1, 6))
def test_units_and_the_order_of_the_regressors_change_nothing(danish, case):
    y, x = danish["lrm"], danish[["lry", "ibo"]]
    found = ci.ardl_bounds(y, x, case=case, n_boot=39)
    other = ci.ardl_bounds(1e6 * y, x[["ibo", "lry"]] * [1e-4, 3], case=case, n_boot=39)
    assert_allclose(other._draws, found._draws, rtol=1e-5)
    assert_allclose(
        other.long_run_intervals().loc["lry"],
        found.long_run_intervals().loc["lry"] * 1e6 / 3,
        rtol=1e-5,
    )


def test_a_disagreement_with_the_bounds_is_explained(danish):
    y, x = danish["lrm"], danish[["lry", "ibo", "ide"]]
    searched, given = (ci.ardl_bounds(y, x, order) for order in (None, (3, 1, 3, 2)))
    assert not searched.cointegrated and "take the order as given" in searched.disagreement
    assert searched.disagreement in searched.to_dict()["notes"]
    assert given.cointegrated and given.disagreement is None
    deciding = ci.ardl_bounds(y, x, inference="bounds")
    assert (
        deciding.bounds.loc[("F", 0.05), "upper"] > searched.bounds.loc[("F", 0.05), "upper"] + 0.3
    )


def test_a_split_needs_rises_and_falls_and_two_orders(danish):
    y, x = danish["lrm"], danish[["lry", "ibo"]]
    assert ci.ardl_bounds(y, x, n_boot=19).symmetry is None
    with pytest.raises(ci.InputError, match="takes two"):
        ci.ardl_bounds(y, x, (1, 1, 1), asymmetric="ibo")
    with pytest.raises(ci.InputError, match="never falls"):
        ci.ardl_bounds(y, x.cumsum(), asymmetric="ibo")
    with pytest.raises(ci.InputError, match="no series 'lrm'"):
        ci.ardl_bounds(y, x, asymmetric="lrm")


def test_extreme_units_and_a_straight_line_among_the_regressors():
    y, x = walks(np.random.default_rng(6), 40, 2).T
    plain, extreme = (
        ci.ardl_bounds(y * unit, x / unit, asymmetric=[0], n_boot=19) for unit in (1, 1e90)
    )
    assert_allclose(extreme.symmetry, plain.symmetry, rtol=1e-6)
    assert_allclose(extreme._long_run.ratios, plain._long_run.ratios, rtol=1e-6)
    lined = ci.ardl_bounds(y, np.c_[x, np.arange(40)], (1, 1, 0), n_boot=19)
    trend = ci.ardl_bounds(y, x, 1, case=4, n_boot=19)
    assert np.isfinite(lined._draws).all()
    assert_allclose(lined.statistics[:2], trend.statistics[:2])
