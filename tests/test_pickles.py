"""Pickles that releases made must load whole. Never make a fixture again; add a new one."""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import cointegra as ci
import pandas as pd
import pytest
from reference.make_pickles import numbers_in, value_of

FOLDER = Path(__file__).parent / "reference" / "pickles"
# Made by release 0.1.0 on pandas 2.2, so that it loads on every version.
EVERY_OPTION = FOLDER / "version_1_options.pickle"
GAVE = json.loads(EVERY_OPTION.with_suffix(".values.json").read_text())
# What is worked out after loading, and what the release had wrong: it froze a cycle of a given
# period at the sample's end, and it called a walk of 55 rows I(2).
MENDED = {
    "rank, period": {"equilibrium_errors()", "forecast(3).upper"},
    "analysis, Fourier": {"orders"},
}
needs_pandas_3 = pytest.mark.skipif(
    int(pd.__version__.partition(".")[0]) < 3, reason="this fixture holds frames of pandas 3"
)
FIXTURES = [
    pytest.param(path, id=path.stem, marks=() if path == EVERY_OPTION else needs_pandas_3)
    for path in sorted(FOLDER.glob("*.pickle"))
]


def unmended(name, stored):
    return {key: value for key, value in stored.items() if key not in MENDED.get(name, ())}


def assert_holds(found, stored, rel=1e-9, where=""):
    """Later releases may add entries, and reword their advice."""
    if isinstance(stored, dict):
        for key in stored.keys() - {"notes", "verdict"}:
            assert_holds(found[key], stored[key], rel, f"{where}/{key}")
    elif isinstance(stored, list):
        for pair in zip(found, stored, strict=True):
            assert_holds(*pair, rel, where)
    elif isinstance(stored, float):
        assert found == pytest.approx(stored, rel=rel, abs=rel / 1000), where
    else:
        assert found == stored, where


@pytest.fixture(scope="module")
def released():
    return pickle.loads(EVERY_OPTION.read_bytes())


@pytest.mark.parametrize("name", GAVE["values"])
def test_a_released_result_gives_the_values_that_it_gave(released, name):
    gave = unmended(name, GAVE["values"][name])
    for item in (released[name], pickle.loads(pickle.dumps(released[name]))):
        found = {use: value_of(item, use) for use in gave}
        # Some are computed anew, by another BLAS, from nearly collinear levels.
        assert_holds(found, gave, rel=1e-7)
        if name in GAVE["numbers"]:
            assert set(GAVE["numbers"][name]) <= set(numbers_in(item.summary()))


def test_a_released_analysis_still_makes_its_report(released, tmp_path):
    released["analysis with terms"].to_xlsx(tmp_path / "r.xlsx")
    assert "Break tests" in released["analysis with terms"].report()


@pytest.mark.parametrize("path", FIXTURES)
def test_released_pickles_load_print_and_pickle_again(path):
    printed = json.loads(path.with_suffix(".json").read_text())
    released = pickle.loads(path.read_bytes())
    for loaded in (released, pickle.loads(pickle.dumps(released))):
        assert_holds(loaded["law"].sf([40, 80, 120]).tolist(), printed["law"])
        for name in printed.keys() - {"law"}:
            assert_holds(loaded[name].to_dict(), unmended(name, printed[name]), where=name)
            assert loaded[name].summary().startswith(printed[name]["title"])
            assert "<table" in loaded[name].to_html() and "tabular" in loaded[name].to_latex()
        assert loaded["specification"] == ci.MODELS["CNU"]
        assert isinstance(loaded["error"], ci.InputError)
        assert isinstance(loaded["two breaks"], ci.BreakTestResult)
        assert loaded["model"].fit().trace_stats["trace_stat"][0] == pytest.approx(
            printed["rank, already read"]["trace_stats"][0]["trace_stat"]
        )
        assert loaded["rank"].test_alpha([1, 0, 0, 0]).stat == pytest.approx(loaded["alpha"].stat)


@pytest.mark.parametrize("path", FIXTURES)
def test_released_pickles_load_before_the_package_is_imported(path):
    script = "import pickle, sys; print(*pickle.load(open(sys.argv[1], 'rb')).values())"
    assert b"selects rank" in subprocess.check_output([sys.executable, "-c", script, path])


def test_new_pickles_name_no_module_of_ours_and_load_in_a_fresh_process():
    results = pickle.loads(EVERY_OPTION.read_bytes())
    del results["error"]
    content = pickle.dumps(results)
    assert b"_restore" in content and b"cointegra." not in content
    script = "import pickle, sys; print(*pickle.load(sys.stdin.buffer).values())"
    assert b"selects rank" in subprocess.check_output([sys.executable, "-c", script], input=content)


def test_a_pickle_from_a_later_release_says_so():
    with pytest.raises(ci.InputError, match="later release"):
        ci._restore("ModelSpec", 2, {})
