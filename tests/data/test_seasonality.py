import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from cointegra.data.seasonality import seasonal_notes, seasonal_pattern, with_found_seasons
from cointegra.data.series import as_panel
from cointegra.data.terms import make_terms
from studies.battery import sample
from studies.common import margin, share

MONTHS = pd.date_range("1990", periods=120, freq="MS")


def seen(values, index=MONTHS, **options):
    panel = as_panel(pd.DataFrame(values, index))
    return seasonal_pattern(panel, make_terms(panel, "c", **options))


def seasonal(rng):
    pattern = np.c_[rng.standard_normal(12), np.zeros(12)]
    return sample(rng, "plain", 120, 2) + 2 * np.tile(pattern, (10, 1))


@pytest.mark.parametrize("shocks", ["AR", "MA", "GARCH"])
def test_false_alarms_are_rare(shocks):
    rate = share(200, 0, lambda rng, _: seen(sample(rng, shocks, 120, 2)) is not None)
    assert rate < 0.01 + margin(0.01, 200)


def test_a_pattern_is_seen_unless_the_terms_have_it():
    values = seasonal(np.random.default_rng(1))
    assert seen(values) == (12, ["0"])
    assert seen(values, seasons=12) is None
    assert seen(values, exog=np.eye(12)[np.arange(120) % 12, 1:]) is None
    assert seen(values, None) is None
    assert seen(0.1 * np.arange(120)) is None


def test_danish_money_is_seasonal_as_johansen_and_juselius_took_it_to_be():
    panel = as_panel(ci.load_dataset("danish"))
    terms, (note,) = with_found_seasons(panel, make_terms(panel, "c"))
    assert terms.seasons == 4 and "lrm" in note
    assert "seasons=4" in seasonal_notes(panel, make_terms(panel, "c"))[0]
    assert not seasonal_notes(panel, terms)


@pytest.mark.parametrize(
    "index",
    [
        MONTHS.strftime("%Y-%m-%d"),
        MONTHS.strftime("%m/%d/%Y"),
        MONTHS.to_period().astype(str),
        pd.Index(MONTHS.date),
        pd.Index(MONTHS.year + (MONTHS.month - 1) / 12),
        pd.MultiIndex.from_arrays([MONTHS.year, MONTHS.month]),
    ],
)
def test_a_pattern_is_seen_however_the_dates_are_written(index):
    assert seen(seasonal(np.random.default_rng(1)), index) == (12, ["0"])


@pytest.mark.parametrize(
    "index", [range(5, 125), range(1900, 2020), [*map("r{}".format, range(120))]]
)
def test_other_labels_have_no_seasons(index):
    assert seen(seasonal(np.random.default_rng(1)), pd.Index(index)) is None


@pytest.mark.parametrize(("seasons", "odd"), [(12, True), (4, False), (2, False)])
def test_seasons_that_are_not_those_of_the_dates_get_a_note(danish, seasons, odd):
    rates, options = danish[["ibo", "ide"]], {"seasons": seasons, "n_boot": 39}
    for result in (ci.analyze(rates, **options), ci.unit_root(rates, **options)):
        assert ("The dates are quarterly" in str(result)) == odd
