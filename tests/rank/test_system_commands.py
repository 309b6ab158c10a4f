"""The commands for a fitted system give what the calls give."""

import json

import cointegra as ci
import numpy as np
import pytest
from cointegra.cli import main
from numpy.testing import assert_allclose

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def rates():
    return ci.load_dataset("danish")[["ibo", "ide"]]


@pytest.fixture
def run(rates, tmp_path, capsys):
    path = tmp_path / "rates.csv"
    rates.assign(strike=(np.arange(55) == 20) * 1.0).to_csv(path)

    def command(name, *options, status=0):
        model = ["--columns", "ibo", "ide", "--k", "2", "--model", "1", "--inference", "wild"]
        assert (
            main([name, str(path), *model, "--n-boot", "39", "--format", "json", *options])
            == status
        )
        output = capsys.readouterr()
        return output.err if status else json.loads(output.out)

    return command


def column(table, key):
    return [record[key] for record in table]


def test_rank_restricts_and_shows_the_restricted_model(run, rates):
    test = ci.johansen(rates, 2, 1, rank=1).restrict("ibo = 1, ide = -1", "ibo", n_boot=39)
    tables = ["--gamma", "--common-trends", "--price-discovery", "--zscores"]
    found = run("rank", "--restrict", "ibo = 1, ide = -1", "--not-adjusting", "ibo", *tables)
    assert found["restriction"][0]["p_value"] == test.p_value
    assert_allclose(column(found["restricted_alpha"], "se_1"), test.fit.alpha_se[:, 0])
    assert_allclose(column(found["gamma"], "std_error"), test.fit.Gamma_se[0].ravel())
    assert_allclose(column(found["long_run_impact"], "ibo"), test.fit.long_run_impact[:, 0])
    assert column(found["price_discovery"], "weight") == [1, 0]
    assert_allclose(column(found["zscores"], "ec1"), test.fit.zscores()["ec1"])
    assert "no 'rate'" in run("rank", "--restrict", "rate = 1", status=2)


def test_forecast_obeys_restrictions_and_needs_no_file_for_an_impulse(run, rates):
    fit = ci.johansen(rates, 2, 1, rank=1, exog=np.arange(55) == 20).restrict("ibo + ide = 0").fit
    found = run("forecast", "--exog", "strike", "--restrict", "ibo + ide = 0")["forecast"]
    assert_allclose(column(found, "mean"), fit.forecast(8).mean.T.to_numpy().ravel())


def test_responses_of_each_kind(run, rates):
    fit = ci.johansen(rates, 2, 1, rank=1)
    shocks = fit.structural(long_run=[[np.nan, 0], [np.nan, 0]])
    found = run("responses", "--rank", "1", "--long-run-zeros", "*:ide", "--bands")["responses"]
    assert_allclose(column(found, "upper"), shocks.impulse_responses(12, n_boot=39).table["upper"])
    found = run("responses", "--rank", "1", "--shocks", "generalized", "--shares")["shares"]
    expected = fit.variance_decomposition(12, orthogonal="generalized").table
    assert_allclose(column(found, "share"), expected["share"])
    assert "SERIES:SHOCK" in run("responses", "--rank", "1", "--short-run-zeros", "ibo", status=2)
