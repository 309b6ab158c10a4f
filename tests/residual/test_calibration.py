import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from cointegra import _core
from studies import break_tests
from studies.common import margin, walks


@pytest.mark.parametrize("case", [(2, 1, 100, 1), (2, 2, 100, 2), (2, 3, 100, 5), (1, 3, 200, 2)])
def test_the_calibrated_tests_hold_their_level(case):
    rates = break_tests.rejection_rates(*case, 1_200, [2_999])[0]
    assert np.abs(rates - 0.05).max() < margin(0.05, 1_200, 2_999)


def test_the_bootstrap_holds_its_level_under_autocorrelation():
    assert break_tests.autocorrelated_rates(1, 3, 100, 400, "bootstrap").max() < 0.05 + margin(
        0.05, 400
    )


def test_one_break_values_approach_gregory_and_hansens():
    values = ci.break_critical_values(4_000, 1, 1, breaks=1, levels=[0.05], n_sims=1_500)[0.05]
    # Four standard errors of the quantile; the statistics' spreads are 0.6 and 9.
    assert values["Zt"] == pytest.approx(-4.61, abs=0.13)
    assert values["Za"] == pytest.approx(-40.48, abs=2.5)


def test_long_samples_are_extrapolated_and_say_so():
    data = walks(np.random.default_rng(0), 1_000, 2)
    for inference in ("simulated", "bootstrap"):
        result = ci.coint_hatemi_j(
            data[:, 0], data[:, 1], trimm=0.3, n_sims=399, inference=inference, verbose=False
        )
        assert "of 300 and 600 rows, and extrapolated to 1,000" in result.summary().replace(
            "\n", " "
        )
    values = result.critical_values[0.1]

    def rejects(data):
        return (
            ci.coint_hatemi_j(
                data[:, 0], data[:, 1], trimm=0.3, inference="table", verbose=False
            ).statistics
            < values
        )

    rng = np.random.default_rng(1)
    rates = np.mean([rejects(walks(rng, 1_000, 2)) for _ in range(400)], axis=0)
    assert np.abs(rates - 0.1).max() < margin(0.1, 400, 399)


def test_the_calibration_is_cached_and_shared(danish, monkeypatch, capsys):
    table = ci.break_critical_values(55, 1, n_sims=999, threads=3)
    pd.testing.assert_frame_equal(
        table, ci.break_critical_values(55, 1, n_sims=999, threads=1), check_exact=True
    )
    monkeypatch.delattr(_core, "simulate_test")
    result = ci.coint_hatemi_j(danish["lrm"], danish["lry"], inference="simulated")
    pd.testing.assert_frame_equal(result.critical_values, table)
    assert (
        list(result.statistics < table[0.05])
        == list(result.p_values <= 0.05)
        == list(result.rejected)
    )
    assert result["cv_adf_zt"] == {"1%": -6.503, "5%": -6.015, "10%": -5.653}
    printed = capsys.readouterr().out
    assert "printed 5%" in printed and "The calibrated values decide" in printed


def test_the_printed_table_gives_no_p_values(danish, capsys):
    result = ci.coint_gregory_hansen(
        danish["lrm"], danish[["lry", "ibo"]], "C/T", inference="table", verbose=False
    )
    assert result.p_values is None
    assert list(result.critical_values[0.05]) == [-5.29, -5.29, -53.92]
    assert "The printed values decide" in result.summary()
    assert capsys.readouterr().out == ""
