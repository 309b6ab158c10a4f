"""A lock on a file that ends with the process that took it."""

from __future__ import annotations

import os
import sys
from collections.abc import Generator
from contextlib import contextmanager
from pathlib import Path

if sys.platform == "win32":

    @contextmanager
    def exclusive_lock(path: Path) -> Generator[None]:
        """Raises `BlockingIOError` if another process holds it."""
        from filelock import FileLock, Timeout

        try:
            held = FileLock(path).acquire(timeout=0)
        except Timeout:
            raise BlockingIOError from None
        with held:
            yield

else:
    import fcntl

    _held: set[int] = set()

    def _close_inherited() -> None:
        """A forked worker shares its parent's lock, and would keep it if the parent were killed."""
        while _held:
            os.close(_held.pop())

    os.register_at_fork(after_in_child=_close_inherited)

    @contextmanager
    def exclusive_lock(path: Path) -> Generator[None]:
        """Raises `BlockingIOError` if another process holds it."""
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        _held.add(descriptor)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            yield
        finally:
            if descriptor in _held:
                _held.remove(descriptor)
                os.close(descriptor)
