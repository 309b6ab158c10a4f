import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from cointegra.calibration.replications import Calibration
from cointegra.data.clock import Clock
from cointegra.data.series import as_panel
from cointegra.data.terms import Terms, make_terms
from cointegra.unit_roots.orders import evident_orders
from studies import single_series
from studies.battery import sample
from studies.common import margin, walks

CHECKS = Calibration.for_checks(0.05, threads=1)


def test_short_walks_are_not_called_twice_integrated():
    each, any_of_five = single_series.called_twice_integrated(35, 1, 100)
    assert each <= 0.02 and any_of_five <= 0.05


def test_series_about_trends_are_stationary_and_related_walks_are_not():
    assert single_series.order_shares(single_series.about_trends, 50)[0] >= 0.9
    related = single_series.order_shares(lambda rng: sample(rng, "plain", 100, 2, 0.7), 200)
    assert related.sum() < 0.05 + margin(0.05, 200)


def test_each_kind_of_series_is_named():
    rng = np.random.default_rng(0)
    noise, walk = rng.standard_normal((200, 2)), walks(rng, 200, 2)
    columns = {
        "flat": noise[:, 0],
        "sloped": noise[:, 1] + 0.1 * np.arange(200),
        "walk": walk[:, 0],
        "twice": walk[:, 1].cumsum(),
    }
    panel = as_panel(pd.DataFrame(columns))
    found = evident_orders(panel, make_terms(panel, "c"), CHECKS)
    assert found.orders.tolist() == [0, 0, 1, 2] and found.about_trends == ["sloped"]


@pytest.mark.parametrize("given", ["breaks", "exog", "trend"])
def test_a_drift_that_the_model_lets_change_is_no_second_unit_root(given):
    t, constant = np.arange(200), (("power", 0),)
    drift = t / 8 if given == "trend" else 12.0 * (t >= 100)
    panel = as_panel(walks(np.random.default_rng(1), 200, 2) + drift.cumsum()[:, None])
    regimes, slopes = (((kind, 0), (kind, 1)) for kind in ("regime", "regime_trend"))
    terms = {
        "breaks": Terms(Clock(200), regimes, restricted=slopes, breaks=(100,), presample=2),
        "exog": Terms(Clock(200), constant, exog=as_panel(drift), presample=2),
        "trend": Terms(Clock(200), (*constant, ("power", 1)), presample=2),
    }[given]
    assert evident_orders(panel, terms, CHECKS).orders.tolist() == [1, 1]
    assert evident_orders(panel, Terms(Clock(200), constant), CHECKS).orders.tolist() == [2, 2]


def test_a_seasonal_pattern_does_not_hide_a_second_unit_root():
    data = walks(np.random.default_rng(2), 200, 10).cumsum(axis=0)
    data += np.tile([90.0, 0, -40, 10], 50)[:, None]
    assert (ci.integration_order(data, n_boot=99, seasons=4) == 2).mean() >= 0.7
    assert (ci.integration_order(data, n_boot=99) < 2).all()
