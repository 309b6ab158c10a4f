"""The result of rank tests over windows."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..base.checks import Floats
from ..base.dates import row_labels
from ..base.pickles import stored
from ..calibration.p_values import failure_notes, upper_critical_values, upper_p_values
from ..calibration.replications import count_failed, describe_draws
from ..document.content import Column, Document, Table, fixed, p_value_text, percent, records_of
from ..document.result import Result
from ..document.style import GREY, Size, legend_below, panels, set_title, time_axis
from ..null.curves import Curves
from ..rank.design import Design
from ..rank.tables import model_label
from .windows import Windows

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@stored
@dataclass(frozen=True, eq=False, repr=False)
class RollingResult(Result):
    """Each table has a row for each window, labelled by its last row. A window in which a series
    is constant has NaN, and a rank of −1."""

    _design: Design
    _windows: Windows
    _values: Floats
    # The trace statistic's limit laws, and its largest values by replication and rank.
    _laws: Floats
    _maxima: Floats | None
    _normalized_on: int
    _warnings: tuple[str, ...]
    sig_level: float
    seed: int

    @functools.cached_property
    def index(self) -> pd.Index[Any]:
        return self._design.panel.labels[self._windows.length - 1 :: self._windows.step]

    def _part(self, position: int) -> Floats:
        return self._values[:, position * self._design.p :][:, : self._design.p]

    def _by_rank(self, values: Floats) -> pd.DataFrame:
        return pd.DataFrame(values, self.index, pd.RangeIndex(self._design.p, name="r"))

    @functools.cached_property
    def trace(self) -> pd.DataFrame:
        """A column for each null rank r."""
        return self._by_rank(self._part(0))

    @functools.cached_property
    def max_eig(self) -> pd.DataFrame:
        return self._by_rank(self._part(1))

    @functools.cached_property
    def p_values(self) -> pd.DataFrame:
        """Of the trace statistics, by the limit law, one window at a time."""
        return self._by_rank(Curves(self._laws).sf(self._part(0)))

    @functools.cached_property
    def critical_values(self) -> pd.Series[float]:
        """Of the trace statistic in one window, at `sig_level`."""
        values = Curves(self._laws).value_at(-ndtri(np.array([self.sig_level])))
        return pd.Series(values, pd.RangeIndex(self._design.p, name="r"), name="critical_value")

    @functools.cached_property
    def selected_rank(self) -> pd.Series[int]:
        rejected = self._part(0) >= self.critical_values.to_numpy()
        ranks = np.logical_and.accumulate(rejected, axis=1).sum(axis=1) - np.isnan(
            self._values[:, 0]
        )
        return pd.Series(ranks, self.index, name="rank")

    @functools.cached_property
    def beta(self) -> pd.DataFrame:
        """The strongest relation, as at rank 1, with a column for each series."""
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = self._part(2) / self._part(2)[:, [self._normalized_on]]
        return pd.DataFrame(ratios, self.index, list(self._design.panel.names))

    @property
    def band(self) -> pd.Series[float] | None:
        """For each r, the value that the trace statistic passes in any window with probability
        `sig_level`, if the rank is r throughout. None without `n_boot`."""
        if self._maxima is None:
            return None
        values = upper_critical_values(self._maxima, [self.sig_level])[:, 0]
        return pd.Series(values, self.critical_values.index, name="band")

    @property
    def band_p_values(self) -> pd.Series[float] | None:
        """For each r, of the largest trace statistic over the windows."""
        if self._maxima is None:
            return None
        values = upper_p_values(self._maxima, self.trace.max().to_numpy())
        return pd.Series(values, self.critical_values.index, name="p_value")

    @property
    def crossed(self) -> bool | None:
        """Whether some window passes the band for r = 0."""
        p_values = self.band_p_values
        return None if p_values is None else bool(p_values.iloc[0] <= self.sig_level)

    @property
    def notes(self) -> list[str]:
        remedy = (
            "only the band holds for all"
            if self._maxima is not None
            else "n_boot=999 gives a band that holds for all"
        )
        pointwise = (
            f"The p-values and ranks are pointwise. Over {len(self.index):,} windows some reject "
            f"by chance, and in long runs, since windows overlap; {remedy} windows at once."
        )
        failed = int(np.isnan(self._values[:, 0]).sum())
        empty = f"In {failed:,} windows a series is constant or collinear, so they have no result."
        notes = [pointwise, *self._warnings, *[empty] * (failed > 0)]
        for rank, maxima in enumerate([] if self._maxima is None else self._maxima.T):
            notes += failure_notes(
                count_failed(maxima), len(maxima), f" in the band for r = {rank}"
            )
        return notes

    def _labels(self, positions: list[int]) -> list[str]:
        ends = self._windows.ends(len(self._design.panel))
        return row_labels(self._design.panel.index, [ends[position] - 1 for position in positions])

    def _overview(self) -> Table:
        trace = self.trace
        frame = pd.DataFrame(
            {
                "null": [f"r <= {rank}" for rank in trace.columns],
                "rejected": (trace >= self.critical_values).mean(),
                "largest": trace.max(),
                "at": self._labels(np.nanargmax(self._part(0), axis=0).tolist()),
                "critical_value": self.critical_values,
            }
        )
        columns = [
            Column("null", "H0"),
            Column("rejected", "Windows rejecting", "{:.1%}".format),
            Column("largest", "Largest trace", fixed(2)),
            Column("at", "Ending", str),
            Column("critical_value", "Pointwise cv", fixed(2)),
        ]
        if self._maxima is not None:
            frame = frame.assign(band=self.band, p_value=self.band_p_values)
            columns += [
                Column("band", "Band", fixed(2)),
                Column("p_value", "p-value", p_value_text),
            ]
        return Table("overview", "Over all windows", columns, records_of(frame))

    def _verdict(self) -> str:
        last, level = self.selected_rank.iloc[-1], percent(self.sig_level)
        share = (self.selected_rank > 0).mean()
        verdict = f"At the {level} level, {share:.0%} of the windows have a rank above 0"
        verdict += f", and the last has rank {last}." if last >= 0 else "."
        if self.crossed is None:
            return verdict
        if self.crossed:
            return f"{verdict} The band is crossed, so there is a relation in some window."
        return f"{verdict} The band is not crossed, so there is no evidence of cointegration."

    def _display(self) -> Document:
        design, windows = self._design, self._windows
        kind = "expanding from" if windows.expanding else "of"
        facts = [
            ("Series", ", ".join(design.panel.names)),
            (
                "Windows",
                f"{len(self.index):,} {kind} {windows.length:,} rows, in steps of {windows.step}",
            ),
            ("Model", model_label(design.spec, 0)),
            ("VAR order", f"k = {design.k}"),
        ]
        dummies = [f"{design.seasons} seasons"] * (design.seasons > 1)
        if dummies := dummies + list(design.deterministic.exog_names):
            facts.append(("Unrestricted", ", ".join(dummies)))
        if self._maxima is not None:
            facts.append(("Band", describe_draws("bootstrap", len(self._maxima), self.seed)))
        data = {
            "window": windows.length,
            "step": windows.step,
            "expanding": windows.expanding,
            "k": design.k,
        }
        data |= {name: getattr(self, name) for name in ("sig_level", "seed", "crossed")}
        return Document(
            "Rolling rank test",
            facts,
            [self._overview()],
            (),
            self.notes,
            self._verdict(),
            data | {"model": design.spec.key},
        )

    def _document(self) -> Document:
        parts = {
            "trace": self.trace,
            "max_eig": self.max_eig,
            "p_value": self.p_values,
            "beta": self.beta,
        }
        frame = pd.concat(
            [self.selected_rank, *(part.add_prefix(f"{name}_") for name, part in parts.items())],
            axis=1,
        )
        frame.insert(0, "end", self._labels(list(range(len(frame)))))
        table = Table(
            "windows", "Windows", [Column(name, name) for name in frame.columns], records_of(frame)
        )
        return replace(display := self._display(), tables=[table, *display.tables])

    def plot(self, figsize: Size | None = None) -> Figure:
        """The trace statistic for r = 0, the selected rank, and the first relation."""
        beta = self.beta.drop(columns=self.beta.columns[self._normalized_on]).iloc[:, :7]
        with panels(2 + (beta.shape[1] > 0), 1, figsize, 1.7) as (figure, (top, middle, *bottom)):
            x = time_axis(top, self.index, 8)
            top.plot(x, self.trace[0], color=GREY)
            lines = [
                top.axhline(
                    self.critical_values.iloc[0], color="black", linewidth=0.9, linestyle=":"
                )
            ]
            labels = [f"Pointwise {percent(self.sig_level)} value"]
            if (band := self.band) is not None:
                lines.append(
                    top.axhline(band.iloc[0], color="black", linewidth=0.9, linestyle="--")
                )
                labels.append("Band for all windows")
            set_title(top, "Trace statistic for r = 0, by the window's end", 80)
            ranks = self.selected_rank.where(self.selected_rank >= 0)
            middle.step(time_axis(middle, self.index, 8), ranks, where="post", color=GREY)
            middle.set(yticks=range(0, self._design.p + 1, self._design.p // 6 + 1))
            set_title(middle, "Rank, pointwise")
            for axes in bottom:
                lines += axes.plot(time_axis(axes, self.index, 8), beta.to_numpy(), linewidth=0.9)
                labels += list(beta.columns)
                # Where there is no relation, the normalised coefficients explode.
                low, high = np.nanquantile(beta.to_numpy(), [0.05, 0.95])
                margin = (high - low) / 2 or 1.0
                axes.set_ylim(low - margin, high + margin)
                set_title(
                    axes,
                    f"First relation, normalised on {self.beta.columns[self._normalized_on]}",
                    80,
                )
            legend_below(figure, lines, labels)
        return figure
