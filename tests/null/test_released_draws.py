"""A seed's draws from the limit laws may move by rounding alone."""

import cointegra as ci
import pytest

# The largest and smallest eigenvalue of the ninth draw of seed 0, by release 0.1.0.
RELEASED = [
    (0, 1, [0.48792506219596593, 0.48792506219596593]),
    (1, 2, [6.937518036685896, 2.0682680473070896]),
    (2, 5, [23.784645950214898, 0.5345671172667191]),
    (3, 7, [40.40104681552508, 3.6826469545658487]),
    (4, 12, [62.19474340786901, 0.762744205530285]),
    ("CNR", 3, [30.54784492083256, 8.779397133237074]),
    ("LNU", 20, [120.61931806145942, 8.3702021097539]),
]


@pytest.mark.parametrize(("model", "dim", "ends"), RELEASED)
def test_the_series_sampler_draws_what_it_drew(model, dim, ends):
    found = ci.simulate_eigenvalues(dim, 2, model=model, n_sims=9)[8, [0, -1]]
    assert found.tolist() == pytest.approx(ends, rel=0, abs=1e-10)
