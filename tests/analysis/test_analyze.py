import pickle
import warnings

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from cointegra.analysis import side_steps
from studies import defaults
from studies.battery import sample
from studies.common import margin, walks


@pytest.mark.parametrize(
    ("case", "floor"), [("3 walks", 0.935), ("3 series, root 0.7", 0.6), ("F-DGP-2", 0.8)]
)
def test_the_joint_test_finds_rank_and_frequencies(case, floor):
    rank, count = defaults.joint_rates(case, 150)
    assert rank > floor - margin(floor, 150, errors=3) and count > 0.7


def test_mixed_orders_lead_to_the_bounds_test(tmp_path):
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"<noise>": rng.standard_normal(200), "walk": walks(rng, 200, 1)[:, 0]})
    found = ci.analyze(data)
    assert "orders" not in vars(found)
    assert (found.rank, found.cointegrated, found.orders.tolist()) == (1, False, [0, 1])
    assert "<noise>" in found.verdict and "ardl_bounds" in " ".join(found.notes)
    page = found.report(tmp_path / "page.html", "A & B")
    assert page == (tmp_path / "page.html").read_text("utf-8")
    assert "Bounds test" in page and "A &amp; B" in page and "<noise>" not in page
    assert pickle.loads(pickle.dumps(found)).summary() == found.summary()


def test_the_answer_ignores_units_threads_and_order():
    data = sample(np.random.default_rng(1), "MA", 150, 3, 0.5)
    p_values = [
        ci.analyze(each, threads=threads).tests.filter(like="p_value").to_numpy().tolist()
        for each, threads in ((data, 1), (data * [1e6, 1, 1e-6] + 5e-6, 2), (data[:, ::-1], 1))
    ]
    assert p_values[0] == p_values[1] == p_values[2]


def test_a_report_skips_a_long_side_step_and_says_so(monkeypatch):
    monkeypatch.setattr(side_steps, "_PATIENCE_SECONDS", 0.001)
    page = ci.analyze(walks(np.random.default_rng(2), 300, 2), n_boot=19).report()
    assert "so it was skipped" in page and "Estimates" in page


def notes_of(data, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return " ".join(ci.johansen(data, *arguments, **options).notes)


def test_johansen_says_where_its_law_does_not_hold():
    rng = np.random.default_rng(3)
    pair = sample(rng, "plain", 300, 2, 0.5)
    with pytest.warns(UserWarning, match="no clear drift") as warned:
        for _ in range(100):
            ci.johansen(sample(rng, "plain", 300, 2, 0.5), 2)
    assert len(warned) / 100 > 0.95 - margin(0.05, 100)
    assert "drift" not in notes_of(sample(rng, "drift", 300, 2, 0.5), 2)
    assert "stationary" in notes_of(np.c_[rng.standard_normal(300), pair[:, 0]], 2, 1)
    assert "I(2)" in notes_of(walks(rng, 300, 2).cumsum(axis=0), 2, 1)
    stationary = notes_of(pair, 2, 1, exog=defaults.autoregression(rng, 300, 0.7))
    assert "limit law" in stationary and "step" not in stationary
    assert "weakly_exogenous" in notes_of(pair, 2, 1, exog=walks(rng, 300, 1))


def test_a_relation_is_not_solved_for_a_series_that_hardly_enters():
    pair = sample(np.random.default_rng(4), "plain", 400, 3, 0.3)
    fit = ci.johansen(pd.DataFrame(pair[:, ::-1], columns=["apart", "b", "c"]), 2, 1, rank=1)
    assert "apart =" not in fit.summary()
    vector = fit.eigenvectors[:3, 0]
    assert vector[np.abs(vector * np.diff(pair[:, ::-1], axis=0).std(axis=0)).argmax()] > 0
