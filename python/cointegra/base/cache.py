"""A disposable cache of simulated arrays."""

from __future__ import annotations

import hashlib
import io
import json
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np
import platformdirs

from .. import _core
from .checks import Floats
from .files import TEMPORARY_PREFIX, write_atomically

_PREFIX, _SUFFIX = "cointegra-", ".cache"
_MAX_BYTES = 80_000_000
_DIGEST_BYTES = 32
# The latest small arrays also stay in memory, where finding one takes microseconds.
_MAX_REMEMBERED, _MAX_REMEMBERED_BYTES = 32, 1_000_000
_remembered: dict[tuple[str | None, str], Floats] = {}


def cache_directory() -> Path:
    return Path(os.environ.get("COINTEGRA_CACHE") or platformdirs.user_cache_dir("cointegra"))


def cached(key: object, compute: Callable[[], Floats], *, enabled: bool = True) -> Floats:
    """The array stored under the JSON-ready `key`, or else `compute()`, which is then stored."""
    if not enabled:
        return compute()
    label = json.dumps([_core.SAMPLER_VERSION, _core.__version__, key])
    place = os.environ.get("COINTEGRA_CACHE"), label
    if (array := _remembered.pop(place, None)) is None:
        array = _on_disk(label.encode(), compute)
    if array.nbytes > _MAX_REMEMBERED_BYTES:
        return array
    _remembered[place] = array
    for oldest in list(_remembered)[:-_MAX_REMEMBERED]:
        _remembered.pop(oldest, None)
    return array.copy()


def _on_disk(label: bytes, compute: Callable[[], Floats]) -> Floats:
    """An entry is a SHA-256 digest followed by an NPY array. One that is damaged or cannot be
    written costs only the computation."""
    path = cache_directory() / f"{_PREFIX}{hashlib.sha256(label).hexdigest()[:32]}{_SUFFIX}"
    with suppress(OSError):
        content = path.read_bytes()
        digest, payload = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
        if hashlib.sha256(label + payload).digest() == digest:
            stored: Floats = np.load(io.BytesIO(payload), allow_pickle=False)
            return stored
    array = compute()
    if array.nbytes <= _MAX_BYTES:
        buffer = io.BytesIO()
        np.save(buffer, array, allow_pickle=False)
        payload = buffer.getvalue()
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, hashlib.sha256(label + payload).digest() + payload)
    return array


def clear_cache() -> int:
    """Remove the cached simulations, and nothing else, and return the number of files removed.

    The environment variable ``COINTEGRA_CACHE`` moves the cache.

    Returns
    -------
    int
        The files removed.

    Examples
    --------
    >>> removed = ci.clear_cache()
    """
    _remembered.clear()
    removed = 0
    for pattern in (f"{_PREFIX}*{_SUFFIX}", f"{TEMPORARY_PREFIX}*"):
        for path in cache_directory().glob(pattern):
            with suppress(OSError):
                path.unlink()
                removed += 1
    return removed
