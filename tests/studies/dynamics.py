"""The coverage of forecast intervals and response bands, and the causality test, at 200 rows.
The tests of restrictions, at 60."""

import cointegra as ci
import numpy as np
from scipy.signal import lfilter
from studies.battery import BATTERY, sample, shocks
from studies.common import SAMPLES, heading, percents, row, run, share

ALPHA, BETA = np.array([-0.2, 0.1]), np.array([1.0, -1.0])
GAMMA, FACTOR = np.array([[0.3, 0.1], [0.0, 0.2]]), np.array([[1.0, 0.0], [0.4, 0.8]])


def path(errors):
    levels, change = np.zeros((len(errors) + 1, 2)), np.zeros(2)
    for t, error in enumerate(errors):
        change = ALPHA * (BETA @ levels[t]) + GAMMA @ change + error
        levels[t + 1] = levels[t] + change
    return levels[1:]


def forecast_coverage(name, samples):
    """At one step and at eight."""

    def covers(rng, _):
        data = path(shocks(rng, name, 208, 2) @ FACTOR.T)
        found = ci.johansen(data[:200], 2, rank=1).forecast(8)
        return ((found.lower <= data[200:]) & (data[200:] <= found.upper)).mean(axis=1).iloc[[0, 7]]

    return share(samples, 1, covers)


def band_coverage(name, samples, orthogonal=True):
    """For each response at steps 1, 4 and 8."""
    impacts = FACTOR.T if orthogonal else np.eye(2)
    truth = np.dstack([path(np.vstack([impact, np.zeros((8, 2))])) for impact in impacts])

    def covers(rng, i):
        fit = ci.johansen(path(shocks(rng, name, 200, 2) @ FACTOR.T), 2, rank=1)
        lower, upper = fit.impulse_responses(8, orthogonal, n_boot=199, seed=i, threads=1).bands
        return ((lower <= truth) & (truth <= upper))[[1, 4, 8]]

    return share(samples, 2, covers)


def causality_rates(name, samples, root=None):
    """By `p_value`, and by `p_value_classical`."""

    def rejects(rng, _):
        data = sample(rng, name, 200, 2, root)
        data[1:, 0] += 0.2 * data[:-1, 1] * (root is not None)
        test = ci.johansen(data, 2).granger_causality(1, 0)
        return test.p_value <= 0.05, test.p_value_classical <= 0.05

    return share(samples, 3, rejects)


def restriction_rates(name, samples, slope=1.0, n_boot=199, closed_forms=False):
    """By the χ² law and by the bootstrap. Of four series, a follows `slope` times b, and c follows
    d. `restrict` tests both unit slopes, and that d does not adjust to the second relation."""

    def rejects(rng, i):
        errors = shocks(rng, name, 60, 4)
        b, d = errors[:, 2:].cumsum(axis=0).T
        first, second = lfilter([1], [1, -0.5], errors[:, :2], axis=0).T
        data = {"a": slope * b + first, "b": b, "c": d + second, "d": d}
        fit, options = ci.johansen(data, 2, rank=2), {"n_boot": n_boot, "seed": i, "threads": 1}
        beta = [["a = 1", "b = -1", "c = 0"], ["a = 0", "c = 1", "d = -1"]]
        tests = [fit.restrict(beta, [[], ["d"]], **options)]
        if closed_forms:
            tests.append(fit.test_beta([[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, 0, 1]], **options))
            tests.append(fit.test_alpha(np.eye(4)[:, :3], **options))
        return [(test.p_value_asymptotic <= 0.05, test.p_value <= 0.05) for test in tests]

    return share(samples, 4, rejects)


def restrictions(samples=SAMPLES):
    heading("shocks", "restrict: χ², bootstrap", "test_beta", "test_alpha")
    for name in ("plain", "GARCH", "falling"):
        row(name, *map(percents, restriction_rates(name, samples, closed_forms=True)))
    row(
        "power, slope 1.5",
        *map(percents, restriction_rates("plain", samples, 1.5, closed_forms=True)[:2]),
        "",
    )


def coverage():
    heading("shocks", "forecasts: 1 and 8 steps", "least band: orthogonal, unit")
    for name in ("plain", "drift", "GARCH"):
        bands = [band_coverage(name, SAMPLES, orthogonal).min() for orthogonal in (True, False)]
        row(name, percents(forecast_coverage(name, SAMPLES)), percents(bands))


def causality():
    heading(*BATTERY, "power")
    rates = [causality_rates(name, SAMPLES) for name in BATTERY]
    row(*map(percents, [*rates, causality_rates("plain", SAMPLES, 0.7)]))


if __name__ == "__main__":
    run(coverage, causality, restrictions)
