"""Writing a file so that it is either whole or as it was."""

from __future__ import annotations

import os
import secrets
import shutil
from pathlib import Path

TEMPORARY_PREFIX = ".cointegra-partial-"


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
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)
