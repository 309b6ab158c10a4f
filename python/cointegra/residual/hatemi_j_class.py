"""The Hatemi-J test as a class, for scripts that were written for cointhatemij."""

from __future__ import annotations

from typing import Any

from ..base.errors import InputError
from .breaks import coint_hatemi_j
from .options import search_options
from .regression import combine
from .results import BreakTestResult


class HatemiJTest:
    """The test of `coint_hatemi_j`, with `fit()` and `summary()`. H0 is no cointegration.

    Parameters
    ----------
    y, x, model, bwl, ic, pmax, varm, trimm
        As in `coint_hatemi_j`, but `trimm` is 0.1 by default.

    Examples
    --------
    >>> money = ci.load_dataset("danish")
    >>> ci.HatemiJTest(money["lrm"], money["lry"]).fit(n_sims=99)["n"]
    55
    """

    def __init__(
        self,
        y: object,
        x: object,
        model: int | str = 3,
        bwl: float | None = None,
        ic: int = 3,
        pmax: int = 8,
        varm: int = 1,
        trimm: float = 0.1,
    ) -> None:
        panel = combine(y, x)
        # Copies, so that the caller's later changes to the arrays do not reach `fit`.
        self._data = panel.select([0]), panel.select(list(range(1, len(panel.names))))
        self.y, self.x = panel.values[:, 0], panel.values[:, 1:]
        self.n, self.k = self.x.shape
        options = search_options(self.n, self.k, 2, model, bwl, ic, pmax, varm, trimm)
        _, self.model, self.bwl, self.ic, self.pmax, self.varm, self.trimm = options
        self.results: BreakTestResult | None = None

    def fit(self, **options: Any) -> BreakTestResult:
        """Run the test, with any further keywords of `coint_hatemi_j`. The result reads like a
        dict, and is kept as `results`."""
        settings = self.model, self.bwl, self.ic, self.pmax, self.varm, self.trimm
        options.setdefault("verbose", False)
        self.results = coint_hatemi_j(self._data[0], self._data[1], *settings, **options)
        return self.results

    def summary(self) -> None:
        """Print the result of `fit`."""
        if self.results is None:
            raise InputError("call fit() before summary()")
        print(self.results.summary())
