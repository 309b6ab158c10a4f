"""Interrupts, progress, threads, processes and limits."""

import multiprocessing
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import cointegra as ci
import numpy as np
import pytest
from platforms import interrupted_when, needs_fork, needs_process_pool, on_linux

PRELUDE = (
    "import cointegra as ci, numpy as np; w = np.random.default_rng(0).normal(size=(20_000, "
    "9)).cumsum(0)\n"
    # Names are imported on first use, which would be timed with the call.
    "from cointegra import *\n"
)


def every_kernel(seed):
    data = ci.generate_f_dgp1(80, seed)
    return [
        ci.simulate_limit_distribution(3, 1, n_sims=300, seed=seed).sum(),
        ci.johansen(data, 2, inference="wild", n_boot=19, seed=seed).trace_stats["cv_90"].sum(),
        ci.coint_hatemi_j(data["x1"], data["x2"], n_sims=19, verbose=False)
        .critical_values[0.1]
        .sum(),
    ]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@needs_process_pool
@pytest.mark.parametrize("method", [pytest.param("fork", marks=needs_fork), "spawn"])
def test_child_processes_work_after_the_parent_has(method):
    expected = ci.simulate_limit_distribution(3, 1, "CNR", 500, None, 1, False)
    with multiprocessing.get_context(method).Pool(1) as pool:
        found = pool.apply_async(
            ci.simulate_limit_distribution, (3, 1, "CNR", 500, None, 1, False)
        ).get(60)
        result = pool.apply_async(
            ci.coint_hatemi_j, (expected[:80].cumsum(), expected[80:160])
        ).get(60)
    np.testing.assert_array_equal(found, expected)
    assert result == ci.coint_hatemi_j(expected[:80].cumsum(), expected[80:160])


def test_a_short_call_does_not_wait_for_another_threads_long_one():
    script = (
        f"{PRELUDE}import threading, time\n"
        "short = lambda: ci.simulate_eigenvalues(3, model=0, n_sims=5_000, seed=1, threads=2)\n"
        "alone = short()\n"
        "endless = lambda: ci.simulate_critical_values(n_sims=10**10, threads=2)\n"
        "threading.Thread(target=endless, daemon=True).start(); time.sleep(0.5)\n"
        "print(np.array_equal(short(), alone))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], timeout=60).strip() == b"True"


@on_linux
def test_small_calls_start_no_thread_and_larger_ones_share_one_pool():
    script = (
        f"{PRELUDE}import os\n"
        "threads = lambda: set(os.listdir('/proc/self/task')); before = threads()\n"
        "for rows in (30, 400, 400):\n"
        "    y, x = w[:rows, :2].T\n"
        "    ci.coint_hatemi_j(y, x, inference='table', verbose=False, threads=3)\n"
        "    print(*sorted(threads() - before))"
    )
    small, first, second = subprocess.check_output([sys.executable, "-c", script]).splitlines()
    assert small == b"" and len(first.split()) == 3 and second == first


def test_calls_from_several_threads_equal_calls_in_turn():
    with ThreadPoolExecutor(6) as executor:
        together = list(executor.map(every_kernel, [1, 2, 3] * 4))
    assert together == [every_kernel(seed) for seed in (1, 2, 3)] * 4


@pytest.mark.parametrize(
    "call",
    [
        "ci.simulate_eigenvalues(50, model=0, grid_size=10**8)",
        "ci.simulate_critical_values(n_sims=10**10)",
        "ci.coint_hatemi_j(w[:, 0], w[:, 1:], inference='table')",
        "ci.johansen(w, 2, inference='bootstrap', n_boot=10**6)",
        "ci.screen_pairs(np.random.randn(300, 10_000).cumsum(0), top=9)",
        "ci.rolling_rank(w, 500, 2, 1, n_boot=10**6)",
    ],
)
def test_ctrl_c_answers_within_a_second(call):
    script = (
        f"{PRELUDE}import time; due = time.monotonic() + 0.7"
        + interrupted_when("time.monotonic() > due")
        + f"try: {call}\nexcept KeyboardInterrupt: print(time.monotonic() - interrupted_at)"
    )
    assert float(subprocess.check_output([sys.executable, "-c", script], timeout=120)) < 1


def test_progress_goes_to_standard_error_and_only_when_wanted(capsys):
    ci.simulate_critical_values(0, 2, n_sims=1_000)
    assert capsys.readouterr() == ("", "")
    ci.simulate_critical_values(0, 2, n_sims=1_000, progress=True)
    printed = capsys.readouterr()
    assert printed.out == ""
    assert "Simulating" in printed.err and "100%" in printed.err


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda **switch: ci.simulate_critical_values(0, 1, n_sims=100, **switch), "keep_draws"),
        (lambda **switch: ci.simulate_critical_values(0, 1, n_sims=100, **switch), "progress"),
        (lambda **switch: ci.simulate_limit_distribution(1, 1, n_sims=100, **switch), "use_cache"),
    ],
)
def test_a_switch_does_not_take_the_word_no_for_yes(call, name):
    with pytest.raises(ci.InputError, match=f"{name} must be True or False"):
        call(**{name: "no"})


def test_an_unknown_instruction_set_is_named(monkeypatch):
    monkeypatch.setenv("COINTEGRA_SIMD", "mmx")
    with pytest.raises(ci.InputError, match=r"'mmx'.*scalar"):
        ci.simulate_eigenvalues(1, model=0)


@on_linux
def test_requests_past_a_limit_are_refused_at_once_under_a_memory_cap():
    calls = [
        "ci.simulate_eigenvalues(2, model=0, n_sims=10**13)",
        "ci.simulate_eigenvalues(5_000, model=0)",
        "ci.simulate_eigenvalues(2, model=0, grid_size=10**13)",
        "ci.simulate_eigenvalues(2, model=0, threads=10**6)",
        "ci.simulate_limit_distribution(2, 1, n_sims=10**13)",
        "ci.simulate_critical_values(n_sims=10**13)",
        "ci.simulate_critical_values(dims=range(1, 10**13))",
        "ci.null_distribution(5_000, model=1)",
        "ci.johansen(w.T, 1)",
        "ci.johansen(w, 10**9)",
        "ci.johansen(w, 2, inference='wild', n_boot=10**13)",
        "ci.break_critical_values(10**9, 1)",
        "ci.break_critical_values(200, 1, n_sims=10**13)",
        "ci.select_frequencies(w, 10**9)",
        "ci.screen_pairs(np.ones((40, 10_001)))",
        "ci.ardl_bounds(w[:, 0], w[:, 1:], max_order=50)",
        "ci.fourier_basis(10**13, 1)",
        "ci.generate_f_dgp1(10**13)",
    ]
    script = (
        PRELUDE + "import resource, time; resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))\n"
    )
    for call in calls:
        script += (
            f"start = time.process_time()\ntry: {call}\nexcept ci.InputError: "
            "print(time.process_time() - start < 1)\n"
        )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == [
        "True"
    ] * len(calls)
