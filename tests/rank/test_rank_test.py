import pickle
import warnings

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from cointegra import _core
from studies import papers, rank_tests
from studies.common import margin, walks


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize("model", ci.MODELS)
@pytest.mark.parametrize("scales", [[1, 1, 1, 1], [1e8, 1, 1e-8, 1], [1e-8] * 4, [1e8] * 4])
def test_order_and_units_change_no_statistic(danish, model, scales):
    options = {"inference": "bootstrap", "n_boot": 99, "rank": 2}
    plain, moved = (
        ci.johansen(data, 2, model, **options)
        for data in (danish, (danish * scales).iloc[:, [2, 0, 3, 1]])
    )
    for table in ("trace_stats", "max_eig_stats"):
        pd.testing.assert_frame_equal(getattr(plain, table), getattr(moved, table), rtol=1e-7)
    tests = (
        fit.variable_tests().set_index(["test", "variable"]).sort_index() for fit in (plain, moved)
    )
    pd.testing.assert_frame_equal(*tests, rtol=1e-6)
    np.testing.assert_allclose(
        plain.diagnostics().roots["modulus"], moved.diagnostics().roots["modulus"], atol=1e-6
    )


def test_nearly_collinear_and_far_shifted_series_keep_their_digits(rng):
    x, noise = walks(rng, 200, 1)[:, 0], rng.standard_normal(200)
    plain = ci.johansen(np.c_[x, noise], 2, 1, inference="wild", n_boot=99)
    for data in (np.c_[x, x + 1e-9 * noise], np.c_[x, noise] + 1e7):
        pd.testing.assert_frame_equal(
            ci.johansen(data, 2, 1, inference="wild", n_boot=99).trace_stats,
            plain.trace_stats,
            rtol=1e-4,
        )


def test_the_verdict_is_in_plain_words(rng):
    x = walks(rng, 500, 1)
    cases = {
        "rank 3: the series look stationary": rng.standard_normal((500, 3)),
        "rank 1: the series are cointegrated": np.hstack([x + rng.standard_normal((500, 1)), x]),
        "rank 0: there is no evidence": walks(rng, 500, 2),
    }
    for verdict, data in cases.items():
        result = ci.johansen(data, 1, 1, sig_level=0.01)
        assert verdict in result.summary().split("\n\n")[-1].replace("\n", " ")
        assert result.alpha.shape == result.beta_se.shape == (result.p, result.selected_rank)


def test_the_summary_follows_its_own_level_and_writes_the_relation(danish):
    result = ci.johansen(danish, 2, 1, seasons=4, statistic="max_eig")
    assert "lrm = 1.033 lry - 5.207 ibo + 4.216 ide + 6.06 + ec1" in result.summary()
    assert "selects rank 0:" in result.summary(sig_level=0.01).replace("\n", " ")
    assert pickle.loads(pickle.dumps(result)).summary() == result.summary()


def test_moving_the_window_keeps_the_sign_of_beta(danish):
    signs = {
        tuple(np.sign(ci.johansen(danish[start:], 2, 1, rank=1, seasons=4).beta[:, 0]))
        for start in range(4)
    }
    assert signs == {(1, -1, 1, -1)}


def test_normalising_changes_beta_and_not_the_model(danish):
    first, other = (
        ci.johansen(danish, 2, 3, rank=2, normalize=names) for names in (None, ["ide", "lry"])
    )
    np.testing.assert_array_equal(other.beta[[3, 1]], np.eye(2))
    np.testing.assert_allclose(other.alpha @ other.beta.T, first.alpha @ first.beta.T, atol=1e-10)


def test_a_singular_normalisation_suggests_one_that_works(danish):
    beta = ci.johansen(danish, 2, rank=1).beta[:, 0]
    # Moving ide's share of the relation into lrm leaves ide with a coefficient of exactly zero.
    data = danish.assign(lrm=danish["lrm"] + beta[3] * danish["ide"])
    with pytest.raises(
        ci.InputError, match=r"singular on \['ide'\].*normalize=\['(\w+)'\]"
    ) as error:
        ci.johansen(data, 2, rank=1, normalize="ide")
    assert (
        abs(ci.johansen(data, 2, rank=1, normalize=str(error.value).split("'")[-2]).beta[3, 0])
        < 1e-9
    )


def test_the_fourier_period_is_the_effective_sample(danish):
    np.testing.assert_allclose(
        ci.build_design_matrices(danish, 3, 2, "CNR")[1][:, 4:8], ci.fourier_basis(52, 2)
    )
    np.testing.assert_allclose(
        ci.fourier_basis(4, 1), [[1, 0], [0, -1], [-1, 0], [0, 1]], atol=1e-15
    )
    assert ci.johansen(danish, 3, "CNR", period=55).loglik != ci.johansen(danish, 3, "CNR").loglik
    pd.testing.assert_frame_equal(
        ci.johansen(danish, 2, "lnr", 0).trace_stats, ci.johansen(danish, 2, 3, 4).trace_stats
    )


@pytest.mark.parametrize("k", [1, 2, 3])
@pytest.mark.parametrize("start", [0, 1])
def test_seasons_follow_the_dates(danish, k, start):
    data = danish[start:]
    dummies = pd.DataFrame(
        {q: (data.index.quarter == q) - 0.25 for q in (1, 2, 3)}, index=data.index
    )
    np.testing.assert_allclose(
        *(
            ci.johansen(data, k, rank=1, **terms).Phi_unrestricted
            for terms in ({"seasons": 4}, {"exog": dummies})
        )
    )


def test_exog_that_moves_the_limit_law_is_flagged(rng):
    data, t = walks(rng, 500, 2), np.arange(500)
    for exog in (1.0 * (t > 200), walks(rng, 500, 1)):
        with pytest.warns(UserWarning, match="invalidate the limit law"):
            ci.johansen(data, 2, exog=exog)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert "exog" not in " ".join(ci.johansen(data, 2, 1, exog=1.0 * (t == 200)).notes)


@pytest.mark.parametrize("model", [1, 3])
def test_a_level_shift_at_a_known_break_is_ignored(danish, model):
    shifted = danish + np.outer(danish.index >= "1983", [5, -30, 2, 0])
    shifted.index.freq = "QS-OCT"
    labels = ([36], "1982Q4", pd.Timestamp("1982-10-01"), ["1982"], pd.Period("1982Q4"))
    for label in labels:
        found, plain = (
            ci.johansen(data, 2, model, breaks=breaks, n_sims=1_000)
            for data, breaks in ((shifted, label), (danish, 36))
        )
        pd.testing.assert_frame_equal(found.trace_stats, plain.trace_stats, rtol=1e-7)


@pytest.mark.parametrize(("model", "breaks"), [(1, [300]), (3, [250, 700])])
def test_known_breaks_hold_their_level(model, breaks):
    rates = rank_tests.level(1_000, 2, 2, model, 0, "asymptotic", 1_000, breaks=breaks)
    assert np.abs(rates - 0.05).max() < margin(0.05, 1_000)


@pytest.mark.parametrize("case", [(1, 1, 50), (1, 0, 100), (2, 2, 100), (2, 0, 200)])
def test_tables_1_and_2_of_kurita_and_shintani(case):
    printed = np.array(papers.RANK_SHARES[case]) / 100
    assert (
        np.abs(papers.rank_shares(*case, 800) - printed) < 0.005 + margin(printed, 800, 10_000)
    ).all()


def spoil(frame, row, column, value):
    frame = frame.astype(object)
    frame.iloc[row, column] = value
    return frame


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda d: spoil(d, 9, 1, np.nan), {}, r"'lry', row 10 \(1976Q2\) is missing"),
        (lambda d: spoil(d, 9, 1, np.inf), {}, "'lry', row 10.* is infinite"),
        (lambda d: spoil(d, 9, 2, "n/a"), {}, "'ibo', row 10.* holds 'n/a'"),
        (lambda d: d.assign(flat=2.0), {}, "'flat' is constant"),
        (lambda d: d.assign(spread=d["ibo"] - d["ide"]), {}, "'spread' is collinear"),
        (lambda d: d.assign(shifted=d["lrm"] + 1), {"k": 1, "model": 0}, "'shifted' is collinear"),
        (lambda d: d.assign(year=np.arange(55.0)), {}, "'year' is collinear"),
        (lambda d: d[:14], {}, "at least 16 rows, and the data have 14"),
        (lambda d: d[::-1], {}, "sort the rows"),
        (None, {"model": "CNX"}, "unknown model 'CNX'"),
        (None, {"k": 0}, "k .* from 1 to 100, not 0"),
        (None, {"k": 1.5}, "k .* not 1.5"),
        (None, {"rank": 5}, "rank .* 0 to 4"),
        (None, {"normalize": "gdp"}, "no series 'gdp'"),
        (None, {"model": 1, "breaks": ["1999Q1"]}, "outside the sample"),
        (None, {"model": 1, "breaks": [55]}, "outside the sample"),
        (None, {"model": 3, "breaks": [20, 22]}, "row 21 is too short"),
        (None, {"model": 2, "breaks": [20]}, "need model 1"),
        (None, {"exog": np.ones(55)}, "exog: column 'exog1' is collinear"),
        (None, {"exog": np.arange(55), "model": 3}, "exog: column 'exog1' is collinear"),
        (None, {"exog": pd.Series(np.sin(np.arange(55)))}, "share their index"),
        (None, {"inference": "wild", "n_boot": 9}, "n_boot of at least 19"),
    ],
)
def test_bad_input_is_named(danish, change, options, message):
    with pytest.raises(ci.InputError, match=message):
        ci.johansen(change(danish) if change else danish, **{"k": 2} | options)


@pytest.mark.parametrize("instructions", _core.instruction_sets())
@pytest.mark.parametrize("model", ci.MODELS)
def test_the_kernel_equals_the_qr_route(rng, model, instructions, monkeypatch):
    monkeypatch.setenv("COINTEGRA_SIMD", instructions)
    for rows, p, k, seasons in ((55, 4, 2, 4), (257, 1, 1, 1), (1_003, 3, 4, 1)):
        data = walks(rng, rows, p) + 0.1 * np.arange(rows)[:, None] + 50
        fast = ci.JohansenFourier(data, k, 2, model, seasons=seasons)._regression
        assert "solution" not in vars(fast)
        with monkeypatch.context() as patch:
            patch.setattr(_core, "fit_rank", lambda *_: None)
            plain = ci.JohansenFourier(data, k, 2, model, seasons=seasons)._regression.spectrum
        np.testing.assert_allclose(fast.spectrum.statistics, plain.statistics, rtol=1e-9, atol=1e-9)
        assert (fast.spectrum.drift or 0) == pytest.approx(plain.drift or 0, rel=1e-8)


def test_estimates_wait_until_they_are_read_and_ignore_later_changes_to_the_input(rng):
    data = walks(rng, 200, 3)
    expected, fit = ci.johansen(data, 2, 1, rank=1).beta, ci.johansen(data, 2, 1, rank=1)
    assert fit.rank == 1 and "_estimates" not in vars(fit)
    data[:] = 0
    np.testing.assert_array_equal(fit.beta, expected)


def test_a_refusal_names_the_option_that_clashes(danish):
    for options, cause in [
        ({"exog": np.zeros(55)}, "'exog1' is zero in every row"),
        ({"exog": np.eye(55)[30], "breaks": 30}, "each break already has"),
        ({"exog": danish["ibo"]}, "'ibo' is collinear .* or exog"),
        ({"weakly_exogenous": "ibo", "normalize": "ibo"}, "'ibo' is weakly exogenous"),
    ]:
        with pytest.raises(ci.InputError, match=cause):
            ci.analyze(danish, n_boot=39, **options)
