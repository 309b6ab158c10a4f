"""What the user asked for: the series, their terms, and how the order is found."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass, replace

import numpy as np

from ..base.checks import Floats
from ..base.errors import InputError
from ..base.linalg import independent_columns
from ..base.models import find_model
from ..base.pickles import stored
from ..data.series import Panel
from ..data.terms import Terms
from ..rank.design import Design
from .equation import Equation

CASES = (
    "no terms",
    "restricted constant",
    "free constant",
    "free constant, restricted trend",
    "free constant and trend",
)
CRITERIA = ("aic", "bic", "hq")


def partial_sums(levels: Floats, split: tuple[int, ...]) -> Floats:
    """Each series in `split` becomes the sums of its rises and of its falls, from zero."""
    columns = []
    for series, values in enumerate(levels.T):
        changes = np.diff(values, prepend=values[0])
        parts = [changes.clip(min=0).cumsum(), changes.clip(max=0).cumsum()]
        columns += parts if series in split else [values]
    return np.column_stack(columns)


@stored
@dataclass(frozen=True, eq=False)
class ArdlSpecification:
    # y and x, before any split.
    panel: Panel
    # The positions in `panel` of the regressors whose rises and falls enter apart.
    split: tuple[int, ...]
    case: int
    n: int
    seasons: int
    exog: Panel | None
    # The given order, or the longest that `criterion` may choose.
    longest: tuple[int, ...]
    criterion: str | None

    @classmethod
    def of(cls, equation: Equation, case: int) -> ArdlSpecification:
        """That takes the equation's series and order as given."""
        design = equation.design
        return cls(
            design.panel, (), case, design.n, design.seasons, design.exog, equation.order, None
        )

    @functools.cached_property
    def series(self) -> Panel:
        """y and the regressors after the split."""
        if not self.split:
            return self.panel
        names = tuple(
            name + sign
            for position, name in enumerate(self.panel.names)
            for sign in (("+", "-") if position in self.split else ("",))
        )
        values = partial_sums(self.panel.values, self.split)
        if len(set(names[1:])) < len(names[1:]):
            raise InputError("asymmetric: a regressor has the name of a partial sum; rename it")
        for name, rises in self.rises.items():
            for verb, total in zip(("rises", "falls"), values[-1, rises : rises + 2]):
                if total == 0:
                    raise InputError(
                        f"asymmetric: {name!r} never {verb}, so it cannot be split; leave it whole"
                    )
        return replace(self.panel, values=values, names=names)

    @property
    def rises(self) -> dict[str, int]:
        """For each split regressor, the position of its rises in `series`. Its falls follow."""
        return {self.panel.names[at]: at + before for before, at in enumerate(self.split)}

    @property
    def has_constant(self) -> bool:
        return self.case > 1

    def design(self, lags: int) -> Design:
        """Cases 1 to 5 are Johansen's models 0 to 4. Fourier terms are free."""
        spec = replace(find_model(self.case - 1), z2_fourier=True)
        period = float(len(self.panel))
        return Design(self.series, lags, spec, self.n, period, self.seasons, self.exog, ())

    @property
    def terms(self) -> Terms:
        """For the tests that are made on the equation's behalf. They have at least a constant."""
        terms = self.design(1).deterministic
        powers = (("power", 0), ("power", 1))[: max(terms.powers, 1)]
        waves = tuple(term for term in terms.free if term[0] != "power")
        return Terms(terms.clock, powers + waves, self.seasons, self.exog)

    def exog_after(self, skipped: int) -> Panel | None:
        """Without the dummies that mark only the first `skipped` rows."""
        if not self.exog:
            return None
        terms, rows = self.design(1).deterministic, np.arange(skipped, len(self.panel))
        columns = [terms.calendar_at(rows), terms.restricted_at(rows), self.exog.values[rows]]
        needed = independent_columns(np.hstack(columns))[-len(self.exog.names) :]
        return self.exog.select(np.flatnonzero(needed).tolist()) if needed.any() else None

    def equation(self, order: tuple[int, ...]) -> Equation:
        return Equation(replace(self.design(max(order)), exog=self.exog_after(max(order))), order)

    @property
    def counts(self) -> list[int]:
        """The differences of each series in the longest order."""
        return [self.longest[0] - 1, *self.longest[1:]]

    @property
    def factor(self) -> float | None:
        """What one more coefficient must divide the sum of squares by, to be worth its place."""
        if self.criterion is None:
            return None
        rows = len(self.panel) - max(self.longest)
        penalties = {"aic": 2, "bic": math.log(rows), "hq": 2 * math.log(math.log(rows))}
        return math.exp(penalties[self.criterion] / rows)
