"""How a native call runs: its threads, its instruction set and its progress bar."""

from __future__ import annotations

import os
import sys
import time
from typing import TYPE_CHECKING

from .checks import flag, whole_number

if TYPE_CHECKING:
    from rich.progress import Progress

MAX_THREADS = 1024
_QUIET_SECONDS = 1.0


def _all_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _someone_is_watching() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


class Engine:
    """The settings of one long call, and a context manager for its progress bar.

    The kernels call `report` with their own count; `finish` adds a completed piece of work.
    """

    def __init__(self, threads: int | None = None, progress: bool | None = None) -> None:
        self._threads = threads is not None and whole_number("threads", threads, 1, MAX_THREADS)
        self._progress = None if progress is None else flag("progress", progress)
        self._bar: Progress | None = None
        self.task("", 0)

    @property
    def threads(self) -> int:
        return self._threads or _all_cores()

    @property
    def instruction_set(self) -> str | None:
        return os.environ.get("COINTEGRA_SIMD") or None

    def task(self, description: str, total: int) -> Engine:
        self._description, self._total, self._finished = description, total, 0
        self._started = time.monotonic()
        return self

    def __enter__(self) -> Engine:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.stop()
            self._bar = None

    def finish(self, units: int) -> None:
        self._finished += units
        self.report(0)

    def report(self, done: int) -> None:
        if self._bar is None:
            overdue = time.monotonic() - self._started > _QUIET_SECONDS
            if not (
                overdue and _someone_is_watching() if self._progress is None else self._progress
            ):
                return
            self._bar = self._open_bar()
        self._bar.update(self._bar.task_ids[0], completed=self._finished + done, refresh=True)

    def _open_bar(self) -> Progress:
        from rich.console import Console
        from rich.progress import Progress

        bar = Progress(
            console=Console(stderr=True),
            auto_refresh=False,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        bar.add_task(self._description, total=self._total)
        bar.start()
        return bar
