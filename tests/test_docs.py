"""Every code block in the manual runs, and so does every example.

`python` blocks run in order within their page, and `console` blocks run each line after its
prompt. The README's two `sh` blocks are run by `.ci/run`.
"""

import doctest
import inspect
import re
import runpy
import shlex
import sys
from pathlib import Path

import cointegra as ci
import matplotlib.pyplot as plt
import numpy as np
import pytest
from cointegra.cli import build_parser, main
from platforms import WINE

pytestmark = pytest.mark.usefixtures("shared_laws")

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with plt.rc_context():
        yield
    plt.close("all")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_code_blocks_run_and_the_links_lead_somewhere(page):
    names = {}
    for language, code in blocks(page):
        if WINE and "from distributed import" in code:
            pytest.skip("Dask's own clock never settles under Wine, with or without this package")
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "console":
            for command in re.findall(r"^\$ cointegra (.*)", code, re.MULTILINE):
                assert main(shlex.split(command)) == 0
        else:
            # `.ci/run` runs the README's two shell commands; `text` blocks are equations.
            assert language == "text" or (language, page.name) == ("sh", "README.md")
    for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target


def test_the_reference_names_everything():
    api, commands = (
        (ROOT / "docs" / name).read_text("utf-8") for name in ("api.md", "commands.md")
    )
    assert [name for name in ci.__all__ if name not in api] == []
    for parser in build_parser()._subparsers._group_actions[0].choices.values():
        assert [
            action.option_strings
            for action in parser._actions
            if action.option_strings
            and not any(f"`{flag}" in commands for flag in action.option_strings)
        ] == []


@pytest.mark.parametrize(
    ("script", "arguments", "product"),
    [
        ("bond_yields", [], "risk_premium.png"),
        (
            "bond_yields",
            [str(ROOT / "python/cointegra/data/danish.csv"), "--n", "1"],
            "rank_test.tex",
        ),
        ("monte_carlo", [], "rejection_rates.png"),
        ("limit_densities", [], "densities_LNR.png"),
    ],
)
def test_the_examples_run(script, arguments, product, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "argv", [script, "--runs", "19", *arguments])
    runpy.run_path(str(ROOT / "docs" / "examples" / f"{script}.py"), run_name="__main__")
    assert (tmp_path / product).stat().st_size > 500


FUNCTIONS = [name for name in ci.__all__ if inspect.isfunction(getattr(ci, name))]


@pytest.mark.parametrize("name", [*FUNCTIONS, "JohansenFourier", "JohansenFourierResults"])
def test_each_docstring_names_the_parameters_and_has_an_example_that_runs(name):
    item, runner = getattr(ci, name), doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    if name in FUNCTIONS:
        parameters = inspect.signature(item).parameters
        assert [word for word in parameters if not re.search(rf"\b{word}\b", item.__doc__)] == []
    for example in doctest.DocTestFinder().find(item, globs={"ci": ci, "np": np}):
        runner.run(example)
    assert runner.tries and not runner.failures
