"""What a test needs of its operating system."""

import ctypes
import os
import signal
import sys

import pytest

WINDOWS = sys.platform == "win32"
WINE = WINDOWS and hasattr(ctypes.windll.ntdll, "wine_get_version")
# On Windows, any signal but the console's ends a process at once.
KILL = signal.SIGTERM if WINDOWS else signal.SIGKILL

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's devices and limits")
on_windows = pytest.mark.skipif(not WINDOWS, reason="only Windows locks a file that is open")
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="Windows has no fork")
needs_process_pool = pytest.mark.skipif(
    WINE, reason="any process pool hangs under Wine, with or without this package"
)


def interrupted_when(condition):
    """Code that sends its own process a Ctrl-C, as Windows lets no other do without a console."""
    return f"""
import signal, threading, time
def interrupt():
    global interrupted_at
    while not ({condition}):
        time.sleep(0.01)
    interrupted_at = time.monotonic()
    signal.raise_signal(signal.SIGINT)
# A shell starts a job in the background with this signal ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=interrupt, daemon=True).start()
"""
