import json
import pickle

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from cointegra import _core
from cointegra.base.engine import Engine
from cointegra.cli import main
from cointegra.rank.detectable import planted
from numpy.testing import assert_allclose
from scipy.linalg import eigh
from studies import verdict
from studies.battery import sample
from studies.common import autoregression, margin, share, walks

MONTHS = pd.date_range("2000-01", periods=180, freq="MS")


def pair(seed=0, root=0.6, kind="plain"):
    return pd.DataFrame(sample(np.random.default_rng(seed), kind, 180, 2, root), MONTHS, ["a", "b"])


def plain_statistics(levels, weights, k, rank):
    """The weighted trace and T times the Durbin-Watson ratio, with a free constant."""
    changes = np.diff(levels, axis=0)
    rows = len(changes) - k + 1
    lags = [changes[k - 1 - lag : -lag] for lag in range(1, k)]
    given = np.hstack([np.ones((rows, 1)), *lags]) * weights
    r0, r1 = (
        part * weights - given @ np.linalg.lstsq(given, part * weights, rcond=None)[0]
        for part in (changes[k - 1 :], levels[k - 1 : -1])
    )
    s00, s01, s11 = r0.T @ r0, r0.T @ r1, r1.T @ r1
    squares = eigh(s01.T @ np.linalg.solve(s00, s01), s11, eigvals_only=True)[::-1]
    ratios = eigh(s00, s11, eigvals_only=True)[::-1]
    return rows * np.array([-np.log1p(-squares[rank:]).sum(), ratios[rank]])


@pytest.mark.parametrize("rank", [0, 1])
def test_the_statistics_and_their_replications_equal_the_formula(rank):
    data = sample(np.random.default_rng(1), "GARCH", 120, 3, 0.5)
    found = ci.analyze(data, k=2, n_boot=19)
    null = found.fit._inference.null(rank)
    weights = null.volatility.weights
    assert weights.max() > 2 * weights.min()
    shown = found.tests.loc[rank, ["weighted_trace", "durbin_watson"]].to_numpy(float)
    assert_allclose(shown, plain_statistics(data, weights, 2, rank), rtol=1e-9)

    process = null.process(null.model)
    level, change = process.start[-3:], process.start[:3]
    path = level + _core.replicated_changes(process, 5, 2).cumsum(axis=0)
    expected = plain_statistics(np.vstack([level - change, level, path]), weights, 2, rank)
    assert_allclose(_core.replicate(process, "combined", 3, 5, Engine())[2], expected, rtol=1e-7)


def test_the_table_keeps_the_classical_statistics():
    found = ci.analyze(data := pair())
    classical = ci.johansen(data, found.k)
    assert_allclose(found.tests["trace"], classical.trace_stats["trace_stat"])
    assert_allclose(found.tests["max_eig"], classical.max_eig_stats["max_eig_stat"])
    assert found.p_value == found.tests["p_value"][0] <= 0.05 < found.tests["p_value"][1]
    assert f"{classical.trace_stats['trace_stat'][0]:.2f}" in found.summary()
    assert json.loads(json.dumps(found.to_dict()))["tests"][0]["p_value"] == found.p_value


def test_the_trace_route_is_as_released(danish):
    found = ci.analyze(danish, statistic="trace", seasons=None)
    assert (found.k, found.rank, found.p_value) == (2, 0, 0.485)
    assert found.tests["decided_by"].eq("trace").all() and found.outliers == []
    assert ci.analyze(danish, inference="asymptotic").fit.statistic == "trace"


def test_later_ranks_wait_until_they_are_read():
    found = ci.analyze(walks(np.random.default_rng(2), 200, 5))
    assert found.verdict and list(found.fit._inference._tests) == [0]
    restored = pickle.loads(pickle.dumps(found))
    pd.testing.assert_frame_equal(restored.tests, found.tests)
    assert len(found.tests) == 5


def test_seasons_are_seen_added_and_named():
    data = verdict.seasonal_pair(np.random.default_rng(3))
    found, told = ci.analyze(data), ci.analyze(data, seasons=12)
    assert found.cointegrated and found.p_value == told.p_value
    assert "12 seasons were added" in found.summary().replace("\n", " ")
    assert ci.analyze(data, seasons=None).to_dict()["seasons"] == 1
    assert ci.analyze(pair()).to_dict()["seasons"] == 1
    # A cycle of twelve months is among the dummies, so both cannot be fitted.
    beside = ci.analyze(data, model="CNU", period=12)
    assert beside.to_dict()["seasons"] == 1 and "seasonal pattern" in beside.summary()


def test_a_dip_is_named_and_makes_no_relation():
    data = pair(4, None)
    assert ci.analyze(data).outliers == []
    data.iloc[160:162] -= np.outer([20, 8], [1.0, 0.8])
    found = ci.analyze(data)
    assert found.outliers[0] == MONTHS[160] and set(found.outliers) == set(MONTHS[160:163])
    assert not found.cointegrated and "2013-05" in " ".join(found.notes)


def test_rank_zero_says_what_it_leaves_open():
    found = ci.analyze(pair(4, None))
    assert found.rank == 0 and 2 < found.detectable_half_life < 8
    assert " months would probably have been found" in found.verdict
    longer = ci.analyze(walks(np.random.default_rng(4), 1800, 2))
    assert 7 < longer.detectable_half_life / found.detectable_half_life < 16


def test_a_planted_relation_is_an_autoregression_in_the_same_changes():
    null = ci.analyze(pair(5, None, "AR")).fit._inference.null(0)
    model, relation = null.model, null.likeliest_relation
    # Without past changes, the two processes start alike.
    model = model._replace(start=0 * model.start)
    assert model.lags.any()
    free, tied = (
        _core.replicated_changes(each.process(0, [(np.ones((len(model.drift), 1)),) * 2]), 0, 0)
        @ relation
        for each in (model, planted(model, relation, 0.8))
    )
    assert_allclose(tied[1:], free[1:] - 0.2 * tied.cumsum()[:-1], atol=1e-10)


def test_the_orders_know_of_the_breaks():
    def outcome(rng, i):
        data = sample(rng, "plain", 200, 2, 0.5) + 2 * np.maximum(np.arange(200) - 99, 0)[:, None]
        return verdict.analyzed(data, i, model=3, breaks=100).cointegrated

    assert share(50, 0, outcome) > 0.87 - margin(0.87, 50, errors=3)


def test_a_stationary_conditioning_series_is_no_cointegration():
    def outcome(rng, i):
        push = autoregression(rng, 200)
        data = np.c_[walks(rng, 200, 2) + np.outer(push.cumsum(), [1, 0]), push]
        found = verdict.analyzed(data, i, model=1, weakly_exogenous=2)
        return found.rank > 0, found.cointegrated

    found, cointegrated = share(50, 1, outcome)
    assert found > 0.9 and cointegrated < 0.05 + margin(0.05, 50)


@pytest.mark.parametrize(
    ("flags", "options", "expected"),
    [
        ("--model CNR", {"model": "CNR"}, {"model": "CNR", "n": 1}),
        ("--model CNR --n 0", {"model": "CNR", "n": 0}, {"n": 0}),
        ("--n 2", {"n": 2}, {"model": "CNR", "n": 2}),
        ("--seasons none", {"seasons": None}, {"seasons": 1}),
        (
            "--model CNR --n auto --inference asymptotic",
            {"model": "CNR", "n": "auto", "inference": "asymptotic"},
            {"inference": "asymptotic", "n": ci.select_frequencies(pair()).n_selected},
        ),
    ],
)
def test_the_command_and_the_call_make_the_same_choices(flags, options, expected, tmp_path, capsys):
    pair().to_csv(path := tmp_path / "pair.csv")
    assert main(["rank", str(path), *flags.split(), "--format", "json"]) == 0
    printed, called = json.loads(capsys.readouterr().out), ci.analyze(pair(), **options).to_dict()
    assert printed["p_value"] == pytest.approx(called["p_value"])
    assert all(printed[key] == called[key] == value for key, value in expected.items())


@pytest.mark.parametrize(
    "options",
    [{}, {"k": 2}, {"n": "auto", "inference": "bootstrap"}, {"inference": "gamma"}, {"seed": None}],
    ids=str,
)
def test_the_repeat_line_repeats(options):
    found = ci.analyze(data := pair(6, 0.95, "MA"), n_boot=99, **options)
    again = eval(found._call().removesuffix(".report()"), {"cointegra": ci, "data": data})
    pd.testing.assert_frame_equal(again.tests, found.tests)


def test_a_tiny_level_asks_for_no_more_than_the_checks_need():
    found = ci.analyze(pair(root=0.0), inference="asymptotic", sig_level=1e-9)
    assert found.cointegrated and found.orders.tolist() == [1, 1]


def test_options_without_effect_say_so():
    for options in ({"period": 12}, {"n_max": 2}):
        with pytest.warns(UserWarning, match="has no effect"):
            ci.analyze(pair(), n_boot=19, **options)
    with pytest.warns(UserWarning, match="n= has no effect"):
        ci.johansen(pair(), 1, 1, n=2)
    with pytest.raises(ci.InputError, match="adaptive must be True or False"):
        ci.johansen(pair(), 1, adaptive="no")


@pytest.mark.parametrize("options", [{}, {"statistic": "trace"}, {"inference": "wild"}])
def test_an_impulse_in_the_lag_searchs_first_rows_is_kept_for_the_model(options):
    dummy = pd.DataFrame({"strike": np.eye(180)[5]}, MONTHS)
    found = ci.analyze(pair(), exog=dummy, n_boot=19, **options)
    assert found.k <= 5
    assert "strike" in found.fit.z2_names
    assert_allclose(np.asarray(found.fit.residuals)[5 - found.k], 0, atol=1e-9)
    assert "could not be done" not in str(found._side_steps().lags)


def test_an_impulse_in_the_presample_is_left_out_with_a_note():
    dummies = pd.DataFrame({"strike": np.eye(180)[1], "flood": np.eye(180)[90]}, MONTHS)
    found = ci.analyze(pair(), k=2, exog=dummies, n_boot=19)
    assert found.tests.equals(ci.analyze(pair(), k=2, exog=dummies[["flood"]], n_boot=19).tests)
    assert "no row to act on: strike" in found.summary()
    with pytest.raises(ci.InputError, match="'again' is collinear"):
        ci.analyze(pair(), exog=dummies.assign(again=dummies["flood"]), n_boot=19)


def test_an_impulse_soon_after_a_break_does_not_stop_the_lag_search():
    dummy = pd.DataFrame({"strike": np.eye(180)[94]}, MONTHS)
    assert "strike" in ci.analyze(pair(), breaks=90, exog=dummy, n_boot=19).fit.z2_names


def test_fourier_terms_beside_breaks_are_refused_in_the_users_own_terms():
    with pytest.raises(ci.InputError, match="Fourier terms and breaks"):
        ci.analyze(pair(), n=1, breaks=90)


def test_rank_zero_says_when_the_series_is_stationary_about_a_trend():
    found = ci.analyze(np.arange(100.0) + np.random.default_rng(0).normal(size=100), n_boot=99)
    assert (found.rank, found.orders.tolist()) == (0, [0])
    assert "(about a trend), so the rank may be too low; model=3" in found.notes[0]


def test_one_outlier_is_spoken_of_in_the_singular():
    data = pair(root=1.0)
    data.iloc[90:] += 30
    assert "The change at 2007-07 is an outlier." in " ".join(ci.analyze(data, n_boot=19).notes)
