import json
import pickle

import cointegra as ci
import numpy as np
import pytest
from cointegra import _core
from cointegra.base.engine import Engine
from cointegra.calibration.process import Gaussian
from cointegra.cli import main
from cointegra.data.seasonal_means import without_seasons
from cointegra.residual.maki import MakiOptions
from reference.series_values import cases
from residual import plain_descent
from studies.battery import sample
from studies.common import margin, share, walks

US = np.log(ci.load_dataset("us_macro")[["realcons", "realdpi"]])


def test_the_values_of_another_program(danish):
    data = {"us_macro": US, "danish": danish[["lrm", "lry", "ibo"]]}
    papers = [case for case in cases("maki") if case[1]["rule"] == "paper"]
    assert len(papers) == 12
    for dataset, settings, stat, dates in papers:
        values, (breaks, model, lags) = (
            data[dataset].to_numpy(),
            (int(settings[name]) for name in ("breaks", "model", "max_lags")),
        )
        result = ci.coint_maki(values[:, 0], values[:, 1:], breaks, model, max_lags=lags, n_boot=19)
        assert (result.stat, list(result.break_dates)) == (pytest.approx(stat, abs=1e-6), dates)


@pytest.mark.parametrize("model", range(4))
def test_replications_equal_the_plain_search(model, monkeypatch):
    process, options = Gaussian(44, 2 + model % 3), MakiOptions(4, model, 6, 5 - model)
    seasons = 1 + model % 2
    samples = [without_seasons(_core.null_sample(process, 3, index), seasons) for index in (0, 8)]
    expected = [plain_descent.maki(data, *options)[0] for data in samples]
    for instructions in _core.instruction_sets():
        monkeypatch.setenv("COINTEGRA_SIMD", instructions)
        draws = _core.simulate_maki(process, options, seasons, 9, 3, Engine(1))
        np.testing.assert_allclose(draws[[0, 8], 0], expected, rtol=1e-8)


@pytest.mark.parametrize("model", [0, 3])
def test_a_pegged_regressor_and_an_almost_exact_fit(model):
    rng = np.random.default_rng(1)
    pegged, close = walks(rng, 50, 2), walks(rng, 50, 2)
    pegged[:25, 1] = 2.5
    close[:, 0] = close[:, 1] + 50 * (np.arange(50) >= 20) + 1e-5 * rng.standard_normal(50)
    for data in (pegged, close):
        result = ci.coint_maki(*data.T, 2, model, max_lags=2, n_boot=19)
        stat, dates = plain_descent.maki(data, 2, model, 5, 2)
        assert (result.stat, list(result.break_dates)) == (pytest.approx(stat, rel=1e-6), dates)


def test_three_breaks_come_back_with_their_slopes():
    rng = np.random.default_rng(2)
    x, regime = 20 + walks(rng, 200, 1)[:, 0], np.searchsorted([50, 100, 160], range(200), "right")
    slopes = np.array([1.0, 2.0, 3.0, 4.0])
    result = ci.coint_maki(slopes[regime] * x + 0.1 * rng.standard_normal(200), x, n_boot=99)
    assert result.cointegrated and result.break_dates == (50, 100, 160)
    np.testing.assert_allclose(result.coefficients.iloc[:, 1], slopes, atol=0.05)
    np.testing.assert_allclose(result.long_run.params.iloc[4:], slopes, atol=0.05)


def test_level_and_power():
    def rate(shocks, rows, root=None):
        def rejects(rng, i):
            y, x = sample(rng, shocks, rows, 2, root).T
            return ci.coint_maki(y, x, 2, max_lags=2, n_boot=19, seed=i, threads=1).cointegrated

        return share(200, 0, rejects)

    assert rate("rising", 60) < 0.05 + margin(0.05, 200) and rate("rising", 100, 0.0) > 0.5
    assert rate("one MA", 60) < 0.14 + margin(0.14, 200, errors=3)


def test_the_result_in_every_form():
    result = ci.coint_maki(US["realcons"], US["realdpi"], 5, 3, trimm=0.2, n_boot=19)
    assert len(result.break_dates) < 5 and "left room for only" in result.summary()
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
    assert result.to_dict()["stat"] == result.stat and "Maki" in result.to_latex()
    assert len(result.plot().axes) == 2


def test_the_command_equals_the_call(tmp_path, capsys):
    US.to_csv(path := tmp_path / "us.csv")
    line = f"breaks {path} --y realcons --x realdpi --maki --n-boot 19 --format json".split()
    flags = ["--breaks=2", "--model=0", "--max-lags=3", "--trimm=0.2", "--seasons=4"]
    assert not main([*line, *flags])
    found = json.loads(capsys.readouterr().out)
    result = ci.coint_maki(*US.to_numpy().T, 2, 0, max_lags=3, trimm=0.2, n_boot=19, seasons=4)
    assert (found["stat"], found["p_value"]) == pytest.approx((result.stat, result.p_value))
    assert main([*line, "--ic", "1"]) and "--ic does not apply" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"breaks": 6}, "breaks"),
        ({"model": 4}, "model"),
        ({"max_lags": 30}, "max_lags = 30 is too large"),
        ({"trimm": 0.02}, "raise trimm to 0.06"),
        ({"trimm": 0.5}, "no candidate"),
        ({"seasons": 24}, "seasons = 24"),
    ],
)
def test_bad_input_is_named(danish, options, message):
    with pytest.raises(ci.InputError, match=message):
        ci.coint_maki(danish["lrm"], danish["lry"], **options)


def test_an_exact_fit_is_named():
    x = walks(np.random.default_rng(0), 60, 1)[:, 0]
    with pytest.raises(ci.InputError, match="exact fit: with breaks after 30"):
        ci.coint_maki(x + 5 * (np.arange(60) >= 30), x)
