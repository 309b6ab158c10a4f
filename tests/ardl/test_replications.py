"""The kernel against its plain twin: each sample, put through the fit of a user's data."""

from dataclasses import replace

import cointegra as ci
import numpy as np
import pytest
from cointegra import _core
from cointegra.ardl import long_run, null
from cointegra.ardl.orders import best_orders
from cointegra.ardl.replications import layout_of, replicate
from cointegra.base.engine import Engine
from numpy.testing import assert_allclose
from studies.battery import sample

ROWS = 70
DUMMIES = np.column_stack([np.arange(ROWS) == 2, np.arange(ROWS) > 40]).astype(float)
SETTINGS = [
    {"case": 1},
    {"case": 2, "exog": DUMMIES, "ic": "aic"},
    {"case": 3, "asymmetric": [1], "max_order": 3},
    {"case": 4, "seasons": 4, "ic": "bic"},
    {"case": 5, "n": 1, "order": (2, 0, 3)},
]


def fitted(options):
    data = sample(np.random.default_rng(1), "AR", ROWS, 3, 0.5) + 20
    return ci.ardl_bounds(data[:, 0], data[:, 1:], n_boot=19, **options)


def plain_sample(samples, index):
    changes = _core.replicated_changes(samples.process, 0, index)
    return np.vstack([samples.history, samples.history[-1] + changes.cumsum(axis=0)])


def plain_fit(given, values):
    given = replace(given, panel=replace(given.panel, values=values))
    return given.equation(best_orders(given, 1, Engine())[0] if given.criterion else given.longest)


@pytest.mark.parametrize("simd", _core.instruction_sets())
@pytest.mark.parametrize("options", SETTINGS, ids=lambda options: f"case {options['case']}")
def test_each_replication_is_the_whole_procedure_on_its_sample(options, simd, monkeypatch):
    monkeypatch.setenv("COINTEGRA_SIMD", simd)
    result = fitted(options)
    given, samples = result._given, null.null_samples(result._given)
    layout = layout_of(given)
    wanted, orders = np.eye(layout.size), set()
    (drawn,) = replicate(given, [samples], result._calibration(11), wanted, layout.size)
    # The constant depends on where the trend starts, which the next test covers.
    kept = np.delete(np.arange(layout.size), [1] * (layout.powers > 1))
    for index in range(11):
        equation = plain_fit(given, plain_sample(samples, index))
        (values,), (covariance,) = long_run.estimated(equation, layout, wanted)
        assert_allclose(drawn.f_tests[index], equation.statistics[::2], rtol=1e-7)
        assert drawn.sizes[index] == sum(equation.order) - 1
        assert_allclose(drawn.values[index, kept], values[kept], atol=1e-7)
        assert_allclose(
            drawn.covariances[index][kept][:, kept], covariance[kept][:, kept], atol=1e-7
        )
        orders.add(equation.order)
    assert len(orders) > 1 or "order" in options


@pytest.mark.parametrize("case", range(1, 6))
def test_the_bootstrap_of_the_fitted_equation_is_centred_on_its_truth(case, monkeypatch):
    """With shocks that all but vanish, each replication must recover the coefficients."""
    result = fitted({"case": case, "order": (3, 2, 0)})
    equation, make = result._equation, long_run.Samples.of

    def quiet(start, coefficients, drift, shocks, history):
        return make(start, coefficients, drift, 1e-5 * shocks, history)

    monkeypatch.setattr(long_run.Samples, "of", quiet)
    wanted = np.eye(layout_of(result._given).size)
    truth, drawn = long_run.bootstrap(result._given, equation, wanted, 0, result._calibration(9))
    assert_allclose(drawn.values, np.tile(truth, (9, 1)), atol=1e-3)
    slopes = truth[: len(result.long_run) + 1][-2:]
    assert_allclose(-slopes / truth[0], result.long_run[-2:])


def test_the_draws_do_not_depend_on_the_threads():
    one, two = (fitted({"threads": threads})._draws for threads in (1, 2))
    assert (one == two).all()


@pytest.mark.parametrize(("case", "power"), [(1, 0), (2, 0), (4, 1)])
@pytest.mark.filterwarnings("ignore:.*may be I")
def test_the_null_process_lacks_the_levels_and_the_tested_term(case, power):
    rng, step = np.random.default_rng(2), (np.arange(200) > 120) * 1.0
    data = sample(rng, "drift", 200, 3)
    data[:, 0] += 3 * step.cumsum()
    data[:, 2] = rng.standard_normal(200) + 0.5 * np.roll(np.diff(data[:, 0], prepend=0), -1)
    given = ci.ardl_bounds(data[:, 0], data[:, 1:], 1, case, exog=step, n_boot=19)._given
    process = null.null_samples(given).process
    slopes = np.linalg.lstsq(process.residuals[:, 1:], process.residuals[:, 0], rcond=None)[0]
    conditional, impact = np.append(1, -slopes), process.coefficients[:, -3:]
    assert impact[2, 2] < -0.3
    assert_allclose(conditional @ impact, 0, atol=1e-10)
    terms = np.linalg.lstsq(given.terms.columns[1:], process.drift @ conditional, rcond=None)[0]
    assert abs(terms[power]) < 1e-10 < 0.3 < abs(terms[-1])
