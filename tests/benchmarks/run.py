"""Every speed ratio, for the widest instruction set and for AVX2: `python tests/benchmarks/run.py`.

It needs a release build and the `bench` extra. Each ratio is of medians, taken in turns within
one run, on two threads. A peer is timed with one BLAS thread and with two, and the faster counts.
Name groups on the command line to run only those.
"""

import contextlib
import functools
import io
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

# These would pin OpenBLAS to an old kernel, and so slow the peers.
os.environ.pop("OPENBLAS_CORETYPE", None)
os.environ.pop("OPENBLAS_L2_SIZE", None)

import cointegra as ci
import cointhatemij
import fjohansen
import numpy as np
import pandas as pd
from cointegra import _core
from statsmodels.tsa.vector_ar.vecm import coint_johansen
from threadpoolctl import threadpool_info, threadpool_limits

THREADS = 2
INSTRUCTION_SETS = [
    name
    for position, name in enumerate(_core.instruction_sets())
    if position == 0 or name == "avx2"
]
WALKS = np.random.default_rng(0).standard_normal((2_000, 2)).cumsum(axis=0)
YIELDS = ci.sample_jgb_data()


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
    """`peer` is (call, units, repeat); `ours` maps a case to (call, units, repeat, target)."""
    cases = [(case, name) for case in ours for name in INSTRUCTION_SETS]
    timers = [timer(*peer, blas_threads=count) for count in (1, THREADS)]
    timers += [timer(*ours[case][:3], instructions=name) for case, name in cases]
    one, two, *times = medians(timers, rounds)
    for (case, name), seconds in zip(cases, times):
        report(f"{case} ({name})", min(one, two), seconds, f"≥ {ours[case][3]:,}")


def draws(module, dim, n, model, count, steps, **options):
    simulate = module.simulate_limit_distribution
    return (
        functools.partial(
            simulate, dim, n, model=model, n_sims=count, grid_size=steps, use_cache=False, **options
        ),
        count,
        1,
    )


def report_memory(case, call, target):
    """Of a fresh process, beyond what the import takes, and in all."""
    peak = "int(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1]) / 1e3"
    script = (
        f"import re, cointegra as ci, numpy as np; start = {peak}; {call}; print({peak} - start, "
        f"{peak})"
    )
    added, total = map(float, subprocess.check_output([sys.executable, "-c", script]).split())
    print(f"| memory, {case} | {added:.0f} MB more | {total:.0f} MB in all | | {target} |")


def samplers():
    ours = functools.partial(draws, ci, threads=THREADS)
    theirs, mine = draws(fjohansen, 4, 2, "CNR", 2_000, 2_000), ours(4, 2, "CNR", 20_000, 2_000)
    assert abs(theirs[0]().mean() / mine[0]().mean() - 1) < 0.02
    against(theirs, {"grid, dimension 4, CNR, 2,000 steps: fjohansen / ours": (*mine, 30)})
    large = {
        "grid, dimension 12, 10,000 steps: fjohansen / ours": (
            *ours(12, 0, "constant", 2_000, 10_000),
            20,
        ),
        "series, dimension 12: fjohansen's grid / ours": (
            *ours(12, 0, "constant", 80_000, None),
            600,
        ),
    }
    against(draws(fjohansen, 12, 0, "constant", 80, 10_000), large)
    for steps in (10**4, 10**7):
        call = f"ci.simulate_eigenvalues(12, 1, model='LNR', n_sims=16, grid_size={steps})"
        report_memory(f"grid of {steps:,} steps", call, "< 50 MB more")


def threads():
    """Two unrelated calls at once show how much of a second core the machine really gives."""
    for name, count, steps in (("grid", 1_024, 10_000), ("series", 40_000, None)):
        timers = [timer(*draws(ci, 12, 0, 1, count, steps, threads=number)) for number in (1, 2)]
        half = draws(ci, 12, 0, 1, count // 2, steps, threads=1)[0]

        def both_halves(half=half):
            with ThreadPoolExecutor(2) as pool:
                pool.submit(half)
                pool.submit(half)

        one, two, apart = medians([*timers, timer(both_halves, count)], 61)
        report(f"{name}: one thread / two", one, two, "≥ 1.8")
        report(f"{name}: one thread / two unrelated calls", one, apart, "control")


def tables():
    def table(count):
        return functools.partial(ci.simulate_critical_values, n_sims=count, threads=THREADS)

    for name in INSTRUCTION_SETS:
        timers = [
            timer(table(100_000), 100_000, instructions=name),
            timer(*draws(ci, 12, 0, 1, 100_000, None, threads=THREADS), instructions=name),
        ]
        report(f"60-cell table / its one cell ({name})", *medians(timers, 5), "≤ 8")
    report(
        "table: 500,000 runs / 50,000",
        *medians([timer(table(500_000)), timer(table(50_000), repeat=3)], 3),
        "≤ 11",
    )
    for count in (50_000, 500_000):
        call = f"ci.simulate_critical_values(n_sims={count}, threads={THREADS})"
        report_memory(f"table of {count:,} runs", call, "< 300 MB in all")


def rank():
    def whole():
        result = ci.johansen(YIELDS, 3)
        return result.trace_stats, result.alpha, result.beta

    def bootstrap():
        ci.johansen(YIELDS, 3, "CNR", 5, inference="bootstrap", threads=THREADS)

    np.testing.assert_allclose(whole()[0]["trace_stat"], coint_johansen(YIELDS, 0, 2).lr1)
    cases = {
        "rank test: statsmodels / ours": (whole, 1, 100, 1),
        "statsmodels' test / one bootstrap replication": (bootstrap, 6 * 999, 5, 100),
    }
    against((lambda: coint_johansen(YIELDS, 0, 2), 1, 100), cases)
    cases = {
        "frequency selection: fjohansen / ours": (
            lambda: ci.select_frequencies(YIELDS).per_series,
            1,
            5,
            2,
        )
    }
    against((lambda: fjohansen.select_frequencies(YIELDS), 1, 3), cases)


def breaks():
    def search(n):
        return functools.partial(
            ci.coint_hatemi_j,
            *WALKS[:n].T,
            trimm=0.1,
            verbose=False,
            inference="table",
            threads=THREADS,
        )

    def default():
        ci.coint_hatemi_j(*WALKS[:200].T, seed=None, threads=THREADS)

    cases = {
        "break search: cointhatemij / ours": (search(200), 1, 300, 10_000),
        "its search / our default call, 999 simulations": (default, 1, 2, 10),
    }
    against(
        (lambda: cointhatemij.coint_hatemi_j(WALKS[:200, 0], WALKS[:200, 1:], trimm=0.1), 1, 1),
        cases,
        rounds=3,
    )
    report(
        "break search: 2,000 rows / 200",
        *medians([timer(search(2_000), repeat=3), timer(search(200), repeat=200)], 5),
        "≤ 130",
    )
    for n in (2_000, 20_000):
        call = f"ci.coint_hatemi_j(*np.random.randn(2, {n}), verbose=False, inference='table')"
        report_memory(f"search of {n:,} rows", call, "linear")


def loading():
    imports = [
        timer(functools.partial(subprocess.check_call, [sys.executable, "-c", f"import {name}"]))
        for name in ("fjohansen", "cointegra")
    ]
    report("import: fjohansen / ours", *medians(imports, 7), "≥ 2")
    with tempfile.TemporaryDirectory() as folder:
        timers, peaks = [], []
        for rows in (50_000, 5_000):
            path = Path(folder, f"{rows}.csv")
            values = np.random.default_rng(0).standard_normal((rows, 5))
            pd.DataFrame(values, pd.date_range("1850", periods=rows), list("abcde")).to_csv(path)
            timers.append(timer(functools.partial(ci.read_table, path)))
            tracemalloc.start()
            ci.read_table(path)
            peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
            tracemalloc.stop()
        report("reading 50,000 rows / 5,000", *medians(timers, 5), "≤ 12")
        print(
            f"| memory, the same | {peaks[0]:.0f} MB | {peaks[1]:.1f} MB | "
            f"{peaks[0] / peaks[1]:.1f} | ≤ 12 |"
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    kernels = {pool.get("architecture") for pool in threadpool_info()} - {None}
    print(f"{platform.platform()}; instruction sets {_core.instruction_sets()}; BLAS {kernels}\n")
    print("| case | first | second | ratio | target |\n| --- | --- | --- | --- | --- |")
    for group in (samplers, threads, tables, rank, breaks, loading):
        if group.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            group()
