"""The limit laws' samplers, and the table of critical values."""

import functools
from concurrent.futures import ThreadPoolExecutor

import cointegra as ci
import fjohansen
import numpy as np
from timing import THREADS, against, medians, report, report_memory, timer


def draws(module, dim, n, model, count, steps, **options):
    simulate = module.simulate_limit_distribution
    return (
        functools.partial(
            simulate, dim, n, model=model, n_sims=count, grid_size=steps, use_cache=False, **options
        ),
        count,
        1,
    )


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

    theirs = draws(fjohansen, 12, 0, "constant", 80, 10_000)
    ours = ci.simulate_critical_values(1, range(12, 13), n_sims=20_000)
    assert abs(np.quantile(theirs[0](), 0.9) / ours["value"][0] - 1) < 0.06
    case = "one fjohansen draw, dimension 12 / one run of the 60-cell table"
    against(theirs, {case: (table(200_000), 200_000, 1, 450)})
    report(
        "table: 500,000 runs / 50,000",
        *medians([timer(table(500_000)), timer(table(50_000), repeat=3)], 3),
        "≤ 11",
    )
    for count in (50_000, 500_000):
        call = f"ci.simulate_critical_values(n_sims={count}, threads={THREADS})"
        report_memory(f"table of {count:,} runs", call, "< 300 MB in all")
