"""What a rank means, once each series' order of integration is known."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..base.dates import row_labels
from ..calibration.replications import Calibration
from ..data.clock import Clock
from ..data.series import Panel, find_series
from ..document.content import Column, Document, Table, listed
from ..rank import cautions
from ..rank.combined import CombinedTests
from ..rank.detectable import detectable_half_life
from ..rank.results import JohansenFourierResults
from ..rank.tables import rank_in_words, rank_verdict
from ..unit_roots.orders import Orders, evident_orders
from .side_steps import Settings, SideSteps

# A series is a relation by itself if its unit root is rejected, unless the likelihood-ratio test
# of that has a p-value below the first number. Above the second, a unit root's p-value below the
# third is enough.
_CLEARLY_NOT, _CLEARLY_SO, _DOUBTFUL_ROOT = 0.005, 0.2, 0.1
_ROWS_PER_SERIES = 25
_MOST_OUTLIERS, _OUTLIERS_IN_NOTE = 10, 5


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

    @property
    def tests(self) -> pd.DataFrame:
        """A row per null rank: each statistic with its p-value, the `p_value` that decides, and the
        statistic that it was `decided_by`."""
        return self.fit._tests

    @property
    def p_value(self) -> float:
        """Of rank 0, that there is no relation."""
        tests = self.fit._inference
        if isinstance(tests, CombinedTests):
            return tests[0].p_value
        return float(self.tests["p_value"].iloc[0])

    @functools.cached_property
    def detectable_half_life(self) -> float:
        """In rows: the slowest relation that the test would find in 80% of samples like this one.
        It is zero where even the fastest could well be missed."""
        fit, (_, count, threads, progress) = self.fit, self._settings
        tests = fit._inference
        if not isinstance(tests, CombinedTests):
            tests = CombinedTests((fit._regression,), None, count, fit.seed, threads, progress)
        return detectable_half_life(tests, fit.statistic, fit.sig_level)

    @property
    def _outlying_rows(self) -> list[int]:
        tests = self.fit._inference
        if not isinstance(tests, CombinedTests):
            return []
        return list(tests.read_through(self.fit.sig_level)[-1].outliers)

    @property
    def outliers(self) -> list[Any]:
        """The dates whose changes were all but left out, loudest first, and at most ten."""
        return list(self._panel.labels[self._outlying_rows[:_MOST_OUTLIERS]])

    @functools.cached_property
    def _evidence(self) -> Orders:
        fit = self.fit
        calibration = Calibration.for_checks(fit.sig_level, fit.seed, self._settings.threads)
        return evident_orders(self._panel, fit._regression.design.deterministic, calibration)

    @functools.cached_property
    def orders(self) -> pd.Series[int]:
        """Each series' order of integration about the model's terms, or about a trend. It is 1
        unless there is evidence for 0 or 2."""
        return self._evidence.orders

    def _of_order(self, order: int) -> list[str]:
        return list(self.orders.index[self.orders == order])

    @functools.cached_property
    def _stationary(self) -> list[str]:
        """The series that are relations by themselves."""
        if not 0 < self.rank < len(self._panel.names):
            return []
        names = list(self.fit._regression.design.series_names)
        fits = cautions.stationarity_p_values(self.fit._regression, self.rank)
        roots = self._evidence.p_values[self.orders.index.get_indexer(pd.Index(names))]
        alone = (self.orders[names].to_numpy() == 0) & (fits > _CLEARLY_NOT)
        alone |= (roots < _DOUBTFUL_ROOT) & (fits > _CLEARLY_SO)
        found = [row for row in np.argsort(-fits) if alone[row]]
        return [names[row] for row in sorted(found[: self.rank])]

    @property
    def _unexplained_rank(self) -> int:
        """Series that are stationary about trends give a relation for each but one of them, in
        which their trends cancel."""
        trending = set(self._evidence.about_trends) - set(self._stationary)
        return self.rank - len(self._stationary) - max(len(trending) - 1, 0)

    @property
    def cointegrated(self) -> bool:
        """Whether some relation ties I(1) series together."""
        return (
            0 < self.rank < len(self._panel.names)
            and self._unexplained_rank > 0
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
            words = f"{listed(names)} may be I(2), so this is no evidence of cointegration"
        elif len(stationary) < self.rank < count and not self.cointegrated:
            trending = self._evidence.about_trends
            words = (
                f"{listed(trending)} look stationary about trends"
                if len(trending) > 1
                else "each series looks stationary by itself"
            ) + ", so cointegration does not arise"
        elif self.rank == 0 and count > 1 and self.fit.statistic == "combined":
            words += f"; {self._reach}"
        return rank_verdict(self.fit.sig_level, self.fit.statistic, self.rank, words)

    @property
    def _reach(self) -> str:
        if self.detectable_half_life < 0.25:
            return "in a sample like this even a relation that closes at once could be missed"
        duration = Clock.of(self._panel).duration(self.detectable_half_life)
        return (
            f"a relation with a half-life of up to {duration} would probably have been found, and "
            "a slower one may be there"
        )

    def _about_outliers(self) -> list[str]:
        if not (rows := self._outlying_rows):
            return []
        dates = row_labels(self._panel.index, sorted(rows[:_OUTLIERS_IN_NOTE]))
        more = [f"{len(rows) - len(dates):,} more"] * (len(rows) > len(dates))
        where = "at" if self._panel.index is not None else "in row" + "s" * (len(rows) > 1)
        if len(rows) == 1:
            return [
                f"The change {where} {dates[0]} is an outlier. The test all but leaves it out; the "
                "estimates do not, unless exog= has a dummy for it."
            ]
        return [
            f"The changes {where} {listed(dates + more)} are outliers. The test all but leaves "
            "them out; the estimates do not, unless exog= has a dummy for each."
        ]

    def _about_orders(self) -> list[str]:
        notes = []
        if names := self._of_order(2):
            notes.append(
                f"{listed(names)} may be I(2), and the rank test takes series to be at most I(1). "
                "Use the difference of such a series, or its logarithm if it grows exponentially."
            )
        trending, about = self._evidence.about_trends, ""
        if trending:
            which = "" if trending == self._of_order(0) else f"{listed(trending)} "
            about = f" ({which}about a trend)"
        if self._mixed_orders:
            notes.append(
                f"The orders are mixed: a unit root is rejected for {listed(self._of_order(0))} "
                f"only{about}. The bounds test, `ardl_bounds`, allows for that."
            )
        elif self.rank == 0 and (names := self._of_order(0)):
            remedy = "; model=3 allows for a trend" if trending else ""
            notes.append(
                f"Rank 0 means unit roots, but a test of each series alone rejects one for "
                f"{listed(names)}{about}, so the rank may be too low{remedy}."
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
        notes += self._about_outliers()
        if self.rank == 0 and fit.p > 1 and fit.T_eff < _ROWS_PER_SERIES * fit.p:
            notes.append(
                f"With {fit.T_eff} observations for {fit.p} series the test has little power, so "
                "rank 0 is weak evidence. A test of one relation, such as `ardl_bounds`, may have "
                "more."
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
            data={
                **document.data,
                "cointegrated": self.cointegrated,
                "p_value": self.p_value,
                "detectable_half_life": None if self.rank else self.detectable_half_life,
                "outliers": row_labels(self._panel.index, self._outlying_rows[:_MOST_OUTLIERS]),
            },
        )
