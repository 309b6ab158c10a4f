import json
import pickle

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from cointegra import _core
from cointegra.cli import main
from numpy.testing import assert_allclose
from studies import screens
from studies.battery import sample
from studies.common import margin

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("model", range(5))
@pytest.mark.parametrize("level", [0, 1e6])
@pytest.mark.parametrize(("k", "step", "expanding"), [(2, 1, False), (1, 7, False), (3, 3, True)])
def test_every_window_equals_johansen(model, level, k, step, expanding):
    data = level + sample(np.random.default_rng(0), "drift", 220, 3, 0.5)
    result = ci.rolling_rank(data, 60, k, model, step=step, expanding=expanding)
    assert result.index.tolist() == [*range(60, 221, step)]
    for end in result.index:
        fit = ci.johansen(data[0 if expanding else end - 60 : end], k, model, rank=1)
        assert_allclose(result.trace.loc[end], fit.trace_stats["trace_stat"], rtol=1e-7, atol=1e-7)
        assert_allclose(result.p_values.loc[end], fit.trace_stats["p_value"], atol=1e-6)
        assert_allclose(result.beta.loc[end], fit.beta[:, 0], rtol=1e-5, atol=1e-6)
        assert result.selected_rank[end] == fit.selected_rank


def test_a_halted_series_blanks_its_windows_only(danish):
    danish.iloc[10:40, 2] = 0.125
    result = ci.rolling_rank(danish[["lrm", "ibo"]], 25, 1, 1, n_boot=19)
    blank = result.trace[0].isna()
    assert result.index.equals(danish.index[24:]) and 6 <= blank.sum() <= 8
    assert (result.selected_rank[blank] == -1).all() and "pointwise" in result.summary()
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
    result.plot().draw_without_rendering()


@pytest.mark.parametrize("shocks", ["plain", "falling"])
def test_the_band_holds_for_all_windows(shocks):
    assert abs(screens.band_rate(shocks, 500) - 0.05) < margin(0.05, 500)
    assert screens.band_rate(shocks, 100, 0.5) > 0.05 + margin(0.05, 100)


@pytest.mark.parametrize("dimension", [1, 3, 24])
def test_many_p_values_equal_single_ones(dimension):
    law = ci.null_distribution(dimension, model=2)
    values = np.r_[0, np.inf, np.geomspace(1e-4, 5_000, 9_000)]
    few = np.concatenate([law.sf(part) for part in np.array_split(values, 9)])
    assert_allclose(law.sf(values), few, rtol=1e-6, atol=1e-9)


@pytest.fixture
def monthly():
    rng = np.random.default_rng(1)
    index, rows = pd.date_range("2000-03", periods=160, freq="MS"), np.arange(160)
    data = sample(rng, "plain", 160, 2, 0.5) + 3 * np.sin(rows * np.pi / 2)[:, None]
    exog = {"strike": rows == 70, "reform": rows >= 90, "oil": 50 + rng.standard_normal(160)}
    # From row 100 on, this one is a seasonal dummy.
    exog["fair"] = (rows % 4 == 1) & (rows > 100)
    return pd.DataFrame(data, index, ["a", "b"]), pd.DataFrame(exog, index, dtype=float)


@pytest.mark.parametrize("model", range(5))
def test_a_window_takes_the_seasons_and_the_dummies_that_it_can_use(monthly, model):
    data, exog = monthly
    result = ci.rolling_rank(data, 50, 2, model, step=3, seasons=4, exog=exog, n_boot=19)
    assert np.isfinite(result.band).all()
    for end in range(50, 161, 3):
        rows, used = slice(end - 50, end), []
        known = [np.eye(4)[np.arange(48) % 4, :3] - 0.25, np.ones((48, int(model > 0)))]
        for name, column in exog[rows][2:].items():
            columns = np.column_stack([*known, column])
            if np.linalg.matrix_rank(columns) == columns.shape[1]:
                used, known = [*used, name], [columns]
        fit = ci.johansen(data[rows], 2, model, seasons=4, exog=exog[rows][used], rank=1)
        label = data.index[end - 1]
        assert_allclose(result.trace.loc[label], fit.trace_stats["trace_stat"], atol=1e-6)
        assert_allclose(result.beta.loc[label], fit.beta[:, 0], rtol=1e-5)


def test_missing_rows_are_passed_over_and_the_seasons_stay_in_step(monthly, tmp_path):
    data, oil = monthly[0], monthly[1][["oil"]].copy()
    data.iloc[[0, 40, 41], 0] = oil.iloc[77] = np.nan
    with pytest.warns(UserWarning, match="4 incomplete rows, the first at 2000-03"):
        result = ci.rolling_rank(data, 60, 2, seasons=4, exog=oil)
    kept = data.join(oil).notna().all(axis=1).to_numpy()
    exog = np.column_stack([np.eye(4)[np.arange(160) % 4, 1:], oil])[kept]
    expected = ci.rolling_rank(data[kept].to_numpy(), 60, 2, exog=exog)
    assert_allclose(result.trace, expected.trace, atol=1e-7)
    assert result.index.equals(data.index[kept][59:])
    numbered = ci.rolling_rank(data.to_numpy(), 60, 2, seasons=4, exog=oil.to_numpy())
    assert numbered.index.tolist() == (np.flatnonzero(kept) + 1)[59:].tolist()

    data.join(oil).to_csv(file := tmp_path / "data.csv")
    flags = f"--window 60 --k 2 --seasons 4 --exog oil -o {tmp_path / 'out.json'}"
    assert main(["rolling", str(file), *flags.split()]) == 0
    windows = json.loads((tmp_path / "out.json").read_text())["windows"]
    assert_allclose([window["trace_0"] for window in windows], result.trace[0], atol=1e-7)


@pytest.mark.parametrize("level", [1e4, 1e7])
def test_the_band_of_model_0_is_finite_far_from_zero(level):
    data = level + sample(np.random.default_rng(2), "plain", 300, 2, 0.3)
    result = ci.rolling_rank(data, 100, 2, 0, n_boot=99)
    assert result.critical_values[0] < result.band[0] < 3 * result.critical_values[0]
    assert result.crossed and not any("failed" in note for note in result.notes)


@pytest.mark.parametrize("model", [0, 3])
def test_a_replication_that_loses_digits_goes_to_the_plain_regression(monthly, model, monkeypatch):
    def band():
        return ci.rolling_rank(monthly[0], 60, 3, model, step=20, exog=monthly[1], n_boot=19).band

    expected = band()
    for name in ("rolling_maxima", "rolling_statistics"):
        kernel = getattr(_core, name)
        monkeypatch.setattr(_core, name, lambda *given, kernel=kernel: kernel(*given) * np.nan)
    assert_allclose(band(), expected, rtol=1e-7)


def test_a_window_longer_than_the_complete_rows_names_the_short_series(danish, tmp_path, capsys):
    short = danish.assign(ibo=danish["ibo"][-30:])
    with pytest.raises(ci.InputError, match=r"needs 40, and the data have 30\. 'ibo' lacks 25"):
        ci.rolling_rank(short, 40, 1)
    with pytest.raises(ci.InputError, match="window must be a whole number"):
        ci.rolling_rank(short, 3, 1)
    short.to_csv(path := tmp_path / "short.csv")
    for flags in ([], ["--gaps", "drop"]):
        assert main(["rolling", str(path), "--window", "40", *flags]) == 2
        error = capsys.readouterr().err.splitlines()[-1]
        assert "too few rows" in error and "'ibo'" in error
