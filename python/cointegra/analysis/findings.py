"""What a rank means, once each series' order of integration is known."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..base.engine import Engine
from ..calibration.replications import Calibration
from ..data.series import Panel, find_series
from ..data.terms import make_terms
from ..document.content import Column, Document, Table, listed
from ..rank import cautions
from ..rank.results import JohansenFourierResults
from ..rank.tables import rank_in_words, rank_verdict
from ..unit_roots.testing import orders_of
from .side_steps import Settings, SideSteps

# Of the likelihood-ratio test that a series is a relation by itself: below the first p-value it
# overrules the unit-root test, and above the second it needs no support from it.
_CLEARLY_NOT, _CLEARLY_SO = 0.001, 0.2
_ROWS_PER_SERIES = 25


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    fit: JohansenFourierResults
    _panel: Panel
    _choices: tuple[str, ...]
    _settings: Settings

    @property
    def rank(self) -> int:
        """The selected rank. A stationary series counts in it; see `cointegrated`."""
        return self.fit.selected_rank or 0

    @property
    def k(self) -> int:
        return self.fit.k

    @property
    def n(self) -> int:
        return self.fit.n

    @functools.cached_property
    def orders(self) -> pd.Series[int]:
        """Each series' order of integration, as `integration_order` finds it."""
        fit, settings = self.fit, self._settings
        terms = make_terms(
            self._panel, "ct" if fit.spec.z1_trend or fit.spec.z2_trend else "c", fit.n
        )
        calibration = Calibration.for_checks(fit.sig_level, fit.seed)
        calibration = replace(
            calibration,
            count=max(calibration.count, settings.n_boot),
            engine=Engine(settings.threads, settings.progress),
        )
        return orders_of(self._panel, terms, calibration)

    def _of_order(self, order: int) -> list[str]:
        return list(self.orders.index[self.orders == order])

    @functools.cached_property
    def _stationary(self) -> list[str]:
        """The series that are relations by themselves."""
        if not 0 < self.rank < len(self._panel.names):
            return []
        names, p_values = (
            self.fit.series_names,
            cautions.stationarity_p_values(self.fit._regression, self.rank),
        )
        needed = np.where(self.orders[names] == 0, _CLEARLY_NOT, _CLEARLY_SO)
        found = [row for row in np.argsort(-p_values) if p_values[row] > needed[row]]
        return [names[row] for row in sorted(found[: self.rank])]

    @property
    def cointegrated(self) -> bool:
        """Whether some relation ties I(1) series together."""
        return (
            0 < self.rank < len(self._panel.names)
            and len(self._stationary) < self.rank
            and bool(self._of_order(1))
            and not self._of_order(2)
        )

    @property
    def _mixed_orders(self) -> bool:
        return set(self.orders) == {0, 1}

    @property
    def verdict(self) -> str:
        """One plain sentence."""
        count, stationary = len(self._panel.names), self._stationary
        words = rank_in_words(self.rank, count, stationary)
        if self.rank and (names := self._of_order(2)):
            words = f"but {listed(names)} may be I(2), so this is no evidence of cointegration"
        elif len(stationary) < self.rank < count and not self.cointegrated:
            words = "but each series looks stationary by itself, so cointegration does not arise"
        return rank_verdict(self.fit.sig_level, self.fit.statistic, self.rank, words)

    def _about_orders(self) -> list[str]:
        notes = []
        if names := self._of_order(2):
            notes.append(
                f"{listed(names)} may be I(2), and the rank test takes series to be at most I(1). "
                "Use the difference of such a series, or its logarithm if it grows exponentially."
            )
        if self._mixed_orders:
            notes.append(
                f"The orders are mixed: a unit root is rejected for {listed(self._of_order(0))} "
                "only. The bounds test, `ardl_bounds`, allows for that."
            )
        if self.rank == len(self._panel.names) and (names := self._of_order(1)):
            notes.append(
                f"Full rank means stationary series, but a unit root is not rejected for "
                f"{listed(names)}, so the rank may be too high."
            )
        return notes

    @functools.cached_property
    def notes(self) -> list[str]:
        """The reasons to doubt the verdict."""
        fit = self.fit
        own = cautions.about_orders(fit._regression, fit.selected_rank)
        notes = [*(note for note in fit.notes if note not in own), *self._about_orders()]
        if self.rank == 0 and fit.p > 1 and fit.T_eff < _ROWS_PER_SERIES * fit.p:
            notes.append(
                f"With {fit.T_eff} observations for {fit.p} series the test has little power, so "
                "rank 0 is weak evidence. A test of one relation, such as `ardl_bounds`, has more."
            )
        return notes

    def _side_steps(self, y: object = None) -> SideSteps:
        """The bounds test needs an I(1) series on the left, so that is the default there."""
        first = int(np.argmax(self.orders == 1)) if self._mixed_orders else 0
        (dependent,) = find_series(self._panel.names, y, "y") or (first,)
        return SideSteps(self.fit, self._panel, self._settings, dependent)

    def _orders_table(self) -> Table:
        columns = [Column("series", "Series"), Column("order", "Order", "I({})".format)]
        records = [{"series": name, "order": order} for name, order in self.orders.items()]
        return Table("orders", "Orders of integration", columns, records)

    def _rank_document(self) -> Document:
        document = self.fit._document()
        further = [note for note in document.notes if note not in self.fit.notes]
        return replace(
            document,
            tables=[*document.tables, self._orders_table()],
            notes=[*self._choices, *self.notes, *further],
            verdict=self.verdict,
            data={**document.data, "cointegrated": self.cointegrated},
        )
