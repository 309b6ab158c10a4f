"""Writing a file so that it is either whole or as it was."""

from __future__ import annotations

import errno
import os
import secrets
import shutil
import sys
import time
from contextlib import suppress
from pathlib import Path

from .errors import InputError

TEMPORARY_PREFIX = ".cointegra-partial-"
# In seconds, between tries.
_PAUSES = (0.01, 0.05, 0.2, 0.5, 1.0)


def _is_held(path: Path) -> bool:
    """Windows replaces no file that a program has open, and so refuses to rename it to itself."""
    if sys.platform == "win32" and path.is_file():
        try:
            path.open("r+b").close()
            _replace(path, path)
        except PermissionError:
            return True
    return False


def require_writable(name: str, path: Path, *, to_replace: bool = True) -> None:
    """Tried before the work begins, so that no long run ends with nowhere to go."""
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"{name}: {path} is a directory, or lies in one that does not exist")
    try:
        if path.exists() and not os.access(path, os.W_OK):
            raise PermissionError(errno.EACCES, "the file is read-only")
        if path.is_file() or not path.exists():
            trial = path.resolve().with_name(f"{TEMPORARY_PREFIX}{secrets.token_hex(8)}")
            trial.touch(exist_ok=False)
            trial.unlink()
        if to_replace and _is_held(path):
            advice = "close it there, or choose another name"
            raise PermissionError(errno.EACCES, f"it is open in a program such as Excel; {advice}")
    except OSError as error:
        raise InputError(f"{name}: cannot write {path}: {error.strerror}") from None


def _replace(source: Path, target: Path) -> None:
    """On Windows, a virus scanner or a reader that has either file open blocks this briefly."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


def write_atomically(path: Path, content: bytes, scratch: Path | None = None) -> None:
    """Write beside `path` (or in `scratch`, on the same disk), flush, and rename."""
    temporary = (scratch or path.parent) / f"{TEMPORARY_PREFIX}{secrets.token_hex(8)}"
    try:
        with temporary.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, temporary)
        _replace(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)
