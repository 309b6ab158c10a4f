"""What the command says on standard error."""

from __future__ import annotations

import re
import sys

from ..document import escaping


def as_flags(message: str) -> str:
    """Advice that names Python keywords, reworded for the command line."""
    message = re.sub(r"(set|choose|with) [^;()]*=[^;()]* \((--[^)]*)\)", r"\1 \2", message)
    return re.sub(r'inference="(\w+)"', r"--inference \1", message)


def notify(message: str) -> None:
    print(f"cointegra: {escaping.plain(as_flags(message))}", file=sys.stderr)
