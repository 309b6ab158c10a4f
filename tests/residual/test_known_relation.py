import json
import pickle

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from cointegra.cli import known_relation as command
from cointegra.cli.arguments import Parser
from cointegra.residual.known_relation import coint_known_relation
from cointegra.unit_roots.statistics import Statistic
from numpy.testing import assert_allclose
from studies import defaults, single_series
from studies.battery import sample
from studies.common import SHARED, margin, real_cases

DATA = pd.DataFrame(sample(np.random.default_rng(0), "correlated", 150, 3, 0.8), columns=[*"abc"])
needs_real_series = pytest.mark.skipif(
    not SHARED.exists(), reason="the real series are in ../shared, which is absent"
)


@pytest.mark.parametrize("shocks", ["plain", "drift", "falling"])
def test_the_level_holds(shocks):
    found = defaults.rate(single_series.known, shocks, 100, 3, samples=200)
    assert 0 < found < 0.05 + margin(0.05, 200)


def test_it_has_power():
    assert defaults.rate(single_series.known, "plain", 100, 3, 0.7, 60) > 0.9
    # A fast spread's changes look like a moving average, which the null model must not copy.
    assert defaults.rate(single_series.known, "plain", 50, 4, 0.4, 200) > 0.88 - margin(0.88, 200)


@needs_real_series
def test_on_real_series_it_holds_its_level_and_has_power():
    cases = real_cases()
    level = single_series.rate(single_series.known, cases.NULLS["activity, annual"], 200)
    assert level < 0.05 + margin(0.05, 200)
    power = single_series.rate(single_series.known, cases.RELATIONS["money market"], 100)
    assert power > 0.8 - margin(0.8, 100, errors=3)


def test_the_system_statistic_is_the_wald_statistic_of_the_adjustments(monkeypatch):
    monkeypatch.setattr(Statistic, "row_weights", lambda _, changes: np.ones_like(changes))
    values, rows = DATA.to_numpy(), len(DATA) - 1
    spread = values @ [1, -1, 0]
    regressors = np.c_[spread[:-1], np.ones(rows)]
    fit = np.linalg.lstsq(regressors, np.diff(values, axis=0), rcond=None)[0]
    errors = np.diff(values, axis=0) - regressors @ fit
    variance = errors.T @ errors / (rows - 2) * np.linalg.inv(regressors.T @ regressors)[0, 0]
    found = coint_known_relation(DATA, [1, -1, 0], lags=0, n_boot=19)
    assert_allclose(
        found.statistics["system"], -np.sqrt(fit[0] @ np.linalg.solve(variance, fit[0]))
    )
    assert_allclose(found.stat, ci.unit_root(spread, lags=0, n_boot=19).table["stat"])


def test_order_units_and_the_form_of_the_weights_change_nothing():
    plain = coint_known_relation(DATA, [1, -1, 0])
    for data, weights in (
        (DATA[["c", "b", "a"]], {"a": 1, "b": -1}),
        (DATA * [1e6, 1e-3, 7] + 50, [-3e-6, 3e3, 0]),
        (DATA, pd.Series({"b": -1, "a": 1})),
        (DATA.assign(copy=2 * DATA["c"]), [1, -1, 0, 0]),
    ):
        found = coint_known_relation(data, weights)
        assert_allclose(found.statistics, plain.statistics, rtol=1e-7)
        assert_allclose(found._draws.values, plain._draws.values, atol=1e-5)


def test_the_result_describes_the_spread():
    result = pickle.loads(pickle.dumps(coint_known_relation(DATA, {"a": 1, "b": -1})))
    assert result.cointegrated and result.to_dict()["weights"] == {"a": 1, "b": -1, "c": 0}
    pd.testing.assert_series_equal(result.spread, DATA["a"] - DATA["b"], check_names=False)
    u = result.spread.to_numpy() - result.spread.mean()
    assert result.half_life == pytest.approx(
        np.log(0.5) / np.log(u[1:] @ u[:-1] / (u[:-1] @ u[:-1]))
    )
    assert "a - b" in result.summary() and result.plot().axes


def test_stationary_series_are_not_said_to_be_related():
    result = coint_known_relation(np.random.default_rng(1).standard_normal((100, 2)), [1, -1])
    assert "so is each series by itself" in " ".join(result.summary().split())


@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        ([1, -1], "2 entries for 3 series"),
        ({"a": 1, "z": -1}, "no series 'z'"),
        ([1, 0, 0], "at least two"),
        ([1, np.nan, 0], "missing"),
        ([1, np.inf, 0], "finite"),
        ("a - b", "real numbers"),
        (None, "weights"),
    ],
)
def test_bad_weights_are_refused(weights, cause):
    with pytest.raises(ci.InputError, match=cause):
        coint_known_relation(DATA, weights)


def test_an_identity_is_refused():
    with pytest.raises(ci.InputError, match="exact fit"):
        coint_known_relation(DATA.assign(c=DATA["a"] + DATA["b"]), [1, 1, -1])


@pytest.mark.parametrize(
    "flags",
    [
        "--weights ibo=1 ide=-1",
        "--weights ibo=1,ide=-1",
        "--columns ibo ide --weights 1 -1",
        "--columns ibo ide --weights 1,-1",
    ],
)
def test_the_command_equals_the_call(flags, danish, tmp_path, capsys):
    danish.to_csv(path := tmp_path / "danish.csv")
    command.configure(parser := Parser())
    command.run(
        parser.parse_args([str(path), *flags.split(), "--seasons", "4", "--format", "json"])
    )
    expected = coint_known_relation(danish[["ibo", "ide"]], [1, -1], seasons=4)
    found = json.loads(capsys.readouterr().out)
    assert (found["stat"], found["p_value"]) == pytest.approx((expected.stat, expected.p_value))


def test_the_half_life_is_printed_in_the_datas_own_unit(danish):
    result = ci.coint_known_relation(danish, {"ibo": 1, "ide": -1}, n_boot=19)
    assert f"Half-life: {result.half_life:.1f} quarters" in result.summary()
