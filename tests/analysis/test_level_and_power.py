"""Quick versions of `studies.verdict`."""

import cointegra as ci
import pytest
from studies import verdict
from studies.battery import BATTERY
from studies.common import SHARED, margin, real_cases

SAMPLES = 250
needs_real = pytest.mark.skipif(
    not SHARED.exists(), reason="the real series are in ../shared, which is absent"
)


def holds_level(found, samples=SAMPLES):
    return found < 0.05 + margin(0.05, samples)


def reaches(found, floor, samples=SAMPLES):
    return found > floor - margin(floor, samples, errors=3)


@pytest.mark.parametrize("kind", BATTERY)
def test_the_level_holds_on_the_battery(kind):
    found = verdict.simulated(kind, 100, 3, samples=SAMPLES)
    assert found > 0 and holds_level(found)


def test_the_level_holds_where_one_series_is_noisy():
    assert holds_level(verdict.simulated("one MA", 150, 4, samples=SAMPLES))


def test_the_level_holds_in_short_samples_and_at_rank_one():
    assert holds_level(verdict.simulated("AR", 35, 5, samples=SAMPLES))
    assert verdict.simulated("MA", 30, 3, samples=SAMPLES) < 0.14 + margin(0.14, SAMPLES, errors=2)
    assert holds_level(verdict.simulated("MA", 100, 3, 0.5, null=1, samples=SAMPLES))


@pytest.mark.parametrize(
    ("case", "floor"),
    [
        ("root 0.7 (100, 3)", 0.65),
        ("root 0.9 (250, 2)", 0.68),
        ("root 0.3 (35, 3)", 0.45),
        # The Durbin-Watson ratio alone finds 5% of these.
        ("partial adjustment (100, 3)", 0.6),
        ("seasonal, root 0.7 (180, 2)", 0.9),
    ],
)
def test_it_finds_relations_and_calls_them_cointegration(case, floor):
    draw = verdict.POWER_CASES[case]
    found, cointegrated = verdict.rates(case, draw, verdict.found_and_cointegrated, 150)
    assert reaches(found, floor, 150) and reaches(cointegrated / found, 0.87, 150 * found)


def test_it_finds_a_second_relation():
    assert reaches(verdict.second_relation(100), 0.8, 100)


@pytest.mark.parametrize("case", verdict.FALSE_CASES)
def test_only_a_true_relation_is_called_cointegration(case):
    rates = verdict.rates(case, verdict.FALSE_CASES[case], verdict.found_and_cointegrated, 60)
    assert holds_level(rates[1], 60)


@pytest.mark.parametrize("options", verdict.MODEL_CASES, ids=str)
def test_every_model_is_served(options):
    assert holds_level(verdict.model_rate(options, None, 40)[0], 40)
    assert reaches(verdict.model_rate(options, 0.6, 30)[1], 0.85, 30)


def test_a_relation_at_the_detectable_speed_is_usually_found():
    found = verdict.found_at_detectable_speed("plain", 250, 2, 120)
    assert abs(found - 0.8) < margin(0.8, 120)


@needs_real
def test_real_series():
    def rate(name, cases):
        return verdict.rates(name, cases[name], verdict.found_and_cointegrated, 150)[0]

    assert holds_level(rate("activity, annual", real_cases().NULLS), 150)
    assert holds_level(rate("stocks, 250 days", real_cases().NULLS), 150)
    assert reaches(rate("money market", real_cases().RELATIONS), 0.8, 150)
    assert reaches(rate("stocks, root 0.95", real_cases().RELATIONS), 0.85, 150)


@needs_real
@pytest.mark.parametrize("name", ["funds rate and bills", "Aaa and Baa bonds", "Japanese yields"])
def test_textbook_relations_are_found(name):
    assert ci.analyze(real_cases().textbook()[name]).cointegrated
