"""The one description of the deterministic terms, for the estimator and the sampler alike."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from numbers import Integral
from typing import NamedTuple, TypeAlias

from .checks import shown, whole_number
from .errors import InputError
from .pickles import stored

MAX_DIMENSION = 100
MAX_FREQUENCIES = 20
STATISTICS = ("trace", "max_eig")

# A kind ("power", "sin", "cos", "regime", "regime_trend") and its power, frequency or regime.
Term: TypeAlias = tuple[str, int]

_CONSTANT, _TREND = ("power", 0), ("power", 1)


class Law(NamedTuple):
    """A limit law, with G = (B, restricted | unrestricted)."""

    unrestricted: tuple[Term, ...]
    restricted: tuple[Term, ...]
    drops_last: bool

    @property
    def size(self) -> int:
        return len(self.unrestricted) + len(self.restricted)


@stored
@dataclass(frozen=True)
class ModelSpec:
    """Which deterministic terms are restricted to the relations (Z1) and which are free (Z2)."""

    code: str
    label: str
    z1_constant: bool = False
    z1_trend: bool = False
    z1_fourier: bool = False
    z2_constant: bool = False
    z2_trend: bool = False
    z2_fourier: bool = False

    def __post_init__(self) -> None:
        for term in ("constant", "trend", "fourier"):
            if getattr(self, f"z1_{term}") and getattr(self, f"z2_{term}"):
                raise InputError(f"model {self.code}: set z1_{term} or z2_{term}, not both")
        if (self.z2_trend and not self.z2_constant) or (self.z1_trend and not self.has_constant):
            raise InputError(f"model {self.code}: a trend needs a constant at least as free as it")

    def __hash__(self) -> int:
        return hash(self.code)

    @property
    def has_fourier(self) -> bool:
        return self.z1_fourier or self.z2_fourier

    @property
    def has_constant(self) -> bool:
        return self.z1_constant or self.z2_constant

    @property
    def drift_term(self) -> int | None:
        """The power of t whose drift the limit law takes for granted, as in models 2 and 4."""
        return int(self.z2_trend) if self.z2_constant and not self.z1_trend else None

    @property
    def key(self) -> int | str:
        """The model's number where it has one, else its code."""
        return _NUMBERED.index(self) if self in _NUMBERED else self.code

    @functools.lru_cache(maxsize=256)  # noqa: B019 - there are few models, and they are small
    def terms(self, n: int, regimes: int = 1) -> tuple[tuple[Term, ...], tuple[Term, ...]]:
        """The restricted and the unrestricted terms, in the order of Z1's and Z2's columns."""
        waves = tuple((kind, j) for j in range(1, n + 1) for kind in ("sin", "cos"))
        constant: tuple[Term, ...] = (_CONSTANT,)
        trend: tuple[Term, ...] = (_TREND,)
        if regimes > 1:
            constant = tuple(("regime", j) for j in range(regimes))
            trend = tuple(("regime_trend", j) for j in range(regimes))
        return (
            waves * self.z1_fourier + constant * self.z1_constant + trend * self.z1_trend,
            constant * self.z2_constant + trend * self.z2_trend + waves * self.z2_fourier,
        )

    def law(self, n: int, regimes: int = 1) -> Law:
        restricted, unrestricted = self.terms(n, regimes)
        # A free term cumulates to the next power of t, which swamps one random walk unless the
        # relations allow for that power already.
        drops_last = self.drift_term is not None
        if drops_last:
            restricted += (("power", 1 + self.z2_trend),)
        if (unrestricted, restricted) == ((_CONSTANT,), (_TREND,)):
            restricted = (("centred_trend", 0),)
        return Law(unrestricted, restricted, drops_last)


_NUMBERED = (
    ModelSpec("NONE", "no deterministic terms"),
    ModelSpec("CONSTANT", "restricted constant", z1_constant=True),
    ModelSpec("DRIFT", "unrestricted constant", z2_constant=True),
    ModelSpec("LINEAR", "restricted trend", z1_trend=True, z2_constant=True),
    ModelSpec("QUADRATIC", "unrestricted trend", z2_constant=True, z2_trend=True),
)
_FOURIER = (
    ModelSpec("CNR", "restricted constant and Fourier terms", z1_constant=True, z1_fourier=True),
    ModelSpec(
        "LNR",
        "restricted trend and Fourier terms",
        z1_trend=True,
        z1_fourier=True,
        z2_constant=True,
    ),
    ModelSpec(
        "CNU", "restricted constant, unrestricted Fourier terms", z1_constant=True, z2_fourier=True
    ),
    ModelSpec(
        "LNU",
        "restricted trend, unrestricted Fourier terms",
        z1_trend=True,
        z2_constant=True,
        z2_fourier=True,
    ),
)
MODELS: dict[str, ModelSpec] = {spec.code: spec for spec in _NUMBERED + _FOURIER}

Model: TypeAlias = int | str | ModelSpec


def find_model(model: object) -> ModelSpec:
    if isinstance(model, ModelSpec):
        return model
    if type(model) is int and 0 <= model < len(_NUMBERED):
        return _NUMBERED[model]
    if isinstance(model, str | Integral):
        name = str(model).strip().upper()
        if name in MODELS:
            return MODELS[name]
        if name in ("0", "1", "2", "3", "4"):
            return _NUMBERED[int(name)]
    raise InputError(
        f"unknown model {shown(model)}; use 0 to 4, or none, constant, drift, linear, quadratic, "
        "CNR, LNR, CNU or LNU"
    )


def resolve_model(model: object, n: object) -> tuple[ModelSpec, int]:
    """The model, and the number of frequencies that it really has."""
    spec = find_model(model)
    if not spec.has_fourier:
        return spec, 0
    return spec, 1 if n is None else whole_number("n", n, 0, MAX_FREQUENCIES)


def check_dimension(p_minus_r: object, name: str = "p_minus_r") -> int:
    return whole_number(name, p_minus_r, 1, MAX_DIMENSION)
