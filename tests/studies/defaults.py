"""The level and power of each default call: `python -m studies.defaults [part …]` in tests/.

With 99 replications 5% is an attainable level, and the power is a point or two below that of 999.
"""

import functools

import cointegra as ci
import numpy as np
from scipy.signal import lfilter
from studies.battery import BATTERY, OTHERS, sample
from studies.common import SAMPLES, autoregression, heading, percents, row, run, share, walks


def settings(i, count="n_boot"):
    return {count: 99, "seed": i, "threads": 1}


def one_relation(test, count, **options):
    return lambda data, i: (
        test(data[:, 0], data[:, 1:], **settings(i, count), **options).cointegrated
    )


def unit_root(name):
    def rejects(data, i):
        series = np.diff(data[:, 0]) if name == "kpss" else data[:, 0]
        return ci.unit_root(series, name, **settings(i)).table["p_value"].iloc[0] <= 0.05

    return rejects


TESTS = {
    "Gregory-Hansen": one_relation(ci.coint_gregory_hansen, "n_sims", verbose=False),
    "Hatemi-J": one_relation(ci.coint_hatemi_j, "n_sims", verbose=False),
    "Engle-Granger": one_relation(ci.coint_engle_granger, "n_sims"),
    "ARDL": one_relation(ci.ardl_bounds, "n_boot"),
}


def rate(rejects, shocks, rows, series, root=None, samples=SAMPLES):
    seed = [(BATTERY + OTHERS).index(shocks), rows, series, 0 if root is None else 1]
    return share(samples, seed, lambda rng, i: rejects(sample(rng, shocks, rows, series, root), i))


def battery(cases, names=BATTERY):
    heading("test", "rows, series", *names, "power (root)")
    for name, rows, series, *roots in cases:
        levels = [percents(rate(TESTS[name], shocks, rows, series)) for shocks in names]
        powers = [f"{percents(rate(TESTS[name], 'plain', rows, series, r))} ({r})" for r in roots]
        row(name, f"{rows}, {series}", *levels, ", ".join(powers))


def breaks():
    battery([("Gregory-Hansen", 150, 2, 0.7), ("Hatemi-J", 100, 2, 0.4)])


def single_equation():
    shapes = ((100, 2), (250, 2), (100, 4))
    battery([(name, *shape, 0.7) for name in ("Engle-Granger", "ARDL") for shape in shapes])


def others():
    battery([("Engle-Granger", 150, 3), ("ARDL", 150, 3)], OTHERS)


def measured_with_noise(rng, rows):
    """A pair whose error is white noise, three times as loud as the common walk's steps."""
    return walks(rng, rows, 1) + rng.standard_normal((rows, 2)) * [3, 0]


NOISY_TESTS = {
    "analyze": lambda data, i: ci.analyze(data, **settings(i)).rank > 0,
    **TESTS,
    "Maki": one_relation(ci.coint_maki, "n_boot"),
}


def loud():
    """Unrelated walks, of which the first has noise three times as loud as its steps."""
    heading("test", "100 rows, 3 series")
    for name, test in NOISY_TESTS.items():

        def rejects(rng, i, test=test):
            return test(walks(rng, 100, 3) + rng.standard_normal((100, 3)) * [3, 0, 0], i)

        row(name, percents(share(SAMPLES, 6, rejects)))


def noisy():
    """Where one series has a moving average, and the power that allowing for it leaves."""
    shapes = ((35, 3), (60, 3), (150, 3))
    heading("test", *shapes, "power at 50 rows", "at 100")
    for name, test in NOISY_TESTS.items():

        def finds(rng, i, rows, test=test):
            return test(measured_with_noise(rng, rows), i)

        powers = [share(SAMPLES, n, functools.partial(finds, rows=n)) for n in (50, 100)]
        row(name, *map(percents, [rate(test, "one MA", *shape) for shape in shapes] + powers))


def unit_roots():
    heading("test, 200 rows", *BATTERY, "power")
    for name in ("adf", "dfgls", "pp", "kpss"):
        test = unit_root(name)

        def alternative(rng, i, name=name, test=test):
            roots = [1, -2, 1] if name == "kpss" else [1, -0.9]
            return test(lfilter([1], roots, rng.standard_normal((200, 1)), axis=0), i)

        levels = [percents(rate(test, shocks, 200, 1)) for shocks in BATTERY]
        row(name, *levels, percents(share(SAMPLES, 0, alternative)))


def order_rates(samples=SAMPLES):
    """How often `integration_order` is right for AR(0.5), a walk and its sum, at 200 rows."""

    def right(rng, i):
        data = np.c_[autoregression(rng, 200), walks(rng, 200, 1), walks(rng, 200, 1).cumsum()]
        return ci.integration_order(data, **settings(i)).to_numpy() == [0, 1, 2]

    return share(samples, 2, right)


def orders():
    row("right order: I(0), I(1), I(2)", percents(order_rates()))


FOURIER_CASES = {
    "3 walks": (lambda rng: walks(rng, 200, 3), 0, 0),
    "3 series, root 0.7": (lambda rng: sample(rng, "plain", 200, 3, 0.7), 1, 0),
    "F-DGP-1": (lambda rng: ci.generate_f_dgp1(200, seed=int(rng.integers(2**32))), 1, 1),
    "F-DGP-2": (lambda rng: ci.generate_f_dgp2(200, seed=int(rng.integers(2**32))), 2, 2),
}


def joint_rates(case, samples=SAMPLES):
    """How often the joint test finds the rank, and the count of frequencies."""
    draw, rank, n = FOURIER_CASES[case]

    def right(rng, i):
        fit = ci.johansen(draw(rng), 2, "CNR", "auto", **settings(i))
        return fit.selected_rank == rank, fit.n == n

    return share(samples, 3, right)


def joint():
    heading("data", "right rank", "right n")
    for case in FOURIER_CASES:
        row(case, *map(percents, joint_rates(case)))


def degenerate_rates(rows, samples=SAMPLES):
    """How often the bounds test finds a relation where there is none."""

    def mixed(rng):
        return np.c_[walks(rng, rows, 2), autoregression(rng, rows)]

    def driven(rng, column):
        data = mixed(rng)
        data[1:, 0] += 0.3 * data[:-1, column].cumsum()
        return data

    cases = {
        "y stationary": lambda rng: np.c_[autoregression(rng, rows), walks(rng, rows, 2)],
        "y sums an I(0) level": lambda rng: driven(rng, 2),
        "y sums an I(1) level": lambda rng: driven(rng, 1),
        "I(0) and I(1) regressors": mixed,
    }
    return {
        name: share(samples, [4, rows], lambda rng, i, draw=draw: TESTS["ARDL"](draw(rng), i))
        for name, draw in cases.items()
    }


def degenerate():
    for rows in (100, 250):
        row(rows, *(f"{name}: {percents(found)}" for name, found in degenerate_rates(rows).items()))


def printed_power():
    """At root 0.7, of ADF with MacKinnon's 5% value, and of F and t with the printed bounds."""

    def rejects(data, _):
        y, x = data.T
        adf = ci.coint_engle_granger(y, x, inference="simulated", n_sims=19).statistics["ADF"]
        f, t, _ = ci.ardl_bounds(y, x, n_boot=19).statistics
        return adf < -3.33613 - 6.1101 / len(y) - 6.823 / len(y) ** 2, f > 5.73 and t < -3.22

    for rows in (100, 250):
        row(rows, "Engle-Granger, ARDL", percents(rate(rejects, "plain", rows, 2, 0.7)))


def interval_coverage(root, samples=SAMPLES):
    """Of the 95% intervals of DOLS and FMOLS at 250 rows, with an endogenous regressor."""

    def covers(rng, _):
        noise = rng.standard_normal((250, 2))
        x = noise[:, 0].cumsum()
        y = x + lfilter([1], [1, -root], noise @ [0.6, 0.8])
        fits = [ci.long_run_regression(y, x, method) for method in ("dols", "fmols")]
        return [abs(fit.params.iloc[1] - 1) < 1.96 * fit.std_errors.iloc[1] for fit in fits]

    return share(samples, 5, covers)


def coverage():
    for root in (0.0, 0.5, 0.7, 0.8):
        row(f"root {root}: DOLS, FMOLS", percents(interval_coverage(root)))


if __name__ == "__main__":
    run(orders, joint, breaks, single_equation, degenerate)
    run(printed_power, coverage, unit_roots, others, noisy, loud)
