"""The result of `analyze`."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..base.pickles import stored
from ..document.content import Document
from ..document.report import Report
from ..document.result import Reportable
from ..rank.combined import CombinedTests
from .findings import Findings
from .page import rank_report


@stored
@dataclass(frozen=True, eq=False, repr=False)
class Analysis(Reportable, Findings):
    """A rank test with its choices, its checks and its verdict. Only the rank is found at once."""

    def _document(self) -> Document:
        return self._rank_document()

    def _report(self) -> Report:
        return replace(rank_report(self), repeat=self._call())

    def _office(self, whole: bool) -> Report:
        return self._report()

    @property
    def _rechooses_k(self) -> bool:
        """Whether each replication chose its own order, so that giving k would be another test."""
        tests = self.fit._inference
        return isinstance(tests, CombinedTests) and tests.longest is not None

    def _call(self) -> str:
        fit, design, tests = self.fit, self.fit._regression.design, self.fit._inference
        usual = tests.adaptive and fit.inference == "wild"
        settled = {
            "k": None if self._rechooses_k else fit.k,
            "k_max": self._settings.k_max,
            "model": fit.spec.key,
            "n": fit.n if tests.n_max is None else "auto",
            "n_max": tests.n_max,
            "period": design.period,
            "seasons": design.seasons,
            "breaks": list(design.breaks) or None,
            "weakly_exogenous": fit.weakly_exogenous or None,
            "inference": None if usual else fit.inference,
            "statistic": fit.statistic,
            "rank": None if fit.rank == self.rank else fit.rank,
            "normalize": [fit.series_names[row] for row in fit._preferred] or None,
            "sig_level": fit.sig_level,
            "n_boot": self._settings.n_boot,
            "seed": fit.seed,
        }
        words = [f"{name}={value!r}" for name, value in settled.items() if value is not None]
        words += ["exog=exog"] * bool(design.exog)
        return f"cointegra.analyze(data, {', '.join(words)}).report()"
