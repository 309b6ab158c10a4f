"""The whole sequence of a single-equation study, as one report."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..base.dates import span_label
from ..base.errors import InputError
from ..base.models import find_model
from ..base.terms import TRENDS
from ..calibration.lags import schwert_lags
from ..data.series import Panel
from ..document.content import (
    Column,
    Document,
    Table,
    fixed,
    listed,
    p_value_text,
    percent,
    records_of,
    significant,
    table_of_tests,
)
from ..document.figures import plot_series
from ..document.report import Part, Picture, Report, Section
from ..rank.dynamics.causality import granger_causality
from ..rank.lag_order import compare_lag_orders
from ..residual.comparison import side_by_side
from ..residual.long_run import METHODS, long_run_regression
from ..unit_roots.testing import unit_root
from . import tables
from .diagnostics import diagnostics
from .multipliers import multipliers
from .outcome import BoundsOutcome
from .specification import ArdlSpecification
from .stability import stability

_DIAGNOSTIC_LAGS = 4
_MULTIPLIER_STEPS = 20
_UNIT_ROOT_TESTS = ("adf", "pp")


def _attempt(title: str, parts: Callable[[], Sequence[Part]]) -> Section:
    """A section that these data cannot carry says why."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            return Section(title, parts())
    except InputError as error:
        return Section(title, [f"This could not be done: {error}."])


def _untitled(document: Document) -> Document:
    return replace(document, title="")


def _data(panel: Panel) -> list[Part]:
    headers = {"mean": "Mean", "std": "Std. dev.", "min": "Minimum", "max": "Maximum"}
    summary = panel.frame().agg([*headers]).T.rename_axis("series").reset_index()
    columns = [
        Column("series", "Series"),
        *(Column(*pair, significant) for pair in headers.items()),
    ]
    return [
        Document("", tables=[Table("series", "Summary", columns, records_of(summary))]),
        Picture(lambda: plot_series(panel), "The series as tested."),
    ]


def _later_exog(given: ArdlSpecification) -> Panel | None:
    """For a step that searches lags of its own, which may use up the rows that a dummy marks."""
    return given.exog_after(schwert_lags(len(given.panel)) + 2)


def _differenced(panel: Panel) -> Panel:
    index = None if panel.index is None else panel.index[1:]
    return Panel(np.diff(panel.values, axis=0), panel.names, index, panel.from_pandas)


def _unit_roots(result: BoundsOutcome) -> list[Part]:
    given = result._specification
    panel, exog = given.panel, _later_exog(given)
    forms = {
        "level": (panel, "c", exog),
        "level, with a trend": (panel, "ct", exog),
        "difference": (_differenced(panel), "c", exog and _differenced(exog)),
    }
    options: dict[str, Any] = {"n": given.n, "seasons": given.seasons, "seed": result.seed}
    options |= {"n_boot": max(result.n_boot, 19), "threads": result._threads}
    found = {
        (form, test): unit_root(data, test, trend, exog=dummies, **options).table
        for form, (data, trend, dummies) in forms.items()
        for test in _UNIT_ROOT_TESTS
    }
    records = [
        {"series": name, "form": form}
        | {
            f"{test}_{key}": float(found[form, test][key].iloc[row])
            for test in _UNIT_ROOT_TESTS
            for key in ("stat", "lags", "p_value")
        }
        for row, name in enumerate(panel.names)
        for form in forms
    ]
    columns = [
        Column("series", "Series"),
        Column("form", "Form"),
        Column("adf_stat", "ADF", fixed(3)),
        Column("adf_lags", "Lags", fixed(0)),
        Column("adf_p_value", "p-value", p_value_text),
        Column("pp_stat", "Phillips-Perron", fixed(3)),
        Column("pp_p_value", "p-value", p_value_text),
    ]
    note = "Each regression has a constant. The p-values are the bootstrap's."
    least = np.min([found["difference", test]["p_value"] for test in _UNIT_ROOT_TESTS], axis=0)
    doubtful = [name for name, p_value in zip(panel.names, least) if p_value > result.sig_level]
    verdict = f"At the {percent(result.sig_level)} level, " + (
        f"neither test rejects a unit root in the difference of {listed(doubtful)}. The bounds "
        "test holds only if no series is I(2); in a short sample these tests often cannot tell."
        if doubtful
        else "a unit root is rejected in every difference, so no series looks I(2)."
    )
    table = Table("unit_roots", "H0: a unit root", columns, records, note)
    return [Document("", tables=[table], verdict=verdict)]


def _asymmetry(result: BoundsOutcome) -> list[Part]:
    given, calibration = result._specification, result._calibration(result.n_boot)
    paths = multipliers(given, result._equation, _MULTIPLIER_STEPS, 0.95, calibration)
    caption = "Dynamic multipliers. The band of a split regressor is that of its asymmetry."
    return [Document("", tables=tables.symmetry(result)), Picture(paths.plot, caption)]


def _other_estimators(result: BoundsOutcome) -> list[Part]:
    given = result._specification
    series, trend = given.series, TRENDS[result._equation.design.deterministic.powers]
    y, x = series.select([0]), series.select([*range(1, len(series.names))])
    options: dict[str, Any] = {"n": given.n, "seasons": given.seasons, "exog": given.exog}
    options |= {"n_boot": result.n_boot, "seed": result.seed}
    fits = [long_run_regression(y, x, method, trend, **options) for method in METHODS]
    return [_untitled(side_by_side(fits, {"ARDL": result._long_run}))]


def _causality(given: ArdlSpecification) -> list[Part]:
    """In a VAR of the whole series, whose deterministic terms are all free."""
    whole = replace(given, split=())
    spec = replace(find_model((0, 2, 4)[whole.design(1).deterministic.powers]), z2_fourier=True)
    searched = replace(whole.design(1), spec=spec, exog=_later_exog(whole))
    lags = compare_lag_orders(searched, None).selected
    # The test adds one lag, and a dummy in those first rows would be empty.
    exog = whole.exog_after(lags + 1)
    design, names = replace(whole.design(lags), spec=spec, exog=exog), whole.panel.names
    records = []
    for other in range(1, len(names)):
        for cause, effect in ((other, 0), (0, other)):
            test = granger_causality(design, cause, effect)
            p_values = test.p_value, test.p_value_classical
            records.append([names[cause], names[effect], test.stat, test.df, *p_values])
    columns = [
        Column("cause", "Cause"),
        Column("effect", "Effect"),
        Column("stat", "F", fixed(3)),
        Column("df", "df", str),
        Column("p_value", "p-value", p_value_text),
        Column("p_value_classical", "Classical", p_value_text),
    ]
    frame = pd.DataFrame(records, columns=[column.key for column in columns])
    method = f"Toda-Yamamoto, in a VAR in levels with {lags + 1} lags, the last one untested"
    table = table_of_tests("causality", "H0: no Granger causality", columns, frame)
    note = (
        "The p-value allows for changing volatility and for the coefficients fitted. The classical "
        "one, from the F law, allows for neither, and is too small in short samples."
    )
    return [Document("", [("Method", method)], [table], notes=[note])]


def _call(result: BoundsOutcome) -> str:
    given = result._specification
    search = {"max_order": max(given.longest), "ic": given.criterion}
    settings = {
        **(search if given.criterion else {"order": result.order}),
        "case": result.case,
        "asymmetric": [*given.rises],
        "n": given.n,
        "seasons": given.seasons * (given.seasons > 1),
        "inference": result.inference,
        "n_boot": result.n_boot,
        "sig_level": result.sig_level,
    }
    words = [f"{name}={value!r}" for name, value in settings.items() if value]
    words += [*["exog=exog"] * bool(given.exog), f"seed={result.seed}"]
    return f"cointegra.ardl_bounds(y, x, {', '.join(words)}).report()"


def equation_report(result: BoundsOutcome) -> Report:
    given, equation = result._specification, result._equation
    checks = diagnostics(equation, min(_DIAGNOSTIC_LAGS, equation.freedom - 2))
    paths, panel = stability(equation), given.panel
    test = [tables.tests(result), tables.bounds(result)]
    test += [tables.candidates(result)] * bool(given.criterion)
    estimates = [
        table(result) for table in (tables.long_run, tables.error_correction, tables.coefficients)
    ]
    sections = [
        Section("Series", _data(panel)),
        _attempt("Unit roots", lambda: _unit_roots(result)),
        Section("Bounds test", [Document("", tables.facts(result), test, verdict=result.verdict)]),
        Section("Long and short run", [Document("", tables=estimates)]),
        *([_attempt("Asymmetry", lambda: _asymmetry(result))] if given.split else []),
        Section("Diagnostics", [_untitled(checks._document())]),
        Section(
            "Stability",
            [_untitled(paths._document()), Picture(paths.plot, "CUSUM and CUSUM of squares.")],
        ),
        _attempt("Other estimators", lambda: _other_estimators(result)),
        _attempt("Causality", lambda: _causality(given)),
    ]
    faults = checks.faults + ["instability"] * (not paths.stable)
    soundness = (
        f"At the 5% level, the checks of the equation find {listed(faults)}."
        if faults
        else "At the 5% level, the equation passes its diagnostics and both stability tests."
    )
    return Report(
        f"ARDL report: {panel.names[0]} on {listed(panel.names[1:])}",
        [result.verdict, soundness, *tables.notes(result)],
        sections,
        [("Sample", f"{span_label(panel.index, 0, len(panel) - 1)} ({len(panel)} rows)")],
        _call(result),
        [("Seed", str(result.seed))],
    )
