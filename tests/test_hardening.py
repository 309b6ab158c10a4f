"""Whatever goes in, a finite answer or an InputError comes out."""

import contextlib
import inspect
import io
import json
import shutil
from pathlib import Path

import cointegra as ci
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

pytestmark = [
    pytest.mark.usefixtures("shared_laws"),
    pytest.mark.filterwarnings("ignore::UserWarning"),
]
seeded = settings(
    max_examples=150,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)

DATA = ci.generate_f_dgp1(60).iloc[:, :3]
FIT = ci.johansen(DATA, 2, "CNR", rank=1)
PANEL = ci.load_dataset("grunfeld")
STORE = Path(__file__).parent / "reference" / "store_v1"
PANEL_FILE = Path(__file__).parent / "reference" / "small_panel.csv"
JUNK = [
    None,
    True,
    0,
    -1,
    2,
    0.5,
    1e300,
    10**30,
    10**400,
    np.nan,
    -np.inf,
    1j,
    "",
    "x",
    b"x",
    [],
    [[]],
    [None],
    [1, "a"],
    {},
    np.zeros((2, 2, 2)),
    np.array([1.5, 2]),
    pd.NaT,
    object(),
]

Y = DATA["x1"]
RELATION = {"y": Y, "x": DATA["x2"]}
BREAKS = RELATION | {"n_sims": 19, "verbose": False}
CELL = {"p_minus_r": 2, "n": 1, "model": "CNR"}
TABLE = {"df": FIT.trace_stats, "spec": "CNR", "n": 1}
# A sound call of each public function; the test spoils one argument at a time.
CALLS = {
    ci.construct_f_matrix: {"brownian": DATA.T, "model": 4},
    ci.simulate_eigenvalues: CELL | {"n_sims": 9},
    ci.simulate_limit_distribution: CELL | {"n_sims": 9},
    ci.simulate_limit_moments: CELL | {"n_sims": 9},
    ci.simulate_critical_values: {"dims": 2, "n_sims": 100},
    ci.null_distribution: CELL,
    ci.quantile: CELL | {"level": 0.8},
    ci.p_value: CELL | {"stat": 9},
    ci.moments: CELL,
    ci.read_draws: {"path": STORE},
    ci.clear_cache: {},
    ci.JohansenFourier: {"data": DATA, "k": 2},
    ci.JohansenFourier(DATA, 2).fit: {"inference": "wild", "n_boot": 19},
    ci.johansen: {"data": DATA, "k": 2, "model": 1},
    ci.fit_johansen_fourier: {"data": DATA, "k": 2},
    ci.select_lag_order: {"data": DATA},
    ci.fourier_basis: {"T": 9, "n": 1},
    ci.build_design_matrices: {"X": DATA, "k": 2, "n": 1, "model": 3},
    FIT.test_beta: {"H": [1, -1, 0]},
    FIT.test_alpha: {"A": [1, 0, 0]},
    FIT.diagnostics: {},
    FIT.summary: {},
    FIT.to_latex: {},
    FIT.to_html: {},
    FIT.to_csv: {},
    ci.psy_wald_test: {"y": Y, "k_freqs": [1, 2]},
    ci.select_frequencies: {"data": DATA, "n_max": 2},
    ci.select_frequencies_univariate: {"y": Y, "n_max": 2},
    ci.coint_hatemi_j: BREAKS,
    ci.coint_gregory_hansen: BREAKS | {"inference": "bootstrap"},
    ci.break_critical_values: {"n": 50, "k": 1, "n_sims": 99},
    ci.analyze: {"data": DATA, "n_boot": 19},
    ci.unit_root: {"data": Y, "n_boot": 19},
    ci.integration_order: {"data": Y, "n_boot": 19},
    ci.coint_engle_granger: RELATION | {"n_sims": 19},
    ci.coint_known_relation: {"data": DATA, "weights": [1, -1, 0], "n_boot": 19},
    ci.coint_maki: RELATION | {"breaks": 1, "max_lags": 1, "n_boot": 19},
    ci.ardl_bounds: RELATION | {"n_boot": 19},
    ci.long_run_regression: RELATION,
    ci.coint_known_relation: {"data": DATA, "weights": [1, -1, 0], "n_boot": 19},
    ci.coint_maki: RELATION | {"breaks": 2, "n_boot": 19},
    ci.screen_baskets: {"data": ci.generate_f_dgp1(160), "target": "x1"},
    ci.cross_dependence: {"panel": PANEL},
    ci.panel_unit_root: {"panel": PANEL, "n_boot": 19},
    ci.coint_panel: {"panel": PANEL, "y": "invest", "n_boot": 19},
    ci.panel_long_run: {"panel": PANEL, "y": "invest", "method": "mg"},
    ci.panel_causality: {"panel": PANEL, "cause": "value", "effect": "invest", "n_boot": 19},
    ci.read_panel: {"path": Path(ci.__file__).parent / "data" / "grunfeld.csv"},
    FIT.restrict: {"beta": [["x1 = 1", "x2 = -1"]]},
    FIT.zscores: {},
    ci.screen_pairs: {"data": DATA, "max_lags": 1},
    ci.rolling_rank: {"data": DATA, "window": 40, "k": 1},
    FIT.forecast: {"steps": 2},
    FIT.impulse_responses: {"steps": 2, "n_boot": 19},
    FIT.variance_decomposition: {"steps": 2},
    FIT.granger_causality: {"cause": 0, "effect": 1},
    FIT.equilibrium_errors: {},
    ci.read_table: {"path": Path(ci.__file__).parent / "data" / "danish.csv"},
    ci.read_panel: {"path": PANEL_FILE},
    ci.load_dataset: {"name": "danish"},
    ci.format_trace_table: {"df": FIT.trace_stats},
    ci.format_trace_latex: TABLE,
    ci.format_trace_html: TABLE,
    ci.rich_print: {"results": FIT},
    ci.plot_series: {"data": Y},
    ci.plot_limit_density: {"p_minus_r": 1, "n_values": [1]},
    ci.plot_recursive_rejection: {"rejection_curves": {"a": ([1, 2], [0.1, 0.2])}},
    **{
        getattr(ci, name): {"results": FIT}
        for name in (
            "plot_eigenvalues",
            "plot_long_run",
            "plot_residual_diagnostics",
            "plot_risk_premium",
        )
    },
    **{
        getattr(ci, name): {"T": 9}
        for name in ci.__all__
        if name.startswith(("generate_", "sample_"))
    },
}


def assert_finite(answer):
    if isinstance(answer, tuple):
        for part in answer:
            assert_finite(part)
    elif isinstance(answer, pd.DataFrame):
        assert_finite(
            answer.drop(columns="eigenvalue_2", errors="ignore")
            .select_dtypes("number")
            .to_numpy(float)
        )
    elif isinstance(answer, pd.Series | float | np.ndarray):
        assert np.isfinite(answer).all()
    elif hasattr(answer, "to_dict"):
        assert "nan" not in answer.summary().split()
        for table in answer._document().tables:
            # A handful of replications cannot reach the 1% level, whose value is then infinite.
            assert not any(value != value for record in table.records for value in record.values())


def attempt(call, *arguments, **options):
    with contextlib.suppress(ci.InputError):
        assert_finite(answer := call(*arguments, **options))
        return answer
    return None


def test_every_public_function_is_covered():
    functions = {getattr(ci, name) for name in ci.__all__ if inspect.isfunction(getattr(ci, name))}
    assert functions - set(CALLS) == {ci.set_paper_style}


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call.__name__)
def test_any_argument(call, tmp_path, cache, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if call is ci.clear_cache:
        monkeypatch.setenv("COINTEGRA_CACHE", str(cache))
    assert_finite(call(**CALLS[call]))
    failures = []
    for name, parameter in inspect.signature(call).parameters.items():
        # Switches take any truth value, as Python's own do.
        if parameter.kind != parameter.VAR_KEYWORD and not parameter.annotation.startswith("bool"):
            for value in JUNK:
                try:
                    attempt(call, **CALLS[call] | {name: value})
                except Exception as error:
                    failures.append(f"{name}={str(value)[:20]}: {error!r}")
                plt.close("all")
    assert not failures, "\n".join(failures)


@st.composite
def awkward_data(draw):
    rows, rng = draw(st.integers(5, 70)), np.random.default_rng(draw(st.integers(0, 99)))
    t, walk = np.arange(rows), rng.standard_normal(rows).cumsum()
    shapes = [
        walk,
        np.roll(walk, 1),
        np.round(walk),
        t,
        t**2,
        t > rows // 2,
        t == 3,
        (-1) ** t,
        np.sin(t),
        1.5**t,
        0.5**t,
    ]
    columns = [
        draw(st.sampled_from([1, 1e-90, 1e80]))
        * (
            draw(st.sampled_from([0, 1e9]))
            + draw(st.sampled_from(shapes))
            + draw(st.sampled_from([1, 1, 1e-8, 1e-14, 0])) * rng.standard_normal(rows)
        )
        for _ in range(draw(st.integers(2, 3)))
    ]
    return np.column_stack(columns)


@seeded
@given(
    awkward_data(),
    st.integers(1, 3),
    st.sampled_from(list(ci.MODELS)),
    st.sampled_from(["asymptotic", "bootstrap", "wild"]),
    st.sampled_from([None, 1]),
)
def test_any_data_in_the_rank_test(data, k, model, inference, rank):
    attempt(ci.select_lag_order, data, model=model)
    if fit := attempt(ci.johansen, data, k, model, inference=inference, n_boot=19, rank=rank):
        attempt(fit.variable_tests)
        attempt(fit.diagnostics, 1)
        attempt(fit.forecast, 3)
        attempt(fit.impulse_responses, 3, n_boot=19)
        attempt(fit.variance_decomposition, 3)
        attempt(fit.granger_causality, 0, 1)
        attempt(fit.equilibrium_errors)


@seeded
@given(awkward_data(), st.integers(0, 4), st.sampled_from(["adf", "dfgls", "pp", "kpss"]))
def test_any_data_in_the_self_calibrating_tests(data, model, test):
    y, x = data[:, 0], data[:, 1:]
    attempt(ci.analyze, data, model=model, n_boot=19)
    attempt(ci.unit_root, data, test, n_boot=19)
    attempt(ci.coint_engle_granger, y, x, n_sims=19)
    attempt(ci.ardl_bounds, y, x, case=model + 1, n_boot=19)
    attempt(ci.long_run_regression, y, x, ("dols", "fmols")[model % 2])
    attempt(ci.screen_pairs, data, 1, min_rows=60)
    with contextlib.suppress(ci.InputError):
        ci.rolling_rank(data, 30, 1, model, n_boot=19).summary()


@seeded
@given(
    awkward_data(),
    st.integers(1, 3),
    st.integers(1, 7),
    st.sampled_from([0, 3, 8]),
    st.sampled_from(["table", "bootstrap"]),
)
def test_any_data_in_the_break_and_frequency_tests(data, model, varm, pmax, inference):
    attempt(ci.select_frequencies, data, 3)
    for test in (ci.coint_hatemi_j, ci.coint_gregory_hansen):
        attempt(
            test,
            data[:, 0],
            data[:, 1:],
            model,
            varm=varm,
            pmax=pmax,
            trimm=0.25,
            inference=inference,
            n_sims=19,
            verbose=False,
        )


def mutations(content):
    edit = st.tuples(
        st.integers(0, len(content)),
        st.integers(0, 4),
        st.binary(max_size=3)
        | st.sampled_from([b"-", b"9" * 30, b"[]", b"null", b'"', b",", b"\n", b"1e999"]),
    )

    def apply(edits):
        mutated = content
        for start, length, insert in edits:
            mutated = mutated[:start] + insert + mutated[start + length :]
        return mutated

    return st.lists(edit, min_size=1, max_size=3).map(apply)


@seeded
@given(
    mutations(
        b"EIGENVALS_V6\0\1\x10\0\0\0"
        + (b"\x81\1\1" + np.float64(1.5).tobytes()) * 2
        + b"EOF_MARK\2"
        + bytes(7)
        + b"\1"
    )
)
def test_any_dat_file(tmp_path, content):
    (tmp_path / "a.dat").write_bytes(content)
    attempt(ci.read_draws, tmp_path / "a.dat")


@seeded
@given(mutations(json.dumps(json.loads((STORE / "manifest.json").read_bytes())).encode()))
def test_any_manifest(tmp_path, content):
    shutil.copytree(STORE, tmp_path, dirs_exist_ok=True)
    (tmp_path / "manifest.json").write_bytes(content)
    attempt(ci.read_draws, tmp_path)
    attempt(
        ci.simulate_critical_values,
        [2, "LNR"],
        [1, 2],
        2,
        0.5,
        n_sims=60,
        seed=7,
        store=tmp_path,
        keep_draws=True,
    )


CELLS = [
    "",
    "a",
    "date",
    "year",
    "month",
    "obs",
    "NA",
    "Total",
    "1",
    "2",
    "3",
    "1.5",
    "1,5",
    "1.234",
    "5%",
    "1e999",
    "1974",
    "1975",
    "197413",
    "1974Q1",
    "1974Q2",
    "1974:0",
    "Jan-60",
    "1/2/99",
    "0000-01-01",
    "9999-12-31",
    "2000-01-01 25:00",
    '"',
    "²",
    "٣",
]


@settings(seeded, max_examples=600)
@given(
    st.lists(st.lists(st.sampled_from(CELLS), min_size=1, max_size=4), max_size=6),
    st.sampled_from(",;\t "),
)
def test_any_table(rows, delimiter):
    attempt(ci.read_table, io.StringIO("\n".join(map(delimiter.join, rows))))
