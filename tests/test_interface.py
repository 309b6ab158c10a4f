"""The released interface. Entries in reference/interface.txt may be added to, never changed."""

import ast
import dataclasses
import graphlib
import inspect
import subprocess
import sys
from pathlib import Path

import cointegra as ci
import numpy as np
import pytest
from cointegra.cli import build_parser

PINNED = Path(__file__).parent / "reference" / "interface.txt"


def describe(name, item):
    if not callable(item):
        return name
    signature = inspect.signature(item)
    parameters = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    return f"{name}{inspect.Signature(parameters)}"


def interface():
    data = ci.generate_f_dgp1()
    fit = ci.johansen(data, 1, rank=1)
    bounds, panel = ci.ardl_bounds(data["x1"], data["x2"], n_boot=19), ci.load_dataset("grunfeld")
    returned = [
        fit.test_alpha([1, 0, 0, 0]),
        fit.diagnostics(),
        ci.select_lag_order(ci.generate_f_dgp1()),
        ci.null_distribution(1, model=0),
        fit.forecast(1),
        fit.impulse_responses(1),
        fit.variance_decomposition(1),
        fit.granger_causality(0, 1),
        ci.unit_root(data, n_boot=19),
        ci.coint_engle_granger(data["x1"], data["x2"], n_sims=19),
        bounds,
        ci.long_run_regression(data["x1"], data["x2"]),
        ci.screen_pairs(data[:40], 0),
        ci.rolling_rank(data, 300, 1, 1),
        ci.screen_baskets(data, "x1"),
        ci.coint_known_relation(data, [1, -1, 0, 0], n_boot=19),
        ci.coint_maki(data["x1"], data["x2"], 1, n_boot=19),
        fit.restrict([["x1 = 1"]]),
        fit.structural(np.tril(np.full((4, 4), np.nan))),
        fit.common_trends(),
        ci.johansen(data, 1, rank=3).price_discovery(),
        bounds.diagnostics(),
        bounds.stability(),
        bounds.multipliers(2),
        ci.cross_dependence(panel),
        ci.panel_unit_root(panel, n_boot=19),
        ci.coint_panel(panel, "invest", n_boot=19),
        ci.panel_long_run(panel, "invest", method="mg"),
        ci.panel_causality(panel, "value", "invest", n_boot=19),
    ]
    classes = list(dict.fromkeys(map(type, returned)))
    for name in ci.__all__:
        item = getattr(ci, name)
        is_class = isinstance(item, type)
        yield (
            name
            if is_class and item not in (ci.JohansenFourier, ci.ModelSpec, ci.HatemiJTest)
            else describe(name, item)
        )
        classes += [item] * (is_class and not issubclass(item, Exception))
    for kind in classes:
        fields = (
            [field.name for field in dataclasses.fields(kind)]
            if dataclasses.is_dataclass(kind)
            else []
        )
        for member in sorted({*dir(kind), *fields}):
            if not member.startswith("_"):
                yield describe(f"{kind.__name__}.{member}", getattr(kind, member, None))
    for command, parser in build_parser()._subparsers._group_actions[0].choices.items():
        yield from (
            f"cointegra {command} {flag}"
            for action in parser._actions
            for flag in action.option_strings
        )


def test_names_signatures_and_flags_are_as_released():
    assert sorted(interface()) == PINNED.read_text().splitlines()


@pytest.mark.parametrize(
    "command", ["import cointegra", "from cointegra.cli import main; main(['-h'])"]
)
def test_starting_is_light_and_writes_nothing(cache, command):
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-c", command],
        capture_output=True,
        check=True,
        text=True,
    )
    loaded = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "cointegra" in loaded and not list(cache.iterdir())
    assert not loaded & {"jinja2", "matplotlib", "numpy", "pandas", "rich", "scipy"}


@pytest.mark.parametrize(
    ("module", "extra", "call"),
    [
        (
            "pyarrow.parquet",
            "store",
            lambda path: ci.simulate_critical_values(store=path, keep_draws=True),
        ),
        ("rdata", "r", lambda path: path.write_bytes(b"RDX3\nX\n") and ci.read_table(path)),
    ],
)
def test_a_missing_extra_names_its_install_command(module, extra, call, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=rf'pip install "cointegra\[{extra}\]"'):
        call(tmp_path / "target")


# From the ground up. A folder imports only from those before it.
FLOORS = (
    "_core base reading data document null calibration unit_roots frequencies rank residual ardl "
    "screening panel analysis cli __init__ __main__"
)


def test_imports_run_one_way():
    """Every import counts, also those inside functions and under TYPE_CHECKING."""
    root, graph, floors = Path(ci.__file__).parent, {}, FLOORS.split()
    for path in root.rglob("*.py"):
        parts = path.relative_to(root).with_suffix("").parts
        graph[parts] = set()
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                target = (*parts[: -node.level], *(node.module.split(".") if node.module else ()))
                graph[parts] |= {(*target, alias.name) for alias in node.names} | {target} - {()}
            elif isinstance(node, ast.Import | ast.ImportFrom):
                assert "cointegra" not in ast.unparse(node), path
    # A cycle raises here.
    graphlib.TopologicalSorter(graph).prepare()
    assert not [
        (source, target)
        for source, targets in graph.items()
        for target in targets
        if floors.index(target[0]) > floors.index(source[0])
    ]


def test_the_stub_exports_what_it_imports():
    stub = ast.parse(Path(ci.__file__).with_suffix(".pyi").read_text("utf-8"))
    assert sorted(ast.literal_eval(stub.body[-1].value)) == ci.__all__
