"""Cointegration tests that hold their level, on a Rust core."""

import ast as _ast
import importlib as _importlib
import os as _os
import sys as _sys
from types import ModuleType as _ModuleType


def _read_exports() -> dict[str, str]:
    """Each public name's module, from the stub that editors and mypy read too."""
    with open(_os.path.join(__path__[0], "__init__.pyi"), "rb") as stub:  # noqa: PTH118, PTH123
        statements = _ast.parse(stub.read()).body
    return {
        alias.name: f".{statement.module}"
        for statement in statements
        if isinstance(statement, _ast.ImportFrom)
        for alias in statement.names
    }


_HOMES = _read_exports()
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(_importlib.import_module(_HOMES[name], __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__


def _restore(kind: str, version: int, state: dict[str, object]) -> object:
    """The one name of ours that pickles hold. It must stay here for good."""
    from .base import pickles

    if kind not in pickles.KINDS:
        for name in __all__:
            __getattr__(name)
    return pickles.restore(kind, version, state)


class _FormerModule(_ModuleType):
    """A module that unversioned pickles name, and that has since moved."""

    def __init__(self, name: str, home: str) -> None:
        super().__init__(f"{__name__}.{name}")
        self._home = home

    def __getattr__(self, name: str) -> object:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(_importlib.import_module(f".{self._home}", __name__), name)


_sys.modules.update(
    (f"{__name__}.{former}", _FormerModule(former, home))
    for former, home in {
        "breaks": "residual",
        "breaks.calibration": "residual.calibration",
        "breaks.options": "residual.options",
        "breaks.results": "residual.results",
        "breaks.search": "residual.breaks",
        "errors": "base.errors",
        "models": "base.models",
    }.items()
)
