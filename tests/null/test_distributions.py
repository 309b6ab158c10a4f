import json
from pathlib import Path

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from cointegra import _core
from cointegra.null import shipped
from scipy import integrate, stats
from studies.common import margin, walks

CELLS = [(1, 0, 0), (1, 0, 1), (2, 0, 2), (24, 0, 4), (1, 5, "LNU"), (12, 3, "CNR"), (3, 7, "CNU")]


def test_the_shipped_tables_match_mackinnon_haug_michelis():
    printed = pd.read_csv(
        Path(__file__).parents[1] / "reference/mackinnon_haug_michelis_1999_q95.csv"
    )
    assert len(printed) == 60
    for row in printed.itertuples():
        for statistic, value in (("trace", row.trace_q95), ("max_eig", row.max_eig_q95)):
            law = ci.null_distribution(row.p_minus_r, model=row.model, statistic=statistic)
            assert law.ppf(0.95) == pytest.approx(value, rel=0.0025)


@pytest.mark.parametrize(("model", "table"), [("CNR", ci.CNR_TABLE_B1), ("LNR", ci.LNR_TABLE_B2)])
def test_the_shipped_tables_match_kurita_shintani(model, table):
    assert len(table) == 40
    for (dim, n), entry in table.items():
        ours = ci.null_distribution(dim, n, model=model).ppf([0.9, 0.95, 0.975, 0.99])
        assert ours == pytest.approx(
            [entry[key] for key in ("q90", "q95", "q975", "q99")], rel=0.007
        )


def test_the_shipped_tables_record_how_they_were_made(cache):
    content = json.loads(shipped.PATH.read_text())
    assert (content["seed"], content["n_sims"]) == (shipped.SEED, 10_000_000)
    assert content["sampler_version"] == _core.SAMPLER_VERSION
    assert shipped.PATH.stat().st_size < 2_000_000
    for spec in ci.MODELS.values():
        ci.null_distribution(12 if spec.has_fourier else 24, 5, model=spec, statistic="max_eig")
    assert not list(cache.iterdir())


@pytest.mark.parametrize("model", [2, 4])
def test_one_drifting_trend_is_exactly_chi_square(model):
    law, x = ci.null_distribution(1, model=model), np.array([1e-4, 0.5144, 3.84, 40])
    assert round(law.sf(0.5144), 4) == 0.4732
    np.testing.assert_allclose(law.sf(x), stats.chi2.sf(x, 1), rtol=1e-9)
    np.testing.assert_allclose(law.pdf(x), stats.chi2.pdf(x, 1), rtol=1e-9)


@pytest.mark.parametrize("statistic", ["trace", "max_eig"])
@pytest.mark.parametrize(("dim", "n", "model"), CELLS)
def test_the_curves_are_smooth_monotone_and_inverse(dim, n, model, statistic):
    law = ci.null_distribution(dim, n, model=model, statistic=statistic)
    tails = stats.norm.sf(np.linspace(-5, 9, 2_000))
    x = law.isf(tails)
    assert (np.diff(x) > 0).all()
    np.testing.assert_allclose(law.sf(x), tails, rtol=1e-8)
    np.testing.assert_allclose(law.ppf(law.cdf(x[:1_400])), x[:1_400], rtol=1e-7)
    middle = x[300:1_500]
    slopes = (law.sf(middle * (1 - 1e-6)) - law.sf(middle * (1 + 1e-6))) / (2e-6 * middle)
    np.testing.assert_allclose(law.pdf(middle), slopes, rtol=1e-4)
    assert integrate.trapezoid(law.sf(x), x) + x[0] == pytest.approx(law.mean(), rel=1e-3)
    assert list(law.sf([-1, 0, np.inf])) == [1, 1, 0]
    assert list(law.ppf([0, 1])) == [0, np.inf]


@pytest.mark.parametrize("statistic", ["trace", "max_eig"])
@pytest.mark.parametrize(("dim", "n", "model"), CELLS[:5])
def test_the_curves_fit_fresh_draws_between_their_knots(dim, n, model, statistic):
    count = 20_000 if dim > 10 else 400_000
    draws = ci.simulate_limit_distribution(dim, n, model, count, statistic=statistic)
    law = ci.null_distribution(dim, n, model=model, statistic=statistic)
    for size in (0.9, 0.6, 0.22, 0.1, 0.04, 0.012, 0.003):
        assert abs((draws > law.isf(size)).mean() - size) < margin(size, count, shipped.N_SIMS)


def test_thirty_series_have_p_values_from_one_cached_simulation(cache):
    result = ci.johansen(walks(np.random.default_rng(0), 2_000, 30), 1, n_sims=4_000)
    assert result.trace_stats["p_value"].between(0.001, 1).all()
    assert (np.diff(result.trace_stats["cv_95"], 2) > 0).all()
    assert result.trace_stats["cv_95"][0] == pytest.approx(
        ci.null_distribution(30, model=2, n_sims=4_000).ppf(0.95)
    )
    assert len(list(cache.iterdir())) == 1


def test_the_largest_cell_is_available_and_larger_ones_are_refused():
    # The trace's mean is near 2d² for large d, and each restricted column adds at least d.
    assert 24_000 < ci.null_distribution(100, 20, model="LNR", n_sims=200).mean() < 40_000
    for dim, n in ((101, 1), (2, 21), (0, 1)):
        with pytest.raises(ci.InputError, match="whole number from"):
            ci.null_distribution(dim, n, model="CNR")


def test_the_papers_route():
    assert ci.quantile("95%", 5, 1) == ci.quantile(0.95, 5, 1, "cnr") == 110.64
    assert ci.quantile("97.5%", 1, 1) == 19.52
    assert ci.moments(1, 1) == (9.25, 19.0)
    gamma = stats.gamma(9.25**2 / 19, scale=19 / 9.25)
    assert ci.p_value(15, 1, 1) == pytest.approx(gamma.sf(15))
    assert ci.quantile(0.8, 1, 1) == pytest.approx(gamma.ppf(0.8))
    assert ci.moments(9, 1)[0] == ci.null_distribution(9, 1, model="CNR").mean()

    table = ci.JohansenFourier(ci.sample_jgb_data(), 2).fit(inference="gamma").trace_stats
    for dim, row in zip(range(6, 0, -1), table.itertuples()):
        assert row.cv_95 == ci.CNR_TABLE_B1[dim, 1]["q95"]
        assert row.p_value == pytest.approx(ci.p_value(row.trace_stat, dim, 1))
