"""Checks of plain arguments. Each returns the value in its canonical type."""

from __future__ import annotations

import itertools
import math
import os
import secrets
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from pathlib import Path
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from .errors import InputError

Floats: TypeAlias = NDArray[np.float64]

_MAX_ITEMS = 10_000


def shown(value: object) -> str:
    """A value as an error message quotes it."""
    text = repr(value.item() if isinstance(value, np.generic) else value)
    return text if len(text) <= 60 else text[:57] + "..."


def whole_number(name: str, value: object, low: int, high: int) -> int:
    # The abstract classes below cost a microsecond, which a rank test notices.
    if type(value) is int and low <= value <= high:
        return value
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(
            f"{name} must be a whole number from {low:,} to {high:,}, not {shown(value)}"
        )
    return int(value)


def number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """A finite number strictly between the bounds."""
    if type(value) is float and low < value < high:
        return value
    too_long = isinstance(value, int) and value.bit_length() > 1000
    real = isinstance(value, Real) and not isinstance(value, bool) and not too_long
    result = float(cast(float, value)) if real else math.nan
    if not low < result < high:
        bounds = f" between {low:g} and {high:g}" if math.isfinite(high) else ""
        above = f" above {low:g}" if math.isfinite(low) else ""
        raise InputError(f"{name} must be a finite number{bounds or above}, not {shown(value)}")
    return result


def probability(name: str, value: object) -> float:
    """A share such as 0.95 or "95%"."""
    if isinstance(value, str) and value.strip().removesuffix("%").replace(".", "", 1).isdecimal():
        text = value.strip()
        value = round(float(text[:-1]) / 100, 12) if text.endswith("%") else float(text)
    return number(name, value, 0.0, 1.0)


def optional_text(name: str, value: object) -> str | None:
    if value is None or isinstance(value, str):
        return value
    raise InputError(f"{name} must be text, not {shown(value)}")


def choice(name: str, value: object, options: Sequence[str]) -> str:
    if type(value) is str and value in options:
        return value
    if not isinstance(value, str) or value.strip().lower() not in options:
        raise InputError(f"{name} must be one of {', '.join(options)}, not {shown(value)}")
    return value.strip().lower()


def several(name: str, value: object, *, allow_empty: bool = False) -> list[Any]:
    """One item or many, as a list."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        return [value]
    items = list(itertools.islice(value, _MAX_ITEMS + 1))
    if len(items) > _MAX_ITEMS or not (items or allow_empty):
        raise InputError(f"{name} must hold from 1 to {_MAX_ITEMS:,} items")
    return items


def real_array(name: str, value: object) -> Floats:
    """Numbers of any shape, none of them NaN."""
    try:
        array = np.asarray(value)
        if array.dtype.kind not in "biufO":
            raise TypeError
        array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must hold real numbers, not {shown(value)}") from None
    if np.isnan(array).any():
        raise InputError(f"{name} has a missing value")
    return array


def file_path(name: str, value: object) -> Path:
    if not isinstance(value, str | os.PathLike) or "\0" in str(value) or not str(value):
        raise InputError(f"{name} must be a path, not {shown(value)}")
    return Path(os.path.expanduser(value))  # noqa: PTH111 - Path's raises on an unknown user


def seed_or_fresh(seed: object) -> int:
    return secrets.randbits(63) if seed is None else whole_number("seed", seed, 0, 2**64 - 1)


def flag(name: str, value: object) -> bool:
    """True or False, or a number or None that stands for one. Text never does: "no" is true."""
    if value is True or value is False:
        return value
    if value is None or (isinstance(value, Real | np.bool_) and value in (0, 1)):
        return bool(value)
    raise InputError(f"{name} must be True or False, not {shown(value)}")
