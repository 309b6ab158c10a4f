"""`fit.restrict`: the test of a restriction on each relation, and the model under it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.checks import Floats
from ...base.errors import InputError
from ...base.pickles import stored
from ...calibration.replications import Calibration
from ...data.series import find_series
from ...document.content import Document, Table, listed
from ..design import Design
from ..estimates import Estimates
from ..restrictions import RestrictionTest, bootstrapped
from ..tables import coefficient_tables, equations
from .equations import Equation, by_relation, read_equations
from .estimates import RestrictedEstimates, restricted_estimates
from .likelihood import Likelihood
from .spaces import Identification, identify

_MAX_PARAMETERS = 400
# Relations whose errors are as closely dependent as this have merged.
_MERGED = 1e-4


@stored
@dataclass(frozen=True, eq=False, repr=False)
class RestrictedSystem(RestrictionTest):
    """The test, and in `fit` the whole model under the restrictions."""

    identified: bool = field(kw_only=True)
    # A `JohansenFourierResults`, whose module imports this one.
    fit: Any = field(kw_only=True)

    def _coefficient_tables(self) -> list[Table]:
        return coefficient_tables(self._estimates, with_errors=True)

    def _equations(self) -> list[str]:
        return solved_relations(self._estimates)

    def _document(self) -> Document:
        document = super()._document()
        facts = [*document.facts, ("Identified", "yes" if self.identified else "no")]
        return replace(document, facts=facts, data={**document.data, "identified": self.identified})

    def _imposed_on(self, rank_test: Document) -> Document:
        """The description of a rank test whose estimates are these."""
        return replace(
            rank_test,
            facts=[*rank_test.facts, ("Restrictions", self.hypothesis)],
            equations=self._equations(),
            notes=[*rank_test.notes, *self.notes],
        )


def solved_relations(fit: Estimates) -> list[str]:
    """Those with a weight other than one on their series are written with that weight."""
    weights = fit.relations[list(fit.normalized_on), range(fit.rank)]
    lines = equations(fit)
    return [line if weight == 1 else f"{weight:.4g} {line}" for weight, line in zip(weights, lines)]


def _adjusts(design: Design, alpha: object, rank: int) -> NDArray[np.bool_]:
    adjusts = np.ones((design.p, rank), bool)
    for relation, entry in enumerate(by_relation("alpha", alpha, rank)):
        adjusts[list(find_series(design.panel.names, entry, "alpha")), relation] = False
    return adjusts


def _hypothesis(design: Design, written: list[list[Equation]], adjusts: NDArray[np.bool_]) -> str:
    parts = []
    for number, (own, free) in enumerate(zip(written, adjusts.T), 1):
        texts = list(dict.fromkeys(equation.text for equation in own))
        if still := [name for name, moves in zip(design.panel.names, free) if not moves]:
            texts.append(f"no adjustment of {listed(still)}")
        parts += [f"ec{number}: {', '.join(texts)}"] * bool(texts)
    return "; ".join(parts)


def _notes(found: Identification, fit: RestrictedEstimates) -> list[str]:
    notes = []
    for relation in fit.unidentified:
        zeros = [repr(equation.text) for equation in found.missing[relation]]
        notes.append(
            f"Relation {relation + 1} is not identified: it needs {len(zeros)} more "
            f"restriction{'s' * (len(zeros) > 1)}, such as {listed(zeros)}, with which it is shown."
        )
    if fit.unidentified:
        notes.append("The test, the forecasts and the responses hold without identification.")
    elif found.rests_on_alpha:
        notes.append(
            "Only the zeros in alpha identify the relations. The standard errors of beta take "
            "alpha as known, and so are too small."
        )
    errors = fit.regression.partialled()[0] * fit.regression.z1_lengths @ fit.relations
    if np.linalg.svd(errors / np.linalg.norm(errors, axis=0), compute_uv=False)[-1] < _MERGED:
        notes.append(
            "The likelihood is highest where two relations merge, so these data do not identify "
            "them; restrict them differently."
        )
    return notes


def restrict(
    free: Estimates,
    beta: object,
    alpha: object,
    calibration: Calibration | None,
    whole_model: Callable[[RestrictedSystem], object],
) -> RestrictedSystem:
    regression, design, rank = free.regression, free.regression.design, free.rank
    written = [read_equations(each, design.z1_names) for each in by_relation("beta", beta, rank)]
    adjusts = _adjusts(design, alpha, rank)
    if not any(written) and adjusts.all():
        raise InputError(
            f"restrict needs a restriction, such as beta=[['{design.z1_names[0]} = 1', …], …] or "
            "alpha=[[a series that does not adjust], …]"
        )
    if free.parameters > _MAX_PARAMETERS:
        raise InputError(
            f"restrict takes up to {_MAX_PARAMETERS} long-run parameters, and this model has "
            f"{free.parameters}; use test_beta or test_alpha, or fewer series"
        )
    found = identify(free, written, adjusts)
    unidentified = tuple(relation for relation in range(rank) if found.missing[relation])
    if not any(written) and sum(map(len, found.missing)) == rank * (rank - 1):
        # The model's own normalisation still holds.
        unidentified = ()
    estimates, stat = restricted_estimates(regression, found, unidentified)
    df = free.parameters - found.dimension
    test = RestrictedSystem(
        regression,
        estimates,
        _hypothesis(design, written, adjusts),
        stat * (df > 0),
        df,
        regression.loglik(rank) - stat / 2,
        _notes=tuple(_notes(found, estimates)),
        identified=not unidentified,
        fit=None,
    )

    def losses(factors: Floats) -> Floats:
        return Likelihood(found.given, factors).maximum_near(estimates.relations).loss

    return bootstrapped(replace(test, fit=whole_model(test)), losses, calibration)
