"""What the screens of pairs and of baskets share: their checked input, and their results' form."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..base.checks import Floats, whole_number
from ..base.dates import row_labels, span_label
from ..base.engine import Engine
from ..base.errors import InputError
from ..calibration.replications import MAX_SIMS, Calibration
from ..document.content import Column, Table, listed, percent, records_of
from ..document.result import Result
from ..document.style import GREY, Size, panels, set_title, time_axis
from .faults import Fault, excluded, find_faults, flagged_table
from .holdout import held_rows
from .market import Market, as_market
from .pair_law import LagSettings
from .spreads import Relation

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The bootstrap's quantiles, and not only its rank, are read.
_FEWEST_REPLICATIONS = 99
_NAMED = 10

HOLDOUT_COLUMN = Column("holdout_p_value", "Holdout p", "{:.2g}".format)


def checked_calibration(
    n_boot: object, sig_level: object, seed: object, engine: Engine
) -> Calibration:
    count = whole_number("n_boot", n_boot, _FEWEST_REPLICATIONS, MAX_SIMS)
    return Calibration.checked("bootstrap", ("n_boot", count), sig_level, seed, engine)


@dataclass(frozen=True)
class Universe:
    market: Market
    # The rows before the holdout, and how many follow.
    searched: Floats
    held: int
    faults: tuple[Fault, ...]

    @classmethod
    def checked(
        cls,
        data: object,
        holdout: object,
        keep_flagged: object,
        settings: LagSettings,
        engine: Engine,
    ) -> Universe:
        market = as_market(data, settings.min_rows)
        held = held_rows(holdout, len(market.index), settings)
        searched = market.first_rows(len(market.index) - held)
        return cls(market, searched, held, find_faults(market, searched, keep_flagged, engine))

    @property
    def excluded(self) -> list[Fault]:
        return excluded(self.faults, self.searched.shape[1])

    @property
    def held_values(self) -> Floats:
        return self.market.values[:, self.searched.shape[1] :]

    def left_out(self, others: list[tuple[str, str | None, str]]) -> pd.DataFrame:
        """The faulty series, and then `others`: a series, the other of a pair, and the reason."""
        market, faults = self.market, self.excluded
        records: list[tuple[object, ...]] = [
            (name, None, why, None) for name, why in market.left_out
        ]
        for fault, date in zip(faults, market.dates([fault.row for fault in faults])):
            records.append((market.names[fault.series], None, fault.reason, date))
        records += [(*other, None) for other in others]
        return pd.DataFrame(records, columns=["series", "other", "reason", "date"], dtype=object)


def some_of(names: list[str]) -> str:
    return listed(names[:_NAMED] + [f"{len(names) - _NAMED:,} more"] * (len(names) > _NAMED))


class Search(Result):
    """A table of spreads, strongest first."""

    table: pd.DataFrame
    left_out: pd.DataFrame
    holdout: int
    sig_level: float
    _market: Market
    _settings: LagSettings
    _faults: tuple[Fault, ...]

    @abstractmethod
    def _relation(self, record: pd.Series[Any]) -> Relation:
        """That of a row of `table`."""

    def _fitted_rows(self) -> NDArray[np.intp] | slice:
        return slice(len(self._market.index) - self.holdout)

    def _relation_at(self, row: object, argument: str = "row") -> Relation:
        if self.table.empty:
            raise InputError("nothing could be tested; see left_out")
        return self._relation(self.table.iloc[whole_number(argument, row, 0, len(self.table) - 1)])

    def zscore(self, row: int = 0, data: object = None) -> pd.Series[float]:
        """`spread` in standard deviations. Its centre and its deviation are those of the rows
        that were searched, so a date has the same value in any `data`."""
        relation = self._relation_at(row)
        deviation = relation.deviation(self._market, self._fitted_rows())
        return relation.spread(self._market, data) / deviation

    @property
    def flagged(self) -> pd.DataFrame:
        """The series with a bad tick or a jump, or that are stationary by themselves: `series`,
        `fault`, `date`, `reason`, and whether `keep_flagged` has `kept` it."""
        return flagged_table(self._market, self._faults)

    def _figure(self, count: int, figsize: Size | None, kind: str, remarks: list[str]) -> Figure:
        count = min(whole_number("count", count, 1, 40), max(len(self.table), 1))
        market, relations = self._market, [*map(self._relation_at, range(count))]
        with panels(count, 2, figsize, 1.7, f"Spreads of the strongest {kind}") as (figure, grid):
            for axes, relation, remark in zip(grid, relations, remarks):
                spread = relation.spread(market, None)
                times = time_axis(axes, spread.index, 4)
                axes.plot(times, spread.to_numpy(), linewidth=0.7)
                deviation = relation.deviation(market, self._fitted_rows())
                for multiple, dashes in ((-2, ":"), (0, "-"), (2, ":")):
                    axes.axhline(multiple * deviation, color=GREY, linewidth=0.8, linestyle=dashes)
                held = spread.index.isin(market.index[len(market.index) - self.holdout :])
                if held.any():
                    axes.axvspan(times[int(held.argmax())], times[-1], color=GREY, alpha=0.15)
                set_title(axes, f"{spread.name}{remark}")
        return figure

    def _series_notes(self) -> list[str]:
        market, rows = self._market, len(self._market.index) - self.holdout
        out = {fault.series for fault in excluded(self._faults, rows)}
        flagged: dict[str, list[str]] = {"out": [], "kept": [], "late": []}
        for fault in self._faults:
            group = "kept" if fault.kept else "out" if fault.series in out else "late"
            flagged[group].append(market.names[fault.series])
        cause = "A bad tick, a jump as at a split, or being stationary makes a series pair with any"
        sentences = [
            ([name for name, _ in market.left_out], "These series were left out: {}."),
            (
                flagged["out"],
                f"{cause} other, so these were kept out of the ranking: {{}}. Correct them, or "
                "name them in keep_flagged.",
            ),
            (flagged["kept"], f"{cause} other, so do not trust the rows with these: {{}}."),
            (
                flagged["late"],
                "These have a bad tick or a jump in the holdout, so none of their spreads can be "
                "confirmed: {}.",
            ),
        ]
        return [sentence.format(some_of(names)) for names, sentence in sentences if names]

    def _facts(self) -> list[tuple[str, str]]:
        labels, rows = self._market.labels, len(self._market.index)
        facts = [("Sample", span_label(labels, 0, rows - self.holdout - 1))]
        if self.holdout:
            facts.append(("Holdout", span_label(labels, rows - self.holdout, rows - 1)))
        return [*facts, ("ADF lags", self._settings.describe())]

    def _side_tables(self, rows: int | None) -> list[Table]:
        """What was left out, and the flagged series that were not."""
        market, dated = self._market, [fault for fault in self._faults if fault.row is not None]
        labels = row_labels(market.labels, [fault.row or 0 for fault in dated])
        dates = {market.names[fault.series]: label for fault, label in zip(dated, labels)}

        def records(frame: pd.DataFrame) -> list[dict[str, Any]]:
            return [
                record
                | ({"date": dates[record["series"]]} if record.get("date") is not None else {})
                for record in records_of(frame.iloc[:rows])
            ]

        series, reason = Column("series", "Series"), Column("reason", "Reason")
        others = [Column("other", "With")] * bool(self.left_out["other"].notna().any())
        out = {fault.series for fault in excluded(self._faults, len(market.index) - self.holdout)}
        ranked = flagged_table(market, tuple(f for f in self._faults if f.series not in out))
        tables = [
            Table("left_out", "Left out", [series, *others, reason], records(self.left_out)),
            Table("flagged", "Flagged, but ranked", [series, reason], records(ranked)),
        ]
        return [table for table in tables if table.records]

    def _holdout_verdict(self) -> str:
        count = int(self.table["confirmed"].sum())
        return (
            f"At the {percent(self.sig_level)} level, the holdout confirms {count:,} of the "
            f"table's {len(self.table):,}."
        )
