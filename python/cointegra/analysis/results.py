"""The result of `analyze`."""

from __future__ import annotations

from dataclasses import dataclass

from .._core import __version__
from ..base.checks import file_path, optional_text
from ..base.files import require_writable, write_atomically
from ..base.pickles import stored
from ..document.content import Document
from ..document.result import Result
from .findings import Findings
from .page import Frame, render_page


@stored
@dataclass(frozen=True, eq=False, repr=False)
class Analysis(Result, Findings):
    """A rank test with its choices, its checks and its verdict. Only the rank is found at once."""

    def _document(self) -> Document:
        return self._rank_document()

    def report(self, path: object = None, title: str | None = None) -> str:
        """One self-contained HTML page, with the figures, diagnostics and break tests.

        Parameters
        ----------
        path, title
            A file to write it to, and its heading.

        Returns
        -------
        str
            The page.
        """
        target = None if path is None else file_path("path", path)
        if target is not None:
            require_writable("path", target)
        fit = self.fit
        frame = Frame(
            optional_text("title", title) or "Cointegration report",
            [("Version", f"cointegra {__version__}"), ("Seed", str(fit.seed))],
            self._call(),
        )
        page = render_page(self, self._side_steps(), frame)
        if target is not None:
            write_atomically(target.resolve(), page.encode("utf-8", "replace"))
        return page

    def _call(self) -> str:
        fit, design = self.fit, self.fit._regression.design
        settled = {
            "k": fit.k,
            "model": fit.spec.key,
            "n": fit.n if fit._inference.n_max is None else "auto",
            "n_max": fit._inference.n_max,
            "period": design.period,
            "seasons": design.seasons if design.seasons > 1 else None,
            "breaks": list(design.breaks) or None,
            "weakly_exogenous": fit.weakly_exogenous or None,
            "inference": None if fit._inference.adaptive else fit.inference,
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
