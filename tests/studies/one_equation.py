"""The bounds test in short samples, and what follows it: `python -m studies.one_equation [part …]`.

The part `real` needs the shared series. SAMPLES sets the samples in a cell.
"""

import cointegra as ci
import numpy as np
from scipy.signal import lfilter
from studies.battery import BATTERY, OTHERS, sample, shocks
from studies.common import SAMPLES, heading, percents, real_cases, row, run, share

ESTIMATORS = ("dols", "fmols", "ccr")


def bounds_test(data, i, **options):
    return ci.ardl_bounds(data[:, 0], data[:, 1:], n_boot=99, seed=i, threads=1, **options)


def rate(name, rows, series, root=None, samples=SAMPLES, **options):
    """How often the test finds a relation. `series` may list several counts, to take in turn."""
    counts = np.ravel(series).tolist()

    def rejects(rng, i):
        data = sample(rng, name, rows, counts[i % len(counts)], root)
        return bounds_test(data, i, **options).cointegrated

    seed = [(BATTERY + OTHERS).index(name), rows, *counts, 0 if root is None else 1]
    return share(samples, seed, rejects)


def short():
    heading("rows", "regressors", *BATTERY)
    for rows in (30, 35, 45, 60):
        for series in ((2, 3), (4, 5, 6)):
            levels = [percents(rate(name, rows, series)) for name in BATTERY]
            row(rows, f"{series[0] - 1} to {series[-1] - 1}", *levels)


def power():
    heading("rows, series", "root", "power")
    for rows, series, root in ((35, 3, 0.3), (50, 4, 0.4), (100, 2, 0.7), (100, 4, 0.7)):
        row(f"{rows}, {series}", root, percents(rate("plain", rows, series, root)))


def stationary_rate(rows, series, root, samples=SAMPLES):
    """Where y is an AR(1) beside walks, which only F and F_x can tell from a relation."""

    def rejects(rng, i):
        data = sample(rng, "plain", rows, series)
        data[:, 0] = lfilter([1], [1, -root], rng.standard_normal(rows + 50))[50:]
        return bounds_test(data, i).cointegrated

    return share(samples, [6, rows, series], rejects)


def stationary():
    roots = (0.5, 0.75, 0.9)
    heading("rows, series", *(f"y has root {root}" for root in roots))
    for shape in ((35, 3), (100, 2), (100, 4)):
        row(shape, *(percents(stationary_rate(*shape, root)) for root in roots))


def real():
    cases = real_cases()
    heading("data", "cointegrated")
    for name, draw in (cases.NULLS | cases.RELATIONS).items():
        row(
            name,
            percents(share(SAMPLES, 7, lambda rng, i, d=draw: bounds_test(d(rng), i).cointegrated)),
        )


def relation(rng, name, rows, regressors, root=0.5, rises=1.0, shift=0.0):
    """y is the sum of x plus an AR(1) whose shocks are correlated with the first x's. That one's
    rises have a slope of their own, and y may shift at mid-sample."""
    changes = shocks(rng, name, rows, regressors + 1)
    x, noise = changes[:, 1:].cumsum(axis=0), changes[:, :2] - 0.3 * (name == "drift")
    y = x.sum(axis=1) + lfilter([1], [1, -root], noise @ [0.8, 0.6])
    y += (rises - 1) * changes[:, 1].clip(min=0).cumsum() + shift * (np.arange(rows) >= rows // 2)
    return np.column_stack([y, x])


def asymmetric():
    heading("rows", *BATTERY, "power (root 0.5)")
    for rows in (40, 100):
        levels = [rate(name, rows, 2, asymmetric=[0]) for name in BATTERY]

        def finds(rng, i, rows=rows):
            data = relation(rng, "plain", rows, 1, rises=2)
            return bounds_test(data, i, asymmetric=[0]).cointegrated

        row(rows, *map(percents, [*levels, share(SAMPLES, 8, finds)]))


def symmetry_rates(name, rows, rises=1.0, samples=SAMPLES):
    """Of the five tests of symmetry."""

    def rejects(rng, i):
        data = relation(rng, name, rows, 1, rises=rises)
        return bounds_test(data, i, asymmetric=[0], inference="bounds").symmetry["p_value"] <= 0.05

    return share(samples, [9, rows], rejects)


def symmetry():
    print("\nEach cell: long run, levels, short run, impact, each lag.")
    heading("rows", *BATTERY, "rises count 1.5 times")
    for rows in (40, 100):
        levels = [symmetry_rates(name, rows) for name in BATTERY]
        row(rows, *map(percents, [*levels, symmetry_rates("plain", rows, 1.5)]))


def stability_rates(name, rows, shift=0.0, samples=SAMPLES):
    """Of CUSUM and CUSUM of squares."""

    def rejects(rng, i):
        data = relation(rng, name, rows, 2, shift=shift)
        return ~bounds_test(data, i, inference="bounds").stability().table["stable"]

    return share(samples, [10, rows], rejects)


def stability():
    print("\nEach cell: CUSUM, CUSUM of squares.")
    heading("rows", *BATTERY, "a shift of 5")
    for rows in (40, 100):
        levels = [stability_rates(name, rows) for name in BATTERY]
        row(rows, *map(percents, [*levels, stability_rates("plain", rows, 5)]))


def coverage_rates(rows, regressors, root=0.5, samples=SAMPLES, methods=("ardl", *ESTIMATORS)):
    """By method, of the normal and of the bootstrap's 95% intervals for the slopes."""

    def covers(rng, i):
        data, found = relation(rng, "plain", rows, regressors, root), []
        for method in methods:
            if method == "ardl":
                fit = bounds_test(data, i, inference="bounds")
                values, errors, limits = fit.long_run, fit.long_run_se, fit.long_run_intervals()
            else:
                fit = ci.long_run_regression(data[:, 0], data[:, 1:], method, n_boot=99, seed=i)
                values, errors, limits = fit.params, fit.std_errors, fit.conf_int()
            reaches = np.array([1.96 * errors, limits["upper"] - values])
            found.append((np.abs(values.to_numpy() - 1) <= reaches)[:, 1:].mean(axis=1))
        return found

    return share(samples, [11, rows, regressors], covers)


def coverage():
    print("\nEach cell: normal, bootstrap.")
    heading("rows, regressors", "root", "ARDL", *map(str.upper, ESTIMATORS))
    for rows, k, root in ((35, 4, 0.3), (35, 4, 0.6), (100, 4, 0.6), (250, 1, 0.8)):
        row(f"{rows}, {k}", root, *map(percents, coverage_rates(rows, k, root)))


def ahead_rates(rows, samples=SAMPLES):
    """The coverage of the 95% forecast, and of the multiplier's band, at steps 1 and 4."""

    def covers(rng, i):
        data = relation(rng, "plain", rows + 4, 2)
        fit = bounds_test(data[:rows], i, inference="bounds")
        path, bands = fit.forecast(4, data[rows:, 1:]), fit.multipliers(4, n_boot=99)
        y, truth = data[rows:, :1], 1 + 0.6 * 0.5 ** np.arange(1, 5)
        lower, upper = (side.to_numpy()[1:, 0] for side in (bands.lower, bands.upper))
        forecasts = ((path.lower <= y) & (y <= path.upper)).to_numpy()[:, 0]
        return np.array([forecasts, (lower <= truth) & (truth <= upper)])[:, [0, 3]]

    return share(samples, [12, rows], covers)


def ahead():
    heading("rows", "forecast: steps 1, 4", "multiplier: steps 1, 4")
    for rows in (40, 100):
        row(rows, *map(percents, ahead_rates(rows)))


if __name__ == "__main__":
    run(short, power, stationary, real, asymmetric, symmetry, stability, coverage, ahead)
