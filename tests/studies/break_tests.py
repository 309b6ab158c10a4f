"""How often the 5% break tests reject true nulls: `python -m studies.break_tests` in tests/."""

import itertools

import cointegra as ci
import numpy as np
from scipy.signal import lfilter
from studies.common import heading, percents, row, run, share, walks

TESTS = {1: ci.coint_gregory_hansen, 2: ci.coint_hatemi_j}


def rejection_rates(breaks, model, n, k, samples, sizes):
    """By each size of calibration, and by the printed table, on NumPy's random walks."""

    def search(data):
        return TESTS[breaks](data[:, 0], data[:, 1:], model, verbose=False, inference="table")

    printed = search(walks(np.random.default_rng(0), n, k + 1)).critical_values
    tables = [ci.break_critical_values(n, k, model, breaks=breaks, n_sims=size) for size in sizes]
    values = np.array([table[0.05] for table in [*tables, printed] if table is not None])

    def rejects(rng, _):
        result = search(walks(rng, n, k + 1))
        return np.array([result["ADF_min"], result["Zt_min"], result["Za_min"]]) < values

    return share(samples, [breaks, model, n, k], rejects)


def autocorrelated_rates(breaks, model, n, samples, inference):
    """Differences are AR(1) with coefficient 0.5. With 99 draws, 5% is an attainable level."""

    def rejects(rng, i):
        data = lfilter([1], [1, -0.5], rng.standard_normal((n + 50, 2)), axis=0)[50:].cumsum(axis=0)
        settings = {"n_sims": 99, "seed": i} if inference == "bootstrap" else {}
        return TESTS[breaks](
            data[:, 0], data[:, 1], model, verbose=False, inference=inference, **settings
        ).rejected

    return share(samples, [breaks, model, n], rejects)


def levels():
    heading("breaks", "model", "n", "k", "9,999 draws", "999, seed 0", "printed table")
    for case in itertools.product((2, 1), (1, 2, 3), (100, 200), (1, 2, 5)):
        rates = [*map(percents, rejection_rates(*case, 4_000, (9_999, 999))), "none"]
        row(*case, *rates[:3])


def extrapolation():
    heading("model", "n", "k", "3,999 draws", "999, seed 0")
    for model, n, k in ((1, 1_000, 1), (3, 1_000, 1), (3, 1_000, 2)):
        row(model, n, k, *map(percents, rejection_rates(2, model, n, k, 2_000, (3_999, 999))[:2]))


def limits():
    heading("model", "k", "Zt at n = 5,000", "printed", "Za at n = 5,000", "printed")
    for model, k in itertools.product((1, 2, 3), (1, 4)):
        ours = ci.break_critical_values(5_000, k, model, breaks=1, n_sims=4_000)[0.05]
        data = walks(np.random.default_rng(0), 100, k + 1)
        printed = TESTS[1](
            data[:, 0], data[:, 1:], model, verbose=False, inference="table"
        ).critical_values[0.05]
        row(
            model,
            k,
            *(f"{values[name]:.2f}" for name in ("Zt", "Za") for values in (ours, printed)),
        )


if __name__ == "__main__":
    run(levels, extrapolation, limits)
