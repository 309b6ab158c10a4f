"""Pickles that outlive our internals.

A pickle holds a class's bare name, a version and its fields: no module path and no cached value.
A new field needs a default. Any other change to the fields raises the class's `_VERSION`, and its
`_upgrade(version, state)` turns older states into today's.
"""

from __future__ import annotations

import dataclasses
import sys
from typing import Any, TypeVar

from .errors import InputError

KINDS: dict[str, Any] = {}

Kind = TypeVar("Kind", bound=type)


def _fields(kind: Any) -> list[str]:
    if dataclasses.is_dataclass(kind):
        return [field.name for field in dataclasses.fields(kind)]
    return list(kind._fields)


def _reduce(item: Any) -> tuple[Any, ...]:
    kind = type(item)
    if KINDS.get(kind.__name__) is not kind:
        # A user's subclass is pickled as any other object is.
        return object.__new__, (kind,), vars(item)
    state = {name: getattr(item, name) for name in _fields(kind)}
    return sys.modules["cointegra"]._restore, (kind.__name__, getattr(kind, "_VERSION", 1), state)


def stored(kind: Kind) -> Kind:
    """Marks a dataclass, a named tuple or a class with `_fields` as part of what users pickle."""
    KINDS[kind.__name__] = kind
    setattr(kind, "__reduce__", _reduce)  # noqa: B010 - mypy takes no assignment to a method
    return kind


def restore(name: str, version: int, state: dict[str, Any]) -> object:
    kind = KINDS.get(name)
    if kind is None or version > getattr(kind, "_VERSION", 1):
        raise InputError(f"this {name} was pickled by a later release; upgrade cointegra")
    if version < getattr(kind, "_VERSION", 1):
        state = kind._upgrade(version, state)
    if issubclass(kind, tuple):
        return kind(**state)
    item = object.__new__(kind)
    vars(item).update(state)
    if hasattr(item, "__post_init__"):
        item.__post_init__()
    return item
