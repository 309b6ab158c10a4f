"""The options that restrict a fitted system, and the tables that show more of it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ..base.dates import row_labels
from ..base.errors import InputError
from ..document.content import Column, Document, Table, in_brackets, significant
from ..rank.dynamics.propagation import matrix_table
from ..rank.identification.restrict import RestrictedSystem
from ..rank.results import JohansenFourierResults
from .arguments import Arguments, Parser, engine_keywords, split_list


def add_restrictions(parser: Parser) -> None:
    group = parser.add_argument_group("restrictions (repeat a flag for each relation in turn)")
    group.add_argument(
        "--restrict",
        nargs="*",
        action="append",
        metavar="EQUATION",
        help='one relation\'s equations, as in "lrm = 1, lry = -1, ibo + ide = 0"',
    )
    group.add_argument(
        "--not-adjusting",
        nargs="*",
        action="append",
        metavar="NAME",
        help="the series that do not adjust to one relation",
    )


def add_system(parser: Parser) -> None:
    add_restrictions(parser)
    group = parser.add_argument_group("more of the model")
    for flag, purpose in (
        ("--gamma", "the short-run coefficients, with standard errors"),
        ("--common-trends", "the common trends' weights and the long-run impact matrix"),
        ("--price-discovery", "weights and information shares in the one common trend"),
        ("--zscores", "each row's distance from equilibrium, in standard deviations"),
    ):
        group.add_argument(flag, action="store_true", help=f"add {purpose}")


def _restricted(
    fit: JohansenFourierResults, arguments: Arguments, n_boot: int
) -> tuple[RestrictedSystem | None, list[str]]:
    """At --rank, or else at the rank that the count of flags implies."""
    beta, alpha = arguments.restrict or [], arguments.not_adjusting or []
    if not (count := max(len(beta), len(alpha))):
        return None, []
    rank, notes = count if arguments.rank is None else arguments.rank, []
    if count > min(rank, fit.p):
        raise InputError(
            f"{count} relations are restricted, and the rank can be at most {min(rank, fit.p)}; "
            "give all of one relation's equations after one --restrict, or raise --rank"
        )
    if rank != fit.rank:
        notes.append(f"The restrictions are for rank {rank}, and not the selected {fit.rank}.")
    free: list[list[str]] = [[]]
    beta, alpha = ([*given, *free * (rank - len(given))] for given in (beta, alpha))
    names = [words if set(words) <= set(fit.series_names) else split_list(words) for words in alpha]
    model = replace(fit, _rank=rank)
    return model.restrict(beta, names, n_boot=n_boot, **engine_keywords(arguments)), notes


def model_of(
    fit: JohansenFourierResults, arguments: Arguments
) -> tuple[JohansenFourierResults, list[str]]:
    """The model under any restrictions, and what a reader should know of them."""
    test, notes = _restricted(fit, arguments, 0)
    if test is None:
        return fit, []
    imposed = f"Imposed: {test.hypothesis} (χ² p-value {test.p_value:.3f})."
    return test.fit, [*notes, imposed, *test.notes]


def _short_run(fit: JohansenFourierResults) -> Document:
    if fit.k == 1:
        return Document("", notes=["With k = 1 there are no short-run coefficients."])
    estimates, lagged = fit._fitted("--gamma", 0), fit.z2_names[: fit.p * (fit.k - 1)]
    records = [
        {
            "equation": f"d.{equation}",
            "variable": variable,
            "coefficient": float(estimates.short_run[row, column]),
            "std_error": float(estimates.short_run_errors[row, column]),
        }
        for column, equation in enumerate(fit.series_names)
        for row, variable in enumerate(lagged)
    ]
    columns = [Column("equation", "Equation"), Column("variable", "Variable")]
    columns += [Column("coefficient", "Coefficient", significant)]
    columns += [Column("std_error", "(s.e.)", in_brackets)]
    return Document("", tables=[Table("gamma", "Short-run coefficients (Gamma)", columns, records)])


def _zscores(fit: JohansenFourierResults) -> Document:
    fit._fitted("--zscores")
    scores = fit.zscores()
    dates = pd.Index(row_labels(fit._regression.design.panel.index, [*range(len(scores))]))
    return Document(
        "", tables=[matrix_table("zscores", "Z-scores", scores.set_axis(dates), "date")]
    )


def system_documents(fit: JohansenFourierResults, arguments: Arguments) -> Iterator[Document]:
    """What the options of `add_system` add to a rank test. All of it obeys any restrictions, whose
    test is bootstrapped if the rank test was."""
    n_boot = arguments.n_boot * (fit.inference in ("bootstrap", "wild"))
    test, notes = _restricted(fit, arguments, n_boot)
    if test is not None:
        fit, document = test.fit, test._document()
        main, *estimates = document.tables
        tables = [
            replace(table, name=f"restricted_{table.name}", title=f"{table.title}, restricted")
            for table in estimates
        ]
        tables.insert(0, replace(main, name="restriction"))
        yield replace(document, tables=tables, notes=[*notes, *document.notes])
    if arguments.gamma:
        yield _short_run(fit)
    if arguments.common_trends:
        yield fit.common_trends()._display()
    if arguments.price_discovery:
        yield fit.price_discovery()._document()
    if arguments.zscores:
        yield _zscores(fit)
