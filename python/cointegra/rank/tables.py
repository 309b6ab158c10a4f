"""The description of a rank test."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from ..base.checks import Floats
from ..base.dates import row_labels, span_label
from ..base.models import STATISTICS, ModelSpec
from ..document.content import (
    Column,
    Document,
    Table,
    fixed,
    in_brackets,
    listed,
    p_value_text,
    percent,
    records_of,
    significant,
)
from . import cautions
from .estimates import Estimates
from .outcome import RankOutcome

TEST_NAMES = {"trace": "trace", "max_eig": "maximum-eigenvalue", "combined": "combined"}
_INFERENCE = {
    "asymptotic": "limit law",
    "gamma": "Gamma approximation, with printed critical values where there are any",
    "bootstrap": "bootstrap",
    "wild": "wild bootstrap",
}
_STATISTIC_COLUMNS = (
    Column("null", "H0"),
    Column("n", "n", str),
    Column("eigenvalue", "Eigenvalue", fixed(4)),
    Column("trace_stat", "Trace", fixed(2)),
    Column("max_eig_stat", "Max-eig", fixed(2)),
    Column("cv_90", "10% cv", fixed(2)),
    Column("cv_95", "5% cv", fixed(2)),
    Column("cv_99", "1% cv", fixed(2)),
    Column("p_value", "p-value", p_value_text),
    Column("p_value_asymptotic", "Limit p", p_value_text),
)


def model_label(spec: ModelSpec, n: int) -> str:
    return f"{spec.key}, {spec.label}" + (f", n = {n}" if spec.has_fourier else "")


def statistics_table(frame: pd.DataFrame, sig_level: float) -> Table:
    statistic = "max_eig" if "max_eig_stat" in frame else "trace"
    marked = (frame["p_value"] <= sig_level).tolist() if "p_value" in frame else []
    return Table(
        f"{statistic}_stats",
        f"{TEST_NAMES[statistic].capitalize()} test",
        [column for column in _STATISTIC_COLUMNS if column.key in frame],
        records_of(frame),
        f"* rejected at {percent(sig_level)}." if any(marked) else "",
        marked,
    )


def _combined_table(frame: pd.DataFrame, sig_level: float) -> Table:
    marked = (frame["p_value"] <= sig_level).tolist()
    columns = [
        Column("null", "H0"),
        Column("weighted_trace", "Weighted trace", fixed(2)),
        Column("weighted_trace_p_value", "p", p_value_text),
        Column("durbin_watson", "T × DW", fixed(2)),
        Column("durbin_watson_p_value", "p", p_value_text),
        Column("p_value", "Joint p-value", p_value_text),
    ]
    footnote = f"* rejected at {percent(sig_level)}." * any(marked)
    return Table(
        "tests", "Combined test, which decides", columns, records_of(frame), footnote, marked
    )


def _coefficient_table(
    name: str, title: str, labels: list[str], values: Floats, errors: Floats | None
) -> Table:
    columns = [Column("variable", "Variable")]
    records: list[dict[str, Any]] = [{"variable": label} for label in labels]
    for relation in range(values.shape[1]):
        parts: list[tuple[str, str, Callable[[float], str], Floats]]
        parts = [(f"relation_{relation + 1}", f"ec{relation + 1}", significant, values)]
        if errors is not None:
            parts.append(
                (
                    f"se_{relation + 1}",
                    "(s.e.)",
                    in_brackets,
                    errors,
                )
            )
        for key, header, show, matrix in parts:
            columns.append(Column(key, header, show))
            for record, value in zip(records, matrix[:, relation].tolist()):
                record[key] = value
    return Table(name, title, columns, records)


def coefficient_tables(estimates: Estimates, with_errors: bool) -> list[Table]:
    design = estimates.regression.design
    alpha_errors, beta_errors = estimates.standard_errors if with_errors else (None, None)
    return [
        _coefficient_table(
            "beta",
            "Long-run coefficients (beta)",
            design.z1_names,
            estimates.relations,
            beta_errors,
        ),
        _coefficient_table(
            "alpha",
            "Adjustment coefficients (alpha)",
            list(design.panel.names),
            estimates.alpha,
            alpha_errors,
        ),
    ]


def equations(estimates: Estimates) -> list[str]:
    """Each relation solved for its normalising series, or for stronger ones where those hardly
    enter; ec is its stationary error."""
    if better := estimates.better_normalization():
        estimates = estimates.renormalized(better)
    design = estimates.regression.design
    names, lines = design.z1_names, []
    for number, (row, relation) in enumerate(
        zip(estimates.normalized_on, estimates.relations.T), 1
    ):
        terms = [
            f"{'-' if value > 0 else '+'} {abs(value):.4g}"
            + ("" if other >= len(design.series_names) and name == "const" else f" {name}")
            for other, (name, value) in enumerate(zip(names, relation))
            if other != row and value != 0
        ]
        right = " ".join([*terms, f"+ ec{number}"])
        lines.append(f"{names[row]} = {'-' * right.startswith('-')}{right[2:]}")
    return lines


def rank_in_words(rank: int, p: int, stationary: Sequence[str] = ()) -> str:
    """`p` counts the weakly exogenous series too. A `stationary` series is a relation by itself."""
    if 0 < rank < p and stationary:
        alone = f"{listed(stationary)} {'looks' if len(stationary) == 1 else 'look'} stationary"
        if len(stationary) >= rank:
            return f"{alone}, which explains the rank, so this is no evidence of cointegration"
        left = rank - len(stationary)
        return (
            f"{alone}, and the other series are cointegrated, with {left} long-run relation"
            + "s" * (left > 1)
        )
    if rank == 0:
        return "the series shows a unit root" if p == 1 else "there is no evidence of cointegration"
    if rank == p:
        return (
            "the series looks stationary"
            if p == 1
            else "the series look stationary, so cointegration does not arise"
        )
    relations = "1 long-run relation" if rank == 1 else f"{rank} long-run relations"
    trends = "1 common trend" if p - rank == 1 else f"{p - rank} common trends"
    return f"the series are cointegrated, with {relations} and {trends}"


def _facts(result: RankOutcome) -> list[tuple[str, str]]:
    design, inference = result._regression.design, result._inference
    index = design.panel.index
    method = "adaptive " * inference.adaptive + _INFERENCE[inference.method]
    facts = [
        ("Series", ", ".join(result.series_names)),
        ("Weakly exogenous", ", ".join(result.weakly_exogenous)),
        ("Sample", f"{span_label(index, design.k, len(design.panel) - 1)} (T = {design.rows})"),
        ("Model", model_label(design.spec, design.n)),
        (
            "Frequencies",
            "" if inference.n_max is None else f"tested jointly from 0 to {inference.n_max}",
        ),
        ("VAR order", f"k = {design.k}"),
        ("Seasons", str(design.seasons) if design.seasons > 1 else ""),
        ("Exogenous", ", ".join(design.exog.names) if design.exog else ""),
        (
            "Breaks",
            f"after {listed(row_labels(index, [rows - 1 for rows in design.breaks]))}"
            if design.breaks
            else "",
        ),
        ("Period", f"{design.period:g}" if design.period and design.n else ""),
        (
            "Inference",
            f"{method}, {inference.n_boot:,} replications, seed {result.seed}"
            if inference.n_boot
            else method,
        ),
        (
            "Estimates",
            ""
            if result.loglik is None
            else f"rank {result.rank}, log-likelihood {result.loglik:.4f}",
        ),
    ]
    return [fact for fact in facts if fact[1]]


def rank_verdict(sig_level: float, statistic: str, rank: int, words: str) -> str:
    return (
        f"At the {percent(sig_level)} level, the {TEST_NAMES[statistic]} test selects rank "
        f"{rank}: {words}."
    )


def rank_test(result: RankOutcome, sig_level: float) -> Document:
    order = sorted(STATISTICS, key=lambda statistic: statistic != result.statistic)
    tables = [
        statistics_table(getattr(result, f"{statistic}_stats"), sig_level) for statistic in order
    ]
    estimates = result._estimates if result.rank else None
    if result.statistic == "combined":
        tables.append(_combined_table(result._tests, sig_level))
        order.insert(0, result.statistic)
    selected, other = (result._inference.select(statistic, sig_level) for statistic in order[:2])
    notes, verdict = list(result.notes), "No rank was selected."
    if result.selected_rank is not None:
        stationary = cautions.stationary_series(result._regression, selected)
        words = rank_in_words(selected, len(result._regression.design.series_names), stationary)
        verdict = rank_verdict(sig_level, order[0], selected, words)
        if other != selected:
            notes.append(
                f"The two tests disagree: the {TEST_NAMES[order[1]]} test selects rank {other}."
            )
    design = result._regression.design
    attributes = [
        "series_names",
        "weakly_exogenous",
        "p",
        "k",
        "n",
        "T_eff",
        "selected_rank",
        "rank",
        "statistic",
        "inference",
        "seed",
        "failed_replications",
        "eigenvalues",
        "loglik",
        "Gamma",
        "Sigma",
    ]
    data = {name: getattr(result, name) for name in attributes}
    data |= {
        "model": design.spec.key,
        "seasons": design.seasons,
        "breaks": design.breaks,
        "n_boot": result._inference.n_boot,
        "sig_level": result.sig_level,
        "alpha": [],
        "beta": [],
    }
    return Document(
        "Johansen rank test",
        _facts(result),
        tables + (coefficient_tables(estimates, with_errors=True) if estimates else []),
        equations(estimates) if estimates and estimates.rank < len(design.series_names) else [],
        notes,
        verdict,
        data,
    )
