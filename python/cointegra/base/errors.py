"""The package's error and warning."""

from __future__ import annotations

import importlib
import sys
import warnings
from pathlib import Path
from types import FrameType, ModuleType

_PACKAGE = str(Path(__file__).parents[1])


class InputError(ValueError):
    """An argument or a data set that cannot be used. The message names the cause and a remedy."""


class SmallSampleWarning(UserWarning):
    """The sample is too short for the limit law, which then rejects true nulls far too often."""


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the line that called the package, however deep inside it the cause lies."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warning = category(message)
    vars(warning)["ours"] = True
    warnings.warn(warning, stacklevel=level)


def is_ours(warning: Warning | str) -> bool:
    """Whether it came from `warn`, and not from a library."""
    return hasattr(warning, "ours")


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f'{purpose} needs {module.partition(".")[0]}: pip install "cointegra[{extra}]"'
        ) from error
