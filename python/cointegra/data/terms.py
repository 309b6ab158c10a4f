"""What is deterministic in a model. Whatever works on the model's behalf receives this value."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..base.checks import Floats, whole_number
from ..base.dates import row_labels
from ..base.errors import InputError
from ..base.linalg import independent_columns
from ..base.models import Term
from ..base.pickles import stored
from ..base.terms import TRENDS, count_terms, describe_terms, term_name, terms_at, trend_terms
from .clock import Clock
from .series import Panel, as_panel

Rows = NDArray[np.int64]

MAX_SEASONS = 366


@stored
@dataclass(frozen=True, eq=False)
class Terms:
    """The columns are the `free` terms, centred seasonal dummies, an impulse dummy for each of the
    `presample` rows after a break, `exog`, and the `restricted` terms, in that order."""

    clock: Clock
    # Powers of t, Fourier terms and regimes.
    free: tuple[Term, ...]
    seasons: int = 1
    exog: Panel | None = None
    # Those that enter an error-correction model only through its relations.
    restricted: tuple[Term, ...] = ()
    # Of the Fourier terms, where they are a cycle and not the shape of this one sample.
    period: float | None = None
    # The rows before each break.
    breaks: tuple[int, ...] = ()
    # The rows before t = 1.
    presample: int = 0

    def __len__(self) -> int:
        dummies = self.seasons - 1 + len(self.impulse_rows)
        return len(self.free) + dummies + len(self.exog_names) + len(self.restricted)

    @property
    def powers(self) -> int:
        """0 without a constant, 1 with one, 2 with a trend and 3 with its square."""
        terms = self.free + self.restricted
        regimes = ("regime", 0) in terms, ("regime_trend", 0) in terms
        return count_terms(terms, "power") + sum(regimes)

    @property
    def frequencies(self) -> int:
        return count_terms(self.free + self.restricted, "sin")

    @property
    def exog_names(self) -> tuple[str, ...]:
        return self.exog.names if self.exog else ()

    @property
    def impulse_rows(self) -> list[int]:
        return [before + lag for before in self.breaks for lag in range(self.presample)]

    @property
    def key(self) -> list[object] | None:
        """What a simulated law depends on, ready for JSON; None where that includes `exog`."""
        if self.exog:
            return None
        return [self.free, self.seasons, self.restricted, self.period, self.breaks, self.presample]

    def describe(self) -> str:
        smooth = trend_terms(TRENDS[self.powers], self.frequencies)
        parts = [describe_terms(smooth)] * bool(smooth or not len(self))
        parts += ["breaks"] * bool(self.breaks) + [f"{self.seasons} seasons"] * (self.seasons > 1)
        return ", ".join([*parts, *self.exog_names])

    @property
    def calendar_names(self) -> list[str]:
        return [
            *map(term_name, self.free),
            *(f"season{season}" for season in range(1, self.seasons)),
            *(f"impulse {label}" for label in row_labels(self.clock.index, self.impulse_rows)),
        ]

    @property
    def names(self) -> list[str]:
        return [*self.calendar_names, *self.exog_names, *map(term_name, self.restricted)]

    def _smooth_at(self, terms: tuple[Term, ...], rows: Rows) -> Floats:
        edges = tuple(before - self.presample for before in self.breaks)
        length = self.clock.rows - self.presample
        return terms_at(terms, rows + 1 - self.presample, length, self.period, edges).T

    def calendar_at(self, rows: Rows) -> Floats:
        """The free columns but `exog`, at any rows, inside the sample or outside."""
        columns = [self._smooth_at(self.free, rows)]
        if self.seasons > 1:
            season = (self.clock.first_season(self.seasons) + rows) % self.seasons
            columns.append((season[:, None] == np.arange(self.seasons - 1)) - 1 / self.seasons)
        if self.breaks:
            columns.append((rows[:, None] == np.array(self.impulse_rows, int)).astype(float))
        return np.hstack(columns)

    def restricted_at(self, rows: Rows) -> Floats:
        return self._smooth_at(self.restricted, rows)

    def at(self, rows: Rows, exog: Floats | None = None) -> Floats:
        """Every column. Rows outside the sample need their own `exog`, if the model has any."""
        given = [exog] if exog is not None else [self.exog.values[rows]] if self.exog else []
        return np.hstack([self.calendar_at(rows), *given, self.restricted_at(rows)])

    @functools.cached_property
    def columns(self) -> Floats:
        """On every row of the sample."""
        return self.at(np.arange(self.clock.rows))

    def basis(self, skipped: int = 0) -> Floats:
        """Orthonormal columns that span the terms after the first `skipped` rows. A dummy that
        lies within those rows adds none."""
        columns = self.columns[skipped:]
        basis: Floats = np.linalg.qr(columns[:, independent_columns(columns)])[0]
        return basis

    def resized(self, rows: int) -> Terms:
        """The same terms on a likeness of the sample that has this many rows."""
        if rows == self.clock.rows:
            return self
        share, exog = rows / self.clock.rows, self.exog
        if exog:
            spaced = np.arange(rows) * self.clock.rows // rows
            exog = Panel(exog.values[spaced], exog.names, None, False)
        breaks = tuple(round(before * share) for before in self.breaks)
        period = self.period and self.period * share
        return replace(self, clock=Clock(rows), exog=exog, period=period, breaks=breaks)

    def of_changes(self) -> Terms:
        """The terms of the series' differences, from the second row on. They keep a constant, for
        a drift, and a broken trend becomes a constant for each regime."""
        terms, exog = self.free + self.restricted, self.exog
        regimes = tuple(("regime", j) for kind, j in terms if kind == "regime_trend")
        waves = tuple(term for term in terms if term[0] in ("sin", "cos"))
        constant = regimes or (("power", 0),) * bool(self.powers)
        if exog:
            exog = Panel(np.diff(exog.values, axis=0), exog.names, None, False)
        breaks = tuple(before - 1 for before in self.breaks)
        return Terms(
            self.clock.after(1), constant + waves, self.seasons, exog, (), self.period, breaks, 1
        )


def checked_seasons(seasons: object) -> int:
    return 1 if seasons is None else whole_number("seasons", seasons, 1, MAX_SEASONS)


def with_exog(panel: Panel, exog: object, argument: str = "data") -> tuple[Panel, Panel | None]:
    """Both on their common rows. `argument` names what `panel` came from."""
    if exog is None:
        return panel, None
    return panel.aligned(as_panel(exog, "exog", "exog"), f"{argument} and exog")


def make_terms(
    panel: Panel,
    trend: object,
    n: object = 0,
    seasons: object = None,
    exog: object = None,
    *,
    trends: tuple[str, ...] = TRENDS,
    argument: str = "data",
) -> Terms:
    """The terms of a single equation, from the user's arguments. `with_exog` comes first, since
    it may cost `panel` its incomplete end rows."""
    regressors = None if exog is None else as_panel(exog, "exog", "exog")
    if regressors:
        panel.require_same_rows(regressors, f"{argument} and exog")
    terms = Terms(
        Clock.of(panel),
        trend_terms(trend, n, trends),
        checked_seasons(seasons),
        regressors,
    )
    if terms.exog and len(terms) < len(panel):
        independent = independent_columns(terms.columns)
        if not independent.all():
            raise InputError(
                f"exog: column {terms.names[int(independent.argmin())]!r} is collinear with the "
                "deterministic terms or the other exog columns; leave it out"
            )
    return terms
