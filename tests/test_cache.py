import cointegra as ci
import numpy as np
import pytest
from cointegra import _core
from cointegra.base.cache import _remembered, cached


def draw(**options):
    return ci.simulate_limit_distribution(2, 1, n_sims=200, **options)


def test_a_second_call_does_not_simulate(monkeypatch):
    first = draw()
    monkeypatch.delattr(_core, "draw_null")
    np.testing.assert_array_equal(draw(), first)
    _remembered.clear()
    np.testing.assert_array_equal(draw(), first)


def test_a_small_array_stays_in_memory_where_no_caller_can_change_it(cache):
    cached("key", lambda: np.ones(3))[:] = 0
    next(cache.iterdir()).unlink()
    assert cached("key", lambda: np.zeros(3)).all()
    ci.clear_cache()
    assert not cached("key", lambda: np.zeros(3)).any()
    for key in range(40):
        cached(key, lambda: np.ones(3))
    assert len(_remembered) == 32


def test_the_key_holds_the_settings_and_the_sampler_version(cache, monkeypatch):
    for options in (
        {},
        {"seed": 1},
        {"statistic": "max_eig"},
        {"grid_size": 50},
        {"seed": None},
        {"seed": 2, "use_cache": False},
    ):
        draw(**options)
    monkeypatch.setattr(_core, "SAMPLER_VERSION", 99)
    draw()
    (cache / "notes.txt").write_text("not ours")
    assert ci.clear_cache() == 5
    assert [path.name for path in cache.iterdir()] == ["notes.txt"]


@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda data: data[:-8], lambda data: data[:-8] + bytes(8)]
)
def test_a_corrupt_entry_costs_a_recomputation(cache, damage):
    first = draw()
    (entry,) = cache.iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    _remembered.clear()
    np.testing.assert_array_equal(draw(), first)


def test_an_unwritable_cache_costs_a_recomputation(cache, monkeypatch):
    # No user, not even root, can make a folder beneath a file.
    (cache / "file").touch()
    monkeypatch.setenv("COINTEGRA_CACHE", str(cache / "file" / "cache"))
    np.testing.assert_array_equal(draw(), draw(use_cache=False))
    assert ci.clear_cache() == 0
