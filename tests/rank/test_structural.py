"""Structural and generalised shocks, their bands, and the common trends."""

import itertools
import pickle

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from cointegra import _core
from cointegra.base.engine import Engine
from cointegra.calibration.replications import Calibration
from cointegra.rank.dynamics import response_bands, responses, volatility
from cointegra.rank.stacks import Resampler
from numpy.testing import assert_allclose
from reference.systems import cases, entries, needs_shared
from scipy.linalg import null_space
from scipy.optimize import minimize
from studies import battery, dynamics
from studies.common import margin

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def zeros(places, p=4):
    """From such text as "12 34": series 1 with shock 2, and series 3 with shock 4."""
    matrix = np.full((p, p), np.nan)
    for series, shock in places.split():
        matrix[int(series) - 1, int(shock) - 1] = 0
    return matrix


def assert_matches(values, found):
    for name, matrix in found.items():
        places, expected = zip(*entries(values, name))
        assert_allclose([np.asarray(matrix)[place] for place in places], expected, 1e-6, 1e-10)


@needs_shared
def test_the_structural_matrices_equal_those_of_vars():
    for fit, settings, values in cases("svec"):
        model = fit.structural(
            *(zeros(settings[key], fit.p) for key in ("short_zero", "long_zero"))
        )
        assert (model.df, model.stat) == (values.get("df", 0), pytest.approx(values.get("stat", 0)))
        found = {
            "B": model.impact,
            "long_run": model.long_run,
            "response_h8": model.impulse_responses(8).values[8],
            "variance_share_8step": model.variance_decomposition(8).values[7],
        }
        assert_matches(values, found)


@needs_shared
def test_generalised_responses_trends_and_shares_equal_the_references():
    for fit, _, values in cases("generalised_responses"):
        steps = fit.impulse_responses(8, "generalized").values
        shares = fit.variance_decomposition(8, orthogonal="generalized").values[7]
        found = {"response_h0": steps[0], "response_h8": steps[8], "variance_share_8step": shares}
        assert_matches(values, found)
    for fit, _, values in cases("gonzalo_granger"):
        parts = {name: getattr(fit.common_trends(), name) for name in ("permanent", "transitory")}
        assert_matches(values, {f"{name}_last_row": part.iloc[-1] for name, part in parts.items()})
    for fit, _, values in cases("price_discovery"):
        found = fit.price_discovery()
        reverse = found.lower + found.upper - found.shares
        shares = {"share_given_order": found.shares, "share_reversed_order": reverse}
        assert_matches(values, shares | {"weights": found.weights})


def test_a_generalised_shock_is_choleskys_first(danish):
    found = ci.johansen(danish, 2, 1, rank=1).impulse_responses(4, "generalized").values
    backwards = ci.johansen(danish.iloc[:, ::-1], 2, 1, rank=1).impulse_responses(4).values
    assert_allclose(found[:, :, -1], backwards[:, ::-1, 0])


@pytest.mark.parametrize("orthogonal", ["no", "cholesky", 2, [True]])
def test_no_other_value_passes_for_true(danish, orthogonal):
    with pytest.raises(ci.InputError, match="orthogonal must be"):
        ci.johansen(danish, 2, 1, rank=1).impulse_responses(4, orthogonal)


def test_triangular_zeros_give_choleskys_shocks(danish):
    fit = ci.johansen(danish, 2, 1, rank=1)
    found = fit.structural(zeros("12 13 14 23 24 34")).impulse_responses(4, n_boot=39)
    expected = fit.impulse_responses(4, n_boot=39)
    assert_allclose([found.values, *found.bands], [expected.values, *expected.bands], atol=1e-12)


def test_long_run_zeros_hold_in_the_estimate_and_in_every_replication(danish):
    fit = ci.johansen(danish, 2, 1, rank=1)
    short, long = zeros("42"), zeros("12 13 14 24 34 44")
    model = fit.structural(short, long)
    assert_allclose(model.impact @ model.impact.T, fit.Sigma)
    far = model.impulse_responses(400, n_boot=39)
    assert_allclose(far.values[-1], model.long_run, atol=1e-12)
    assert_allclose(far.bands[:, -1][:, long == 0], 0, atol=1e-6)
    assert not far.bands[:, 0, 3, 1].any() and (model.df, model.p_value) == (0, 1)
    units = np.array([1e8, 1, 1e-6, 1])
    rescaled = ci.johansen(danish * units, 2, 1, rank=1).structural(short, long)
    assert_allclose(rescaled.impact / units[:, None], model.impact, atol=1e-10)


def test_further_zeros_are_tested_at_the_maximum(danish):
    fit = ci.johansen(danish[["lrm", "ibo", "ide"]] * 100, 2, 1, rank=1)
    short = zeros("12 13 23 21", 3)
    model, free = fit.structural(short), np.isnan(short)

    def loss(entries):
        impact = np.zeros((3, 3))
        impact[free] = entries
        ratio = np.linalg.solve(impact @ impact.T, fit.Sigma)
        return fit.T_eff * (ratio.trace() - np.linalg.slogdet(ratio)[1] - 3)

    best = minimize(loss, np.eye(3)[free])
    assert (model.df, model.stat) == (1, pytest.approx(best.fun, abs=1e-6))
    assert_allclose(np.abs(model.impact[free]), np.abs(best.x), atol=1e-4)
    bands = model.impulse_responses(2, n_boot=39).bands
    assert (bands[0, 0] <= model.impact).all() and (model.impact <= bands[1, 0]).all()


@pytest.mark.parametrize(
    ("rank", "short", "long", "cause"),
    [
        (1, None, None, "4 shocks need 6 independent zeros"),
        (1, None, zeros("12 13 14 24 34 44"), "have 5. The shocks lry and ibo .* at least 1"),
        (1, zeros("11 21 12 22 33 44"), None, "too few in the right columns"),
        (1, None, zeros("13 23 33 43 14 24 34 44"), "At most 1 of the shocks"),
        (1, zeros("11 21 31 41"), None, "vanish"),
        (1, np.eye(4), None, "holds 1"),
        (1, zeros("12", 3), None, "4 × 4"),
        (1, np.eye(4, dtype=bool), None, "0 and NaN"),
        (0, zeros("12"), None, "rank=1"),
    ],
)
def test_bad_zeros_say_what_to_change(danish, rank, short, long, cause):
    with pytest.raises(ci.InputError, match=cause):
        ci.johansen(danish, 2, 1, rank=rank).structural(short, long)


@pytest.mark.parametrize("model", [0, 1, 4, "LNR"])
def test_a_replication_equals_a_fit_to_its_sample(danish, model):
    fit = ci.johansen(danish, 2, model, rank=2)
    resampler, start = Resampler(fit._estimates, "blocks of 5"), danish.to_numpy()[:2]
    changes = _core.replicated_changes(resampler.process, 7, 3) @ resampler.restore[-4:, -4:]
    refit = ci.johansen(np.vstack([start, start[1] + changes.cumsum(axis=0)]), 2, model, rank=2)
    calibration = Calibration("bootstrap", 8, 0.1, 7, True, Engine())

    def replication(shocks):
        return response_bands.replicated_responses(
            fit._estimates, shocks.impacts, 6, 5, calibration
        )[3]

    for orthogonal in (True, False, "generalized"):
        found = replication(responses.chosen_shocks(fit._estimates, orthogonal))
        assert_allclose(found, refit.impulse_responses(5, orthogonal).values, atol=1e-7)
    places = zeros("34"), zeros("12 13 23 33 43 14 24 34 44")
    found = replication(fit.structural(*places)._shocks())
    assert_allclose(
        abs(found), abs(refit.structural(*places).impulse_responses(5).values), atol=1e-7
    )


def test_levels_far_from_zero_keep_their_bands():
    data = dynamics.path(np.random.default_rng(0).normal(size=(200, 2)))
    near, far = (
        ci.johansen(data + level, 2, 0, rank=1).impulse_responses(4, n_boot=39)
        for level in (1e4, 1e9)
    )
    assert_allclose(far.bands, near.bands, atol=0.01)


def test_a_failed_replication_counts_as_outside_the_bands():
    draws, values = np.linspace(-50, 50, 101).reshape(-1, 1, 1, 1), np.zeros((1, 1, 1))
    draws[49:52] = np.nan
    bounds = response_bands.bias_corrected_bounds(values, draws, 0.9, np.ones((101, 1))).ravel()
    assert_allclose(bounds, [-48, 48], atol=0.1)
    draws[:10] = np.nan
    assert np.isinf(
        response_bands.bias_corrected_bounds(values, draws, 0.9, np.ones((101, 1)))
    ).all()


def test_the_size_of_a_shock_is_in_doubt_only_where_volatility_persists():
    random = np.random.default_rng(0)

    def ratios(name, rows):
        return volatility.size_ratios(battery.shocks(random, name, rows, 1)[:, 0], 500, random)

    assert ratios("plain", 2_000) is None and ratios("t(3)", 2_000) is None
    short, long = (np.log(ratios("rising", rows)).std() for rows in (300, 20_000))
    assert 0 < long < short


def test_the_bands_warn_of_arch():
    for name in ("plain", "rising"):
        data = dynamics.path(battery.shocks(np.random.default_rng(0), name, 500, 2))
        found = ci.johansen(data, 2, rank=1).impulse_responses(2, n_boot=19)
        assert any("ARCH" in note for note in found.notes) == (name == "rising")


@pytest.mark.parametrize("rank", range(5))
def test_the_long_run_impact_is_where_the_responses_end(danish, rank):
    fit = ci.johansen(danish, 2, 1, rank=rank)
    assert_allclose(fit.long_run_impact, fit.impulse_responses(2_000, False).values[-1], atol=1e-9)


def test_the_permanent_part_is_free_of_the_relations(danish):
    fit = ci.johansen(danish, 2, 1, rank=2)
    trends = fit.common_trends()
    assert_allclose(trends.permanent + trends.transitory, danish)
    assert_allclose(trends.weights.T @ fit.alpha, 0, atol=1e-12)
    loadings = null_space(fit.beta.T) @ np.linalg.inv(trends.weights.T @ null_space(fit.beta.T))
    assert_allclose(trends.factors @ loadings.T, trends.permanent)


def test_the_bounds_of_the_shares_are_over_every_order(danish):
    shares = [
        ci.johansen(danish[list(order)], 2, 1, rank=3).price_discovery().shares
        for order in itertools.permutations(danish)
    ]
    found, shares = ci.johansen(danish, 2, 1, rank=3).price_discovery(), pd.DataFrame(shares)
    assert_allclose([found.lower, found.upper], [shares.min(), shares.max()], atol=1e-9)
    with pytest.raises(ci.InputError, match="rank=3"):
        ci.johansen(danish, 2, 1, rank=1).price_discovery()


def test_the_market_that_others_follow_discovers_the_price():
    noise = np.random.default_rng(0).normal(size=(2_001, 2))
    price = noise[:, 0].cumsum()
    data = {"follower": price[:-1] + noise[1:, 1], "leader": price[1:]}
    found = ci.johansen(data, 1, 1, rank=1).price_discovery()
    assert found.lower["leader"] > 0.99 and abs(found.weights["leader"] - 1) < 0.05
    assert "In every order, leader" in found.summary()


def test_the_short_run_errors_are_those_of_least_squares(danish):
    fit = ci.johansen(danish, 3, 2, rank=1)
    regressors = np.hstack([ci.build_design_matrices(danish, 3, 0, 2)[2], fit.fitted_long_run])
    variances = (fit.residuals**2).sum(axis=0) / (fit.T_eff - regressors.shape[1])
    errors = np.sqrt(np.outer(variances, np.linalg.inv(regressors.T @ regressors).diagonal()))
    assert_allclose(np.hstack(fit.Gamma_se), errors[:, :8])


def test_each_result_renders_plots_and_pickles(danish):
    fit = ci.johansen(danish[["ibo", "ide"]].set_axis(["<i_$1$>", "series"], axis=1), 2, 1, rank=1)
    long = pd.DataFrame({"lasting": np.nan, "passing": 0}, ["series", "<i_$1$>"])
    model = fit.structural(long_run=long)
    drawn = [fit.common_trends(), model.impulse_responses(3), model.variance_decomposition(3)]
    for result in [*drawn, model, fit.price_discovery(), fit.restrict("<i_$1$> + series = 0")]:
        assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
        assert "<i_$1$>" in result.summary() and "<i_" not in result.to_html()
    assert set(drawn[1].table["shock"]) == {"lasting", "passing"}
    for result in drawn:
        result.plot().draw_without_rendering()


@pytest.mark.parametrize("rows", [35, 53])
def test_short_white_noise_seldom_passes_for_spells_of_volatility(rows):
    random = np.random.default_rng(0)
    found = [volatility.size_ratios(random.normal(size=rows), 1, random) for _ in range(100)]
    assert np.mean([each is not None for each in found]) <= 0.05 + margin(0.05, 100)
    spell = random.normal(size=rows)
    spell[-8:] = 6 * (-1) ** np.arange(8)
    assert volatility.size_ratios(spell, 1, random) is not None
