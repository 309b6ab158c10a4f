"""The estimates from the kernel's moments, against those from the QR factor."""

import cointegra as ci
import numpy as np
import pytest
from cointegra.rank.design import make_design
from cointegra.rank.estimates import estimate, estimate_at_rank
from cointegra.rank.regression import Regression
from numpy.testing import assert_allclose


def by_qr(regression, rank, preferred=()):
    _, vectors, loadings = regression.solution
    return estimate(regression, loadings[:, :rank], vectors[:, :rank], preferred, insist=False)


@pytest.mark.parametrize(
    "options",
    [{"model": model} for model in (0, 1, 2, 3, 4, "CNR", "LNR", "CNU", "LNU")]
    + [{"model": model, "breaks": [70], "seasons": 4} for model in (1, 3)]
    + [{"model": model, "weakly_exogenous": [1], "exog": np.arange(150) == 9} for model in (1, 2)],
)
@pytest.mark.parametrize("k", [1, 3])
def test_the_kernel_equals_qr(options, k):
    data = (np.random.default_rng(k).normal(size=(150, 4)).cumsum(axis=0) + 20) * [1, 1e6, 1, 1e-5]
    regression = Regression(make_design(data, k, None, **options))
    for rank in range(regression.design.p + 1):
        found, expected = estimate_at_rank(regression, rank, (2,)), by_qr(regression, rank, (2,))
        assert found.covariance is not None and found.normalized_on == expected.normalized_on
        for name in ("alpha", "relations", "short_run", "sigma"):
            assert_allclose(getattr(found, name), getattr(expected, name), 1e-7, err_msg=name)


def test_lost_digits_go_to_qr():
    data = np.random.default_rng(0).normal(size=(150, 2)).cumsum(axis=0)
    assert ci.johansen(data + 1e7, 2, 0, rank=1)._estimates.covariance is None
    fit = ci.johansen(data + 1e7, 2, 1, rank=1)
    assert fit._estimates.covariance is not None
    assert fit.loglik == pytest.approx(fit._regression.loglik(1), abs=1e-6)
