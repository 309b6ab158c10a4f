"""The limit laws as distributions: from the shipped tables, or simulated on demand."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr, ndtri

from ..base.cache import cached
from ..base.checks import Floats, choice, real_array, seed_or_fresh, whole_number
from ..base.engine import Engine
from ..base.errors import InputError
from ..base.models import STATISTICS, Law, Model, check_dimension, resolve_model
from ..base.pickles import stored
from .curves import Curves
from .plan import Plan
from .shipped import shipped_rows, simulate_rows

# One path serves all the dimensions of a band: (its top, its default number of draws).
_BANDS = (
    (4, 200_000),
    (8, 200_000),
    (12, 200_000),
    (16, 100_000),
    (24, 100_000),
    (32, 100_000),
    (48, 40_000),
    (64, 20_000),
    (80, 10_000),
    (100, 10_000),
)


class LawSource:
    """Finds limit laws, with the settings for those that have to be simulated."""

    def __init__(self, n_sims: int | None, seed: int | None, engine: Engine) -> None:
        self.n_sims = None if n_sims is None else whole_number("n_sims", n_sims, 200, 10**9)
        self.seed, self.repeatable, self.engine = seed_or_fresh(seed), seed is not None, engine

    def rows(
        self, law: Law, dims: Iterable[int], breaks: tuple[float, ...] = (), exogenous: int = 0
    ) -> Floats:
        """Curve rows indexed by statistic and by position in `dims`."""
        shipped = None if exogenous else shipped_rows().get(law)
        band = functools.cache(lambda index: self._band(law, index, breaks, exogenous))
        rows = []
        for dim in dims:
            if shipped is not None and dim <= shipped.shape[1]:
                rows.append(shipped[:, dim - 1])
            else:
                index = next(i for i, (top, _) in enumerate(_BANDS) if dim <= top)
                rows.append(band(index)[:, dim - _BANDS[index][0] - 1])
        return np.stack(rows, axis=1)

    def _band(self, law: Law, index: int, breaks: tuple[float, ...], exogenous: int) -> Floats:
        top, default = _BANDS[index]
        dims = range(_BANDS[index - 1][0] + 1 if index else 1, top + 1)
        plan, n_sims = (
            Plan((law,), tuple(dims), self.seed, None, breaks, exogenous),
            self.n_sims or default,
        )
        return cached(
            ["curves", plan, n_sims],
            lambda: simulate_rows(plan, n_sims, self.engine)[0],
            enabled=self.repeatable,
        )


@stored
class NullDistribution:
    """A frozen law in SciPy's manner. Each method takes a number or an array."""

    _fields = ("_row", "_description")

    def __init__(self, row: Floats, description: str) -> None:
        self._row, self._description = row, description

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Unversioned pickles hold the curve itself."""
        self._row, self._description = state["_curve"].rows[0], state["_description"]

    @functools.cached_property
    def _curve(self) -> Curves:
        return Curves(self._row[None])

    def __repr__(self) -> str:
        return f"<null distribution: {self._description}>"

    def _at(self, x: ArrayLike, function: Callable[[Floats], Floats]) -> Floats | float:
        values = function(real_array("x", x)[..., None])[..., 0]
        return values if values.ndim else float(values)

    @overload
    def cdf(self, x: float) -> float: ...
    @overload
    def cdf(self, x: Sequence[float] | NDArray[Any]) -> Floats: ...
    @overload
    def cdf(self, x: ArrayLike) -> Floats | float: ...
    def cdf(self, x: ArrayLike) -> Floats | float:
        return self._at(x, lambda values: ndtr(self._curve.score(values)))

    @overload
    def sf(self, x: float) -> float: ...
    @overload
    def sf(self, x: Sequence[float] | NDArray[Any]) -> Floats: ...
    @overload
    def sf(self, x: ArrayLike) -> Floats | float: ...
    def sf(self, x: ArrayLike) -> Floats | float:
        """The p-value of the statistic x. Below 0.0001 it is an extrapolation."""
        return self._at(x, self._curve.sf)

    @overload
    def pdf(self, x: float) -> float: ...
    @overload
    def pdf(self, x: Sequence[float] | NDArray[Any]) -> Floats: ...
    @overload
    def pdf(self, x: ArrayLike) -> Floats | float: ...
    def pdf(self, x: ArrayLike) -> Floats | float:
        return self._at(x, self._curve.pdf)

    @overload
    def ppf(self, q: float) -> float: ...
    @overload
    def ppf(self, q: Sequence[float] | NDArray[Any]) -> Floats: ...
    @overload
    def ppf(self, q: ArrayLike) -> Floats | float: ...
    def ppf(self, q: ArrayLike) -> Floats | float:
        return self._at(ndtri(_probabilities(q)), self._curve.value_at)

    @overload
    def isf(self, q: float) -> float: ...
    @overload
    def isf(self, q: Sequence[float] | NDArray[Any]) -> Floats: ...
    @overload
    def isf(self, q: ArrayLike) -> Floats | float: ...
    def isf(self, q: ArrayLike) -> Floats | float:
        """The critical value of a test at level q."""
        return self._at(-ndtri(_probabilities(q)), self._curve.value_at)

    def mean(self) -> float:
        return float(self._curve.mean[0])

    def var(self) -> float:
        return float(self._curve.var[0])

    def std(self) -> float:
        return float(np.sqrt(self.var()))


def _probabilities(q: ArrayLike) -> Floats:
    shares = real_array("q", q)
    if ((shares < 0) | (shares > 1)).any():
        raise InputError("q must lie from 0 to 1; write 95% as 0.95")
    return shares


def null_distribution(
    p_minus_r: int,
    n: int | None = None,
    *,
    model: Model,
    statistic: str = "trace",
    n_sims: int | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
) -> NullDistribution:
    """The limit law of a rank statistic with `p_minus_r` common trends.

    Models 0 to 4 up to dimension 24, and the Fourier models up to dimension 12 and n = 5, come
    from tables of ten million draws. Other laws are simulated with `n_sims` and `seed`, and
    cached.

    Parameters
    ----------
    p_minus_r
        The number of common trends: the series less the rank under the null.
    n, model
        The Fourier frequencies, and the model: 0 to 4, CNR, LNR, CNU or LNU.
    statistic
        "trace" or "max_eig".
    n_sims
        The draws for a law that is not shipped.
    seed, threads, progress
        The random seed (None for a fresh one), the threads (default: all cores), and whether to
        show a bar (default: after a second, on a terminal).

    Returns
    -------
    NullDistribution
        A law with `cdf`, `sf`, `ppf`, `isf`, `pdf`, `mean`, `var` and `std`.

    Examples
    --------
    >>> round(ci.null_distribution(3, model=2).ppf(0.95), 1)
    29.8
    """
    (spec, n), dim = resolve_model(model, n), check_dimension(p_minus_r)
    statistic = choice("statistic", statistic, STATISTICS)
    rows = LawSource(n_sims, seed, Engine(threads, progress)).rows(spec.law(n), [dim])
    description = f"{statistic}, model {spec.key}, n = {n}, p - r = {dim}"
    return NullDistribution(rows[STATISTICS.index(statistic), 0], description)
