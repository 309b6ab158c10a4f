"""Cointegration tests that hold their level, on a Rust core."""

import importlib as _importlib
import sys as _sys
from types import ModuleType as _ModuleType

import lazy_loader as _lazy_loader

# Each public name is imported on first use, from where `__init__.pyi` says.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)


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
