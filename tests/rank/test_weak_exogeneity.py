import cointegra as ci
import numpy as np
import pytest
from cointegra.base.engine import Engine
from cointegra.base.models import Law, find_model
from cointegra.null.curves import Curves
from cointegra.null.distribution import LawSource
from numpy.testing import assert_allclose
from reference.cases import printed
from scipy.special import ndtri
from studies.battery import sample
from studies.common import margin, share

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize(
    ("model", "trace"), [(1, [38.69353094, 6.57684867]), (3, [45.00886674, 12.84841888])]
)
def test_the_statistics_equal_gretl(danish, model, trace):
    fit = ci.johansen(danish, 2, model, weakly_exogenous=["ibo", "ide"], rank=1)
    assert_allclose(fit.trace_stats["trace_stat"], trace, atol=1e-6)
    assert fit.alpha.shape == (2, 1) and fit.beta.shape == fit.beta_se.shape == (4, 1)
    assert fit.diagnostics().unit_roots == 1 and len(fit.variable_tests()) == 6
    assert fit.test_beta([[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, 0, 1]]).df == 1
    for plot in (fit.plot_long_run, fit.plot_risk_premium, fit.plot_residual_diagnostics):
        plot().draw_without_rendering()


@pytest.mark.parametrize("case", [2, 3, 4])
@pytest.mark.parametrize("weak", [1, 4])
def test_the_laws_agree_with_the_printed_values(case, weak):
    """The table's case 3 assumes no drift, which is not the law of model 2."""
    law = Law((("power", 0),), (), False) if case == 3 else find_model(case - 1).law(0)
    rows = LawSource(400_000, 0, Engine()).rows(law, range(1, 5), (), weak)
    found = Curves(rows.reshape(8, -1)).value_at(ndtri(np.array([0.95])))
    table = printed("mackinnon_haug_michelis_1999_exogenous_q95").query(
        "case == @case and k == @weak and n_minus_r <= 4"
    )
    expected = table.sort_values(["statistic", "n_minus_r"], ascending=[False, True])["cv95"]
    assert_allclose(np.ravel(found), expected, rtol=0.01)


@pytest.mark.parametrize(
    ("shocks", "options"),
    [
        ("plain", {"model": 2}),
        ("drift", {"model": 3}),
        ("drift", {"inference": "wild", "n_boot": 99}),
        ("falling", {"model": 1, "inference": "wild", "n_boot": 99}),
    ],
)
def test_the_partial_test_has_level_and_power(shocks, options):
    def rate(root, samples):
        def rejects(rng, _):
            data = sample(rng, shocks, 300, 3, root)
            return ci.johansen(data, 1, weakly_exogenous=[1], **options).selected_rank > 0

        return share(samples, 0, rejects)

    assert abs(rate(None, 500) - 0.05) < margin(0.05, 500) and rate(0.7, 50) > 0.9
