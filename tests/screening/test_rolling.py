import pickle

import cointegra as ci
import numpy as np
import pytest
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
