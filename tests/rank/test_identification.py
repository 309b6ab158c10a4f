"""Restrictions on each relation."""

import pickle
import re

import cointegra as ci
import numpy as np
import pytest
from cointegra import _core
from cointegra.base.engine import Engine
from cointegra.rank.identification.equations import read_equations
from cointegra.rank.identification.likelihood import Likelihood
from cointegra.rank.stacks import Resampler
from numpy.testing import assert_allclose
from reference.systems import cases, entries, needs_shared
from scipy.optimize import minimize
from studies import dynamics
from studies.common import margin

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

DEMAND = ["lrm = 1", "lry = -1", "ibo + ide = 0"]
SPREAD = ["lrm = 0", "lry = 0", "ibo = 1"]


def money(danish, rank, model=1, **options):
    return ci.johansen(danish, 2, model, seasons=4, rank=rank, n_sims=200, **options)


def in_names(fit, text):
    """gretl's b[relation, row] and a[relation, row]."""
    beta, alpha = [[] for _ in range(fit.rank)], [[] for _ in range(fit.rank)]
    for equation in text.split(" & "):
        relation, row = int(equation[2]) - 1, int(equation[4]) - 1
        if equation[0] == "a":
            alpha[relation].append(fit.series_names[row])
        else:
            beta[relation].append(
                re.sub(r"b\[.,(.)\]", lambda m: fit.z1_names[int(m[1]) - 1], equation)
            )
    return beta, alpha


@needs_shared
def test_the_restrictions_equal_gretls():
    for fit, settings, values in cases("restrictions"):
        test = fit.restrict(*in_names(fit, settings["restrict"]))
        assert (test.df, test.identified) == (values["df"], bool(values["identified"]))
        # Where gretl stops early, the higher likelihood is that of the independent check.
        stat = 9.863870429 if test.df == 5 else values.get("stat", 0)
        assert test.stat == pytest.approx(stat, rel=1e-6)
        model = test.fit
        terms = [each for each in (model.gamma_const, model.gamma_trend) if each is not None]
        errors = [each for each in (model.gamma_const_se, model.gamma_trend_se) if each is not None]
        found = {
            "alpha": model.alpha,
            "beta": np.vstack([model.beta, *terms]),
            "alpha_se_gretl": model.alpha_se,
            "beta_se_gretl": np.vstack([model.beta_se, *errors]),
        }
        for name, matrix in found.items():
            for place, value in entries(values, name):
                assert matrix[place] == pytest.approx(value, rel=7e-3 if test.df else 1e-4), name


@pytest.mark.parametrize(
    "options",
    [{}, {"model": 3}, {"model": "CNR"}, {"breaks": ["1982Q4"]}, {"weakly_exogenous": "ide"}],
)
def test_common_restrictions_equal_their_closed_forms(danish, options):
    fit = money(danish, 2, **options)
    h, a = [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, 0, 1]], np.eye(fit.p)[:, 1:]
    pairs = [
        (fit.restrict([["lrm + lry = 0"]] * 2, n_boot=39), fit.test_beta(h, n_boot=39)),
        (fit.restrict(alpha=[["lrm"]] * 2, n_boot=39), fit.test_alpha(a, n_boot=39)),
    ]
    for found, expected in pairs:
        assert (found.df, found.p_value) == (expected.df, expected.p_value)
        assert_allclose([found.stat, found.loglik], [expected.stat, expected.loglik], atol=1e-7)
        assert_allclose(found.fit.residuals, expected.residuals, atol=1e-7)
    assert [found.identified for found, _ in pairs] == [False, True]


def test_a_mere_normalisation_gives_the_model_itself(danish):
    fit = money(danish, 2)
    test = fit.restrict([{"lrm": 1, "lry": 0}, {"lrm": 0, "lry": 1}], n_boot=19)
    assert (test.stat, test.df, test.p_value, test.identified) == (0, 0, 1, True)
    for name in [
        "alpha",
        "beta",
        "alpha_se",
        "beta_se",
        "gamma_const_se",
        "Gamma",
        "Gamma_se",
        "loglik",
    ]:
        assert_allclose(getattr(test.fit, name), getattr(fit, name), 1e-6, 1e-9)
    bands = [each.impulse_responses(3, n_boot=39).bands for each in (fit, test.fit)]
    assert_allclose(*bands, atol=1e-5)


def test_no_general_optimiser_finds_a_higher_likelihood(danish):
    fit = ci.johansen(danish, 2, 1, rank=2)
    test = fit.restrict([DEMAND, [*SPREAD, "ide = -1"]], [["ibo"], ["lry"]])
    z0, z1, z2, _ = ci.build_design_matrices(danish, 2, 0, 1)
    r0, r1 = (z - z2 @ np.linalg.lstsq(z2, z, rcond=None)[0] for z in (z0, z1))

    def log_determinant(x):
        beta = np.array([[1, -1, x[0], -x[0], x[1]], [0, 0, 1, -1, x[2]]])
        errors = r0 - r1 @ beta.T @ np.array([[x[3], x[4], 0, x[5]], [x[6], 0, x[7], x[8]]])
        return np.linalg.slogdet(errors.T @ errors / len(errors))[1]

    found = minimize(log_determinant, [5, -6, -0.07, *[0] * 6]).fun
    assert np.linalg.slogdet(test.fit.Sigma)[1] == pytest.approx(found, abs=1e-6)
    assert test.stat == pytest.approx(2 * (fit.loglik - test.fit.loglik))
    assert test.fit.alpha[2, 0] == test.fit.alpha[1, 1] == 0 and "too small" in test.summary()


def test_units_and_order_change_nothing(danish):
    expected = money(danish, 2).restrict([DEMAND, SPREAD], [["ibo"], []], n_boot=39)
    moved = (danish * [1e9, 1e9, 1e-4, 1e-4] + [1e13, 0, 0, 0]).iloc[:, ::-1]
    found = money(moved, 2).restrict([DEMAND, SPREAD], [["ibo"], []], n_boot=39)
    assert (found.df, found.p_value) == (expected.df, expected.p_value)
    assert found.stat == pytest.approx(expected.stat, abs=1e-5)


def test_it_says_what_identification_lacks(danish):
    fit = money(danish, 2)
    loose = fit.restrict([DEMAND, [*SPREAD, "ide = -1"]])
    assert not loose.identified and np.isnan(loose.fit.beta_se[:, 0]).all()
    assert "Relation 1 is not identified: it needs 1 more restriction, such as 'ibo = 0'" in (
        loose.fit.summary().replace("\n  ", " ").replace("\n", " ")
    )
    tight = fit.restrict([[*DEMAND, "ibo = 0"], [*SPREAD, "ide = -1"]])
    assert tight.identified and (tight.df, tight.stat) == (loose.df, pytest.approx(loose.stat))


def test_the_restricted_model_is_whole(danish):
    test = money(danish, 1).restrict(["2*lrm = 4, lrm = -lry", "ibo = -ide"], ["ibo", "ide"])
    for model in (test.fit, pickle.loads(pickle.dumps(test)).fit):
        assert_allclose(model.beta[:2, 0], [2, -2], 0)
        assert "2 lrm = 2 lry" in model.summary() and model.to_dict()["beta"][2]["se_1"] > 0
        far = model.impulse_responses(300, n_boot=19)
        assert_allclose(model.beta.T @ far.values[-1], 0, atol=1e-10)
        assert model.forecast(2).mean.shape == (2, 4) and model.diagnostics().unit_roots == 3
        assert_allclose(model.equilibrium_errors()[1:-1], model.fitted_long_run, atol=1e-10)
    test.fit.plot_long_run().draw_without_rendering()
    with pytest.raises(ci.InputError, match="needs the unrestricted model"):
        test.fit.test_alpha([1, 0, 0, 0])


def test_the_bands_of_a_restricted_model_keep_its_restrictions(danish):
    spread = ci.johansen(danish[["ibo", "ide"]], 1, 1, rank=1).restrict(
        {"ibo": 1, "ide": -1}, "ibo"
    )
    lower, upper = spread.fit.impulse_responses(5, False, n_boot=39).bands
    assert_allclose([lower[:, 0], upper[:, 0]], [[[1, 0]] * 6] * 2, atol=1e-12)
    assert (upper[1:, 1] > lower[1:, 1]).all()


NAMES = ["a", "a b", "10y", "x-1", "2", "const"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a b = 1", [0, 1, 0, 0, 0, 0, 1]),
        ("-a + 2*10y == .5 x-1 - 3", [-1, 0, 2, -0.5, 0, 0, -3]),
        ("a/4 − 1/2 const = '2' * -2", [0.25, 0, 0, 0, 2, -0.5, 0]),
        ("2a = 1e-1", [2, 0, 0, 0, 0, 0, 0.1]),
    ],
)
def test_equations_are_read_as_written(text, expected):
    (equation,) = read_equations(text, NAMES)
    assert [*map(float, equation.weights), float(equation.value)] == expected


@pytest.mark.parametrize(
    "text",
    ["a", "a =", "= 1", "a * const = 1", "1/a = 2", "a/0 = 1", "1 = 1", "a = 1 2", "a^2 = 1"],
)
def test_other_text_is_refused(text):
    with pytest.raises(ci.InputError, match="not a linear equation"):
        read_equations(text, NAMES)


@pytest.mark.parametrize(
    ("rank", "beta", "alpha", "cause"),
    [
        (1, [["money = 1"]], None, "no 'money'; choose from lrm, lry, ibo, ide, const"),
        (1, [["print(1) = 1"]], None, "no 'print'"),
        (1, None, [["rate"]], "no series 'rate'"),
        (1, [["lrm = 1", "lrm = lry", "lry = 2"]], None, "'lry = 2' contradicts"),
        (1, [["lrm = lry = ibo = ide = 0"]], None, "leave no series"),
        (1, [{"lrm": "one"}], None, "finite number"),
        (1, np.eye(4)[:1], None, "use test_beta"),
        (1, None, None, "needs a restriction"),
        (0, [["lrm = 1"]], None, "fit again with rank=1"),
        (2, [DEMAND], None, "has 1 where the rank is 2"),
        (2, [[*SPREAD, "ide = 1"]] * 2, None, "combination of the others"),
        (2, None, [["lrm", "lry", "ibo"]] * 2, "too few series are left"),
    ],
)
def test_bad_restrictions_say_what_to_change(danish, rank, beta, alpha, cause):
    with pytest.raises(ci.InputError, match=cause):
        money(danish, rank).restrict(beta, alpha)


@pytest.mark.parametrize(
    "options", [{"model": 0}, {}, {"model": "LNR"}, {"weakly_exogenous": "ide"}]
)
def test_a_replication_equals_the_test_on_its_sample(danish, options):
    test = money(danish, 2, **options).restrict([DEMAND, SPREAD[:2]], [["ibo"], []])
    estimates, resampler = test._estimates, Resampler(test._estimates, "wild")
    p, skip = test.fit.p, test.fit.p

    def losses(factors):
        problem = Likelihood(estimates.restriction, factors[:, skip:, skip:])
        return 53 * problem.maximum_near(estimates.relations).loss

    drawn = resampler.kernel(losses, 1)(4, 7, Engine())[3, 0]
    changes = _core.replicated_changes(resampler.process, 7, 3) @ resampler.restore[-p:, -p:]
    sample = danish.copy()
    sample.iloc[2:, :p] = danish.to_numpy()[1, :p] + changes.cumsum(axis=0)
    refit = money(sample, 2, **options).restrict([DEMAND, SPREAD[:2]], [["ibo"], []])
    assert drawn == pytest.approx(refit.stat, abs=1e-3)
    moments = _core.replicate(resampler.process, "moments", 4, 7, Engine())[3]
    root = resampler.plain_root(7, 3)
    assert_allclose((root.T @ root).ravel(), moments, 1e-6, 1e-6)


def test_the_bootstrap_holds_its_level_in_sixty_rows_and_has_power():
    limit, bootstrap = dynamics.restriction_rates("plain", 120, n_boot=19)[0]
    assert bootstrap < 0.05 + margin(0.05, 120, errors=3) < limit
    data = dynamics.path(np.random.default_rng(0).normal(size=(200, 2)))
    assert ci.johansen(data, 2, rank=1).restrict("x1 = 1, x2 = -1.5", n_boot=99).p_value == 0.01
