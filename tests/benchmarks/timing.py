"""Ratios of medians, taken in turns within one run."""

import contextlib
import io
import os
import statistics
import subprocess
import sys
import time

import numpy as np
from cointegra import _core
from threadpoolctl import threadpool_limits

THREADS = 2
INSTRUCTION_SETS = [
    name
    for position, name in enumerate(_core.instruction_sets())
    if position == 0 or name == "avx2"
]


def timer(call, units=1, repeat=1, instructions=None, blas_threads=1):
    """A function that returns the median seconds per unit of `repeat` calls."""

    def measure():
        os.environ["COINTEGRA_SIMD"] = instructions or ""
        times = []
        with threadpool_limits(blas_threads), contextlib.redirect_stdout(io.StringIO()):
            for _ in range(repeat):
                start = time.perf_counter()
                call()
                times.append(time.perf_counter() - start)
        return statistics.median(times) / units

    return measure


def medians(timers, rounds):
    return np.median([[measure() for measure in timers] for _ in range(rounds)], axis=0)


def duration(seconds):
    unit, scale = next(
        (pair for pair in (("s", 1), ("ms", 1e3)) if seconds * pair[1] >= 1), ("µs", 1e6)
    )
    return f"{seconds * scale:.3g} {unit}"


def report(case, first, second, target):
    ratio = first / second
    print(
        f"| {case} | {duration(first)} | {duration(second)} | {ratio:,.{2 if ratio < 20 else 0}f} "
        f"| {target} |",
        flush=True,
    )


def against(peer, ours, rounds=7):
    """`peer` is (call, units, repeat); `ours` maps a case to (call, units, repeat, floor)."""
    cases = [(case, name) for case in ours for name in INSTRUCTION_SETS]
    timers = [timer(*peer, blas_threads=count) for count in (1, THREADS)]
    timers += [timer(*ours[case][:3], instructions=name) for case, name in cases]
    one, two, *times = medians(timers, rounds)
    for (case, name), seconds in zip(cases, times):
        report(f"{case} ({name})", min(one, two), seconds, f"≥ {ours[case][3]:,.6g}")


def report_memory(case, call, target):
    """Of a fresh process, beyond what the import takes, and in all."""
    peak = "int(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1]) / 1e3"
    script = (
        f"import re, cointegra as ci, numpy as np; ci.analyze; start = {peak}; "
        f"{call}; print({peak} - start, "
        f"{peak})"
    )
    added, total = map(float, subprocess.check_output([sys.executable, "-c", script]).split())
    print(f"| memory, {case} | {added:.0f} MB more | {total:.0f} MB in all | | {target} |")
