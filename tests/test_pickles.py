"""Pickles that releases made must load whole. Never make a fixture again; add a new one."""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import cointegra as ci
import pandas as pd
import pytest

FIXTURES = sorted((Path(__file__).parent / "reference" / "pickles").glob("*.pickle"))
needs_pandas_3 = pytest.mark.skipif(
    int(pd.__version__.partition(".")[0]) < 3, reason="the fixtures hold frames of pandas 3"
)


def assert_holds(found, stored):
    """Later releases may add entries, and reword their advice."""
    if isinstance(stored, dict):
        for key in stored.keys() - {"notes", "verdict"}:
            assert_holds(found[key], stored[key])
    elif isinstance(stored, list):
        for pair in zip(found, stored, strict=True):
            assert_holds(*pair)
    else:
        assert found == (pytest.approx(stored, rel=1e-9) if isinstance(stored, float) else stored)


@needs_pandas_3
@pytest.mark.parametrize("path", FIXTURES, ids=lambda path: path.stem)
def test_released_pickles_load_print_and_pickle_again(path):
    printed = json.loads(path.with_suffix(".json").read_text())
    released = pickle.loads(path.read_bytes())
    for loaded in (released, pickle.loads(pickle.dumps(released))):
        assert_holds(loaded["law"].sf([40, 80, 120]).tolist(), printed["law"])
        for name in printed.keys() - {"law"}:
            assert_holds(loaded[name].to_dict(), printed[name])
            assert loaded[name].summary().startswith(printed[name]["title"])
            assert "<table" in loaded[name].to_html() and "tabular" in loaded[name].to_latex()
        assert loaded["specification"] == ci.MODELS["CNU"]
        assert isinstance(loaded["error"], ci.InputError)
        assert isinstance(loaded["two breaks"], ci.BreakTestResult)
        assert loaded["model"].fit().trace_stats["trace_stat"][0] == pytest.approx(
            printed["rank, already read"]["trace_stats"][0]["trace_stat"]
        )
        assert loaded["rank"].test_alpha([1, 0, 0, 0]).stat == pytest.approx(loaded["alpha"].stat)


@needs_pandas_3
@pytest.mark.parametrize("path", FIXTURES, ids=lambda path: path.stem)
def test_released_pickles_load_before_the_package_is_imported(path):
    script = "import pickle, sys; print(*pickle.load(open(sys.argv[1], 'rb')).values())"
    assert b"selects rank" in subprocess.check_output([sys.executable, "-c", script, path])


@needs_pandas_3
def test_new_pickles_name_no_module_of_ours_and_load_in_a_fresh_process():
    results = pickle.loads(FIXTURES[-1].read_bytes())
    del results["error"]
    content = pickle.dumps(results)
    assert b"_restore" in content and b"cointegra." not in content
    script = "import pickle, sys; print(*pickle.load(sys.stdin.buffer).values())"
    assert b"selects rank" in subprocess.check_output([sys.executable, "-c", script], input=content)


def test_a_pickle_from_a_later_release_says_so():
    with pytest.raises(ci.InputError, match="later release"):
        ci._restore("ModelSpec", 2, {})
