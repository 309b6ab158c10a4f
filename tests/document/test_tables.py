import csv
import io
import json
import pickle
import shutil
import subprocess

import cointegra as ci
import docx
import numpy as np
import openpyxl
import pytest
from cointegra.document.content import fixed
from cointegra.document.report import Picture
from cointegra.document.result import Result

NAMES = ["<script>alert(1)</script>", r"R&D_% \x{#}~^$", "[bold]é β", "=1+1"]
KINDS = [
    "rank",
    "bootstrap",
    "rank 0",
    "restriction",
    "diagnostics",
    "lags",
    "wald",
    "frequencies",
    "breaks",
    "printed",
    "analysis",
    "unit root",
    "Engle-Granger",
    "bounds",
    "long run",
    "screen",
    "rolling",
    "forecast",
    "responses",
    "shares",
    "causality",
    "Maki",
    "known relation",
    "baskets",
    "restricted system",
    "structural",
    "common trends",
    "price discovery",
    "asymmetric bounds",
    "ARDL diagnostics",
    "stability",
    "multipliers",
    "dependence",
    "panel unit root",
    "panel cointegration",
    "panel long run",
    "panel causality",
]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("COINTEGRA_CACHE", str(tmp_path_factory.mktemp("cache")))
        return every_kind()


def every_kind():
    data = ci.load_dataset("danish").drop(columns="lpy").set_axis(NAMES, axis=1)
    fit, y, x = ci.johansen(data, 2, "LNR", rank=2), data[NAMES[0]], data[NAMES[1:]]
    pair, bounds = (
        ci.johansen(data[NAMES[::2]], 2, 1, rank=1),
        ci.ardl_bounds(y, x, inference="bounds"),
    )
    firms = np.log(ci.load_dataset("grunfeld")).set_axis(NAMES[:3], axis=1)
    firms = firms.rename({"IBM": NAMES[3], "Chrysler": NAMES[2], "Goodyear": "<b>"}, level=0)
    made = [
        fit,
        ci.johansen(data, 2, inference="wild", n_boot=19, rank=4),
        ci.johansen(data, 2, rank=0, compute_pvalues=False),
        fit.test_alpha([[1, 0], [0, 1], [0, 0], [0, 0]]),
        fit.diagnostics(),
        ci.select_lag_order(data),
        ci.psy_wald_test(y, [1]),
        ci.select_frequencies(data),
        ci.coint_hatemi_j(y, x, n_sims=19, verbose=False),
        ci.coint_gregory_hansen(y, x, inference="table", verbose=False),
        ci.analyze(data, n_boot=19),
        ci.unit_root(data, n_boot=19),
        ci.coint_engle_granger(y, x, n_sims=19),
        bounds,
        ci.long_run_regression(y, x),
        ci.screen_pairs(data, 1),
        ci.rolling_rank(data, 45, 1, n_boot=19),
        fit.forecast(12),
        fit.impulse_responses(3, n_boot=19),
        fit.variance_decomposition(3),
        fit.granger_causality(0, [1, 2]),
        ci.coint_maki(y, x, 1, max_lags=1, n_boot=19),
        ci.coint_known_relation(data, [1, -1, 5, -4], n_boot=19),
        ci.screen_baskets(data, NAMES[0], holdout=20, n_boot=99),
        pair.restrict(alpha=[[NAMES[2]]]),
        pair.structural(long_run=[[np.nan, 0], [np.nan, 0]]),
        fit.common_trends(),
        pair.price_discovery(),
        ci.ardl_bounds(y, x[NAMES[2:]], 1, asymmetric=NAMES[2], n_boot=19),
        bounds.diagnostics(),
        bounds.stability(),
        bounds.multipliers(4),
        ci.cross_dependence(firms),
        ci.panel_unit_root(firms, n_boot=19),
        ci.coint_panel(firms, NAMES[0], n_boot=19),
        ci.panel_long_run(firms, NAMES[0]),
        ci.panel_causality(firms, NAMES[2], NAMES[0], n_boot=19),
    ]
    return dict(zip(KINDS, made, strict=True))


def kinds_of(parent):
    for child in parent.__subclasses__():
        yield child
        yield from kinds_of(child)


def test_every_class_of_result_is_among_the_kinds(results):
    for name in ci.__all__:
        getattr(ci, name)
    ours = {kind for kind in kinds_of(Result) if kind.__module__.startswith("cointegra.")}
    assert not {kind for kind in ours if not any(isinstance(r, kind) for r in results.values())}


@pytest.mark.parametrize("kind", KINDS)
def test_every_result_has_every_format_and_names_stay_text(results, kind, capsys, monkeypatch):
    result, named = results[kind], kind not in ("lags", "wald", "ARDL diagnostics", "stability")
    assert pickle.loads(pickle.dumps(result)).summary() == result.summary() == repr(result)

    html = result.to_html("<b>mine</b>")
    assert "<script" not in html and "<b>" not in html and "<table" in result._repr_html_()
    assert ("&lt;script&gt;" in html) == named

    content = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert result.summary().replace("\n", " ").endswith(content["verdict"])
    for name, value in content.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            rows = list(csv.reader(io.StringIO(result.to_csv(name))))
            headings = ["'" * key.startswith("=") + key for key in value[0]]
            assert (rows[0], len(rows)) == (headings, len(value) + 1)
            assert not any(cell.startswith("=") for row in rows for cell in row)

    monkeypatch.setenv("COLUMNS", "200")
    ci.rich_print(result)
    assert ("[bold]é β" in capsys.readouterr().out) == named


def test_the_formats_show_the_same_numbers(results):
    fit = results["rank"]
    assert fit.to_dict()["trace_stats"] == fit.trace_stats.to_dict("records")
    assert "'=1+1" in fit.to_csv("alpha")
    table, shown = fit.max_eig_stats, f"{fit.max_eig_stats['max_eig_stat'][0]:.2f}"
    bare = [
        ci.format_trace_table(table),
        ci.format_trace_latex(table, fit.spec, 1),
        ci.format_trace_html(table, "LNR", 1),
    ]
    assert all(shown in form for form in [fit.summary(), fit.to_latex(), fit.to_html(), *bare])


def test_a_far_tail_gets_no_digits():
    result = ci.johansen(ci.generate_f_dgp1(), 1, "CNR")
    assert "<0.0001" in result.summary() and "&lt;0.0001" in result.to_html()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_compiles_and_fits_the_page(results, tmp_path):
    tables = [result.to_latex(NAMES[1], "tab:" + kind) for kind, result in results.items()]
    tables.append(ci.format_trace_latex(results["rank"].trace_stats, "LNR", 1, NAMES[2], NAMES[1]))
    preamble = r"\documentclass{article}\usepackage[margin=1in]{geometry}"
    preamble += r"\usepackage{booktabs}\begin{document}"
    (tmp_path / "a.tex").write_text(
        preamble + "\\clearpage\n".join(tables) + r"\end{document}", "utf-8"
    )
    run = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "a.tex"],
        cwd=tmp_path,
        capture_output=True,
    )
    assert run.returncode == 0, run.stdout[-600:]
    assert not [line for line in run.stdout.splitlines() if b"Overfull" in line]


def test_a_value_that_rounds_to_zero_has_no_sign():
    assert [fixed(4)(value) for value in (-1e-16, -0.0, -6e-5)] == ["0.0000", "0.0000", "-0.0001"]


def word_cells(path):
    return [
        [[cell.text for cell in row.cells] for row in t.rows] for t in docx.Document(path).tables
    ]


@pytest.mark.parametrize("kind", KINDS)
def test_word_has_every_cell_of_the_summary_in_real_tables(results, kind, tmp_path, monkeypatch):
    # Drawing is slow, and has its own test.
    monkeypatch.setattr(Picture, "image", "no figure")
    results[kind].to_docx(tmp_path / "t.docx", "<w:b/> mine")
    found = {
        cell.replace("−", "-")
        for table in word_cells(tmp_path / "t.docx")
        for row in table
        for cell in row
    }
    for table in results[kind]._display().tables:
        assert {cell.replace("−", "-") for row in table.cells() for cell in row} <= found
    assert docx.Document(tmp_path / "t.docx").paragraphs[0].text == "<w:b/> mine"


@pytest.mark.parametrize("kind", KINDS)
def test_excel_has_every_number_in_full_and_no_formula(results, kind, tmp_path):
    results[kind].to_xlsx(tmp_path / "t.xlsx")
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"n", "s"}
    numbers = np.array([c.value for c in cells if c.data_type == "n" and c.value is not None])
    for table in results[kind]._document().tables:
        for value in (value for record in table.records for value in record.values()):
            if isinstance(value, float) and np.isfinite(value) and value:
                # Excel's files keep 16 digits.
                assert np.abs(numbers / value - 1).min() < 2e-15


def test_a_line_break_in_a_name_starts_no_row_of_a_csv(danish):
    names = ["a\r=1+1", "\r=2", "b\n@c", "\x00=3"]
    text = ci.unit_root(danish.set_axis(names, axis=1), n_boot=19).to_csv()
    assert [line.partition(",")[0] for line in text.splitlines()[1:]] == [
        "a =1+1",
        "' =2",
        "b @c",
        "' =3",
    ]
