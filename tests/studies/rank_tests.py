"""Level and power of the rank tests: `python -m studies.rank_tests` in tests/."""

import re

import cointegra as ci
import numpy as np
from studies.common import heading, percents, row, run, share, walks


def rejects_rank_zero(data, k, model, n, inference, seed, **options):
    """By the trace and by the max-eigenvalue test. With 99 draws, 5% is an attainable level."""
    settings = {"n_boot": 99, "seed": seed} if inference != "asymptotic" else {}
    result = ci.johansen(
        data, k, model, n, inference=inference, compute_estimates=False, **settings, **options
    )
    return [table["p_value"][0] <= 0.05 for table in (result.trace_stats, result.max_eig_stats)]


def level(rows, p, k, model, n, inference, samples, volatility=1.0, **options):
    """On independent random walks, whose volatility is multiplied at mid-sample."""
    scale = np.where(np.arange(rows) < rows // 2, 1.0, volatility)[:, None]

    def outcome(rng, i):
        data = (scale * rng.standard_normal((rows, p))).cumsum(axis=0)
        return rejects_rank_zero(data, k, model, n, inference, i, **options)

    return share(samples, [rows, p, k], outcome)


def one_relation(rng, rows, p, root):
    """Random walks, but the first series is the second plus an AR(1) with this root."""
    data, gap = walks(rng, rows, p), rng.standard_normal(rows)
    for t in range(1, rows):
        gap[t] += root * gap[t - 1]
    data[:, 0] = data[:, 1] + gap
    return data


def predicted_level(rows, p, k, model, n):
    """The figure in the small-sample warning, or None where there is no warning."""
    notes = " ".join(ci.johansen(walks(np.random.default_rng(0), rows, p), k, model, n).notes)
    found = re.search(r"roughly (\d+)%", notes)
    return int(found[1]) if found else None


def model_test_levels(samples, rows):
    """True restrictions and white residuals, in a system of rank 1."""

    def outcome(rng, _):
        data = one_relation(rng, rows, 3, 0.5)
        fit = ci.johansen(data, 2, 1, rank=1)
        checks = fit.diagnostics()
        fourier = [
            ci.johansen(data, 2, model, rank=1).variable_tests()["p_value"].iloc[-1]
            for model in ("CNR", "CNU")
        ]
        tests = [fit.test_beta([1, -1, 0]).p_value, fit.test_alpha([1, 0, 0]).p_value, *fourier]
        residual = [
            checks.autocorrelation["p_value"].iloc[-1],
            checks.normality["p_value"][0],
            checks.arch["p_value"][0],
        ]
        return np.array(tests + residual) <= 0.05

    names = [
        "beta",
        "alpha",
        "Fourier, CNR",
        "Fourier, CNU",
        "autocorrelation",
        "normality",
        "ARCH",
    ]
    return dict(zip(names, share(samples, rows, outcome)))


def bootstrap():
    heading("rows, p, k", "model", "volatility", "limit law", "bootstrap", "wild")
    cases = [((108, 6, 3), model, n, 1) for model, n in ((1, 0), ("CNR", 1), ("CNR", 5))]
    cases += [
        (size, model, n, 3)
        for size in ((200, 3, 2), (108, 6, 3))
        for model, n in ((1, 0), ("CNR", 1))
    ]
    for size, model, n, volatility in cases:
        rates = (
            level(*size, model, n, method, 2_000, volatility)
            for method in ("asymptotic", "bootstrap", "wild")
        )
        row(
            size,
            f"{model}, n = {n}",
            "triples" if volatility > 1 else "constant",
            *map(percents, rates),
        )


def power():
    heading("rows, p, k", "model", "root 0.8", "root 0.5", "root 0")
    for rows, p, k, model, n in (
        (108, 6, 3, 1, 0),
        (108, 6, 3, "CNR", 5),
        (200, 3, 2, 1, 0),
        (200, 3, 2, "CNR", 1),
    ):

        def rates(root, rows=rows, p=p, settings=(k, model, n, "bootstrap")):
            return share(
                500,
                1,
                lambda rng, i: rejects_rank_zero(one_relation(rng, rows, p, root), *settings, i),
            )

        row((rows, p, k), f"{model}, n = {n}", *(percents(rates(root)) for root in (0.8, 0.5, 0)))


def workflow():
    heading("rows, p, k", "mean n", "limit law", "bootstrap")
    for rows, p, k in ((108, 6, 3), (200, 3, 2)):

        def outcome(rng, i, rows=rows, p=p, k=k):
            data = walks(rng, rows, p)
            n = ci.select_frequencies(data).n_selected
            return [
                n,
                *rejects_rank_zero(data, k, "CNR", n, "asymptotic", i),
                *rejects_rank_zero(data, k, "CNR", n, "bootstrap", i),
            ]

        means = share(2_000, 2, outcome)
        row((rows, p, k), f"{means[0]:.1f}", percents(means[1:3]), percents(means[3:]))


def warning():
    heading("rows, p, k", "model", "level of the trace test", "warning says")
    sizes = (
        (108, 6, 3),
        (55, 4, 2),
        (50, 2, 1),
        (100, 2, 2),
        (100, 3, 4),
        (100, 5, 1),
        (200, 3, 2),
        (200, 6, 2),
        (500, 3, 2),
        (500, 10, 2),
    )
    for size in sizes:
        for model, n in ((1, 0), ("CNR", 3)):
            row(
                size,
                f"{model}, n = {n}",
                percents(level(*size, model, n, "asymptotic", 2_000)[0]),
                predicted_level(*size, model, n) or "nothing",
            )


def known_breaks():
    heading("model", "breaks", "trace and max-eigenvalue")
    for model in (1, 3):
        for breaks in ([300], [250, 700]):
            row(
                model,
                breaks,
                percents(level(1_000, 3, 2, model, 0, "asymptotic", 5_000, breaks=breaks)),
            )


def model_tests():
    for rows in (400, 2_000):
        rates = model_test_levels(2_000, rows)
        if rows == 400:
            heading("rows", *rates)
        row(rows, *map(percents, rates.values()))


if __name__ == "__main__":
    run(bootstrap, power, workflow, warning, known_breaks, model_tests)
